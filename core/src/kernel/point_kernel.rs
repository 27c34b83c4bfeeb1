//! Nodes that give points window by window.

use super::{Context, Declared, Needs, Piece, Reads};
use crate::{Point, Result};

/// A node whose only output is points, each of which depends only on its position and on inputs nearby.
///
/// The methods that it shares with [`Kernel`](super::Kernel) mean the same.
pub trait PointKernel: Declared {
    /// The graph settings that it uses.
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Checks what the fields' ranges cannot. The context is the whole map, with no inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// Asks for margins and other grids. Any input not mentioned comes on the same window as the output.
    fn needs(&self, _needs: &mut Needs) {}

    /// The size of window that it prefers to be called on.
    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    /// The bytes that one call of `points` allocates besides its result.
    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    /// A bound on the points in the context's window.
    fn most_points(&self, cx: &Context) -> u64;

    /// Exactly the points whose [`Grid::pixel`](crate::Grid::pixel) is in the context's window. The engine sorts them.
    fn points(&self, cx: &Context) -> Result<Vec<Point>>;
}
