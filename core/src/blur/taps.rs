//! Filters that make each row as a weighted mean of other rows.

use std::ops::Range;

/// Taps added in one pass over a row.
const PASS: usize = 3;

#[derive(Clone, Copy)]
struct RowWeight {
    row: u32,
    weight: f32,
}

/// For each output row, the input rows that make it.
pub(super) struct RowFilter {
    /// `stride` taps for each output, the heaviest first, padded with weightless ones.
    taps: Vec<RowWeight>,
    stride: usize,
    /// The input rows that some tap reads.
    pub inputs: Range<usize>,
}

impl RowFilter {
    /// Samples `kernel`, which is zero from `reach` on, about each of `centres`. Both are in rows
    /// of the input, and `within` gives the row that stands at any index.
    pub fn new(
        centres: impl ExactSizeIterator<Item = f64>,
        reach: f64,
        within: impl Fn(i64) -> usize,
        kernel: impl Fn(f32) -> f32,
    ) -> Self {
        let length = (2.0 * reach).ceil() as usize;
        let stride = 1 + (length - 1).next_multiple_of(PASS);
        let mut taps = Vec::with_capacity(centres.len() * stride);
        let (mut low, mut high) = (u32::MAX, 0);
        for centre in centres {
            let first = (centre - reach).floor() as i64 + 1;
            let offset = (first as f64 - centre) as f32;
            let start = taps.len();
            let mut total = 0.0;
            taps.extend((0..length as i32).map(|index| {
                let tap =
                    RowWeight { row: within(first + i64::from(index)) as u32, weight: kernel(offset + index as f32) };
                (low, high) = (low.min(tap.row), high.max(tap.row));
                total += f64::from(tap.weight);
                tap
            }));
            let scale = (1.0 / total) as f32;
            taps[start..].iter_mut().for_each(|tap| tap.weight *= scale);
            taps[start..=start + (0.5 - offset) as usize].rotate_right(1);
            taps.resize(start + stride, RowWeight { weight: 0.0, ..taps[start] });
        }
        Self { taps, stride, inputs: low as usize..high as usize + 1 }
    }

    pub fn outputs(&self) -> usize {
        self.taps.len() / self.stride
    }

    /// Makes row `output`. `input` gives rows by their place in [`Self::inputs`].
    ///
    /// The mean is summed as differences from the heaviest row, so that level ground stays exactly
    /// level and no result leaves the range of its inputs.
    #[inline(always)]
    pub fn apply<'a>(&self, output: usize, input: impl Fn(usize) -> &'a [f32], out: &mut [f32]) {
        let taps = &self.taps[output * self.stride..][..self.stride];
        let width = out.len();
        let row = |tap: &RowWeight| &input(tap.row as usize - self.inputs.start)[..width];
        let base = row(&taps[0]);
        for (pass, [a, b, c]) in taps[1..].as_chunks::<PASS>().0.iter().enumerate() {
            let rows = [row(a), row(b), row(c)];
            let change = |x: usize| {
                (rows[0][x] - base[x]) * a.weight
                    + (rows[1][x] - base[x]) * b.weight
                    + (rows[2][x] - base[x]) * c.weight
            };
            if pass == 0 {
                for (x, out) in (0..width).zip(&mut *out) {
                    *out = base[x] + change(x);
                }
            } else {
                for (x, out) in (0..width).zip(&mut *out) {
                    *out += change(x);
                }
            }
        }
    }
}
