//! Fills a window with a noise, by the fastest kernel that applies.

use super::fractal::Fractal;
use super::params::{Basis, Gain};
use super::{lone, sum};
use crate::simd::{Level, dispatch};
use crate::{Context, Field, Grid, ViewMut};

impl Fractal {
    /// Writes the noise on `grid` to `out`.
    pub fn fill(&self, level: Level, grid: &Grid, gain: Gain, out: &mut ViewMut) {
        match (&self.octaves[..], gain) {
            ([octave], Gain::Uniform(_))
                if self.basis == Basis::Gradient && octave.frequency[1] * grid.cell * lone::NARROWEST <= 1.0 =>
            {
                let amplitude = self.amplitudes(gain)[0];
                dispatch!(level, simd => lone::fill(simd, self, amplitude, grid, out));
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
}
