//! From text to a checked graph.
//!
//! `syntax` and `document` read a file, `expand` decodes its nodes and its parts, `link` joins
//! them, and `assemble` gives each its key. The result is a [`Scene`] for each frame.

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
pub(crate) use input::{Stamp, content_hash, reason};
pub(crate) use key::Key;
pub(crate) use lint::needed;
pub use loader::Loader;
pub(crate) use loader::Text;
pub(crate) use map::{Map, Size};
pub(crate) use scene::{Label, Link, Output, Scene};

use document::Document;
use expand::Expansion;
use scope::Names;
use std::cell::Cell;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

/// Name comparisons spent on near matches in one load.
const PATIENCE: usize = 2_000_000;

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

/// All that it takes to make the scene of any frame.
#[derive(Clone)]
struct Recipe {
    text: Text,
    document: Arc<Document>,
    loader: Loader,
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
        let (frames, nodes) = (first.map.frames as usize, first.steps.len());
        if frames * nodes > limits::NODE_FRAMES {
            let error = landloom_nodes::Error::new(format!("{frames} frames of {nodes} nodes are too many"))
                .hint(format!("frames times nodes may be up to {}", limits::NODE_FRAMES));
            return Err(text.files.locate(error.at(recipe.document.span), []).into());
        }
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

impl Recipe {
    fn scene(&self, frame: u32, timed: &Cell<bool>) -> Result<(Scene, Vec<Diagnostic>), Error> {
        let (files, document, overrides) = (&self.text.files, &*self.document, &self.loader.overrides);
        let (params, patience) = (scope::default_params(document, &mut Vec::new()), Cell::new(PATIENCE));
        let graph = &self.text.stem;
        let names = Names {
            files,
            document,
            params: &params,
            first_node: 0,
            graph,
            map: None,
            extent: None,
            frame,
            timed,
            patience: &patience,
        };
        let mut errors = Vec::new();
        let mut map = Map::decode(document, &names, overrides.size, &mut errors);
        map.seed = overrides.seed.unwrap_or(map.seed);

        let names = Names { map: Some(&map), ..names.with_extent(map.extent) };
        let mut expansion = Expansion::new(self.document.clone(), &names, map.seed, &self.loader.registry);
        let mut errors: Vec<_> = errors.into_iter().map(|error| (0, error)).collect();
        let wiring = expansion.wire();
        let mut declared: Vec<_> =
            expansion.declared_outputs(0, &mut errors).into_iter().flatten().map(|(_, link)| link).collect();
        let mut warnings = expansion.check_nodes(&map);
        let paths = self.output_paths(&expansion, &mut errors);
        errors.append(&mut expansion.errors);
        let steps = if errors.is_empty() { expansion.steps(wiring, &map, &mut declared) } else { None };
        let Some(steps) = steps else {
            return Err(Error(in_order(errors, |inclusion, error| expansion.outline.locate(files, inclusion, error))));
        };

        let mut outputs: Vec<_> = (steps.iter().enumerate())
            .filter_map(|(number, step)| {
                Some(Output { step: number, path: step.node.output().and(paths.get(&step.label))?.clone() })
            })
            .collect();
        outputs.sort_by_key(|output| steps[output.step].label);
        let scene = Scene { files: files.clone(), map, outline: expansion.outline, steps, outputs };
        if frame > 0 {
            return Ok((scene, Vec::new()));
        }
        warnings.extend(lint::lint(&scene, &declared).into_iter().filter(|_| overrides.export.is_none()));
        let outline = &scene.outline;
        let warnings = warnings
            .into_iter()
            .map(|(label, warning)| (outline.labels[label].inclusion, outline.point(label, warning)));
        let warnings =
            in_order(warnings.collect(), |inclusion, warning| outline.locate(files, inclusion, warning).into_warning());
        Ok((scene, warnings))
    }

    /// The path of each node that is to write files, by label. A part's nodes write none.
    fn output_paths(
        &self,
        expansion: &Expansion,
        errors: &mut Vec<(usize, landloom_nodes::Error)>,
    ) -> std::collections::HashMap<usize, String> {
        let outline = &expansion.outline;
        let own = expansion.drafts.iter().filter(|draft| outline.parent(draft.label).is_none());
        let paths = own.filter_map(|draft| {
            let path = &draft.node.as_ref()?.output()?.path().0;
            if self.loader.overrides.export.is_some() {
                return (outline.written(draft.label).name == overrides::EXPORT).then(|| (draft.label, path.clone()));
            }
            let confined = placeholders::confine(path)
                .map_err(|error| errors.push((0, outline.point(draft.label, error.field("path")))));
            Some((draft.label, confined.ok()?))
        });
        paths.collect()
    }
}

/// Sorts problems by place, and says each once however many times its part is included.
fn in_order(
    mut problems: Vec<(usize, landloom_nodes::Error)>,
    locate: impl Fn(usize, landloom_nodes::Error) -> Diagnostic,
) -> Vec<Diagnostic> {
    problems.sort_by(|(_, a), (_, b)| (a.span, &a.message).cmp(&(b.span, &b.message)));
    problems.dedup_by(|(_, a), (_, b)| a == b);
    let more = problems.len() > limits::ERRORS;
    let mut listed: Vec<_> =
        problems.into_iter().take(limits::ERRORS).map(|(inclusion, problem)| locate(inclusion, problem)).collect();
    if more {
        let warning = listed[0].warning;
        listed.push(Diagnostic {
            warning,
            ..landloom_nodes::Error::new(format!("only the first {} are listed", limits::ERRORS)).into()
        });
    }
    listed
}
