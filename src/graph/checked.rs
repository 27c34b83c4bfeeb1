//! A checked graph, which gives a scene for each frame.

use super::builder::SceneBuilder;
use super::diagnostic::{Diagnostic, Error};
use super::key::Key;
use super::part;
use super::scene::Scene;
use super::text::GraphText;
use landloom_core::Error as CoreError;
use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;

/// A graph that has been read and checked, ready to render.
#[derive(Clone)]
pub struct Graph {
    builder: SceneBuilder,
    first: Arc<Scene>,
    /// Whether frames differ.
    animated: bool,
    /// Keys that one frame shares with the next.
    pub(crate) frame_invariant: HashSet<Key>,
    warnings: Vec<Diagnostic>,
}

impl Graph {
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

    /// The map's north-west corner, in the world metres that lines and points are given in.
    pub fn origin(&self) -> [f64; 2] {
        self.first.map.origin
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

    pub(super) fn new(builder: SceneBuilder) -> Result<Self, Error> {
        let files = &builder.text.files;
        part::check_size(&builder.document, files).map_err(|error| files.locate(error, []))?;
        let animated = Cell::new(false);
        let (first, warnings) = builder.scene(0, &animated)?;
        builder.check_frames(&first, animated.get())?;
        let frames = first.map.frames;
        let mut graph = Self {
            builder,
            first: Arc::new(first),
            animated: animated.get(),
            frame_invariant: HashSet::new(),
            warnings,
        };
        // A value may leave its range in any frame, and that must be known before the first is rendered.
        let mut previous: HashSet<_> = graph.first.keys().take(if frames > 1 { usize::MAX } else { 0 }).collect();
        for frame in 1..if graph.animated { graph.frames() } else { graph.frames().min(2) } {
            let keys: HashSet<_> = graph.scene(frame)?.keys().collect();
            graph.frame_invariant.extend(keys.intersection(&previous));
            previous = keys;
        }
        Ok(graph)
    }

    pub(crate) fn text(&self) -> &GraphText {
        &self.builder.text
    }

    pub(crate) fn first(&self) -> &Arc<Scene> {
        &self.first
    }

    /// Roughly the memory that it holds. Its parsed text is shared with other loads, unless overrides changed it.
    #[cfg(feature = "cli")]
    pub(crate) fn approximate_bytes(&self) -> u64 {
        const PER_STEP: u64 = 1024;
        const DECODED_PER_BYTE: u64 = 8;
        const PARSED_PER_BYTE: u64 = 32;
        let text: u64 = self.first.outline.inclusions.iter().map(|inclusion| inclusion.document.bytes).sum();
        let copied = if self.builder.overrides.keep_document() { 0 } else { self.builder.document.bytes };
        PER_STEP * (self.first.steps.len() as u64 + 1) + DECODED_PER_BYTE * text + PARSED_PER_BYTE * copied
    }

    /// Whether `--to` replaces its outputs, so that they are not held to the output folder.
    pub(crate) fn exports(&self) -> bool {
        self.builder.overrides.export.is_some()
    }

    /// Every frame's scene has the same steps in the same order; only their values differ.
    pub(crate) fn scene(&self, frame: u32) -> Result<Arc<Scene>, Error> {
        if frame == 0 || !self.animated {
            return Ok(self.first.clone());
        }
        let (scene, _) = self.builder.scene(frame, &Cell::new(true)).map_err(|mut error| {
            error.0.iter_mut().for_each(|error| error.summary += &format!(" in frame {frame}"));
            error
        })?;
        if !scene.is_wired_like(&self.first) {
            let error = CoreError::new(format!("frame {frame} has other nodes or inputs than the first"))
                .hint("`frame` and `t` may change values, but not what is joined to what");
            return Err(scene.files.locate(error.at(self.builder.document.span), []).into());
        }
        Ok(Arc::new(scene))
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph")
            .field("name", &self.builder.text.name)
            .field("map", &self.first.map)
            .finish_non_exhaustive()
    }
}
