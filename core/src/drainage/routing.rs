//! Routes for a whole map, and the water that gathers along them.

use super::basins::Basins;
use super::descent;
use super::direction::FlowDirection;
use super::neighbours::Neighbours;
use crate::sweep::{COMPASS, GridSize};
use crate::{Context, Result};

/// The routes of a whole map. The limit on `resolution` keeps the number of each cell within 31 bits.
pub struct Drainage {
    neighbours: Neighbours,
    pub routes: Vec<FlowDirection>,
}

impl Drainage {
    /// The most bytes for each cell that routing and ordering hold at once, on the roughest ground.
    pub const BYTES: u64 = 56;

    /// Routes water downhill, and out of each hollow by its lowest pass, to the border or to ground at `sea`.
    /// With neither, it ends on the lowest ground.
    pub fn new(cx: &Context, grid_size: GridSize, heights: &[f32], sea: f32) -> Result<Self> {
        let neighbours = Neighbours::new(grid_size);
        let mut routes = descent::routes(cx, &neighbours, heights, sea)?;
        if routes.contains(&FlowDirection::PIT) {
            Basins::new(cx, &neighbours, &routes, heights)?.open(cx, &neighbours, &mut routes)?;
        }
        Ok(Self { neighbours, routes })
    }

    /// The level of the lake over each cell, or minus infinity where no water stands.
    pub fn lake_levels(cx: &Context, grid_size: GridSize, heights: &[f32]) -> Result<Vec<f32>> {
        Self::lake_levels_above(cx, grid_size, heights, f32::NEG_INFINITY)
    }

    /// As [`lake_levels`](Self::lake_levels), where water also drains away into ground at or below `sea`.
    pub fn lake_levels_above(cx: &Context, grid_size: GridSize, heights: &[f32], sea: f32) -> Result<Vec<f32>> {
        let neighbours = Neighbours::new(grid_size);
        let routes = descent::routes(cx, &neighbours, heights, sea)?;
        Basins::new(cx, &neighbours, &routes, heights)?.lake_levels(cx, grid_size, heights)
    }

    /// The two cells that a cell drains to, the steeper first. They may be the same.
    #[inline(always)]
    pub fn receivers(&self, cell: usize) -> [usize; 2] {
        let route = self.routes[cell];
        [self.neighbours.of(cell, route.main()), self.neighbours.of(cell, route.side())]
    }

    /// Sends all of each cell's water to its steepest neighbour, which makes streams one cell wide.
    pub fn concentrate(&mut self) {
        self.routes.iter_mut().for_each(|route| *route = FlowDirection::straight(route.main()));
    }

    /// Turns what falls on each cell into what passes through it. Returns the cells, each before its receivers.
    pub fn accumulate(&self, cx: &Context, water: &mut [f32]) -> Result<Vec<u32>> {
        /// Starting from a few rows of divides at a time keeps the queue's cells in the processor's cache.
        const BATCH: usize = 4096;
        let cells = self.routes.len();
        let mut waiting = self.donors(cx)?;
        // Cells are written unconditionally and counted only when ready, since such a branch is unpredictable.
        let mut order = vec![0; cells + 1];
        let (mut done, mut ready) = (0, 0);
        for first in (0..cells).step_by(BATCH) {
            cx.checkpoint()?;
            for (cell, &waiting) in (first..).zip(&waiting[first..cells.min(first + BATCH)]) {
                order[ready] = cell as u32;
                ready += usize::from(waiting == 0);
            }
            while done < ready {
                let cell = order[done] as usize;
                done += 1;
                let route = self.routes[cell];
                if route.is_outlet() {
                    continue;
                }
                let aside = water[cell] * route.share();
                for (receiver, amount) in self.receivers(cell).into_iter().zip([water[cell] - aside, aside]) {
                    water[receiver] += amount;
                    // Counting down to 1 tells a finished cell from a divide that has not been started.
                    waiting[receiver] -= 2;
                    order[ready] = receiver as u32;
                    ready += usize::from(waiting[receiver] == 1);
                }
            }
        }
        order.truncate(ready);
        Ok(order)
    }

    /// 0 for a cell that nothing drains to, and otherwise one more than twice the links into it.
    fn donors(&self, cx: &Context) -> Result<Vec<u8>> {
        let grid_size = self.neighbours.grid_size;
        grid_size.make(
            cx,
            #[inline(always)]
            |y, counts: &mut [u8]| {
                // Each direction reaches this row from one other.
                for (direction, (dx, dy)) in (0u16..).zip(COMPASS) {
                    let Some(first) = grid_size.neighbour(y * grid_size.width, (0, -dy)) else { continue };
                    let links = |route: &FlowDirection| {
                        u8::from(route.0 & 15 == direction) + u8::from(route.0 >> 4 & 15 == direction)
                    };
                    // The row turned by one column. Its odd cell crosses the seam, or else is an outlet and has no links.
                    let turn = dx.rem_euclid(grid_size.width as isize) as usize;
                    let (head, tail) = self.routes[first..][..grid_size.width].split_at(grid_size.width - turn);
                    for (start, donors) in [(turn, head), (0, tail)] {
                        counts[start..].iter_mut().zip(donors).for_each(|(count, route)| *count += links(route));
                    }
                }
                counts.iter_mut().for_each(|count| *count = 2 * *count + u8::from(*count > 0));
            },
        )
    }
}
