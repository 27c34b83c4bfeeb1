//! Decodes every node of a graph and of its parts, leaving the names between them to be linked.

use super::document::{Document, Node};
use super::part::{Bulk, Part, SUBGRAPH};
use super::scene::{Inclusion, Label, Outline};
use super::scope::{Binding, InlineFormula, Names, NodeScope, Reference, default_params};
use super::{limits, registry::Registry};
use landloom_core::declare::{Decoder, Span};
use landloom_core::kernel::{Instance, role};
use landloom_core::{Error, Kind, Result, random};
use landloom_nodes::Formula;
use std::collections::HashMap;
use std::sync::Arc;

/// A node or an inline formula, decoded but not linked.
pub struct Draft {
    pub label: usize,
    pub kind: Kind,
    /// Whether the kind is a library user's own.
    pub foreign: bool,
    /// Absent if a field was wrong.
    pub node: Option<Box<dyn Instance>>,
    pub references: Vec<Reference>,
    /// Where it is, if it is a formula written in a slot.
    pub inline: Option<Span>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Draft(usize),
    /// A Subgraph, by the number of its inclusion.
    Part(usize),
    /// Something that has been reported.
    Broken,
}

#[derive(Default)]
pub struct Expansion {
    pub outline: Outline,
    /// One for each label.
    pub meanings: Vec<Meaning>,
    pub drafts: Vec<Draft>,
    /// What each Subgraph's `with` names, by label. It is checked even if the part never uses it.
    pub arguments: Vec<(usize, Reference)>,
    /// Each with the inclusion that it is in.
    pub errors: Vec<(usize, Error)>,
    params: Vec<HashMap<String, Binding>>,
    bulk: Bulk,
    /// Whether it has passed a limit, after which nothing more is decoded.
    full: bool,
}

impl Expansion {
    /// `top` holds the names of the graph's own file, `document`.
    pub fn new(document: Arc<Document>, top: &Names, seed: u64, registry: &Registry) -> Self {
        let mut expansion = Self { bulk: Bulk::of(&document), ..Self::default() };
        expansion.include(Inclusion { document, first_label: 0, within: None, seed }, Vec::new());
        let mut inclusion = 0;
        // Including a part adds to the list, so parts nest without recursion.
        while let Some(Inclusion { document, first_label, .. }) = expansion.outline.inclusions.get(inclusion).cloned() {
            let params = std::mem::take(&mut expansion.params[inclusion]);
            let names = Names { document: &document, params: &params, first_node: first_label, ..*top };
            for (index, node) in document.nodes.iter().enumerate().filter(|(_, node)| !node.kind.is_empty()) {
                let mut errors = Vec::new();
                match expansion.decode(node, first_label + index, &names, registry, &mut errors) {
                    Ok(meaning) => expansion.meanings[first_label + index] = meaning,
                    Err(error) => errors.push(error.at(node.kind_span)),
                }
                expansion.errors.extend(errors.into_iter().map(|error| (inclusion, error)));
                if expansion.full || top.terms.get() > limits::TERMS || expansion.errors.len() > limits::ERRORS {
                    return expansion;
                }
            }
            inclusion += 1;
        }
        expansion
    }

    fn include(&mut self, inclusion: Inclusion, bindings: Vec<(String, Binding)>) -> usize {
        let number = self.outline.inclusions.len();
        let mut errors = inclusion.document.errors.clone();
        let mut params = default_params(&inclusion.document, &mut errors);
        params.extend(bindings);
        self.errors.extend(errors.into_iter().map(|error| (number, error)));
        self.outline.labels.extend(inclusion.document.nodes.iter().map(|_| Label {
            inclusion: number,
            kind: "",
            ports: Vec::new(),
        }));
        self.meanings.resize(self.outline.labels.len(), Meaning::Broken);
        self.params.push(params);
        self.outline.inclusions.push(inclusion);
        number
    }

    fn decode(
        &mut self,
        node: &Node,
        label: usize,
        names: &Names,
        registry: &Registry,
        errors: &mut Vec<Error>,
    ) -> Result<Meaning> {
        let (kind, foreign) = registry.find(&node.kind).map_err(|error| match names.lookup(&node.kind) {
            Some(_) => error.hint(format!("names and formulas go in double quotes: \"{}\"", node.kind)),
            None => error,
        })?;
        self.outline.labels[label].kind = kind.name;
        let mut scope = NodeScope::new(names);
        scope.first_formula = self.drafts.len();
        let is_part = kind.name == SUBGRAPH.name && !foreign;
        scope.writes_files = kind.ports.is_empty() && !is_part;
        let (part, instance) = if is_part {
            (Part::decode(node, names, &mut scope, errors), None)
        } else {
            let mut decoder = Decoder::new(kind.name, node.kind_span, (kind.fields)(), &node.entries, &mut scope);
            let instance = (kind.decode)(&mut decoder);
            errors.append(&mut decoder.errors);
            (None, instance)
        };
        errors.append(&mut scope.errors);
        self.drafts.extend(scope.formulas.into_iter().map(|InlineFormula { program, references, span }| {
            let node = Some(role::Kernel::erase(Formula { value: program }));
            Draft { label, kind: Formula::KIND, foreign: false, node, references, inline: Some(span) }
        }));
        if is_part {
            self.arguments.extend(scope.references.into_iter().map(|reference| (label, reference)));
            return part.map_or(Ok(Meaning::Broken), |part| self.include_part(label, part));
        }
        self.drafts.push(Draft { label, kind, foreign, node: instance, references: scope.references, inline: None });
        Ok(Meaning::Draft(self.drafts.len() - 1))
    }

    fn include_part(&mut self, label: usize, Part { document, seed, bindings }: Part) -> Result<Meaning> {
        let outer = self.outline.labels[label].inclusion;
        let around: Vec<_> = self.outline.enclosing(outer).collect();
        if around.iter().any(|inclusion| inclusion.document.span.file == document.span.file) {
            return Err(Error::new("this part includes itself")
                .hint("a graph cannot be a part of itself, directly or through others"));
        }
        if around.len() > limits::PART_NESTING {
            return Err(Error::new(format!("parts are nested more than {} deep", limits::PART_NESTING))
                .hint("flatten some of them"));
        }
        let unreadable = document.is_unreadable();
        if document.outputs.is_empty() && !unreadable {
            return Err(Error::new("the part has no `outputs`")
                .hint("add `outputs: { \"height\": \"name of a node\" }` to its file"));
        }
        // With no seed of its own, a part gives what it gives when rendered by itself.
        let seed = if seed == 0 { around[0].seed } else { random::hash(around[0].seed, seed) };
        let first_label = self.outline.labels.len();
        self.bulk.add(Bulk::of(&document)).inspect_err(|_| self.full = true)?;
        let inclusion = self.include(Inclusion { document, first_label, within: Some(label), seed }, bindings);
        Ok(if unreadable { Meaning::Broken } else { Meaning::Part(inclusion) })
    }
}
