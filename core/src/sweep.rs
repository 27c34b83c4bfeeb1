//! Whole grids of packed rows, which simulations sweep on every thread.

use crate::simd::dispatch;
use crate::{Context, Rect, Result};
use rayon::prelude::*;

/// Cells that a loop on one thread handles between checks for cancellation.
pub const STRIDE: usize = 1 << 16;

/// The shape of a grid whose cells are numbered row by row.
#[derive(Clone, Copy, Debug)]
pub struct GridSize {
    pub width: usize,
    pub height: usize,
}

/// The inner cells of an inner row, and their neighbours clockwise from the east, as slices of one length.
pub type Around<'a, T> = (&'a [T], [&'a [T]; 8]);

impl From<Rect> for GridSize {
    fn from(rect: Rect) -> Self {
        Self { width: rect.width, height: rect.height }
    }
}

impl GridSize {
    /// Enough cells to be worth handing to another thread.
    const BAND: usize = 1 << 15;

    pub fn cells(self) -> usize {
        self.width * self.height
    }

    /// The rows in one thread's share of a sweep.
    pub fn band(self) -> usize {
        Self::BAND.div_ceil(self.width)
    }

    /// Whether a row has cells with all eight neighbours.
    #[inline(always)]
    pub fn is_inner_row(self, y: usize) -> bool {
        y > 0 && y + 1 < self.height && self.width > 2
    }

    #[inline(always)]
    pub fn row<T>(self, values: &[T], y: usize) -> &[T] {
        &values[y * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn around<T>(self, values: &[T], y: usize) -> Around<'_, T> {
        let inner = self.width - 2;
        let from = |x: usize, y: usize| &values[y * self.width + x..][..inner];
        let (north, south) = (y - 1, y + 1);
        let neighbours = [
            from(2, y),
            from(2, south),
            from(1, south),
            from(0, south),
            from(0, y),
            from(0, north),
            from(1, north),
            from(2, north),
        ];
        (from(1, y), neighbours)
    }

    /// The neighbours of one cell.
    #[inline(always)]
    pub fn at([e, se, s, sw, w, nw, n, ne]: [&[f32]; 8], x: usize) -> [f32; 8] {
        [e[x], se[x], s[x], sw[x], w[x], nw[x], n[x], ne[x]]
    }

    /// Calls `work` on each row, compiled for the context's SIMD level if it is `#[inline(always)]`.
    pub fn sweep<T: Send>(self, cx: &Context, values: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) -> Result {
        let (rows, level) = (self.band(), cx.simd());
        cx.for_each(values.par_chunks_mut(rows * self.width).enumerate(), |(band, values)| {
            dispatch!(level, _ => {
                for (y, row) in values.chunks_exact_mut(self.width).enumerate() {
                    work(band * rows + y, row);
                }
            });
        })
    }

    /// A new grid, made by [`sweep`](Self::sweep).
    pub fn make<T: Clone + Default + Send>(
        self,
        cx: &Context,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<Vec<T>> {
        let mut values = vec![T::default(); self.cells()];
        self.sweep(cx, &mut values, work)?;
        Ok(values)
    }

    /// Blurs by the 3 x 3 binomial filter. The outermost cells keep their values.
    pub fn blur(self, cx: &Context, values: &[f32], out: &mut [f32]) -> Result {
        self.sweep(
            cx,
            out,
            #[inline(always)]
            |y, out| {
                out.copy_from_slice(self.row(values, y));
                if self.is_inner_row(y) {
                    let (centre, [e, se, s, sw, w, nw, n, ne]) = self.around(values, y);
                    let out = &mut out[1..][..centre.len()];
                    for x in 0..centre.len() {
                        let (sides, corners) = (e[x] + w[x] + (n[x] + s[x]), se[x] + nw[x] + (sw[x] + ne[x]));
                        out[x] = centre[x] * 0.25 + sides * 0.125 + corners * 0.0625;
                    }
                }
            },
        )
    }
}
