//! The Snow node: snow falls, drifts, slides and melts, in that order.

mod avalanches;
mod drift;
mod node;
#[cfg(test)]
mod tests;

pub use node::Snow;
