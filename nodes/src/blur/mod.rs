//! Blurs.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
