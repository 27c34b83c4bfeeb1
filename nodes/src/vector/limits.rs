//! How much geometry a node may make or read.

/// The farthest from zero that a coordinate may lie, in metres.
pub const FARTHEST: f64 = 1e12;
/// The most vertices and points together that one node may read or trace.
pub const MOST_VERTICES: usize = 4_000_000;
/// The length of the largest file that is read.
pub const MOST_FILE_BYTES: u64 = 256 << 20;
/// Every part of a feature has a copy of its name, so names are cut to this many bytes.
pub const LONGEST_NAME: usize = 128;
