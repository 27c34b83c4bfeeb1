//! What goes into a group, and what comes out.

use crate::eval::cache::TaskResult;
use crate::eval::plan::{Task, TaskId, TaskPlan};
use landloom_core::kernel::Input;
use std::collections::HashMap;

/// Results by task. For a task that is not done, it is the cached part: the middle of its window, or some of its blocks.
pub type TaskResults = HashMap<TaskId, TaskResult>;

/// A task that has run.
pub struct Completion {
    pub task: TaskId,
    /// Absent if its pixels were only ever in scratch space.
    pub value: Option<TaskResult>,
    /// The time in its own kernel.
    pub seconds: f64,
}

/// The inputs of a task whose sources are all finished.
pub fn inputs<'a>(plan: &TaskPlan, task: &Task, sources: &'a TaskResults) -> Vec<Input<'a>> {
    let inputs = task.step.links.iter().zip(&task.inputs);
    inputs
        .map(|(&link, input)| {
            input.map_or(Input::Absent, |(source, rect)| sources[&source].input(plan.scene.shape(link), rect))
        })
        .collect()
}
