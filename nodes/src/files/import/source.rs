//! ImageIn's `path`: one file to stretch, or any number to place.

use super::options::Fit;
use super::world::TileSet;
use landloom_core::declare::{Decoder, Param, Type, Value};
use landloom_core::{InputFile, Result};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct ImportSource {
    /// With `tiles` it is empty, and only lends its name to messages.
    pub(super) file: InputFile,
    pub(super) tiles: Option<Arc<TileSet>>,
}

impl Param for ImportSource {
    fn describe() -> Type {
        Type::InputPath
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let path = decoder.text(value)?;
        if decoder.peek("fit", Fit::Stretch) != Some(Fit::Stretch) {
            let tiles = TileSet::new(decoder.scope.tiles(&path, value.span)?);
            return Ok(Self { file: InputFile::from_bytes(&path, []), tiles: Some(Arc::new(tiles)) });
        }
        let file = decoder.scope.file(&path, value.span).map_err(|error| match path.contains('*') {
            true => error.hint("`*` makes a mosaic, which needs `fit: World` and the graph's `location`"),
            false => error,
        })?;
        Ok(Self { file, tiles: None })
    }

    fn canonical(&self) -> String {
        self.tiles.as_ref().map_or_else(|| self.file.canonical(), |tiles| tiles.key())
    }
}
