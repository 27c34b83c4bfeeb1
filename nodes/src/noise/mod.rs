//! Lattice noise.

mod fractal;
mod lanes;
mod perlin;
mod prefetch;
mod value;
mod worley;

use crate::Kind;
pub(crate) use fractal::{Fractal, Gain, Recipe};
pub(crate) use prefetch::prefetch;

pub const KINDS: &[Kind] = &[perlin::PerlinNd::KIND, value::ValueNoise::KIND, worley::Worley::KIND];
