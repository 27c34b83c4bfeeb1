//! Lets threads that ask one engine for windows at the same time share each solve, and not repeat it.

use super::evaluation::Evaluation;
use super::plan::{Goal, WindowRequest};
use super::threads;
use crate::graph::{Error, Key};
use std::time::Duration;

/// How often a waiting thread looks whether it is cancelled, or whether the solves that it needs are done.
const POLL: Duration = Duration::from_millis(10);

/// Runs `work`, which computes `window`, once no other caller is solving a node that it needs.
pub fn run<T: Send>(
    evaluation: Evaluation,
    window: WindowRequest,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let Evaluation { state, scene } = evaluation;
    let resources = state.resources;
    let upstream = scene.steps.iter().zip(scene.upstream([window.link.step]));
    let mut solves = upstream.filter_map(|(step, needed)| step.solve.filter(|_| needed));
    // Without the memory cache, a solution has no way from one caller to another.
    if !resources.retain || solves.all(|solve| resources.memory.get(solve.key).is_some()) {
        return work();
    }
    let in_turn = || loop {
        state.control.checkpoint()?;
        let Some(_claim) = resources.solving.claim_or_wait(unsolved(evaluation, window), POLL) else { continue };
        return work();
    };
    if rayon::current_thread_index().is_none() {
        return in_turn();
    }
    // A thread of the caller's own rayon pool runs other jobs while it waits for ours. One of those could wait for
    // the claim that lies below it on the same stack, so the claim is held by a plain thread.
    std::thread::scope(|scope| {
        let thread = threads::builder().spawn_scoped(scope, in_turn).map_err(threads::cannot_start)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn unsolved(evaluation: Evaluation, window: WindowRequest) -> Vec<Key> {
    let (plan, _cached) = evaluation.plan(&[Goal::Window(window)], false);
    plan.solves().filter(|task| !task.is_done()).map(|task| task.key()).collect()
}
