//! Lines and points: making, reading, drawing and writing them.

mod curves;
mod limits;
mod path;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[path::Path::KIND];
