//! One broad octave of Perlin noise, which takes little longer to work out than to write.
//!
//! Rows are made two at a time, so that each line is read half as often.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::axis::{STRIP, VECTORS};
use super::fractal::Fractal;
use super::lanes::{self, LANES, PixelAxis};
use super::lattice::LatticeRow;
use super::layer::OctaveCursor;
use super::params::{Basis, Style};
use super::shape::{Shaping, shape};
use crate::simd::{apart, prefetch_near};
use crate::{Grid, Rect, ViewMut};

/// The shortest period, in pixels, at which this is faster than the general kernel.
pub(super) const NARROWEST: f64 = 8.0;

/// For each vector of columns, what a row's four shares multiply. For noise that needs no shaping, the first is
/// the noise on the upper line, and is added as it is.
type BlendTerms<S> = [[f32x16<S>; 4]; VECTORS];

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, fractal: &Fractal, amplitude: f32, grid: &Grid, out: &mut ViewMut) {
    let (Rect { width, height, .. }, [across, down]) = (grid.rect, PixelAxis::of(grid));
    let shaping = (!fractal.is_unshaped()).then(|| Shaping::of(fractal));
    let amplitude = if shaping.is_none() { 0.5 * amplitude } else { amplitude };
    let mut layer = OctaveCursor::new(simd, &fractal.octaves[0], fractal.fade, amplitude, down, height);
    let (mut points, mut terms) = (LatticeRow::ZERO, [[f32x16::splat(simd, 0.0); 4]; VECTORS]);
    let out = out.all_rows();
    for left in (0..width).step_by(STRIP) {
        let columns = left..width.min(left + STRIP);
        layer.start_strip(simd, fractal.fade, across.skip(left), columns.len().div_ceil(LANES));
        let mut top = 0;
        while top < height {
            layer.seek(simd, Basis::Gradient, top, &mut points);
            let [uppers, lowers] = layer.lines();
            for (terms, (upper, lower)) in terms.iter_mut().zip(uppers.iter().zip(lowers)) {
                *terms = match shaping {
                    None => [upper.height * amplitude + 0.5, lower.height - upper.height, upper.slope, lower.slope],
                    Some(_) => [upper.height, lower.height, upper.slope, lower.slope],
                };
            }
            let bottom = layer.end_of_cell(top).min(height);
            let cell = CellRows { simd, layer: &layer, terms: &terms, rows: top..bottom, columns: columns.clone() };
            // Constant arguments give the common cases loops of their own, free of branches.
            match shaping {
                None => apart(
                    simd,
                    #[inline(always)]
                    || cell.write(None, out),
                ),
                Some(Shaping::SLICE) => apart(
                    simd,
                    #[inline(always)]
                    || cell.write(Some(Shaping::SLICE), out),
                ),
                Some(shaping) => apart(
                    simd,
                    #[inline(always)]
                    || cell.write(Some(shaping), out),
                ),
            }
            top = bottom;
        }
    }
}

/// The part of a strip that lies between two lattice rows.
struct CellRows<'a, S: Simd> {
    simd: S,
    layer: &'a OctaveCursor<'a, S>,
    terms: &'a BlendTerms<S>,
    rows: Range<usize>,
    columns: Range<usize>,
}

impl<S: Simd> CellRows<'_, S> {
    #[inline(always)]
    fn write(&self, shaping: Option<Shaping>, out: &mut [&mut [f32]]) {
        let Range { start: top, end: bottom } = self.rows;
        for y in (top..bottom - 1).step_by(2) {
            self.write_rows(shaping, [self.layer.shares(y), self.layer.shares(y + 1)], &mut out[y..]);
        }
        if (bottom - top) % 2 == 1 {
            self.write_rows(shaping, [self.layer.shares(bottom - 1)], &mut out[bottom - 1..]);
        }
    }

    /// Writes the first `N` of `rows`, and fetches the next as many.
    #[inline(always)]
    fn write_rows<const N: usize>(&self, shaping: Option<Shaping>, shares: [[f32; 4]; N], rows: &mut [&mut [f32]]) {
        let (simd, terms, columns) = (self.simd, self.terms, self.columns.clone());
        let (rows, later) = rows.split_first_chunk_mut::<N>().expect("they are rows of the window");
        let count = (columns.len() / LANES).min(VECTORS);
        let outs = rows.each_mut().map(|row| &mut row[columns.start..].as_chunks_mut::<LANES>().0[..count]);
        let later: [_; N] = std::array::from_fn(|row| {
            later.get(row).map_or(outs[row].as_ptr().cast(), |row| row.as_ptr().wrapping_add(columns.start))
        });
        for (vector, &terms) in terms[..count].iter().enumerate() {
            for row in 0..N {
                prefetch_near(simd, later[row].wrapping_add(vector * LANES));
                noise(shaping, terms, shares[row]).store_array(&mut outs[row][vector]);
            }
        }
        if count * LANES < columns.len() {
            for (row, shares) in rows.iter_mut().zip(shares) {
                lanes::store(
                    noise(shaping, terms[count], shares),
                    &mut row[columns.start + count * LANES..columns.end],
                );
            }
        }
    }
}

#[inline(always)]
fn noise<S: Simd>(
    shaping: Option<Shaping>,
    [first, second, upper, lower]: [f32x16<S>; 4],
    [a, b, c, d]: [f32; 4],
) -> f32x16<S> {
    let Some(shaping) = shaping else { return first + second * b + (upper * c + lower * d) };
    let noise = first * a + second * b + (upper * c + lower * d);
    shape(shaping, if shaping.style == Style::Plain { noise } else { noise.abs() })
}
