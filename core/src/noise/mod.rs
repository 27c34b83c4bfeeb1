//! Octaves of lattice noise on a regular grid: the kernel behind PerlinNd and ValueNoise.
//!
//! Nothing is worked out pixel by pixel that a row or a column can share. `axis` places the
//! columns in the lattice once, `lattice` draws each lattice point once, `layer` blends a lattice
//! row along x once, and `sum` is left with a few multiplications per pixel and octave. `fine` takes the
//! octaves whose cells are only a few pixels high.

mod axis;
mod fill;
mod fine;
mod fractal;
pub mod lanes;
mod lattice;
mod layer;
mod lone;
mod octave;
mod params;
mod shape;
mod sum;
#[cfg(test)]
mod tests;

pub use fractal::Fractal;
pub use params::{Basis, Fade, Gain, NoiseParams, Style};
