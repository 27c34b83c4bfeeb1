//! What defines a noise.

use crate::{View, choice};
use std::ops::{Add, Mul};

/// The highest gain; a field is held within 0 and this.
pub(super) const MAX_GAIN: f32 = 4.0;

choice! {
    /// The curve that blends neighbouring lattice points.
    pub enum Fade {
        Quintic,
        Smoothstep,
        Linear,
    }
}

impl Fade {
    /// The share of the next lattice line at offset `t`, for a number or a vector of them.
    #[inline(always)]
    pub(super) fn weight<T>(self, t: T) -> T
    where
        T: Copy + Mul<Output = T> + Mul<f32, Output = T> + Add<f32, Output = T>,
    {
        match self {
            Self::Quintic => t * t * t * (t * (t * 6.0 + -15.0) + 10.0),
            Self::Smoothstep => t * t * (t * -2.0 + 3.0),
            Self::Linear => t,
        }
    }

    /// The variance that a unit of random slope at each end leaves along a cell, as a share of
    /// the variance that a unit of random height leaves: the mean of (wt)² over the mean of w².
    pub(super) fn slope_share(self) -> f32 {
        match self {
            Self::Quintic => 0.075_79,
            Self::Smoothstep => 0.081_20,
            Self::Linear => 0.1,
        }
    }
}

/// What is drawn at each lattice point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    /// A unit gradient: Perlin noise.
    Gradient,
    /// A height: value noise.
    Value,
}

choice! {
    /// What is done to each octave before it is added.
    pub enum Style {
        Plain,
        Ridged,
        Billow,
    }
}

/// The height of each octave relative to the one before.
#[derive(Clone, Copy)]
pub enum Gain<'a> {
    Uniform(f32),
    /// A value for each pixel of the window.
    Field(&'a View<'a>),
}

/// Everything that defines a noise but its gain. The fields are those of PerlinNd.
#[derive(Clone, Copy, Debug)]
pub struct NoiseParams<'a> {
    pub basis: Basis,
    pub seed: u64,
    pub period: f64,
    pub octaves: u32,
    pub lacunarity: f64,
    pub slice: &'a [f64],
    pub fade: Fade,
    pub style: Style,
    pub contrast: f32,
}

impl NoiseParams<'_> {
    /// Plain Perlin noise in the plane, each octave twice as fine as the last.
    pub fn perlin(seed: u64, period: f64, octaves: u32) -> Self {
        Self {
            basis: Basis::Gradient,
            seed,
            period,
            octaves,
            lacunarity: 2.0,
            slice: &[],
            fade: Fade::Quintic,
            style: Style::Plain,
            contrast: 0.0,
        }
    }
}
