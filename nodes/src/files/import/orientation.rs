//! Which way up a file's samples are stored.

use super::patch::{SampleBuffer, SampleRect};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// How to get north up and east right: transpose, then mirror.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Orientation {
    pub transpose: bool,
    pub mirror_x: bool,
    pub mirror_y: bool,
}

impl Orientation {
    /// From the `Orientation` tag of TIFF and Exif.
    pub fn from_tag(code: u64) -> Self {
        Self {
            transpose: matches!(code, 5..=8),
            mirror_x: matches!(code, 2 | 3 | 6 | 7),
            mirror_y: matches!(code, 3 | 4 | 7 | 8),
        }
    }

    /// The nearest to a grid whose next column and next row lie these steps east and north.
    pub fn from_steps(column: [f64; 2], row: [f64; 2]) -> Self {
        let transpose = (column[1] * row[0]).abs() > (column[0] * row[1]).abs();
        let [across, down] = if transpose { [row, column] } else { [column, row] };
        Self { transpose, mirror_x: across[0] < 0.0, mirror_y: down[1] > 0.0 }
    }

    /// With the first row as the southern one, whether or not the file says so itself.
    pub fn south_first(self) -> Self {
        Self { mirror_y: !(self.transpose && self.mirror_y), ..self }
    }

    pub fn upright_size(self, (width, height): (usize, usize)) -> (usize, usize) {
        if self.transpose { (height, width) } else { (width, height) }
    }

    /// Where an upright rectangle lies in a file that stores `size` samples.
    pub fn stored_rect(self, upright: &SampleRect, size: (usize, usize)) -> SampleRect {
        let (width, height) = self.upright_size(size);
        let mirror = |range: &Range<usize>, length: usize, is_mirrored: bool| {
            if is_mirrored { length - range.end..length - range.start } else { range.clone() }
        };
        let columns = mirror(&upright.columns, width, self.mirror_x);
        let rows = mirror(&upright.rows, height, self.mirror_y);
        if self.transpose { SampleRect { columns: rows, rows: columns } } else { SampleRect { columns, rows } }
    }

    /// Turns the samples of a [`Self::stored_rect`] upright.
    pub fn turn_upright(self, mut patch: SampleBuffer) -> SampleBuffer {
        if self.transpose {
            let mut values = Vec::with_capacity(patch.values.len());
            (0..patch.width).for_each(|x| values.extend(patch.values[x..].iter().step_by(patch.width)));
            patch = SampleBuffer { width: patch.height(), values };
        }
        if self.mirror_x {
            patch.rows_mut().for_each(<[f32]>::reverse);
        }
        if self.mirror_y {
            let mut rows = patch.rows_mut();
            while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
                upper.swap_with_slice(lower);
            }
        }
        patch
    }
}
