//! Nodes that need the whole map.

use super::{Context, Declared, GeometrySize, Memory, Needs, Piece, Reads};
use crate::{Geometry, Resolution, Result, ViewMut};
use serde::{Serialize, de::DeserializeOwned};

/// A node that solves something once for the whole map, and then samples any window from that.
///
/// The methods it shares with [`Kernel`](super::Kernel) mean the same, with `sample` for `fill`.
pub trait WholeMap: Declared {
    /// Cached in memory and on disk.
    type Solution: Serialize + DeserializeOwned + Send + Sync + 'static;

    /// The node's own grid, on which `solve` gets its inputs. A generator whose solution is not
    /// made of pixels has none: it must have no inputs to `solve`, and is given a single cell.
    fn resolution(&self) -> Option<Resolution>;

    /// The size of a picture that is not a map. Outputs that draw on it are written at this size.
    fn canvas(&self) -> Option<[usize; 2]> {
        None
    }

    /// The graph settings that it uses.
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Whether its output ends at the border of the map. A generator that goes on past it says no.
    fn ends_at_border(&self) -> bool {
        true
    }

    /// The context is the one that `solve` will get, without its inputs.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// The most bytes that `solve` holds at once, and the bytes of its solution, inputs apart.
    fn memory(&self, cx: &Context) -> Memory;

    /// A bound on its lines and points. By default it is all that `memory` allows the solution.
    #[doc(hidden)]
    fn most_geometry(&self, cx: &Context) -> GeometrySize {
        GeometrySize::within(self.memory(cx).solution)
    }

    /// What `solve` needs, if not every input but those marked `after_solve`, on the node's own grid.
    fn solve_needs(&self, _needs: &mut Needs) {}

    /// Runs once, and may use every thread.
    fn solve(&self, cx: &Context) -> Result<Self::Solution>;

    /// What `sample` needs. Unlike a [`Kernel`](super::Kernel), it gets no input that it does not ask for.
    fn needs(&self, _needs: &mut Needs) {}

    /// The size of window that `sample` prefers.
    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    /// The bytes that one call of `sample` allocates, if they can exceed a few times its window.
    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    #[doc(hidden)]
    fn always_finite(&self) -> bool {
        false
    }

    /// Sets every pixel of `out` for the output [`Declared::wanted`]. A node that gives only lines and points is never asked.
    fn sample(&self, solution: &Self::Solution, cx: &Context, out: &mut ViewMut) -> Result;

    /// Its outputs of type `Lines` and `Points`, if it has any.
    fn geometry(&self, _solution: &Self::Solution) -> Geometry {
        Geometry::default()
    }
}
