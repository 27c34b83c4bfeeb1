//! Routes for a whole map, and the water that gathers along them.

use super::accumulation::{FlowGraph, FlowOrder};
use super::basins::Basins;
use super::descent;
use super::direction::FlowDirection;
use super::neighbours::Neighbours;
use crate::sweep::{GridSize, STRIDE};
use crate::{Context, Result};
use rayon::prelude::*;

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
            Basins::open(cx, &neighbours, &mut routes, heights)?;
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
        self.routes.par_chunks_mut(STRIDE).for_each(|routes| {
            routes.iter_mut().for_each(|route| *route = FlowDirection::straight(route.main()));
        });
    }

    /// Turns what falls on each cell into what passes through it. Returns the cells, each before its receivers.
    pub fn accumulate(&self, cx: &Context, water: &mut [f32]) -> Result<Vec<u32>> {
        Ok(self.graph().accumulate(cx, water, 1)?.single_queue().to_vec())
    }

    /// Gives the same sums on every thread. Only the order of the cells depends on how many threads there are.
    pub fn accumulate_in_parallel(&self, cx: &Context, water: &mut [f32]) -> Result<FlowOrder> {
        /// Rivers that leave a band are followed on one thread, and would be too large a part of a thinner one.
        const FEWEST_ROWS: usize = 128;
        let bands = (self.neighbours.grid_size.height / FEWEST_ROWS).clamp(1, rayon::current_num_threads());
        self.graph().accumulate(cx, water, bands)
    }

    pub(super) fn graph(&self) -> FlowGraph<'_> {
        FlowGraph { neighbours: self.neighbours, routes: &self.routes }
    }
}
