//! Blurring.

mod coarse;
mod direct;
mod gaussian;
mod mirror;
mod smooth;
mod taps;
#[cfg(test)]
mod tests;

use crate::Kind;

pub const KINDS: &[Kind] = &[smooth::Smooth::KIND];
