//! Lines and points: making, reading, drawing and writing them.

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[];
