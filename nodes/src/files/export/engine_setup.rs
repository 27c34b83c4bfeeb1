//! What is known of a heightmap, and what a game engine's preset makes of it.

use landloom_core::{Error, Rect};

/// How to write a heightmap, and what to tell the person who will import it.
#[derive(Default)]
pub(super) struct EngineSetup {
    pub flip: bool,
    pub metres: bool,
    /// The height in all of red, green and blue.
    pub rgb: bool,
    /// The text of a `.json` file beside it.
    pub sidecar: Option<String>,
    pub note: Option<String>,
    pub warnings: Vec<Error>,
}

/// One file's samples, and their measures in metres.
#[derive(Clone, Copy)]
pub(super) struct Heightmap {
    /// Its place on the map.
    pub rect: Rect,
    /// The whole map's size in samples.
    pub map: [usize; 2],
    /// For a tile, the samples that it shares with each neighbour.
    pub overlap: Option<usize>,
    pub cell: f64,
    /// The heights at the two ends of the file's scale.
    pub low: f64,
    pub high: f64,
}

impl Heightmap {
    pub fn size(&self) -> [usize; 2] {
        [self.rect.width, self.rect.height]
    }

    /// Whether it is one tile of several.
    pub fn is_part(&self) -> bool {
        self.overlap.is_some() && self.size() != self.map
    }

    /// Says what the engine will do to this size, and names the nearest of the `sides` that it takes as they are.
    pub fn size_warning(&self, engine: &str, fate: &str, sides: impl Iterator<Item = usize>) -> Option<Error> {
        let [width, height] = self.size();
        let side = sides.min_by_key(|side| side.abs_diff(width.max(height)))?;
        let hint = if self.is_part() {
            format!("use `--tile-size {side}` on a map of whole tiles")
        } else {
            format!("use `size: ({side}, {side})`")
        };
        Some(Error::new(format!("{engine} will {fate} a heightmap of {width} x {height}")).hint(hint))
    }
}

/// The engines' dialogs hold f32, so more digits would only be noise.
pub(super) fn figure(number: f64) -> f32 {
    number as f32
}
