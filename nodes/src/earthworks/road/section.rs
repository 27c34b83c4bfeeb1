//! The banks of one straight piece of road, and the ground that several such leave.

use crate::earthworks::banks::Bank;
use crate::earthworks::plan::{Xy, cross, distance, dot, moved, offset, unit};
use landloom_core::Vertex;
use serde::{Deserialize, Serialize};

/// The way that a cut and a fill lead from the bed: up and down.
pub const SIDES: [f64; 2] = [1.0, -1.0];

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct BankedSegment {
    pub ends: [Xy; 2],
    heading: Xy,
    length: f64,
    height: f64,
    grade: f64,
    /// The cut and the fill, at each end.
    banks: [[Bank; 2]; 2],
    /// For each, how far along the road its steepest line moves in a metre out.
    skews: [f64; 2],
}

/// What one segment asks of one place.
#[derive(Clone, Copy)]
pub struct BankHeights {
    /// The height of the bed where it is nearest, and the distance from its edge.
    bed: f64,
    gap: f64,
    /// The ground may be no higher than the first, and no lower than the second.
    limits: [f64; 2],
}

impl BankedSegment {
    pub fn new([from, to]: [Vertex; 2], banks: [[Bank; 2]; 2]) -> Self {
        let length = distance(from.at, to.at).max(1e-9);
        let [height, end_height] = [from, to].map(|end| f64::from(end.height.unwrap_or(0.0)));
        let grade = (end_height - height) / length;
        let skews =
            banks[0].map(|bank| grade / (bank.slope * bank.slope - grade * grade).max(0.25 * grade * grade).sqrt());
        Self { ends: [from.at, to.at], heading: unit(offset(from.at, to.at)), length, height, grade, banks, skews }
    }

    #[inline]
    pub fn heights_at(&self, at: Xy, radius: f64) -> BankHeights {
        let step = offset(self.ends[0], at);
        let out = (cross(self.heading, step).abs() - radius).max(0.0);
        let foot = |shift: f64| {
            let along = (dot(step, self.heading) - shift).clamp(0.0, self.length);
            (along, (distance(moved(self.ends[0], self.heading, along), at) - radius).max(0.0))
        };
        let limits = [0, 1].map(|side| {
            let (along, gap) = foot(SIDES[side] * self.skews[side] * out);
            let [from, to] = [self.banks[0][side], self.banks[1][side]];
            let between = |from: f64, to: f64| from + (to - from) * (along / self.length);
            let bank = Bank { slope: between(from.slope, to.slope), run: between(from.run, to.run) };
            self.height + self.grade * along + SIDES[side] * bank.rise(gap)
        });
        let (along, gap) = foot(0.0);
        BankHeights { bed: self.height + self.grade * along, gap, limits }
    }

    /// The least and most that its cut (`side` 0) or its fill (1) can be between two gaps. A fill's are negated.
    pub fn bounds(&self, side: usize, gaps: [f64; 2]) -> [f64; 2] {
        let [from, to] = [self.banks[0][side], self.banks[1][side]];
        let gentlest = Bank { slope: from.slope.min(to.slope), run: from.run.max(to.run) };
        let steepest = Bank { slope: from.slope.max(to.slope), run: from.run.min(to.run) };
        let [start, end] = [self.height, self.height + self.grade * self.length].map(|height| SIDES[side] * height);
        [start.min(end) + gentlest.rise(gaps[0]), start.max(end) + steepest.rise(gaps[1] + self.length)]
    }
}

/// What all segments together ask of one place.
pub struct BankLimits {
    ceiling: f64,
    floor: f64,
    pub is_bed: bool,
}

impl BankLimits {
    #[inline]
    pub fn of(asked: impl Iterator<Item = BankHeights>) -> Self {
        let free = Self { ceiling: f64::INFINITY, floor: f64::NEG_INFINITY, is_bed: false };
        asked.fold(free, |all, BankHeights { gap, limits: [cut, fill], .. }| Self {
            ceiling: all.ceiling.min(cut),
            floor: all.floor.max(fill),
            is_bed: all.is_bed || gap == 0.0,
        })
    }

    /// The ground's new height beside the bed, if it has one. `asked` is the same again.
    #[inline]
    pub fn banked(&self, ground: f64, asked: impl Iterator<Item = BankHeights>) -> Option<f64> {
        let Self { ceiling, floor, .. } = *self;
        if floor <= ceiling {
            return (ground > ceiling || ground < floor).then(|| ground.clamp(floor, ceiling));
        }
        // Between beds that are too close for their banks, the ground slopes from one edge to the other.
        let mut weights = 0.0;
        let mut heights = 0.0;
        for BankHeights { bed, gap, limits: [cut, fill] } in asked {
            let weight = ((floor - cut).max(0.0) + (fill - ceiling).max(0.0)) / (gap * gap + 1e-12);
            weights += weight;
            heights += weight * bed;
        }
        Some((heights / weights).max(ceiling).min(floor))
    }
}
