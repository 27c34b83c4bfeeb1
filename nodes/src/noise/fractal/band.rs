//! The running sums of a few rows, small enough to stay in the first-level cache.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::axis::VECTORS;
use super::layer::{Lines, Shares};
use super::{Basis, Fractal, MAX_GAIN, Style};
use crate::View;
use crate::noise::lanes::{self, LANES};

/// A row and one spare vector. Rows 4 KiB apart would make each load wait for an unrelated store.
pub(super) type Sums<S> = [f32x16<S>; VECTORS + 1];

/// [`LANES`] rows of a strip.
pub(super) struct Band<S: Simd> {
    pub sums: [Sums<S>; LANES],
    /// The gain at each pixel, if it varies.
    gains: Option<Box<[Sums<S>; LANES]>>,
    pub vectors: usize,
}

impl<S: Simd> Band<S> {
    #[inline(always)]
    pub fn new(start: f32x16<S>) -> Self {
        Self { sums: [[start; VECTORS + 1]; LANES], gains: None, vectors: 0 }
    }

    /// Takes the gains from some rows and columns of a field.
    #[inline(always)]
    pub fn load_gains(&mut self, simd: S, field: &View, rows: Range<usize>, columns: Range<usize>) {
        let gains = self.gains.get_or_insert_with(|| Box::new(self.sums));
        for (gains, y) in gains.iter_mut().zip(rows) {
            for (gain, run) in gains.iter_mut().zip(field.row(y)[columns.clone()].chunks(LANES)) {
                *gain = lanes::load(simd, run).max(0.0).min(MAX_GAIN);
            }
        }
    }

    /// The finished sums of a row, within -1..1 in the plane.
    #[inline(always)]
    pub fn totals(&mut self, simd: S, y: usize, octaves: usize) -> &mut [f32x16<S>] {
        let sums = &mut self.sums[y][..self.vectors];
        if let Some(gains) = &self.gains {
            for (sum, &gain) in sums.iter_mut().zip(&gains[y]) {
                let mut amplitudes = f32x16::splat(simd, 1.0);
                for _ in 1..octaves {
                    amplitudes = amplitudes * gain + 1.0;
                }
                *sum /= amplitudes;
            }
        }
        sums
    }

    /// Adds one octave to `rows`, which all lie between its two lines.
    #[inline(always)]
    pub fn add(&mut self, fractal: &Fractal, lines: Lines<S>, shares: &Shares<S>, rows: Range<usize>) {
        // Constant arguments give each case a loop of its own, free of branches.
        match (fractal.basis, fractal.style) {
            (Basis::Value, Style::Plain) => self.add_as(Basis::Value, false, lines, shares, rows),
            (Basis::Value, _) => self.add_as(Basis::Value, true, lines, shares, rows),
            (Basis::Gradient, Style::Plain) => self.add_as(Basis::Gradient, false, lines, shares, rows),
            (Basis::Gradient, _) => self.add_as(Basis::Gradient, true, lines, shares, rows),
        }
    }

    #[inline(always)]
    fn add_as(&mut self, basis: Basis, folded: bool, lines: Lines<S>, shares: &Shares<S>, rows: Range<usize>) {
        let vectors = 0..self.vectors.min(VECTORS);
        let rows = rows.start..rows.end.min(LANES);
        match &self.gains {
            None if rows.len() <= 2 => {
                for y in rows {
                    let shares = shares.row(y);
                    for vector in vectors.clone() {
                        self.sums[y][vector] += fold(folded, lines.span(vector).blend(basis, shares));
                    }
                }
            }
            // Going down the columns keeps the lines in registers.
            None => {
                for vector in vectors {
                    let span = lines.span(vector);
                    for y in rows.clone() {
                        self.sums[y][vector] += fold(folded, span.blend(basis, shares.row(y)));
                    }
                }
            }
            Some(gains) => {
                for y in rows {
                    let shares = shares.row(y);
                    for vector in vectors.clone() {
                        let noise = fold(folded, lines.span(vector).blend(basis, shares));
                        self.sums[y][vector] = self.sums[y][vector] * gains[y][vector] + noise;
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn fold<S: Simd>(folded: bool, noise: f32x16<S>) -> f32x16<S> {
    if folded { noise.abs() } else { noise }
}
