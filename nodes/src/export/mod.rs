//! Writing pictures and heightmaps.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
