//! The way in: from a file or text to a checked graph.

use super::diagnostic::{Diagnostic, Error};
use super::document::Document;
use super::files::Files;
use super::map::Size;
use super::overrides::Overrides;
use super::{Graph, registry::Registry};
use landloom_core::{Kind, declare::Type};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Loads graphs with values overridden or with node kinds of your own.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(crate) overrides: Overrides,
    pub(super) registry: Arc<Registry>,
}

impl Loader {
    /// A loader that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the graph's `seed`.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.overrides.seed = Some(seed);
        self
    }

    /// Shows the same map at this width in pixels.
    #[must_use]
    pub fn width(mut self, pixels: u32) -> Self {
        self.overrides.size = Some(Size::Width(pixels));
        self
    }

    /// Sets the size in pixels. In another shape than the graph's, it is a new map.
    #[must_use]
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.overrides.size = Some(Size::Both(width, height));
        self
    }

    /// Sets a param, or `node.field` to a value in RON.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.overrides.values.push((name.into(), value.to_string()));
        self
    }

    /// Adds a kind made with [`node!`](crate::node!). It hides a built-in kind of the same name.
    #[must_use]
    pub fn register(mut self, kind: Kind) -> Self {
        Arc::make_mut(&mut self.registry).add(kind);
        self
    }

    /// Reads and checks a graph file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Graph, Error> {
        self.bind(&Text::read(path.as_ref()))
    }

    /// Checks a graph given as text. The files that it reads are relative to the current folder.
    pub fn parse(&self, text: &str) -> Result<Graph, Error> {
        self.bind(&Text::given("graph", Ok(text.into())))
    }

    pub(crate) fn bind(&self, text: &Text) -> Result<Graph, Error> {
        let unreadable = |error: &landloom_core::Error| Diagnostic {
            file: Some(text.name.clone()),
            ..text.files.locate(error.clone(), [])
        };
        let mut document = text.document.as_ref().map_err(unreadable)?.clone();
        if !self.overrides.leave_document() {
            self.overrides.apply(Arc::make_mut(&mut document), &text.files);
        }
        Graph::new(text, document, self)
    }
}

/// A graph that has been read but not checked. Runs that differ only in their overrides share one.
#[derive(Clone)]
pub(crate) struct Text {
    /// As the user gave it.
    pub name: String,
    /// What `{graph}` stands for.
    pub stem: String,
    pub(super) files: Arc<Files>,
    document: landloom_core::Result<Arc<Document>>,
}

impl Text {
    pub fn read(path: &Path) -> Self {
        let files = Arc::<Files>::default();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Self { name: path.to_string_lossy().into(), stem, document: files.document(path), files }
    }

    pub fn given(name: &str, text: landloom_core::Result<String>) -> Self {
        let files = Arc::<Files>::default();
        Self {
            name: name.into(),
            stem: name.into(),
            document: text.and_then(|text| files.parse(name, &text, Path::new(""))),
            files,
        }
    }

    /// Whether it is only for use as a Subgraph: it declares `outputs`, and no node of it writes a file.
    pub fn is_part(&self) -> bool {
        let registry = Registry::default();
        let writes = |kind: &str| {
            registry.find(kind).is_ok_and(|(kind, _)| (kind.fields)().iter().any(|field| field.ty == Type::OutputPath))
        };
        self.document
            .as_ref()
            .is_ok_and(|document| !document.outputs.is_empty() && !document.nodes.iter().any(|node| writes(&node.kind)))
    }

    /// Every file that loading it has read so far, or looked for in vain.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.paths()
    }
}
