use landloom_core::kernel::Memory;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::{Context, Field, Plane, Resolution, Result, View, ViewMut, WholeMap, node};
use std::borrow::Cow;

/// Stands for no marked cell in a column: farther than any map is long.
const NOWHERE: u32 = 1 << 20;

node! {
    /// The distance in metres to the nearest place where the input exceeds a threshold.
    ///
    /// It is the exact straight-line distance between the centres of cells on the node's own grid.
    /// If there is no such place, it is the length of the map's diagonal everywhere.
    pub struct Distance: WholeMap {
        /// The field that marks the places.
        input: Field;
        /// Values above this are marked.
        threshold: f32 = 0.5;
        /// Gives marked places minus their distance to the nearest unmarked one, in place of 0.
        signed: bool = false;
        /// Cells on the longer side of the grid it measures on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The distance in metres.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 6),
        "inland": Distance(input: "hills < 0.45"),
        "shore": "exp(-inland / 40)",
    "#
}

impl WholeMap for Distance {
    type Solution = Plane;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 8, 4)
    }

    fn solve(&self, cx: &Context) -> Result<Plane> {
        let (grid, input) = (*cx.grid(), cx.view(self.input));
        warn_if_in_metres(cx, "threshold", self.threshold, input.range());
        let width = grid.rect.width;
        let diagonal = libm::hypot(width as f64, grid.rect.height as f64);
        let wraps = cx.wrap().axes();
        let mut metres = vec![0.0; width * grid.rect.height];
        for (marked, sign) in [(true, 1.0), (false, -1.0)].into_iter().take(1 + usize::from(self.signed)) {
            let upright = down_columns(&input, wraps[1], |value| (value > self.threshold) == marked);
            let rows: Vec<_> = metres.chunks_mut(width).zip(upright.chunks(width)).collect();
            cx.for_each(rows, |(metres, upright)| {
                let (margin, upright) = if wraps[0] { with_margins(upright) } else { (0, upright.into()) };
                for (metres, squared) in metres.iter_mut().zip(along_row(&upright).skip(margin)) {
                    *metres += (sign * (squared as f64).sqrt().min(diagonal) * grid.cell) as f32;
                }
            })?;
        }
        Ok(Plane::new(grid, metres))
    }

    fn sample(&self, plane: &Plane, cx: &Context, out: &mut ViewMut) -> Result {
        plane.sample(cx, out);
        Ok(())
    }
}

/// For each cell, how many cells away the nearest marked one in its own column is.
fn down_columns(input: &View, wraps: bool, marked: impl Fn(f32) -> bool) -> Vec<u32> {
    let width = input.rect().width;
    let mut cells = Vec::with_capacity(width * input.rect().height);
    input.rows().for_each(|row| cells.extend(row.iter().map(|&value| if marked(value) { 0 } else { NOWHERE })));
    let spread = |from: &mut [u32], row: &mut [u32]| {
        row.iter_mut().zip(from).for_each(|(cell, from)| *cell = (*cell).min(*from + 1));
    };
    for _ in 0..=usize::from(wraps) {
        cells.chunks_mut(width).reduce(|above, row| (spread(above, row), row).1);
        cells.chunks_mut(width).rev().reduce(|below, row| (spread(below, row), row).1);
        if wraps && cells.len() > width {
            let (top, rest) = cells.split_at_mut(width);
            let bottom = rest.rchunks_mut(width).next().expect("there is a second row");
            spread(top, bottom);
            spread(bottom, top);
        }
    }
    cells
}

/// A row that wraps, between as much of its two ends as can hold a nearest mark. Also returns that margin.
fn with_margins(upright: &[u32]) -> (usize, Cow<'_, [u32]>) {
    let width = upright.len();
    let margin = (upright[0].max(upright[width - 1]) as usize).min(width.div_ceil(2));
    (margin, [&upright[width - margin..], upright, &upright[..margin]].concat().into())
}

/// Squared distances along a row: the lower envelope of one parabola for each column (Meijster's method).
fn along_row(upright: &[u32]) -> impl Iterator<Item = i64> {
    let squared = |x: i64, column: i64| (x - column).pow(2) + i64::from(upright[column as usize]).pow(2);
    // Each entry is a column, and the first x for which it holds the nearest mark.
    let mut nearest: Vec<(i64, i64)> = Vec::new();
    let width = upright.len() as i64;
    for column in 0..width {
        while nearest.pop_if(|&mut (last, from)| squared(from, last) > squared(from, column)).is_some() {}
        let overtakes = |&(last, _): &(i64, i64)| 1 + (squared(0, column) - squared(0, last)) / (2 * (column - last));
        let from = nearest.last().map_or(0, overtakes);
        if from < width {
            nearest.push((column, from));
        }
    }
    let mut current = 0;
    (0..width).map(move |x| {
        current += usize::from(nearest.get(current + 1).is_some_and(|&(_, from)| from == x));
        squared(x, nearest[current].0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;
    use landloom_core::random::Stream;

    #[test]
    fn equals_brute_force() {
        let mut random = Stream::new(4);
        for case in 0..200 {
            let (width, height) = (1 + random.below(24), 1 + random.below(24));
            let share = [0.0, 0.005, 0.05, 0.5, 1.0][case % 5];
            let marks: Vec<bool> = (0..width * height).map(|_| random.unit() < share).collect();
            let mut harness = NodeHarness::new(width, height);
            harness.map.cell = 2.0;
            let input = harness.samples(marks.iter().map(|&mark| f32::from(mark)).collect());
            let apart = |a: usize, b: usize| {
                (((a % width).abs_diff(b % width).pow(2) + (a / width).abs_diff(b / width).pow(2)) as f64).sqrt()
            };
            let nearest = |cell: usize, wanted: bool| {
                let found = (0..marks.len()).filter(|&other| marks[other] == wanted).map(|other| apart(cell, other));
                2.0 * found.fold(libm::hypot(width as f64, height as f64), f64::min) as f32
            };
            let signed = case % 2 == 1;
            let plain = |cell| nearest(cell, true) - if signed { nearest(cell, false) } else { 0.0 };
            let wanted: Vec<_> = (0..marks.len()).map(plain).collect();
            assert_eq!(harness.staged(&Distance { input, signed, ..Distance::default() }), wanted);
        }
    }
}
