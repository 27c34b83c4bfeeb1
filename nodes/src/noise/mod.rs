//! Lattice noise.

mod perlin;
mod value;
mod worley;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[perlin::PerlinNd::KIND, value::ValueNoise::KIND, worley::Worley::KIND];
