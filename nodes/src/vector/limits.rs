//! How much geometry a node may make or read.

/// The farthest from zero that a coordinate may lie, in metres.
pub const FARTHEST: f64 = 1e12;
