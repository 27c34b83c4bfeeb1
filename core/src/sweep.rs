//! Whole grids of packed rows, which simulations sweep on every thread.

use crate::raster::PooledSlice;
use crate::simd::dispatch;
use crate::{Context, Rect, Result};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Cells that a loop on one thread handles between checks for cancellation.
pub const STRIDE: usize = 1 << 16;

/// The step in x and y to each neighbour, clockwise from the east.
pub const COMPASS: [(isize, isize); 8] = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

/// The shape of a grid whose cells are numbered row by row.
///
/// An axis that wraps has no border: its first and last cells are neighbours. A cell on no border is *inner*.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct GridSize {
    pub width: usize,
    pub height: usize,
    /// Whether x and y wrap.
    pub wraps: [bool; 2],
}

/// A run of inner cells, and their neighbours clockwise from the east, as slices of one length.
pub type Around<'a, T> = (&'a [T], [&'a [T]; 8]);

/// A grid that does not wrap.
impl From<Rect> for GridSize {
    fn from(rect: Rect) -> Self {
        Self { width: rect.width, height: rect.height, wraps: [false; 2] }
    }
}

impl GridSize {
    /// Enough cells to be worth handing to another thread.
    const BAND: usize = 1 << 15;

    /// A whole-map node's own grid, which wraps as the map does.
    pub fn of(cx: &Context) -> Self {
        Self { wraps: cx.wrap().axes(), ..cx.grid().rect.into() }
    }

    pub fn cells(self) -> usize {
        self.width * self.height
    }

    /// The rows in one thread's share of a sweep.
    pub fn band(self) -> usize {
        Self::BAND.div_ceil(self.width)
    }

    /// The cells along x or y.
    #[inline(always)]
    pub fn side(self, axis: usize) -> usize {
        [self.width, self.height][axis]
    }

    pub fn has_border(self) -> bool {
        self.wraps != [true; 2]
    }

    /// The columns or rows that are on no border.
    #[inline(always)]
    pub fn inner(self, axis: usize) -> Range<usize> {
        if self.wraps[axis] { 0..self.side(axis) } else { 1..self.side(axis) - 1 }
    }

    #[inline(always)]
    pub fn is_inner(self, x: usize, y: usize) -> bool {
        self.inner(0).contains(&x) && self.inner(1).contains(&y)
    }

    /// The columns or rows before and after one. On a border, it stands in for the one that is missing.
    #[inline(always)]
    pub fn beside(self, axis: usize, index: usize) -> [usize; 2] {
        let last = self.side(axis) - 1;
        let [before_first, after_last] = if self.wraps[axis] { [last, 0] } else { [0, last] };
        [if index == 0 { before_first } else { index - 1 }, if index == last { after_last } else { index + 1 }]
    }

    /// The cell that lies some columns and rows from another, unless that is past a border.
    pub fn neighbour(self, cell: usize, (dx, dy): (isize, isize)) -> Option<usize> {
        let moved = |axis: usize, index: usize, step: isize| {
            let (index, side) = (index as isize + step, self.side(axis) as isize);
            (self.wraps[axis] || (0..side).contains(&index)).then(|| index.rem_euclid(side) as usize)
        };
        Some(moved(1, cell / self.width, dy)? * self.width + moved(0, cell % self.width, dx)?)
    }

    /// The cells on either side of a position along one axis, and its share of the way between them.
    /// Whole numbers are the centres of cells, and past a border the edge repeats.
    #[inline(always)]
    pub fn between(self, axis: usize, position: f64) -> ([usize; 2], f32) {
        let last = self.side(axis) - 1;
        let position = if self.wraps[axis] && !(0.0..=last as f64).contains(&position) {
            position.rem_euclid(self.side(axis) as f64)
        } else {
            position.clamp(0.0, last as f64)
        };
        let first = (position as usize).min(last);
        ([first, self.beside(axis, first)[1]], (position - first as f64) as f32)
    }

    /// The columns of a row's inner cells, in runs for [`around`](Self::around). A cell beside the seam is a run of its own.
    #[inline(always)]
    pub fn inner_runs(self, y: usize) -> impl Iterator<Item = Range<usize>> {
        let last = self.width - 1;
        let count = match (self.inner(1).contains(&y), self.wraps[0]) {
            (false, _) => 0,
            (true, false) => 1,
            (true, true) => 3,
        };
        [1..last, 0..1, last.max(1)..self.width].into_iter().take(count).filter(|run| !run.is_empty())
    }

    #[inline(always)]
    pub fn row<T>(self, values: &[T], y: usize) -> &[T] {
        &values[y * self.width..][..self.width]
    }

    /// The cells of one of a row's [`inner_runs`](Self::inner_runs), and their neighbours.
    #[inline(always)]
    pub fn around<'a, T>(self, values: &'a [T], y: usize, run: &Range<usize>) -> Around<'a, T> {
        let from = |x: usize, y: usize| &values[y * self.width + x..][..run.len()];
        let x = run.start;
        let [west, east] = self.beside(0, x);
        let [north, south] = self.beside(1, y);
        let neighbours = [
            from(east, y),
            from(east, south),
            from(x, south),
            from(west, south),
            from(west, y),
            from(west, north),
            from(x, north),
            from(east, north),
        ];
        (from(x, y), neighbours)
    }

    /// The neighbours of one cell.
    #[inline(always)]
    pub fn at([e, se, s, sw, w, nw, n, ne]: [&[f32]; 8], x: usize) -> [f32; 8] {
        [e[x], se[x], s[x], sw[x], w[x], nw[x], n[x], ne[x]]
    }

    /// Calls `work` on each row, compiled for the context's SIMD level if it is `#[inline(always)]`.
    pub fn sweep<T: Send>(self, cx: &Context, values: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) -> Result {
        let (rows, level) = (self.band(), cx.simd());
        cx.for_all(values.chunks_mut(rows * self.width).enumerate(), |(band, values)| {
            dispatch!(level, _ => {
                for (y, row) in values.chunks_exact_mut(self.width).enumerate() {
                    work(band * rows + y, row);
                }
            });
        })
    }

    /// A new grid of one value. Every thread takes some of its page faults, which cost more than most sweeps.
    pub fn filled<T: Clone + Send>(self, value: T) -> Vec<T> {
        if self.cells() < 4 * Self::BAND || rayon::current_num_threads() == 1 {
            return vec![value; self.cells()];
        }
        rayon::iter::ParallelIterator::collect(rayon::iter::repeat_n(value, self.cells()))
    }

    /// A new grid, made by [`sweep`](Self::sweep).
    pub fn make<T: Clone + Default + Send>(
        self,
        cx: &Context,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<Vec<T>> {
        let mut values = self.filled(T::default());
        self.sweep(cx, &mut values, work)?;
        Ok(values)
    }

    /// The same for a grid that the solve will not keep. `work` must set every cell.
    pub fn make_pooled<T: Pod + Send>(
        self,
        cx: &Context,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<PooledSlice<T>> {
        let mut values = PooledSlice::new(self.cells())?;
        self.sweep(cx, &mut values, work)?;
        Ok(values)
    }

    /// Blurs by the 3 x 3 binomial filter. Cells on a border keep their values.
    pub fn blur(self, cx: &Context, values: &[f32], out: &mut [f32]) -> Result {
        self.sweep(
            cx,
            out,
            #[inline(always)]
            |y, out| {
                out.copy_from_slice(self.row(values, y));
                for run in self.inner_runs(y) {
                    let (centre, [e, se, s, sw, w, nw, n, ne]) = self.around(values, y, &run);
                    let out = &mut out[run.start..][..centre.len()];
                    for x in 0..centre.len() {
                        let (sides, corners) = (e[x] + w[x] + (n[x] + s[x]), se[x] + nw[x] + (sw[x] + ne[x]));
                        out[x] = centre[x] * 0.25 + sides * 0.125 + corners * 0.0625;
                    }
                }
            },
        )
    }
}
