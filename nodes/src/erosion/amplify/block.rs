//! One block of one level of the ground's pyramid.

use super::channel::{ChannelReach, ReachArea};
use super::row::CellRow;
use super::stencil::WorkArray;
use fearless_simd::{f32x16, prelude::*};
use landloom_core::Rect;
use landloom_core::math::{self, ROUNDER};
use landloom_core::pyramid::{BLOCK, Blocks};
use landloom_core::simd::{LANES, Level, dispatch};
use std::sync::OnceLock;

/// What each level hands to the next besides heights, each from 0 to 1.
#[derive(Clone, Copy)]
pub enum GroundLayer {
    /// How near the bedrock is to the surface. It is bare above a half.
    Outcrop,
    /// How much fallen rock lies here.
    Debris,
    /// How readily water cuts gullies.
    Gullying,
    /// How near a large stream is.
    Floodplain,
    /// How smooth the input is at its own cells. Where it is already rough, the first levels add less.
    Smoothness,
    /// How far the ground has moved from the input, in the input's cells, plus a half.
    Departure,
}

pub const ALL_LAYERS: usize = 6;
/// The last level that keeps `Smoothness` and `Departure`. Finer relief neither heeds nor moves the input's cells.
pub const LAST_BROAD_LEVEL: u32 = 2;
const FULL: f32 = 65535.0;

pub fn layer_count(level: u32) -> usize {
    if level <= LAST_BROAD_LEVEL { ALL_LAYERS } else { GroundLayer::Smoothness as usize }
}

pub struct GroundBlock {
    /// In metres, row by row.
    pub heights: Vec<f32>,
    /// Row by row, and in each row one layer after another.
    layers: Vec<[u16; BLOCK]>,
    /// Every reach whose extent touches the block.
    pub reaches: Vec<ChannelReach>,
    /// Those that the next level takes over. Most blocks are of the last level, and never need them.
    inherited: OnceLock<Vec<InheritedReach>>,
}

/// Where to look for a reach without reading it: whole cells from the block's corner that hold its extent.
struct InheritedReach {
    index: u32,
    low: [i16; 2],
    high: [i16; 2],
}

/// The heights and layers of a block and its halo.
pub struct GroundArrays<const SIDE: usize> {
    pub heights: WorkArray<SIDE>,
    pub layers: Vec<WorkArray<SIDE>>,
}

impl GroundBlock {
    /// A bound on the bytes of a block. A steep, even slope of soft ground has the most reaches, as all its water runs far.
    pub fn bytes(level: u32) -> u64 {
        let reaches = [9216, 5120, 4096, 3584, 3328][level.min(4) as usize];
        let cells = BLOCK * BLOCK * (size_of::<f32>() + layer_count(level) * size_of::<u16>());
        (cells + reaches * (size_of::<ChannelReach>() + size_of::<InheritedReach>())) as u64
    }

    /// With no rows yet.
    pub fn new(level: u32, mut reaches: Vec<ChannelReach>) -> Self {
        reaches.shrink_to_fit();
        let layers = Vec::with_capacity(BLOCK * layer_count(level));
        Self { heights: Vec::with_capacity(BLOCK * BLOCK), layers, reaches, inherited: OnceLock::new() }
    }

    #[inline(always)]
    pub fn push_row(&mut self, heights: &CellRow, layers: &[CellRow]) {
        self.heights.extend_from_slice(&**heights);
        for layer in layers {
            let mut row = [0; BLOCK];
            for column in 0..BLOCK {
                row[column] = (math::saturate(layer[column]) * FULL + ROUNDER).to_bits() as u16;
            }
            self.layers.push(row);
        }
    }

    /// Reads a layer from cell number `start` on, within one row.
    #[inline(always)]
    pub fn read(&self, layer: usize, start: usize, out: &mut [f32]) {
        let row = &self.layers[start / BLOCK * (self.layers.len() / BLOCK) + layer];
        for (out, &value) in out.iter_mut().zip(&row[start % BLOCK..]) {
            *out = f32::from(value) * (1.0 / FULL);
        }
    }

    /// `whole` is the block's own cells, each of `cell` metres.
    fn inherited(&self, whole: Rect, cell: f32) -> &[InheritedReach] {
        self.inherited.get_or_init(|| {
            let mut inherited = Vec::with_capacity(self.reaches.len());
            // A faint gully is cut once, and from then on is only part of the ground.
            for (index, reach) in (0..).zip(&self.reaches).filter(|(_, reach)| reach.age == 0 || reach.is_lasting()) {
                let [x, y] = [reach.ends[0][0] - whole.x as f64, reach.ends[0][1] - whole.y as f64];
                let extent = reach.extent(cell) + 2.0;
                let (low, high) =
                    ([(x - extent) as i16, (y - extent) as i16], [(x + extent) as i16, (y + extent) as i16]);
                inherited.push(InheritedReach { index, low, high });
            }
            inherited
        })
    }
}

impl<const SIDE: usize> GroundArrays<SIDE> {
    /// The cells of `rect`, which is `SIDE` on a side and made of whole vectors.
    pub fn gather(simd: Level, blocks: &Blocks<GroundBlock>, rect: Rect) -> Self {
        let count = layer_count(blocks.level());
        let mut arrays = Self { heights: WorkArray::unset(), layers: (0..count).map(|_| WorkArray::unset()).collect() };
        for (whole, block) in blocks.touching(rect) {
            let part = whole.intersection(rect);
            let left = (part.x - rect.x) as usize;
            dispatch!(simd, simd => {
                let (first, width) = ((part.x - whole.x) as usize, part.width);
                for y in part.rows() {
                    let (from, to) = ((y - whole.y) as usize, (y - rect.y) as usize);
                    let heights = &block.heights[from * BLOCK + first..][..width];
                    arrays.heights.row_mut(to)[left..][..width].copy_from_slice(heights);
                    for (array, layer) in arrays.layers.iter_mut().zip(&block.layers[from * count..]) {
                        let outs = array.row_mut(to)[left..][..width].as_chunks_mut::<LANES>().0;
                        for (out, values) in outs.iter_mut().zip(layer[first..].as_chunks::<LANES>().0) {
                            let mut floats = [0.0; LANES];
                            for lane in 0..LANES {
                                floats[lane] = f32::from(values[lane]);
                            }
                            *out = (f32x16::load_array(simd, floats) * (1.0 / FULL)).to_array();
                        }
                    }
                }
            });
        }
        arrays
    }

    pub fn layer(&self, layer: GroundLayer) -> &WorkArray<SIDE> {
        &self.layers[layer as usize]
    }

    /// A layer that only the first levels keep. Past them it gives another, whose values must not count.
    pub fn broad_layer(&self, layer: GroundLayer) -> &WorkArray<SIDE> {
        self.layers.get(layer as usize).unwrap_or(&self.layers[0])
    }
}

/// Each reach that extends to `rect`, once. `cell` is the level's, in metres.
pub fn reaches_near<'a>(
    blocks: &Blocks<'a, GroundBlock>,
    cell: f32,
    rect: Rect,
) -> impl Iterator<Item = &'a ChannelReach> {
    let area = ReachArea::new(rect, cell);
    blocks
        .touching(rect)
        .flat_map(move |(whole, block)| block.reaches.iter().filter(move |reach| area.takes(reach, whole)))
}

/// Those of them that the next level takes over.
#[inline(always)]
pub fn inherited_near<'a>(blocks: &Blocks<'a, GroundBlock>, cell: f32, rect: Rect) -> Vec<&'a ChannelReach> {
    let area = ReachArea::new(rect, cell);
    let mut found = Vec::new();
    for (whole, block) in blocks.touching(rect) {
        let (inherited, own) = (block.inherited(whole, cell), rect.moved([-whole.x, -whole.y]));
        let (low, high) = ([own.x as i16, own.y as i16], [own.columns().end as i16, own.rows().end as i16]);
        // Each is written down, and then counted or not, since no branch could foresee which.
        let mut near = vec![0; inherited.len()];
        let mut count = 0;
        for reach in inherited {
            near[count] = reach.index;
            let overlaps = |axis: usize| (reach.high[axis] >= low[axis]) & (reach.low[axis] <= high[axis]);
            count += usize::from(overlaps(0) & overlaps(1));
        }
        let Some(any) = block.reaches.first() else { continue };
        let mut end = found.len();
        found.resize(end + count, any);
        for &index in &near[..count] {
            found[end] = &block.reaches[index as usize];
            end += usize::from(area.takes(found[end], whole));
        }
        found.truncate(end);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::super::site::BlockSite;
    use super::super::{base, refine};
    use super::*;
    use landloom_core::pyramid::{self, AnyBlock, BlockSet};
    use landloom_core::{Grid, View};
    use std::sync::Arc;

    /// A block of soft ground that rises by `slope` to the east and to the south.
    fn make(site: &BlockSite, above: Option<&BlockSet>, slope: [f64; 2]) -> GroundBlock {
        if let Some(above) = above {
            let fields = [1.0, 0.0].map(|value| View::constant(site.rect, &[value]));
            return refine::block(site, &Blocks::new(above), &fields);
        }
        let mut heights = WorkArray::unset();
        for (height, at) in heights.cells_mut().iter_mut().zip(site.rect.grown(base::HALO).pieces(1, 1)) {
            *height = ((slope[0] * at.x as f64 + slope[1] * at.y as f64) * site.cell) as f32;
        }
        base::block(site, heights, &WorkArray::filled(0.0), Rect::new(0, 0, base::SIDE, base::SIDE))
    }

    #[test]
    fn blocks_of_steep_even_slopes_are_within_their_estimate() {
        let rect = Rect::new(-1, -1, 2, 2);
        for slope in [[0.9, 0.0], [0.6, 0.3], [0.7, 0.7], [1.3, 0.2], [0.0, 0.3]] {
            let mut above = None;
            for level in 0..6 {
                let (simd, cell, sea) = (Level::new(), 400.0 / f64::from(1 << level), f32::NEG_INFINITY);
                let blocks = rect.pieces(1, 1).map(pyramid::cells_of).map(|rect| {
                    let site = BlockSite { simd, seed: 1, level, cell, rect, origin: [0; 2], map: [None; 2], sea };
                    let block = make(&site, above.as_ref(), slope);
                    let bytes = size_of_val(&block.heights[..])
                        + size_of_val(&block.layers[..])
                        + block.reaches.capacity() * (size_of::<ChannelReach>() + size_of::<InheritedReach>());
                    assert!(bytes as u64 <= GroundBlock::bytes(level), "{} reaches on {level}", block.reaches.len());
                    Some(Arc::new(block) as AnyBlock)
                });
                let blocks = blocks.collect();
                above = Some(BlockSet { level, grid: Grid::new([0.0; 2], cell, rect), rect, blocks });
            }
        }
    }
}
