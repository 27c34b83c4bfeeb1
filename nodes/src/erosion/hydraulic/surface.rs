//! A level's ground between its cells.

use super::grid::ErosionGrid;
use landloom_core::math;

/// Points that are worked out side by side.
const RUN: usize = 64;

/// Positions on it count cells, with whole numbers at their centres.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub level: ErosionGrid,
    pub heights: &'a [f32],
}

impl Surface<'_> {
    pub fn height_at(&self, x: f32, y: f32) -> f32 {
        let (corners, shares) = self.corners(x, y);
        interpolate(corners, shares).0
    }

    /// Sets each of `out` from its number, and from the height and the rise over one cell at its point.
    #[inline(always)]
    pub fn sample(&self, [xs, ys]: [&[f32]; 2], out: &mut [f32], value: impl Fn(usize, f32, f32) -> f32) {
        let width = self.level.grid_size.width;
        let [last_x, last_y] = [0, 1].map(|axis| (self.level.grid_size.side(axis) - 1) as f32);
        let (mut corners, mut shares, mut cells) = ([[0.0; RUN]; 4], [[0.0; RUN]; 2], [0; RUN]);
        for (run, ((out, xs), ys)) in out.chunks_mut(RUN).zip(xs.chunks(RUN)).zip(ys.chunks(RUN)).enumerate() {
            let count = out.len().min(xs.len()).min(ys.len()).min(RUN);
            let mut is_inside = true;
            for point in 0..count {
                let (x, y) = (xs[point], ys[point]);
                is_inside &= (x >= 0.0) & (x < last_x) & (y >= 0.0) & (y < last_y);
                // Adding 0 turns -0 into 0. The sum's low bits are the whole number; unlike a cast, this vectorises.
                let (column, row) = (x.floor() + 0.0, y.floor() + 0.0);
                let whole = |number: f32| (number + math::ROUNDER).to_bits().wrapping_sub(math::ROUNDER.to_bits());
                cells[point] = whole(row).wrapping_mul(width as u32).wrapping_add(whole(column));
                (shares[0][point], shares[1][point]) = (x - column, y - row);
            }
            if is_inside {
                for (point, &cell) in cells[..count].iter().enumerate() {
                    let near = &self.heights[cell as usize..][..width + 2];
                    (corners[0][point], corners[1][point]) = (near[0], near[1]);
                    (corners[2][point], corners[3][point]) = (near[width], near[width + 1]);
                }
            } else {
                for point in 0..count {
                    let ([nw, ne, sw, se], [east, south]) = self.corners(xs[point], ys[point]);
                    (corners[0][point], corners[1][point], corners[2][point], corners[3][point]) = (nw, ne, sw, se);
                    (shares[0][point], shares[1][point]) = (east, south);
                }
            }
            for (point, out) in out[..count].iter_mut().enumerate() {
                let near = [corners[0][point], corners[1][point], corners[2][point], corners[3][point]];
                let (height, rise) = interpolate(near, [shares[0][point], shares[1][point]]);
                *out = value(run * RUN + point, height, rise);
            }
        }
    }

    /// The heights around a point, row by row, and how far east and south of the first it lies.
    #[inline(always)]
    fn corners(&self, x: f32, y: f32) -> ([f32; 4], [f32; 2]) {
        let ([left, right], east) = self.level.between(0, x);
        let ([top, bottom], south) = self.level.between(1, y);
        let at = |x: usize, y: usize| self.heights[y * self.level.grid_size.width + x];
        ([at(left, top), at(right, top), at(left, bottom), at(right, bottom)], [east, south])
    }
}

/// The height between four cells, and the rise over one cell there.
#[inline(always)]
fn interpolate([nw, ne, sw, se]: [f32; 4], [east, south]: [f32; 2]) -> (f32, f32) {
    let (upper, lower) = (math::lerp_precise(nw, ne, east), math::lerp_precise(sw, se, east));
    let (dx, dy) = (math::lerp_precise(ne - nw, se - sw, south), lower - upper);
    (math::lerp_precise(upper, lower, south), (dx * dx + dy * dy).sqrt())
}
