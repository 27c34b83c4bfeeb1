//! Things that walk, pile up and branch.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
