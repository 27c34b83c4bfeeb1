//! Measures of the ground's shape, and moving it sideways.

mod curvature;
mod distance;
mod occlusion;
mod slope;
mod warp;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[
    slope::Slope::KIND,
    curvature::Curvature::KIND,
    occlusion::Occlusion::KIND,
    distance::Distance::KIND,
    warp::Warp::KIND,
];
