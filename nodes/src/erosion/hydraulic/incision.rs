//! One round of river incision: route the water, then solve for the ground in balance with it.
//!
//! The depth cut at a cell is its erodibility times its stream power, `slope * sqrt(discharge)`. That is
//! one implicit step of the stream power law from the input (Braun and Willett 2013), which can be
//! solved exactly from the outlets upstream. Rerouting and solving again makes the rivers fit the result.
//!
//! Lengths and slopes are in [`ErosionUnits`].

use super::node::HydraulicErosion;
use super::state::{ErosionState, PackedFloor, PackedRock, Rock, SHORE, ValleyFloor};
use super::units::ErosionUnits;
use fearless_simd::Simd;
use landloom_core::drainage::Drainage;
use landloom_core::simd::{dispatch, prefetch_one};
use landloom_core::{Context, Result, math};
use std::hint::select_unpredictable;

/// The side of the catchment below which water runs off as a sheet instead of in a channel.
const HILLSLOPE: f32 = 0.005;
/// The depth cut for each unit of stream power.
const WEAR: f32 = 0.0185;
/// The slope above which valley sides crumble.
const REPOSE: f32 = 5.3;
/// How much faster ground wears by crumbling than by sheet wash.
const CRUMBLING: f32 = 25.0;
/// The gentlest slope on which sheet wash carries off its silt. Rivers manage with less.
const SILTING: f32 = 0.3;
/// How far beyond the map its rivers reach their base level.
const OUTFALL: f32 = 1.5;
/// Water spreads less along an axis than between two. Steps count this much shorter along an axis,
/// and longer along a diagonal, or valleys would follow the grid.
const AXIS_BIAS: f32 = 0.02;
/// Half the width of a valley floor, over the fourth root of its catchment.
const FLOOR_WIDTH: f32 = 0.034;
/// What is taken off that width, so that brooks have none.
const FLOOR_ONSET: f32 = 0.005;
/// What else is taken off for each unit of slope, so that torrents have none.
const FLOOR_NARROWING: f32 = 0.007;
/// The slope of a valley floor towards its river.
const FLOOR_SLOPE: f32 = 0.15;
/// The width over which a valley's side eases into its floor.
const FOOTSLOPE: f32 = 0.004;

/// The node's fields, as the passes use them.
#[derive(Clone, Copy)]
pub struct IncisionLaw {
    pub repose: f32,
    /// The size of floors and fans, as a multiple of the usual.
    pub sediment: f32,
}

impl IncisionLaw {
    pub fn new(node: &HydraulicErosion, units: &ErosionUnits) -> Self {
        let maturity = math::min(units.strength, 1.0).sqrt();
        // Old slopes lie back. If they stayed steep, worn-down land would break up into tiny hills.
        let age = math::max(units.strength, 1.0).sqrt();
        Self { repose: REPOSE * node.steepness / age, sediment: node.sediment * maturity }
    }
}

pub fn incise(cx: &Context, law: &IncisionLaw, land: &mut ErosionState) -> Result {
    let drainage = Drainage::new(cx, land.level.grid_size, &land.height, land.sea)?;
    let order = land.gather_rain(cx, &drainage)?;
    let ErosionState { cell, sea, coarsest, ref rock, ref rain, ref discharge, .. } = *land;
    order.ascend(cx, (&mut land.height, &mut land.floors), |cells, (heights, floors), first| {
        let law = *law;
        let part =
            LandPart { law, drainage: &drainage, cell, sea, coarsest, rock, rain, discharge, first, heights, floors };
        dispatch!(cx.simd(), simd => settle_all(simd, part, cells));
    })
}

/// What one thread sees of an [`ErosionState`].
struct LandPart<'a> {
    law: IncisionLaw,
    drainage: &'a Drainage,
    cell: f32,
    sea: f32,
    coarsest: bool,
    rock: &'a [PackedRock],
    rain: &'a [f32],
    discharge: &'a [f32],
    /// The cell at which `heights` and `floors` start.
    first: usize,
    heights: &'a mut [f32],
    floors: &'a mut [PackedFloor],
}

/// Settles cells from the last to the first.
#[inline(always)]
fn settle_all<S: Simd>(simd: S, mut land: LandPart, mut cells: &[u32]) {
    let mut batch = TermBatch { known: [[0.0; BATCH]; 6], terms: [[0.0; BATCH]; 6] };
    while !cells.is_empty() {
        let (later, now) = cells.split_at(cells.len().saturating_sub(BATCH));
        batch.gather(&land, now);
        batch.weigh(&land.law, land.cell);
        let mut coming = later.iter().rev().map(|&cell| cell as usize);
        for (place, &cell) in now.iter().enumerate().rev() {
            // Rivers wander all over memory.
            if let Some(cell) = coming.next() {
                prefetch_one(simd, land.rock.as_ptr().wrapping_add(cell));
                prefetch_one(simd, land.discharge.as_ptr().wrapping_add(cell));
                prefetch_one(simd, land.heights.as_ptr().wrapping_add(cell - land.first));
                prefetch_one(simd, land.floors.as_ptr().wrapping_add(cell - land.first));
                prefetch_one(simd, land.drainage.routes.as_ptr().wrapping_add(cell));
            }
            settle(&mut land, cell as usize, batch.terms(place));
        }
        cells = later;
    }
}

/// Cells whose [`IncisionTerms`] are worked out side by side.
const BATCH: usize = 64;

/// What a cell's height depends on, but for its receivers.
struct IncisionTerms {
    power: f32,
    wear: f32,
    /// The way to its receivers.
    run: f32,
    repose: f32,
    /// Half the width of the floor that a level river would plane here.
    width: f32,
    silting: f32,
}

/// A list for each thing that is known of some cells, and for each of their [`IncisionTerms`].
struct TermBatch {
    known: [[f32; BATCH]; 6],
    terms: [[f32; BATCH]; 6],
}

impl TermBatch {
    #[inline(always)]
    fn gather(&mut self, land: &LandPart, cells: &[u32]) {
        for (place, cell) in (0..BATCH).zip(cells.iter().map(|&cell| cell as usize)) {
            let Rock { erodibility, repose, grain, .. } = land.rock[cell].into();
            let rain = land.rain[cell.min(land.rain.len() - 1)];
            let known = [land.discharge[cell], rain, land.drainage.routes[cell].slant(), erodibility, repose, grain];
            self.known.iter_mut().zip(known).for_each(|(list, value)| list[place] = value);
        }
    }

    #[inline(always)]
    fn weigh(&mut self, law: &IncisionLaw, cell: f32) {
        let (hillslopes, usual_repose) = (cell * cell / (HILLSLOPE * HILLSLOPE), law.repose);
        let [discharge, rain, slant, erodibility, repose, grain] = &self.known;
        let [powers, wears, runs, reposes, widths, siltings] = &mut self.terms;
        for i in 0..BATCH {
            let catchment = discharge[i] * hillslopes;
            let size = (rain[i] + catchment).sqrt();
            // Rivers lose less to friction than brooks, and the largest cut twice as well for their size.
            powers[i] = size * (1.0 + size / (size + 15.0));
            wears[i] = WEAR * erodibility[i];
            runs[i] = cell * (1.0 + slant[i] * slant[i]).sqrt() * (1.0 + AXIS_BIAS * (2.0 * slant[i] - 1.0));
            // Ribs stand a little steeper than the gullies between them, which makes the gullies deepen and branch.
            reposes[i] = usual_repose * repose[i] * (0.97 + 0.45 / (1.0 + 4.0 * catchment));
            widths[i] = FLOOR_WIDTH * (size * HILLSLOPE).sqrt() * (1.0 + 0.5 * grain[i]) - FLOOR_ONSET;
            siltings[i] = SILTING * (0.02 + 1.0 / math::max(powers[i], 1.0));
        }
    }

    #[inline(always)]
    fn terms(&self, place: usize) -> IncisionTerms {
        let [power, wear, run, repose, width, silting] = self.terms.each_ref().map(|list| list[place % BATCH]);
        IncisionTerms { power, wear, run, repose, width, silting }
    }
}

/// Sets a cell's height from those of its receivers.
#[inline(always)]
fn settle(land: &mut LandPart, cell: usize, terms: IncisionTerms) {
    let IncisionTerms { power, wear, run, repose, width, silting } = terms;
    let (route, rock, own) = (land.drainage.routes[cell], Rock::from(land.rock[cell]), cell - land.first);
    if route.is_outlet() {
        if land.coarsest && rock.top > land.sea {
            let balanced = math::min(rock.top, rock.top / (1.0 + wear * power / OUTFALL));
            land.heights[own] = math::max((land.heights[own] + balanced) / 2.0, land.sea + SHORE);
        }
        return;
    }

    let [main, side] = land.drainage.receivers(cell);
    let (main, side) = (main - land.first, side - land.first);
    let below = math::lerp_precise(land.heights[main], land.heights[side], route.share());
    let (depth, yielding) = (rock.top - below, run + wear * power);
    let crumbling = wear * CRUMBLING;
    let slope = math::max(math::min(depth / yielding, (depth + crumbling * repose) / (yielding + crumbling)), 0.0);

    // Big, gentle rivers swing from side to side and plane a floor, which cells upstream inherit.
    let width = (width - FLOOR_NARROWING * slope) * land.law.sediment;
    let width = math::choose(width > 0.0, width, ValleyFloor::NONE.reach);
    let floor = |cell: usize| ValleyFloor::from(land.floors[cell]);
    let beside = floor(select_unpredictable(floor(main).reach > floor(side).reach, main, side));
    let reach = beside.reach - run * (1.0 + 0.5 * rock.grain);
    let planed = math::saturate(1.0 + reach / FOOTSLOPE) * math::saturate(rock.erodibility * 4.0);
    let excess = math::max(slope - (FLOOR_SLOPE + beside.grade) * (1.0 + rock.grain), 0.0);
    let is_river = width > reach;
    land.floors[own] =
        ValleyFloor { reach: math::max(reach, width), grade: math::choose(is_river, slope, beside.grade) }.packed();
    let slope = math::choose(is_river, slope, slope - excess * planed * planed);

    land.heights[own] = math::max(below + run * math::max(slope, silting), land.sea + SHORE);
}
