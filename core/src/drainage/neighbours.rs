//! From a cell and a direction to the neighbouring cell.

use crate::sweep::{COMPASS, GridSize};

#[derive(Clone, Copy)]
pub(super) struct Neighbours {
    pub grid_size: GridSize,
    /// What each direction adds to a cell's number, away from the seams. Pits and outlets lead to themselves.
    steps: [isize; 16],
    wraps: bool,
    cells: usize,
    /// One column as a share of the width, in units that overflow at the end of a row. It spares a division.
    column: u64,
    /// In those units, a column and a half if x wraps, and otherwise 0.
    seam: u64,
}

impl Neighbours {
    pub fn new(grid_size: GridSize) -> Self {
        let down = grid_size.width as isize;
        let mut steps = [0; 16];
        steps[..8].copy_from_slice(&COMPASS.map(|(dx, dy)| dy * down + dx));
        let column = if grid_size.width > 2 { u64::MAX / grid_size.width as u64 + 1 } else { 0 };
        let seam = if grid_size.wraps[0] { column + column / 2 + 1 } else { 0 };
        Self { grid_size, steps, wraps: grid_size.wraps != [false; 2], cells: grid_size.cells(), column, seam }
    }

    #[inline(always)]
    pub fn of(&self, cell: usize, direction: usize) -> usize {
        let next = self.in_memory(cell, direction);
        if self.wraps && (next >= self.cells || (cell as u64 + 1).wrapping_mul(self.column) < self.seam) {
            return self.at_seam(cell, direction);
        }
        next
    }

    /// The neighbour of a cell that is not one of the outermost.
    #[inline(always)]
    pub fn in_memory(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.steps[direction & 15])
    }

    #[cold]
    fn at_seam(&self, cell: usize, direction: usize) -> usize {
        COMPASS.get(direction).and_then(|&step| self.grid_size.neighbour(cell, step)).unwrap_or(cell)
    }
}
