//! Where water runs, stands and cuts.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
