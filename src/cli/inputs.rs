//! The graphs that the command line names.

use crate::graph::{GraphText, read_text, unreadable};
use landloom_core::Error as CoreError;
use std::path::{Path, PathBuf};

/// A file, or standard input for `-`.
pub fn read(path: &Path) -> GraphText {
    if path == "-" {
        GraphText::from_string("stdin", read_text("stdin", Ok(std::io::stdin())))
    } else {
        GraphText::read(path)
    }
}

fn holds_no_graph(folder: &Path) -> CoreError {
    CoreError::new(format!("`{}` holds no graph", folder.display()))
        .hint("graphs are .ron files; subfolders are not searched")
}

/// The `.ron` files directly in a folder.
pub fn files_in(path: &Path) -> landloom_core::Result<Vec<PathBuf>> {
    let entries = path.read_dir().map_err(|error| unreadable(&path.to_string_lossy(), &error))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    // Hidden files are editors' locks and backups.
    let hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
            && path.is_file()
            && !hidden(path)
    });
    paths.sort();
    if paths.is_empty() { Err(holds_no_graph(path)) } else { Ok(paths) }
}

fn folder(path: &Path, with_parts: bool) -> landloom_core::Result<Vec<GraphText>> {
    let texts: Vec<_> =
        files_in(path)?.iter().map(|path| GraphText::read(path)).filter(|text| with_parts || !text.is_part()).collect();
    if texts.is_empty() { Err(holds_no_graph(path)) } else { Ok(texts) }
}

/// A folder stands for the graphs in it. What cannot be read is kept, to fail in its turn.
pub fn gather(paths: &[PathBuf], with_parts: bool) -> Vec<GraphText> {
    let texts = |path: &PathBuf| match path.is_dir() {
        true => folder(path, with_parts)
            .unwrap_or_else(|error| vec![GraphText::from_string(&path.to_string_lossy(), Err(error))]),
        false => vec![read(path)],
    };
    paths.iter().flat_map(texts).collect()
}
