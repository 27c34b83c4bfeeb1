//! Exact distances to segments. A window is halved again and again, and each half keeps only those that can be nearest.

use crate::segment_index::{WorldBox, project};
use crate::{Grid, Rect};

type Ends = [[f64; 2]; 2];

/// Blocks of this many pixels, or with this few segments, are measured pixel by pixel.
const SMALL_BLOCK: u64 = 32;
const FEW_SEGMENTS: usize = 2;

/// The metres from each pixel's centre to the nearest segment, up to `reach`, row by row. A point is a segment of no length.
pub fn distances(grid: &Grid, segments: &[Ends], reach: f64) -> Vec<f64> {
    let mut squares = vec![f64::INFINITY; grid.rect.area() as usize];
    measure(grid, grid.rect, segments, reach, &mut squares);
    squares.iter_mut().for_each(|square| *square = square.sqrt().min(reach));
    squares
}

fn measure(grid: &Grid, block: Rect, segments: &[Ends], reach: f64, squares: &mut [f64]) {
    let segments = contenders(WorldBox::of_centres(&grid.window(block)), segments, reach);
    if segments.len() > FEW_SEGMENTS && block.area() > SMALL_BLOCK {
        let [width, height] = [block.width, block.height];
        let halves = if width > height { [width.div_ceil(2), height] } else { [width, height.div_ceil(2)] };
        return block.pieces(halves[0], halves[1]).for_each(|half| measure(grid, half, &segments, reach, squares));
    }
    let xs: Vec<f64> = block.columns().map(|column| grid.x(column)).collect();
    for [from, to] in segments {
        let step = [to[0] - from[0], to[1] - from[1]];
        let length_squared = step[0] * step[0] + step[1] * step[1];
        let scale = if length_squared > 1e-200 { 1.0 / length_squared } else { 0.0 };
        for row in block.rows() {
            let start = (row - grid.rect.y) as usize * grid.rect.width + (block.x - grid.rect.x) as usize;
            let south = grid.y(row) - from[1];
            for (least, x) in squares[start..][..block.width].iter_mut().zip(&xs) {
                let east = x - from[0];
                let along = ((east * step[0] + south * step[1]) * scale).clamp(0.0, 1.0);
                let [x, y] = [east - along * step[0], south - along * step[1]];
                let square = x * x + y * y;
                *least = if square < *least { square } else { *least };
            }
        }
    }
}

/// The segments that may be the nearest somewhere in a box.
///
/// Distance to a segment is convex, so it is nowhere below its tangent plane at the box's middle. A segment whose
/// plane lies above the middle's nearest at all four corners therefore does so everywhere between them.
fn contenders(area: WorldBox, segments: &[Ends], reach: f64) -> Vec<Ends> {
    let middle = [0, 1].map(|axis| (area.min[axis] + area.max[axis]) / 2.0);
    let squares = segments.iter().map(|&ends| (project(middle, ends).1, ends));
    let Some((_, nearest)) = squares.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Vec::new() };
    let corners = [area.min, [area.min[0], area.max[1]], [area.max[0], area.min[1]], area.max];
    let rounding = 1e-12 * (middle[0].abs() + middle[1].abs() + nearest[0][0].abs() + nearest[0][1].abs());
    let bounds = corners.map(|corner| project(corner, nearest).1.sqrt() * (1.0 + 1e-9) + rounding);
    let may_win = |ends: &Ends| {
        let (along, square) = project(middle, *ends);
        let distance = square.sqrt();
        if distance <= 1e4 * rounding {
            return true;
        }
        let away = [0, 1].map(|axis| middle[axis] - ends[0][axis] - along * (ends[1][axis] - ends[0][axis]));
        let plane = corners.map(|[x, y]| distance + ((x - middle[0]) * away[0] + (y - middle[1]) * away[1]) / distance);
        plane.iter().zip(bounds).any(|(&least, bound)| least <= bound)
            && plane.iter().any(|&least| least <= reach * (1.0 + 1e-9) + rounding)
    };
    segments.iter().copied().filter(may_win).collect()
}
