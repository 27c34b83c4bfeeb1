//! Fills cells that have no data from the cells around them.
//!
//! Halve the picture until no hole is left, then enlarge it back into the holes, relaxing them at
//! each level. The coarse levels are worked out once for the whole file and the fine ones for each
//! window, so a window is filled as the whole would be, without the whole being in memory.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::patch::{SampleBuffer, SampleRect, pieces};

const RELAXATIONS: usize = 6;
const SQUARE: usize = 256;

/// A whole file, halved `levels` times, with its holes filled.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct HoleFiller {
    levels: u32,
    size: (usize, usize),
    filled: SampleBuffer,
}

impl HoleFiller {
    /// Reads a file of `size` samples, at least one of which has data, in slabs of rows.
    pub fn new<E>(
        size: (usize, usize),
        most_cells: usize,
        mut read: impl FnMut(&SampleRect) -> Result<SampleBuffer, E>,
    ) -> Result<Self, E> {
        let (width, height) = size;
        let mut levels = 0;
        while width.div_ceil(1 << levels) * height.div_ceil(1 << levels) > most_cells {
            levels += 1;
        }
        let mut small = SampleBuffer { width: width.div_ceil(1 << levels), values: Vec::new() };
        let slab = (most_cells / width).max(1).next_multiple_of(1 << levels);
        for top in (0..height).step_by(slab) {
            let rows = read(&SampleRect { columns: 0..width, rows: top..height.min(top + slab) })?;
            small.values.extend((0..levels).fold(rows, |patch, _| halve(&patch)).values);
        }
        Ok(Self { levels, size, filled: fill_whole(small) })
    }

    /// The samples of `area`, holes filled. The work is done in squares, and only in those with holes.
    pub fn fill<E>(
        &self,
        area: &SampleRect,
        mut read: impl FnMut(&SampleRect) -> Result<SampleBuffer, E>,
    ) -> Result<SampleBuffer, E> {
        let mut patch = read(area)?;
        if !patch.has_holes() {
            return Ok(patch);
        }
        for (_, rows) in pieces(&area.rows, SQUARE) {
            for (_, columns) in pieces(&area.columns, SQUARE) {
                let square = SampleRect { columns, rows: rows.clone() };
                let within = square.within(area);
                if patch.crop(&within).has_holes() {
                    patch.paste(&within, &self.fill_square(&square, &mut read)?);
                }
            }
        }
        Ok(patch)
    }

    fn fill_square<E>(
        &self,
        area: &SampleRect,
        read: impl FnOnce(&SampleRect) -> Result<SampleBuffer, E>,
    ) -> Result<SampleBuffer, E> {
        // The error from cutting at the window's edge spreads one cell with each enlarging and relaxing.
        let block = 1 << self.levels;
        let blocks = |range: &Range<usize>, size: usize| {
            let start = (range.start / block).saturating_sub(RELAXATIONS + 1);
            start..(range.end.div_ceil(block) + RELAXATIONS + 1).min(size.div_ceil(block))
        };
        let samples = |blocks: &Range<usize>, size: usize| blocks.start * block..size.min(blocks.end * block);
        let (width, height) = self.size;
        let coarse = SampleRect { columns: blocks(&area.columns, width), rows: blocks(&area.rows, height) };
        let wide = SampleRect { columns: samples(&coarse.columns, width), rows: samples(&coarse.rows, height) };

        let filled = fill_from(read(&wide)?, self.levels, self.filled.crop(&coarse));
        Ok(filled.crop(&area.within(&wide)))
    }
}

pub(super) fn fill_whole(patch: SampleBuffer) -> SampleBuffer {
    if patch.values.len() == 1 || !patch.has_holes() {
        return patch;
    }
    let coarse = fill_whole(halve(&patch));
    enlarge_into(patch, &coarse)
}

fn fill_from(patch: SampleBuffer, levels: u32, coarsest: SampleBuffer) -> SampleBuffer {
    if levels == 0 {
        return coarsest;
    }
    let coarse = fill_from(halve(&patch), levels - 1, coarsest);
    enlarge_into(patch, &coarse)
}

/// The mean of the cells with data in each 2 x 2 block.
fn halve(patch: &SampleBuffer) -> SampleBuffer {
    let mut values = Vec::with_capacity(patch.width.div_ceil(2) * patch.height().div_ceil(2));
    for y in (0..patch.height()).step_by(2) {
        let below = patch.row((y + 1).min(patch.height() - 1));
        let mean = |(upper, lower): (&[f32; 2], &[f32; 2])| {
            let mut sum = 0.0;
            let mut count = 0.0;
            for value in [upper[0], upper[1], lower[0], lower[1]] {
                sum += if value.is_nan() { 0.0 } else { f64::from(value) };
                count += if value.is_nan() { 0.0 } else { 1.0 };
            }
            (sum / count) as f32
        };
        let (upper, upper_rest) = patch.row(y).as_chunks();
        let (lower, lower_rest) = below.as_chunks();
        values.extend(upper.iter().zip(lower).map(mean));
        if let (&[upper], &[lower]) = (upper_rest, lower_rest) {
            values.push(mean((&[upper, f32::NAN], &[lower, f32::NAN])));
        }
    }
    SampleBuffer { width: patch.width.div_ceil(2), values }
}

/// The runs of cells with no data, each as its row and columns.
fn hole_runs(patch: &SampleBuffer) -> Vec<(usize, Range<usize>)> {
    let mut runs = Vec::new();
    for y in 0..patch.height() {
        let mut x = 0;
        for run in patch.row(y).chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            if run[0].is_nan() {
                runs.push((y, x..x + run.len()));
            }
            x += run.len();
        }
    }
    runs
}

/// Fills the holes bilinearly from the level above, and then relaxes them.
fn enlarge_into(mut patch: SampleBuffer, coarse: &SampleBuffer) -> SampleBuffer {
    let width = patch.width;
    let holes = hole_runs(&patch);
    let second_nearest = |fine: usize, size: usize| match fine % 2 {
        0 => (fine / 2).saturating_sub(1),
        _ => (fine / 2 + 1).min(size - 1),
    };
    for (y, columns) in holes.iter().cloned() {
        let near = coarse.row(y / 2);
        let far = coarse.row(second_nearest(y, coarse.height()));
        for (x, value) in columns.clone().zip(&mut patch.values[y * width..][columns]) {
            let along =
                |row: &[f32]| 0.75 * f64::from(row[x / 2]) + 0.25 * f64::from(row[second_nearest(x, coarse.width)]);
            *value = (0.75 * along(near) + 0.25 * along(far)) as f32;
        }
    }

    let mut relaxed = patch.clone();
    for _ in 0..RELAXATIONS {
        for (y, columns) in &holes {
            relax(&patch, *y, columns.clone(), &mut relaxed.values[y * width..][..width]);
        }
        std::mem::swap(&mut patch, &mut relaxed);
    }
    patch
}

/// One Jacobi step on some cells of a row. A cell's own value counts too, or a chessboard pattern would never die away.
fn relax(patch: &SampleBuffer, y: usize, columns: Range<usize>, out: &mut [f32]) {
    let mean = |cells: [f32; 5]| {
        let [left, right, up, down, own] = cells.map(f64::from);
        ((left + right + up + down + own) * 0.2) as f32
    };
    let last = patch.width - 1;
    let [above, row, below] = [y.saturating_sub(1), y, (y + 1).min(patch.height() - 1)].map(|y| patch.row(y));
    for x in [0, last].into_iter().filter(|x| columns.contains(x)) {
        out[x] = mean([row[x.saturating_sub(1)], row[(x + 1).min(last)], above[x], below[x], row[x]]);
    }
    // Away from the ends there is no clamping, so this vectorises.
    let start = columns.start.max(1);
    let count = columns.end.min(last).saturating_sub(start);
    if count > 0 {
        let inputs = [&row[start - 1..], &row[start + 1..], &above[start..], &below[start..], &row[start..]];
        let [left, right, up, down, own] = inputs.map(|input| &input[..count]);
        for (x, out) in out[start..][..count].iter_mut().enumerate() {
            *out = mean([left[x], right[x], up[x], down[x], own[x]]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: (usize, usize) = (301, 203);

    fn ramp(x: usize, y: usize) -> f32 {
        x as f32 + 0.5 * y as f32
    }

    fn holed_ramp() -> SampleBuffer {
        let is_hole = |x: usize, y: usize| {
            x.abs_diff(150).pow(2) + y.abs_diff(90).pow(2) < 1600 || (x * 7 + y * 3).is_multiple_of(23)
        };
        let cells = (0..SIZE.1).flat_map(|y| (0..SIZE.0).map(move |x| (x, y)));
        SampleBuffer {
            width: SIZE.0,
            values: cells.map(|(x, y)| if is_hole(x, y) { f32::NAN } else { ramp(x, y) }).collect(),
        }
    }

    #[test]
    fn a_hole_in_a_ramp_is_filled_with_the_ramp() {
        let holed = holed_ramp();
        let filled = fill_whole(holed.clone());
        for (index, (&value, given)) in filled.values.iter().zip(holed.values).enumerate() {
            assert!(given.is_nan() || value == given);
            assert!((value - ramp(index % SIZE.0, index / SIZE.0)).abs() < 4.0, "{index}: {value}");
        }
    }

    #[test]
    fn windows_are_filled_as_the_whole_is() {
        let holed = holed_ramp();
        let whole = fill_whole(holed.clone());
        let read = |area: &SampleRect| Ok::<_, ()>(holed.crop(area));
        for most_cells in [100_000, 20_000, 1000] {
            let filler = HoleFiller::new(SIZE, most_cells, read).unwrap();
            for (columns, rows) in [(0..301, 0..203), (144..152, 88..96), (149..150, 3..200), (170..301, 101..203)] {
                let area = SampleRect { columns, rows };
                assert_eq!(filler.fill(&area, read).unwrap().values, whole.crop(&area).values);
            }
        }
    }
}
