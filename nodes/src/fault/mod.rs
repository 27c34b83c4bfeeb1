//! Fault formation, on the plane and on the sphere.

use crate::Kind;

pub const KINDS: &[Kind] = &[];
