//! Finds the files that Subgraphs name.

use super::parsed_file::{GraphSection, ParsedFile};
use super::tree::{Brackets, SyntaxItem};
use crate::graph::{SUBGRAPH, builtin, read_text, regular_file};
use landloom_core::text;
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// Every part that ships inside the program.
pub static BUILT_IN_PARTS: LazyLock<Vec<Arc<ParsedFile>>> = LazyLock::new(|| {
    let texts = builtin::PARTS.iter().filter(|(name, _)| !name.contains('.'));
    let parse = |(name, bytes): &(&str, &[u8])| {
        ParsedFile::new(format!("{}{name}", builtin::PREFIX).into(), text::decode(bytes).into())
    };
    texts.map(parse).map(Arc::new).collect()
});

/// `name` is what follows `builtin:`.
pub fn built_in_part(name: &str) -> Option<Arc<ParsedFile>> {
    let name = name.trim_end_matches(".ron");
    BUILT_IN_PARTS.iter().find(|part| part.builtin_name().is_some_and(|known| text::same_name(known, name))).cloned()
}

/// The path that a string stands for, with the file's params at their written values.
pub fn filled_path(file: &ParsedFile, written: &str) -> String {
    let mut path = file.text_param(written).unwrap_or(written).to_string();
    if path.contains('{') {
        for (index, name) in file.named(GraphSection::Params) {
            let value = file.text_param(name).unwrap_or(file.written(&file.items(GraphSection::Params)[index]));
            // Params that hold placeholders could otherwise double it again and again.
            if !value.contains('{') && path.len() <= crate::graph::limits::TEXT_BYTES {
                path = path.replace(&format!("{{{name}}}"), value);
            }
        }
    }
    path.replace("\\\\", "/").replace('\\', "/")
}

pub fn beside(file: &ParsedFile, path: &str) -> PathBuf {
    file.path.parent().unwrap_or(Path::new("")).join(path)
}

/// Reads each file once. It lives for one request, so that it never goes stale.
#[derive(Default)]
pub struct PartFiles {
    /// Files whose text in an editor counts in place of that on disk.
    open: Vec<Arc<ParsedFile>>,
    read: RefCell<HashMap<PathBuf, Option<Arc<ParsedFile>>>>,
}

impl PartFiles {
    pub fn new(open: Vec<Arc<ParsedFile>>) -> Self {
        Self { open, read: RefCell::default() }
    }

    pub fn file(&self, path: &Path) -> Option<Arc<ParsedFile>> {
        let read = || {
            let real_path = path.canonicalize().unwrap_or_else(|_| path.into());
            self.open.iter().find(|file| file.real_path == real_path).cloned().or_else(|| {
                regular_file(path).ok()?;
                Some(Arc::new(ParsedFile::new(path.into(), read_text("", std::fs::File::open(path)).ok()?)))
            })
        };
        self.read.borrow_mut().entry(path.into()).or_insert_with(read).clone()
    }

    /// The file that a diagnostic names: a path, or `builtin:NAME`.
    pub fn named(&self, name: &str) -> Option<Arc<ParsedFile>> {
        name.strip_prefix(builtin::PREFIX).map_or_else(|| self.file(Path::new(name)), built_in_part)
    }

    /// The part that a `path` in `file` names.
    pub fn at_path(&self, file: &ParsedFile, written: &str) -> Option<Arc<ParsedFile>> {
        let path = filled_path(file, written);
        path.strip_prefix(builtin::PREFIX).map_or_else(|| self.file(&beside(file, &path)), built_in_part)
    }

    /// The part of the Subgraph that has these fields.
    pub fn of_fields(&self, file: &ParsedFile, fields: &Brackets) -> Option<Arc<ParsedFile>> {
        self.at_path(file, &file.text()[fields.entry(file.text(), "path")?.quoted()?])
    }

    /// The part of an entry of `nodes`, if it is a Subgraph.
    pub fn of_node(&self, file: &ParsedFile, node: &SyntaxItem) -> Option<Arc<ParsedFile>> {
        file.kind(node).filter(|kind| kind.name == SUBGRAPH.name)?;
        self.of_fields(file, node.brackets()?)
    }
}
