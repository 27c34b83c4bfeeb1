//! Between metres and the cells of the node's own grid.

use landloom_core::Context;

/// The context's cells in metres. Along a wrapped axis they are stretched to span the map exactly.
#[derive(Clone, Copy)]
pub(super) struct FittedCells {
    origin: [f64; 2],
    size: [f64; 2],
}

impl FittedCells {
    pub fn new(cx: &Context) -> Self {
        let cells = [cx.map.width, cx.map.height];
        let size = |axis: usize| cx.settings.wrap.period(axis).map_or(cx.grid().cell, |map| map / cells[axis] as f64);
        Self { origin: cx.grid().origin, size: [size(0), size(1)] }
    }

    /// From metres to cells, whose centres are whole numbers.
    pub fn locate(self, world: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (world[axis] - self.origin[axis]) / self.size[axis] - 0.5)
    }

    pub fn world(self, place: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.origin[axis] + (place[axis] + 0.5) * self.size[axis])
    }
}
