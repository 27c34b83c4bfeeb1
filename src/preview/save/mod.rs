//! Writes a page's edits into the graph's file.
//!
//! `values` finds the place of each edit, `patch` changes the text there, `encoding` carries that over to the file's
//! bytes, `bytes` joins those three, and `saved_file` replaces the file. An edit is only ever a control's value, so no
//! request can write other text.

mod bytes;
pub mod dry_run;
mod encoding;
mod patch;
#[cfg(test)]
mod tests;
mod values;

use super::edits::Edits;
use super::state::PreviewState;
use crate::authoring::saved_file;
use crate::graph::{Error, Loader, read_bytes, regular_file};
use bytes::{changed, edited_bytes};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SaveRequest {
    /// The save that the page was showing.
    revision: u64,
    edits: Edits,
    #[serde(default)]
    frame: u32,
}

pub fn answer(preview: &PreviewState, request: SaveRequest) -> Result<(), Error> {
    let path = lock(&preview.path);
    let ids: Vec<_> = request.edits.keys().cloned().collect();
    let version = preview.edited_frame(request.edits, request.frame)?;
    if version.revision != request.revision {
        return Err(changed(&path));
    }
    let (graph, _) = version.edited.as_ref().map_err(Error::clone)?;
    let refusal = |id: &str, why: &str, hint: &str| {
        Err(CoreError::new(format!("`{}` {why}, so nothing was saved", id.trim_start_matches('-'))).hint(hint).into())
    };
    for id in &ids {
        if !version.overrides.kept.contains(id) {
            return refusal(id, "is not a value that the file has as it was tried", "reset it, and try it again");
        } else if id.contains('/') {
            return refusal(
                id,
                "is inside a part",
                "only the watched graph is written; copy the part out and edit that",
            );
        } else if is_set_by_flag(&preview.loader, id) {
            return refusal(
                id,
                "is set by a flag of this run",
                "watch without the flag, which would hide the file's value",
            );
        }
    }
    if ids.is_empty() {
        return Ok(());
    }
    regular_file(&path)?;
    let old = read_bytes(&path.to_string_lossy(), std::fs::File::open(&*path))?;
    let new = edited_bytes(&path, &old, graph, &preview.loader, &version.overrides)?;
    saved_file::rewrite(&path, &old, &new, || changed(&path))
}

fn is_set_by_flag(loader: &Loader, id: &str) -> bool {
    let covers = |name: &str| {
        let is_within = |id: &str| id.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        is_within(id.trim_start_matches('-')) || is_within(&id.replacen(".with.", ".", 1))
    };
    (id == super::controls::SEED && loader.overrides.seed.is_some())
        || loader.overrides.values.iter().any(|(name, _)| covers(name))
}
