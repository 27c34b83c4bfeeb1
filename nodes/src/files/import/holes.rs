//! Fills cells that have no data from the cells around them.
//!
//! Halve the picture until no hole is left, then enlarge it back into the holes, relaxing them at
//! each level. The coarse levels are worked out once for the whole file and the fine ones for each
//! window, so a window is filled as the whole would be, without the whole being in memory.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::patch::{Area, Patch, pieces};

const RELAXATIONS: usize = 6;
const SQUARE: usize = 256;

/// A whole file, halved `levels` times, with its holes filled.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Overview {
    levels: u32,
    size: (usize, usize),
    filled: Patch,
}

impl Overview {
    /// Reads a file of `size` samples, at least one of which has data, in slabs of rows.
    pub fn new<E>(
        size: (usize, usize),
        most_cells: usize,
        mut read: impl FnMut(&Area) -> Result<Patch, E>,
    ) -> Result<Self, E> {
        let (width, height) = size;
        let mut levels = 0;
        while width.div_ceil(1 << levels) * height.div_ceil(1 << levels) > most_cells {
            levels += 1;
        }
        let mut small = Patch { width: width.div_ceil(1 << levels), values: Vec::new() };
        let slab = (most_cells / width).max(1).next_multiple_of(1 << levels);
        for top in (0..height).step_by(slab) {
            let rows = read(&Area { columns: 0..width, rows: top..height.min(top + slab) })?;
            small.values.extend((0..levels).fold(rows, |patch, _| halve(&patch)).values);
        }
        Ok(Self { levels, size, filled: fill_whole(small) })
    }

    /// The samples of `area`, holes filled. The work is done in squares, and only in those with holes.
    pub fn fill<E>(&self, area: &Area, mut read: impl FnMut(&Area) -> Result<Patch, E>) -> Result<Patch, E> {
        let mut patch = read(area)?;
        if !patch.has_holes() {
            return Ok(patch);
        }
        for (_, rows) in pieces(&area.rows, SQUARE) {
            for (_, columns) in pieces(&area.columns, SQUARE) {
                let square = Area { columns, rows: rows.clone() };
                let within = square.within(area);
                if patch.crop(&within).has_holes() {
                    patch.paste(&within, &self.fill_square(&square, &mut read)?);
                }
            }
        }
        Ok(patch)
    }

    fn fill_square<E>(&self, area: &Area, read: impl FnOnce(&Area) -> Result<Patch, E>) -> Result<Patch, E> {
        // The false edge of a window reaches one cell further with each enlarging and relaxing.
        let block = 1 << self.levels;
        let blocks = |range: &Range<usize>, size: usize| {
            let start = (range.start / block).saturating_sub(RELAXATIONS + 1);
            start..(range.end.div_ceil(block) + RELAXATIONS + 1).min(size.div_ceil(block))
        };
        let samples = |blocks: &Range<usize>, size: usize| blocks.start * block..size.min(blocks.end * block);
        let (width, height) = self.size;
        let coarse = Area { columns: blocks(&area.columns, width), rows: blocks(&area.rows, height) };
        let wide = Area { columns: samples(&coarse.columns, width), rows: samples(&coarse.rows, height) };

        let filled = fill_from(read(&wide)?, self.levels, self.filled.crop(&coarse));
        Ok(filled.crop(&area.within(&wide)))
    }
}

fn fill_whole(patch: Patch) -> Patch {
    if patch.values.len() == 1 || !patch.has_holes() {
        return patch;
    }
    let coarse = fill_whole(halve(&patch));
    enlarge_into(patch, &coarse)
}

fn fill_from(patch: Patch, levels: u32, coarsest: Patch) -> Patch {
    if levels == 0 {
        return coarsest;
    }
    let coarse = fill_from(halve(&patch), levels - 1, coarsest);
    enlarge_into(patch, &coarse)
}

/// The mean of the cells with data in each 2 x 2 block.
fn halve(patch: &Patch) -> Patch {
    let mut values = Vec::with_capacity(patch.width.div_ceil(2) * patch.height().div_ceil(2));
    for y in (0..patch.height()).step_by(2) {
        let below = patch.row((y + 1).min(patch.height() - 1));
        values.extend(patch.row(y).chunks(2).zip(below.chunks(2)).map(|(upper, lower)| {
            let known = upper.iter().chain(lower).filter(|value| !value.is_nan());
            let (sum, count) = known.fold((0.0, 0.0), |(sum, count), &value| (sum + f64::from(value), count + 1.0));
            (sum / count) as f32
        }));
    }
    Patch { width: patch.width.div_ceil(2), values }
}

fn enlarge_into(mut patch: Patch, coarse: &Patch) -> Patch {
    let (width, height) = (patch.width, patch.height());
    let holes = (0..patch.values.len()).filter(|&index| patch.values[index].is_nan());
    let holes: Vec<_> = holes.map(|index| (index % width, index / width)).collect();

    let second_nearest = |fine: usize, size: usize| match fine % 2 {
        0 => (fine / 2).saturating_sub(1),
        _ => (fine / 2 + 1).min(size - 1),
    };
    let coarse_height = coarse.height();
    for &(x, y) in &holes {
        let along = |row: &[f32]| 0.75 * f64::from(row[x / 2]) + 0.25 * f64::from(row[second_nearest(x, coarse.width)]);
        let (near, far) = (coarse.row(y / 2), coarse.row(second_nearest(y, coarse_height)));
        patch.values[y * width + x] = (0.75 * along(near) + 0.25 * along(far)) as f32;
    }

    let mut relaxed = Vec::with_capacity(holes.len());
    for _ in 0..RELAXATIONS {
        let at = |x: usize, y: usize| f64::from(patch.values[y.min(height - 1) * width + x.min(width - 1)]);
        // A cell's own value counts too, or a chessboard pattern would never die away.
        relaxed.extend(holes.iter().map(|&(x, y)| {
            let sides = at(x.saturating_sub(1), y) + at(x + 1, y) + at(x, y.saturating_sub(1)) + at(x, y + 1);
            ((sides + at(x, y)) * 0.2) as f32
        }));
        for (&(x, y), value) in holes.iter().zip(relaxed.drain(..)) {
            patch.values[y * width + x] = value;
        }
    }
    patch
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: (usize, usize) = (301, 203);

    fn ramp(x: usize, y: usize) -> f32 {
        x as f32 + 0.5 * y as f32
    }

    fn holed_ramp() -> Patch {
        let is_hole = |x: usize, y: usize| {
            x.abs_diff(150).pow(2) + y.abs_diff(90).pow(2) < 1600 || (x * 7 + y * 3).is_multiple_of(23)
        };
        let cells = (0..SIZE.1).flat_map(|y| (0..SIZE.0).map(move |x| (x, y)));
        Patch { width: SIZE.0, values: cells.map(|(x, y)| if is_hole(x, y) { f32::NAN } else { ramp(x, y) }).collect() }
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
        let read = |area: &Area| Ok::<_, ()>(holed.crop(area));
        for most_cells in [100_000, 20_000, 1000] {
            let overview = Overview::new(SIZE, most_cells, read).unwrap();
            for (columns, rows) in [(0..301, 0..203), (144..152, 88..96), (149..150, 3..200), (170..301, 101..203)] {
                let area = Area { columns, rows };
                assert_eq!(overview.fill(&area, read).unwrap().values, whole.crop(&area).values);
            }
        }
    }
}
