//! Passes over one row of a block. A level's relief is made row by row, so that its many steps share the nearest cache.

use super::lattice::TurnedLattice;
use super::pattern::PatternLattice;
use super::site::{BlockSite, PatternSeed};
use fearless_simd::{f32x16, prelude::*};
use landloom_core::math;
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::LANES;
use std::ops::{Deref, DerefMut};

/// The cells around a block in its working arrays, from whose corner its patterns are counted.
pub const HALO: usize = 8;
/// The cells that are passed over together if none of them needs a costly step.
const RUN: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct CellRow([f32; BLOCK]);

impl CellRow {
    pub const ZERO: Self = Self([0.0; BLOCK]);

    /// Sets each column, from a closure that must be `#[inline(always)]`.
    #[inline(always)]
    pub fn set(&mut self, value: impl Fn(usize) -> f32) {
        for column in 0..BLOCK {
            self.0[column] = value(column);
        }
    }

    /// The same for the columns of `runs`. The others become 0.
    #[inline(always)]
    pub fn set_runs(&mut self, runs: RowRuns, value: impl Fn(usize) -> f32) {
        *self = Self::ZERO;
        let mut left = runs.0;
        while left != 0 {
            let first = left.trailing_zeros() as usize % (BLOCK / RUN) * RUN;
            for step in 0..RUN {
                self.0[first + step] = value(first + step);
            }
            left &= left - 1;
        }
    }
}

impl Deref for CellRow {
    type Target = [f32; BLOCK];

    #[inline(always)]
    fn deref(&self) -> &[f32; BLOCK] {
        &self.0
    }
}

impl DerefMut for CellRow {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32; BLOCK] {
        &mut self.0
    }
}

/// Some of a row's runs, as a bit for each.
#[derive(Clone, Copy)]
pub struct RowRuns(u32);

impl RowRuns {
    /// Those with a column whose value is above `least`.
    #[inline(always)]
    pub fn above<S: Simd>(simd: S, values: &CellRow, least: f32) -> Self {
        let mut runs = 0;
        for (vector, values) in values.as_chunks::<LANES>().0.iter().enumerate() {
            let is_above = f32x16::load_array_ref(simd, values).simd_gt(least).any_true();
            runs |= u32::from(is_above) << (vector * LANES / RUN);
        }
        Self(runs)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// Where a cell of the block lies among its patterns.
#[inline(always)]
pub fn pattern_place(column: usize, row: usize) -> [u32; 2] {
    [(HALO + column) as u32, (HALO + row) as u32]
}

/// Noise of a long period, worked out on every fourth row and interpolated between.
pub struct SlowNoise<L> {
    lattice: PatternLattice<L>,
    stride: usize,
    /// How far the block's first row lies below one that is worked out.
    phase: usize,
    /// Two such rows, and the place of the upper among the patterns.
    known: [CellRow; 2],
    upper: Option<usize>,
}

impl<L: TurnedLattice> SlowNoise<L> {
    pub fn new(site: &BlockSite, pattern: PatternSeed, period: f64) -> Self {
        let place = site.place(HALO);
        // Those rows are fixed to the world, and closer if they would not otherwise repeat with the map.
        let stride = if place.map[1].is_some_and(|rows| rows % 4 != 0) { 2 } else { 4 };
        let phase = place.corner[1].rem_euclid(stride as i64) as usize;
        let lattice = PatternLattice::turned(site.seed(pattern), place, period);
        Self { lattice, stride, phase, known: [CellRow::ZERO; 2], upper: None }
    }

    /// It is quickest for one row after another.
    #[inline(always)]
    pub fn read(&mut self, row: usize, out: &mut CellRow) {
        let (lattice, stride) = (self.lattice, self.stride);
        let step = (row + self.phase) & (stride - 1);
        let upper = HALO + row - step;
        if self.upper != Some(upper) {
            let first = if self.upper == Some(upper - stride) { upper + stride } else { upper };
            for row in (first..=upper + stride).step_by(stride) {
                self.known[0] = self.known[1];
                self.known[1].set(
                    #[inline(always)]
                    |column| lattice.smooth([(HALO + column) as u32, row as u32]),
                );
            }
            self.upper = Some(upper);
        }
        let ([above, below], share) = (&self.known, step as f32 / stride as f32);
        out.set(
            #[inline(always)]
            |column| math::lerp(above[column], below[column], share),
        );
    }
}
