//! Fault formation, on the plane and on the sphere.

mod blocks;
mod cut;
mod flat;
mod planet;
mod scanline;
mod tally;

use crate::Kind;

pub const KINDS: &[Kind] = &[flat::Fault::KIND, planet::Planet::KIND];
