//! Puts a window together from strips of rows, without copying them.

use super::results::{Completion, TaskResults};
use crate::eval::cache::TaskResult;
use crate::eval::plan::{TaskId, TaskPlan};

/// `held` has the strips that earlier bands left.
pub fn run(plan: &TaskPlan, id: TaskId, sources: &TaskResults, held: Option<TaskResult>) -> Completion {
    let made = plan.tasks[id].sources().map(|source| &sources[&source]);
    let strips = held.iter().chain(made).flat_map(TaskResult::buffers).cloned().collect();
    Completion { task: id, value: Some(TaskResult::Strips(strips)), seconds: 0.0 }
}
