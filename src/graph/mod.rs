//! From text to a checked graph.
//!
//! `syntax` and `document` read a file, `expand` decodes its nodes and its parts, `link` joins
//! them, and `assemble` gives each its key. `recipe` runs them to make a [`Scene`] for each frame.

mod assemble;
pub(crate) mod builtin;
mod diagnostic;
mod document;
mod expand;
mod files;
mod formula;
mod input;
mod key;
mod limits;
mod link;
mod lint;
mod loader;
mod map;
mod overrides;
mod part;
mod placeholders;
mod recipe;
pub(crate) mod reference;
pub(crate) mod registry;
mod scene;
mod scope;
mod slips;
mod source;
mod syntax;

pub(crate) use assemble::Remarks;
pub use diagnostic::{Diagnostic, Error};
pub(crate) use files::read_text;
pub(crate) use input::{Stamp, content_hash, reason, unreadable};
pub(crate) use key::Key;
pub(crate) use lint::needed;
pub use loader::Loader;
pub(crate) use loader::Text;
pub(crate) use map::Size;
pub(crate) use scene::{Label, Link, Output, Scene};

use document::Document;
use recipe::Recipe;
use std::cell::Cell;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

/// A graph that has been read and checked, ready to render.
#[derive(Clone)]
pub struct Graph {
    recipe: Recipe,
    first: Arc<Scene>,
    /// Whether frames differ.
    timed: bool,
    /// Keys that one frame shares with the next.
    pub(crate) steady: HashSet<Key>,
    warnings: Vec<Diagnostic>,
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

    /// The width and height of its outputs in pixels.
    pub fn size(&self) -> [usize; 2] {
        let whole = self.first.map.grid().rect;
        [whole.width, whole.height]
    }

    /// Metres across the map's width.
    pub fn extent(&self) -> f64 {
        self.first.map.extent
    }

    /// The metres that a value of 1 stands for.
    pub fn height(&self) -> f64 {
        self.first.map.height
    }

    /// The seed that it renders with.
    pub fn seed(&self) -> u64 {
        self.first.map.seed
    }

    /// The number of animation frames.
    pub fn frames(&self) -> u32 {
        self.first.map.frames
    }

    /// What is allowed in it but seldom meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    fn new(text: &Text, document: Arc<Document>, loader: &Loader) -> Result<Self, Error> {
        part::check_size(&document, &text.files).map_err(|error| text.files.locate(error, []))?;
        let recipe = Recipe { text: text.clone(), document, loader: loader.clone() };
        let timed = Cell::new(false);
        let (first, warnings) = recipe.scene(0, &timed)?;
        recipe.check_frames(&first, timed.get())?;
        let frames = first.map.frames;
        let mut graph = Self { recipe, first: Arc::new(first), timed: timed.get(), steady: HashSet::new(), warnings };
        // A value may leave its range in any frame, and that must be known before the first is rendered.
        let mut previous: HashSet<_> = graph.first.keys().take(if frames > 1 { usize::MAX } else { 0 }).collect();
        for frame in 1..if graph.timed { graph.frames() } else { graph.frames().min(2) } {
            let keys: HashSet<_> = graph.scene(frame)?.keys().collect();
            graph.steady.extend(keys.intersection(&previous));
            previous = keys;
        }
        Ok(graph)
    }

    pub(crate) fn text(&self) -> &Text {
        &self.recipe.text
    }

    pub(crate) fn first(&self) -> &Arc<Scene> {
        &self.first
    }

    /// Whether `--to` replaces its outputs, so that they are not held to the output folder.
    pub(crate) fn exports(&self) -> bool {
        self.recipe.loader.overrides.export.is_some()
    }

    /// Every frame's scene has the same steps in the same order; only their values differ.
    pub(crate) fn scene(&self, frame: u32) -> Result<Arc<Scene>, Error> {
        if frame == 0 || !self.timed {
            return Ok(self.first.clone());
        }
        let (scene, _) = self.recipe.scene(frame, &Cell::new(true)).map_err(|mut error| {
            error.0.iter_mut().for_each(|error| error.summary += &format!(" in frame {frame}"));
            error
        })?;
        Ok(Arc::new(scene))
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph")
            .field("name", &self.recipe.text.name)
            .field("map", &self.first.map)
            .finish_non_exhaustive()
    }
}
