//! Decodes every node of a graph and of its parts, leaving the names between them to be linked.

use super::array::FieldArray;
use super::document::{Document, WrittenNode};
use super::id::{DecodedId, InclusionId, LabelId};
use super::map_fields::with_square_size;
use super::names::{Binding, BoundParam, Names, Reference, default_params};
use super::outline::{Inclusion, Label, Outline};
use super::part::{ExpandedSize, Part, SUBGRAPH};
use super::scope::{InlineFormula, NodeScope};
use super::{assignment, limits, registry::Registry};
use index_vec::IndexVec;
use landloom_core::declare::{Decoder, Span};
use landloom_core::formula::Program;
use landloom_core::kernel::{Instance, role};
use landloom_core::{Declared, Error as CoreError, Kind, Result, random};
use landloom_nodes::Formula;
use std::collections::HashMap;
use std::sync::Arc;

/// A node or an inline formula, decoded but not linked.
pub struct DecodedNode {
    pub label: LabelId,
    pub kind: Kind,
    /// Whether the kind is a library user's own.
    pub custom: bool,
    /// Absent if a field was wrong.
    pub node: Option<Box<dyn Instance>>,
    pub references: Vec<Reference>,
    /// Where it is, if it is a formula written in a slot.
    pub inline: Option<Span>,
    /// What it works out, if it is a formula.
    pub program: Option<Program>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Definition {
    Node(DecodedId),
    /// A Subgraph.
    Part(InclusionId),
    /// A node whose error has been reported.
    Broken,
}

#[derive(Default)]
pub struct Expansion {
    pub outline: Outline<DecodedId>,
    pub definitions: IndexVec<LabelId, Definition>,
    pub decoded: IndexVec<DecodedId, DecodedNode>,
    /// What each Subgraph's `with` names, by label. It is checked even if the part never uses it.
    pub arguments: Vec<(LabelId, Reference)>,
    /// Each with the inclusion that it is in.
    pub errors: Vec<(InclusionId, CoreError)>,
    pub warnings: Vec<(LabelId, CoreError)>,
    params: IndexVec<InclusionId, HashMap<String, BoundParam>>,
    size: ExpandedSize,
    /// Whether it has passed a limit, after which nothing more is decoded.
    full: bool,
}

impl Expansion {
    /// `top` holds the names of the graph's own file, `document`.
    pub fn new(document: Arc<Document>, top: &Names, seed: u64, registry: &Registry) -> Self {
        let mut expansion = Self { size: ExpandedSize::of(&document), ..Self::default() };
        let root = Inclusion { document, first_label: LabelId::new(0), within: None, seed, numbers: Vec::new() };
        expansion.include(root, Vec::new());
        let mut inclusion = InclusionId::ROOT;
        // Including a part adds to the list, so parts nest without recursion.
        while let Some(Inclusion { document, first_label, .. }) = expansion.outline.inclusions.get(inclusion).cloned() {
            let params = std::mem::take(&mut expansion.params[inclusion]);
            let names = Names { document: &document, params: &params, first_node: first_label, ..*top };
            for (index, node) in document.nodes.iter().enumerate().filter(|(_, node)| !node.kind.is_empty()) {
                let mut errors = Vec::new();
                match expansion.decode(node, first_label + index, &names, registry, &mut errors) {
                    Ok(definition) => expansion.definitions[first_label + index] = definition,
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

    fn include(&mut self, inclusion: Inclusion, bindings: Vec<(String, BoundParam)>) -> InclusionId {
        let number = self.outline.inclusions.next_idx();
        let mut errors = inclusion.document.errors.clone();
        let mut params = default_params(&inclusion.document, &mut errors);
        params.extend(bindings);
        self.errors.extend(errors.into_iter().map(|error| (number, error)));
        self.outline.labels.extend(inclusion.document.nodes.iter().map(|_| Label {
            inclusion: number,
            kind: "",
            ports: Vec::new(),
        }));
        self.definitions.resize(self.outline.labels.len(), Definition::Broken);
        self.params.push(params);
        self.outline.inclusions.push(inclusion);
        number
    }

    fn decode(
        &mut self,
        node: &WrittenNode,
        label: LabelId,
        names: &Names,
        registry: &Registry,
        errors: &mut Vec<CoreError>,
    ) -> Result<Definition> {
        if let Some(array) = names.document.arrays.get(&node.name) {
            return Ok(self.add_array(label, array));
        }
        let (kind, custom) = registry.find(&node.kind).map_err(|error| match names.lookup(&node.kind) {
            Some(_) => error.hint(format!("names and formulas go in double quotes: \"{}\"", node.kind)),
            None => error,
        })?;
        self.outline.labels[label].kind = kind.name;
        let mut scope = NodeScope::new(names);
        scope.first_formula = self.decoded.next_idx();
        let is_part = kind.name == SUBGRAPH.name && !custom;
        scope.writes_files = kind.ports.is_empty() && !is_part;
        let (part, instance) = if is_part {
            (Part::decode(node, names, &mut scope, errors), None)
        } else {
            let entries = with_square_size(&node.entries, (kind.fields)());
            let mut decoder = Decoder::new(kind.name, node.kind_span, (kind.fields)(), &entries, &mut scope);
            let instance = (kind.decode)(&mut decoder);
            errors.append(&mut decoder.errors);
            (None, instance)
        };
        errors.append(&mut scope.errors);
        self.warnings.extend(scope.warnings.into_iter().map(|warning| (label, warning)));
        self.decoded.extend(scope.formulas.into_iter().map(|InlineFormula { program, references, span }| {
            let node = Some(role::Kernel::erase(Formula { value: program.clone() }));
            let program = Some(program);
            DecodedNode { label, kind: Formula::KIND, custom: false, node, references, inline: Some(span), program }
        }));
        if is_part {
            self.arguments.extend(scope.references.into_iter().map(|reference| (label, reference)));
            let Some(mut part) = part else { return Ok(Definition::Broken) };
            if !part.document.is_unreadable() {
                for inner in &node.inner {
                    assignment::apply(Arc::make_mut(&mut part.document), inner, registry);
                }
            }
            return self.include_part(label, part);
        }
        let NodeScope { references, program, .. } = scope;
        let decoded = DecodedNode { label, kind, custom, node: instance, references, inline: None, program };
        Ok(Definition::Node(self.decoded.push(decoded)))
    }

    fn add_array(&mut self, label: LabelId, array: &FieldArray) -> Definition {
        let kind = FieldArray::KIND;
        self.outline.labels[label].kind = kind.name;
        let node = Some(role::Kernel::erase(array.clone()));
        let decoded =
            DecodedNode { label, kind, custom: false, node, references: Vec::new(), inline: None, program: None };
        Definition::Node(self.decoded.push(decoded))
    }

    fn include_part(&mut self, label: LabelId, Part { document, seed, bindings }: Part) -> Result<Definition> {
        let outer = self.outline.labels[label].inclusion;
        let around: Vec<_> = self.outline.enclosing(outer).collect();
        if around.iter().any(|inclusion| inclusion.document.span.file == document.span.file) {
            return Err(CoreError::new("this part includes itself")
                .hint("a graph cannot be a part of itself, directly or through others"));
        }
        if around.len() > limits::PART_NESTING {
            return Err(CoreError::new(format!("parts are nested more than {} deep", limits::PART_NESTING))
                .hint("flatten some of them"));
        }
        let unreadable = document.is_unreadable();
        if document.outputs.is_empty() && !unreadable {
            return Err(CoreError::new("the part has no `outputs`")
                .hint("add `outputs: { \"height\": \"name of a node\" }` to its file"));
        }
        // With no seed of its own, a part gives what it gives when rendered by itself.
        let seed = if seed == 0 { around[0].seed } else { random::hash(around[0].seed, seed) };
        let first_label = self.outline.labels.next_idx();
        self.size.add(ExpandedSize::of(&document)).inspect_err(|_| self.full = true)?;
        let numbers = bindings.iter().filter_map(|(name, param)| match param.binding {
            Binding::Number(number) => Some((name.clone(), number)),
            _ => None,
        });
        let inclusion = Inclusion { document, first_label, within: Some(label), seed, numbers: numbers.collect() };
        let inclusion = self.include(inclusion, bindings);
        Ok(if unreadable { Definition::Broken } else { Definition::Part(inclusion) })
    }
}
