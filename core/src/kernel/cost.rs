//! What a node tells the engine about the size of its work.

use crate::{Geometry, Grid, Point};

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

/// A bound on some lines and points, for estimates of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GeometrySize {
    /// The bytes of the lines, with their vertices and names.
    pub line_bytes: u64,
    pub points: u64,
}

impl GeometrySize {
    pub const UNKNOWN: Self = Self { line_bytes: u64::MAX, points: u64::MAX };

    pub fn of(geometry: &Geometry) -> Self {
        Self { line_bytes: geometry.line_bytes(), points: geometry.points.len() as u64 }
    }

    /// The most that fits in so many bytes.
    pub fn within(bytes: u64) -> Self {
        Self { line_bytes: bytes, points: bytes / size_of::<Point>() as u64 }
    }

    /// The bytes of so many copies.
    pub fn copies(self, copies: u64) -> u64 {
        self.points.saturating_mul(size_of::<Point>() as u64).saturating_add(self.line_bytes).saturating_mul(copies)
    }
}
