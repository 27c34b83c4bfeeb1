//! Adds the octaves up over a window: strip by strip, and down each strip band by band.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::axis::{Places, STRIP, VECTORS};
use super::band::{Band, Sums};
use super::lattice::Points;
use super::layer::{Layer, Lines, Shares, Span};
use super::shape::write_shaped;
use super::{Basis, Fractal, Gain};
use crate::noise::lanes::{self, LANES, Ruler};
use crate::simd::prefetch;
use crate::{Grid, Rect, ViewMut};

/// How many rows of the output are fetched ahead of need, at a time.
const LEAD: usize = 3;

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, fractal: &Fractal, grid: &Grid, gain: Gain, out: &mut ViewMut) {
    let Fractal { basis, fade, .. } = *fractal;
    let Rect { width, height, .. } = grid.rect;
    let [across, down] = Ruler::of(grid);
    let amplitudes = fractal.amplitudes(gain);
    let octaves = &fractal.octaves[..amplitudes.len()];
    let mut layers = Vec::with_capacity(octaves.len());
    for _ in octaves {
        layers.push(Layer::new(simd));
    }
    let mut points = Points::ZERO;

    // Where the sum needs no shaping, it is made in 0..1 from the start, and the coarsest octave
    // is added as the rows are written.
    let unshaped = matches!(gain, Gain::Uniform(_)) && fractal.is_unshaped();
    let summed = usize::from(unshaped)..octaves.len();
    let (scale, start) = if unshaped { (0.5, 0.5) } else { (1.0, 0.0) };
    let mut band = Band::new(f32x16::splat(simd, start));

    for left in (0..width).step_by(STRIP) {
        let mut strip = Strip { out, columns: left..width.min(left + STRIP), fetched: 0 };
        band.vectors = strip.columns.len().div_ceil(LANES);
        for (layer, octave) in layers.iter_mut().zip(octaves) {
            layer.restart();
            layer.columns.locate(simd, octave, fade, across.skip(left), band.vectors);
        }

        for top in (0..height).step_by(LANES) {
            let count = LANES.min(height - top);
            if !summed.is_empty() {
                band.sums.as_flattened_mut().fill(f32x16::splat(simd, start));
            }
            if let Gain::Field(field) = gain {
                band.load_gains(simd, field, top..height, strip.columns.clone());
            }

            // Finest first, so that a field of gains needs only `sum * gain + noise`.
            for (index, (layer, octave)) in layers.iter_mut().zip(octaves).enumerate().rev() {
                strip.fetch(simd, (strip.fetched + LEAD).min(top + LANES));
                let rows = Places::new(simd, down.skip(top), octave.frequency, octave.shift[1], fade);
                let shares = Shares::new(&rows, amplitudes[index] * scale);
                let mut run = 0..0;
                for cells in rows.cells[..count].chunk_by(|a, b| a == b) {
                    run = run.end..run.end + cells.len();
                    layer.seek(simd, basis, octave, cells[0], &mut points);
                    let lines = layer.lines();
                    if summed.contains(&index) {
                        simd.vectorize(
                            #[inline(always)]
                            || band.add(fractal, lines, &shares, run.clone()),
                        );
                        continue;
                    }
                    for y in run.clone() {
                        let (shares, sums, out) = (shares.row(y), &band.sums[y], strip.row(simd, top + y));
                        match basis {
                            Basis::Value => write(Basis::Value, lines, shares, sums, out),
                            Basis::Gradient => write(Basis::Gradient, lines, shares, sums, out),
                        }
                    }
                }
            }

            if !unshaped {
                for y in 0..count {
                    write_shaped(fractal, band.totals(simd, y, octaves.len()), strip.row(simd, top + y));
                }
            }
        }
    }
}

/// Some columns of the output, written from the top down.
struct Strip<'a, 'b> {
    out: &'a mut ViewMut<'b>,
    columns: Range<usize>,
    /// How many rows have been fetched into the cache.
    fetched: usize,
}

impl Strip<'_, '_> {
    #[inline(always)]
    fn fetch<S: Simd>(&mut self, simd: S, rows: usize) {
        while self.fetched < rows.min(self.out.rect().height) {
            prefetch(simd, &self.out.row(self.fetched)[self.columns.clone()]);
            self.fetched += 1;
        }
    }

    #[inline(always)]
    fn row<S: Simd>(&mut self, simd: S, y: usize) -> &mut [f32] {
        self.fetch(simd, y + LEAD);
        &mut self.out.row(y)[self.columns.clone()]
    }
}

/// Writes a row of plain noise: the last octave, on top of the sum of the others.
#[inline(always)]
fn write<S: Simd>(basis: Basis, lines: Lines<S>, shares: Span<S>, sums: &Sums<S>, out: &mut [f32]) {
    let (whole, rest) = out.as_chunks_mut::<LANES>();
    for (run, vector) in whole.iter_mut().zip(0..VECTORS) {
        let sum = sums[vector] + lines.span(vector).blend(basis, shares);
        sum.store_array(run);
    }
    if !rest.is_empty() {
        let sum = sums[whole.len()] + lines.span(whole.len()).blend(basis, shares);
        lanes::store(sum, rest);
    }
}
