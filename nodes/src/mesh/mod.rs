//! Triangle meshes.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
