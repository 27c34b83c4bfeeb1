//! Nodes that refine their input level by level.

use super::{Context, Declared, Memory, Needs, Reads};
use crate::pyramid::Blocks;
use crate::{Rect, Result, ViewMut};

/// A node that works on levels fixed to the world, each with cells half the size of the last.
///
/// A block of a level depends only on a halo of the level above and on inputs nearby, so any window
/// is exact without the whole map. The engine makes the blocks that a window needs, on every thread,
/// and keeps them for neighbouring windows.
pub trait Pyramid: Declared {
    /// A square of [`BLOCK`](crate::pyramid::BLOCK) cells of one level.
    type Block: Send + Sync + 'static;

    /// The cells of the level above that a block reads around its own.
    const HALO: usize;

    /// The cell of level 0 in metres, which is rounded to fit the map's width. Without one it is that of
    /// [`Resolution::AUTO`](crate::Resolution::AUTO).
    fn cell(&self) -> Option<f64>;

    /// The graph settings that it uses.
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Checks what the fields' ranges cannot. The context is the whole map, with no inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// The most bytes that making one block of a level holds at once, and the bytes of that block.
    fn memory(&self, level: u32) -> Memory;

    /// What some blocks of a level need; the context's window is their cells. It gets no input that it does not ask for.
    fn block_needs(&self, level: u32, needs: &mut Needs);

    /// Makes the block whose cells are the context's window, from the level above unless it is of level 0.
    fn block(&self, above: Option<Blocks<Self::Block>>, cx: &Context) -> Result<Self::Block>;

    /// The level that the context's window draws on, if any, and the cells of it. The level must not depend on the window.
    fn cells(&self, cx: &Context) -> Option<(u32, Rect)>;

    /// The inputs that `sample` needs. It gets none that it does not ask for.
    fn needs(&self, _needs: &mut Needs) {}

    /// The bytes that one call of `sample` allocates, if they can exceed a few times its window.
    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    /// Sets every pixel of `out`, from the blocks that [`cells`](Self::cells) named.
    fn sample(&self, blocks: Option<Blocks<Self::Block>>, cx: &Context, out: &mut ViewMut) -> Result;
}
