//! Rectangles of a file's samples.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most samples that one thread reads in one go.
pub(super) const SLAB_SAMPLES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Area {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

/// Samples row by row. NaN stands for no data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Patch {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Patch {
    pub fn zeros(area: &Area) -> Self {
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

    pub fn crop(&self, area: &Area) -> Self {
        let rows: Vec<_> = area.rows.clone().map(|y| &self.row(y)[area.columns.clone()]).collect();
        Self { width: area.columns.len(), values: rows.concat() }
    }
}
