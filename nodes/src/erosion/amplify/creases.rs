//! Crests and troughs: keeping them sharp through each enlargement, and free of the grid's beads.

use super::block::{GroundArrays, GroundLayer};
use super::enlarge::{FineArray, SIDE, UNUSED_ROWS};
use super::gullies::PARENT_SIDE;
use super::site::BlockSite;
use super::stencil::{Stencil, WorkArray, inlined, ramp};
use landloom_core::math;
use landloom_core::simd::Level;

/// The ground to enlarge: with its creases sharpened, or with its finest grain subdued if it is a rough input.
pub fn prepare(site: &BlockSite, parent: &GroundArrays<PARENT_SIDE>) -> WorkArray<PARENT_SIDE> {
    let cell_size = site.cell as f32;
    let ground = parent.heights.stencil();
    let debris = parent.layer(GroundLayer::Debris).stencil();
    let smoothness = parent.broad_layer(GroundLayer::Smoothness).stencil();
    let [sharpen, subdue, restraint] =
        [[0.22, 0.9, 1.0], [0.5, 0.0, 1.0], [0.2, 0.0, 0.0]][site.level.min(3) as usize - 1];
    let corner_damping = if site.level > 1 { 0.09 } else { 0.0 };
    let sharpen = sharpen * ramp(0.5, 2.0, cell_size);
    WorkArray::from_fn_within::<UNUSED_ROWS>(
        site.simd,
        #[inline(always)]
        move |cell| {
            let sharper = sharpen * (1.0 - 0.7 * debris.at(cell)) * sharpening(ground, cell, 2.0 * cell_size);
            let change =
                math::lerp(sharper, subdue * ground.excess_around(cell), restraint * (1.0 - smoothness.at(cell)));
            ground.at(cell) + softly_within(change - corner_damping * diagonal_ripple(ground, cell), 0.2 * cell_size)
        },
    )
}

/// What varies along both axes at once. A grid holds finer waves along its diagonals than along its axes, and they
/// would give the detail a diagonal grain.
#[inline(always)]
fn diagonal_ripple(ground: Stencil<PARENT_SIDE>, cell: usize) -> f32 {
    let bend = inlined(
        #[inline(always)]
        |y: isize| {
            (ground.near(cell, 1, y) - ground.near(cell, 0, y)) + (ground.near(cell, -1, y) - ground.near(cell, 0, y))
        },
    );
    bend(1) + bend(-1) - 2.0 * bend(0)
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
/// A bend of a cell or more is sharp already, and is moved less.
#[inline(always)]
pub fn sharpening<const N: usize, const ROWS: usize>(ground: Stencil<N, ROWS>, cell: usize, cell_size: f32) -> f32 {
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
    let change = 0.6 * (along(1, 0) + along(0, 1)) + 0.19 * (along(1, 1) + along(1, -1));
    let bend = math::clamp(change * (1.6 / cell_size), -1e9, 1e9);
    change / (1.0 + bend * bend)
}
