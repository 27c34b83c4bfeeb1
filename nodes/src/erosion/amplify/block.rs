//! One block of one level of the ground's pyramid.

use super::channel::{BANK, ChannelReach};
use super::stencil::WorkArray;
use landloom_core::Rect;
use landloom_core::math::{self, ROUNDER};
use landloom_core::pyramid::{BLOCK, Blocks};
use landloom_core::simd::{Level, dispatch};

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

const ALL_LAYERS: usize = 6;
/// The last level that keeps `Smoothness` and `Departure`. Finer relief neither heeds nor moves the input's cells.
pub const LAST_BROAD_LEVEL: u32 = 2;
const FULL: f32 = 65535.0;

pub fn layer_count(level: u32) -> usize {
    if level <= LAST_BROAD_LEVEL { ALL_LAYERS } else { GroundLayer::Smoothness as usize }
}

pub struct GroundBlock {
    /// In metres, row by row.
    pub heights: Vec<f32>,
    /// One layer after another.
    layers: Vec<u16>,
    /// Every reach whose extent touches the block.
    pub reaches: Vec<ChannelReach>,
}

/// The heights and layers of a block and its halo.
pub struct GroundArrays<const SIDE: usize> {
    pub heights: WorkArray<SIDE>,
    pub layers: Vec<WorkArray<SIDE>>,
}

/// The point of a rectangle that is nearest to a reach's start, if the reach extends to it.
#[inline(always)]
pub fn contact(reach: &ChannelReach, cell: f32, rect: Rect) -> Option<[f64; 2]> {
    let [x, y] = reach.ends[0];
    let near = [
        -math::larger(-math::larger(x, rect.x as f64), 1e-3 - rect.columns().end as f64),
        -math::larger(-math::larger(y, rect.y as f64), 1e-3 - rect.rows().end as f64),
    ];
    let distance = math::larger((x - near[0]).abs(), (y - near[1]).abs());
    (distance <= f64::from(BANK) || distance <= reach.extent(cell)).then_some(near)
}

impl GroundBlock {
    /// The bytes of a block, with room for more reaches than ordinary ground has.
    pub const BYTES: u64 =
        (BLOCK * BLOCK * (4 + 2 * ALL_LAYERS) + BLOCK * BLOCK / 8 * size_of::<ChannelReach>()) as u64;

    /// Cuts off the halo.
    pub fn new<const SIDE: usize>(simd: Level, arrays: &GroundArrays<SIDE>, mut reaches: Vec<ChannelReach>) -> Self {
        let halo = (SIDE - BLOCK) / 2;
        let mut heights = Vec::with_capacity(BLOCK * BLOCK);
        for row in 0..BLOCK {
            heights.extend_from_slice(&arrays.heights.row(halo + row)[halo..][..BLOCK]);
        }
        let mut layers = vec![0; arrays.layers.len() * BLOCK * BLOCK];
        dispatch!(simd, _ => {
            for (row, out) in layers.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                let values = &arrays.layers[row / BLOCK].row(halo + row % BLOCK)[halo..][..BLOCK];
                for (out, &value) in out.iter_mut().zip(values) {
                    *out = (math::saturate(value) * FULL + ROUNDER).to_bits() as u16;
                }
            }
        });
        reaches.shrink_to_fit();
        Self { heights, layers, reaches }
    }

    /// Reads a layer from cell number `start` on.
    #[inline(always)]
    pub fn read(&self, layer: usize, start: usize, out: &mut [f32]) {
        for (out, &value) in out.iter_mut().zip(&self.layers[layer * BLOCK * BLOCK + start..]) {
            *out = f32::from(value) * (1.0 / FULL);
        }
    }
}

impl<const SIDE: usize> GroundArrays<SIDE> {
    /// The cells of `rect`, which is `SIDE` on a side.
    pub fn gather(simd: Level, blocks: &Blocks<GroundBlock>, rect: Rect) -> Self {
        let count = layer_count(blocks.level());
        let mut arrays = Self { heights: WorkArray::unset(), layers: (0..count).map(|_| WorkArray::unset()).collect() };
        for (whole, block) in blocks.touching(rect) {
            let part = whole.intersection(rect);
            let left = (part.x - rect.x) as usize;
            dispatch!(simd, _ => {
                for y in part.rows() {
                    let start = (y - whole.y) as usize * BLOCK + (part.x - whole.x) as usize;
                    let row = (y - rect.y) as usize;
                    arrays.heights.row_mut(row)[left..][..part.width].copy_from_slice(&block.heights[start..][..part.width]);
                    for (layer, array) in arrays.layers.iter_mut().enumerate() {
                        block.read(layer, start, &mut array.row_mut(row)[left..][..part.width]);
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
pub fn reaches_near(blocks: &Blocks<GroundBlock>, cell: f32, rect: Rect) -> Vec<ChannelReach> {
    let mut reaches = Vec::with_capacity(blocks.touching(rect).map(|(_, block)| block.reaches.len()).sum());
    for (whole, block) in blocks.touching(rect) {
        let [left, right, top, bottom] =
            [whole.x, whole.columns().end, whole.y, whole.rows().end].map(|edge| edge as f64);
        for reach in &block.reaches {
            // A reach near a border is in both blocks, and the one that holds its contact gives it.
            if contact(reach, cell, rect).is_some_and(|[x, y]| (x >= left) & (x < right) & (y >= top) & (y < bottom)) {
                reaches.push(*reach);
            }
        }
    }
    reaches
}
