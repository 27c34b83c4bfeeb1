//! Borrowed windows of buffers. Rows are numbered from the top of the view.

mod writable;

pub use writable::ViewMut;

use super::Rect;
use super::finite::Finite;
use crate::math;
use crate::simd::{Level, dispatch, prefetch};
use fearless_simd::Simd;
use std::borrow::Cow;
use std::sync::Arc;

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
    /// With the steps from one row and from one channel to the next.
    Strided(Cow<'a, [f32]>, [usize; 2]),
    Scattered(&'a [&'a mut [f32]]),
    /// Rows of several buffers.
    Stacked(Arc<[&'a [f32]]>),
}

/// Pixels to read.
#[derive(Clone)]
pub struct View<'a> {
    rect: Rect,
    /// What `rows` covers; it contains `rect`.
    stored: Rect,
    channels: usize,
    rows: RowStorage<'a>,
    /// Whether its rows lie apart, in a wider buffer.
    is_narrowed: bool,
}

impl<'a> View<'a> {
    #[doc(hidden)]
    pub fn new(rect: Rect, channels: usize, values: &'a [f32]) -> Self {
        let rows = RowStorage::Strided(values.into(), [rect.width, rect.width * rect.height]);
        Self { rect, stored: rect, channels, rows, is_narrowed: false }
    }

    /// A window of packed views that cover it between them, each across all of it.
    #[doc(hidden)]
    pub fn stacked(rect: Rect, strips: impl Iterator<Item = Self>) -> Self {
        let strips: Vec<_> = strips.filter(|strip| strip.rect.intersection(rect).area() > 0).collect();
        if let Some(strip) = strips.iter().find(|strip| strip.rect.contains(rect)) {
            return strip.crop(rect);
        }
        let channels = strips[0].channels;
        let mut rows = vec![&[][..]; channels * rect.height];
        for strip in &strips {
            let RowStorage::Strided(Cow::Borrowed(values), [row_step, channel_step]) = strip.rows else { continue };
            let stored = strip.stored;
            for (channel, rows) in rows.chunks_exact_mut(rect.height).enumerate() {
                for y in strip.rect.intersection(rect).rows() {
                    let row = &values[channel * channel_step + (y - stored.y) as usize * row_step..];
                    rows[(y - rect.y) as usize] = &row[(rect.x - stored.x) as usize..][..rect.width];
                }
            }
        }
        let is_narrowed = strips[0].stored.width > rect.width;
        Self { rect, stored: rect, channels, rows: RowStorage::Stacked(rows.into()), is_narrowed }
    }

    /// The same value, one for each channel, at every pixel.
    #[doc(hidden)]
    pub fn constant(rect: Rect, value: &[f32]) -> Self {
        let mut rows = Vec::with_capacity(value.len() * rect.width);
        value.iter().for_each(|&value| rows.extend(std::iter::repeat_n(value, rect.width)));
        let rows = RowStorage::Strided(rows.into(), [0, rect.width]);
        Self { rect, stored: rect, channels: value.len(), rows, is_narrowed: false }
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
        Self { rect, is_narrowed: self.is_narrowed || rect.width < self.rect.width, ..self.clone() }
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
        let row = (self.rect.y - self.stored.y) as usize + row;
        let whole = match &self.rows {
            RowStorage::Strided(values, [row_step, channel_step]) => &values[channel * channel_step + row * row_step..],
            RowStorage::Scattered(rows) => &*rows[channel * self.stored.height + row],
            RowStorage::Stacked(rows) => rows[channel * self.stored.height + row],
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
            RowStorage::Strided(Cow::Borrowed(values), _) if self.rect == self.stored => values.into(),
            _ => self.to_vec().into(),
        }
    }

    /// Starts bringing a row that will soon be read into the cache, unless the processor will see it coming.
    #[inline(always)]
    #[doc(hidden)]
    pub fn fetch_ahead<S: Simd>(&self, simd: S, row: usize) {
        if self.is_narrowed && row + LEAD < self.rect.height {
            for channel in 0..self.channels {
                prefetch(simd, self.channel_row(channel, row + LEAD));
            }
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

#[cfg(test)]
mod tests;
