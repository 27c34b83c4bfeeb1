//! Lattice noise.

mod fractal;
mod lanes;
mod perlin;
mod value;
mod worley;

use crate::Kind;
pub(crate) use fractal::{Fractal, Gain, Recipe};

pub const KINDS: &[Kind] = &[perlin::PerlinNd::KIND, value::ValueNoise::KIND, worley::Worley::KIND];
