//! The steepest way down from each cell.

use super::direction::FlowDirection;
use super::neighbours::Neighbours;
use crate::random::scramble;
use crate::sweep::GridSize;
use crate::{Context, Result, math};
use std::f32::consts::FRAC_1_SQRT_2;

/// Water ends on ground at or below this height: the sea's, or that of the lowest ground if it has no other way out.
pub fn base_level(grid_size: GridSize, heights: &[f32], sea: f32) -> f32 {
    if grid_size.has_border() { sea } else { math::max(sea, math::range([heights])[0]) }
}

/// Routes that lead only downhill or along the level, and end in pits and outlets.
pub fn routes(cx: &Context, neighbours: &Neighbours, heights: &[f32], sea: f32) -> Result<Vec<FlowDirection>> {
    let grid_size = neighbours.grid_size;
    let sea = base_level(grid_size, heights, sea);
    let mut routes = grid_size.filled(FlowDirection::OUTLET);
    grid_size.sweep(
        cx,
        &mut routes,
        #[inline(always)]
        |y, routes: &mut [FlowDirection]| {
            for run in grid_size.inner_runs(y) {
                let (centre, around) = grid_size.around(heights, y, &run);
                let routes = &mut routes[run.start..][..centre.len()];
                for x in 0..centre.len() {
                    let route = steepest(centre[x], GridSize::at(around, x));
                    routes[x] = if centre[x] <= sea { FlowDirection::OUTLET } else { route };
                }
            }
            for (routes, first) in routes.chunks_mut(32).zip((y * grid_size.width..).step_by(32)) {
                for place in FlowDirection::pits(routes) {
                    routes[place] = along_the_level(neighbours, heights, first + place);
                }
            }
        },
    )?;
    Ok(routes)
}

#[inline(always)]
fn steepest(height: f32, neighbours: [f32; 8]) -> FlowDirection {
    let (mut main, mut slope) = (8, 0.0);
    let (mut main_drop, mut left_drop, mut right_drop) = (0.0, 0.0, 0.0);
    for direction in 0..8 {
        let drop = height - neighbours[direction];
        let candidate = if direction % 2 == 1 { drop * FRAC_1_SQRT_2 } else { drop };
        let steeper = candidate > slope;
        main = if steeper { direction as u32 } else { main };
        main_drop = if steeper { drop } else { main_drop };
        left_drop = if steeper { height - neighbours[(direction + 7) % 8] } else { left_drop };
        right_drop = if steeper { height - neighbours[(direction + 1) % 8] } else { right_drop };
        slope = math::max(slope, candidate);
    }
    let side = (main + if right_drop > left_drop { 1 } else { 7 }) % 8;
    let side_drop = math::max(left_drop, right_drop);
    let diagonal = main % 2 == 1;
    let (straight_drop, diagonal_drop) = if diagonal { (side_drop, main_drop) } else { (main_drop, side_drop) };
    let slant = diagonal_drop / straight_drop - 1.0;
    let share = if diagonal { 1.0 - slant } else { slant };
    let share = if side_drop > 0.0 && share > 0.0 { math::min(share, 1.0) } else { 0.0 };
    // The sum's low bits are the rounded value; unlike a cast, this vectorises.
    let share = (share * 255.0 + 8_388_608.0).to_bits() & 255;
    FlowDirection::new(main, if share == 0 { main } else { side }, share)
}

/// Tilts level ground at random, so that it drains by winding streams rather than straight ones.
fn along_the_level(neighbours: &Neighbours, heights: &[f32], cell: usize) -> FlowDirection {
    let (mut route, mut lowest) = (FlowDirection::PIT, scramble(cell as u32));
    for direction in 0..8 {
        let neighbour = neighbours.of(cell, direction);
        if heights[neighbour] == heights[cell] && scramble(neighbour as u32) < lowest {
            (route, lowest) = (FlowDirection::straight(direction), scramble(neighbour as u32));
        }
    }
    route
}
