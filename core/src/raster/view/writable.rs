//! The window that a kernel fills.

use super::{LEAD, RowStorage, View, check_index};
use crate::raster::Rect;
use crate::raster::finite::Finite;
use crate::simd::{Level, prefetch};
use fearless_simd::Simd;

/// Pixels to write. They start with arbitrary values, and a kernel sets every one.
pub struct ViewMut<'a> {
    rect: Rect,
    /// Each channel's rows in turn. Holding them apart lets threads share a buffer side by side.
    rows: Vec<&'a mut [f32]>,
    /// Whether its rows lie apart, in a wider buffer.
    is_scattered: bool,
    /// Whether every pixel was seen to be finite as it was written.
    is_finite: bool,
}

impl<'a> ViewMut<'a> {
    /// Over packed values: one channel after another, each row by row.
    #[doc(hidden)]
    pub fn new(rect: Rect, values: &'a mut [f32]) -> Self {
        Self { rect, rows: values.chunks_exact_mut(rect.width).collect(), is_scattered: false, is_finite: false }
    }

    /// The window it covers.
    #[inline(always)]
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// Renumbers its pixels, as if it lay further east and south.
    pub(crate) fn move_by(&mut self, by: [i64; 2]) {
        self.rect = self.rect.moved(by);
    }

    /// 1 for a field, 3 for colour, 4 for colour with alpha.
    pub fn channels(&self) -> usize {
        self.rows.len() / self.rect.height
    }

    /// A row of one channel.
    ///
    /// # Panics
    /// If it has no such channel or row. So do the other methods that take a row.
    #[inline(always)]
    #[track_caller]
    pub fn channel_row(&mut self, channel: usize, row: usize) -> &mut [f32] {
        check_index("row", row, self.rect.height);
        let index = channel.saturating_mul(self.rect.height).saturating_add(row);
        if index >= self.rows.len() {
            check_index("channel", channel, self.channels());
        }
        self.all_rows()[index]
    }

    /// A row of a field.
    #[inline(always)]
    #[track_caller]
    pub fn row(&mut self, row: usize) -> &mut [f32] {
        self.channel_row(0, row)
    }

    /// A row of one channel, and one `lead` rows later to be fetched, which is empty past the end.
    #[inline(always)]
    #[doc(hidden)]
    pub fn row_and_later(&mut self, channel: usize, row: usize, lead: usize) -> (&mut [f32], &[f32]) {
        let index = channel * self.rect.height + row;
        let (done, later) = self.all_rows().split_at_mut(index + 1);
        (done[index], later.get(lead - 1).map_or(&[], |row| row))
    }

    /// A colour row's red, green and blue.
    #[inline(always)]
    #[track_caller]
    pub fn rgb_row(&mut self, row: usize) -> [&mut [f32]; 3] {
        check_index("row", row, self.rect.height);
        if self.rows.len() < 3 * self.rect.height {
            check_index("channel", 2, self.channels());
        }
        let height = self.rect.height;
        let (red, rest) = self.all_rows().split_at_mut(height);
        let (green, blue) = rest.split_at_mut(height);
        [red[row], green[row], blue[row]]
    }

    /// Every row of every channel.
    #[inline(always)]
    pub fn rows(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.all_rows().iter_mut().map(|row| &mut **row)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn all_rows(&mut self) -> &mut [&'a mut [f32]] {
        self.is_finite = false;
        &mut self.rows
    }

    /// Starts bringing a row that will soon be written into the cache, unless the processor will see it coming.
    #[inline(always)]
    #[doc(hidden)]
    pub fn fetch_ahead<S: Simd>(&self, simd: S, row: usize) {
        let mut index = row + LEAD;
        while self.is_scattered && index < self.rows.len() {
            prefetch(simd, self.rows[index]);
            index += self.rect.height;
        }
    }

    /// Has `fill` write each row of a field, which is checked while it is still in the nearest cache.
    #[inline(always)]
    #[doc(hidden)]
    pub fn fill_rows<S: Simd>(&mut self, simd: S, mut fill: impl FnMut(usize, &mut [f32])) {
        let mut finite = Finite::new(simd);
        for row in 0..self.rows.len() {
            self.fetch_ahead(simd, row);
            fill(row, self.rows[row]);
            finite.see(self.rows[row]);
        }
        self.is_finite = finite.holds();
    }

    /// As [`View::first_non_finite`].
    #[doc(hidden)]
    pub fn first_non_finite(&self, level: Level) -> Option<([i64; 2], f32)> {
        if self.is_finite { None } else { self.view().first_non_finite(level) }
    }

    /// Copies the pixels that it shares with `source`.
    pub fn copy_from(&mut self, source: &View) {
        let shared = self.rect.intersection(source.rect());
        if shared.area() == 0 {
            return;
        }
        let source = source.crop(shared);
        let (left, top) = ((shared.x - self.rect.x) as usize, (shared.y - self.rect.y) as usize);
        for channel in 0..source.channels() {
            for row in 0..shared.height {
                self.channel_row(channel, top + row)[left..][..shared.width]
                    .copy_from_slice(source.channel_row(channel, row));
            }
        }
    }

    #[doc(hidden)]
    pub fn view(&self) -> View<'_> {
        let rows = RowStorage::Scattered(&self.rows);
        View { rect: self.rect, stored: self.rect, channels: self.channels(), rows, is_narrowed: false }
    }

    /// Cuts it into `pieces`, which must not overlap and must come left to right in any one row.
    #[doc(hidden)]
    pub fn split(mut self, pieces: &[Rect]) -> Vec<Self> {
        let (whole, channels) = (self.rect, self.channels());
        let mut cut = |rect: Rect| {
            let mut rows = Vec::with_capacity(rect.height * channels);
            for channel in 0..channels {
                let first = channel * whole.height + (rect.y - whole.y) as usize;
                for rest in &mut self.rows[first..][..rect.height] {
                    let gap = rest.len() - (whole.columns().end - rect.x) as usize;
                    let (piece, right) = std::mem::take(rest)[gap..].split_at_mut(rect.width);
                    *rest = right;
                    rows.push(piece);
                }
            }
            Self { rect, rows, is_scattered: rect.width < whole.width, is_finite: false }
        };
        pieces.iter().map(|&rect| cut(rect)).collect()
    }
}
