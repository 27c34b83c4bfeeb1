//! A file's bytes after a save.

use super::patch::Patch;
use super::{encoding, values};
use crate::graph::{Error, Graph, Loader, SourceText};
use crate::preview::edits::AppliedEdits;
use landloom_core::{Error as CoreError, text};
use std::path::Path;

pub fn changed(path: &Path) -> Error {
    let message = format!("`{}` has changed since these values were tried, so nothing was saved", path.display());
    CoreError::new(message).hint("mend any mistake in it, look at the new picture, and save again").into()
}

/// What the file that `graph` came from is to hold, given the bytes that it holds now.
pub fn edited_bytes(
    path: &Path,
    bytes: &[u8],
    graph: &Graph,
    loader: &Loader,
    edits: &AppliedEdits,
) -> Result<Vec<u8>, Error> {
    let (document, source) = graph.text().as_written()?;
    let read = |bytes: &[u8]| SourceText::new("", &text::decode(bytes)).text;
    if read(bytes) != source.text {
        return Err(changed(path));
    }
    let mut patch = Patch::new(&source.text);
    values::write(&mut patch, &document, edits);
    let (splices, patched) = patch.finish();
    loader.bind(&graph.text().revised(&document, &patched))?;
    let new = encoding::splice(bytes, &source.text, &splices);
    if read(&new) != patched {
        let error = CoreError::new(format!("cannot keep the encoding of `{}`, so nothing was saved", path.display()));
        return Err(error.hint("save it as UTF-8 in your editor").into());
    }
    Ok(new)
}
