//! Lines and points: making, reading, drawing and writing them.

mod contours;
mod curves;
mod draw;
mod input;
pub(crate) mod limits;
mod output;
mod path;

use landloom_core::Kind;

pub const KINDS: &[Kind] =
    &[path::Path::KIND, input::VectorIn::KIND, draw::Draw::KIND, contours::Contours::KIND, output::VectorOut::KIND];
