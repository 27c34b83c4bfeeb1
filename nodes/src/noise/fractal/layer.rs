//! One octave on its way down a strip of the map.
//!
//! Between two lattice rows, noise is `height + slope * dy` of the row above, faded into the same
//! of the row below. Heights and slopes are blended along x once per lattice row, which leaves
//! four multiplications for each pixel.

use fearless_simd::{f32x16, prelude::*};

use super::Basis;
use super::axis::{Columns, Places, VECTORS};
use super::lattice::{Points, direction, row_hash};
use super::octave::Octave;

/// One row of a strip.
type Row<S> = [f32x16<S>; VECTORS];

/// The noise along one lattice row, for each column of pixels.
struct Line<S: Simd> {
    heights: Row<S>,
    slopes: Row<S>,
}

pub(super) struct Layer<S: Simd> {
    pub columns: Columns<S>,
    lines: [Line<S>; 2],
    /// Which of `lines` is above the current row. They take turns.
    upper: usize,
    /// The lattice row that the upper line holds.
    cell: Option<f64>,
}

impl<S: Simd> Layer<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zeros = [f32x16::splat(simd, 0.0); VECTORS];
        let line = || Line { heights: zeros, slopes: zeros };
        Self { columns: Columns::new(simd), lines: [line(), line()], upper: 0, cell: None }
    }

    /// Forgets the lines, whose columns are about to change.
    pub fn restart(&mut self) {
        self.cell = None;
    }

    /// Brings in the lattice rows `cell` and `cell + 1`, unless they are already here.
    #[inline(always)]
    pub fn seek(&mut self, simd: S, basis: Basis, octave: &Octave, cell: f64, points: &mut Points) {
        if self.cell == Some(cell) {
            return;
        }
        let kept = u8::from(self.cell.is_some_and(|upper| upper + 1.0 == cell));
        for row in kept..2 {
            let row = cell + f64::from(row);
            simd.vectorize(
                #[inline(always)]
                || self.advance(simd, basis, octave, row, points),
            );
        }
        self.cell = Some(cell);
    }

    /// Makes the lower line the upper one, and lattice row `row` the lower.
    #[inline(always)]
    fn advance(&mut self, simd: S, basis: Basis, octave: &Octave, row: f64, points: &mut Points) {
        let columns = &self.columns;
        let line = &mut self.lines[self.upper];
        self.upper ^= 1;
        match (basis, &octave.corners[..]) {
            (Basis::Value, corners) => {
                points.values(simd, corners, columns.hashes(), row);
                for vector in 0..columns.vectors() {
                    let heights = columns.sides(simd, &points.heights, vector);
                    line.heights[vector] = mix(heights, columns.weights[vector]);
                }
            }
            (Basis::Gradient, [corner]) if columns.shared => {
                points.directions(simd, corner, columns.hashes(), row);
                let (xs, ys) = (&points.x_slopes, &points.y_slopes);
                for vector in 0..columns.vectors() {
                    let x_slopes = [columns.gather(simd, xs, vector, 0), columns.gather(simd, xs, vector, 1)];
                    let y_slopes = [columns.gather(simd, ys, vector, 0), columns.gather(simd, ys, vector, 1)];
                    line.tilt(columns, vector, x_slopes, y_slopes);
                }
            }
            // Points that no two pixels share need no table.
            (Basis::Gradient, [corner]) => {
                let row = row_hash(corner, row);
                let (left, right) = columns.hashes().split_at(columns.vectors());
                for ((left, right), vector) in left.iter().zip(right).zip(0..VECTORS) {
                    let (left, right) = (direction(simd, left, row), direction(simd, right, row));
                    line.tilt(columns, vector, [left[0], right[0]], [left[1], right[1]]);
                }
            }
            (Basis::Gradient, corners) => {
                points.slice(simd, corners, columns.hashes(), row);
                for vector in 0..columns.vectors() {
                    let x_slopes = columns.sides(simd, &points.x_slopes, vector);
                    line.tilt(columns, vector, x_slopes, columns.sides(simd, &points.y_slopes, vector));
                    line.heights[vector] += mix(columns.sides(simd, &points.heights, vector), columns.weights[vector]);
                }
            }
        }
    }

    #[inline(always)]
    pub fn lines(&self) -> Lines<'_, S> {
        Lines { upper: &self.lines[self.upper], lower: &self.lines[self.upper ^ 1] }
    }
}

/// The lines above and below some rows of pixels.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a, S: Simd> {
    upper: &'a Line<S>,
    lower: &'a Line<S>,
}

impl<S: Simd> Lines<'_, S> {
    /// Both lines at one vector of columns.
    #[inline(always)]
    pub fn span(self, vector: usize) -> Span<S> {
        let Self { upper, lower } = self;
        Span {
            heights: [upper.heights[vector], lower.heights[vector]],
            slopes: [upper.slopes[vector], lower.slopes[vector]],
        }
    }
}

impl<S: Simd> Line<S> {
    /// Sets one vector of the line from the slopes at the points to its left and right.
    #[inline(always)]
    fn tilt(&mut self, columns: &Columns<S>, vector: usize, x_slopes: [f32x16<S>; 2], y_slopes: [f32x16<S>; 2]) {
        let (offset, weight) = (columns.offsets[vector], columns.weights[vector]);
        self.heights[vector] = mix([x_slopes[0] * offset, x_slopes[1] * (offset - 1.0)], weight);
        self.slopes[vector] = mix(y_slopes, weight);
    }
}

/// What the upper and lower lines are multiplied by, in each row of a band.
pub(super) struct Shares<S: Simd> {
    heights: [f32x16<S>; 2],
    slopes: [f32x16<S>; 2],
}

impl<S: Simd> Shares<S> {
    #[inline(always)]
    pub fn new(rows: &Places<S>, amplitude: f32) -> Self {
        let heights = [(-rows.weights + 1.0) * amplitude, rows.weights * amplitude];
        Self { heights, slopes: [heights[0] * rows.offsets, heights[1] * (rows.offsets - 1.0)] }
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> Span<S> {
        let simd = self.heights[0].simd;
        let ([a, b], [c, d]) = (&self.heights, &self.slopes);
        Span {
            heights: [f32x16::splat(simd, a[y]), f32x16::splat(simd, b[y])],
            slopes: [f32x16::splat(simd, c[y]), f32x16::splat(simd, d[y])],
        }
    }
}

/// A number for the heights and slopes of the upper and lower line: their values, or their shares.
#[derive(Clone, Copy)]
pub(super) struct Span<S: Simd> {
    heights: [f32x16<S>; 2],
    slopes: [f32x16<S>; 2],
}

impl<S: Simd> Span<S> {
    /// The noise between the lines.
    #[inline(always)]
    pub fn blend(self, basis: Basis, shares: Self) -> f32x16<S> {
        let level = self.heights[0] * shares.heights[0] + self.heights[1] * shares.heights[1];
        match basis {
            Basis::Value => level,
            Basis::Gradient => level + (self.slopes[0] * shares.slopes[0] + self.slopes[1] * shares.slopes[1]),
        }
    }
}

#[inline(always)]
fn mix<S: Simd>([left, right]: [f32x16<S>; 2], weight: f32x16<S>) -> f32x16<S> {
    left + (right - left) * weight
}
