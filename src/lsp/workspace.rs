//! The open files, and the files around them.

use super::open_file::EditorFile;
use super::uri;
use crate::authoring::parsed_file::ParsedFile;
use crate::authoring::part_files::PartFiles;
use crate::eval::atomic_file::write_whole;
use crate::graph::reason;
use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The most entries of folders that one search for the users of a part looks at.
const MOST_ENTRIES: usize = 50_000;

#[derive(Clone, Default)]
pub struct Workspace {
    /// By URI.
    pub open: BTreeMap<String, Arc<EditorFile>>,
    pub folders: Vec<PathBuf>,
    /// Where built-in parts are written for the editor to show.
    pub parts_folder: Option<PathBuf>,
}

impl Workspace {
    pub fn parts(&self) -> PartFiles {
        PartFiles::new(self.open.values().map(|file| file.parsed.clone()).collect())
    }

    /// A file as the editor can open it. A built-in part is written to disk for that, read-only.
    pub fn editor_file(&self, parsed: &Arc<ParsedFile>) -> Result<Arc<EditorFile>, String> {
        if let Some(open) = self.open.values().find(|open| Arc::ptr_eq(&open.parsed, parsed)) {
            return Ok(open.clone());
        }
        let path = match parsed.builtin_name() {
            Some(name) => {
                let folder =
                    self.parts_folder.as_ref().ok_or("there is no cache folder to show a built-in part from")?;
                let path = folder.join(name).with_extension("ron");
                write_read_only(&path, parsed.text())
                    .map_err(|error| format!("cannot write `{}`: {}", path.display(), reason(&error)))?;
                path
            }
            None => without_dots(&parsed.path),
        };
        Ok(Arc::new(EditorFile::new(uri::from_path(&path), None, parsed.clone())))
    }

    /// Whether a file is a built-in part, or the copy of one that is shown.
    pub fn is_built_in(&self, file: &ParsedFile) -> bool {
        file.builtin_name().is_some() || self.parts_folder.as_ref().is_some_and(|folder| file.path.starts_with(folder))
    }

    /// The graphs that could use a part: the open ones, and those under the editor's folders or beside the part.
    pub fn graphs_around(&self, part: &ParsedFile, parts: &PartFiles) -> Vec<Arc<ParsedFile>> {
        let beside = part.path.parent().filter(|folder| !self.folders.iter().any(|known| folder.starts_with(known)));
        let mut folders: VecDeque<_> = beside.map(PathBuf::from).into_iter().chain(self.folders.clone()).collect();
        let mut graphs: Vec<_> = self.open.values().map(|file| file.parsed.clone()).collect();
        let mut budget = MOST_ENTRIES;
        while let Some(folder) = folders.pop_front() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(budget) {
                budget -= 1;
                let name = entry.file_name().to_string_lossy().to_lowercase();
                if name.starts_with('.') || name == "target" || name == "node_modules" {
                    continue;
                } else if entry.file_type().is_ok_and(|ty| ty.is_dir()) {
                    folders.push_back(entry.path());
                } else if name.ends_with(".ron") {
                    graphs.extend(parts.file(&entry.path()));
                }
            }
        }
        graphs.retain(|graph| graph.is_graph());
        graphs
    }
}

/// Editors take `a/../b` for another file than `b`. Links are followed only where they change the answer.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            std::path::Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            component => plain.push(component),
        }
    }
    path.canonicalize().ok().filter(|real| plain.canonicalize().ok().as_ref() != Some(real)).unwrap_or(plain)
}

fn write_read_only(path: &Path, text: &str) -> std::io::Result<()> {
    if std::fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    // Windows renames nothing over a read-only file.
    let _ = std::fs::remove_file(path);
    write_whole(path, text.as_bytes())?;
    let mut permissions = path.metadata()?.permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions)
}
