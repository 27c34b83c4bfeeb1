//! The input of a blur, read row by row.

use super::mirror::reflect;
use crate::{Rect, View};
use std::ops::Range;

/// One channel of the pixels that a blur needs.
pub struct MirroredChannel<'a> {
    pub view: &'a View<'a>,
    pub channel: usize,
    pub map: Rect,
}

impl MirroredChannel<'_> {
    #[inline(always)]
    pub fn row(&self, y: usize, columns: Range<usize>) -> &[f32] {
        let Rect { x: left, y: top, .. } = self.view.rect();
        &self.view.channel_row(self.channel, y - top as usize)[columns.start - left as usize..][..columns.len()]
    }

    /// What there is of `length` pixels of row `y`, from column `first` on.
    #[inline(always)]
    pub fn within(&self, y: usize, first: i64, length: usize) -> &[f32] {
        let part = Rect::new(first, y as i64, length, 1).intersection(self.view.rect());
        if part.area() > 0 { self.row(y, part.x as usize..part.x as usize + part.width) } else { &[] }
    }

    /// `length` pixels of row `y` from column `first` on, mirrored at the border and followed by
    /// anything up to the length of `spare`. They are copied there only if need be.
    #[inline(always)]
    pub fn line<'a>(&'a self, y: usize, first: i64, length: usize, spare: &'a mut [f32]) -> &'a [f32] {
        let (Rect { x: left, y: top, .. }, width) = (self.view.rect(), self.map.width);
        let row = self.view.channel_row(self.channel, y - top as usize);
        let start = usize::try_from(first - left).ok();
        if let Some(line) = start.and_then(|start| row.get(start..start + spare.len())) {
            return line;
        }
        let place = |column: i64| (column - first).clamp(0, length as i64) as usize;
        let inside = place(0)..place(width as i64);
        let column = |index: usize| reflect(first + index as i64, width) - left as usize;
        for index in (0..inside.start).chain(inside.end..length) {
            spare[index] = row[column(index)];
        }
        if !inside.is_empty() {
            spare[inside.clone()].copy_from_slice(&row[column(inside.start)..][..inside.len()]);
        }
        spare
    }
}
