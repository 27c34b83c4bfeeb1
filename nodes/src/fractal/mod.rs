//! The classic fractals.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
