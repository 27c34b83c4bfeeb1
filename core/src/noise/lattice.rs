//! The random heights and slopes at the points of one lattice row.

use fearless_simd::{f32x16, prelude::*, u32x16};

use super::axis::{PerColumn, STRIP};
use super::lanes::LANES;
use super::octave::SliceCorner;
use crate::random::hash;

const SIGN: u32 = 1 << 31;
/// Takes the full range of an `i32` to -1..1.
const UNIT: f32 = 1.0 / SIGN as f32;

/// The plane that the noise touches at each point of a lattice row.
///
/// A slice of n-D gradient noise has this same form: blending the corners of the further
/// dimensions blends their slopes in x and y, and their other slopes add up to a height.
#[repr(align(64))]
pub(super) struct LatticeRow {
    pub heights: PerColumn<f32>,
    pub x_slopes: PerColumn<f32>,
    pub y_slopes: PerColumn<f32>,
}

impl LatticeRow {
    pub const ZERO: Self = Self { heights: [0.0; 2 * STRIP], x_slopes: [0.0; 2 * STRIP], y_slopes: [0.0; 2 * STRIP] };

    /// Sets the heights to those of value noise.
    #[inline(always)]
    pub fn values<S: Simd>(&mut self, simd: S, corners: &[SliceCorner], columns: &[[u32; LANES]], row: f64) {
        for (index, corner) in corners.iter().enumerate() {
            let row = row_hash(corner, row);
            for (column, heights) in columns.iter().zip(self.heights.as_chunks_mut().0) {
                let bits = stir(point_hash(simd, column, row));
                add(heights, signed(bits) * (UNIT * corner.weight), index);
            }
        }
    }

    /// Sets the slopes to a [`direction`] at each point.
    #[inline(always)]
    pub fn directions<S: Simd>(&mut self, simd: S, corner: &SliceCorner, columns: &[[u32; LANES]], row: f64) {
        let row = row_hash(corner, row);
        let slopes = self.x_slopes.as_chunks_mut().0.iter_mut().zip(self.y_slopes.as_chunks_mut().0);
        for (column, (x, y)) in columns.iter().zip(slopes) {
            let [across, down] = direction(simd, column, row);
            across.store_array(x);
            down.store_array(y);
        }
    }

    /// Sets heights and slopes to a slice through unit vectors in three or more dimensions.
    #[inline(always)]
    pub fn slice<S: Simd>(&mut self, simd: S, corners: &[SliceCorner], columns: &[[u32; LANES]], row: f64) {
        let heights = self.heights.as_chunks_mut().0;
        let x_slopes = self.x_slopes.as_chunks_mut().0;
        let y_slopes = self.y_slopes.as_chunks_mut().0;
        for (index, corner) in corners.iter().enumerate() {
            let row = row_hash(corner, row);
            for (vector, column) in columns.iter().enumerate() {
                let mut bits = point_hash(simd, column, row);
                let (x, y) = (bell(&mut bits), bell(&mut bits));
                let mut length = x * x + y * y;
                let mut height = f32x16::splat(simd, 0.0);
                for &offset in &corner.offsets {
                    let slope = bell(&mut bits);
                    length += slope * slope;
                    height += slope * offset;
                }
                let scale = f32x16::splat(simd, corner.weight) / length.sqrt();
                add(&mut heights[vector], height * scale, index);
                add(&mut x_slopes[vector], x * scale, index);
                add(&mut y_slopes[vector], y * scale, index);
            }
        }
    }
}

/// Unit vectors in the plane, over `DIRECTION_SCALES`, for some lattice points of one row.
#[inline(always)]
pub(super) fn direction<S: Simd>(simd: S, columns: &[u32; LANES], row: u32) -> [f32x16<S>; 2] {
    // An angle in a half turn, through minimax polynomials good to 6e-4. The top bit picks the half.
    let bits = point_hash(simd, columns, row);
    let turn = signed(bits + bits) * UNIT;
    let square = turn * turn;
    let cosine = (square - 1.000_769_2) * (square - 4.458_442_8);
    let sine = turn * ((square - 4.467_790_8) * (square - 4.467_790_8) + 1.891_281_7);
    [f32x16::from_bits(cosine.to_bits() ^ (bits & SIGN)), sine]
}

#[inline(always)]
pub(super) fn row_hash(corner: &SliceCorner, row: f64) -> u32 {
    hash(corner.key, row.to_bits()) as u32
}

/// Both hashes are already well mixed, so one multiplication makes the high bits random.
#[inline(always)]
fn point_hash<S: Simd>(simd: S, columns: &[u32; LANES], row: u32) -> u32x16<S> {
    (u32x16::load_array_ref(simd, columns) ^ row) * 0x9E37_79B1
}

#[inline(always)]
fn stir<S: Simd>(bits: u32x16<S>) -> u32x16<S> {
    (bits ^ (bits >> 15)) * 0x85EB_CA6B
}

#[inline(always)]
fn signed<S: Simd>(bits: u32x16<S>) -> f32x16<S> {
    bits.cast_signed().to_float()
}

/// The next of a series of bell-shaped numbers about zero, none of them zero itself. A vector
/// of them points in a nearly uniform direction.
#[inline(always)]
fn bell<S: Simd>(bits: &mut u32x16<S>) -> f32x16<S> {
    *bits = stir(*bits);
    let halves = (bits.cast_signed() >> 15) + ((*bits << 16).cast_signed() >> 15);
    (halves | 1).to_float()
}

/// Adds the `index`th term of a sum to `total`.
#[inline(always)]
fn add<S: Simd>(total: &mut [f32; LANES], term: f32x16<S>, index: usize) {
    let sum = if index == 0 { term } else { f32x16::load_array_ref(term.simd, total) + term };
    sum.store_array(total);
}
