//! Ground that slumps or is levelled.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
