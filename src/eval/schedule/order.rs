//! The order of tasks that frees buffers soonest.

use crate::eval::plan::{TaskId, TaskPlan};
use index_vec::{Idx, IndexVec, index_vec};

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

/// Sets of tasks in their own order, but for any that must come sooner since another reads it.
pub fn sources_first<I: Idx>(plan: &TaskPlan, mut sets: Vec<IndexVec<I, TaskId>>) -> Vec<IndexVec<I, TaskId>> {
    let mut set_of: IndexVec<TaskId, _> = index_vec![None; plan.tasks.len()];
    for (number, set) in sets.iter().enumerate() {
        set.iter().for_each(|&task| set_of[task] = Some(number));
    }
    let mut seen = vec![false; sets.len()];
    let mut sorted = Vec::new();
    let mut stack: Vec<_> = (0..sets.len()).rev().map(|set| (set, false)).collect();
    while let Some((set, sources_done)) = stack.pop() {
        if sources_done {
            sorted.push(std::mem::take(&mut sets[set]));
        } else if !std::mem::replace(&mut seen[set], true) {
            stack.push((set, true));
            let sources = sets[set].iter().rev().flat_map(|&task| plan.tasks[task].sources());
            stack.extend(sources.filter_map(|task| set_of[task]).filter(|&set| !seen[set]).map(|set| (set, false)));
        }
    }
    sorted
}
