//! The surface of a road's bed.

use crate::earthworks::plan::{Xy, dot, offset};
use landloom_core::Vertex;

/// How many times the bed's half-width a station's height spreads.
pub const SPREAD: f64 = 1.5;

/// The weighted mean of the heights of the stations near a place.
///
/// The weights depend on distance alone, so the bed is level across a road and has no step where roads meet.
pub struct BedHeight {
    at: Xy,
    scale: f64,
    weights: f64,
    heights: f64,
}

impl BedHeight {
    pub fn new(at: Xy, spread: f64) -> Self {
        Self { at, scale: 1.0 / (spread * spread), weights: 0.0, heights: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, station: &Vertex) {
        let square = dot(offset(self.at, station.at), offset(self.at, station.at));
        let closeness = 1.0 - square * self.scale;
        if closeness > 0.0 {
            let weight = closeness * closeness * closeness;
            self.weights += weight;
            self.heights += weight * f64::from(station.height.unwrap_or(0.0));
        }
    }

    /// Nothing, if no station was within the spread.
    pub fn metres(&self) -> Option<f64> {
        (self.weights > 0.0).then(|| self.heights / self.weights)
    }
}
