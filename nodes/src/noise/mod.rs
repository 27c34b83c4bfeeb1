//! Lattice noise.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
