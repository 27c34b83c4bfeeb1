//! Gathers the points of one window, piece by piece on every thread.

use super::observer::Observer;
use super::results::{Completion, TaskResults, inputs};
use crate::eval::cache::{PointWindow, TaskResult};
use crate::eval::plan::{TaskId, TaskPlan};
use crate::eval::state::RenderState;
use crate::graph::Error;
use landloom_core::{Context, Piece, Rect};
use rayon::prelude::*;
use std::sync::Arc;

/// The pieces of a window that may hold points, found by quartering it.
fn occupied_pieces(window: Rect, piece: Piece, may_hold: &impl Fn(Rect) -> bool) -> Vec<Rect> {
    let [columns, rows] = [window.width.div_ceil(piece.width), window.height.div_ceil(piece.height)];
    if !may_hold(window) {
        return Vec::new();
    } else if columns <= 1 && rows <= 1 {
        return vec![window];
    }
    let quarters = window.pieces(columns.div_ceil(2) * piece.width, rows.div_ceil(2) * piece.height);
    quarters.flat_map(|quarter| occupied_pieces(quarter, piece, may_hold)).collect()
}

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
    // A wide margin reaches far past the map, where there are countless pieces and no points.
    let pieces = occupied_pieces(task.rect, piece, &|rect| maker.most_points(&task.context(rect.grown(1))) > 0);
    let found = pieces.into_par_iter().map(|piece| {
        let cx = Context { inputs: &inputs, monitor: &observer, simd: state.resources.simd, ..task.context(piece) };
        observer.call(|| cx.checkpoint().and_then(|()| maker.points(&cx)))
    });
    // Collecting every result first makes the error the same on any number of threads.
    let found = found.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
    let window = PointWindow::new(task.rect, found.concat());
    Ok(Completion { task: id, value: Some(TaskResult::Points(Arc::new(window))), seconds: observer.finish().0 })
}
