//! The distance to the shoreline, which lies between cells.
//!
//! Distances between the centres of cells, as Distance gives, would print the grid's steps on every cliff. Each cell
//! instead learns the way to the nearest point of the shore from its neighbours, by jump flooding.

use super::super::metric_grid::MetricGrid;
use landloom_core::{Context, Result, math, simd::dispatch};
use rayon::prelude::*;

/// Farther than any map is long, in cells.
const UNKNOWN: f32 = 1e6;
/// The rows that one thread floods at once.
const BAND: usize = 16;

/// Metres inland, negative at sea, and held within `limit`. `ground` is the height above the sea.
pub fn signed_distance(cx: &Context, grid: MetricGrid, ground: &[f32], limit: f32) -> Result<Vec<f32>> {
    let mut ways = crossings(cx, grid, ground)?;
    let mut next = [0, 1].map(|_| vec![0.0; ground.len()]);
    let cells = (limit.min(grid.extent()) / grid.cell).ceil() as usize;
    // Short jumps first and last mend nearly all that the long ones miss.
    let halvings = (0..=cells.max(1).ilog2()).rev().map(|power| 1 << power);
    for jump in [1].into_iter().chain(halvings).chain([1]) {
        flood(cx, grid, &ways, &mut next, jump)?;
        std::mem::swap(&mut ways, &mut next);
    }
    drop(next);
    let cell = grid.cell;
    grid.combine(cx, [ground, &ways[0], &ways[1]], move |[ground, east, south]| {
        let cells = (east * east + south * south).sqrt();
        let metres = if cells < UNKNOWN / 2.0 { math::min(cells * cell, limit) } else { limit };
        if ground > 0.0 { metres } else { -metres }
    })
}

/// For cells beside the shore, the columns and rows to it.
fn crossings(cx: &Context, grid: MetricGrid, ground: &[f32]) -> Result<[Vec<f32>; 2]> {
    let width = grid.size.width;
    let [mut east, mut south] = [0, 1].map(|_| vec![UNKNOWN; ground.len()]);
    cx.for_each(east.par_chunks_mut(width).zip(south.par_chunks_mut(width)).enumerate(), |(y, (east, south))| {
        let [above, here, below] = [-1, 0, 1].map(|down| grid.size.row(ground, grid.nearest(1, y as i64 + down)));
        for (x, &height) in here.iter().enumerate() {
            let [left, right] = [-1, 1].map(|across| here[grid.nearest(0, x as i64 + across)]);
            if [left, right, above[x], below[x]].iter().all(|&other| (other > 0.0) == (height > 0.0)) {
                continue;
            }
            // One over the distance at which the shore crosses each axis. Together they are normal to it.
            let nearness = |other: f32| math::clamp((height - other) / height, 0.0, 1e3);
            let nearness = |other: f32| if height == 0.0 { f32::from(other > 0.0) * 1e3 } else { nearness(other) };
            let along = |back: f32, on: f32| if nearness(on) > nearness(back) { nearness(on) } else { -nearness(back) };
            let normal = [along(left, right), along(above[x], below[x])];
            let squared = math::max(normal[0] * normal[0] + normal[1] * normal[1], 1.0);
            (east[x], south[x]) = (normal[0] / squared, normal[1] / squared);
        }
    })?;
    Ok([east, south])
}

/// Offers each cell the ways known to the eight cells `jump` away.
fn flood(cx: &Context, grid: MetricGrid, ways: &[Vec<f32>; 2], next: &mut [Vec<f32>; 2], jump: i64) -> Result {
    let width = grid.size.width;
    let [east, south] = next;
    let bands = east.par_chunks_mut(BAND * width).zip(south.par_chunks_mut(BAND * width));
    cx.for_each(bands.enumerate(), |(band, (east, south))| {
        dispatch!(cx.simd(), _ => {
            for (y, (east, south)) in (band * BAND..).zip(east.chunks_mut(width).zip(south.chunks_mut(width))) {
                east.copy_from_slice(grid.size.row(&ways[0], y));
                south.copy_from_slice(grid.size.row(&ways[1], y));
                for down in [-jump, 0, jump] {
                    let Some(row) = grid.index(1, y as i64 + down) else { continue };
                    let (other_east, other_south) = (grid.size.row(&ways[0], row), grid.size.row(&ways[1], row));
                    for across in [-jump, 0, jump].into_iter().filter(|&across| across != 0 || down != 0) {
                        for (columns, from) in grid.shifted_columns(across) {
                            let offered = [&other_east[from..], &other_south[from..]];
                            keep_nearer(&mut east[columns.clone()], &mut south[columns], offered, [across, down]);
                        }
                    }
                }
            }
        });
    })
}

#[inline(always)]
fn keep_nearer(east: &mut [f32], south: &mut [f32], offered: [&[f32]; 2], [across, down]: [i64; 2]) {
    for (((east, south), other_east), other_south) in east.iter_mut().zip(south).zip(offered[0]).zip(offered[1]) {
        let (x, y) = (other_east + across as f32, other_south + down as f32);
        let is_nearer = x * x + y * y < *east * *east + *south * *south;
        (*east, *south) = (if is_nearer { x } else { *east }, if is_nearer { y } else { *south });
    }
}
