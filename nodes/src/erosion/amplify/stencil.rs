//! Square working arrays of a fixed size, and vectorised passes over them.
//!
//! A pass runs over the whole array as one row, so cells near the edge get meaningless values. Each
//! pass spoils as many more cells as its stencil reaches, and callers leave a halo for that.

use landloom_core::math::{self, ROUNDER};
use landloom_core::raster::Scratch;
use landloom_core::simd::{Level, dispatch};
use std::cell::RefCell;

/// The furthest that a pass may read from its cell, in rows.
const GUARD_ROWS: usize = 4;
/// Arrays that a thread keeps for its next block.
const MOST_SPARE: usize = 32;

thread_local! {
    static SPARE: RefCell<Vec<Scratch>> = const { RefCell::new(Vec::new()) };
}

/// The eight neighbours, clockwise from the east.
pub const COMPASS: [(isize, isize); 8] = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

/// `SIDE` by `SIDE` values, row by row.
pub struct WorkArray<const SIDE: usize>(Scratch);

/// `ROWS` rows of an array, as a pass reads them. Their length is a constant, which lets the compiler drop bounds checks.
#[derive(Clone, Copy)]
pub struct Stencil<'a, const SIDE: usize, const ROWS: usize = SIDE>(&'a [f32]);

impl<const SIDE: usize> WorkArray<SIDE> {
    const GUARD: usize = GUARD_ROWS * SIDE;
    const CELLS: usize = SIDE * SIDE;
    const LENGTH: usize = Stencil::<SIDE>::LENGTH;

    /// With whatever an earlier array left in it.
    pub fn unset() -> Self {
        Self(SPARE.with_borrow_mut(Vec::pop).unwrap_or_default().reused(Self::LENGTH))
    }

    pub fn filled(value: f32) -> Self {
        let mut array = Self::unset();
        array.0.fill(value);
        array
    }

    /// One value for each cell, from a closure that must be `#[inline(always)]` and `move`.
    pub fn from_fn(simd: Level, value: impl Fn(usize) -> f32 + Copy) -> Self {
        Self::from_fn_within::<0>(simd, value)
    }

    /// The same, leaving `HALO` rows unset at the top and the bottom.
    pub fn from_fn_within<const HALO: usize>(simd: Level, value: impl Fn(usize) -> f32 + Copy) -> Self {
        let [array] = Self::from_fns_within::<HALO, 1>(
            simd,
            #[inline(always)]
            move |cell| [value(cell)],
        );
        array
    }

    /// Several arrays from one pass.
    pub fn from_fns<const N: usize>(simd: Level, values: impl Fn(usize) -> [f32; N] + Copy) -> [Self; N] {
        Self::from_fns_within::<0, N>(simd, values)
    }

    #[inline(never)]
    fn from_fns_within<const HALO: usize, const N: usize>(
        simd: Level,
        values: impl Fn(usize) -> [f32; N] + Copy,
    ) -> [Self; N] {
        let mut arrays = [(); N].map(|()| Self::unset());
        let outs = arrays.each_mut().map(|array| array.cells_mut());
        dispatch!(simd, _ => {
            let (mut outs, values) = (outs, values);
            for out in &mut outs {
                *out = &mut std::mem::take(out)[..Self::CELLS];
            }
            // All that is left of this call is the check of each stencil's length. The compiler does not lift those
            // out of a long loop by itself, and they would keep it scalar.
            values(HALO * SIDE);
            for cell in HALO * SIDE..Self::CELLS - HALO * SIDE {
                let values = values(cell);
                for n in 0..N {
                    outs[n][cell] = values[n];
                }
            }
        });
        arrays
    }

    pub fn stencil(&self) -> Stencil<'_, SIDE> {
        Stencil(&self.0)
    }

    /// One row as a stencil, whose cell 0 is at this column.
    #[inline(always)]
    pub fn stencil_at(&self, column: usize, row: usize) -> Stencil<'_, SIDE, 1> {
        Stencil(&self.0[row * SIDE + column..][..Stencil::<SIDE, 1>::LENGTH])
    }

    /// The middle of it.
    pub fn cropped<const INNER: usize>(&self) -> WorkArray<INNER> {
        let (mut inner, halo) = (WorkArray::unset(), (SIDE - INNER) / 2);
        (0..INNER).for_each(|row| inner.row_mut(row).copy_from_slice(&self.row(halo + row)[halo..][..INNER]));
        inner
    }

    #[inline(always)]
    pub fn cells(&self) -> &[f32] {
        &self.0[Self::GUARD..][..Self::CELLS]
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [f32] {
        &mut self.0[Self::GUARD..][..Self::CELLS]
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.0[Self::GUARD + y * SIDE..][..SIDE]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [f32] {
        &mut self.0[Self::GUARD + y * SIDE..][..SIDE]
    }

    /// Blurred by the 3 x 3 binomial filter.
    pub fn blurred(&self, simd: Level) -> Self {
        let values = self.stencil();
        Self::from_fn(
            simd,
            #[inline(always)]
            move |cell| values.blur(cell),
        )
    }
}

impl<const SIDE: usize> Drop for WorkArray<SIDE> {
    fn drop(&mut self) {
        let values = std::mem::take(&mut self.0);
        SPARE.with_borrow_mut(|spare| spare.extend((spare.len() < MOST_SPARE).then_some(values)));
    }
}

impl<const SIDE: usize, const ROWS: usize> Stencil<'_, SIDE, ROWS> {
    const LENGTH: usize = (ROWS + 2 * GUARD_ROWS) * SIDE;

    #[inline(always)]
    pub fn at(self, cell: usize) -> f32 {
        self.near(cell, 0, 0)
    }

    /// The value `east` and `south` of a cell.
    #[inline(always)]
    pub fn near(self, cell: usize, east: isize, south: isize) -> f32 {
        let offset = WorkArray::<SIDE>::GUARD.wrapping_add_signed(south * SIDE as isize + east);
        self.0[..Self::LENGTH][cell + offset]
    }

    /// The 3 x 3 binomial mean, which leaves level ground exactly level.
    #[inline(always)]
    pub fn blur(self, cell: usize) -> f32 {
        self.at(cell) + self.excess_around(cell)
    }

    /// How far the binomial mean lies above the cell: a quarter of the Laplacian.
    #[inline(always)]
    pub fn excess_around(self, cell: usize) -> f32 {
        let centre = self.at(cell);
        let sides = (self.near(cell, 1, 0) + self.near(cell, -1, 0)) + (self.near(cell, 0, 1) + self.near(cell, 0, -1));
        let corners =
            (self.near(cell, 1, 1) + self.near(cell, -1, -1)) + (self.near(cell, -1, 1) + self.near(cell, 1, -1));
        (sides - 4.0 * centre) * 0.125 + (corners - 4.0 * centre) * 0.0625
    }

    /// The rise over one cell to the east and to the south, by Scharr's weights, which favour no direction.
    #[inline(always)]
    pub fn gradient(self, cell: usize) -> [f32; 2] {
        let falling = self.near(cell, 1, 1) - self.near(cell, -1, -1);
        let rising = self.near(cell, 1, -1) - self.near(cell, -1, 1);
        [
            (self.near(cell, 1, 0) - self.near(cell, -1, 0)) * 0.3125 + (falling + rising) * 0.09375,
            (self.near(cell, 0, 1) - self.near(cell, 0, -1)) * 0.3125 + (falling - rising) * 0.09375,
        ]
    }
}

/// A cell's column and row. A multiplication vectorises where a division would not.
#[inline(always)]
pub fn column_and_row<const SIDE: usize>(cell: usize) -> [u32; 2] {
    let row = ((cell as u32 as i32 as f32 + 0.5) * (1.0 / SIDE as f32) - 0.5 + ROUNDER).to_bits() & 0xffff;
    [(cell as u32).wrapping_sub(row.wrapping_mul(SIDE as u32)), row]
}

#[inline(always)]
pub fn length([x, y]: [f32; 2]) -> f32 {
    (x * x + y * y).sqrt()
}

/// Rises smoothly from 0 at `low` to 1 at `high`. With constant edges it needs no division.
#[inline(always)]
pub fn ramp(low: f32, high: f32, value: f32) -> f32 {
    let t = math::saturate((value - low) * (1.0 / (high - low)));
    t * t * (3.0 - 2.0 * t)
}

/// Gives back a closure marked `#[inline(always)]`, an attribute that only an argument can carry.
/// A call that is not inlined keeps its whole pass from vectorising.
#[inline(always)]
pub fn inlined<F>(closure: F) -> F {
    closure
}
