//! Measures of the ground's shape, and moving it sideways.

mod curvature;
mod distance;
mod gradient;
mod occlusion;
mod slope;
mod warp;

use crate::Kind;
pub(crate) use gradient::Gradient;
pub(crate) use occlusion::Horizons;

pub const KINDS: &[Kind] = &[
    slope::Slope::KIND,
    curvature::Curvature::KIND,
    occlusion::Occlusion::KIND,
    distance::Distance::KIND,
    warp::Warp::KIND,
];

/// Slopes are held to this, so that their squares stay finite whatever the input.
const STEEPEST: f32 = 1e9;

/// A ratio of lengths as a factor that is finite, and so never turns a zero into NaN.
fn factor(ratio: f64) -> f32 {
    ratio.min(f32::MAX.into()) as f32
}
