//! The ground that rivers are laid on, and their proportions.

use landloom_core::math::lerp;
use landloom_core::sweep::GridSize;
use landloom_core::{Error, Result};

/// The node's input on its own grid. Places and lengths are in cells, and levels in the input's units.
pub(super) struct RiverGround<'a> {
    pub heights: &'a [f32],
    pub size: GridSize,
    /// The level that is as high as a cell is wide.
    pub rise: f64,
    /// Minus infinity if there is no sea.
    pub sea: f32,
}

impl RiverGround<'_> {
    /// The cells on the longer side.
    pub fn side(&self) -> f64 {
        self.size.width.max(self.size.height) as f64
    }

    /// The middle of a cell.
    pub fn place(&self, cell: usize) -> [f64; 2] {
        [(cell % self.size.width) as f64, (cell / self.size.width) as f64]
    }

    /// The cell that is nearest to a place.
    pub fn cell(&self, at: [f64; 2]) -> usize {
        let [x, y] = [0, 1].map(|axis| self.size.between(axis, (at[axis] + 0.5).floor()).0[0]);
        y * self.size.width + x
    }

    pub fn contains(&self, at: [f64; 2]) -> bool {
        (0..2).all(|axis| self.size.wraps[axis] || (-0.5..self.size.side(axis) as f64 - 0.5).contains(&at[axis]))
    }

    pub fn level(&self, [x, y]: [f64; 2]) -> f32 {
        let (columns, across) = self.size.between(0, x);
        let (rows, down) = self.size.between(1, y);
        let [north, south] = rows.map(|row| columns.map(|column| self.heights[row * self.size.width + column]));
        lerp(lerp(north[0], north[1], across), lerp(south[0], south[1], across), down)
    }

    /// The most vertices that all rivers together may have.
    pub fn most_vertices(size: GridSize) -> usize {
        (size.cells() / 4).clamp(1 << 16, 1 << 22)
    }

    /// Refuses more than [`most_vertices`](Self::most_vertices).
    pub fn check_vertices(&self, count: usize) -> Result {
        let most = Self::most_vertices(self.size);
        if count <= most {
            return Ok(());
        }
        Err(Error::new(format!("the rivers need more than {most} vertices"))
            .hint("raise `catchment` or `width`, or give fewer lines in `along`"))
    }
}

/// The share of a river's depth by which its banks stand above the water.
pub(super) const FREEBOARD: f32 = 0.5;

/// How depth follows width.
#[derive(Clone, Copy)]
pub(super) struct DepthRule {
    /// The width of a river near its source.
    pub width: f64,
    /// Its depth there, as a level.
    pub depth: f64,
}

impl DepthRule {
    /// Rivers deepen more slowly than they widen.
    pub fn depth(self, width: f64) -> f32 {
        (self.depth * libm::pow(width / self.width, 0.6)) as f32
    }
}
