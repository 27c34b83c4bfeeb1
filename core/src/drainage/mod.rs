//! Where each cell of a heightmap sends its water, so that all of it reaches an outlet.

mod accumulation;
mod basins;
mod descent;
mod direction;
mod labels;
mod neighbours;
pub mod oracle;
mod routing;
#[cfg(test)]
mod tests;

pub use crate::sweep::STRIDE;
pub use accumulation::FlowOrder;
pub use descent::base_level;
pub use direction::FlowDirection;
pub use routing::Drainage;
