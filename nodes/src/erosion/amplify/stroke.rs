//! The distance from cells to a reach, a tile of them at a time.

use super::row::HALO;
use super::stencil::inlined;
use fearless_simd::{f32x16, prelude::*};
use landloom_core::math::{self, ROUNDER};
use landloom_core::pyramid::BLOCK;

/// The columns and rows of a tile, which is one vector.
pub const TILE: [usize; 2] = [8, 2];

/// A reach taken as straight, in the cells of a block's arrays.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub start: [f32; 2],
    pub chord: [f32; 2],
    pub inverse_square: f32,
    /// Half of the bed's width at each end.
    pub widths: [f32; 2],
}

/// Where cells lie against a stroke.
pub struct StrokeOffsets<S: Simd> {
    /// 0 level with its start and 1 with its end.
    pub along: f32x16<S>,
    /// The same, held within those.
    pub share: f32x16<S>,
    /// The distance from the edge of its bed, and 0 within.
    pub beyond: f32x16<S>,
}

impl Stroke {
    #[inline(always)]
    pub fn new(start: [f32; 2], chord: [f32; 2], widths: [f32; 2]) -> Self {
        Self { start, chord, inverse_square: 1.0 / (chord[0] * chord[0] + chord[1] * chord[1] + 1e-9), widths }
    }

    /// Along an axis, the first of the block's tiles and the one past the last that hold cells within `margin` of its bed.
    #[inline(always)]
    pub fn tiles(&self, axis: usize, margin: f32) -> [u32; 2] {
        let radius = math::max(self.widths[0], self.widths[1]) + margin;
        let cell = inlined(
            #[inline(always)]
            |at: f32| (math::clamp(at + 1.0 - HALO as f32, 0.0, BLOCK as f32).floor() + ROUNDER).to_bits() & 0xff,
        );
        let first = cell(self.start[axis] + math::min(self.chord[axis], 0.0) - radius);
        let end = cell(self.start[axis] + math::max(self.chord[axis], 0.0) + radius);
        [first / TILE[axis] as u32, end.div_ceil(TILE[axis] as u32)]
    }

    /// The cells of one of the block's tiles.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, simd: S, column: usize, row: usize) -> StrokeOffsets<S> {
        const COLUMNS: [f32; 16] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        const ROWS: [f32; 16] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0];
        let x = f32x16::load_array(simd, COLUMNS) + (HALO + column * TILE[0]) as i32 as f32 - self.start[0];
        let y = f32x16::load_array(simd, ROWS) + (HALO + row * TILE[1]) as i32 as f32 - self.start[1];
        let along = (x * self.chord[0] + y * self.chord[1]) * self.inverse_square;
        let share = along.max(0.0).min(1.0);
        let (east, south) = (x - share * self.chord[0], y - share * self.chord[1]);
        let width = share * (self.widths[1] - self.widths[0]) + self.widths[0];
        StrokeOffsets { along, share, beyond: ((east * east + south * south).sqrt() - width).max(0.0) }
    }
}
