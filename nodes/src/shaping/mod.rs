//! Shaping: nodes that remap or blur values.

mod curve;
mod floor;
pub mod formula;
mod normalize;
mod remap;
mod ridge;
mod smooth;
mod terrace_blend;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[
    formula::Formula::KIND,
    normalize::Normalize::KIND,
    curve::Curve::KIND,
    ridge::Ridge::KIND,
    floor::Floor::KIND,
    terrace_blend::TerraceBlend::KIND,
    smooth::Smooth::KIND,
];
