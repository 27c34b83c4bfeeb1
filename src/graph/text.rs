//! A graph's text, parsed but not yet checked.

use super::document::Document;
use super::files::{SourceFiles, UnsavedTexts};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A graph that has been read but not checked. Runs that differ only in their overrides share one.
#[derive(Clone)]
pub(crate) struct GraphText {
    /// As the user gave it.
    pub name: String,
    /// What `{graph}` stands for.
    pub stem: String,
    pub(super) files: Arc<SourceFiles>,
    pub(super) document: landloom_core::Result<Arc<Document>>,
}

impl GraphText {
    pub fn read(path: &Path) -> Self {
        Self::read_unsaved(path, UnsavedTexts::new())
    }

    /// Reads a graph as it and its parts stand in an editor.
    pub fn read_unsaved(path: &Path, unsaved: UnsavedTexts) -> Self {
        let files = Arc::new(SourceFiles::new(unsaved));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Self { name: path.to_string_lossy().into(), stem, document: files.document(path), files }
    }

    pub fn from_string(name: &str, text: landloom_core::Result<String>) -> Self {
        let files = Arc::<SourceFiles>::default();
        Self {
            name: name.into(),
            stem: name.into(),
            document: text.and_then(|text| files.parse(name, &text, Path::new(""))),
            files,
        }
    }

    /// Fails unless text is valid RON.
    #[cfg(feature = "cli")]
    pub fn check_syntax(name: &str, text: &str) -> Result<(), super::diagnostic::Error> {
        let files = SourceFiles::default();
        let (source, span) = files.add_source(name, text);
        super::syntax::validate(&source, span.file).map(drop).map_err(|error| files.locate(error, []).into())
    }

    /// Fails if valid RON has a value that no graph can hold, such as a byte string.
    #[cfg(feature = "cli")]
    pub fn check_values(name: &str, text: &str) -> Result<(), super::diagnostic::Error> {
        let files = SourceFiles::default();
        files.value(name, text, &mut Vec::new()).map(drop).map_err(|error| files.locate(error, []).into())
    }

    /// Text as one RON value, and the text that its spans are in.
    #[cfg(feature = "cli")]
    pub fn value(text: &str) -> landloom_core::Result<(landloom_core::declare::Value, String)> {
        let files = SourceFiles::default();
        let value = files.value("graph", text, &mut Vec::new())?;
        let text = files.source_of(value.span).text.clone();
        Ok((value, text))
    }

    /// Whether it is only for use as a Subgraph: it declares `outputs`, and no node of it writes a file.
    #[cfg(feature = "cli")]
    pub fn is_part(&self) -> bool {
        use super::registry::Registry;
        use landloom_core::declare::Type;

        let registry = Registry::default();
        let writes = |kind: &str| {
            registry.find(kind).is_ok_and(|(kind, _)| (kind.fields)().iter().any(|field| field.ty == Type::OutputPath))
        };
        self.document
            .as_ref()
            .is_ok_and(|document| !document.outputs.is_empty() && !document.nodes.iter().any(|node| writes(&node.kind)))
    }

    /// Its document with no override applied, and the text that the document's spans are in.
    #[cfg(feature = "cli")]
    pub fn as_written(&self) -> landloom_core::Result<(Arc<Document>, Arc<super::source::SourceText>)> {
        self.document.clone().map(|document| (document.clone(), self.files.source_of(document.span)))
    }

    /// The same file with other text in place of `document`'s.
    #[cfg(feature = "cli")]
    pub fn revised(&self, document: &Document, text: &str) -> Self {
        Self { document: self.files.parse(&self.name, text, &document.folder), ..self.clone() }
    }

    /// Every file that loading it has read so far, or looked for in vain.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.paths()
    }
}
