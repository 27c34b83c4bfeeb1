//! Borrowed windows of buffers. Rows are numbered from the top of the view.

use super::Rect;
use super::finite::Finite;
use crate::math;
use crate::simd::{Level, dispatch, prefetch};
use fearless_simd::Simd;
use std::borrow::Cow;

/// How many rows ahead of need memory is fetched.
const LEAD: usize = 2;

/// Without this, a row past the end of one channel would be a row of the next.
#[inline(always)]
#[track_caller]
fn check_index(what: &'static str, index: usize, count: usize) {
    #[cold]
    #[inline(never)]
    #[track_caller]
    fn fail(what: &str, index: usize, count: usize) -> ! {
        panic!("{what} {index} is out of range for a view with {count} {what}s");
    }
    if index >= count {
        fail(what, index, count);
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn fail_outside(column: i64, row: i64, rect: &Rect) -> ! {
    panic!("pixel ({column}, {row}) is outside a view of columns {:?} and rows {:?}", rect.columns(), rect.rows());
}

#[derive(Clone)]
enum RowStorage<'a> {
    Packed(&'a [f32]),
    Scattered(&'a [&'a mut [f32]]),
    /// One row for each channel, which stands for all its rows.
    Repeated(Vec<f32>),
}

/// Pixels to read.
#[derive(Clone)]
pub struct View<'a> {
    rect: Rect,
    /// What `rows` covers; it contains `rect`.
    stored: Rect,
    channels: usize,
    rows: RowStorage<'a>,
}

impl<'a> View<'a> {
    #[doc(hidden)]
    pub fn new(rect: Rect, channels: usize, values: &'a [f32]) -> Self {
        Self { rect, stored: rect, channels, rows: RowStorage::Packed(values) }
    }

    /// The same value, one for each channel, at every pixel.
    #[doc(hidden)]
    pub fn constant(rect: Rect, value: &[f32]) -> Self {
        let rows = value.iter().flat_map(|&v| std::iter::repeat_n(v, rect.width)).collect();
        Self { rect, stored: rect, channels: value.len(), rows: RowStorage::Repeated(rows) }
    }

    /// The window it covers.
    #[inline(always)]
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// 1 for a field, 3 for colour, 4 for colour with alpha.
    #[inline(always)]
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// A part of it.
    ///
    /// # Panics
    /// If `rect` is not within it.
    #[must_use]
    pub fn crop(&self, rect: Rect) -> Self {
        assert!(self.rect.contains(rect), "read {rect:?} of an input that was asked for on {:?}", self.rect);
        Self { rect, ..self.clone() }
    }

    /// The same values, further east and south.
    pub(crate) fn moved(&self, by: [i64; 2]) -> Self {
        Self { rect: self.rect.moved(by), stored: self.stored.moved(by), ..self.clone() }
    }

    /// A row of one channel.
    ///
    /// # Panics
    /// If it has no such channel or row. So do the other methods that take a row.
    #[inline(always)]
    #[track_caller]
    pub fn channel_row(&self, channel: usize, row: usize) -> &[f32] {
        check_index("channel", channel, self.channels);
        check_index("row", row, self.rect.height);
        let index = channel * self.stored.height + (self.rect.y - self.stored.y) as usize + row;
        let whole = match &self.rows {
            RowStorage::Packed(values) => &values[index * self.stored.width..],
            RowStorage::Scattered(rows) => &*rows[index],
            RowStorage::Repeated(rows) => &rows[channel * self.stored.width..],
        };
        &whole[(self.rect.x - self.stored.x) as usize..][..self.rect.width]
    }

    /// A row of a field.
    #[inline(always)]
    #[track_caller]
    pub fn row(&self, row: usize) -> &[f32] {
        self.channel_row(0, row)
    }

    /// A row's red, green and blue. A field reads as grey.
    #[inline(always)]
    #[track_caller]
    pub fn rgb_row(&self, row: usize) -> [&[f32]; 3] {
        let step = usize::from(self.channels >= 3);
        [self.channel_row(0, row), self.channel_row(step, row), self.channel_row(2 * step, row)]
    }

    /// A field's value at a global pixel index.
    ///
    /// # Panics
    /// If the pixel is not within it.
    #[inline(always)]
    #[track_caller]
    pub fn at(&self, column: i64, row: i64) -> f32 {
        let x = column.wrapping_sub(self.rect.x) as usize;
        let y = row.wrapping_sub(self.rect.y) as usize;
        if x >= self.rect.width || y >= self.rect.height {
            fail_outside(column, row, &self.rect);
        }
        self.row(y)[x]
    }

    /// Every row of every channel.
    pub fn rows(&self) -> impl Iterator<Item = &[f32]> {
        (0..self.channels).flat_map(move |channel| (0..self.rect.height).map(move |row| self.channel_row(channel, row)))
    }

    /// A packed copy: one channel after another, each row by row.
    pub fn to_vec(&self) -> Vec<f32> {
        let mut values = Vec::with_capacity(self.rect.width * self.rect.height * self.channels);
        self.rows().for_each(|row| values.extend_from_slice(row));
        values
    }

    /// [`to_vec`](Self::to_vec), with no copy if the pixels already lie that way.
    #[doc(hidden)]
    pub fn packed(&self) -> Cow<'a, [f32]> {
        match self.rows {
            RowStorage::Packed(values) if self.rect == self.stored => values.into(),
            _ => self.to_vec().into(),
        }
    }

    /// Starts bringing a row that will soon be read into the cache, unless the processor will see it coming.
    #[inline(always)]
    #[doc(hidden)]
    pub fn fetch_ahead<S: Simd>(&self, simd: S, row: usize) {
        if self.stored.width > self.rect.width && row + LEAD < self.rect.height {
            prefetch(simd, self.row(row + LEAD));
        }
    }

    /// The global index and value of the first pixel that is infinite or not a number.
    #[doc(hidden)]
    pub fn first_non_finite(&self, level: Level) -> Option<([i64; 2], f32)> {
        let is_finite = dispatch!(level, simd => {
            let mut finite = Finite::new(simd);
            for channel in 0..self.channels {
                for row in 0..self.rect.height {
                    finite.see(self.channel_row(channel, row));
                }
            }
            finite.holds()
        });
        if is_finite {
            return None;
        }
        self.rows().zip(self.rect.rows().cycle()).find_map(|(values, row)| {
            let column = values.iter().position(|value| !value.is_finite())?;
            Some(([self.rect.x + column as i64, row], values[column]))
        })
    }

    /// The lowest and highest value.
    pub fn range(&self) -> [f32; 2] {
        math::range(self.rows())
    }
}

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

    /// Has `fill` write each row of a field, which is checked while it is still in the nearest cache.
    #[inline(always)]
    #[doc(hidden)]
    pub fn fill_rows<S: Simd>(&mut self, simd: S, mut fill: impl FnMut(usize, &mut [f32])) {
        let mut finite = Finite::new(simd);
        for row in 0..self.rows.len() {
            if let Some(ahead) = self.rows.get(row + LEAD).filter(|_| self.is_scattered) {
                prefetch(simd, ahead);
            }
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
        View { rect: self.rect, stored: self.rect, channels: self.channels(), rows: RowStorage::Scattered(&self.rows) }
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

#[cfg(test)]
mod tests;
