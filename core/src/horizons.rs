//! How much of the sky the land around a pixel hides.

use crate::gradient::{STEEPEST, factor};
use crate::simd::{Level, dispatch};
use crate::{View, math};
use std::f64::consts::TAU;

const DIRECTIONS: usize = 16;
/// Points looked at in each direction.
const STEPS: usize = 8;

/// The points at which a pixel looks for its horizon.
pub struct Horizons {
    /// How many pixels away the farthest is.
    pub margin: usize,
    /// For each direction: offsets from the corner of the margin, and what turns a rise there into a slope.
    taps: [[(usize, usize, f32); STEPS]; DIRECTIONS],
}

impl Horizons {
    /// `radius` is in pixels, and `rise` is the pixels that a value of 1 stands for.
    pub fn new(radius: f64, rise: f64) -> Self {
        let radius = radius.clamp(1.0, f64::from(1 << 30));
        let margin = radius.ceil();
        let taps = std::array::from_fn(|direction| {
            let (sin, cos) = libm::sincos((direction as f64 + 0.5) * TAU / DIRECTIONS as f64);
            // Directions take their steps at different distances, or a cliff would cast rings.
            let stagger = (direction * 3 % 8) as f64 / 8.0;
            std::array::from_fn(|step| {
                let share = (step as f64 + 1.0 - stagger) / STEPS as f64;
                let distance = (radius * share * share).max(1.0);
                let (x, y) = ((distance * cos).round(), (distance * sin).round());
                ((margin + x) as usize, (margin + y) as usize, factor(rise / libm::hypot(x, y)))
            })
        });
        Self { margin: margin as usize, taps }
    }

    /// Fills one row of a window, from heights on that window and its margin.
    pub fn open_sky(&self, level: Level, heights: &View, row: usize, out: &mut [f32]) {
        let width = out.len();
        let here = &heights.row(row + self.margin)[self.margin..][..width];
        out.fill(0.0);
        dispatch!(level, _ => {
            for taps in &self.taps {
                let mut theres = [(here, 0.0); STEPS];
                for (there, &(x, y, scale)) in theres.iter_mut().zip(taps) {
                    *there = (&heights.row(row + y)[x..][..width], scale);
                }
                add_direction(here, theres, out);
            }
        });
    }
}

/// Adds the light from one direction, given the heights at each step along it and their scales.
#[inline(always)]
fn add_direction(here: &[f32], theres: [(&[f32], f32); STEPS], out: &mut [f32]) {
    for (x, out) in (0..here.len()).zip(out) {
        // A rise that overflows gives an infinite slope, or with no scale a NaN that `max` passes over.
        let steepest =
            theres.iter().fold(0.0, |steepest, (there, scale)| math::max(steepest, (there[x] - here[x]) * scale));
        // Level ground gets cos² of the horizon's angle from the sky above it.
        let slope = math::min(steepest, STEEPEST);
        *out += (1.0 / DIRECTIONS as f32) / (1.0 + slope * slope);
    }
}
