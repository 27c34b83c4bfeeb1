//! Placing: scattering points, and moving and stamping fields.

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[];
