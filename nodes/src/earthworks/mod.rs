//! Roads and rivers: ground reshaped along lines.

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[];
