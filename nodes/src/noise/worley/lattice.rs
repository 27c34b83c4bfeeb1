//! One random point in each cell of an endless lattice.

use serde::{Deserialize, Serialize};

use super::measure::Metric;
use super::shortlist::{Rectangle, Shortlist, Site};
use landloom_core::Wrap;
use landloom_core::random::{hash, scramble, stir};

/// What a column's index is multiplied by on its way into a cell's hash.
pub(super) const COLUMN_STRIDE: u32 = 0x9E37_79B1;

/// A plane of cells parallel to the map.
#[derive(Serialize, Deserialize)]
pub struct LatticeSlice {
    key: u64,
    /// The least measure from the slice to a point of this layer.
    pub near: f64,
    /// In each further dimension, from the slice to where this layer's points begin.
    pub gaps: Vec<f64>,
}

impl LatticeSlice {
    #[inline(always)]
    pub fn row_hash(&self, row: i64) -> u32 {
        hash(self.key, row as u64) as u32
    }
}

#[derive(Serialize, Deserialize)]
pub struct JitteredLattice {
    /// The width of the middle part of a cell in which its point lies.
    pub jitter: f64,
    /// Every layer that can hold a nearest or second nearest point, the closest first.
    pub layers: Vec<LatticeSlice>,
    /// The cells after which it repeats, along a wrapped axis.
    pub repeats: [Option<i64>; 2],
}

impl JitteredLattice {
    /// `slice` is in periods.
    pub fn new(seed: u64, metric: Metric, jitter: f64, slice: &[f64], repeats: [Option<i64>; 2]) -> Self {
        let margin = (1.0 - jitter) / 2.0;
        // The points of a pixel's own cell and of the closest cell beside it are within this.
        let bound = slice
            .iter()
            .map(|position| position - position.floor())
            .fold(metric.join(metric.part(1.5), metric.part(1.0)), |bound, offset| {
                metric.join(bound, metric.part(offset.max(1.0 - offset)))
            });
        let reach = metric.distance(bound) as i32 + 1;

        let mut layers = vec![LatticeSlice { key: seed, near: 0.0, gaps: Vec::new() }];
        for &position in slice {
            let mut finer = Vec::new();
            for layer in &layers {
                for step in -reach..=reach {
                    let cell = position.floor() + f64::from(step);
                    let gap = f64::from(step) + margin - (position - position.floor());
                    let near = metric.join(layer.near, metric.part(gap.max(-gap - jitter).max(0.0)));
                    if near <= bound {
                        let key = hash(layer.key, cell.to_bits());
                        finer.push(LatticeSlice { key, near, gaps: [&layer.gaps[..], &[gap]].concat() });
                    }
                }
            }
            layers = finer;
        }
        layers.sort_by(|a, b| a.near.total_cmp(&b.near));
        Self { jitter, layers, repeats }
    }

    /// The column or row whose points stand at `cell`.
    #[inline(always)]
    pub fn fold(&self, axis: usize, cell: i64) -> i64 {
        Wrap::fold_index(cell, self.repeats[axis])
    }

    /// From a cell's edge to where its point may lie.
    #[inline(always)]
    pub fn margin(&self) -> f64 {
        (1.0 - self.jitter) / 2.0
    }

    /// Offers every site that can matter to `list`, whose rectangle is measured from `corner` and
    /// is at most about a cell across.
    pub(super) fn gather(&self, corner: [f64; 2], list: &mut Shortlist) {
        let metric = list.metric;
        let home = corner.map(f64::floor);
        // Cells get no nearer from one ring to the next, so a ring with nothing to offer is the last.
        for radius in 0.. {
            let mut open = false;
            for step in ring(radius) {
                let low = [0, 1].map(|axis| f64::from(step[axis]) + self.margin() + (home[axis] - corner[axis]));
                let area = Rectangle { low, high: low.map(|low| low + self.jitter) };
                let cell = [0, 1].map(|axis| self.fold(axis, (home[axis] as i64).wrapping_add(step[axis].into())));
                let near = list.near(area, 0.0);
                for layer in &self.layers {
                    if metric.join(near, layer.near) >= list.bound() {
                        break;
                    }
                    open = true;
                    list.offer(self.site(metric, layer, cell, low));
                }
            }
            if !open {
                break;
            }
        }
    }

    /// The point of a cell, whose part of the plane begins at `low`.
    #[inline]
    pub(super) fn site(&self, metric: Metric, layer: &LatticeSlice, cell: [i64; 2], low: [f64; 2]) -> Site {
        let scale = self.jitter / 65_536.0;
        let mut bits = scramble((cell[0] as u32).wrapping_mul(COLUMN_STRIDE) ^ layer.row_hash(cell[1]));
        let at = [low[0] + f64::from(bits >> 16) * scale, low[1] + f64::from(bits & 0xFFFF) * scale];
        let value = (stir(bits) >> 8) as f32 / 16_777_216.0;
        let mut rest = 0.0;
        for gap in &layer.gaps {
            bits = scramble(bits);
            rest = metric.join(rest, metric.part(gap + f64::from(bits >> 16) * scale));
        }
        Site { at, rest, value }
    }
}

/// The cells at Chebyshev distance `radius` from (0, 0), those straight across before the corners.
#[inline(always)]
pub(super) fn ring(radius: i32) -> impl Iterator<Item = [i32; 2]> {
    (0..(8 * radius).max(1)).map(move |index| {
        // 0, 1, -1, 2, -2 and so on along each side, which ends in one corner.
        let turn = index / 4;
        let along = if turn % 2 == 1 { (turn + 1) / 2 } else { -turn / 2 };
        match index % 4 {
            0 => [radius, along],
            1 => [-along, radius],
            2 => [-radius, -along],
            _ => [along, -radius],
        }
    })
}
