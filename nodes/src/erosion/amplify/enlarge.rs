//! Doubling the ground's resolution without blurring its crests.

use super::block::{GroundArrays, GroundLayer};
use super::gullies::{PARENT_HALO, PARENT_SIDE};
use super::pattern::PatternLattice;
use super::site::BlockSite;
use super::stencil::{Stencil, WorkArray, inlined, ramp};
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
pub fn slow_noise(simd: Level, lattice: PatternLattice) -> FineArray {
    const STEP: usize = 4;
    let mut noise = FineArray::unset();
    dispatch!(simd, _ => {
        let lattice = lattice;
        let mut above = [0.0; SIDE];
        for row in (HALO..=HALO + BLOCK).step_by(STEP) {
            let mut below = [0.0; SIDE];
            for column in 0..SIDE {
                below[column] = lattice.smooth([column as u32, row as u32]);
            }
            for step in 0..STEP {
                let out = noise.row_mut(row - STEP + step);
                for column in 0..SIDE {
                    out[column] = math::lerp(above[column], below[column], step as f32 / STEP as f32);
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

/// The ground to enlarge: with its creases sharpened, or with its finest grain subdued if it is a rough input.
pub fn prepare(site: &BlockSite, parent: &GroundArrays<PARENT_SIDE>) -> WorkArray<PARENT_SIDE> {
    let cell_size = site.cell as f32;
    let ground = parent.heights.stencil();
    let debris = parent.layer(GroundLayer::Debris).stencil();
    let smoothness = parent.layer(GroundLayer::Smoothness).stencil();
    let [sharpen, subdue] = [[0.22, 0.9], [0.5, 0.0], [0.2, 0.0]][site.level.min(3) as usize - 1];
    let sharpen = sharpen * ramp(0.5, 2.0, cell_size);
    let most = 0.2 * cell_size;
    WorkArray::from_fn(
        site.simd,
        #[inline(always)]
        move |cell| {
            let sharper = sharpen * (1.0 - 0.7 * debris.at(cell)) * sharpening(ground, cell);
            let change = math::lerp(subdue * ground.excess_around(cell), sharper, smoothness.at(cell));
            ground.at(cell) + softly_within(change, most)
        },
    )
}

/// Holds the first level close to the plain enlargement of the input, which keeps the input's means.
pub fn stay_near(simd: Level, heights: &FineArray, plain: &FineArray, cell_size: f32) -> FineArray {
    let (ground, plain) = (heights.stencil(), plain.stencil());
    let most = 0.3 * cell_size;
    FineArray::from_fn(
        simd,
        #[inline(always)]
        move |cell| plain.at(cell) + softly_within(ground.at(cell) - plain.at(cell), most),
    )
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

/// The second derivatives: along x, along y, and mixed.
#[inline(always)]
fn hessian(ground: Stencil<SIDE>, cell: usize) -> [f32; 3] {
    let bend = inlined(
        #[inline(always)]
        |x: isize, y: isize| {
            (ground.near(cell, x, y) - ground.at(cell)) + (ground.near(cell, -x, -y) - ground.at(cell))
        },
    );
    [bend(1, 0), bend(0, 1), 0.25 * (bend(1, 1) - bend(1, -1))]
}

/// Smooths along crests and troughs, which removes the beads that a grid leaves on them, and all
/// round where the input is rough. Spoils six cells of halo.
pub fn remove_grain(simd: Level, heights: FineArray, smoothness: &FineArray, cell_size: f32) -> FineArray {
    let ground = heights.stencil();
    // The direction across the crease, as a doubled angle weighted by how sharp the crease is.
    let across = FineArray::from_fns(
        simd,
        #[inline(always)]
        move |cell| {
            let [xx, yy, xy] = hessian(ground, cell);
            [(xx - yy) * (xx + yy), 2.0 * xy * (xx + yy), xx * xx + yy * yy + 2.0 * xy * xy]
        },
    );
    let [cosine, sine, energy] = across.each_ref().map(FineArray::stencil);
    let direction = FineArray::from_fns(
        simd,
        #[inline(always)]
        move |cell| {
            let wide = inlined(
                #[inline(always)]
                |values: Stencil<SIDE>| {
                    values.at(cell)
                        + ((values.near(cell, 1, 1) + values.near(cell, -1, -1))
                            + (values.near(cell, 1, -1) + values.near(cell, -1, 1)))
                        + ((values.near(cell, 2, 0) + values.near(cell, -2, 0))
                            + (values.near(cell, 0, 2) + values.near(cell, 0, -2)))
                },
            );
            let scale = 1.0 / (wide(energy) + 1e-20);
            [wide(cosine) * scale, wide(sine) * scale]
        },
    );
    let [cosine, sine] = direction.each_ref().map(FineArray::stencil);

    let smoothness = smoothness.stencil();
    let smooth = |heights: &FineArray| {
        let smoothed = heights.stencil();
        FineArray::from_fn(
            simd,
            #[inline(always)]
            move |cell| {
                let [xx, yy, xy] = hessian(smoothed, cell);
                let (cosine, sine) = (cosine.at(cell), sine.at(cell));
                let coherence = (cosine * cosine + sine * sine).sqrt();
                let along = coherence * (xx + yy) - cosine * (xx - yy) - 2.0 * sine * xy;
                smoothed.at(cell)
                    + 0.15 * along
                    + 1.4 * (1.0 - smoothness.at(cell)) * (1.0 - 0.6 * coherence) * smoothed.excess_around(cell)
            },
        )
    };
    let smoothed = smooth(&smooth(&smooth(&heights)));
    let smoothed = smoothed.stencil();
    FineArray::from_fn(
        simd,
        #[inline(always)]
        move |cell| ground.at(cell) + softly_within(smoothed.at(cell) - ground.at(cell), 0.2 * cell_size),
    )
}

/// A change, held short of `most` either way with no kink.
#[inline(always)]
pub fn softly_within(change: f32, most: f32) -> f32 {
    let share = math::clamp(change / most, -1e9, 1e9);
    most * share / (1.0 + share * share).sqrt()
}

/// How far to move a cell so that the slopes on either side of a rounded crease run on until they meet.
#[inline(always)]
pub fn sharpening<const N: usize>(ground: Stencil<N>, cell: usize) -> f32 {
    let here = ground.at(cell);
    let along = inlined(
        #[inline(always)]
        |x: isize, y: isize| {
            let run_on = inlined(
                #[inline(always)]
                |x: isize, y: isize| 2.0 * (ground.near(cell, x, y) - here) - (ground.near(cell, 2 * x, 2 * y) - here),
            );
            let (a, b) = (run_on(x, y), run_on(-x, -y));
            // The smaller of the two if they agree in sign, and otherwise nothing.
            math::max(math::min(a, b), math::min(math::max(a, b), 0.0))
        },
    );
    0.5 * (along(1, 0) + along(0, 1)) + 0.25 * (along(1, 1) + along(1, -1))
}
