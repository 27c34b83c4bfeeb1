//! The Gaussian blur, at any radius.

mod channel;
mod coarse;
mod direct;
mod gaussian;
mod mirror;
mod taps;

pub use gaussian::Gaussian;
pub use mirror::reflect;
