//! The ever finer grids, or levels, that erosion is solved on.

use landloom_core::raster::{PooledSlice, Resampler};
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Field, Rect, Result, ViewMut, math};

/// The map at one resolution, with a margin through which rivers leave, and which is cropped from the result.
///
/// An axis that wraps has no margin, and its cells are stretched a little to fit the map.
#[derive(Clone, Copy)]
pub struct ErosionGrid {
    /// Cells on the map's longer side.
    pub resolution: usize,
    /// Along x and y.
    pub margins: [usize; 2],
    /// The map and the margin.
    pub grid_size: GridSize,
    /// The node's own grid.
    own: GridSize,
}

impl ErosionGrid {
    const COARSEST: usize = 32;

    pub fn new(own: GridSize, resolution: usize) -> Self {
        let margins = own.wraps.map(|wraps| if wraps { 0 } else { (resolution / 16).min(16) + 1 });
        let longer = own.width.max(own.height);
        let [width, height] = [0, 1].map(|axis| match own.wraps[axis] {
            true => ((own.side(axis) * resolution + longer / 2) / longer).max(1),
            false => (own.side(axis) * resolution).div_ceil(longer) + 2 * margins[axis],
        });
        Self { resolution, margins, grid_size: GridSize { width, height, ..own }, own }
    }

    /// The level with the cells of the node's own grid.
    pub fn finest(own: GridSize) -> Self {
        Self::new(own, own.width.max(own.height))
    }

    /// Powers of two and then the node's own grid, so that all resolutions share their coarse levels.
    pub fn coarse_to_fine(own: GridSize) -> Vec<Self> {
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
    pub fn gather(self, cx: &Context, field: Field) -> Result<PooledSlice<f32>> {
        /// The rows of the node's own grid that one thread averages at a time.
        const BAND: usize = 128;
        if let Some(value) = field.as_constant() {
            return self.grid_size.make_pooled(cx, |_, row| row.fill(value));
        }
        let [left, top] = self.margins.map(|margin| -(margin as i64));
        let finest = Self::finest(self.own);
        let scale = [0, 1].map(|axis| finest.density(axis) as f64 / self.density(axis) as f64);
        let (width, rows) = (self.grid_size.width, (BAND * self.resolution).div_ceil(finest.resolution));
        let mut values = PooledSlice::new(self.grid_size.cells())?;
        cx.for_all(values.chunks_mut(rows * width).enumerate(), |(band, values)| {
            let window = Rect::new(left, top + (band * rows) as i64, width, values.len() / width);
            let resampler = Resampler::new(window, scale, [self.own.width, self.own.height]);
            resampler.fill(&cx.view(field), &mut ViewMut::new(window, values));
        })?;
        Ok(values)
    }

    /// For the finest level: the values of its cells that lie on row `y` of the map.
    #[inline(always)]
    pub fn crop<T>(self, values: &[T], y: usize) -> &[T] {
        &self.grid_size.row(values, y + self.margins[1])[self.margins[0]..][..self.own.width]
    }

    /// Its cells along an axis, over a length that is the same on every level.
    #[inline(always)]
    fn density(self, axis: usize) -> usize {
        if self.own.wraps[axis] { self.grid_size.side(axis) } else { self.resolution }
    }

    /// Where a column or row of `finer` falls on this level; whole numbers are the centres of cells.
    #[inline(always)]
    pub fn locate(self, finer: Self, axis: usize, index: usize) -> f32 {
        let scale = self.density(axis) as f32 / finer.density(axis) as f32;
        (index as f32 - finer.margins[axis] as f32 + 0.5) * scale - 0.5 + self.margins[axis] as f32
    }

    /// The columns or rows on either side of a position, and how far past the first it lies.
    #[inline(always)]
    pub fn between(self, axis: usize, position: f32) -> ([usize; 2], f32) {
        let last = self.grid_size.side(axis) - 1;
        if self.own.wraps[axis] && !(0.0..last as f32).contains(&position) {
            return self.grid_size.between(axis, position.into());
        }
        let first = (position as u32).min(last as u32 - 1);
        ([first as usize, first as usize + 1], math::saturate(position - first as f32))
    }
}
