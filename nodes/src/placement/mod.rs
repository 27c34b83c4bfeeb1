//! Placing: scattering points, and moving and stamping fields.

mod cell_size;
mod footprint;
mod interpolation;
mod poisson_disk;
mod rotation;
mod scatter;
mod stamp;
mod transform;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[scatter::Scatter::KIND, transform::Transform::KIND, stamp::Stamp::KIND];
