//! The size of the grid that a whole-map node solves on.

/// Cells on the longer side of a whole-map node's own grid.
///
/// Without one it is the graph's `size`, capped at [`Resolution::CAP`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Resolution(pub Option<u32>);

impl Resolution {
    /// Follows the graph's `size`.
    pub const AUTO: Self = Self(None);
    /// The most cells that [`Resolution::AUTO`] gives.
    pub const CAP: u32 = 2048;
    #[doc(hidden)]
    pub const RANGE: (u32, u32) = (1, 32_768);
}
