//! A noise's octaves and their amplitudes.

use super::octave::Octave;
use super::params::{Basis, Fade, Gain, MAX_GAIN, NoiseParams, Style};
use crate::Wrap;
use crate::random::hash;

/// Octaves finer than this many metres are left out: positions could not resolve them.
const FINEST_PERIOD: f64 = 1e-6;
/// Octaves fainter than this are left out: they would only add slow subnormal numbers.
const FAINTEST: f64 = 1e-12;

/// A noise over the whole world, from 0 to 1, ready to fill any window.
pub struct Fractal {
    pub(super) basis: Basis,
    pub(super) fade: Fade,
    pub(super) style: Style,
    pub(super) contrast: f32,
    pub(super) sliced: bool,
    /// Coarsest first, and never empty.
    pub(super) octaves: Vec<Octave>,
}

impl Fractal {
    /// Each octave's period is fitted to a map that wraps.
    pub fn new(params: NoiseParams, wrap: Wrap) -> Self {
        let NoiseParams { basis, fade, style, contrast, slice, .. } = params;
        let finer = |period: &f64| Some(period / params.lacunarity).filter(|&p| p >= FINEST_PERIOD);
        let octaves = std::iter::successors(Some(params.period), finer)
            .zip(1..=u64::from(params.octaves.max(1)))
            .map(|(period, index)| Octave::new(basis, fade, hash(params.seed, index), period, slice, wrap))
            .collect();
        Self { basis, fade, style, contrast, sliced: !slice.is_empty(), octaves }
    }

    /// Whether the output is just the sum of the octaves, moved to 0..1.
    pub(super) fn is_unshaped(&self) -> bool {
        self.style == Style::Plain && self.contrast == 0.0 && !self.sliced
    }

    /// What each octave that counts is multiplied by, so that the sum stays within -1..1. A field
    /// of gains is applied pixel by pixel instead.
    pub(super) fn amplitudes(&self, gain: Gain) -> Vec<f32> {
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
