//! The finer octaves of plain Perlin noise, whose lines would last only a few rows.
//!
//! They keep none. A few vectors of columns are followed down a tile of rows, with the two lines in registers.

use fearless_simd::{f32x16, prelude::*};

use super::axis::{PerColumn, StripColumns, VECTORS};
use super::lanes::{LANES, PixelAxis};
use super::lattice::{direction, row_hash};
use super::layer::{RowPosition, Tangent, mix};
use super::octave::Octave;
use super::params::Fade;
use crate::raster::Scratch;
use crate::simd::GROUP;

/// The rows of a tile.
pub(super) const ROWS: usize = 16;
/// The longest period, in pixels, at which this is faster than keeping lines.
const LONGEST: f64 = 12.0;

/// The sums so far of one row of a strip.
pub(super) type RowSums<S> = [f32x16<S>; VECTORS];

pub(super) struct FineOctave<'a, S: Simd> {
    octave: &'a Octave,
    columns: StripColumns<S>,
    /// The hashes of the lattice rows that any row of pixels lies next to, from the top.
    lines: Vec<u32>,
    /// For each row of pixels, the number of the line above it, and its shares of that and the next.
    rows: Vec<(usize, [f32; 4])>,
}

impl<'a, S: Simd> FineOctave<'a, S> {
    /// Whether an octave of gradient noise is one, on pixels `cell` metres wide. Narrower vectors have too few
    /// registers to hold the lines.
    #[inline(always)]
    pub fn suits(octave: &Octave, cell: f64) -> bool {
        StripColumns::<S>::IS_ONE_REGISTER && octave.corners.len() == 1 && octave.frequency[1] * cell * LONGEST >= 1.0
    }

    /// For `height` rows from the start of `ruler`.
    #[inline(always)]
    pub fn new(simd: S, octave: &'a Octave, fade: Fade, amplitude: f32, ruler: PixelAxis, height: usize) -> Self {
        let (mut lines, mut rows, mut last) = (Vec::with_capacity(2 * height), Vec::with_capacity(height), f64::NAN);
        for &RowPosition { cell, shares } in &RowPosition::list(simd, octave, fade, amplitude, ruler, height)[..height]
        {
            if cell != last {
                for line in u8::from(last + 1.0 == cell)..2 {
                    lines.push(row_hash(&octave.corners[0], octave.fold(1, cell + f64::from(line))));
                }
            }
            rows.push((lines.len() - 2, shares));
            last = cell;
        }
        Self { octave, columns: StripColumns::new(simd), lines, rows }
    }

    /// Moves to `vectors` vectors of pixels, from the start of `ruler`.
    #[inline(always)]
    pub fn start_strip(&mut self, simd: S, fade: Fade, ruler: PixelAxis, vectors: usize) {
        self.columns.locate(simd, self.octave, fade, ruler, vectors);
    }

    /// Adds the noise to the rows from `top` on.
    #[inline(always)]
    pub fn add(&self, simd: S, top: usize, sums: &mut [RowSums<S>], table: &mut Scratch) {
        let rows = &self.rows[top..self.rows.len().min(top + sums.len())];
        if self.columns.shared {
            self.add_shared(simd, rows, sums, table);
        } else {
            self.add_unshared(simd, rows, sums);
        }
    }

    /// Draws the tile's lattice points into `table`, and then follows a run of columns at a time.
    #[inline(always)]
    fn add_shared(&self, simd: S, rows: &[(usize, [f32; 4])], sums: &mut [RowSums<S>], table: &mut Scratch) {
        let (columns, hashes, first) = (&self.columns, self.columns.hashes(), rows[0].0);
        let (lines, stride) = (&self.lines[first..rows[rows.len() - 1].0 + 2], hashes.len() * LANES);
        *table = std::mem::take(table).reused(2 * stride * lines.len() + size_of::<PerColumn<u8>>());
        for (&line, slopes) in lines.iter().zip(table.chunks_exact_mut(2 * stride)) {
            let (xs, ys) = slopes.as_chunks_mut().0.split_at_mut(hashes.len());
            for (column, (x, y)) in hashes.iter().zip(xs.iter_mut().zip(ys)) {
                let [across, down] = direction(simd, column, line);
                (*x, *y) = (across.to_array(), down.to_array());
            }
        }
        let table = &table[..];
        for run in 0..columns.vectors().div_ceil(GROUP).min(VECTORS / GROUP) {
            let (mut above, mut row) = (first, 0);
            let mut upper = self.tangents(simd, table, stride, run);
            while row < rows.len() {
                let lower = self.tangents(simd, &table[2 * stride * (above + 1 - first)..], stride, run);
                while let Some((line, [a, b, c, d])) = rows.get(row)
                    && *line == above
                {
                    let mut run_sums = sums[row].as_chunks::<GROUP>().0[run];
                    for (sum, (upper, lower)) in run_sums.iter_mut().zip(upper.iter().zip(&lower)) {
                        *sum += (upper.height * *a + lower.height * *b) + (upper.slope * *c + lower.slope * *d);
                    }
                    sums[row].as_chunks_mut::<GROUP>().0[run] = run_sums;
                    row += 1;
                }
                (upper, above) = (lower, above + 1);
            }
        }
    }

    /// A line at one run of columns. `slopes` starts with its x slopes, and has its y slopes `stride` later.
    #[inline(always)]
    fn tangents(&self, simd: S, slopes: &[f32], stride: usize, run: usize) -> [Tangent<S>; GROUP] {
        let columns = &self.columns;
        let from = |start: usize| slopes[start..].first_chunk().expect("the table has room past its last line");
        let (xs, ys, zero) = (from(0), from(stride), f32x16::splat(simd, 0.0));
        let mut tangents = [Tangent { height: zero, slope: zero }; GROUP];
        for (tangent, vector) in tangents.iter_mut().zip(run * GROUP..) {
            let x_slopes = columns.gather(simd, xs, vector, columns.close);
            *tangent = Tangent::new(columns, vector, x_slopes, columns.gather(simd, ys, vector, columns.close));
        }
        tangents
    }

    /// Draws each pixel's own four corners.
    #[inline(always)]
    fn add_unshared(&self, simd: S, rows: &[(usize, [f32; 4])], sums: &mut [RowSums<S>]) {
        let (lefts, rights) = self.columns.hashes().split_at(self.columns.vectors());
        for ((&left, &right), vector) in lefts.iter().zip(rights).zip(0..VECTORS) {
            let (levers, weights) = (self.columns.levers[vector], self.columns.weights[vector]);
            for (sums, &(line, [a, b, c, d])) in sums.iter_mut().zip(rows) {
                let (upper, lower) = (self.lines[line], self.lines[line + 1]);
                let (nw, ne) = (direction(simd, &left, upper), direction(simd, &right, upper));
                let (sw, se) = (direction(simd, &left, lower), direction(simd, &right, lower));
                let level = mix([nw[0], ne[0]], levers) * a + mix([sw[0], se[0]], levers) * b;
                let noise = level + (mix([nw[1], ne[1]], weights) * c + mix([sw[1], se[1]], weights) * d);
                sums[vector] += noise;
            }
        }
    }
}
