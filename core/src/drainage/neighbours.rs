//! From a cell and a direction to the neighbouring cell.

use crate::sweep::GridSize;

#[derive(Clone, Copy)]
pub(super) struct Neighbours {
    pub grid_size: GridSize,
    /// What each direction adds to a cell's number. Pits and outlets lead to themselves.
    steps: [isize; 16],
}

impl Neighbours {
    pub fn new(grid_size: GridSize) -> Self {
        let down = grid_size.width as isize;
        let mut steps = [0; 16];
        steps[..8].copy_from_slice(&[1, down + 1, down, down - 1, -1, -down - 1, -down, 1 - down]);
        Self { grid_size, steps }
    }

    #[inline(always)]
    pub fn of(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.steps[direction & 15])
    }
}
