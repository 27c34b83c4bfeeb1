//! Sums of fault movements along a row. They are integers, so no order of adding changes them.

use fearless_simd::prelude::*;

use crate::random::Stream;

/// The integer for a movement of 1. Sums wrap at 65,536 movements, which is over a hundred
/// standard deviations at the largest count.
pub(super) const UNIT: i32 = 1 << 15;

/// A movement uniform in -1..1.
pub(super) fn random_amount(random: &mut Stream) -> i32 {
    random.below(2 * UNIT as usize + 1) as i32 - UNIT
}

/// Turns a sum of `count` movements into a value, with three standard deviations filling 0..1.
#[derive(Clone, Copy)]
pub(super) struct Scale(f32);

impl Scale {
    pub fn new(count: u32) -> Self {
        let deviation = (f64::from(count.max(1)) / 3.0).sqrt() * f64::from(UNIT);
        Self((1.0 / (6.0 * deviation)) as f32)
    }

    #[inline(always)]
    pub fn value(self, sum: i32) -> f32 {
        0.5 + sum as f32 * self.0
    }
}

/// Lists that are read a vector at a time are padded to a multiple of this.
pub(super) const MOST_LANES: usize = 8;

/// A padded list, a vector at a time.
#[inline(always)]
pub(super) fn vectors<S: Simd>(simd: S, list: &[f64]) -> impl Iterator<Item = S::f64s> {
    list.chunks_exact(S::f64s::LEN).map(
        #[inline(always)]
        move |lanes| S::f64s::from_slice(simd, lanes),
    )
}

/// Adding this rounds to a whole number and leaves it in the low bits. Most instruction sets have
/// no vector cast from f64.
const ROUND: f64 = (3u64 << 51) as f64;

/// A run of columns, counted from the map's left edge.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub first: f64,
    pub end: f64,
}

impl Columns {
    pub fn new(first: i64, count: usize) -> Self {
        Self { first: first as f64, end: first as f64 + count as f64 }
    }

    /// The place in this run of the first pixel whose centre is right of `x`; the run's length
    /// when there is none.
    #[inline(always)]
    pub fn after(self, x: f64) -> usize {
        let rounded = x.max(self.first).min(self.end) + ROUND;
        (rounded.to_bits() - (self.first + ROUND).to_bits()) as usize
    }

    /// [`Self::after`] for each lane.
    #[inline(always)]
    pub fn store_after<S: Simd>(self, x: S::f64s, places: &mut [u64]) {
        let rounded = x.max(self.first).min(self.end) + ROUND;
        (rounded.to_bits() - (self.first + ROUND).to_bits()).store_slice(places);
    }
}

/// The changes in the sum from each column of a row to the next.
pub(super) struct Tally {
    /// One longer than the row: the last place takes steps that fall beyond it.
    steps: Vec<i32>,
}

impl Tally {
    pub fn new(width: usize) -> Self {
        Self { steps: vec![0; width + 1] }
    }

    /// Moves everything from each of `places` rightwards by its step times `sign`.
    #[inline(always)]
    pub fn add(&mut self, places: &[u64], steps: &[i32], sign: i32) {
        let row = self.steps.as_mut_slice();
        for (&place, &step) in places.iter().zip(steps) {
            let slot = &mut row[place as usize];
            *slot = slot.wrapping_add(step * sign);
        }
    }

    /// Writes the row's values, starting from the sum `left` of it, and empties the tally.
    #[inline(always)]
    pub fn drain(&mut self, left: i32, scale: Scale, row: &mut [f32]) {
        let mut sum = left;
        for step in &mut self.steps {
            sum = sum.wrapping_add(*step);
            *step = sum;
        }
        for (value, &sum) in row.iter_mut().zip(&self.steps) {
            *value = scale.value(sum);
        }
        self.steps.fill(0);
    }
}
