//! Perspective pictures.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
