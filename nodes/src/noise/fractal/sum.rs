//! Adds the octaves up over a window, in bands small enough to stay in the first-level cache.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::axis::{Places, STRIP, VECTORS};
use super::lattice::Points;
use super::layer::{Layer, Lines, Row, Shares, Span};
use super::{Basis, Fractal, Gain, MAX_GAIN, Style};
use crate::noise::lanes::{self, LANES, Ruler};
use crate::{Grid, ViewMut};

/// How far from the middle a slice's values start to be eased towards the end of their range.
const KNEE: f32 = 0.7;

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, fractal: &Fractal, grid: &Grid, gain: Gain, out: &mut ViewMut) {
    let Fractal { basis, fade, .. } = *fractal;
    let [across, down] = Ruler::of(grid);
    let amplitudes = fractal.amplitudes(gain);
    let octaves = &fractal.octaves[..amplitudes.len()];
    let mut layers = Vec::with_capacity(octaves.len());
    for _ in octaves {
        layers.push(Layer::new(simd));
    }
    let mut points = Points::ZERO;
    let zeros: Row<S> = [f32x16::splat(simd, 0.0); VECTORS];

    // Where the sum needs no further shaping, the coarsest octave is added as the rows are
    // written, so that arithmetic fills the wait for memory.
    let unshaped = matches!(gain, Gain::Uniform(_)) && fractal.is_unshaped();
    let summed = usize::from(unshaped)..octaves.len();
    let (scale, start) = if unshaped { (0.5, f32x16::splat(simd, 0.5)) } else { (1.0, zeros[0]) };
    let mut band = Band { sums: [[start; VECTORS]; LANES], gains: None, vectors: 0 };

    for left in (0..grid.rect.width).step_by(STRIP) {
        let columns = left..grid.rect.width.min(left + STRIP);
        band.vectors = columns.len().div_ceil(LANES);
        for (layer, octave) in layers.iter_mut().zip(octaves) {
            layer.restart();
            layer.columns.locate(simd, octave, fade, across.skip(left), band.vectors);
        }

        for top in (0..grid.rect.height).step_by(LANES) {
            let height = LANES.min(grid.rect.height - top);
            if !summed.is_empty() {
                band.sums.as_flattened_mut().fill(start);
            }
            if let Gain::Field(field) = gain {
                let gains = band.gains.get_or_insert_with(|| Box::new([zeros; LANES]));
                for (gains, y) in gains.iter_mut().zip(top..grid.rect.height) {
                    for (gain, run) in gains.iter_mut().zip(field.row(y)[columns.clone()].chunks(LANES)) {
                        *gain = lanes::load(simd, run).max(0.0).min(MAX_GAIN);
                    }
                }
            }

            // Finest first, so that a field of gains needs only `sum * gain + noise`.
            for index in (0..octaves.len()).rev() {
                let (layer, octave) = (&mut layers[index], &octaves[index]);
                let rows = Places::new(simd, down.skip(top), octave.frequency, octave.shift[1], fade);
                let shares = Shares::new(&rows, amplitudes[index] * scale);
                let mut y = 0;
                for run in rows.cells[..height].chunk_by(|a, b| a == b) {
                    layer.seek(simd, basis, octave, run[0], &mut points);
                    let lines = layer.lines();
                    let run = y..y + run.len();
                    y = run.end;
                    if summed.contains(&index) {
                        simd.vectorize(
                            #[inline(always)]
                            || band.add(fractal, lines, &shares, run),
                        );
                        continue;
                    }
                    for y in run {
                        let out = &mut out.row(top + y)[columns.clone()];
                        let (shares, sums) = (shares.row(y), &band.sums[y]);
                        match basis {
                            Basis::Value => write(Basis::Value, lines, shares, sums, out),
                            Basis::Gradient => write(Basis::Gradient, lines, shares, sums, out),
                        }
                    }
                }
            }

            for y in (0..height).filter(|_| !unshaped) {
                let sums = &mut band.sums[y][..band.vectors];
                if let Some(gains) = &band.gains {
                    divide_by_amplitudes(simd, &gains[y], octaves.len(), sums);
                }
                finish(fractal, sums, &mut out.row(top + y)[columns.clone()]);
            }
        }
    }
}

/// [`LANES`] rows of a strip.
struct Band<S: Simd> {
    sums: [Row<S>; LANES],
    /// The gain at each pixel, if it varies.
    gains: Option<Box<[Row<S>; LANES]>>,
    vectors: usize,
}

impl<S: Simd> Band<S> {
    /// Adds one octave to `rows`, which all lie between its two lines.
    #[inline(always)]
    fn add(&mut self, fractal: &Fractal, lines: Lines<S>, shares: &Shares<S>, rows: Range<usize>) {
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

/// Writes a row of plain noise: the last octave, on top of the sum of the others.
#[inline(always)]
fn write<S: Simd>(basis: Basis, lines: Lines<S>, shares: Span<S>, sums: &Row<S>, out: &mut [f32]) {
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

#[inline(always)]
fn divide_by_amplitudes<S: Simd>(simd: S, gains: &Row<S>, octaves: usize, sums: &mut [f32x16<S>]) {
    for (sum, &gain) in sums.iter_mut().zip(gains) {
        let mut total = f32x16::splat(simd, 1.0);
        for _ in 1..octaves {
            total = total * gain + 1.0;
        }
        *sum /= total;
    }
}

/// Takes sums, within -1..1 in the plane, to the node's output.
#[inline(always)]
fn finish<S: Simd>(fractal: &Fractal, sums: &mut [f32x16<S>], out: &mut [f32]) {
    if fractal.sliced {
        // A slice is scaled to the relief of plane noise, so its rare extremes would overshoot.
        for sum in &mut *sums {
            let excess = (sum.abs() - KNEE).max(0.0);
            let eased = excess * (1.0 - KNEE) / (excess + (1.0 - KNEE));
            *sum = (sum.abs().min(KNEE) + eased).copysign(*sum);
        }
    }
    let (mut scale, mut base) = match fractal.style {
        Style::Plain => (0.5, 0.5),
        Style::Ridged => (-1.0, 1.0),
        Style::Billow => (1.0, 0.0),
    };
    if fractal.contrast > 0.0 {
        // The sigmoid s / sqrt(1 + c²s²), stretched to keep both ends in place.
        let squared = fractal.contrast * fractal.contrast;
        for sum in &mut *sums {
            let signed = *sum * (2.0 * scale) + (2.0 * base - 1.0);
            *sum = signed / (signed * signed * squared + 1.0).sqrt();
        }
        (scale, base) = (0.5 * (1.0 + squared).sqrt(), 0.5);
    }
    let (whole, rest) = out.as_chunks_mut::<LANES>();
    for (run, &sum) in whole.iter_mut().zip(&*sums) {
        (sum * scale + base).max(0.0).min(1.0).store_array(run);
    }
    if let Some(&sum) = sums.get(whole.len()) {
        lanes::store((sum * scale + base).max(0.0).min(1.0), rest);
    }
}
