//! The surface of a road's bed.

use crate::earthworks::plan::{Xy, dot, offset};
use landloom_core::Vertex;

/// How many times the bed's half-width a station's height spreads.
pub const SPREAD: f64 = 1.5;

/// The weighted mean of the stations' heights within `spread` of a place, if there are any.
///
/// The weights depend on distance alone, so the bed is level across a road and has no step where roads meet.
pub fn bed_height(at: Xy, stations: &[Vertex], spread: f64) -> Option<f64> {
    let scale = 1.0 / (spread * spread);
    let mut weights = 0.0;
    let mut heights = 0.0;
    for station in stations {
        let square = dot(offset(at, station.at), offset(at, station.at));
        let closeness = 1.0 - square * scale;
        if closeness > 0.0 {
            let weight = closeness * closeness * closeness;
            weights += weight;
            heights += weight * f64::from(station.height.unwrap_or(0.0));
        }
    }
    (weights > 0.0).then(|| heights / weights)
}
