//! A file as the editor knows it: by its URI, and in lines and columns.

use super::positions::{EditorPosition, EditorRange, LineIndex};
use super::uri;
use crate::authoring::parsed_file::ParsedFile;
use crate::authoring::tokens::TextRange;
use serde_json::{Value, json};
use std::sync::Arc;

/// New text for a range.
pub type Replacement = (TextRange, String);

pub struct EditorFile {
    pub uri: String,
    /// Absent unless it is open.
    pub version: Option<i64>,
    pub parsed: Arc<ParsedFile>,
    pub lines: LineIndex,
    /// It is a graph, or was one earlier while it was open.
    pub is_graph: bool,
}

impl EditorFile {
    pub fn new(uri: String, version: Option<i64>, parsed: Arc<ParsedFile>) -> Self {
        Self { uri, version, lines: LineIndex::new(parsed.text()), is_graph: parsed.is_graph(), parsed }
    }

    pub fn opened(uri: String, version: Option<i64>, text: String) -> Self {
        let path = uri::to_path(&uri).unwrap_or_else(|| uri.replace(|c: char| !c.is_alphanumeric(), "_").into());
        Self::new(uri, version, Arc::new(ParsedFile::new(path, text)))
    }

    pub fn text(&self) -> &str {
        self.parsed.text()
    }

    pub fn offset(&self, position: EditorPosition) -> usize {
        self.lines.offset(self.text(), position)
    }

    pub fn text_range(&self, range: EditorRange) -> TextRange {
        let start = self.offset(range.start);
        TextRange::new(start, self.offset(range.end).max(start))
    }

    pub fn location(&self, range: TextRange) -> Value {
        json!({ "uri": self.uri, "range": self.lines.range(range) })
    }

    pub fn edits(&self, replacements: &[Replacement]) -> Value {
        replacements.iter().map(|(range, text)| json!({ "range": self.lines.range(*range), "newText": text })).collect()
    }
}
