//! What a node tells the engine about the size of its work.

use crate::Grid;

/// The size of window that a kernel prefers. It may be called on any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
}

impl Piece {
    /// Small enough that a chain of point nodes stays in the processor's cache.
    /// Only nodes that keep this size are run as a chain.
    pub const CACHED: Self = Self { width: 256, height: 128 };

    /// Bands as wide as the window.
    pub const fn rows(height: usize) -> Self {
        Self { width: usize::MAX, height }
    }
}

/// What solving costs, so that work which cannot fit is refused before it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// The most bytes held at once, the solution included.
    pub peak: u64,
    /// The bytes of the solution.
    pub solution: u64,
}

impl Memory {
    /// From bytes for each cell of the node's own grid.
    pub fn per_cell(grid: &Grid, peak: u64, solution: u64) -> Self {
        Self { peak: grid.rect.area().saturating_mul(peak), solution: grid.rect.area().saturating_mul(solution) }
    }
}
