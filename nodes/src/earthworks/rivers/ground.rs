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
    pub fn cell(&self, [x, y]: [f64; 2]) -> usize {
        ((y + 0.5) as usize).min(self.size.height - 1) * self.size.width + ((x + 0.5) as usize).min(self.size.width - 1)
    }

    pub fn contains(&self, [x, y]: [f64; 2]) -> bool {
        (-0.5..self.size.width as f64 - 0.5).contains(&x) && (-0.5..self.size.height as f64 - 0.5).contains(&y)
    }

    pub fn level(&self, [x, y]: [f64; 2]) -> f32 {
        let (columns, across) = cells_around(x, self.size.width);
        let (rows, down) = cells_around(y, self.size.height);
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

/// The cells on either side of a position along one axis, and its share of the way between them.
pub(super) fn cells_around(position: f64, count: usize) -> ([usize; 2], f32) {
    let position = position.clamp(0.0, (count - 1) as f64);
    let first = position as usize;
    ([first, (first + 1).min(count - 1)], (position - first as f64) as f32)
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
