//! The order of tasks that frees buffers soonest.

use crate::eval::plan::{TaskId, TaskPlan};
use index_vec::{IndexVec, index_vec};

/// The tasks to be done, each after those that it reads and as soon after them as can be.
///
/// Of a task's sources the deepest goes first, so that a long sum holds two buffers and not all its terms.
pub fn depth_first(plan: &TaskPlan) -> Vec<TaskId> {
    let mut by_step: Vec<_> = plan.tasks.indices().collect();
    by_step.sort_by_key(|&task| (plan.tasks[task].step_id, plan.tasks[task].action));
    let mut depths: IndexVec<TaskId, usize> = index_vec![0; plan.tasks.len()];
    for task in by_step {
        depths[task] = plan.tasks[task].sources().map(|source| depths[source] + 1).max().unwrap_or(0);
    }
    let mut seen: IndexVec<TaskId, _> = plan.tasks.iter().map(|task| task.is_done()).collect();
    let mut order = Vec::new();
    let mut stack: Vec<_> = plan.goals.iter().rev().map(|&task| (task, false)).collect();
    while let Some((task, sources_done)) = stack.pop() {
        if sources_done {
            order.push(task);
        } else if !std::mem::replace(&mut seen[task], true) {
            stack.push((task, true));
            let first = stack.len();
            stack.extend(plan.tasks[task].sources().map(|source| (source, false)));
            stack[first..].sort_by_key(|(source, _)| depths[*source]);
        }
    }
    order
}
