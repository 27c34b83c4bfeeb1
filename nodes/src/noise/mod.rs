//! Lattice noise.

mod fractal;
mod worley;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[fractal::PerlinNd::KIND, fractal::ValueNoise::KIND, worley::Worley::KIND];
