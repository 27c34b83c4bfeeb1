//! The search for cells many pixels wide: few points can matter to a whole block of pixels.
//!
//! The map is cut into squares about as wide as the points are apart. Each gets a shortlist, which
//! is thinned again for each of its blocks. Squares and blocks are fixed to the map, not to the
//! window, so a pixel is worked out the same way in any window.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::measure::{DistanceQuery, Feature, Metric, Nearest};
use super::shortlist::{Rectangle, Shortlist};
use super::sites::Sites;
use landloom_core::noise::lanes::{LANES, PixelAxis};
use landloom_core::simd::{apart, prefetch};
use landloom_core::{Grid, Rect, ViewMut};

/// The widest square, in pixels.
const SQUARE: usize = 256;
/// Pixels worked out side by side, as two vectors. It is also the usual width of a block.
const RUN: usize = 2 * LANES;
/// Runs across a block of the widest square, where few points are near.
const RUNS: usize = 2;

/// A number for each pixel along one side of a block.
type BlockSide<S> = [[f32x16<S>; 2]; RUNS];

/// A site, measured from each column and each row of a block.
struct Candidate<S: Simd> {
    columns: BlockSide<S>,
    rows: BlockSide<S>,
    value: f32,
}

/// The part of a square or block that lies in the window, along one axis.
struct BlockSpan {
    /// The first pixel of the whole square or block, counted from that of the window.
    start: i64,
    /// The pixels in the window, counted from `start`.
    inside: Range<usize>,
}

/// The stretches of `side` pixels, fixed to the map, that meet `pixels` of a window at `first`.
fn cuts(first: i64, pixels: Range<i64>, side: usize) -> impl Iterator<Item = BlockSpan> + Clone {
    let Range { start: low, end: high } = pixels;
    (low - (first + low).rem_euclid(side as i64)..high)
        .step_by(side)
        .map(move |start| BlockSpan { start, inside: (low - start).max(0) as usize..side.min((high - start) as usize) })
}

impl BlockSpan {
    /// The pixels in the window, counted from its first.
    fn pixels(&self) -> Range<i64> {
        self.start + self.inside.start as i64..self.start + self.inside.end as i64
    }
}

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, query: DistanceQuery, sites: &Sites, grid: &Grid, out: &mut ViewMut) {
    let DistanceQuery { period, metric, feature } = query;
    let [across, down] = PixelAxis::of(grid);
    let step = period.map(|period| grid.cell / period);
    let square = 1 << ((sites.spacing() / step[0]) as usize).clamp(1, SQUARE).ilog2();
    let block = if square == SQUARE { RUNS * RUN } else { square.min(RUN) };
    // The pixel centres of a square of `side` pixels, from the first of the square it lies in.
    let area = |from: [i64; 2], side: usize| Rectangle {
        low: [0, 1].map(|axis| from[axis] as f64 * step[axis]),
        high: [0, 1].map(|axis| (from[axis] + side as i64 - 1) as f64 * step[axis]),
    };
    let mut steps = [[[f32x16::splat(simd, 0.0); 2]; RUNS]; 2];
    for (steps, step) in steps.iter_mut().zip(step) {
        for (vector, steps) in steps.as_flattened_mut().iter_mut().enumerate() {
            *steps = f32x16::from_fn(simd, |lane| ((vector * LANES + lane) as f64 * step) as f32);
        }
    }

    let mut wide = Shortlist::new(metric, feature);
    let mut narrow = Shortlist::new(metric, feature);
    let mut standing = Vec::new();
    let mut candidates = Vec::new();
    for rows in cuts(grid.rect.y, 0..grid.rect.height as i64, square) {
        for columns in cuts(grid.rect.x, 0..grid.rect.width as i64, square) {
            wide.restart(area([0, 0], square));
            sites.gather([across.at(columns.start) / period[0], down.at(rows.start) / period[1]], &mut wide);
            standing.clear();
            standing.extend(wide.sites());

            for block_rows in cuts(grid.rect.y, rows.pixels(), block) {
                for block_columns in cuts(grid.rect.x, columns.pixels(), block) {
                    let area = area([block_columns.start - columns.start, block_rows.start - rows.start], block);
                    narrow.restart(area);
                    standing.iter().for_each(|&site| narrow.offer(site));

                    candidates.clear();
                    for site in narrow.sites() {
                        let rest = f32x16::splat(simd, site.rest as f32);
                        let [x, y] = [0, 1].map(|axis| (site.at[axis] - area.low[axis]) as f32);
                        let mut candidate = Candidate { columns: steps[0], rows: steps[1], value: site.value };
                        for (column, row) in
                            candidate.columns.as_flattened_mut().iter_mut().zip(candidate.rows.as_flattened_mut())
                        {
                            *column = metric.parts(*column - x);
                            *row = metric.joins(metric.parts(*row - y), rest);
                        }
                        candidates.push(candidate);
                    }
                    let block =
                        PixelBlock { candidates: &candidates, columns: &block_columns, rows: &block_rows, side: block };
                    apart(
                        simd,
                        #[inline(always)]
                        || block.fill(simd, metric, feature, out),
                    );
                }
            }
        }
    }
}

struct PixelBlock<'a, S: Simd> {
    candidates: &'a [Candidate<S>],
    columns: &'a BlockSpan,
    rows: &'a BlockSpan,
    side: usize,
}

impl<S: Simd> PixelBlock<'_, S> {
    #[inline(always)]
    fn fill(&self, simd: S, metric: Metric, feature: Feature, out: &mut ViewMut) {
        // Constant arguments give the common cases loops of their own, free of branches.
        match (metric, feature) {
            (Metric::Euclidean, Feature::F1) => self.fill_as(simd, Metric::Euclidean, Feature::F1, out),
            (Metric::Euclidean, _) => self.fill_as(simd, Metric::Euclidean, feature, out),
            _ => self.fill_as(simd, metric, feature, out),
        }
    }

    #[inline(always)]
    fn fill_as(&self, simd: S, metric: Metric, feature: Feature, out: &mut ViewMut) {
        let Range { start: first, end: last } = self.columns.inside;
        let left = self.columns.pixels().start as usize;
        // The next block is to the right, or else at the start of the next row of blocks.
        let Rect { width, height, .. } = out.rect();
        let (ahead, lower) = if left + last - first < width { (left + last - first, 0) } else { (0, self.side) };
        let ahead = ahead..width.min(ahead + self.side);

        for (row, y) in self.rows.inside.clone().zip(self.rows.pixels().start as usize..) {
            prefetch(simd, &out.row((y + lower).min(height - 1))[ahead.clone()]);
            let out = &mut out.row(y)[left..][..last - first];
            for run in first / RUN..last.div_ceil(RUN).min(RUNS) {
                let results = self.run(simd, metric, feature, row, run);
                let columns = first.max(run * RUN)..last.min((run + 1) * RUN);
                let out = &mut out[columns.start - first..columns.end - first];
                match <&mut [f32; RUN]>::try_from(&mut *out) {
                    Ok(whole) => whole.copy_from_slice(results.as_flattened()),
                    Err(_) => out.copy_from_slice(&results.as_flattened()[columns.start % RUN..][..out.len()]),
                }
            }
        }
    }

    #[inline(always)]
    fn run(&self, simd: S, metric: Metric, feature: Feature, row: usize, run: usize) -> [[f32; LANES]; 2] {
        let mut nearest = [Nearest::none(simd); 2];
        for candidate in self.candidates {
            let down = f32x16::splat(simd, candidate.rows[row / RUN % RUNS][row / LANES % 2][row % LANES]);
            let values = f32x16::splat(simd, candidate.value);
            for (nearest, &across) in nearest.iter_mut().zip(&candidate.columns[run]) {
                nearest.meet(feature, metric.joins(across, down), values);
            }
        }
        [nearest[0].result(feature, metric).to_array(), nearest[1].result(feature, metric).to_array()]
    }
}
