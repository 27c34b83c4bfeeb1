//! The map that a graph describes, and the grids over it.

use landloom_core::kernel::{Place, Settings};
use landloom_core::{Grid, Rect, Resolution, Wrap};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapSpec {
    /// The `size` in the file. It fixes the map's shape and the grids of whole-map nodes.
    pub size: [usize; 2],
    /// The size of the outputs.
    pub pixels: [usize; 2],
    pub extent: f64,
    pub height: f64,
    pub origin: [f64; 2],
    pub seed: u64,
    pub frames: u32,
    /// Whether east joins west, and whether north joins south.
    pub wraps: [bool; 2],
    pub place: Option<Place>,
}

/// The most cells on a side of any grid, which keeps sums of pixel indices from overflowing.
const MOST_CELLS: f64 = (1u64 << 40) as f64;

fn scaled(pixels: usize, by: usize, over: usize) -> usize {
    ((pixels as f64 * by as f64 / over as f64).round() as usize).max(1)
}

impl MapSpec {
    /// The size with this width and the map's shape.
    pub fn at_width(&self, width: usize) -> [usize; 2] {
        [width, scaled(self.size[1], width, self.size[0])]
    }

    /// Metres from north to south.
    pub fn depth(&self) -> f64 {
        self.extent * (self.size[1] as f64 / self.size[0] as f64)
    }

    /// The whole map at the size of the outputs.
    pub fn grid(&self) -> Grid {
        self.grid_of(self.pixels)
    }

    /// The whole map, for an output whose last `repeated` columns and rows repeat its first across a wrapped border.
    pub fn grid_without(&self, repeated: usize) -> Grid {
        let pixels = |axis: usize| self.pixels[axis].saturating_sub(if self.wraps[axis] { repeated } else { 0 }).max(1);
        let grid = self.grid_of([pixels(0), pixels(1)]);
        if self.wraps == [false, true] {
            // The rows are what must span the map.
            grid.with_cells(grid.cell * (self.pixels[1] as f64 / pixels(1) as f64), grid.rect)
        } else {
            grid
        }
    }

    /// The grid of this size that is as wide as the map.
    pub fn grid_of(&self, [width, height]: [usize; 2]) -> Grid {
        Grid::new(self.origin, self.extent / width as f64, Rect::new(0, 0, width, height))
    }

    /// A whole-map node's own grid, which `--size` never changes.
    pub fn own_grid(&self, resolution: Resolution) -> Grid {
        let [width, height] = self.size;
        let cells = resolution.0.map_or(width.max(height).min(Resolution::CAP as usize), |cells| cells as usize);
        if width >= height {
            return self.grid_of(self.at_width(cells));
        }
        let mut grid = self.grid_of([scaled(width, cells, height), cells]);
        if !(width * cells).is_multiple_of(height) {
            grid.cell = self.depth() / cells as f64;
        }
        grid
    }

    /// The first level of a pyramid, with cells of about `cell` metres.
    pub fn base_grid(&self, cell: Option<f64>) -> Grid {
        cell.map_or_else(
            || self.own_grid(Resolution::AUTO),
            |cell| self.grid_of(self.at_width((self.extent / cell).round().clamp(1.0, MOST_CELLS) as usize)),
        )
    }

    /// The whole map in cells of any size, to the nearest cell.
    pub fn grid_with_cells(&self, cell: f64) -> Grid {
        let [width, height] =
            [self.extent, self.depth()].map(|metres| (metres / cell).round().clamp(1.0, MOST_CELLS) as usize);
        Grid::new(self.origin, cell, Rect::new(0, 0, width, height))
    }

    pub fn wrap(&self) -> Wrap {
        Wrap::new(self.wraps, self.origin, [self.extent, self.depth()])
    }

    pub fn settings(&self, seed: u64) -> Settings {
        Settings::new(seed, self.height, self.origin, [self.extent, self.depth()])
            .with_wrap(self.wrap())
            .with_place(self.place)
    }
}
