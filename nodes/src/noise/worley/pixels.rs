//! The search for cells only a few pixels wide: each pixel looks at the cells around its own.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::lattice::{COLUMN_STRIDE, JitteredLattice, LatticeSlice, ring};
use super::measure::{DistanceQuery, Feature, Metric, Nearest};
use landloom_core::noise::lanes::{self, LANES, PixelAxis};
use landloom_core::random::{scramble, stir};
use landloom_core::{Grid, ViewMut};

/// A vector of pixels in one row, placed in the lattice.
struct PixelVector<S: Simd> {
    columns: u32x16<S>,
    /// Each pixel's own cell, and how many rings round them all are clear of a wrapped border.
    cells: [i64; LANES],
    clear_rings: i64,
    /// From where a point may begin in each pixel's own cell to the pixel.
    offsets: f32x16<S>,
}

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, query: DistanceQuery, lattice: &JitteredLattice, grid: &Grid, out: &mut ViewMut) {
    let DistanceQuery { period, metric, feature } = query;
    let [across, down] = PixelAxis::of(grid);
    let place = |axis: usize, metres: f64| {
        let position = metres / period[axis];
        let cell = position.floor();
        (lattice.fold(axis, cell as i64), (position - cell - lattice.margin()) as f32)
    };
    let mut runs = Vec::new();
    for left in (0..grid.rect.width).step_by(LANES) {
        let places = across.skip(left).centres().map(|metres| place(0, metres));
        let cells = places.map(|(cell, _)| cell);
        let clearance = |count: i64| cells.iter().fold(i64::MAX, |least, &cell| least.min(cell).min(count - 1 - cell));
        runs.push(PixelVector {
            columns: u32x16::load_array(simd, places.map(|(cell, _)| cell as u32)) * COLUMN_STRIDE,
            cells,
            clear_rings: lattice.repeats[0].map_or(i64::MAX, clearance),
            offsets: f32x16::load_array(simd, places.map(|(_, offset)| offset)),
        });
    }
    for y in 0..grid.rect.height {
        let row = place(1, down.at(y as i64));
        for (run, out) in runs.iter().zip(out.row(y).chunks_mut(LANES)) {
            let result = match metric {
                Metric::Euclidean => search(simd, lattice, Metric::Euclidean, feature, run, row),
                metric => search(simd, lattice, metric, feature, run, row),
            };
            lanes::store(result, out);
        }
    }
}

/// Goes out ring by ring until no cell can hold a point that would change any pixel.
///
/// A pixel also meets points that only its neighbours in the vector need. Rounding never makes a
/// point nearer than the bound on its cell, so those leave it as it is.
#[inline(always)]
fn search<S: Simd>(
    simd: S,
    lattice: &JitteredLattice,
    metric: Metric,
    feature: Feature,
    run: &PixelVector<S>,
    (row, offset): (i64, f32),
) -> f32x16<S> {
    let jitter = lattice.jitter as f32;
    let scale = jitter / 65_536.0;
    let mut nearest = Nearest::none(simd);
    for radius in 0.. {
        if radius > 1 {
            let (left, top) = (-run.offsets, f32x16::splat(simd, -offset));
            let across = clearance(left + radius as f32, jitter).min(clearance(left - radius as f32, jitter));
            let down = clearance(top + radius as f32, jitter).min(clearance(top - radius as f32, jitter));
            let near = metric.joins(metric.parts(across.min(down)), floor(simd, &lattice.layers[0]));
            if !nearest.is_open_to(feature, near) {
                break;
            }
        }
        for [across, down] in ring(radius) {
            let left = -run.offsets + across as f32;
            let top = f32x16::splat(simd, down as f32 - offset);
            let near = metric.joins(metric.parts(clearance(left, jitter)), metric.parts(clearance(top, jitter)));
            let columns = if i64::from(radius) <= run.clear_rings {
                run.columns + (across as u32).wrapping_mul(COLUMN_STRIDE)
            } else {
                u32x16::load_array(simd, folded(lattice, &run.cells, across)) * COLUMN_STRIDE
            };
            let row = lattice.fold(1, row.wrapping_add(down.into()));
            for layer in &lattice.layers {
                let near = metric.joins(near, floor(simd, layer));
                if !nearest.is_open_to(feature, near) {
                    break;
                }
                let mut bits = scramble(columns ^ layer.row_hash(row));
                let x = metric.parts(left + float(bits >> 16) * scale);
                let y = metric.parts(top + float(bits & 0xFFFF) * scale);
                let values = float(stir(bits) >> 8) * (1.0 / 16_777_216.0);
                let mut measures = metric.joins(x, y);
                if !layer.gaps.is_empty() {
                    let mut rest = f32x16::splat(simd, 0.0);
                    for &gap in &layer.gaps {
                        bits = scramble(bits);
                        rest = metric.joins(rest, metric.parts(float(bits >> 16) * scale + gap as f32));
                    }
                    measures = metric.joins(measures, rest);
                }
                nearest.meet(feature, measures, values);
            }
        }
    }
    nearest.result(feature, metric)
}

/// The columns `across` from some cells near a wrapped border.
#[cold]
fn folded(lattice: &JitteredLattice, cells: &[i64; LANES], across: i32) -> [u32; LANES] {
    cells.map(|cell| lattice.fold(0, cell + i64::from(across)) as u32)
}

/// A measure that no point of `layer` falls below. Its own bound was rounded differently from
/// the points, and gets some slack.
#[inline(always)]
fn floor<S: Simd>(simd: S, layer: &LatticeSlice) -> f32x16<S> {
    f32x16::splat(simd, layer.near as f32 * 0.999 - 1e-5).max(0.0)
}

/// The distance from zero to the stretch that begins at `start`.
#[inline(always)]
fn clearance<S: Simd>(start: f32x16<S>, length: f32) -> f32x16<S> {
    start.max(-(start + length)).max(0.0)
}

#[inline(always)]
fn float<S: Simd>(small: u32x16<S>) -> f32x16<S> {
    let small: i32x16<S> = small.cast_signed();
    small.to_float()
}
