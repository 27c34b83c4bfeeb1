//! Roads and rivers: ground reshaped along lines.

mod rivers;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[rivers::Rivers::KIND];
