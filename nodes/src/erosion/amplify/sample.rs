//! From a level of the pyramid to the output's pixels.

use super::block::{GroundBlock, reaches_near};
use super::channel::HALF_WIDTH;
use super::stencil::ramp;
use landloom_core::pyramid::{BLOCK, Blocks};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Grid, Rect, ViewMut, math};
use std::ops::Range;

/// A level serves pixels down to this share of its cells.
const STRETCH: f64 = 0.8;
/// In metres. Finer cells would hold only the rounding of heights.
const FINEST_CELL: f64 = 0.002;
const DEEPEST_LEVEL: u32 = 24;
const TAPS: usize = 6;

/// The coarsest level that has all the detail that the context's pixels can show.
pub fn level(cx: &Context) -> u32 {
    let cell = |level: u32| cx.base_grid().cell / f64::from(1u32 << level);
    (0..DEEPEST_LEVEL)
        .find(|&level| cell(level) * STRETCH <= cx.grid().cell || cell(level + 1) < FINEST_CELL)
        .unwrap_or(DEEPEST_LEVEL)
}

/// Cells of a level in each pixel, along x and y. It is exactly 1 when the two differ only by rounding.
fn scales(cx: &Context, level: &Grid) -> [f64; 2] {
    cx.wrap().scale(level, cx.grid()).map(|scale| if (scale - 1.0).abs() < 1e-12 { 1.0 } else { scale })
}

/// Whether the context's pixels are a level's own cells.
pub fn is_aligned(cx: &Context, level: &Grid) -> bool {
    scales(cx, level) == [1.0; 2]
}

/// The cells of a level that the context's window draws on. Channels need two pixels more.
pub fn cells(cx: &Context, level: &Grid) -> Rect {
    let (pixels, [across, down]) = (cx.grid().rect.grown(2), cx.wrap().scale(level, cx.grid()));
    let span = |pixels: Range<i64>, scale: f64| {
        (pixels.start as f64 * scale).floor() as i64..(pixels.end as f64 * scale).ceil() as i64
    };
    Rect::spanning(span(pixels.columns(), across), span(pixels.rows(), down)).grown(TAPS / 2)
}

pub fn memory(window: Rect, cells: Rect) -> u64 {
    (cells.height as u64)
        .saturating_mul(window.width as u64)
        .saturating_add(4 * (cells.width + cells.height) as u64)
        .saturating_mul(4)
}

/// How the pixels along one axis draw on the level's cells.
struct LevelTaps {
    /// Each pixel's first cell.
    firsts: Vec<i64>,
    /// `count` for each pixel.
    weights: Vec<f32>,
    count: usize,
}

impl LevelTaps {
    /// Interpolates by the polynomial through six cells, which keeps the finest relief, or averages if pixels are much larger.
    fn new(pixels: Range<i64>, scale: f64) -> Self {
        let count = if scale == 1.0 {
            1
        } else if scale < 1.7 {
            TAPS
        } else {
            scale.ceil() as usize + 1
        };
        let mut taps = Self { firsts: Vec::new(), weights: Vec::new(), count };
        for pixel in pixels.map(|pixel| pixel as f64) {
            let (low, high) = (pixel * scale, (pixel + 1.0) * scale);
            if scale == 1.0 || scale >= 1.7 {
                let covered = |cell: f64| (high.min(cell + 1.0) - low.max(cell)).max(0.0) / scale;
                taps.firsts.push(low.floor() as i64);
                taps.weights.extend((0..count).map(|tap| covered(low.floor() + tap as f64) as f32));
            } else {
                let centre = (pixel + 0.5) * scale - 0.5;
                let t = centre - centre.floor() + 2.0;
                let others = |tap: usize| (0..TAPS).filter(move |&other| other != tap).map(|other| other as f64);
                taps.firsts.push(centre.floor() as i64 - 2);
                taps.weights.extend((0..TAPS).map(|tap| {
                    (others(tap).map(|other| t - other).product::<f64>()
                        / others(tap).map(|other| tap as f64 - other).product::<f64>()) as f32
                }));
            }
        }
        taps
    }

    fn span(&self) -> Range<i64> {
        self.firsts[0]..self.firsts[self.firsts.len() - 1] + self.count as i64
    }

    fn each(&self) -> impl Iterator<Item = (usize, &[f32])> {
        self.firsts.iter().map(|first| (first - self.firsts[0]) as usize).zip(self.weights.chunks_exact(self.count))
    }
}

/// Fills `out` with what `read` gives for runs of a block's cells, from the cell of some number on.
/// Sums are of differences from one cell, so level ground stays exactly level.
pub fn resample(
    cx: &Context,
    blocks: &Blocks<GroundBlock>,
    out: &mut ViewMut,
    read: impl Fn(&GroundBlock, usize, &mut [f32]),
) {
    let (rect, scale) = (out.rect(), scales(cx, &blocks.grid()));
    let read_row = |columns: Range<i64>, y: i64, out: &mut [f32]| {
        let row = Rect::spanning(columns, y..y + 1);
        for (whole, block) in blocks.touching(row) {
            let part = whole.intersection(row);
            let start = (y - whole.y) as usize * BLOCK + (part.x - whole.x) as usize;
            read(block, start, &mut out[(part.x - row.x) as usize..][..part.width]);
        }
    };
    if scale == [1.0; 2] {
        return dispatch!(cx.simd(), _ => {
            for (whole, block) in blocks.touching(rect) {
                let part = whole.intersection(rect);
                for y in part.rows() {
                    let out = &mut out.row((y - rect.y) as usize)[(part.x - rect.x) as usize..][..part.width];
                    read(block, (y - whole.y) as usize * BLOCK + (part.x - whole.x) as usize, out);
                }
            }
        });
    }
    let (columns, rows) = (LevelTaps::new(rect.columns(), scale[0]), LevelTaps::new(rect.rows(), scale[1]));
    let mut line = vec![0.0; columns.span().count()];
    let mut narrowed = vec![0.0; rows.span().count() * rect.width];
    for (y, out) in rows.span().zip(narrowed.chunks_exact_mut(rect.width)) {
        read_row(columns.span(), y, &mut line);
        for (out, (first, weights)) in out.iter_mut().zip(columns.each()) {
            *out = match (line[first..].first_chunk(), weights) {
                (Some(&[a, b, c, d, e, f]), &[wa, wb, _, wd, we, wf]) => {
                    c + (((a - c) * wa + (f - c) * wf) + ((b - c) * wb + (e - c) * we) + (d - c) * wd)
                }
                _ => {
                    line[first]
                        + line[first..]
                            .iter()
                            .zip(weights)
                            .map(|(value, weight)| (value - line[first]) * weight)
                            .sum::<f32>()
                }
            };
        }
    }
    dispatch!(cx.simd(), _ => {
        for (out, (first, weights)) in out.rows().zip(rows.each()) {
            let row = |tap: usize| &narrowed[(first + tap) * rect.width..][..rect.width];
            out.fill(0.0);
            for (tap, &weight) in weights.iter().enumerate() {
                for ((out, value), first) in out.iter_mut().zip(row(tap)).zip(row(0)) {
                    *out += (value - first) * weight;
                }
            }
            out.iter_mut().zip(row(0)).for_each(|(out, first)| *out += first);
        }
    });
}

/// Draws each channel with its water on a log scale: 0 for a sixteenth of one of the input's cells, 1 for 4096 of them.
pub fn draw_channels(cx: &Context, blocks: &Blocks<GroundBlock>, out: &mut ViewMut) {
    /// In pixels: half the width of the thinnest line, which keeps it unbroken, and the width of its soft edge.
    const THINNEST: f64 = 0.45;
    const EDGE: f64 = 1.0;
    let (grid, cell) = (cx.grid(), blocks.grid().cell);
    let (rect, scale) = (grid.rect, scales(cx, &blocks.grid()));
    let unit = cx.base_grid().cell as f32 / 4.0;
    let level = |catchment: f32| math::ln(math::max(catchment / unit, 1.0)) * (1.0 / math::ln(256.0));
    out.rows().for_each(|row| row.fill(0.0));
    for reach in reaches_near(blocks, cell as f32, cells(cx, &blocks.grid())) {
        let [from, to] = reach.ends.map(|[x, y]| [x / scale[0] - 0.5, y / scale[1] - 0.5]);
        let chord = [to[0] - from[0], to[1] - from[1]];
        let inverse_square = 1.0 / (chord[0] * chord[0] + chord[1] * chord[1] + 1e-12);
        let widths = reach.catchment.map(|catchment| (f64::from(catchment * HALF_WIDTH) / grid.cell).max(THINNEST));
        // A gully fades with its depth, so that none ends abruptly.
        let presence = |end: usize| if reach.bed.is_some() { 1.0 } else { ramp(0.04, 0.16, reach.incision[end]) };
        let values = [0, 1].map(|end| level(reach.catchment[end]) * presence(end));
        let radius = widths[0].max(widths[1]) + EDGE;
        let span = |axis: usize| {
            (from[axis].min(to[axis]) - radius).ceil() as i64..(from[axis].max(to[axis]) + radius).floor() as i64 + 1
        };
        let near = rect.intersection(Rect::spanning(span(0), span(1)));
        for y in near.rows().filter(|_| near.width > 0) {
            let out = &mut out.row((y - rect.y) as usize)[(near.x - rect.x) as usize..][..near.width];
            for (out, x) in out.iter_mut().zip(near.columns()) {
                let offset = [x as f64 - from[0], y as f64 - from[1]];
                let share = ((offset[0] * chord[0] + offset[1] * chord[1]) * inverse_square).clamp(0.0, 1.0);
                let [east, south] = [offset[0] - share * chord[0], offset[1] - share * chord[1]];
                let beyond = (east * east + south * south).sqrt() - (widths[0] + share * (widths[1] - widths[0]));
                let cover = math::saturate(1.0 - (beyond / EDGE) as f32);
                *out = math::max(*out, cover * math::lerp(values[0], values[1], share as f32));
            }
        }
    }
}
