//! Soil creep: diffusion that rounds the ground between channels.
//!
//! It is one implicit step of linear diffusion, in which a channel carries off the soil that reaches it and so
//! keeps its height. A furrow with too small a catchment to do that fills in, which spaces the valleys evenly.

use super::multigrid::Multigrid;
use super::state::{ErosionState, SHORE};
use landloom_core::drainage::base_level;
use landloom_core::{Context, Result, math};

/// How far soil spreads, over `hillslope`.
const SPREAD: f32 = 0.5;
/// The stiffness that holds an outlet in place.
const OUTLET_STIFFNESS: f32 = 16.0;
/// The most that a channel resists, relative to the slopes beside it. Stiffer ones dimple where they wander.
const CHANNEL_STIFFNESS: f32 = 5.0;
/// The same for a valley floor.
const FLOOR_STIFFNESS: f32 = 30.0;
/// How far onto a floor the soil reaches, over how far it spreads.
const FOOTSLOPE: f32 = 0.5;
/// The reach of the last, even smoothing, over `hillslope`.
const BANK: f32 = 0.07;

/// Lets soil creep off the hills and into the channels.
pub fn round_hills(cx: &Context, land: &mut ErosionState) -> Result {
    diffuse(cx, land, SPREAD, |land, cell, spread| {
        let catchment = land.discharge[cell] / land.channel_head();
        // A channel is one cell wide at any resolution, so its stiffness goes by length and not by area.
        let channel = math::min(catchment * catchment, CHANNEL_STIFFNESS) / spread;
        let on_floor = math::smoothstep(0.0, FOOTSLOPE * spread, land.floors[cell].reach / land.cell);
        channel + FLOOR_STIFFNESS * on_floor / (spread * spread)
    })
}

/// Smooths away the beads of channels and the steps of fans, which would stand out beside smooth hills.
pub fn soften_banks(cx: &Context, land: &mut ErosionState) -> Result {
    diffuse(cx, land, BANK, |_, _, _| 0.0)
}

/// Spreads soil over `share` of the hillslope. Given that distance in cells, `resistance` stiffens a cell.
fn diffuse(
    cx: &Context,
    land: &mut ErosionState,
    share: f32,
    resistance: impl Fn(&ErosionState, usize, f32) -> f32 + Sync,
) -> Result {
    if land.hillslope == 0.0 {
        return Ok(());
    }
    let size = land.level.grid_size;
    let spread = share * land.hillslope;
    let slope_stiffness = 1.0 / (spread * spread);
    let lowest = base_level(size, &land.height, f32::NEG_INFINITY);
    let is_outlet = |x: usize, y: usize| {
        let cell = y * size.width + x;
        !size.is_inner(x, y) || land.is_sea(cell) || land.height[cell] <= lowest
    };
    let stiffness = size.make(cx, |y, row: &mut [f32]| {
        for (x, stiffness) in row.iter_mut().enumerate() {
            let resistance = resistance(land, y * size.width + x, spread);
            *stiffness = slope_stiffness + if is_outlet(x, y) { OUTLET_STIFFNESS } else { resistance };
        }
    })?;
    let load: Vec<f32> = stiffness.iter().zip(&land.height).map(|(stiffness, height)| stiffness * height).collect();
    let mut crept = land.height.clone();
    Multigrid::new(cx, size, stiffness, slope_stiffness)?.solve(cx, &load, &mut crept)?;
    size.sweep(cx, &mut crept, |y, row| {
        for (x, (height, &unmoved)) in row.iter_mut().zip(size.row(&land.height, y)).enumerate() {
            *height = if is_outlet(x, y) { unmoved } else { math::max(*height, land.sea + SHORE) };
        }
    })?;
    land.height = crept;
    Ok(())
}
