//! Errors and warnings, with the places they point at.

use codespan_reporting::diagnostic as report;
use codespan_reporting::{files, term};
use landloom_core::Error as CoreError;
use serde::ser::SerializeStruct;
use std::{fmt, ops::Range};

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourceLocation {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The line and column just past its last character.
    pub end: (usize, usize),
    /// The line, or the part of a very long one around the column.
    pub excerpt: String,
    pub marked: Range<usize>,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) warning: bool,
    pub(crate) summary: String,
    pub(crate) hint: Option<String>,
    /// The file, for a problem that has no place in it.
    pub(crate) file: Option<String>,
    /// Where the problem is, then each Subgraph that it was included through.
    pub(crate) places: Vec<SourceLocation>,
}

impl Diagnostic {
    /// What is wrong and how to mend it, complete in itself.
    pub fn message(&self) -> String {
        let mut message = self.summary.clone();
        for place in self.places.iter().skip(1) {
            message += &format!(" (included from {}:{}:{})", place.file, place.line, place.column);
        }
        self.hint.iter().fold(message, |message, hint| format!("{message}; {hint}"))
    }

    /// The file it is about.
    pub fn file(&self) -> Option<&str> {
        self.places.first().map(|place| &place.file).or(self.file.as_ref()).map(String::as_str)
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<usize> {
        self.places.first().map(|place| place.line)
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<usize> {
        self.places.first().map(|place| place.column)
    }

    /// The line and column just past the text that it is about.
    pub fn end(&self) -> Option<(usize, usize)> {
        self.places.first().map(|place| place.end)
    }

    #[must_use]
    pub(crate) fn into_warning(self) -> Self {
        Self { warning: true, ..self }
    }
}

impl From<CoreError> for Diagnostic {
    fn from(error: CoreError) -> Self {
        Self { warning: false, summary: error.message, hint: error.hint, file: None, places: Vec::new() }
    }
}

impl serde::Serialize for Diagnostic {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Diagnostic", 4)?;
        fields.serialize_field("file", &self.file())?;
        fields.serialize_field("line", &self.line())?;
        fields.serialize_field("column", &self.column())?;
        fields.serialize_field("message", &self.message())?;
        fields.end()
    }
}

/// Shows the message, the source lines and the hint.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels = self.places.iter().enumerate().map(|(index, place)| match index {
            0 => report::Label::primary(index, place.marked.clone()),
            _ => report::Label::secondary(index, place.marked.clone()).with_message("included from here"),
        });
        let severity = if self.warning { report::Severity::Warning } else { report::Severity::Error };
        let diagnostic = report::Diagnostic::new(severity)
            .with_message(&self.summary)
            .with_labels_iter(labels)
            .with_notes_iter(self.hint.iter().map(|hint| format!("hint: {hint}")));
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let text = term::emit_into_string(&config, &Excerpts(&self.places), &diagnostic).map_err(|_| fmt::Error)?;
        // A graph's text must not steer the terminal.
        f.write_str(&text.trim_end().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"))
    }
}

/// Presents each place as a file of one line.
struct Excerpts<'a>(&'a [SourceLocation]);

impl<'a> files::Files<'a> for Excerpts<'a> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].file)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].excerpt)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].column)
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        if line == 0 {
            Ok(0..self.0[id].excerpt.len())
        } else {
            Err(files::Error::LineTooLarge { given: line, max: 0 })
        }
    }
}

/// Why a graph could not be loaded or rendered: every error that was found.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// The errors, in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<CoreError> for Error {
    fn from(error: CoreError) -> Self {
        Diagnostic::from(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

/// As readable as `Display`, since it is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
