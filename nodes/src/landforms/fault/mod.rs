//! Fault formation, on the plane and on the sphere.

mod blocks;
mod cut;
mod flat;
mod planet;
mod scanline;
mod tally;

pub use flat::Fault;
pub use planet::Planet;
