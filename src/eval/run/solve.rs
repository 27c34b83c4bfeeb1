//! Runs the solve of a whole-map node.

use super::observer::Observer;
use super::results::{Completion, TaskResults, inputs};
use crate::eval::cache::{Solved, TaskResult};
use crate::eval::plan::{TaskId, TaskPlan};
use crate::eval::report::Status;
use crate::eval::state::RenderState;
use crate::graph::Error;
use landloom_core::Context;
use std::sync::Arc;

pub fn run(state: &RenderState, plan: &TaskPlan, id: TaskId, sources: &TaskResults) -> Result<Completion, Error> {
    let task = &plan.tasks[id];
    let resources = state.resources;
    // Another shard may have solved it while this one waited for the lock.
    let claim = resources.disk.as_ref().filter(|_| state.sharded).and_then(|disk| disk.claim(task.key()));
    if let Some(solved) = claim.as_ref().and_then(|_| state.cache.find_solution(plan.scene, task.step_id, &state.tally))
    {
        state.tally.mark(task.step_id, Status::Cached);
        return Ok(Completion { task: id, value: Some(TaskResult::Solved(solved)), seconds: 0.0 });
    }
    resources.memory.make_room();
    let inputs = inputs(plan, task, sources);
    let observer = Observer::new(state, plan.scene, task.step_id, task.key());
    let cx = Context { inputs: &inputs, monitor: &observer, simd: resources.simd, ..task.context(task.rect) };
    let solver = task.step.node.solver().expect("only whole-map steps are solved");
    let solution = resources.pool.install(|| observer.call(|| solver.solve(&cx)))?;
    let (seconds, remarks) = observer.finish();
    let solved = resources.pool.install(|| Solved::new(solver, solution, remarks, claim));
    Ok(Completion { task: id, value: Some(TaskResult::Solved(Arc::new(solved))), seconds })
}
