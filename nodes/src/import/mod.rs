//! Reading pictures and elevation data.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
