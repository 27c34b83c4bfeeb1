//! What a node implements, and what it is given while it runs.

mod context;
mod instance;
mod needs;
pub mod role;
mod sink;
mod world;

pub use context::{Context, Input, Monitor, Remark};
pub use instance::{Instance, Output, Solution, Stage};
pub use needs::Needs;
pub use sink::{Feed, FileName, Job, Layout, Sink, Target, Writer};
pub use world::{Bounds, Reads, World};

use crate::declare::{Declared, Resolution};
use crate::{Grid, Lines, Result, ViewMut};
use serde::{Serialize, de::DeserializeOwned};

/// The size of window that a kernel likes to be called on. It may be called on any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub width: usize,
    pub height: usize,
}

impl Piece {
    /// Small enough that a chain of point nodes stays in the processor's cache.
    /// Only nodes that keep this size are run as a chain.
    pub const CACHED: Self = Self { width: 256, height: 128 };

    /// Bands as wide as the window.
    pub const fn rows(height: usize) -> Self {
        Self { width: usize::MAX, height }
    }
}

/// A node whose pixels depend only on position and on its inputs nearby.
///
/// The engine calls [`fill`](Self::fill) for many windows at once, one on each thread. A pixel's
/// value must not depend on the window that it is computed in.
pub trait Kernel: Declared {
    /// The graph settings that it uses. Reading any other is a bug, and panics.
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Checks what the fields' ranges cannot, before any work. The context is the whole map, with no inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// Asks for margins. Any input not mentioned comes on the same window as the output.
    fn needs(&self, _needs: &mut Needs) {}

    #[doc(hidden)]
    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    /// The bytes that one call of `fill` allocates, if they can exceed a few times its window.
    #[doc(hidden)]
    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    /// Whether its pixels are finite by construction, which spares the engine a look at each.
    #[doc(hidden)]
    fn always_finite(&self) -> bool {
        false
    }

    /// Whether it only remaps its inputs, so that reading it back from disk would never pay.
    #[doc(hidden)]
    fn only_remaps(&self) -> bool {
        self.reads() == Reads::NOTHING
    }

    /// Sets every pixel of `out`.
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result;
}

/// A node that solves something once for the whole map, and then samples any window from that.
///
/// The methods it shares with [`Kernel`] mean the same, with `sample` for `fill`.
pub trait Staged: Declared {
    /// Cached in memory and on disk.
    type Solution: Serialize + DeserializeOwned + Send + Sync + 'static;

    /// The node's own grid, on which `solve` gets its inputs. A generator whose solution is not
    /// made of pixels has none: it must have no inputs to `solve`, and is given a single cell.
    fn resolution(&self) -> Option<Resolution>;

    /// The size of a picture that is not a map. Outputs that draw on it are written at this size.
    fn canvas(&self) -> Option<[usize; 2]> {
        None
    }

    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// The context is the one that `solve` will get, without its inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// The most bytes that `solve` holds at once, and the bytes of its solution, inputs apart.
    fn memory(&self, cx: &Context) -> Memory;

    /// What `solve` needs, if not every input but those marked `after_solve`, on the node's own grid.
    fn solve_needs(&self, _needs: &mut Needs) {}

    /// Runs once, and may use every thread.
    fn solve(&self, cx: &Context) -> Result<Self::Solution>;

    /// What `sample` needs. Unlike a [`Kernel`], it gets no input that it does not ask for.
    fn needs(&self, _needs: &mut Needs) {}

    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    fn always_finite(&self) -> bool {
        false
    }

    /// Sets every pixel of `out` for the output [`Context::port`].
    fn sample(&self, solution: &Self::Solution, cx: &Context, out: &mut ViewMut) -> Result;

    /// Its output of shape `Lines`, if it has one.
    fn lines(&self, _solution: &Self::Solution) -> Lines {
        Lines::new()
    }
}

/// What solving costs, so that work which cannot fit is refused before it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// The most bytes held at once, the solution included.
    pub peak: u64,
    pub solution: u64,
}

impl Memory {
    /// From bytes for each cell of the node's own grid.
    pub fn per_cell(grid: &Grid, peak: u64, solution: u64) -> Self {
        Self { peak: grid.rect.area().saturating_mul(peak), solution: grid.rect.area().saturating_mul(solution) }
    }
}
