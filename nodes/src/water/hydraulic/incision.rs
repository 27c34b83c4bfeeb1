//! One round of river incision: route the water, then solve for the ground in balance with it.
//!
//! The depth cut at a cell is its erodibility times its stream power, `slope * sqrt(discharge)`. That is
//! one implicit step of the stream power law from the input (Braun and Willett 2013), which can be
//! solved exactly from the outlets upstream. Rerouting and solving again makes the rivers fit the result.
//!
//! Lengths and slopes are in the [`Survey`]'s units.

use super::HydraulicErosion;
use super::land::{Floor, Land, SHORE};
use super::survey::Survey;
use crate::water::drainage::{Drainage, STRIDE};
use crate::{Context, Result, math};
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
pub struct Law {
    pub repose: f32,
    /// The size of floors and fans, as a multiple of the usual.
    pub sediment: f32,
}

impl Law {
    pub fn new(node: &HydraulicErosion, survey: &Survey) -> Self {
        let maturity = math::min(survey.strength, 1.0).sqrt();
        // Old slopes lie back. If they stayed steep, worn-down land would break up into tiny hills.
        let age = math::max(survey.strength, 1.0).sqrt();
        Self { repose: REPOSE * node.steepness / age, sediment: node.sediment * maturity }
    }
}

pub fn incise(cx: &Context, law: &Law, land: &mut Land) -> Result {
    let drainage = Drainage::new(cx, land.level.sheet, &land.height, land.sea)?;
    land.start_rain();
    let order = drainage.accumulate(cx, &mut land.discharge)?;
    for cells in order.rchunks(STRIDE) {
        cx.checkpoint()?;
        cells.iter().rev().for_each(|&cell| settle(law, &drainage, land, cell as usize));
    }
    Ok(())
}

/// Sets a cell's height from those of its receivers.
#[inline(always)]
fn settle(law: &Law, drainage: &Drainage, land: &mut Land, cell: usize) {
    let (route, rock) = (drainage.routes[cell], land.rock[cell]);
    let catchment = land.discharge[cell] * (land.cell * land.cell / (HILLSLOPE * HILLSLOPE));
    let size = (land.rain(cell) + catchment).sqrt();
    // Rivers lose less to friction than brooks, and the largest cut twice as well for their size.
    let power = size * (1.0 + size / (size + 15.0));
    let wear = WEAR * rock.erodibility;
    if route.is_outlet() {
        if land.coarsest && !land.is_sea(cell) {
            let balanced = math::min(rock.top, rock.top / (1.0 + wear * power / OUTFALL));
            land.height[cell] = math::max((land.height[cell] + balanced) / 2.0, land.sea + SHORE);
        }
        return;
    }

    let [main, side] = drainage.receivers(cell);
    let below = math::mix(land.height[main], land.height[side], route.share());
    let slant = route.slant();
    let run = land.cell * (1.0 + slant * slant).sqrt() * (1.0 + AXIS_BIAS * (2.0 * slant - 1.0));

    // Ribs stand a little steeper than the gullies between them, which makes the gullies deepen and branch.
    let repose = law.repose * rock.repose * (0.97 + 0.45 / (1.0 + 4.0 * catchment));
    let (depth, yielding) = (rock.top - below, run + wear * power);
    let crumbling = wear * CRUMBLING;
    let slope = math::max(math::min(depth / yielding, (depth + crumbling * repose) / (yielding + crumbling)), 0.0);

    // Big, gentle rivers swing from side to side and plane a floor, which cells upstream inherit.
    let width =
        FLOOR_WIDTH * (size * HILLSLOPE).sqrt() * (1.0 + 0.5 * rock.grain) - FLOOR_ONSET - FLOOR_NARROWING * slope;
    let width = select_unpredictable(width * law.sediment > 0.0, width * law.sediment, Floor::NONE.reach);
    let beside = land.floors[select_unpredictable(land.floors[main].reach > land.floors[side].reach, main, side)];
    let reach = beside.reach - run * (1.0 + 0.5 * rock.grain);
    let planed = math::saturate(1.0 + reach / FOOTSLOPE) * math::saturate(rock.erodibility * 4.0);
    let excess = math::max(slope - (FLOOR_SLOPE + beside.grade) * (1.0 + rock.grain), 0.0);
    let is_river = width > reach;
    land.floors[cell] = if is_river { Floor { reach: width, grade: slope } } else { Floor { reach, ..beside } };
    let slope = if is_river { slope } else { slope - excess * planed * planed };

    let silting = SILTING * (0.02 + 1.0 / math::max(power, 1.0));
    land.height[cell] = math::max(below + run * math::max(slope, silting), land.sea + SHORE);
}
