//! Measurements of the ground, and warping.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
