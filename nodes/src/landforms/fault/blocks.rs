//! Fuzzy faults and outlines. Rows of small square blocks take the place of rows of pixels: the
//! blocks well inside a fault are a span, and only those near its edge are tested pixel by pixel.
//!
//! Blocks are fixed to the map and not to the window, so every window rounds alike.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use super::cut::{FaultCut, FaultRegion, HalfPlane, dot};
use super::tally::{ColumnRun, SumScale};
use landloom_core::{Context, Grid, Rect, Result, math};

pub(super) const SIDE: usize = 8;
const AREA: usize = SIDE * SIDE;
/// From a block's middle to the centre of its corner pixel, rounded up, in cells.
const BLOCK_RADIUS: f64 = 5.0;
/// Fuzz squeezes and stretches an outline; its width is put right within this factor.
const MOST_STRETCH: f32 = 4.0;
const CUTS_PER_CHECKPOINT: usize = 1024;

type PerBlockPixel<T> = [T; AREA];

/// Each pixel's place from the middle of its block, in cells.
const PLACE: [PerBlockPixel<f32>; 2] = {
    let mut place = [[0.0; AREA]; 2];
    let mut pixel = 0;
    while pixel < AREA {
        place[0][pixel] = (pixel % SIDE) as f32 - (SIDE - 1) as f32 / 2.0;
        place[1][pixel] = (pixel / SIDE) as f32 - (SIDE - 1) as f32 / 2.0;
        pixel += 1;
    }
    place
};

/// A fault, and the unit vector by which it turns the fuzz that all share, so that neighbours differ.
#[derive(Serialize, Deserialize)]
pub(super) struct FuzzyCut {
    pub cut: FaultCut,
    pub twist: [f32; 2],
}

/// The whole blocks that cover a window.
pub(super) fn covering(rect: Rect) -> Rect {
    let side = SIDE as i64;
    let whole = |range: Range<i64>| range.start.div_euclid(side) * side..(range.end + side - 1).div_euclid(side) * side;
    Rect::spanning(whole(rect.columns()), whole(rect.rows()))
}

/// One row of blocks.
pub(super) struct BlockRow {
    grid: Grid,
    /// How far fuzz moves each pixel across and down, in cells.
    shifts: Vec<[PerBlockPixel<f32>; 2]>,
    /// The longest shift there can be, in metres.
    fuzz: f64,
}

impl BlockRow {
    /// `grid` is one block high and whole blocks wide. `noise` holds two fields on it, 0.5 for no
    /// shift.
    #[inline(always)]
    pub fn new(grid: Grid, noise: [&[f32]; 2], fuzz: f64) -> Self {
        let longest = (fuzz / grid.cell) as f32;
        let mut shifts = vec![[[0.0; AREA]; 2]; grid.rect.width / SIDE];
        for (block, [across, down]) in shifts.iter_mut().enumerate() {
            for row in 0..SIDE {
                let (from, to) = (row * grid.rect.width + block * SIDE, row * SIDE);
                across[to..][..SIDE].copy_from_slice(&noise[0][from..][..SIDE]);
                down[to..][..SIDE].copy_from_slice(&noise[1][from..][..SIDE]);
            }
            for (across, down) in across.iter_mut().zip(down) {
                // Fractal noise keeps close to 0.5, so it is widened and then eased into the disc.
                let [x, y] = [(*across - 0.5) * 8.0, (*down - 0.5) * 8.0];
                let scale = longest / (1.0 + x * x + y * y).sqrt();
                (*across, *down) = (x * scale, y * scale);
            }
        }
        Self { grid, shifts, fuzz }
    }

    /// The heights of the pixels, block by block.
    #[inline(always)]
    pub fn heights<S: Simd>(
        &self,
        simd: S,
        cuts: &[FuzzyCut],
        scale: SumScale,
        cx: &Context,
    ) -> Result<Vec<PerBlockPixel<f32>>> {
        let mut sums = vec![[0i32; AREA]; self.shifts.len()];
        let mut steps = vec![0i32; self.shifts.len() + 1];
        let mut whole = 0i32;
        for (index, FuzzyCut { cut, twist }) in cuts.iter().enumerate() {
            if index % CUTS_PER_CHECKPOINT == 0 {
                cx.checkpoint()?;
            }
            let step = 2 * cut.amount;
            whole = whole.wrapping_sub(cut.amount);
            let (near, inside) = self.spans(cut, 0.0);
            steps[inside.start] = steps[inside.start].wrapping_add(step);
            steps[inside.end] = steps[inside.end].wrapping_sub(step);
            let (step, none) = (S::i32s::splat(simd, step), S::i32s::splat(simd, 0));
            for blocks in [near.start..inside.start, inside.end..near.end] {
                for block in blocks {
                    let sums = &mut sums[block];
                    self.depths(
                        simd,
                        &cut.region,
                        *twist,
                        block,
                        #[inline(always)]
                        |lanes, depth| {
                            let sums = &mut sums[lanes];
                            (S::i32s::from_slice(simd, sums) + depth.simd_gt(0.0).select(step, none)).store_slice(sums);
                        },
                    );
                }
            }
        }
        let mut heights = vec![[0.0; AREA]; sums.len()];
        for ((heights, sums), step) in heights.iter_mut().zip(&sums).zip(steps) {
            whole = whole.wrapping_add(step);
            for (height, sum) in heights.iter_mut().zip(sums) {
                *height = scale.value(sum.wrapping_add(whole));
            }
        }
        Ok(heights)
    }

    /// How much of each pixel lies under an edge drawn `width` metres wide, block by block.
    #[inline(always)]
    pub fn outlines<S: Simd>(
        &self,
        simd: S,
        cuts: &[FuzzyCut],
        width: f64,
        cx: &Context,
    ) -> Result<Vec<PerBlockPixel<f32>>> {
        let reach = ((width / self.grid.cell).max(1.0) / 2.0 + 0.5) as f32;
        let margin = f64::from(reach * MOST_STRETCH) * self.grid.cell;
        let mut covers = vec![[0.0f32; AREA]; self.shifts.len()];
        for (index, FuzzyCut { cut, twist }) in cuts.iter().enumerate() {
            if index % CUTS_PER_CHECKPOINT == 0 {
                cx.checkpoint()?;
            }
            let (near, inside) = self.spans(cut, margin);
            for block in (near.start..inside.start).chain(inside.end..near.end) {
                let mut depths = [0.0; AREA];
                self.depths(
                    simd,
                    &cut.region,
                    *twist,
                    block,
                    #[inline(always)]
                    |lanes, depth| depth.store_slice(&mut depths[lanes]),
                );
                let stretches = stretches(&depths);
                for pixel in 0..AREA {
                    let cover = reach - depths[pixel].abs() / stretches[pixel];
                    covers[block][pixel] = math::min(math::max(cover, covers[block][pixel]), 1.0);
                }
            }
        }
        Ok(covers)
    }

    /// The blocks that may hold a pixel within `margin` of the fault's inside, and among them
    /// those whose every pixel is at least `margin` inside.
    #[inline(always)]
    fn spans(&self, cut: &FaultCut, margin: f64) -> (Range<usize>, Range<usize>) {
        let grid = &self.grid;
        let margin = margin + self.fuzz + BLOCK_RADIUS * grid.cell;
        let blocks = ColumnRun::new(grid.rect.x / SIDE as i64, self.shifts.len());
        let per_metre = 1.0 / (SIDE as f64 * grid.cell);
        let place = |x: f64| blocks.after((x - grid.origin[0]) * per_metre);
        let y = self.middle(0)[1];
        let [start, end] = cut.region.span(y, margin).map(place);
        if start >= end {
            return (0..0, 0..0);
        }
        let [first, last] = cut.region.span(y, -margin).map(place);
        (start..end, if first < last { first..last } else { end..end })
    }

    #[inline(always)]
    fn middle(&self, block: usize) -> [f64; 2] {
        let Grid { origin, cell, rect: Rect { x, y, .. }, .. } = self.grid;
        let half = SIDE as i64 / 2;
        [origin[0] + (x + (block * SIDE) as i64 + half) as f64 * cell, origin[1] + (y + half) as f64 * cell]
    }

    /// Tells `visit` how far inside the fault each pixel of a block is once fuzz has moved it, in
    /// cells. The sign is exact, and the size is close near the edge.
    #[inline(always)]
    fn depths<S: Simd>(
        &self,
        simd: S,
        region: &FaultRegion,
        twist: [f32; 2],
        block: usize,
        mut visit: impl FnMut(Range<usize>, S::f32s),
    ) {
        let middle = self.middle(block);
        let shifts = &self.shifts[block];
        let runs = (0..AREA / S::f32s::LEN).map(|run| run * S::f32s::LEN..(run + 1) * S::f32s::LEN);
        match region {
            FaultRegion::Circle { centre, radius } => {
                // (r² - |q + e|²) / 2r, expanded so that only the small offsets e are in f32.
                let outward = [middle[0] - centre[0], middle[1] - centre[1]];
                let depth = ((radius - dot(outward, outward) / radius) / (2.0 * self.grid.cell)) as f32;
                let [nx, ny] = outward.map(|part| (part / radius) as f32);
                let bend = (self.grid.cell / (2.0 * radius)) as f32;
                let [cos, sin] = twist;
                for lanes in runs {
                    let [x, y, across, down] = load(simd, shifts, &lanes);
                    let (x, y) = (x + (across * cos - down * sin), y + (across * sin + down * cos));
                    visit(lanes, -(x * (x * bend + nx) + y * (y * bend + ny)) + depth);
                }
            }
            FaultRegion::HalfPlane(side) => {
                let ramp = self.ramp(side, twist, middle);
                for lanes in runs {
                    visit(lanes.clone(), ramp.at::<S>(load(simd, shifts, &lanes)));
                }
            }
            FaultRegion::Polygon(sides) => {
                // A triangle repeats a side.
                let ramps: [DepthRamp; 4] = from_fn(|side| self.ramp(&sides[side.min(sides.len() - 1)], twist, middle));
                for lanes in runs {
                    let pixels = load(simd, shifts, &lanes);
                    let [a, b, c, d] = &ramps;
                    let depth = a.at::<S>(pixels).min(b.at::<S>(pixels));
                    visit(lanes, depth.min(c.at::<S>(pixels)).min(d.at::<S>(pixels)));
                }
            }
        }
    }

    #[inline(always)]
    fn ramp(&self, side: &HalfPlane, [cos, sin]: [f32; 2], middle: [f64; 2]) -> DepthRamp {
        let [x, y] = side.normal.map(|part| -part as f32);
        let depth = (side.offset - dot(side.normal, middle)) * (1.0 / self.grid.cell);
        DepthRamp { depth: depth as f32, slopes: [x, y, x * cos + y * sin, y * cos - x * sin] }
    }
}

/// The depth behind one side, across one block.
struct DepthRamp {
    /// At the block's middle.
    depth: f32,
    /// For each quantity that [`load`] gives.
    slopes: [f32; 4],
}

impl DepthRamp {
    #[inline(always)]
    fn at<S: Simd>(&self, [x, y, across, down]: [S::f32s; 4]) -> S::f32s {
        let [a, b, c, d] = self.slopes;
        (x * a + y * b) + (across * c + down * d) + self.depth
    }
}

/// The places and shifts of a run of a block's pixels.
#[inline(always)]
fn load<S: Simd>(simd: S, shifts: &[PerBlockPixel<f32>; 2], lanes: &Range<usize>) -> [S::f32s; 4] {
    [
        S::f32s::from_slice(simd, &PLACE[0][lanes.clone()]),
        S::f32s::from_slice(simd, &PLACE[1][lanes.clone()]),
        S::f32s::from_slice(simd, &shifts[0][lanes.clone()]),
        S::f32s::from_slice(simd, &shifts[1][lanes.clone()]),
    ]
}

/// How fast the depth changes at each pixel, which is 1 without fuzz.
#[inline(always)]
fn stretches(depths: &PerBlockPixel<f32>) -> PerBlockPixel<f32> {
    from_fn(|pixel| {
        let beside = if pixel % SIDE == 0 { pixel + 1 } else { pixel - 1 };
        let above = if pixel < SIDE { pixel + SIDE } else { pixel - SIDE };
        let [x, y] = [beside, above].map(|other| depths[other] - depths[pixel]);
        (x * x + y * y).sqrt().clamp(1.0 / MOST_STRETCH, MOST_STRETCH)
    })
}

/// Lays a row of blocks out as packed rows of pixels.
pub(super) fn unpack(blocks: &[PerBlockPixel<f32>], values: &mut [f32]) {
    for (row, values) in values.chunks_exact_mut(blocks.len() * SIDE).enumerate() {
        for (values, block) in values.chunks_exact_mut(SIDE).zip(blocks) {
            values.copy_from_slice(&block[row * SIDE..][..SIDE]);
        }
    }
}
