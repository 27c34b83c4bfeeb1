//! One broad octave of plain Perlin noise, which takes little longer to work out than to write.
//!
//! Rows are made two at a time, so that each line is read half as often.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::axis::{STRIP, VECTORS};
use super::lanes::{self, LANES, PixelAxis};
use super::lattice::LatticeRow;
use super::layer::OctaveCursor;
use super::octave::Octave;
use super::params::{Basis, Fade};
use crate::simd::{apart, prefetch_one};
use crate::{Grid, Rect, ViewMut};

/// The shortest period, in pixels, at which this is faster than the general kernel.
pub(super) const NARROWEST: f64 = 8.0;

/// For each vector of columns: the noise on the upper line, and what a row's last three shares multiply.
type BlendTerms<S> = [[f32x16<S>; 4]; VECTORS];

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, octave: &Octave, fade: Fade, amplitude: f32, grid: &Grid, out: &mut ViewMut) {
    let (Rect { width, height, .. }, [across, down]) = (grid.rect, PixelAxis::of(grid));
    let mut layer = OctaveCursor::new(simd, octave, fade, amplitude, down, height);
    let (mut points, mut terms) = (LatticeRow::ZERO, [[f32x16::splat(simd, 0.0); 4]; VECTORS]);
    let out = out.all_rows();
    for left in (0..width).step_by(STRIP) {
        let columns = left..width.min(left + STRIP);
        layer.start_strip(simd, fade, across.skip(left), columns.len().div_ceil(LANES));
        let mut top = 0;
        while top < height {
            layer.seek(simd, Basis::Gradient, top, &mut points);
            let [uppers, lowers] = layer.lines();
            for (terms, (upper, lower)) in terms.iter_mut().zip(uppers.iter().zip(lowers)) {
                *terms = [upper.height * amplitude + 0.5, lower.height - upper.height, upper.slope, lower.slope];
            }
            let bottom = layer.end_of_cell(top).min(height);
            apart(
                simd,
                #[inline(always)]
                || {
                    for y in (top..bottom - 1).step_by(2) {
                        write(simd, &terms, [layer.shares(y), layer.shares(y + 1)], columns.clone(), &mut out[y..]);
                    }
                    if (bottom - top) % 2 == 1 {
                        write(simd, &terms, [layer.shares(bottom - 1)], columns.clone(), &mut out[bottom - 1..]);
                    }
                },
            );
            top = bottom;
        }
    }
}

/// Writes the first `N` of `rows`, and fetches the next as many.
#[inline(always)]
fn write<S: Simd, const N: usize>(
    simd: S,
    terms: &BlendTerms<S>,
    shares: [[f32; 4]; N],
    columns: Range<usize>,
    rows: &mut [&mut [f32]],
) {
    let (rows, later) = rows.split_first_chunk_mut::<N>().expect("they are rows of the window");
    let count = (columns.len() / LANES).min(VECTORS);
    let outs = rows.each_mut().map(|row| &mut row[columns.start..].as_chunks_mut::<LANES>().0[..count]);
    let later: [_; N] = std::array::from_fn(|row| {
        later.get(row).map_or(outs[row].as_ptr().cast(), |row| row[columns.start..].as_ptr())
    });
    for (vector, &terms) in terms[..count].iter().enumerate() {
        for row in 0..N {
            prefetch_one(simd, later[row].wrapping_add(vector * LANES));
            noise(terms, shares[row]).store_array(&mut outs[row][vector]);
        }
    }
    if count * LANES < columns.len() {
        for (row, shares) in rows.iter_mut().zip(shares) {
            lanes::store(noise(terms[count], shares), &mut row[columns.start + count * LANES..columns.end]);
        }
    }
}

#[inline(always)]
fn noise<S: Simd>([base, rise, upper, lower]: [f32x16<S>; 4], [_, b, c, d]: [f32; 4]) -> f32x16<S> {
    base + rise * b + (upper * c + lower * d)
}
