//! One item of a completion list.

use crate::authoring::tokens::TextRange;

/// The protocol's `CompletionItemKind`s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SuggestionType {
    Function = 3,
    Field = 5,
    Node = 6,
    Kind = 7,
    Part = 9,
    Output = 10,
    Value = 12,
    BuiltIn = 14,
    File = 17,
    Folder = 19,
    Choice = 20,
    Param = 21,
}

#[derive(Debug)]
pub struct Suggestion {
    pub label: String,
    pub ty: SuggestionType,
    /// What it replaces.
    pub range: TextRange,
    /// What it writes, as a snippet, if that is more than its label. Its only placeholders are `$0` to `$9`.
    pub snippet: Option<String>,
    pub detail: String,
    /// In Markdown.
    pub doc: String,
}

impl Suggestion {
    pub fn new(ty: SuggestionType, range: TextRange, label: impl Into<String>) -> Self {
        Self { label: label.into(), ty, range, snippet: None, detail: String::new(), doc: String::new() }
    }

    #[must_use]
    pub fn snippet(self, snippet: Option<String>) -> Self {
        Self { snippet, ..self }
    }

    #[must_use]
    pub fn described(self, detail: impl Into<String>, doc: impl Into<String>) -> Self {
        Self { detail: detail.into(), doc: doc.into(), ..self }
    }

    /// What it writes in an editor that has no snippets: all up to the first place to type.
    pub fn plain_text(&self) -> &str {
        let Some(snippet) = &self.snippet else { return &self.label };
        snippet.split_once('$').map_or(snippet, |(start, _)| start.strip_suffix('"').unwrap_or(start))
    }
}
