//! Levels of detail fixed to the world, each with cells half the size of the last, and cut into square blocks.

use crate::{Grid, Rect};
use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

/// Cells on the side of a block.
pub const BLOCK: usize = 128;

/// A block of whatever type its node makes.
pub type AnyBlock = Arc<dyn Any + Send + Sync>;

/// The blocks that cover some cells, as their columns and rows.
pub fn covering(cells: Rect) -> Rect {
    let side = BLOCK as i64;
    let span = |range: std::ops::Range<i64>| range.start.div_euclid(side)..(range.end - 1).div_euclid(side) + 1;
    Rect::spanning(span(cells.columns()), span(cells.rows()))
}

/// The cells of some blocks.
pub fn cells_of(blocks: Rect) -> Rect {
    Rect::new(blocks.x * BLOCK as i64, blocks.y * BLOCK as i64, blocks.width * BLOCK, blocks.height * BLOCK)
}

/// The blocks of the level above that some blocks read, given a halo in its cells.
pub fn parents(blocks: Rect, halo: usize) -> Rect {
    let cells = cells_of(blocks);
    covering(Rect::new(cells.x / 2, cells.y / 2, cells.width / 2, cells.height / 2).grown(halo))
}

/// The whole map on a level, given the whole map on level 0.
pub fn level_grid(base: Grid, level: u32) -> Grid {
    let rect = Rect::new(0, 0, base.rect.width << level, base.rect.height << level);
    Grid::new(base.origin, base.cell / (1u64 << level) as f64, rect)
}

/// A rectangle of blocks from one level.
pub struct BlockSet {
    pub level: u32,
    /// The whole map on that level.
    pub grid: Grid,
    /// Their columns and rows.
    pub rect: Rect,
    /// Row by row. A node is shown only sets with none missing.
    pub blocks: Vec<Option<AnyBlock>>,
}

impl BlockSet {
    /// The cells of each block that it lacks.
    pub fn missing(&self) -> impl Iterator<Item = Rect> {
        self.rect.pieces(1, 1).zip(&self.blocks).filter(|(_, block)| block.is_none()).map(|(one, _)| cells_of(one))
    }
}

/// Blocks of one level, as their node sees them.
pub struct Blocks<'a, T> {
    set: &'a BlockSet,
    block: PhantomData<&'a T>,
}

impl<'a, T: Any> Blocks<'a, T> {
    #[doc(hidden)]
    pub fn new(set: &'a BlockSet) -> Self {
        Self { set, block: PhantomData }
    }

    /// 0 for the coarsest level.
    pub fn level(&self) -> u32 {
        self.set.level
    }

    /// The whole map on this level.
    pub fn grid(&self) -> Grid {
        self.set.grid
    }

    /// Each block that holds any of `cells`, with all of its own cells.
    ///
    /// # Panics
    /// If the node did not ask for those cells.
    pub fn touching(&self, cells: Rect) -> impl Iterator<Item = (Rect, &'a T)> + use<'a, T> {
        let (set, wanted) = (self.set, covering(cells));
        assert!(set.rect.contains(wanted), "read {cells:?} of a level that was asked for on {:?}", cells_of(set.rect));
        wanted.pieces(1, 1).map(move |one| {
            let block = &set.blocks[(one.y - set.rect.y) as usize * set.rect.width + (one.x - set.rect.x) as usize];
            (
                cells_of(one),
                block.as_ref().and_then(|block| block.downcast_ref()).expect("a node is given its own blocks"),
            )
        })
    }
}
