//! Soil creep: diffusion that rounds the ground between channels.
//!
//! It is one implicit step of linear diffusion, in which a channel carries off the soil that reaches it and so
//! keeps its height. A furrow with too small a catchment to do that fills in, which spaces the valleys evenly.

use super::multigrid::Multigrid;
use super::state::{ErosionState, Rock, SHORE, ValleyFloor};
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
    diffuse(cx, land, SPREAD, |land, discharge, floor, spread| {
        let catchment = discharge / land.channel_head();
        // A channel is one cell wide at any resolution, so its stiffness goes by length and not by area.
        let channel = math::min(catchment * catchment, CHANNEL_STIFFNESS) / spread;
        let on_floor = math::smoothstep(0.0, FOOTSLOPE * spread, floor.reach / land.cell);
        channel + FLOOR_STIFFNESS * on_floor / (spread * spread)
    })
}

/// Smooths away the beads of channels and the steps of fans, which would stand out beside smooth hills.
pub fn soften_banks(cx: &Context, land: &mut ErosionState) -> Result {
    diffuse(cx, land, BANK, |_, _, _, _| 0.0)
}

/// Spreads soil over `share` of the hillslope. `resistance` stiffens a cell, given its discharge, its floor, and
/// that distance in cells.
fn diffuse(
    cx: &Context,
    land: &mut ErosionState,
    share: f32,
    resistance: impl Fn(&ErosionState, f32, ValleyFloor, f32) -> f32 + Sync,
) -> Result {
    if land.hillslope == 0.0 {
        return Ok(());
    }
    let size = land.level.grid_size;
    let spread = share * land.hillslope;
    let slope_stiffness = 1.0 / (spread * spread);
    let lowest = base_level(size, &land.height, f32::NEG_INFINITY);
    let (rock, heights, discharge, floors) = (&land.rock[..], &land.height[..], &land.discharge[..], &land.floors[..]);
    let is_outlet = |x: usize, y: usize| {
        let cell = y * size.width + x;
        !size.is_inner(x, y) || Rock::from(rock[cell]).top <= land.sea || heights[cell] <= lowest
    };
    let stiffness = size.make_pooled(cx, |y, row: &mut [f32]| {
        for (x, stiffness) in row.iter_mut().enumerate() {
            let cell = y * size.width + x;
            let floor = floors.get(cell).map_or(ValleyFloor::NONE, |&floor| floor.into());
            let resistance = resistance(land, discharge[cell], floor, spread);
            *stiffness = slope_stiffness + if is_outlet(x, y) { OUTLET_STIFFNESS } else { resistance };
        }
    })?;
    let load = size.make_pooled(cx, |y, row| {
        let cells = size.row(&stiffness, y).iter().zip(size.row(heights, y));
        row.iter_mut().zip(cells).for_each(|(load, (stiffness, height))| *load = stiffness * height);
    })?;
    let mut crept = size.make_pooled(cx, |y, row| row.copy_from_slice(size.row(heights, y)))?;
    Multigrid::new(cx, size, stiffness, slope_stiffness)?.solve(cx, &load, &mut crept)?;
    size.sweep(cx, &mut crept, |y, row| {
        for (x, (height, &unmoved)) in row.iter_mut().zip(size.row(&land.height, y)).enumerate() {
            *height = if is_outlet(x, y) { unmoved } else { math::max(*height, land.sea + SHORE) };
        }
    })?;
    land.height = crept;
    Ok(())
}
