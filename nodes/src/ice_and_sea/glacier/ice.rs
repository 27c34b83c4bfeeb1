//! The thickness of the ice on the carved bed. It goes on below 0 beside the ice, which puts the margin between cells.

use super::super::metric_grid::{MetricGrid, Outside};
use landloom_core::{Context, Result, math};

/// The thickness that stands for no ice, in metres.
pub const ICE_FREE: f32 = -30.0;

/// Joins the ice in the troughs with the firn on gentle ground that is `cold` metres above the line,
/// under one smooth surface.
pub fn lay(cx: &Context, grid: MetricGrid, bed: &[f32], streams: &[f32], cold: &[f32], sea: f32) -> Result<Vec<f32>> {
    let radius = 30f32.max(grid.cell);
    // The slope is averaged, not the ground, on which a crest would seem level.
    let [east, south] = grid.gradient(cx, &grid.blurred(cx, bed, 10.0, Outside::Sloping)?)?;
    let slopes = grid.combine(cx, [&east, &south], |[east, south]| (east * east + south * south).sqrt())?;
    drop((east, south));
    let slopes = grid.blurred(cx, &slopes, 1.5 * radius, Outside::Mirrored)?;
    let mut ice = grid.combine(
        cx,
        [streams, cold, &slopes],
        #[inline(always)]
        |[stream, cold, slope]| {
            // Ice yields at a fixed stress, so its thickness goes as one over the slope. Steep faces shed it all.
            let firn = math::min(16.0 / (slope + 0.2) - 45.0 * math::max(slope - 0.5, 0.0), 0.25 * cold - 5.0);
            math::max(math::max(stream - 2.0, firn), ICE_FREE)
        },
    )?;
    drop(slopes);
    for _ in 0..2 {
        let surface = grid.combine(cx, [bed, &ice], |[bed, ice]| bed + ice)?;
        let level = grid.blurred(cx, &surface, radius, Outside::Sloping)?;
        let around = grid.blurred(cx, &ice, radius, Outside::Mirrored)?;
        ice = grid.combine(cx, [bed, &level, &around], |[bed, level, around]| {
            // Thin ice cannot fill a deep hollow.
            math::max(math::min(level - bed, around + math::max(around + 4.0, 0.0)), ICE_FREE)
        })?;
    }
    // Ice that would float breaks off, and leaves a cliff.
    grid.combine(cx, [&ice, bed], move |[ice, bed]| {
        math::clamp(8.0 * (ice - 1.15 * math::max(sea - bed, 0.0)), math::min(ICE_FREE, -ice), ice)
    })
}
