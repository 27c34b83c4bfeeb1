//! Placing: scattering points, and moving and stamping fields.

mod interpolation;
mod poisson_disk;
mod scatter;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[scatter::Scatter::KIND];
