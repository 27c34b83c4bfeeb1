//! What the names in one file stand for.

use super::document::Document;
use super::files::SourceFiles;
use super::id::{DecodedId, LabelId};
use super::limits;
use super::map::MapSpec;
use landloom_core::declare::{Accepts, Data, Span};
use landloom_core::{Error as CoreError, text};
use std::cell::Cell;
use std::collections::HashMap;

/// A name, its doc, and its value unless that is not known yet.
type BuiltInNumber = (&'static str, &'static str, fn(&Names) -> Option<f64>);

/// The names that every formula may use, apart from the pixel's position.
pub const BUILT_IN_NUMBERS: &[BuiltInNumber] = &[
    ("extent", "Metres across the map's width.", |names| names.extent),
    ("extent_y", "Metres from the map's northern border to its southern.", |names| Some(names.map?.depth())),
    ("height", "Metres that a value of 1 stands for.", |names| Some(names.map?.height)),
    ("wrap_x", "1 if east joins west, and otherwise 0.", |names| Some(names.map?.wraps[0].into())),
    ("wrap_y", "1 if north joins south, and otherwise 0.", |names| Some(names.map?.wraps[1].into())),
    ("frame", "The frame, from 0.", |names| names.map.map(|_| names.frame.into())),
    ("t", "`frame / frames`: from 0 to just short of 1.", |names| {
        Some(f64::from(names.frame) / f64::from(names.map?.frames))
    }),
    ("pi", "3.14159..", |_| Some(std::f64::consts::PI)),
];

/// An output, before it is known to exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LinkTarget {
    /// A named node, and perhaps one of its outputs.
    Node(LabelId, Option<String>),
    /// `part/node` or `part/node.output`, which only `--node` can name.
    Inner(String),
    /// A formula written in a slot.
    Formula(DecodedId),
}

/// One input of a node.
#[derive(Clone, Debug)]
pub struct Reference {
    pub target: LinkTarget,
    pub span: Span,
    pub wants: Accepts,
}

/// What a param holds.
#[derive(Clone, Debug)]
pub enum Binding {
    Number(f64),
    Text(String),
    Link(LinkTarget),
}

/// A param's value in one use of its file.
#[derive(Clone, Debug)]
pub struct BoundParam {
    pub binding: Binding,
    /// Whether it was worked out from `frame` or `t`, in a graph of several frames.
    pub reads_time: bool,
}

/// A file's params with their written values.
pub fn default_params(document: &Document, errors: &mut Vec<CoreError>) -> HashMap<String, BoundParam> {
    let bind = |entry: &landloom_core::declare::Entry| match &entry.value.data {
        Data::Whole(whole) => Ok(Binding::Number(*whole as f64)),
        Data::Number(number) if number.is_finite() => Ok(Binding::Number(*number)),
        Data::Number(number) => Err(CoreError::new(format!("`{}` is {number}", entry.name))
            .hint("use a finite number")
            .at(entry.value.span)),
        Data::Bool(on) => Ok(Binding::Number(f64::from(*on))),
        Data::Text(text) if text.len() > limits::TEXT_BYTES => Err(text_too_long().at(entry.value.span)),
        Data::Text(text) => Ok(Binding::Text(text.clone())),
        _ => Err(entry.value.mismatch("a number or text")),
    };
    let bound = document.params.iter().map(|entry| {
        let binding = bind(entry).map_err(|error| errors.push(error)).unwrap_or(Binding::Number(1.0));
        (entry.name.clone(), BoundParam { binding, reads_time: false })
    });
    bound.collect()
}

/// The names of one file, at one place in the tree of parts, in one frame.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub files: &'a SourceFiles,
    pub document: &'a Document,
    pub params: &'a HashMap<String, BoundParam>,
    /// The label of the file's first node.
    pub first_node: LabelId,
    /// What `{graph}` stands for.
    pub graph: &'a str,
    /// Absent while the settings themselves are decoded.
    pub map: Option<&'a MapSpec>,
    pub extent: Option<f64>,
    pub frame: u32,
    /// Set once anything reads the frame.
    pub animated: &'a Cell<bool>,
    /// How many more names may be compared in search of a near match, which keeps many mistakes in a large graph quick.
    pub suggestion_budget: &'a Cell<usize>,
    /// The terms of all formulas so far.
    pub terms: &'a Cell<usize>,
}

impl Names<'_> {
    pub fn with_extent(&self, extent: f64) -> Self {
        Self { extent: Some(extent), ..*self }
    }

    /// Runs `work`, and returns whether it read `frame` or `t` too.
    pub fn reads_time<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let before = self.animated.replace(false);
        let result = work();
        (result, self.animated.replace(before || self.animated.get()))
    }

    /// The user's names hide the built-in ones.
    pub fn lookup(&self, name: &str) -> Option<Binding> {
        if let Some(index) = self.document.index.get(name) {
            return Some(Binding::Link(LinkTarget::Node(self.first_node + *index, None)));
        }
        self.param(name).cloned().or_else(|| self.built_in(name).map(Binding::Number))
    }

    /// Reading a param that was worked out from the time counts as reading the time.
    pub fn param(&self, name: &str) -> Option<&Binding> {
        let param = self.params.get(name)?;
        self.animated.set(self.animated.get() || param.reads_time);
        Some(&param.binding)
    }

    fn built_in(&self, name: &str) -> Option<f64> {
        self.animated.set(self.animated.get() || name == "frame" || name == "t");
        BUILT_IN_NUMBERS.iter().find(|(known, ..)| *known == name).and_then(|(.., value)| value(self))
    }

    pub fn unknown(&self, name: &str) -> CoreError {
        let nodes = self.document.nodes.iter().map(|node| node.name.as_str());
        let known = nodes.chain(self.params.keys().map(String::as_str)).chain(["pi", "frame", "extent", "height"]);
        let suggestion_budget = self.suggestion_budget.get().checked_sub(self.document.nodes.len() + self.params.len());
        self.suggestion_budget.set(suggestion_budget.unwrap_or(0));
        let hint = match suggestion_budget.and_then(|_| text::nearest(name, known)).filter(|near| *near != name) {
            Some(near) => format!("did you mean `{near}`?"),
            None if self.map.is_none() => "only params can be used here".into(),
            None => "add a node or a param of that name".into(),
        };
        CoreError::new(format!("unknown name `{name}`")).hint(hint)
    }
}

pub fn text_too_long() -> CoreError {
    CoreError::new(format!("the text is longer than {} bytes", limits::TEXT_BYTES)).hint("shorten it")
}
