//! One octave, evaluated row by row down a strip of the map.
//!
//! Between two lattice rows, noise is `height + slope * dy` of the row above, faded into the same
//! of the row below. Heights and slopes are blended along x once per lattice row, which leaves
//! four multiplications for each pixel.

use fearless_simd::{f32x16, prelude::*};

use super::axis::{LatticePositions, StripColumns, VECTORS};
use super::lanes::{LANES, PixelAxis};
use super::lattice::{LatticeRow, direction, row_hash};
use super::octave::Octave;
use super::params::{Basis, Fade};
use crate::simd::apart;

/// The noise along one lattice row, at one vector of columns.
#[derive(Clone, Copy)]
pub(super) struct Tangent<S: Simd> {
    pub height: f32x16<S>,
    pub slope: f32x16<S>,
}

type LatticeLine<S> = [Tangent<S>; VECTORS];

/// Where a row of pixels lies in the lattice.
pub(super) struct RowPosition {
    /// The lattice row at or above it.
    pub cell: f64,
    /// What the heights of the upper and lower line are multiplied by, and then their slopes.
    pub shares: [f32; 4],
}

impl RowPosition {
    /// For at least `height` rows from the start of `ruler`.
    #[inline(always)]
    pub fn list<S: Simd>(
        simd: S,
        octave: &Octave,
        fade: Fade,
        amplitude: f32,
        ruler: PixelAxis,
        height: usize,
    ) -> Vec<Self> {
        let mut rows = Vec::with_capacity(height + LANES);
        for top in (0..height).step_by(LANES) {
            let places = LatticePositions::new(simd, ruler.skip(top), octave.frequency[1], octave.shift[1], fade);
            let [a, b] = places.shares(amplitude);
            let [c, d] = places.levers([a, b]);
            rows.extend((0..LANES).map(|y| Self { cell: places.cells[y], shares: [a[y], b[y], c[y], d[y]] }));
        }
        rows
    }
}

pub(super) struct OctaveCursor<'a, S: Simd> {
    octave: &'a Octave,
    columns: StripColumns<S>,
    rows: Vec<RowPosition>,
    lines: [LatticeLine<S>; 2],
    /// Whether the first of `lines` is below the second. They take turns.
    swapped: bool,
    /// The lattice row that the upper line holds, or NaN.
    cell: f64,
}

impl<'a, S: Simd> OctaveCursor<'a, S> {
    /// For `height` rows from the start of `ruler`.
    #[inline(always)]
    pub fn new(simd: S, octave: &'a Octave, fade: Fade, amplitude: f32, ruler: PixelAxis, height: usize) -> Self {
        let rows = RowPosition::list(simd, octave, fade, amplitude, ruler, height);
        let zero = f32x16::splat(simd, 0.0);
        let lines = [[Tangent { height: zero, slope: zero }; VECTORS]; 2];
        Self { octave, columns: StripColumns::new(simd), rows, lines, swapped: false, cell: f64::NAN }
    }

    /// Moves to `vectors` vectors of pixels, from the start of `ruler`.
    #[inline(always)]
    pub fn start_strip(&mut self, simd: S, fade: Fade, ruler: PixelAxis, vectors: usize) {
        self.columns.locate(simd, self.octave, fade, ruler, vectors);
        self.cell = f64::NAN;
    }

    /// Brings in the lattice rows above and below row `y`.
    #[inline(always)]
    pub fn seek(&mut self, simd: S, basis: Basis, y: usize, points: &mut LatticeRow) {
        apart(
            simd,
            #[inline(always)]
            || {
                let cell = self.rows[y].cell;
                for row in u8::from(self.cell + 1.0 == cell)..2 {
                    self.advance(simd, basis, self.octave.fold(1, cell + f64::from(row)), points);
                }
                self.cell = cell;
            },
        );
    }

    /// Makes the lower line the upper one, and lattice row `row` the lower.
    #[inline(always)]
    fn advance(&mut self, simd: S, basis: Basis, row: f64, points: &mut LatticeRow) {
        let Self { octave, ref columns, .. } = *self;
        let line = &mut self.lines[usize::from(self.swapped)];
        self.swapped = !self.swapped;
        match (basis, &octave.corners[..]) {
            (Basis::Value, corners) => {
                points.values(simd, corners, columns.hashes(), row);
                for (vector, tangent) in line[..columns.vectors()].iter_mut().enumerate() {
                    let heights = columns.sides(simd, &points.heights, vector);
                    tangent.height = mix(heights, columns.weights[vector]);
                }
            }
            (Basis::Gradient, [corner]) if columns.shared => {
                points.directions(simd, corner, columns.hashes(), row);
                // A constant argument gives each case a loop of its own, free of branches.
                if columns.close {
                    spread(simd, columns, points, true, line);
                } else {
                    spread(simd, columns, points, false, line);
                }
            }
            // Points that no two pixels share need no table.
            (Basis::Gradient, [corner]) => {
                let row = row_hash(corner, row);
                let (left, right) = columns.hashes().split_at(columns.vectors());
                for ((left, right), vector) in left.iter().zip(right).zip(0..VECTORS) {
                    let (left, right) = (direction(simd, left, row), direction(simd, right, row));
                    line[vector] = Tangent::new(columns, vector, [left[0], right[0]], [left[1], right[1]]);
                }
            }
            (Basis::Gradient, corners) => {
                points.slice(simd, corners, columns.hashes(), row);
                for (vector, tangent) in line[..columns.vectors()].iter_mut().enumerate() {
                    let x_slopes = columns.sides(simd, &points.x_slopes, vector);
                    *tangent = Tangent::new(columns, vector, x_slopes, columns.sides(simd, &points.y_slopes, vector));
                    tangent.height += mix(columns.sides(simd, &points.heights, vector), columns.weights[vector]);
                }
            }
        }
    }

    /// The upper and the lower line.
    #[inline(always)]
    pub fn lines(&self) -> [&LatticeLine<S>; 2] {
        [&self.lines[usize::from(self.swapped)], &self.lines[usize::from(!self.swapped)]]
    }

    /// As [`RowPosition::shares`].
    #[inline(always)]
    pub fn shares(&self, y: usize) -> [f32; 4] {
        self.rows[y].shares
    }

    /// Whether row `y` is the first between its lines.
    #[inline(always)]
    pub fn starts_cell(&self, y: usize) -> bool {
        y == 0 || self.rows[y].cell != self.rows[y - 1].cell
    }

    /// The first row below `y` that lies between other lines.
    pub fn end_of_cell(&self, y: usize) -> usize {
        y + self.rows[y..].partition_point(|row| row.cell == self.rows[y].cell)
    }

    /// The lines around the current row, with the given shares.
    #[inline(always)]
    pub fn between(&self, simd: S, &[a, b, c, d]: &[f32; 4]) -> LinePair<'_, S> {
        LinePair {
            lines: self.lines(),
            heights: [f32x16::splat(simd, a), f32x16::splat(simd, b)],
            slopes: [f32x16::splat(simd, c), f32x16::splat(simd, d)],
        }
    }
}

/// Makes a line from slopes at points that its pixels share.
#[inline(always)]
fn spread<S: Simd>(simd: S, columns: &StripColumns<S>, points: &LatticeRow, close: bool, line: &mut LatticeLine<S>) {
    for (vector, tangent) in line[..columns.vectors()].iter_mut().enumerate() {
        let x_slopes = columns.gather(simd, &points.x_slopes, vector, close);
        *tangent = Tangent::new(columns, vector, x_slopes, columns.gather(simd, &points.y_slopes, vector, close));
    }
}

impl<S: Simd> Tangent<S> {
    /// From the slopes at the points to the left and right.
    #[inline(always)]
    pub fn new(columns: &StripColumns<S>, vector: usize, x_slopes: [f32x16<S>; 2], y_slopes: [f32x16<S>; 2]) -> Self {
        Self { height: mix(x_slopes, columns.levers[vector]), slope: mix(y_slopes, columns.weights[vector]) }
    }
}

/// The lines above and below a row of pixels, and what their heights and slopes are multiplied by.
pub(super) struct LinePair<'a, S: Simd> {
    lines: [&'a LatticeLine<S>; 2],
    heights: [f32x16<S>; 2],
    slopes: [f32x16<S>; 2],
}

impl<S: Simd> LinePair<'_, S> {
    #[inline(always)]
    pub fn noise(&self, basis: Basis, vector: usize) -> f32x16<S> {
        let (upper, lower) = (&self.lines[0][vector], &self.lines[1][vector]);
        let level = mix([upper.height, lower.height], self.heights);
        match basis {
            Basis::Value => level,
            Basis::Gradient => level + mix([upper.slope, lower.slope], self.slopes),
        }
    }
}

#[inline(always)]
pub(super) fn mix<S: Simd>(values: [f32x16<S>; 2], weights: [f32x16<S>; 2]) -> f32x16<S> {
    values[0] * weights[0] + values[1] * weights[1]
}
