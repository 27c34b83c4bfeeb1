//! A block's own arrays, and filling them from those of the level above.

use super::gullies::{PARENT_HALO, PARENT_SIDE};
use super::lattice::TurnedLattice;
use super::pattern::PatternLattice;
use super::site::{BlockSite, PatternSeed};
use super::stencil::WorkArray;
use landloom_core::math;
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::{Level, dispatch};

pub const HALO: usize = 8;
pub const SIDE: usize = BLOCK + 2 * HALO;
pub type FineArray = WorkArray<SIDE>;

/// The first cell of the parent's array that the fine one covers.
const FIRST: usize = PARENT_HALO - HALO / 2;

/// A pass over the rows of the block itself.
pub fn over_block(simd: Level, value: impl Fn(usize) -> f32 + Copy) -> FineArray {
    let [array] = FineArray::from_fns_within::<HALO, 1>(
        simd,
        #[inline(always)]
        move |cell| [value(cell)],
    );
    array
}

/// Noise of a long period over the rows of the block, worked out on every fourth row and interpolated between.
pub fn slow_noise<L: TurnedLattice>(site: &BlockSite, pattern: PatternSeed, period: f64) -> FineArray {
    let (simd, place) = (site.simd, site.place(HALO));
    let lattice = PatternLattice::<L>::turned(site.seed(pattern), place, period);
    // Those rows are fixed to the world, and closer if they would not otherwise repeat with the map.
    let stride = if place.map[1].is_some_and(|rows| rows % 4 != 0) { 2 } else { 4 };
    let first = HALO - place.corner[1].rem_euclid(stride as i64) as usize;
    let mut noise = FineArray::unset();
    dispatch!(simd, _ => {
        #[expect(clippy::redundant_locals, reason = "a local copy stays in registers")]
        let lattice = lattice;
        let mut above = [0.0; SIDE];
        for row in (first..HALO + BLOCK + stride).step_by(stride) {
            let mut below = [0.0; SIDE];
            for column in 0..SIDE {
                below[column] = lattice.smooth([column as u32, row as u32]);
            }
            for step in 0..stride {
                let (out, share) = (noise.row_mut(row - stride + step), step as f32 / stride as f32);
                for column in 0..SIDE {
                    out[column] = math::lerp(above[column], below[column], share);
                }
            }
            above = below;
        }
    });
    noise
}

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
