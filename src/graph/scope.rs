//! Resolves the names and formulas in one node's fields.

use super::document::too_many;
use super::formula::{self, Name, Operand, Term};
use super::id::DecodedId;
use super::names::{Binding, LinkTarget, Names, Reference};
use super::{limits, placeholders};
use landloom_core::declare::{Accepts, Scope, Slot, Span, TileFile};
use landloom_core::formula::{Axis, Program};
use landloom_core::{Error as CoreError, InputFile, Result};
use std::collections::HashMap;

const AXES: [(&str, Axis); 4] = [("x", Axis::X), ("y", Axis::Y), ("u", Axis::U), ("v", Axis::V)];

/// A formula written in a slot, which becomes a node of its own.
pub struct InlineFormula {
    pub program: Program,
    pub references: Vec<Reference>,
    pub span: Span,
}

/// Gathers one node's inputs while it is decoded.
pub struct NodeScope<'a> {
    names: &'a Names<'a>,
    /// The id that the first of `formulas` will get.
    pub first_formula: DecodedId,
    /// One writer takes every frame, so a value that changes with time must reach it as an input.
    pub writes_files: bool,
    pub references: Vec<Reference>,
    pub formulas: Vec<InlineFormula>,
    /// Mistakes beyond the first in a formula.
    pub errors: Vec<CoreError>,
    pub warnings: Vec<CoreError>,
    /// The node's own program, if it is a Formula.
    pub program: Option<Program>,
}

impl<'a> NodeScope<'a> {
    pub fn new(names: &'a Names<'a>) -> Self {
        Self {
            names,
            first_formula: DecodedId::new(0),
            writes_files: false,
            references: Vec::new(),
            formulas: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            program: None,
        }
    }

    /// What a name in a formula stands for: an output, or else a number or an axis.
    fn resolve(&self, Name { name, port, span }: Name) -> Result<Result<LinkTarget, Operand>> {
        let axis = AXES.iter().find(|(axis, _)| *axis == name).map(|(_, axis)| Operand::Axis(*axis));
        match (self.names.lookup(name), port) {
            (Some(Binding::Link(LinkTarget::Node(node, None))), port) => {
                Ok(Ok(LinkTarget::Node(node, port.map(String::from))))
            }
            (Some(Binding::Link(target)), None) => Ok(Ok(target)),
            (Some(Binding::Number(number)), None) => Ok(Err(Operand::Number(number))),
            (Some(Binding::Text(_)), _) => {
                Err(CoreError::new(format!("the param `{name}` is text, and a formula needs a number"))
                    .hint("give it a number without quotes"))
            }
            (Some(_), Some(port)) => {
                Err(CoreError::new(format!("`{name}` is not a node, so it has no output `{port}`"))
                    .hint(format!("write `{name}`")))
            }
            (None, _) => axis.filter(|_| port.is_none()).map(Err).ok_or_else(|| self.names.unknown(name)),
        }
        .map_err(|error| error.at(span))
    }

    /// Parses a formula, and counts it towards the limit on them all.
    fn parse<'f>(&mut self, formula: &'f str, span: Span) -> Result<Vec<Term<'f>>> {
        let terms = formula::parse(formula, span, &mut self.warnings)?;
        self.names.terms.update(|count| count + terms.len());
        if self.names.terms.get() > limits::TERMS {
            return Err(too_many("terms in all formulas together", limits::TERMS).at(span));
        }
        Ok(terms)
    }

    /// Compiles a formula, and reports every wrong name in it.
    fn compile(&mut self, terms: &[Term], span: Span) -> Result<(InlineFormula, Option<f64>)> {
        let mut references = Vec::new();
        let mut numbers = HashMap::new();
        let mut errors = Vec::new();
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
            _ => Err(CoreError::new(format!("`{}` varies across the map, and this field takes one number", name.name))
                .hint("use numbers, params, `t` and `frame` here")
                .at(name.span)),
        })?;
        Ok(compiled.number.unwrap_or(f64::NAN))
    }

    fn slot(&mut self, formula: &str, span: Span, wants: Accepts) -> Result<Slot> {
        if self.names.document.inner_export == Some(span) {
            self.references.push(Reference { target: LinkTarget::Inner(formula.into()), span, wants });
            return Ok(Slot::Link(self.references.len() - 1));
        }
        let terms = self.parse(formula, span)?;
        let reference = if let [Term::Name(name)] = terms[..]
            && let Ok(target) = self.resolve(name)?
        {
            Reference { target, span: name.span, wants }
        } else {
            let names = self.names;
            let (compiled, animated) = names.reads_time(|| self.compile(&terms, span));
            let (formula, number) = compiled?;
            if let Some(number) = number.filter(|_| !(animated && self.writes_files)) {
                return Ok(Slot::Number(number));
            }
            self.formulas.push(formula);
            Reference { target: LinkTarget::Formula(self.first_formula + self.formulas.len() - 1), span, wants }
        };
        self.references.push(reference);
        Ok(Slot::Link(self.references.len() - 1))
    }

    fn program(&mut self, formula: &str, span: Span) -> Result<Program> {
        let terms = self.parse(formula, span)?;
        let (formula, _) = self.compile(&terms, span)?;
        self.program = Some(formula.program.clone());
        self.references = formula.references;
        Ok(formula.program)
    }

    fn text(&mut self, text: &str, span: Span) -> Result<String> {
        match self.names.param(text) {
            Some(Binding::Text(value)) => Ok(value.clone()),
            _ => placeholders::fill(text, self.names).map_err(|error| error.at(span)),
        }
    }

    fn file(&mut self, path: &str, span: Span) -> Result<InputFile> {
        self.names.files.input(self.names.document, path).map_err(|error| error.at(span))
    }

    fn tiles(&mut self, pattern: &str, span: Span) -> Result<Vec<TileFile>> {
        self.names.files.tiles(self.names.document, pattern).map_err(|error| error.at(span))
    }
}
