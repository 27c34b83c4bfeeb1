//! Rectangles of a file's samples.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most samples that one thread reads in one go.
pub(super) const SLAB_SAMPLES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct SampleRect {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl SampleRect {
    /// The same samples, counted from the corner of `outer`.
    pub fn within(&self, outer: &Self) -> Self {
        let shift = |inner: &Range<usize>, start: usize| inner.start - start..inner.end - start;
        Self { columns: shift(&self.columns, outer.columns.start), rows: shift(&self.rows, outer.rows.start) }
    }
}

/// Cuts a range at the multiples of `size`, numbering each piece by the multiple before it.
pub(super) fn pieces(range: &Range<usize>, size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let numbers = range.start / size..range.end.div_ceil(size);
    numbers.map(move |number| (number, range.start.max(number * size)..range.end.min((number + 1) * size)))
}

/// Samples row by row. NaN stands for no data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SampleBuffer {
    pub width: usize,
    pub values: Vec<f32>,
}

impl SampleBuffer {
    pub fn zeros(area: &SampleRect) -> Self {
        let width = area.columns.len();
        Self { width, values: vec![0.0; width * area.rows.len()] }
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.width..][..self.width]
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f32> {
        self.values.chunks_exact_mut(self.width)
    }

    pub fn map(mut self, change: impl Fn(f32) -> f32) -> Self {
        self.values.iter_mut().for_each(|value| *value = change(*value));
        self
    }

    pub fn has_holes(&self) -> bool {
        self.values.iter().fold(false, |found, value| found | value.is_nan())
    }

    pub fn paste(&mut self, area: &SampleRect, source: &Self) {
        for (row, values) in self.rows_mut().skip(area.rows.start).zip(source.values.chunks(source.width)) {
            row[area.columns.clone()].copy_from_slice(values);
        }
    }

    pub fn crop(&self, area: &SampleRect) -> Self {
        let rows: Vec<_> = area.rows.clone().map(|y| &self.row(y)[area.columns.clone()]).collect();
        Self { width: area.columns.len(), values: rows.concat() }
    }
}
