//! Vector outputs: ridgelines and branches.

use serde::{Deserialize, Serialize};

/// A straight stroke with round ends, in world metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub width: f32,
}

/// Strokes in drawing order. One that starts where the last ended continues its line.
pub type Lines = Vec<Segment>;
