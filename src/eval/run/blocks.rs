//! Makes the missing blocks of one level of a pyramid, on every thread.

use super::observer::Observer;
use super::results::{Completion, TaskResults, inputs};
use crate::eval::cache::TaskResult;
use crate::eval::plan::{TaskId, TaskPlan};
use crate::eval::state::RenderState;
use crate::graph::Error;
use landloom_core::Context;
use landloom_core::pyramid::{self, BlockSet};
use rayon::prelude::*;
use std::sync::Arc;

/// `cached` holds the blocks that are at hand.
pub fn run(
    state: &RenderState,
    plan: &TaskPlan,
    id: TaskId,
    level: u32,
    sources: &TaskResults,
    cached: Option<TaskResult>,
) -> Result<Completion, Error> {
    let task = &plan.tasks[id];
    let maker = task.step.node.block_maker().expect("only pyramids have levels");
    let inputs = inputs(plan, task, sources);
    let above = task.prior.and_then(|above| sources[&above].blocks());
    let observer = Observer::new(state, plan.scene, task.step_id, task.key());
    let rect = pyramid::covering(task.rect);
    let mut blocks = cached
        .as_ref()
        .and_then(TaskResult::blocks)
        .map_or_else(|| vec![None; rect.area() as usize], |set| set.blocks.clone());
    let missing: Vec<_> = rect.pieces(1, 1).zip(&mut blocks).filter(|(_, block)| block.is_none()).collect();
    let failure = missing.into_par_iter().with_max_len(2).find_map_first(|(place, block)| {
        let cx = task.context(pyramid::cells_of(place));
        let cx = Context { inputs: &inputs, blocks: above, monitor: &observer, simd: state.resources.simd, ..cx };
        observer.call(|| cx.checkpoint().and_then(|()| maker.block(&cx))).map(|made| *block = Some(made)).err()
    });
    if let Some(error) = failure {
        return Err(error);
    }
    let set = BlockSet { level, grid: task.map, rect, blocks };
    Ok(Completion { task: id, value: Some(TaskResult::Blocks(Arc::new(set))), seconds: observer.finish().0 })
}
