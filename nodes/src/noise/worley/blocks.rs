//! The search for cells many pixels wide: few points can matter to a whole block of pixels.
//!
//! The map is cut into squares about as wide as the points are apart. Each gets a shortlist, which
//! is thinned again for each of its blocks. Squares and blocks are fixed to the map, not to the
//! window, so a pixel is worked out the same way in any window. Several blocks side by side are written
//! row by row, as memory takes long runs much faster than short ones.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::measure::{DistanceQuery, Feature, Metric, Nearest};
use super::shortlist::{Rectangle, Shortlist, Site};
use super::sites::Sites;
use landloom_core::noise::lanes::{LANES, PixelAxis};
use landloom_core::simd::{apart, prefetch_near};
use landloom_core::{Grid, ViewMut};

/// The widest square, in pixels.
const SQUARE: usize = 256;
/// Pixels worked out side by side, as two vectors. It is also the usual width of a block.
const RUN: usize = 2 * LANES;
/// Runs across a block of the widest square, where few points are near.
const RUNS: usize = 2;
/// The most blocks that are written together.
const BLOCKS: usize = 8;
/// How many rows ahead the output is fetched.
const LEAD: usize = 2;

/// A number for each pixel along one side of a block.
type BlockSide<S> = [[f32x16<S>; 2]; RUNS];

/// A site, measured from each column and each row of a block.
struct Candidate<S: Simd> {
    columns: BlockSide<S>,
    rows: [f32; RUNS * RUN],
    value: f32,
}

/// The columns of one block that are worked out together.
struct BlockRun {
    /// The block's part of the list.
    candidates: Range<usize>,
    /// Its number in the block.
    number: usize,
    /// Its first pixel in the window, counted from its own start.
    skip: usize,
    /// Its pixels in the window, counted from that of the window.
    columns: Range<usize>,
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

    /// The runs of a block with these columns.
    fn runs(&self, candidates: Range<usize>) -> impl Iterator<Item = BlockRun> {
        let Range { start: first, end: last } = self.inside;
        (first / RUN..last.div_ceil(RUN)).map(move |number| {
            let ends = [first.max(number * RUN), last.min((number + 1) * RUN)];
            let [left, right] = ends.map(|column| (self.start + column as i64) as usize);
            BlockRun { candidates: candidates.clone(), number, skip: ends[0] % RUN, columns: left..right }
        })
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
    let (mut standing, mut squares) = (Vec::new(), Vec::new());
    let (mut candidates, mut runs) = (Vec::new(), Vec::new());
    for rows in cuts(grid.rect.y, 0..grid.rect.height as i64, square) {
        for strip in cuts(grid.rect.x, 0..grid.rect.width as i64, SQUARE.min(BLOCKS * block)) {
            standing.clear();
            squares.clear();
            for columns in cuts(grid.rect.x, strip.pixels(), square) {
                wide.restart(area([0, 0], square));
                sites.gather([across.at(columns.start) / period[0], down.at(rows.start) / period[1]], &mut wide);
                let first = standing.len();
                standing.extend(wide.sites());
                squares.push((columns, first..standing.len()));
            }
            for block_rows in cuts(grid.rect.y, rows.pixels(), block) {
                candidates.clear();
                runs.clear();
                for (columns, sites) in &squares {
                    for block_columns in cuts(grid.rect.x, columns.pixels(), block) {
                        let area = area([block_columns.start - columns.start, block_rows.start - rows.start], block);
                        narrow.restart(area);
                        standing[sites.clone()].iter().for_each(|&site| narrow.offer(site));
                        let first = candidates.len();
                        for site in narrow.sites() {
                            candidates.push(Candidate::new(simd, metric, site, area.low, &steps));
                        }
                        runs.extend(block_columns.runs(first..candidates.len()));
                    }
                }
                let blocks = BlockStrip { candidates: &candidates, runs: &runs, rows: &block_rows };
                apart(
                    simd,
                    #[inline(always)]
                    || blocks.fill(simd, metric, feature, out.all_rows()),
                );
            }
        }
    }
}

impl<S: Simd> Candidate<S> {
    /// `steps` leads from the block's `corner` to each of its columns and rows.
    #[inline(always)]
    fn new(simd: S, metric: Metric, site: Site, corner: [f64; 2], steps: &[BlockSide<S>; 2]) -> Self {
        let rest = f32x16::splat(simd, site.rest as f32);
        let [x, y] = [(site.at[0] - corner[0]) as f32, (site.at[1] - corner[1]) as f32];
        let (mut columns, mut rows) = (steps[0], [0.0; RUNS * RUN]);
        for column in columns.as_flattened_mut() {
            *column = metric.parts(*column - x);
        }
        for (rows, &steps) in rows.as_chunks_mut().0.iter_mut().zip(steps[1].as_flattened()) {
            metric.joins(metric.parts(steps - y), rest).store_array(rows);
        }
        Self { columns, rows, value: site.value }
    }
}

/// Some blocks side by side.
struct BlockStrip<'a, S: Simd> {
    candidates: &'a [Candidate<S>],
    runs: &'a [BlockRun],
    rows: &'a BlockSpan,
}

impl<S: Simd> BlockStrip<'_, S> {
    #[inline(always)]
    fn fill(&self, simd: S, metric: Metric, feature: Feature, out: &mut [&mut [f32]]) {
        // Constant arguments give the common cases loops of their own, free of branches.
        match (metric, feature) {
            (Metric::Euclidean, Feature::F1) => self.fill_as(simd, Metric::Euclidean, Feature::F1, out),
            (Metric::Euclidean, _) => self.fill_as(simd, Metric::Euclidean, feature, out),
            _ => self.fill_as(simd, metric, feature, out),
        }
    }

    #[inline(always)]
    fn fill_as(&self, simd: S, metric: Metric, feature: Feature, out: &mut [&mut [f32]]) {
        let (candidates, runs) = (self.candidates, self.runs);
        for (row, y) in self.rows.inside.clone().zip(self.rows.pixels().start as usize..) {
            let later = out.get(y + LEAD).unwrap_or(&out[y]).as_ptr();
            let out = &mut *out[y];
            for run in runs {
                prefetch_near(simd, later.wrapping_add(run.columns.start));
                prefetch_near(simd, later.wrapping_add(run.columns.start + LANES));
                let mut nearest = [Nearest::none(simd); 2];
                for candidate in &candidates[run.candidates.clone()] {
                    let down = f32x16::splat(simd, candidate.rows[row % (RUNS * RUN)]);
                    let values = f32x16::splat(simd, candidate.value);
                    for (nearest, &across) in nearest.iter_mut().zip(&candidate.columns[run.number % RUNS]) {
                        nearest.meet(feature, metric.joins(across, down), values);
                    }
                }
                let (left, right) = (nearest[0].result(feature, metric), nearest[1].result(feature, metric));
                let out = &mut out[run.columns.clone()];
                match out.as_chunks_mut().0 {
                    [first, second] => (*first, *second) = (left.to_array(), right.to_array()),
                    _ => out
                        .copy_from_slice(&[left.to_array(), right.to_array()].as_flattened()[run.skip..][..out.len()]),
                }
            }
        }
    }
}
