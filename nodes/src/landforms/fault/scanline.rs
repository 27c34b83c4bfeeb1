//! Sharp faults. In one row an edge is one step, so a row is the running sum of the steps of the
//! edges that cross it, and no pixel is ever tested against a fault.

use fearless_simd::{f64x8, prelude::*};
use serde::{Deserialize, Serialize};

use super::cut::{FaultCut, FaultRegion, HalfPlane};
use super::tally::{ColumnRun, DifferenceRows, ROWS, SumScale};
use landloom_core::{Grid, ViewMut};

/// Rows that share one choice of the edges that can cross them.
pub(super) const STRIP_ROWS: usize = 64;

/// Faults taken apart into their edges.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct FaultEdges {
    /// The sum far to the left of everything.
    left: i32,
    straight: Vec<StraightEdge>,
    round: Vec<RoundEdge>,
}

/// The points `x + slope * y` for y in `rows`. The sum changes by `step` across it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct StraightEdge {
    x: f64,
    slope: f64,
    rows: [f64; 2],
    step: i32,
}

#[derive(Serialize, Deserialize)]
struct RoundEdge {
    centre: [f64; 2],
    radius: f64,
    step: i32,
}

impl FromIterator<FaultCut> for FaultEdges {
    fn from_iter<I: IntoIterator<Item = FaultCut>>(cuts: I) -> Self {
        let mut edges = Self::default();
        for FaultCut { region, amount } in cuts {
            let starts_inside = matches!(&region, FaultRegion::HalfPlane(side) if side.normal[0] > 0.0);
            edges.left = edges.left.wrapping_add(if starts_inside { amount } else { -amount });
            let step = 2 * amount;
            let straight = |side: &HalfPlane| StraightEdge {
                x: side.offset / side.normal[0],
                slope: -side.normal[1] / side.normal[0],
                rows: side.rows,
                step: if side.normal[0] < 0.0 { step } else { -step },
            };
            match region {
                FaultRegion::HalfPlane(side) => edges.straight.push(straight(&side)),
                FaultRegion::Circle { centre, radius } => edges.round.push(RoundEdge { centre, radius, step }),
                FaultRegion::Polygon(sides) => edges.straight.extend(sides.iter().map(straight)),
            }
        }
        edges
    }
}

/// The edges that may cross one strip, with x in columns. It is kept to reuse its memory.
#[derive(Default)]
pub(super) struct StripEdges {
    straight: Vec<StraightEdge>,
    round: Vec<RoundEdge>,
}

impl StripEdges {
    /// Fills the rows of `out` that `grid` covers.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, edges: &FaultEdges, grid: &Grid, scale: SumScale, out: &mut ViewMut) {
        let rows = [grid.y(grid.rect.y), grid.y(grid.rect.rows().end - 1)];
        let (chosen, left) = self.choose_straight(edges, grid, rows);
        self.choose_round(edges, grid, rows);

        let mut tally = DifferenceRows::new(grid.rect.x, grid.rect.width);
        let (beyond, per_metre) = (f64x8::splat(simd, tally.columns.end), 1.0 / grid.cell);
        for rect in grid.rect.pieces(usize::MAX, ROWS) {
            let y = f64x8::from_fn(simd, |row| grid.y(rect.y + row as i64));
            tally.add(
                &self.straight[..chosen],
                #[inline(always)]
                |edge| {
                    let crosses = y.simd_ge(edge.rows[0]) & y.simd_lt(edge.rows[1]);
                    [(crosses.select(y * edge.slope + edge.x, beyond), edge.step)]
                },
            );
            tally.add(
                &self.round,
                #[inline(always)]
                |&RoundEdge { centre, radius, step }| {
                    let rise = y - centre[1];
                    let half = (radius * radius - rise * rise).max(0.0).sqrt() * per_metre;
                    [(centre[0] - half, step), (centre[0] + half, -step)]
                },
            );
            tally.drain([left; ROWS], scale, rect, out);
        }
    }

    /// Returns how many it chose, and the sum left of the strip.
    #[inline(always)]
    fn choose_straight(&mut self, edges: &FaultEdges, grid: &Grid, [top, bottom]: [f64; 2]) -> (usize, i32) {
        let (columns, per_metre) = (ColumnRun::new(grid.rect.x, grid.rect.width), 1.0 / grid.cell);
        self.straight.resize(edges.straight.len(), StraightEdge::default());
        // A branch here would be unpredictable, so every edge is written and only kept ones are counted.
        let (mut chosen, mut left) = (0, edges.left);
        let (kept, origin) = (&mut self.straight[..], grid.origin[0]);
        for edge in &edges.straight {
            let (x, slope) = ((edge.x - origin) * per_metre, edge.slope * per_metre);
            // Rounding keeps order, so these two bound the crossing of every row between them.
            let (upper, lower) = (x + slope * top, x + slope * bottom);
            let meets_rows = (edge.rows[0] <= bottom) & (edge.rows[1] > top);
            let spans_rows = (edge.rows[0] <= top) & (edge.rows[1] > bottom);
            let passes_left = spans_rows & (upper <= columns.first) & (lower <= columns.first);
            let passes_right = (upper >= columns.end) & (lower >= columns.end);
            left = left.wrapping_add(edge.step * i32::from(passes_left));
            kept[chosen] = StraightEdge { x, slope, ..*edge };
            chosen += usize::from(meets_rows & !passes_left & !passes_right);
        }
        (chosen, left)
    }

    #[inline(always)]
    fn choose_round(&mut self, edges: &FaultEdges, grid: &Grid, [top, bottom]: [f64; 2]) {
        let across = [grid.x(grid.rect.x), grid.x(grid.rect.columns().end - 1)];
        self.round.clear();
        for &RoundEdge { centre: [x, y], radius, step } in &edges.round {
            let gap_x = (across[0] - x).max(x - across[1]).max(0.0);
            let gap_y = (top - y).max(y - bottom).max(0.0);
            // A cell to spare covers rounding.
            let reach = radius + grid.cell;
            if gap_x * gap_x + gap_y * gap_y < reach * reach {
                self.round.push(RoundEdge { centre: [(x - grid.origin[0]) / grid.cell, y], radius, step });
            }
        }
    }
}
