//! The text of one source file, and places in it.

use super::diagnostic::SourceLocation;
use landloom_core::declare::Span;

/// Bytes of a long line that are shown on either side of an error.
const CONTEXT: usize = 120;

pub struct SourceText {
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl SourceText {
    /// Any line ending becomes `\n`, and the last line gets one.
    pub fn new(name: &str, text: &str) -> Self {
        let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        if !text.ends_with('\n') {
            text.push('\n');
        }
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name: name.into(), text, line_starts }
    }

    /// The offset of a line and a column in characters, both from 1.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let start = self.line_starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        self.text[start..].char_indices().nth(column.saturating_sub(1)).map_or(self.text.len(), |(at, _)| start + at)
    }

    pub fn place(&self, span: Span) -> SourceLocation {
        let text = &self.text;
        let start = text.floor_char_boundary(span.start.min(text.len() - 1));
        let line = self.line_starts.partition_point(|&line_start| line_start <= start);
        let line_start = self.line_starts[line - 1];
        let line_end = self.line_starts[line] - 1;
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let to = text.floor_char_boundary(start + CONTEXT).min(line_end);
        let end = text.floor_char_boundary(span.end.clamp(start, text.len() - 1));
        let end_line = self.line_starts.partition_point(|&line_start| line_start <= end);
        SourceLocation {
            end: (end_line, text[self.line_starts[end_line - 1]..end].chars().count() + 1),
            file: self.name.clone(),
            line,
            column: text[line_start..start].chars().count() + 1,
            excerpt: text[from..to].into(),
            marked: start - from..text.floor_char_boundary(span.end).clamp(start, to) - from,
        }
    }
}
