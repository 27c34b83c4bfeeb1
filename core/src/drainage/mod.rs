//! Where each cell of a heightmap sends its water, so that all of it reaches an outlet.

mod basins;
mod descent;
mod direction;
mod neighbours;
#[cfg(any(test, feature = "harness"))]
pub mod oracle;
mod routing;
#[cfg(test)]
mod tests;

pub use crate::sweep::STRIDE;
pub use direction::FlowDirection;
pub use routing::Drainage;
