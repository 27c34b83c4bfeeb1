//! What a block needs to know of its level and of the node.

use landloom_core::simd::Level;
use landloom_core::{Rect, Wrap, random};

/// The independent random patterns of a level.
#[derive(Clone, Copy)]
pub enum PatternSeed {
    Nodes,
    Bends,
    Outcrops,
    Patches,
    Gullying,
    Soil,
    Joints,
    Beds,
    Stones,
    OldChannels,
}

/// Where a working array lies among the random patterns of its level.
#[derive(Clone, Copy, Default)]
pub struct ArrayPlace {
    /// The world index of its first cell.
    pub corner: [i64; 2],
    /// The map's cells along each axis that wraps. Every pattern repeats after so many.
    pub map: [Option<i64>; 2],
}

impl ArrayPlace {
    /// The world index of one of its columns or rows, which is the same for all copies of it.
    #[inline(always)]
    pub fn index(self, axis: usize, offset: usize) -> i64 {
        Wrap::fold_index(self.corner[axis].wrapping_add(offset as i64), self.map[axis])
    }
}

/// Where a block lies.
#[derive(Clone, Copy)]
pub struct BlockSite {
    pub simd: Level,
    pub seed: u64,
    /// 0 for the input's own cells.
    pub level: u32,
    /// In metres.
    pub cell: f64,
    /// The block, in its level's cells from the map's corner.
    pub rect: Rect,
    /// The map's corner in base cells from the world's origin, so that neighbouring maps continue the same patterns.
    pub origin: [i64; 2],
    /// The map's base cells along each axis that wraps.
    pub map: [Option<i64>; 2],
    /// In metres.
    pub sea: f32,
}

impl BlockSite {
    pub fn seed(&self, pattern: PatternSeed) -> u64 {
        random::hash(random::hash(self.seed, pattern as u64), u64::from(self.level) + 1)
    }

    /// A seed that is the same on every level.
    pub fn lasting_seed(&self, pattern: PatternSeed) -> u64 {
        random::hash(random::hash(self.seed, pattern as u64), 0)
    }

    pub fn wraps(&self) -> bool {
        self.map != [None; 2]
    }

    /// For an array that holds the block and `halo` cells around it.
    pub fn place(&self, halo: usize) -> ArrayPlace {
        let first = self.rect.grown(halo);
        let place = ArrayPlace {
            corner: [
                first.x.wrapping_add(self.origin[0] << self.level),
                first.y.wrapping_add(self.origin[1] << self.level),
            ],
            map: self.map.map(|cells| Some(cells? << self.level)),
        };
        ArrayPlace { corner: [0, 1].map(|axis| place.index(axis, 0)), ..place }
    }

    /// The same ground on the level above.
    #[inline(always)]
    pub fn parent(&self) -> Self {
        let rect = Rect::new(self.rect.x / 2, self.rect.y / 2, self.rect.width / 2, self.rect.height / 2);
        Self { level: self.level - 1, cell: 2.0 * self.cell, rect, ..*self }
    }
}
