//! Where each cell of a heightmap sends its water, so that all of it reaches an outlet.

mod basins;
mod descent;
#[cfg(any(test, feature = "harness"))]
pub mod oracle;
#[cfg(test)]
mod tests;

use crate::sweep::GridSize;
use crate::{Context, Result};
use basins::Basins;

/// Cells that a loop on one thread gets through between looks at whether it is cancelled.
pub const STRIDE: usize = 1 << 16;

/// The way out of one cell. Directions count clockwise from the east, so odd ones are diagonal.
///
/// Water heads for a point between two neighbours and is shared between them (Tarboton's D-infinity).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Route(u16);

impl Route {
    /// No neighbour is lower.
    const PIT: Self = Self::straight(8);
    /// The water leaves the map or enters the sea.
    const OUTLET: Self = Self::straight(9);

    #[inline(always)]
    const fn new(main: u32, side: u32, share: u32) -> Self {
        Self((main | side << 4 | share << 8) as u16)
    }

    #[inline(always)]
    const fn straight(direction: usize) -> Self {
        Self::new(direction as u32, direction as u32, 0)
    }

    /// The direction of the steepest neighbour.
    #[inline(always)]
    fn main(self) -> usize {
        usize::from(self.0 & 15)
    }

    #[inline(always)]
    fn side(self) -> usize {
        usize::from(self.0 >> 4 & 15)
    }

    /// The part of the water that goes to the second neighbour.
    #[inline(always)]
    pub fn share(self) -> f32 {
        f32::from(self.0 >> 8) * (1.0 / 255.0)
    }

    /// The tangent of its angle to the nearest axis: 0 along an axis, 1 along a diagonal.
    #[inline(always)]
    pub fn slant(self) -> f32 {
        (f32::from(self.0 & 1) - self.share()).abs()
    }

    #[inline(always)]
    pub fn is_outlet(self) -> bool {
        self == Self::OUTLET
    }
}

/// The routes of a whole map. The limit on `resolution` keeps the number of each cell within 31 bits.
pub struct Drainage {
    grid_size: GridSize,
    /// What each direction adds to a cell's number. Pits and outlets lead to themselves.
    steps: [isize; 16],
    pub routes: Vec<Route>,
}

impl Drainage {
    /// The most bytes for each cell that routing and ordering hold at once, on the roughest ground.
    pub const BYTES: u64 = 56;

    /// Routes water downhill, and out of each hollow by its lowest pass, to the border or to ground at `sea`.
    pub fn new(cx: &Context, grid_size: GridSize, heights: &[f32], sea: f32) -> Result<Self> {
        let mut drainage = Self::downhill(cx, grid_size, heights, sea)?;
        if drainage.routes.contains(&Route::PIT) {
            Basins::new(cx, &drainage, heights)?.open(cx, &mut drainage)?;
        }
        Ok(drainage)
    }

    fn downhill(cx: &Context, grid_size: GridSize, heights: &[f32], sea: f32) -> Result<Self> {
        let down = grid_size.width as isize;
        let mut steps = [0; 16];
        steps[..8].copy_from_slice(&[1, down + 1, down, down - 1, -1, -down - 1, -down, 1 - down]);
        Ok(Self { grid_size, steps, routes: descent::routes(cx, grid_size, heights, sea)? })
    }

    /// The level of the lake over each cell, or minus infinity where no water stands.
    pub fn lake_levels(cx: &Context, grid_size: GridSize, heights: &[f32]) -> Result<Vec<f32>> {
        let drainage = Self::downhill(cx, grid_size, heights, f32::NEG_INFINITY)?;
        Basins::new(cx, &drainage, heights)?.lake_levels(cx, grid_size, heights)
    }

    #[inline(always)]
    fn neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.steps[direction & 15])
    }

    /// The two cells that a cell drains to, the steeper first. They may be the same.
    #[inline(always)]
    pub fn receivers(&self, cell: usize) -> [usize; 2] {
        let route = self.routes[cell];
        [self.neighbour(cell, route.main()), self.neighbour(cell, route.side())]
    }

    /// Sends all of each cell's water to its steepest neighbour, which makes streams one cell wide.
    pub fn concentrate(&mut self) {
        self.routes.iter_mut().for_each(|route| *route = Route::straight(route.main()));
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
        let grid_size = self.grid_size;
        grid_size.make(
            cx,
            #[inline(always)]
            |y, counts: &mut [u8]| {
                // Only inner cells send water, and each direction reaches this row from one other.
                for (direction, (dx, dy)) in (0u16..).zip(descent::COMPASS) {
                    let from = y.wrapping_add_signed(-dy);
                    if from < grid_size.height && grid_size.is_inner_row(from) {
                        let donors = &grid_size.row(&self.routes, from)[1..grid_size.width - 1];
                        for (count, route) in counts[(1 + dx) as usize..].iter_mut().zip(donors) {
                            *count += u8::from(route.0 & 15 == direction) + u8::from(route.0 >> 4 & 15 == direction);
                        }
                    }
                }
                counts.iter_mut().for_each(|count| *count = 2 * *count + u8::from(*count > 0));
            },
        )
    }
}
