//! Nodes of bounded reach.

use super::{Context, Declared, Needs, Piece, Reads};
use crate::{Result, ViewMut};

/// A node whose pixels depend only on position and on its inputs nearby.
///
/// The engine calls [`fill`](Self::fill) for many windows at once, one on each thread. A pixel's
/// value must not depend on the window that it is computed in.
pub trait Kernel: Declared {
    /// The graph settings that it uses. Reading any other is a bug, and panics.
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Whether its output ends at the border of the map, even if its inputs go on past it.
    fn ends_at_border(&self) -> bool {
        false
    }

    /// Checks what the fields' ranges cannot, before any work. The context is the whole map, with no inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// Asks for margins. Any input not mentioned comes on the same window as the output.
    fn needs(&self, _needs: &mut Needs) {}

    /// The size of window that it prefers to be called on.
    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    /// The bytes that one call of `fill` allocates, if they can exceed a few times its window.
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
