//! The distance from cells to a reach, eight cells at a time.

use super::channel::{ChannelReach, HALF_WIDTH};
use fearless_simd::{f32x8, prelude::*};
use landloom_core::{Rect, math};
use std::ops::Range;

/// A reach taken as straight, in the cells of some array.
pub struct Stroke {
    start: [f32; 2],
    chord: [f32; 2],
    inverse_square: f32,
    /// Half of the bed's width at each end.
    pub widths: [f32; 2],
}

/// Where cells lie against a stroke.
pub struct StrokeOffsets<S: Simd> {
    /// 0 level with its start and 1 with its end.
    pub along: f32x8<S>,
    /// The same, held within those.
    pub share: f32x8<S>,
    /// The distance from the edge of its bed, and 0 within.
    pub beyond: f32x8<S>,
}

impl Stroke {
    /// `array` is where the array lies on the reach's level, whose cells are `cell` metres.
    #[inline(always)]
    pub fn new(reach: &ChannelReach, array: Rect, cell: f32) -> Self {
        let [x, y] = reach.ends[0];
        let widths = [reach.catchment[0] * (HALF_WIDTH / cell), reach.catchment[1] * (HALF_WIDTH / cell)];
        Self::between([(x - array.x as f64 - 0.5) as f32, (y - array.y as f64 - 0.5) as f32], reach.chord(), widths)
    }

    #[inline(always)]
    pub fn between(start: [f32; 2], chord: [f32; 2], widths: [f32; 2]) -> Self {
        Self { start, chord, inverse_square: 1.0 / (chord[0] * chord[0] + chord[1] * chord[1] + 1e-9), widths }
    }

    /// The columns and rows, out of `within`, that hold every cell nearer to its bed than `margin`.
    #[inline(always)]
    pub fn cells(&self, margin: f32, within: Range<usize>) -> (Range<usize>, Range<usize>) {
        let radius = math::max(self.widths[0], self.widths[1]) + margin;
        let (low, high) = (within.start as f32, within.end as f32);
        let first = |axis: usize| {
            math::clamp(self.start[axis] + math::min(self.chord[axis], 0.0) - radius + 1.0, low, high) as usize
        };
        let end = |axis: usize| {
            math::clamp(self.start[axis] + math::max(self.chord[axis], 0.0) + radius + 1.0, low, high) as usize
        };
        (first(0)..end(0), first(1)..end(1))
    }

    /// Eight cells of a row, from column `left` on.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, simd: S, left: usize, row: usize) -> StrokeOffsets<S> {
        let x = f32x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + left as i32 as f32 - self.start[0];
        let y = f32x8::splat(simd, row as i32 as f32 - self.start[1]);
        let along = (x * self.chord[0] + y * self.chord[1]) * self.inverse_square;
        let share = along.max(0.0).min(1.0);
        let (east, south) = (x - share * self.chord[0], y - share * self.chord[1]);
        let width = share * (self.widths[1] - self.widths[0]) + self.widths[0];
        StrokeOffsets { along, share, beyond: ((east * east + south * south).sqrt() - width).max(0.0) }
    }
}

/// Raises eight values to at least `least`.
#[inline(always)]
pub fn raise<S: Simd>(least: f32x8<S>, values: &mut [f32]) {
    // Adding zero makes the two zeros one, whichever an instruction set's `max` prefers.
    values.copy_from_slice(&(f32x8::from_slice(least.simd, values).max(least) + 0.0).to_array());
}
