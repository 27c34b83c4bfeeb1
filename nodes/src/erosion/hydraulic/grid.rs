//! The ever finer grids, or levels, that erosion is solved on.

use landloom_core::raster::Resampler;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Field, Rect, Result};

/// The map at one resolution, with a margin through which rivers leave, and which is cropped from the result.
#[derive(Clone, Copy)]
pub struct ErosionGrid {
    /// Cells on the map's longer side.
    pub resolution: usize,
    pub margin: usize,
    /// The map and the margin.
    pub grid_size: GridSize,
    /// The node's own grid.
    own: GridSize,
}

impl ErosionGrid {
    const COARSEST: usize = 32;

    pub fn new(own: Rect, resolution: usize) -> Self {
        let margin = (resolution / 16).min(16) + 1;
        let side = |cells: usize| (cells * resolution).div_ceil(own.width.max(own.height)) + 2 * margin;
        Self {
            resolution,
            margin,
            grid_size: GridSize { width: side(own.width), height: side(own.height) },
            own: own.into(),
        }
    }

    /// The level with the cells of the node's own grid.
    pub fn finest(own: Rect) -> Self {
        Self::new(own, own.width.max(own.height))
    }

    /// Powers of two and then the node's own grid, so that all resolutions share their coarse levels.
    pub fn coarse_to_fine(own: Rect) -> Vec<Self> {
        let finest = Self::finest(own);
        let doublings = (0..).map(|step| Self::COARSEST << step).take_while(|cells| cells * 5 < finest.resolution * 4);
        doublings.map(|cells| Self::new(own, cells)).chain([finest]).collect()
    }

    /// How often to reroute the water. Whole rivers change course on the coarse levels, only rills on the fine ones.
    pub fn rounds(self) -> usize {
        match self.resolution {
            0..=80 => 24,
            81..=320 => 8,
            321..=640 => 4,
            _ => 3,
        }
    }

    /// A field averaged over this level's cells. In the margin the map's edge repeats.
    pub fn gather(self, cx: &Context, field: Field) -> Vec<f32> {
        if let Some(value) = field.as_constant() {
            return vec![value; self.grid_size.cells()];
        }
        let corner = -(self.margin as i64);
        let window = Rect::new(corner, corner, self.grid_size.width, self.grid_size.height);
        let scale = self.own.width.max(self.own.height) as f64 / self.resolution as f64;
        Resampler::new(window, [scale; 2], [self.own.width, self.own.height]).to_vec(&cx.view(field))
    }

    /// For the finest level: a value for each cell of the map, from its number on the map and on the level.
    pub fn crop(self, cx: &Context, value: impl Fn(usize, usize) -> f32 + Sync) -> Result<Vec<f32>> {
        self.own.make(cx, |y, row: &mut [f32]| {
            let (own, cell) = (y * self.own.width, (y + self.margin) * self.grid_size.width + self.margin);
            row.iter_mut().enumerate().for_each(|(x, out)| *out = value(own + x, cell + x));
        })
    }

    /// Where a column or row of `finer` falls on this level; whole numbers are the centres of cells.
    #[inline(always)]
    pub fn locate(self, finer: Self, index: usize) -> f32 {
        let scale = self.resolution as f32 / finer.resolution as f32;
        (index as f32 - finer.margin as f32 + 0.5) * scale - 0.5 + self.margin as f32
    }

    /// The north-west one of the four cells around a point, and how far east and south of it the point lies.
    #[inline(always)]
    pub fn square(self, x: f32, y: f32) -> (usize, [f32; 2]) {
        let (column, row) =
            ((x as u32).min(self.grid_size.width as u32 - 2), (y as u32).min(self.grid_size.height as u32 - 2));
        let within = [landloom_core::math::saturate(x - column as f32), landloom_core::math::saturate(y - row as f32)];
        (row as usize * self.grid_size.width + column as usize, within)
    }
}
