//! Windows of the world.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A range of whole pixel indices. The map's top-left pixel is (0, 0); margins reach past it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect {
    /// The first column.
    pub x: i64,
    /// The first row.
    pub y: i64,
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
}

impl Rect {
    /// The widest margin. Sums of margins saturate far below overflow, and are then refused as too large.
    const MOST_MARGIN: usize = 1 << 30;

    /// A rectangle from its top-left pixel and its size.
    pub const fn new(x: i64, y: i64, width: usize, height: usize) -> Self {
        Self { x, y, width, height }
    }

    /// A rectangle from its column and row indices.
    pub fn spanning(columns: Range<i64>, rows: Range<i64>) -> Self {
        let length = |range: &Range<i64>| (range.end - range.start).max(0) as usize;
        Self::new(columns.start, rows.start, length(&columns), length(&rows))
    }

    /// The column indices.
    #[inline]
    pub fn columns(self) -> Range<i64> {
        self.x..self.x + self.width as i64
    }

    /// The row indices.
    #[inline]
    pub fn rows(self) -> Range<i64> {
        self.y..self.y + self.height as i64
    }

    /// The number of pixels.
    pub fn area(self) -> u64 {
        (self.width as u64).saturating_mul(self.height as u64)
    }

    /// With `margin` more pixels on every side.
    #[must_use]
    pub fn grown(self, margin: usize) -> Self {
        let margin = margin.min(Self::MOST_MARGIN);
        Self::new(self.x - margin as i64, self.y - margin as i64, self.width + 2 * margin, self.height + 2 * margin)
    }

    /// As many pixels, further east and south.
    #[doc(hidden)]
    #[must_use]
    pub fn moved(self, [east, south]: [i64; 2]) -> Self {
        Self { x: self.x + east, y: self.y + south, ..self }
    }

    /// The pixels in both, which may be none.
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        let shared = |a: Range<i64>, b: Range<i64>| a.start.max(b.start)..a.end.min(b.end);
        Self::spanning(shared(self.columns(), other.columns()), shared(self.rows(), other.rows()))
    }

    /// The smallest rectangle that holds both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let both = |a: Range<i64>, b: Range<i64>| a.start.min(b.start)..a.end.max(b.end);
        Self::spanning(both(self.columns(), other.columns()), both(self.rows(), other.rows()))
    }

    /// Whether all of `other` lies within.
    pub fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// Cuts it into pieces of at most the given size, row by row.
    #[doc(hidden)]
    pub fn pieces(self, width: usize, height: usize) -> impl Iterator<Item = Self> {
        let (width, height) = (width.min(self.width).max(1), height.min(self.height).max(1));
        self.rows().step_by(height).flat_map(move |y| {
            self.columns().step_by(width).map(move |x| Self::new(x, y, width, height).intersection(self))
        })
    }
}

/// A window of the world: a cell size and a range of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Grid {
    /// The world position of the top-left corner of pixel (0, 0), in metres.
    pub origin: [f64; 2],
    /// The width of a pixel in metres.
    pub cell: f64,
    /// The pixels in the window.
    pub rect: Rect,
}

impl Grid {
    #[doc(hidden)]
    pub fn new(origin: [f64; 2], cell: f64, rect: Rect) -> Self {
        Self { origin, cell, rect }
    }

    /// The world x at which a column is sampled, from its global index.
    #[inline(always)]
    pub fn x(&self, column: i64) -> f64 {
        self.origin[0] + (column as f64 + 0.5) * self.cell
    }

    /// The world y at which a row is sampled, from its global index.
    #[inline(always)]
    pub fn y(&self, row: i64) -> f64 {
        self.origin[1] + (row as f64 + 0.5) * self.cell
    }

    /// Where a world position falls, in pixels: whole numbers are pixel centres.
    #[inline(always)]
    pub fn locate(&self, world: [f64; 2]) -> [f64; 2] {
        [(world[0] - self.origin[0]) / self.cell - 0.5, (world[1] - self.origin[1]) / self.cell - 0.5]
    }

    /// The whole number of pixels that covers a length.
    pub fn pixels(&self, metres: f64) -> usize {
        ((metres / self.cell).ceil() as usize).min(Rect::MOST_MARGIN)
    }

    /// The pixel that holds a world position.
    pub fn pixel(&self, world: [f64; 2]) -> [i64; 2] {
        [0, 1].map(|axis| ((world[axis] - self.origin[axis]) / self.cell).floor() as i64)
    }

    /// A window of a grid with the same origin and cells of another size, in metres.
    #[must_use]
    pub fn with_cells(&self, cell: f64, rect: Rect) -> Self {
        Self { origin: self.origin, cell, rect }
    }

    /// The least window, in cells of another size, that covers the same ground.
    #[must_use]
    pub fn covered_by(&self, cell: f64) -> Self {
        let scale = self.cell / cell;
        let span = |pixels: Range<i64>| {
            let first = (pixels.start as f64 * scale).floor() as i64;
            first..((pixels.end as f64 * scale).ceil() as i64).max(first + 1)
        };
        self.with_cells(cell, Rect::spanning(span(self.rect.columns()), span(self.rect.rows())))
    }

    /// The same pixels, over the ground that lands on them when it is moved by `shift` metres.
    #[doc(hidden)]
    #[must_use]
    pub fn under(&self, shift: [f64; 2]) -> Self {
        Self { origin: [self.origin[0] - shift[0], self.origin[1] - shift[1]], ..*self }
    }

    /// Another window with the same cells.
    #[must_use]
    pub fn window(&self, rect: Rect) -> Self {
        Self { rect, ..*self }
    }
}

/// Cuts a range where the map repeats, giving each part with the start of its copy of the map.
pub fn repeats(range: Range<i64>, length: usize) -> impl Iterator<Item = (Range<i64>, i64)> {
    let length = length as i64;
    let starts = (range.start.div_euclid(length)..=(range.end - 1).div_euclid(length)).map(move |copy| copy * length);
    starts.map(move |start| (range.start.max(start)..range.end.min(start + length), start))
}
