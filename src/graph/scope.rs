//! What the names in one file stand for.

use super::document::{Document, too_many};
use super::files::Files;
use super::formula::{self, Name, Operand, Term};
use super::map::Map;
use super::{limits, placeholders};
use landloom_core::declare::{Accepts, Data, Scope, Slot, Span};
use landloom_core::formula::{Axis, Program};
use landloom_core::{Error, InputFile, Result, text};
use std::cell::Cell;
use std::collections::HashMap;

const AXES: [(&str, Axis); 4] = [("x", Axis::X), ("y", Axis::Y), ("u", Axis::U), ("v", Axis::V)];

/// An output, before it is known to exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// A named node, by its number among all the graph's, and perhaps one of its outputs.
    Node(usize, Option<String>),
    /// A formula written in a slot, by its draft's number.
    Formula(usize),
}

/// One input of a node.
#[derive(Clone, Debug)]
pub struct Reference {
    pub target: Target,
    pub span: Span,
    pub wants: Accepts,
}

/// What a param holds.
#[derive(Clone, Debug)]
pub enum Binding {
    Number(f64),
    Text(String),
    Link(Target),
}

/// A file's params with their written values.
pub fn default_params(document: &Document, errors: &mut Vec<Error>) -> HashMap<String, Binding> {
    let bind = |entry: &landloom_core::declare::Entry| match &entry.value.data {
        Data::Whole(whole) => Ok(Binding::Number(*whole as f64)),
        Data::Number(number) if number.is_finite() => Ok(Binding::Number(*number)),
        Data::Number(number) => {
            Err(Error::new(format!("`{}` is {number}", entry.name)).hint("use a finite number").at(entry.value.span))
        }
        Data::Bool(on) => Ok(Binding::Number(f64::from(*on))),
        Data::Text(text) if text.len() > limits::TEXT_BYTES => Err(placeholders::too_long().at(entry.value.span)),
        Data::Text(text) => Ok(Binding::Text(text.clone())),
        _ => Err(entry.value.mismatch("a number or text")),
    };
    let bound = document.params.iter().map(|entry| {
        (entry.name.clone(), bind(entry).map_err(|error| errors.push(error)).unwrap_or(Binding::Number(1.0)))
    });
    bound.collect()
}

/// The names of one file, at one place in the tree of parts, in one frame.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub files: &'a Files,
    pub document: &'a Document,
    pub params: &'a HashMap<String, Binding>,
    /// The number of the file's first node among all the graph's.
    pub first_node: usize,
    /// What `{graph}` stands for.
    pub graph: &'a str,
    /// Absent while the settings themselves are decoded.
    pub map: Option<&'a Map>,
    pub extent: Option<f64>,
    pub frame: u32,
    /// Set once anything reads the frame.
    pub timed: &'a Cell<bool>,
    /// How many more names may be compared in search of a near match, which keeps many mistakes in a large graph quick.
    pub patience: &'a Cell<usize>,
    /// The terms of all formulas so far.
    pub terms: &'a Cell<usize>,
}

impl Names<'_> {
    pub fn with_extent(&self, extent: f64) -> Self {
        Self { extent: Some(extent), ..*self }
    }

    /// Does something, and tells whether that read the frame.
    pub fn reads_time<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let before = self.timed.replace(false);
        let result = work();
        (result, self.timed.replace(before || self.timed.get()))
    }

    /// The user's names hide the built-in ones.
    pub fn lookup(&self, name: &str) -> Option<Binding> {
        if let Some(index) = self.document.index.get(name) {
            return Some(Binding::Link(Target::Node(self.first_node + index, None)));
        }
        self.params.get(name).cloned().or_else(|| self.built_in(name).map(Binding::Number))
    }

    fn built_in(&self, name: &str) -> Option<f64> {
        self.timed.set(self.timed.get() || name == "frame" || name == "t");
        match name {
            "pi" => Some(std::f64::consts::PI),
            "extent" => self.extent,
            "height" => Some(self.map?.height),
            "frame" => self.map.map(|_| self.frame.into()),
            "t" => Some(f64::from(self.frame) / f64::from(self.map?.frames)),
            _ => None,
        }
    }

    pub fn unknown(&self, name: &str) -> Error {
        let nodes = self.document.nodes.iter().map(|node| node.name.as_str());
        let known = nodes.chain(self.params.keys().map(String::as_str)).chain(["pi", "frame", "extent", "height"]);
        let patience = self.patience.get().checked_sub(self.document.nodes.len() + self.params.len());
        self.patience.set(patience.unwrap_or(0));
        let hint = match patience.and_then(|_| text::nearest(name, known)).filter(|near| *near != name) {
            Some(near) => format!("did you mean `{near}`?"),
            None if self.map.is_none() => "only params can be used here".into(),
            None => "add a node or a param of that name".into(),
        };
        Error::new(format!("unknown name `{name}`")).hint(hint)
    }
}

/// A formula written in a slot, which becomes a node of its own.
pub struct InlineFormula {
    pub program: Program,
    pub references: Vec<Reference>,
    pub span: Span,
}

/// Gathers one node's inputs while it is decoded.
pub struct NodeScope<'a> {
    names: &'a Names<'a>,
    /// The draft number that the first of `formulas` will get.
    pub first_formula: usize,
    /// One writer takes every frame, so a value that changes with time must reach it as an input.
    pub writes_files: bool,
    pub references: Vec<Reference>,
    pub formulas: Vec<InlineFormula>,
    /// Mistakes beyond the first in a formula.
    pub errors: Vec<Error>,
}

impl<'a> NodeScope<'a> {
    pub fn new(names: &'a Names<'a>) -> Self {
        Self {
            names,
            first_formula: 0,
            writes_files: false,
            references: Vec::new(),
            formulas: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// What a name in a formula stands for: an output, or else a number or an axis.
    fn resolve(&self, Name { name, port, span }: Name) -> Result<Result<Target, Operand>> {
        let axis = AXES.iter().find(|(axis, _)| *axis == name).map(|(_, axis)| Operand::Axis(*axis));
        match (self.names.lookup(name), port) {
            (Some(Binding::Link(Target::Node(node, None))), port) => Ok(Ok(Target::Node(node, port.map(String::from)))),
            (Some(Binding::Link(target)), None) => Ok(Ok(target)),
            (Some(Binding::Number(number)), None) => Ok(Err(Operand::Number(number))),
            (Some(Binding::Text(_)), _) => {
                Err(Error::new(format!("the param `{name}` is text, and a formula needs a number"))
                    .hint("give it a number without quotes"))
            }
            (Some(_), Some(port)) => Err(Error::new(format!("`{name}` is not a node, so it has no output `{port}`"))
                .hint(format!("write `{name}`"))),
            (None, _) => axis.filter(|_| port.is_none()).map(Err).ok_or_else(|| self.names.unknown(name)),
        }
        .map_err(|error| error.at(span))
    }

    /// Parses a formula, and counts it towards the limit on them all.
    fn parse<'f>(&self, formula: &'f str, span: Span) -> Result<Vec<Term<'f>>> {
        let terms = formula::parse(formula, span)?;
        self.names.terms.update(|count| count + terms.len());
        if self.names.terms.get() > limits::TERMS {
            return Err(too_many("terms in all formulas together", limits::TERMS).at(span));
        }
        Ok(terms)
    }

    /// Compiles a formula, and reports every wrong name in it.
    fn compile(&mut self, terms: &[Term], span: Span) -> Result<(InlineFormula, Option<f64>)> {
        let (mut references, mut numbers, mut errors) = (Vec::new(), HashMap::new(), Vec::new());
        let compiled = formula::compile(terms, |name| match self.resolve(name) {
            Ok(Ok(target)) => Ok(Operand::Input(*numbers.entry(target.clone()).or_insert_with(|| {
                references.push(Reference { target, span: name.span, wants: Accepts::Field });
                references.len() - 1
            }))),
            Ok(Err(operand)) => Ok(operand),
            Err(error) if errors.len() > limits::ERRORS => Err(error),
            Err(error) => {
                errors.push(error);
                Ok(Operand::Number(1.0))
            }
        });
        if let Some(last) = errors.pop() {
            // The names that are right still count, so that a cycle through them is found in the same run.
            self.references.append(&mut references);
            self.errors.append(&mut errors);
            return Err(last);
        }
        compiled.map(|compiled| (InlineFormula { program: compiled.program, references, span }, compiled.number))
    }
}

impl Scope for NodeScope<'_> {
    fn number(&mut self, formula: &str, span: Span) -> Result<f64> {
        let terms = self.parse(formula, span)?;
        let compiled = formula::compile(&terms, |name| match self.resolve(name)? {
            Err(number @ Operand::Number(_)) => Ok(number),
            _ => Err(Error::new(format!("`{}` varies across the map, and this field takes one number", name.name))
                .hint("use numbers, params, `t` and `frame` here")
                .at(name.span)),
        })?;
        Ok(compiled.number.unwrap_or(f64::NAN))
    }

    fn slot(&mut self, formula: &str, span: Span, wants: Accepts) -> Result<Slot> {
        let terms = self.parse(formula, span)?;
        let reference = if let [Term::Name(name)] = terms[..]
            && let Ok(target) = self.resolve(name)?
        {
            Reference { target, span: name.span, wants }
        } else {
            let names = self.names;
            let (compiled, timed) = names.reads_time(|| self.compile(&terms, span));
            let (formula, number) = compiled?;
            if let Some(number) = number.filter(|_| !(timed && self.writes_files)) {
                return Ok(Slot::Number(number));
            }
            self.formulas.push(formula);
            Reference { target: Target::Formula(self.first_formula + self.formulas.len() - 1), span, wants }
        };
        self.references.push(reference);
        Ok(Slot::Link(self.references.len() - 1))
    }

    fn program(&mut self, formula: &str, span: Span) -> Result<Program> {
        let (formula, _) = self.compile(&self.parse(formula, span)?, span)?;
        self.references = formula.references;
        Ok(formula.program)
    }

    fn text(&mut self, text: &str, span: Span) -> Result<String> {
        match self.names.params.get(text) {
            Some(Binding::Text(value)) => Ok(value.clone()),
            _ => placeholders::fill(text, self.names).map_err(|error| error.at(span)),
        }
    }

    fn file(&mut self, path: &str, span: Span) -> Result<InputFile> {
        self.names.files.input(self.names.document, path).map_err(|error| error.at(span))
    }
}
