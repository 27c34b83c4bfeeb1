//! The land as a route sees it: what each metre of road costs, and what is allowed.

use super::cost_field::CostField;
use crate::earthworks::plan::{Xy, distance, moved, offset};
use crate::earthworks::surface::BilinearField;
use landloom_core::segment_index::WorldBox;

/// A `cost` that is never entered.
pub const BARRIER: f64 = 1000.0;
/// A metre of road that is this many metres above or below the ground costs twice as much.
const DOUBLING_DEPTH: f64 = 4.0;
/// A metre of road on the very border costs this much more, falling to nothing two radii inside.
const BORDER_PRICE: f64 = 4.0;

pub struct RouteLand<'a> {
    pub ground: BilinearField<'a>,
    /// None if it is the same everywhere.
    pub cost: Option<CostField<'a>>,
    pub map: WorldBox,
    /// The steepest climb that is planned.
    pub grade: f64,
    /// The least radius of a bend.
    pub turn: f64,
    /// The deepest cut or fill.
    pub max_depth: f64,
}

impl RouteLand<'_> {
    pub fn holds(&self, at: Xy) -> bool {
        self.map.meets(WorldBox { min: at, max: at })
    }

    pub fn cost_at(&self, at: Xy) -> f64 {
        self.cost.as_ref().map_or(0.0, |cost| cost.field.at(at).max(0.0))
    }

    /// The mean `cost` on a straight step, unless that leaves the map or meets a barrier.
    #[inline]
    pub fn cost_between(&self, from: Xy, to: Xy) -> Option<f64> {
        let Some(CostField { field: cost, .. }) = self.cost.as_ref().filter(|cost| !cost.is_free(from, to)) else {
            return self.holds(to).then_some(0.0);
        };
        let samples = (2.0 * distance(from, to) / cost.grid.cell).clamp(0.0, 63.0) as u32 + 1;
        let mut sum = 0.0;
        for sample in 1..=samples {
            let corners = cost.corners(moved(from, offset(from, to), f64::from(sample) / f64::from(samples)));
            if corners.iter().any(|&(cost, _)| cost >= BARRIER) {
                return None;
            }
            sum += corners.iter().map(|(cost, weight)| cost.max(0.0) * weight).sum::<f64>();
        }
        self.holds(to).then_some(sum / f64::from(samples))
    }

    /// Takes a road one step on, its height following the ground as fast as the grade allows.
    #[inline]
    pub fn advance(&self, from: &RoadHead, to: Xy, length: f64) -> Option<RoadHead> {
        let inset = (to[0] - self.map.min[0]).min(self.map.max[0] - to[0]);
        let inset = inset.min(to[1] - self.map.min[1]).min(self.map.max[1] - to[1]);
        let cost = self.cost_between(from.at, to)? + BORDER_PRICE * (1.0 - inset / (2.0 * self.turn)).max(0.0);
        let ground = self.ground.at(to);
        let height = ground.max(from.height - self.grade * length).min(from.height + self.grade * length);
        let depth = (ground - height).abs();
        let price = length * (1.0 + cost + (depth / DOUBLING_DEPTH) * (depth / DOUBLING_DEPTH));
        (depth <= self.max_depth).then_some(RoadHead { at: to, height, depth, spent: from.spent + price })
    }
}

/// The end of a road that is being laid.
#[derive(Clone, Copy)]
pub struct RoadHead {
    pub at: Xy,
    pub height: f64,
    /// How far that is from the ground.
    pub depth: f64,
    /// The cost so far, in metres of plain road.
    pub spent: f64,
}
