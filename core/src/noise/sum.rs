//! Adds the octaves up over a window: strip by strip, and down each strip row by row.
//!
//! The sums of a run of pixels stay in registers while every octave is added to them.

use fearless_simd::{f32x16, prelude::*};

use super::axis::{STRIP, StripColumns, VECTORS};
use super::fine::{self, FineOctave, RowSums};
use super::fractal::Fractal;
use super::lanes::{self, LANES, PixelAxis};
use super::lattice::LatticeRow;
use super::layer::OctaveCursor;
use super::params::{Basis, Gain, MAX_GAIN, Style};
use super::shape::{Shaping, shape};
use crate::raster::Scratch;
use crate::simd::{GROUP, RUN, VectorRun, apart, prefetch_near, store_run};
use crate::{Grid, Rect, ViewMut};

/// With more octaves than this, strips are half as wide, so that their lines stay in the first-level cache.
/// That does not pay once an octave is finer than the pixels, and draws new lines for every row.
const FEW_OCTAVES: usize = 4;
/// The same beside a tile of fine octaves, which is faster on a wide strip.
const FEW_COARSE_OCTAVES: usize = 7;
/// How many rows ahead the output is fetched.
const LEAD: usize = 2;

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, fractal: &Fractal, grid: &Grid, gain: Gain, out: &mut ViewMut) {
    let Rect { width, height, .. } = grid.rect;
    let [across, down] = PixelAxis::of(grid);
    // Where the sum needs no shaping, it is made in 0..1 from the start.
    let unshaped = matches!(gain, Gain::Uniform(_)) && fractal.is_unshaped();
    let amplitudes = fractal.amplitudes(gain);
    let (mut fine, mut layers) = (Vec::new(), Vec::with_capacity(amplitudes.len()));
    let is_plain_gradient =
        fractal.basis == Basis::Gradient && fractal.style == Style::Plain && matches!(gain, Gain::Uniform(_));
    let mut finest_layer = 0.0;
    // Finest first, so that a field of gains needs only `sum * gain + noise`.
    for (octave, amplitude) in fractal.octaves.iter().zip(amplitudes).rev() {
        let amplitude = if unshaped { amplitude * 0.5 } else { amplitude };
        if is_plain_gradient && layers.is_empty() && FineOctave::<S>::suits(octave, grid.cell) {
            fine.push(FineOctave::new(simd, octave, fractal.fade, amplitude, down, height));
        } else {
            layers.push(OctaveCursor::new(simd, octave, fractal.fade, amplitude, down, height));
            finest_layer = octave.frequency[1].max(finest_layer);
        }
    }
    let start = if unshaped { 0.5 } else { 0.0 };
    let mut tile = vec![[f32x16::splat(simd, start); VECTORS]; if fine.is_empty() { 0 } else { fine::ROWS }];
    let (mut points, mut table) = (LatticeRow::ZERO, Scratch::default());
    // For each row: every layer's shares side by side, and a bit for each layer that needs new lines there.
    let (mut shares, mut moves) = (vec![[0.0; 4]; height * layers.len()], vec![0u32; height]);
    for (number, layer) in layers.iter().enumerate() {
        for (y, (shares, moves)) in shares.chunks_exact_mut(layers.len()).zip(&mut moves).enumerate() {
            shares[number] = layer.shares(y);
            *moves |= u32::from(layer.starts_cell(y)) << number;
        }
    }

    let few = if fine.is_empty() { FEW_OCTAVES } else { FEW_COARSE_OCTAVES };
    let is_narrow = layers.len() > few && finest_layer * grid.cell <= 1.0;
    let strip = if is_narrow { STRIP / 2 } else { STRIP };
    for left in (0..width).step_by(strip) {
        let columns = left..width.min(left + strip);
        for layer in &mut layers {
            layer.start_strip(simd, fractal.fade, across.skip(left), columns.len().div_ceil(LANES));
        }
        for octave in &mut fine {
            octave.start_strip(simd, fractal.fade, across.skip(left), columns.len().div_ceil(LANES));
        }
        for (y, &moves) in moves.iter().enumerate() {
            if !fine.is_empty() && y % fine::ROWS == 0 {
                tile.fill([f32x16::splat(simd, start); VECTORS]);
                for octave in &fine {
                    apart(
                        simd,
                        #[inline(always)]
                        || octave.add(simd, y, &mut tile, &mut table),
                    );
                }
            }
            let mut moves = moves;
            while let Some(layer) = layers.get_mut(moves.trailing_zeros() as usize) {
                layer.seek(simd, fractal.basis, y, &mut points);
                moves &= moves - 1;
            }
            let (out, later) = out.row_and_later(0, y, LEAD);
            let (out, later) = (&mut out[columns.clone()], later.get(columns.clone()).unwrap_or_default());
            let shares = &shares[y * layers.len()..][..layers.len()];
            let row = OctaveRows { simd, layers: &layers, shares, fine_sums: tile.get(y % fine::ROWS) };
            // Constant arguments give each case a loop of its own, free of branches.
            match (fractal.basis, unshaped) {
                (Basis::Gradient, true) => row.write_plain(Basis::Gradient, out, later),
                (Basis::Value, true) => row.write_plain(Basis::Value, out, later),
                (_, false) => {
                    let gains = match gain {
                        Gain::Field(field) => Some(&field.row(y)[columns.clone()]),
                        Gain::Uniform(_) => None,
                    };
                    apart(
                        simd,
                        #[inline(always)]
                        || row.write_shaped(fractal, gains, out, later),
                    );
                }
            }
        }
    }
}

/// One row of a strip, once every octave has been advanced to it.
struct OctaveRows<'a, S: Simd> {
    simd: S,
    layers: &'a [OctaveCursor<'a, S>],
    shares: &'a [[f32; 4]],
    /// The sums of the octaves that are finer than the layers, if there are any.
    fine_sums: Option<&'a RowSums<S>>,
}

impl<S: Simd> OctaveRows<'_, S> {
    #[inline(always)]
    fn write_plain(&self, basis: Basis, out: &mut [f32], later: &[f32]) {
        for (run, out) in (0..VECTORS / GROUP).zip(out.chunks_mut(RUN)) {
            self.fetch(later, run);
            store_run(self.sum(basis, false, None, run, 0.5), out);
        }
    }

    #[inline(always)]
    fn write_shaped(&self, fractal: &Fractal, field: Option<&[f32]>, out: &mut [f32], later: &[f32]) {
        let folded = fractal.style != Style::Plain;
        for (run, out) in (0..VECTORS / GROUP).zip(out.chunks_mut(RUN)) {
            self.fetch(later, run);
            let mut sums = match (fractal.basis, field) {
                (Basis::Gradient, None) if folded => self.sum(Basis::Gradient, true, None, run, 0.0),
                (Basis::Gradient, None) => self.sum(Basis::Gradient, false, None, run, 0.0),
                (Basis::Value, None) => self.sum(Basis::Value, folded, None, run, 0.0),
                (Basis::Gradient, Some(field)) => self.multifractal(Basis::Gradient, folded, &field[run * RUN..], run),
                (Basis::Value, Some(field)) => self.multifractal(Basis::Value, folded, &field[run * RUN..], run),
            };
            for sum in &mut sums {
                *sum = shape(Shaping::of(fractal), *sum);
            }
            store_run(sums, out);
        }
    }

    #[inline(always)]
    fn fetch(&self, later: &[f32], run: usize) {
        if let Some(later) = later.as_chunks::<RUN>().0.get(run) {
            later.as_chunks::<LANES>().0.iter().for_each(|line| prefetch_near(self.simd, line));
        }
    }

    /// The sums of a run whose gain varies from pixel to pixel, within -1..1 in the plane.
    #[inline(always)]
    fn multifractal(&self, basis: Basis, folded: bool, field: &[f32], run: usize) -> VectorRun<S> {
        let mut gains = [f32x16::splat(self.simd, 0.0); GROUP];
        for (gain, values) in gains.iter_mut().zip(field.chunks(LANES)) {
            *gain = lanes::load(self.simd, values).max(0.0).min(MAX_GAIN);
        }
        let mut sums = self.sum(basis, folded, Some(&gains), run, 0.0);
        for (sum, gain) in sums.iter_mut().zip(gains) {
            let mut amplitudes = f32x16::splat(self.simd, 1.0);
            for _ in 1..self.layers.len() {
                amplitudes = amplitudes * gain + 1.0;
            }
            *sum /= amplitudes;
        }
        sums
    }

    #[inline(always)]
    fn sum(&self, basis: Basis, folded: bool, gains: Option<&VectorRun<S>>, run: usize, start: f32) -> VectorRun<S> {
        let mut sums = match self.fine_sums {
            Some(sums) if StripColumns::<S>::IS_ONE_REGISTER => sums.as_chunks::<GROUP>().0[run],
            _ => [f32x16::splat(self.simd, start); GROUP],
        };
        for (layer, shares) in self.layers.iter().zip(self.shares) {
            let between = layer.between(self.simd, shares);
            for (index, sum) in sums.iter_mut().enumerate() {
                let noise = between.noise(basis, run * GROUP + index);
                if let Some(gains) = gains {
                    *sum *= gains[index];
                }
                *sum += if folded { noise.abs() } else { noise };
            }
        }
        sums
    }
}
