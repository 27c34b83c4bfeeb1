//! Colour, light and texture maps.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
