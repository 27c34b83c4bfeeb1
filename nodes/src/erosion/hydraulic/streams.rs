//! The last pass: winding stream beds, cut into rock and sediment alike, by which every cell drains.

use super::state::{ErosionState, NoiseStream, SHORE};
use landloom_core::drainage::Drainage;
use landloom_core::random::white_noise;
use landloom_core::raster::PooledSlice;
use landloom_core::{Context, Result, math};

/// The depth of a rill, over the ground's rise in one cell.
const RILL: f32 = 1.9;
/// The cells that drain to a rill of half that depth.
const RILL_CATCHMENT: f32 = 16.0;
/// The depth of a river's bed, over the fourth root of its catchment.
const RIVER_BED: f32 = 0.004;
/// The height of the bumps that turn the water aside, over the ground's rise in one cell.
const BOULDERS: f32 = 3.7;
/// The slope that even a plain counts as having, so that it too gets rills and bends.
const PLAIN: f32 = 0.15;
/// The gentlest slope of a bed.
const LEAST_FALL: f32 = 0.01;

pub fn cut(cx: &Context, land: &mut ErosionState) -> Result {
    let grid_size = land.level.grid_size;
    // Creep smooths away the roughness of slopes.
    let roughness = 0.5 / (1.0 + land.hillslope);
    let rises = grid_size.make_pooled(
        cx,
        #[inline(always)]
        |y, row: &mut [f32]| {
            row.fill(0.0);
            for run in grid_size.inner_runs(y) {
                let (_, [east, _, south, _, west, _, north, _]) = grid_size.around(&land.height, y, &run);
                let row = &mut row[run.start..][..east.len()];
                for x in 0..row.len() {
                    let (dx, dy) = (east[x] - west[x], south[x] - north[x]);
                    row[x] = roughness * (dx * dx + dy * dy).sqrt() + PLAIN * land.cell;
                }
            }
        },
    )?;
    let mut drainage = Drainage::new(cx, grid_size, &roughened(cx, land, &rises)?, land.sea)?;
    drainage.concentrate();
    let order = land.gather_rain(cx, &drainage)?;

    let mut cuts = rises;
    grid_size.sweep(
        cx,
        &mut cuts,
        #[inline(always)]
        |y, row| {
            for (cut, &discharge) in row.iter_mut().zip(grid_size.row(&land.discharge, y)) {
                let rill = RILL * *cut * discharge / (discharge + RILL_CATCHMENT);
                *cut = (rill + RIVER_BED * (discharge.sqrt() * land.cell).sqrt()) * land.channel_share(discharge);
            }
        },
    )?;
    // Sloping banks hide the steps of a bed that goes from cell to cell.
    let mut banks = PooledSlice::new(grid_size.cells())?;
    grid_size.blur(cx, &cuts, &mut banks)?;
    grid_size.sweep(cx, &mut cuts, |y, row| {
        row.iter_mut()
            .zip(grid_size.row(&banks, y))
            .for_each(|(cut, &bank)| *cut = math::lerp_precise(*cut, bank, 0.8));
    })?;
    let (sea, least_fall) = (land.sea, LEAST_FALL * land.cell);
    order.ascend(cx, (&mut land.height, &mut cuts), |cells, (heights, cuts), first| {
        for cell in cells.iter().rev().map(|&cell| cell as usize) {
            let [below, _] = drainage.receivers(cell);
            let (cell, below) = (cell - first, below - first);
            let lowest = if below == cell { sea } else { (heights[below] + least_fall).next_up() };
            let bed = math::max(heights[cell] - cuts[cell], math::max(lowest, sea + SHORE));
            heights[cell] = if heights[cell] > sea { bed } else { sea };
        }
    })
}

/// The ground with blurred noise added, for routing only. On a smooth slope streams would run side by side
/// and never join.
fn roughened(cx: &Context, land: &ErosionState, rises: &[f32]) -> Result<PooledSlice<f32>> {
    let grid_size = land.level.grid_size;
    let mut ground = grid_size.make_pooled(
        cx,
        #[inline(always)]
        |y, row: &mut [f32]| {
            let seed = land.row_seed(NoiseStream::Meander, y);
            (0..).zip(row).for_each(|(x, out)| *out = white_noise(seed, x));
        },
    )?;
    let mut boulders = PooledSlice::new(grid_size.cells())?;
    grid_size.blur(cx, &ground, &mut boulders)?;
    grid_size.blur(cx, &boulders, &mut ground)?;
    grid_size.sweep(cx, &mut ground, |y, row| {
        for ((out, &height), &rise) in row.iter_mut().zip(grid_size.row(&land.height, y)).zip(grid_size.row(rises, y)) {
            let roughened = math::max(height + BOULDERS * rise * *out, land.sea + SHORE);
            *out = if height > land.sea { roughened } else { height };
        }
    })?;
    Ok(ground)
}
