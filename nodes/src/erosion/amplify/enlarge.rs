//! A block's own arrays, and filling them from those of the level above.

use super::gullies::{PARENT_HALO, PARENT_SIDE};
use super::row::{CellRow, HALO};
use super::stencil::{WorkArray, inlined};
use fearless_simd::{f32x16, prelude::*};
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::{LANES, Level, dispatch};

pub const SIDE: usize = BLOCK + 2 * HALO;
pub type FineArray = WorkArray<SIDE>;

/// The first cell of the parent's array that the fine one covers.
const FIRST: usize = PARENT_HALO - HALO / 2;
/// The rows at the top and the bottom of the parent's array that enlarging does not read.
pub const UNUSED_ROWS: usize = FIRST - 2;

/// Splits each cell in four. `split` gives a cell's two halves from the five cells in line with it.
#[inline(always)]
fn double(simd: Level, parent: &WorkArray<PARENT_SIDE>, split: impl Fn([f32; 5]) -> [f32; 2] + Copy) -> FineArray {
    let mut fine = FineArray::unset();
    dispatch!(simd, _ => {
        for y in 0..SIDE / 2 {
            let rows = [parent.row(FIRST + y - 2), parent.row(FIRST + y - 1), parent.row(FIRST + y), parent.row(FIRST + y + 1), parent.row(FIRST + y + 2)];
            let mut halves = [[0.0; PARENT_SIDE]; 2];
            for x in 0..PARENT_SIDE {
                [halves[0][x], halves[1][x]] = split([rows[0][x], rows[1][x], rows[2][x], rows[3][x], rows[4][x]]);
            }
            for (half, row) in halves.iter().enumerate() {
                // A whole number of vectors.
                let mut out = [[0.0; 2]; (SIDE / 2).next_multiple_of(16)];
                for x in 0..out.len() {
                    let at = FIRST + x;
                    out[x] = split([row[at - 2], row[at - 1], row[at], row[at + 1], row[at + 2]]);
                }
                fine.row_mut(2 * y + half).copy_from_slice(&out.as_flattened()[..SIDE]);
            }
        }
    });
    fine
}

/// Average-interpolating subdivision: the four new cells have the old one's mean.
pub fn heights(simd: Level, parent: &WorkArray<PARENT_SIDE>) -> FineArray {
    double(
        simd,
        parent,
        #[inline(always)]
        |[a, b, c, d, e]| {
            let rise = (d - b) * (22.0 / 128.0) - (e - a) * (3.0 / 128.0);
            [c - rise, c + rise]
        },
    )
}

/// Quadratic B-spline subdivision, which never overshoots.
pub fn layer(simd: Level, parent: &WorkArray<PARENT_SIDE>) -> FineArray {
    double(
        simd,
        parent,
        #[inline(always)]
        |[_, b, c, d, _]| [0.75 * c + 0.25 * b, 0.75 * c + 0.25 * d],
    )
}

/// One row of the block itself, as [`layer`] gives it.
#[inline(always)]
pub fn layer_row<S: Simd>(simd: S, parent: &WorkArray<PARENT_SIDE>, row: usize, out: &mut CellRow) {
    let own = PARENT_HALO + row / 2;
    let (own, beside) = (parent.row(own), parent.row(own + 2 * (row % 2) - 1));
    let between = inlined(
        #[inline(always)]
        |first: usize| {
            f32x16::from_slice(simd, &own[first..][..LANES]) * 0.75
                + f32x16::from_slice(simd, &beside[first..][..LANES]) * 0.25
        },
    );
    for (vector, out) in out.as_chunks_mut::<{ 2 * LANES }>().0.iter_mut().enumerate() {
        let first = PARENT_HALO + vector * LANES;
        let middle = between(first) * 0.75;
        let (west, east) = (middle + between(first - 1) * 0.25, middle + between(first + 1) * 0.25);
        west.zip_low(east).store_slice(&mut out[..LANES]);
        west.zip_high(east).store_slice(&mut out[LANES..]);
    }
}
