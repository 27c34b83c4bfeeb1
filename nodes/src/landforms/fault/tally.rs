//! Sums of fault movements along a row. They are integers, so no order of adding changes them.

use fearless_simd::{f64x8, prelude::*};

use landloom_core::random::Stream;
use landloom_core::{Rect, ViewMut};

/// The integer for a movement of 1. Sums wrap at 65,536 movements, which is over a hundred
/// standard deviations at the largest count.
pub(super) const UNIT: i32 = 1 << 15;

/// A movement uniform in -1..1.
pub(super) fn random_amount(random: &mut Stream) -> i32 {
    random.below(2 * UNIT as usize + 1) as i32 - UNIT
}

/// Turns a sum of `count` movements into a value, with three standard deviations filling 0..1.
#[derive(Clone, Copy)]
pub(super) struct SumScale(f32);

impl SumScale {
    pub fn new(count: u32) -> Self {
        let deviation = (f64::from(count.max(1)) / 3.0).sqrt() * f64::from(UNIT);
        Self((1.0 / (6.0 * deviation)) as f32)
    }

    #[inline(always)]
    pub fn value(self, sum: i32) -> f32 {
        0.5 + sum as f32 * self.0
    }
}

/// The rows that are tallied together, one in each lane of a vector.
pub(super) const ROWS: usize = 8;
/// Edges whose places are worked out before any is used, so that no step waits for its address.
const BATCH: usize = 32;

/// Adding this rounds to a whole number and leaves it in the low bits. Most instruction sets have
/// no vector cast from f64.
const ROUND: f64 = (3u64 << 51) as f64;

/// A run of columns, counted from the map's left edge.
#[derive(Clone, Copy)]
pub(super) struct ColumnRun {
    pub first: f64,
    pub end: f64,
}

impl ColumnRun {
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
}

/// Where a batch's edges cross each row, with no vector across two cache lines.
#[repr(align(64))]
struct AlignedPlaces<const EDGES: usize>([[[u64; ROWS]; EDGES]; BATCH]);

/// The changes in the sum from each column to the next, in [`ROWS`] rows.
pub(super) struct DifferenceRows {
    pub columns: ColumnRun,
    /// One longer than the rows: the last place takes steps that fall beyond them.
    steps: Vec<[i32; ROWS]>,
}

impl DifferenceRows {
    pub fn new(first: i64, width: usize) -> Self {
        Self { columns: ColumnRun::new(first, width), steps: vec![[0; ROWS]; width + 1] }
    }

    /// Adds a step for each of an item's edges, given as where it crosses each row, in columns,
    /// and the change in the sum to its right.
    #[inline(always)]
    pub fn add<S: Simd, T, const EDGES: usize>(
        &mut self,
        items: &[T],
        mut edges: impl FnMut(&T) -> [(f64x8<S>, i32); EDGES],
    ) {
        let (ColumnRun { first, end }, tally) = (self.columns, self.steps.as_mut_slice());
        let mut places = AlignedPlaces([[[0; ROWS]; EDGES]; BATCH]);
        let mut steps = [[0; EDGES]; BATCH];
        for items in items.chunks(BATCH) {
            for (item, (places, steps)) in items.iter().zip(places.0.iter_mut().zip(&mut steps)) {
                for (edge, (x, step)) in edges(item).into_iter().enumerate() {
                    places[edge] = ((x.max(first).min(end) + ROUND).to_bits() - (first + ROUND).to_bits()).to_array();
                    steps[edge] = step;
                }
            }
            for (places, &step) in places.0[..items.len()].as_flattened().iter().zip(steps.as_flattened()) {
                for (row, &place) in places.iter().enumerate() {
                    let slot = &mut tally[place as usize][row];
                    *slot = slot.wrapping_add(step);
                }
            }
        }
    }

    /// Writes the values of `rect`, a part of `out`, from the sums `left` of it, and empties the tally.
    #[inline(always)]
    pub fn drain(&mut self, mut left: [i32; ROWS], scale: SumScale, rect: Rect, out: &mut ViewMut) {
        let (skip, top) = ((rect.x - out.rect().x) as usize, (rect.y - out.rect().y) as usize);
        let mut values = [[0.0; ROWS]; BATCH];
        for (start, steps) in (skip..).step_by(BATCH).zip(self.steps[..rect.width].chunks_mut(BATCH)) {
            for (values, steps) in values.iter_mut().zip(steps.iter_mut()) {
                for row in 0..ROWS {
                    left[row] = left[row].wrapping_add(steps[row]);
                    values[row] = scale.value(left[row]);
                }
                *steps = [0; ROWS];
            }
            for row in 0..rect.height.min(ROWS) {
                for (out, values) in out.row(top + row)[start..][..steps.len()].iter_mut().zip(&values) {
                    *out = values[row];
                }
            }
        }
    }
}
