//! Smaller grids, for a quick approximation of a scene.

use crate::graph::{Key, Scene, StepId};
use index_vec::{IndexVec, index_vec};
use landloom_core::{Grid, Rect};
use std::collections::HashSet;

/// Cells on the longer side of the grid that a draft solves on.
const DRAFT_CELLS: usize = 256;

/// The grid itself, or a coarser one over the same ground if it has more than `side` cells on a side.
pub fn fitted(scene: &Scene, grid: Grid, side: usize) -> Grid {
    let Rect { width, height, .. } = grid.rect;
    if width.max(height) <= side {
        return grid;
    }
    let columns = (width * side / width.max(height)).max(1);
    let rows = ((height * columns + width / 2) / width).clamp(1, side);
    scene.map.grid_of([columns, rows])
}

/// Moves the solves that are not `known` onto small grids, and gives new keys to all that this changes.
pub fn shrink(scene: &mut Scene, known: &HashSet<Key>) {
    let mut changed: IndexVec<StepId, _> = index_vec![false; scene.steps.len()];
    for id in scene.steps.indices() {
        let step = &scene.steps[id];
        let inputs: Vec<_> = step.links.iter().map(|link| scene.steps[link.step].key).collect();
        changed[id] = step.links.iter().any(|link| changed[link.step]);
        let mut solve = step.solve;
        if let Some(solve) = solve.as_mut().filter(|solve| !known.contains(&solve.key)) {
            let grid = fitted(scene, solve.grid, DRAFT_CELLS);
            changed[id] |= grid != solve.grid;
            if changed[id] {
                solve.key = Key::of(&(solve.key, grid, &inputs));
                solve.grid = grid;
            }
        }
        if changed[id] {
            let step = &mut scene.steps[id];
            step.key = Key::of(&(step.key, solve.map(|solve| solve.key), inputs));
            step.solve = solve;
        }
    }
}
