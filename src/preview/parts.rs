//! The parts that the page lists: the built-in ones, and the files that the graph includes.

use super::state::PreviewState;
use crate::authoring::parsed_file::ParsedFile;
use crate::authoring::part_files::{BUILT_IN_PARTS, PartFiles, built_in_part};
use crate::authoring::part_reference::PartEntry;
use crate::graph::builtin;
use serde::Serialize;
use std::sync::Arc;

#[derive(Serialize)]
pub struct ListedPart {
    #[serde(flatten)]
    entry: PartEntry,
    /// The Subgraphs that include it, each as `node` or `part/node`.
    users: Vec<String>,
}

pub fn list(preview: &PreviewState) -> Vec<ListedPart> {
    let mut files: Vec<_> = BUILT_IN_PARTS.iter().map(|file| (file.clone(), Vec::new())).collect();
    let graph = preview.graph();
    for scene in graph.iter().map(|graph| graph.first()) {
        for (inclusion, user) in scene.outline.inclusions.iter().filter_map(|each| Some((each, each.within?))) {
            let source = scene.files.source_of(inclusion.document.span);
            let built_in = source.name.strip_prefix(builtin::PREFIX).and_then(built_in_part);
            let path = built_in.map_or_else(|| source.name.as_str().into(), |file| file.path.clone());
            let index = files.iter().position(|(file, _)| file.path == path).unwrap_or(files.len());
            if index == files.len() {
                files.push((Arc::new(ParsedFile::new(path, source.text.clone())), Vec::new()));
            }
            files[index].1.push(scene.outline.name(user));
        }
    }
    let known = PartFiles::new(files.iter().map(|(file, _)| file.clone()).collect());
    files.into_iter().map(|(file, users)| ListedPart { entry: PartEntry::new(&file, &known), users }).collect()
}

/// The media type and text at `/parts/NAME.ron`. A part on disk is described, and never served.
pub fn built_in_text(path: &str) -> Option<(&'static str, &'static str)> {
    let name = path.strip_prefix("/parts/")?.strip_suffix(".ron")?;
    let file = BUILT_IN_PARTS.iter().find(|file| file.builtin_name() == Some(name))?;
    Some(("application/octet-stream", file.text()))
}
