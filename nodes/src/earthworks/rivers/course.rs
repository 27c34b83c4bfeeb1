//! The middle of one river, from source to mouth.

use super::ground::RiverGround;
use landloom_core::Result;

/// Bends are drawn for a river at least this many cells wide, which bounds the vertices of a narrower one.
const LEAST_DRAWN_WIDTH: f64 = 0.6;

/// A place along a river.
#[derive(Clone, Copy)]
pub(super) struct RiverStation {
    pub at: [f64; 2],
    pub width: f64,
    /// The level that the user gave the water here.
    pub level: Option<f32>,
}

impl RiverStation {
    pub fn distance(&self, other: &Self) -> f64 {
        let [x, y] = [0, 1].map(|axis| self.at[axis] - other.at[axis]);
        (x * x + y * y).sqrt()
    }

    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let between = |from: f64, to: f64| from + (to - from) * share;
        Self {
            at: [0, 1].map(|axis| between(self.at[axis], other.at[axis])),
            width: between(self.width, other.width),
            level: self.level.zip(other.level).map(|(from, to)| between(from.into(), to.into()) as f32),
        }
    }

    /// The width that sets the size of its bends and the spacing of its stations.
    pub fn drawn_width(&self) -> f64 {
        self.width.max(LEAST_DRAWN_WIDTH)
    }

    pub fn moved(&self, direction: [f64; 2], length: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.at[axis] + direction[axis] * length)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CourseKind {
    /// A line of `along`.
    Given,
    /// A stream that reaches the sea or the border.
    Trunk,
    /// A stream that ends in another.
    Tributary,
}

pub(super) struct RiverCourse {
    pub stations: Vec<RiverStation>,
    pub kind: CourseKind,
    pub name: String,
}

impl RiverCourse {
    /// Spaces the stations `widths` of the river apart, keeping both ends.
    pub fn resample(&mut self, ground: &RiverGround, widths: f64) -> Result {
        let steps = |pair: &[RiverStation]| {
            2.0 * pair[0].distance(&pair[1]) / (widths * (pair[0].drawn_width() + pair[1].drawn_width()))
        };
        let total: f64 = self.stations.windows(2).map(steps).sum();
        let count = (total.ceil() as usize).max(1);
        ground.check_vertices(count)?;
        let mut stations = Vec::with_capacity(count + 1);
        stations.push(self.stations[0]);
        let mut passed = 0.0;
        for pair in self.stations.windows(2) {
            let length = steps(pair) * count as f64 / total;
            while stations.len() < count && (stations.len() as f64) < passed + length {
                stations.push(pair[0].towards(&pair[1], (stations.len() as f64 - passed) / length));
            }
            passed += length;
        }
        stations.extend(self.stations.last());
        self.stations = stations;
        Ok(())
    }

    /// Rounds its corners and eases its changes of width.
    pub fn smooth(&mut self, passes: usize) {
        let mut values: Vec<_> = self.stations.iter().map(|s| [s.at[0], s.at[1], s.width]).collect();
        blur(&mut values, passes);
        for (station, [x, y, width]) in self.stations.iter_mut().zip(values) {
            station.at = [x, y];
            station.width = width;
        }
    }
}

/// Binomial smoothing that keeps both ends. Its deviation is the root of half the passes.
pub(super) fn blur<const N: usize>(values: &mut [[f64; N]], passes: usize) {
    for _ in 0..passes {
        let Some(mut before) = values.first().copied() else { return };
        for index in 1..values.len() - 1 {
            let here = values[index];
            let after = values[index + 1];
            values[index] = std::array::from_fn(|n| 0.5 * here[n] + 0.25 * (before[n] + after[n]));
            before = here;
        }
    }
}

/// The unit direction downstream at a station, and the one to its right.
pub(super) fn directions(stations: &[RiverStation], index: usize) -> [[f64; 2]; 2] {
    let from = &stations[index.saturating_sub(1)];
    let to = &stations[(index + 1).min(stations.len() - 1)];
    let [x, y] = [0, 1].map(|axis| (to.at[axis] - from.at[axis]) / from.distance(to).max(1e-12));
    [[x, y], [-y, x]]
}
