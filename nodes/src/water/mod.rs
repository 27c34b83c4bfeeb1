//! Where water runs, stands and cuts.

mod drainage;
mod fill_lakes;
mod flow;
mod gullies;
mod hydraulic;

use crate::Kind;

pub const KINDS: &[Kind] =
    &[hydraulic::HydraulicErosion::KIND, gullies::Gullies::KIND, fill_lakes::FillLakes::KIND, flow::Flow::KIND];
