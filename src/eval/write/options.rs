//! Where a render writes, and how its outputs are divided.

use landloom_core::Rect;
use std::path::PathBuf;

/// How each output is cut into files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub size: usize,
    pub overlap: usize,
}

/// One of several processes that divide the work between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub fn takes(self, item: usize) -> bool {
        item % self.count == self.index
    }
}

/// Where and how a graph's outputs are written.
#[derive(Clone, Debug)]
pub struct Render {
    pub(crate) folder: PathBuf,
    pub(crate) tiling: Option<Tiling>,
    /// The only pixels of the map to write.
    pub(crate) window: Option<Rect>,
    /// Divides the tiles.
    pub(crate) shard: Option<Shard>,
}

impl Render {
    /// Writes under this folder, which is made if need be. A graph cannot write outside it.
    pub fn to_folder(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), tiling: None, window: None, shard: None }
    }

    /// Cuts each output into files of `size` pixels square that share `overlap` pixels with their neighbours.
    #[must_use]
    pub fn tiles(self, size: usize, overlap: usize) -> Self {
        Self { tiling: Some(Tiling { size, overlap }), ..self }
    }
}
