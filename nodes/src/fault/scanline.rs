//! Sharp faults. In one row an edge is one step, so a row is the running sum of the steps of the
//! edges that cross it, and no pixel is ever tested against a fault.

use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use super::cut::{Cut, Region};
use super::tally::{Columns, MOST_LANES, Scale, Tally, vectors};
use crate::{Grid, ViewMut};

/// Rows that share one choice of the edges that can cross them.
pub(super) const STRIP_ROWS: usize = 32;

/// Faults taken apart into their edges.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Edges {
    /// The sum far to the left of everything.
    left: i32,
    straight: Vec<Straight>,
    round: Vec<Round>,
}

/// The points `x + slope * y` for y in `rows`. The sum changes by `step` across it.
#[derive(Serialize, Deserialize)]
struct Straight {
    x: f64,
    slope: f64,
    rows: [f64; 2],
    step: i32,
}

#[derive(Serialize, Deserialize)]
struct Round {
    centre: [f64; 2],
    radius: f64,
    step: i32,
}

impl FromIterator<Cut> for Edges {
    fn from_iter<I: IntoIterator<Item = Cut>>(cuts: I) -> Self {
        let mut edges = Self::default();
        for Cut { region, amount, .. } in cuts {
            let starts_inside =
                matches!(&region, Region::Sides(sides) if sides.iter().all(|side| side.normal[0] > 0.0));
            edges.left = edges.left.wrapping_add(if starts_inside { amount } else { -amount });
            let step = 2 * amount;
            match region {
                Region::Circle { centre, radius } => edges.round.push(Round { centre, radius, step }),
                Region::Sides(sides) => edges.straight.extend(sides.iter().map(|side| Straight {
                    x: side.offset / side.normal[0],
                    slope: -side.normal[1] / side.normal[0],
                    rows: side.rows,
                    step: if side.normal[0] < 0.0 { step } else { -step },
                })),
            }
        }
        edges
    }
}

/// The edges that may cross one strip, a list for each quantity so that rows vectorise.
/// Here x is in columns and y in metres.
#[derive(Default)]
pub(super) struct Strip {
    left: i32,
    straight: Straights,
    round: Rounds,
    places: Vec<u64>,
    exits: Vec<u64>,
}

#[derive(Default)]
struct Straights {
    len: usize,
    x: Vec<f64>,
    slope: Vec<f64>,
    top: Vec<f64>,
    bottom: Vec<f64>,
    step: Vec<i32>,
}

#[derive(Default)]
struct Rounds {
    x: Vec<f64>,
    y: Vec<f64>,
    radius_squared: Vec<f64>,
    step: Vec<i32>,
}

impl Strip {
    /// Fills the rows of `out` that `grid` covers.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, edges: &Edges, grid: &Grid, scale: Scale, out: &mut ViewMut) {
        let rows = [grid.y(grid.rect.y), grid.y(grid.rect.rows().end - 1)];
        self.choose_straight(edges, grid, rows);
        self.choose_round(edges, grid, rows);
        self.places.resize(self.straight.len.max(self.round.x.len()).next_multiple_of(MOST_LANES), 0);
        self.exits.resize(self.round.x.len(), 0);

        let columns = Columns::new(grid.rect.x, grid.rect.width);
        let mut tally = Tally::new(grid.rect.width);
        for row in grid.rect.rows() {
            let y = grid.y(row);
            self.cross_straight(simd, y, columns, &mut tally);
            self.cross_round(simd, y, 1.0 / grid.cell, columns, &mut tally);
            tally.drain(self.left, scale, out.row((row - out.rect().y) as usize));
        }
    }

    #[inline(always)]
    fn choose_straight(&mut self, edges: &Edges, grid: &Grid, [top, bottom]: [f64; 2]) {
        let columns = Columns::new(grid.rect.x, grid.rect.width);
        let per_metre = 1.0 / grid.cell;
        let chosen = &mut self.straight;
        for list in [&mut chosen.x, &mut chosen.slope, &mut chosen.top, &mut chosen.bottom] {
            list.resize(edges.straight.len().next_multiple_of(MOST_LANES), 0.0);
        }
        chosen.step.resize(edges.straight.len(), 0);

        // Whether an edge is kept is a coin toss, so each is written and the count decides.
        let (mut len, mut left) = (0, edges.left);
        for edge in &edges.straight {
            let (x, slope) = ((edge.x - grid.origin[0]) * per_metre, edge.slope * per_metre);
            // Rounding keeps order, so these two bound the crossing of every row between them.
            let (upper, lower) = (x + slope * top, x + slope * bottom);
            let meets_rows = (edge.rows[0] <= bottom) & (edge.rows[1] > top);
            let spans_rows = (edge.rows[0] <= top) & (edge.rows[1] > bottom);
            let passes_left = spans_rows & (upper <= columns.first) & (lower <= columns.first);
            let passes_right = (upper >= columns.end) & (lower >= columns.end);
            left = left.wrapping_add(edge.step * i32::from(passes_left));
            chosen.x[len] = x;
            chosen.slope[len] = slope;
            [chosen.top[len], chosen.bottom[len]] = edge.rows;
            chosen.step[len] = edge.step;
            len += usize::from(meets_rows & !passes_left & !passes_right);
        }
        (chosen.len, self.left) = (len, left);
    }

    #[inline(always)]
    fn choose_round(&mut self, edges: &Edges, grid: &Grid, [top, bottom]: [f64; 2]) {
        let across = [grid.x(grid.rect.x), grid.x(grid.rect.columns().end - 1)];
        let chosen = &mut self.round;
        for list in [&mut chosen.x, &mut chosen.y, &mut chosen.radius_squared] {
            list.clear();
        }
        chosen.step.clear();
        for &Round { centre: [x, y], radius, step } in &edges.round {
            let gap_x = (across[0] - x).max(x - across[1]).max(0.0);
            let gap_y = (top - y).max(y - bottom).max(0.0);
            // A cell to spare covers rounding.
            let reach = radius + grid.cell;
            if gap_x * gap_x + gap_y * gap_y < reach * reach {
                chosen.x.push((x - grid.origin[0]) / grid.cell);
                chosen.y.push(y);
                chosen.radius_squared.push(radius * radius);
                chosen.step.push(step);
            }
        }
        for list in [&mut chosen.x, &mut chosen.y, &mut chosen.radius_squared] {
            list.resize(chosen.step.len().next_multiple_of(MOST_LANES), 0.0);
        }
    }

    #[inline(always)]
    fn cross_straight<S: Simd>(&mut self, simd: S, y: f64, columns: Columns, tally: &mut Tally) {
        let Straights { len, x, slope, top, bottom, step } = &self.straight;
        let beyond = S::f64s::splat(simd, columns.end);
        let places = self.places[..len.next_multiple_of(MOST_LANES)].chunks_exact_mut(S::f64s::LEN);
        let lines = vectors(simd, x).zip(vectors(simd, slope));
        let ends = vectors(simd, top).zip(vectors(simd, bottom));
        for (places, ((x, slope), (top, bottom))) in places.zip(lines.zip(ends)) {
            let crosses = top.simd_le(y) & bottom.simd_gt(y);
            columns.store_after::<S>(crosses.select(x + slope * y, beyond), places);
        }
        tally.add(&self.places[..*len], step, 1);
    }

    #[inline(always)]
    fn cross_round<S: Simd>(&mut self, simd: S, y: f64, per_metre: f64, columns: Columns, tally: &mut Tally) {
        let Rounds { x, y: centre_y, radius_squared, step } = &self.round;
        let circles = vectors(simd, x).zip(vectors(simd, centre_y)).zip(vectors(simd, radius_squared));
        let places = self.places.chunks_exact_mut(S::f64s::LEN).zip(self.exits.chunks_exact_mut(S::f64s::LEN));
        for ((entries, exits), ((x, centre_y), radius_squared)) in places.zip(circles) {
            let rise = centre_y - y;
            let half = (radius_squared - rise * rise).max(0.0).sqrt() * per_metre;
            columns.store_after::<S>(x - half, entries);
            columns.store_after::<S>(x + half, exits);
        }
        tally.add(&self.places, step, 1);
        tally.add(&self.exits, step, -1);
    }
}
