//! From a file or text to a checked graph.

use super::array::FieldArray;
use super::builder::SceneBuilder;
use super::checked::Graph;
use super::diagnostic::{Diagnostic, Error};
use super::overrides::{Overrides, SizeOverride};
use super::registry::Registry;
use super::text::GraphText;
use landloom_core::{Error as CoreError, Kind, PortType};
use std::path::Path;
use std::sync::Arc;

/// Loads graphs with values overridden or with node kinds of your own.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    pub(crate) overrides: Overrides,
    registry: Arc<Registry>,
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
        self.overrides.size = Some(SizeOverride::Width(pixels));
        self
    }

    /// Sets the size in pixels. In another shape than the graph's, it is a new map.
    #[must_use]
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.overrides.size = Some(SizeOverride::Both(width, height));
        self
    }

    /// Sets a param, `node.field`, `part.param` or `part/node.field` to a value in RON.
    #[must_use]
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.overrides.values.push((name.into(), value.to_string()));
        self
    }

    /// Makes a number param a field: `width` by `height` values, row by row from the north, stretched over the map.
    ///
    /// At the map's size they pass through untouched; shrinking averages and enlarging is bicubic. Loading fails
    /// if their count is wrong, or if one is not finite.
    #[must_use]
    pub fn input(mut self, name: &str, width: usize, height: usize, values: impl Into<Vec<f32>>) -> Self {
        self.overrides.arrays.retain(|(known, _)| known != name);
        self.overrides.arrays.push((name.into(), FieldArray::new([width, height], values.into())));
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
        self.bind(&GraphText::read(path.as_ref()))
    }

    /// Checks a graph given as text. The files that it reads are relative to the current folder.
    pub fn parse(&self, text: &str) -> Result<Graph, Error> {
        self.bind(&GraphText::from_string("graph", Ok(text.into())))
    }

    /// Applies the overrides to parsed text, and checks the result.
    pub(crate) fn bind(&self, text: &GraphText) -> Result<Graph, Error> {
        self.build(text).or_else(|error| {
            // Which node writes `--to` depends on the type of `--node`, and only a graph that has loaded tells that.
            let Some((node, path)) = &self.overrides.export else { return Err(error) };
            let with = |overrides| Self { overrides, registry: self.registry.clone() }.build(text);
            let plain = with(Overrides { export: None, ..self.overrides.clone() });
            let shape = plain.ok().and_then(|graph| Some(graph.first().shape(graph.first().find(node).ok()?)));
            if shape.is_none() && node.contains('/') {
                // With no such node inside the part, the slash may be a division.
                let export = Some((format!("({node})"), path.clone()));
                return with(Overrides { export, ..self.overrides.clone() }).map_err(|_| error);
            }
            if !shape.is_some_and(PortType::is_geometry) {
                return Err(error);
            }
            with(Overrides { exports_geometry: true, ..self.overrides.clone() })
        })
    }

    fn build(&self, text: &GraphText) -> Result<Graph, Error> {
        let unreadable =
            |error: &CoreError| Diagnostic { file: Some(text.name.clone()), ..text.files.locate(error.clone(), []) };
        let mut document = text.document.as_ref().map_err(unreadable)?.clone();
        if !self.overrides.keep_document() {
            self.overrides.apply(Arc::make_mut(&mut document), &text.files, &self.registry);
        }
        Graph::new(SceneBuilder {
            text: text.clone(),
            document,
            overrides: self.overrides.clone(),
            registry: self.registry.clone(),
        })
    }
}

impl Graph {
    /// Reads and checks a graph file. [`Loader`] does so with overrides.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Loader::new().load(path)
    }

    /// Checks a graph given as text. The files that it reads are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Loader::new().parse(text)
    }
}
