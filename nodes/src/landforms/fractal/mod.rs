//! Fractals made by subdivision and by Fourier synthesis.

mod diamond_square;
mod midpoint;
mod spectral;

pub use diamond_square::DiamondSquare;
pub use midpoint::Midpoint;
pub use spectral::Spectral;
