//! Fractals made by subdivision and by Fourier synthesis.

mod diamond_square;
mod midpoint;
mod spectral;

use crate::Kind;
pub(crate) use spectral::repeats;

pub const KINDS: &[Kind] = &[midpoint::Midpoint::KIND, diamond_square::DiamondSquare::KIND, spectral::Spectral::KIND];
