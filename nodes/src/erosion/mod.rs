//! Erosion and water: where water runs, stands and cuts.

mod amplify;
mod bucket_fill;
mod density_erosion;
mod fill_lakes;
mod flow;
mod gullies;
mod hydraulic;
mod strata;
#[cfg(test)]
mod wrap_tests;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[
    hydraulic::HydraulicErosion::KIND,
    amplify::Amplify::KIND,
    gullies::Gullies::KIND,
    strata::Strata::KIND,
    fill_lakes::FillLakes::KIND,
    flow::Flow::KIND,
    density_erosion::DensityErosion::KIND,
    bucket_fill::BucketFill::KIND,
];
