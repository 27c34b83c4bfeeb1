//! Octaves of lattice noise on a regular grid: the kernel behind PerlinNd and ValueNoise.
//!
//! Nothing is worked out pixel by pixel that a row or a column can share. `axis` places the
//! columns in the lattice once, `lattice` draws each lattice point once, `layer` blends a lattice
//! row along x once, and `sum` is left with a few multiplications per pixel and octave.

mod axis;
pub mod lanes;
mod lattice;
mod layer;
mod lone;
mod octave;
mod shape;
mod sum;
#[cfg(test)]
mod tests;

pub use octave::Fade;

use crate::random::hash;
use crate::simd::{Level, dispatch};
use crate::{Context, Field, Grid, View, ViewMut, choice};
use octave::Octave;

/// The highest gain; a field is held within 0 and this.
const MAX_GAIN: f32 = 4.0;
/// Octaves finer than this many metres are left out: positions could not resolve them.
const FINEST_PERIOD: f64 = 1e-6;
/// Octaves fainter than this are left out: they would only add slow subnormal numbers.
const FAINTEST: f64 = 1e-12;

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
pub struct Recipe<'a> {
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

impl Recipe<'_> {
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

/// A noise over the whole world, from 0 to 1, ready to fill any window.
pub struct Fractal {
    basis: Basis,
    fade: Fade,
    style: Style,
    contrast: f32,
    sliced: bool,
    /// Coarsest first, and never empty.
    octaves: Vec<Octave>,
}

impl Fractal {
    pub fn new(recipe: Recipe) -> Self {
        let Recipe { basis, fade, style, contrast, slice, .. } = recipe;
        let finer = |period: &f64| Some(period / recipe.lacunarity).filter(|&p| p >= FINEST_PERIOD);
        let octaves = std::iter::successors(Some(recipe.period), finer)
            .zip(1..=u64::from(recipe.octaves.max(1)))
            .map(|(period, index)| Octave::new(basis, fade, hash(recipe.seed, index), period, slice))
            .collect();
        Self { basis, fade, style, contrast, sliced: !slice.is_empty(), octaves }
    }

    /// Writes the noise on `grid` to `out`.
    pub fn fill(&self, level: Level, grid: &Grid, gain: Gain, out: &mut ViewMut) {
        match (&self.octaves[..], gain) {
            ([octave], Gain::Uniform(_))
                if self.basis == Basis::Gradient
                    && self.is_unshaped()
                    && octave.frequency * grid.cell * lone::NARROWEST <= 1.0 =>
            {
                let amplitude = 0.5 * self.amplitudes(gain)[0];
                dispatch!(level, simd => lone::fill(simd, octave, self.fade, amplitude, grid, out));
            }
            _ => dispatch!(level, simd => sum::fill(simd, self, grid, gain, out)),
        }
    }

    /// Writes the noise on a node's window to `out`.
    pub fn fill_node(&self, cx: &Context, gain: Field, out: &mut ViewMut) {
        match gain.as_constant() {
            Some(gain) => self.fill(cx.simd(), cx.grid(), Gain::Uniform(gain), out),
            None => self.fill(cx.simd(), cx.grid(), Gain::Field(&cx.view(gain)), out),
        }
    }

    /// Whether the output is just the sum of the octaves, moved to 0..1.
    fn is_unshaped(&self) -> bool {
        self.style == Style::Plain && self.contrast == 0.0 && !self.sliced
    }

    /// What each octave that counts is multiplied by, so that the sum stays within -1..1. A field
    /// of gains is applied pixel by pixel instead.
    fn amplitudes(&self, gain: Gain) -> Vec<f32> {
        // Half a cell's diagonal and 1, each with room for rounding, so that no clamp is needed.
        let peak = match self.basis {
            Basis::Gradient => 0.708,
            Basis::Value => 1.0001,
        };
        let Gain::Uniform(gain) = gain else {
            return vec![(1.0 / peak) as f32; self.octaves.len()];
        };
        let gain = f64::from(gain.clamp(0.0, MAX_GAIN));
        let next = |amplitude: &f64| Some(amplitude * gain).filter(|&next| next >= FAINTEST);
        let powers = std::iter::successors(Some(1.0), next).take(self.octaves.len());
        let total: f64 = powers.clone().sum();
        powers.map(|power| (power / (total * peak)) as f32).collect()
    }
}
