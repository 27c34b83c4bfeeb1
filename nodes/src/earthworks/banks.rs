//! The slopes that join a level bed to the ground: cuts above it and fills below.

use landloom_core::{Context, Field, ViewMut, mask};
use serde::{Deserialize, Serialize};

/// How a bank rises with the distance from its bed's edge.
///
/// On ground steeper than itself a bank would never end. So it keeps its slope for a `run`, and then steepens,
/// as a retaining wall does, to be upright at twice that.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bank {
    /// Rise over run.
    pub slope: f64,
    pub run: f64,
}

impl Bank {
    /// A bank of `degrees` for a bed `depth` metres above or below the ground, with a run of `least` or more.
    pub fn new(degrees: f64, depth: f64, least: f64) -> Self {
        let slope = libm::tan(degrees.to_radians());
        // Enough to meet a hillside of two thirds the bank's slope.
        Self { slope, run: least + 3.0 * depth / slope }
    }

    /// No ground farther than this from the edge is touched.
    pub fn reach(self) -> f64 {
        2.0 * self.run
    }

    #[inline]
    pub fn rise(self, gap: f64) -> f64 {
        if gap <= self.run {
            self.slope * gap
        } else if gap < self.reach() {
            self.slope * (gap + (gap - self.run) * (gap - self.run) / (self.reach() - gap))
        } else {
            f64::INFINITY
        }
    }
}

/// The heights between which the banks of level areas let the ground at one place lie.
///
/// Each comes with the distance to the area that sets it.
#[derive(Clone, Copy)]
pub struct Clearance {
    ceiling: (f64, f64),
    floor: (f64, f64),
}

impl Clearance {
    pub const FREE: Self = Self { ceiling: (f64::INFINITY, 0.0), floor: (f64::NEG_INFINITY, 0.0) };

    #[inline]
    pub fn cut_to(&mut self, height: f64, gap: f64) {
        if height < self.ceiling.0 {
            self.ceiling = (height, gap);
        }
    }

    #[inline]
    pub fn fill_to(&mut self, height: f64, gap: f64) {
        if height > self.floor.0 {
            self.floor = (height, gap);
        }
    }

    /// The ground's new height, if it has one. Between areas too close for their banks, it slopes from edge to edge.
    #[inline]
    pub fn reshape(self, ground: f64) -> Option<f64> {
        let (ceiling, ceiling_gap) = self.ceiling;
        let (floor, floor_gap) = self.floor;
        if floor > ceiling {
            let gaps = ceiling_gap + floor_gap;
            Some(ceiling + (floor - ceiling) * if gaps > 0.0 { ceiling_gap / gaps } else { 0.5 })
        } else {
            (ground > ceiling || ground < floor).then(|| ground.clamp(floor, ceiling))
        }
    }
}

/// Holds reshaped ground back by a mask, and then leaves only its difference from the input.
pub fn keep_change(cx: &Context, input: Field, held_back: Field, out: &mut ViewMut) {
    mask::apply(cx, input, held_back, out);
    for (after, before) in out.rows().zip(cx.view(input).rows()) {
        after.iter_mut().zip(before).for_each(|(after, before)| *after -= before);
    }
}
