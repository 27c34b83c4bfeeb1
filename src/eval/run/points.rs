//! Gathers the points of one window, piece by piece on every thread.

use super::observer::Observer;
use super::results::{Completion, TaskResults, inputs};
use crate::eval::cache::{PointWindow, TaskResult};
use crate::eval::plan::{TaskId, TaskPlan};
use crate::eval::state::RenderState;
use crate::graph::Error;
use landloom_core::{Context, Piece};
use rayon::prelude::*;
use std::sync::Arc;

pub fn run(
    state: &RenderState,
    plan: &TaskPlan,
    id: TaskId,
    piece: Piece,
    sources: &TaskResults,
) -> Result<Completion, Error> {
    let task = &plan.tasks[id];
    let maker = task.step.node.point_maker().expect("other nodes' points come with their solutions");
    let inputs = inputs(plan, task, sources);
    let observer = Observer::new(state, plan.scene, task.step_id, task.key());
    let pieces: Vec<_> = task.rect.pieces(piece.width, piece.height).collect();
    let found = pieces.into_par_iter().map(|piece| {
        let cx = Context { inputs: &inputs, monitor: &observer, simd: state.resources.simd, ..task.context(piece) };
        observer.call(|| cx.checkpoint().and_then(|()| maker.points(&cx)))
    });
    // Collecting every result first makes the error the same on any number of threads.
    let found = found.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
    let window = PointWindow::new(task.rect, found.concat());
    Ok(Completion { task: id, value: Some(TaskResult::Points(Arc::new(window))), seconds: observer.finish().0 })
}
