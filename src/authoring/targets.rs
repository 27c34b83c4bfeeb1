//! What each name in a graph stands for.

use super::glossary::{self, BuiltInName};
use super::mentions::{MentionForm, NameMention, mentions};
use super::parsed_file::{GraphSection, ParsedFile};
use super::part_files::{beside, filled_path};
use super::roles::{FileContext, ItemPlace, ValueRole, alternatives};
use super::tokens::TextRange;
use super::tree::SyntaxItem;
use crate::graph::functions;
use landloom_core::Kind;
use landloom_core::declare::{FieldInfo, Port, Type};
use landloom_core::formula::Function;
use std::path::PathBuf;
use std::sync::Arc;

/// A node, a param or an output of some file.
#[derive(Clone)]
pub struct DeclaredName {
    pub file: Arc<ParsedFile>,
    pub section: GraphSection,
    pub index: usize,
}

impl DeclaredName {
    pub fn find(file: &Arc<ParsedFile>, section: GraphSection, name: &str) -> Option<Self> {
        Some(Self { index: file.find(section, name)?, file: file.clone(), section })
    }

    pub fn item(&self) -> &SyntaxItem {
        &self.file.items(self.section)[self.index]
    }

    /// Where its name is.
    pub fn range(&self) -> TextRange {
        self.item().key.unwrap_or_default()
    }

    pub fn name(&self) -> &str {
        &self.file.text()[self.range()]
    }
}

impl PartialEq for DeclaredName {
    fn eq(&self, other: &Self) -> bool {
        self.section == other.section && self.index == other.index && self.file.real_path == other.file.real_path
    }
}

pub enum NameTarget {
    Declared(DeclaredName),
    /// An output of the node with this place in `nodes`.
    Port(usize, &'static Port),
    Kind(&'static Kind),
    Field(&'static FieldInfo),
    Function(Function),
    BuiltIn(&'static BuiltInName, MentionForm),
    Part(Arc<ParsedFile>),
    DataFile(PathBuf),
    /// Text that is just itself, and would stand for a text param if one had that name.
    PlainText,
}

impl FileContext<'_> {
    /// What the name under a cursor stands for, and where that name is.
    pub fn target_at(self, offset: usize) -> Option<(TextRange, NameTarget)> {
        let mut found = None;
        self.targets(&self.place_at(offset)?, &mut |range, target| {
            if found.is_none() && range.touches(offset) && !matches!(target, NameTarget::PlainText) {
                found = Some((range, target));
            }
        });
        found
    }

    /// Every name of one item, leaving out those in its brackets. Of two at one place, the narrower comes first.
    pub fn targets(self, place: &ItemPlace, found: &mut dyn FnMut(TextRange, NameTarget)) {
        let Some(item) = place.item else { return };
        let text = self.file.text();
        if let Some(key) = item.key {
            let declared = match &place.around {
                ValueRole::Section(section) => DeclaredName::find(self.file, *section, &text[key]),
                ValueRole::With(Some(part)) => DeclaredName::find(part, GraphSection::Params, &text[key]),
                _ => None,
            };
            let target = declared.map(NameTarget::Declared).or(place.field.map(NameTarget::Field));
            target.into_iter().for_each(|target| found(key, target));
        }
        if let Some(head) = item.value.as_ref().and_then(|value| value.head()) {
            match place.role {
                ValueRole::Entry(GraphSection::Nodes) => {
                    self.file.kind(item).into_iter().for_each(|kind| found(head, NameTarget::Kind(kind)));
                }
                ValueRole::Typed(field, _) => found(head, NameTarget::Field(field)),
                _ => {}
            }
        }
        let Some(content) = item.quoted() else { return };
        for mention in mentions(self.file, content, place.role.string_meaning()) {
            self.mentioned(mention, found);
        }
        match place.role {
            ValueRole::PartPath => {
                let part = self.parts.at_path(self.file, &text[content]);
                part.into_iter().for_each(|part| found(content, NameTarget::Part(part)));
            }
            ValueRole::Typed(_, ty) if alternatives(ty).contains(&&Type::InputPath) => {
                found(content, NameTarget::DataFile(beside(self.file, &filled_path(self.file, &text[content]))));
            }
            _ => {}
        }
    }

    fn mentioned(self, NameMention { name: range, form }: NameMention, found: &mut dyn FnMut(TextRange, NameTarget)) {
        let text = self.file.text();
        let name = &text[range];
        let declared = |section| DeclaredName::find(self.file, section, name).map(NameTarget::Declared);
        let built_in = |names: &'static [BuiltInName]| {
            names.iter().find(|known| known.name == name).map(|known| NameTarget::BuiltIn(known, form))
        };
        let target = match form {
            MentionForm::Operand(_) => declared(GraphSection::Nodes)
                .or_else(|| declared(GraphSection::Params))
                .or_else(|| built_in(&glossary::FORMULA_NAMES)),
            MentionForm::Call => functions().find(|function| function.name() == name).map(NameTarget::Function),
            MentionForm::Placeholder => declared(GraphSection::Params).or_else(|| built_in(glossary::PLACEHOLDERS)),
            MentionForm::WholeText if self.file.text_param(name).is_some() => declared(GraphSection::Params),
            MentionForm::WholeText => Some(NameTarget::PlainText),
        };
        target.into_iter().for_each(|target| found(range, target));
        if let MentionForm::Operand(Some(port)) = form
            && let Some(node) = self.file.find(GraphSection::Nodes, name)
        {
            let target = match self.parts.of_node(self.file, &self.file.items(GraphSection::Nodes)[node]) {
                Some(part) => DeclaredName::find(&part, GraphSection::Outputs, &text[port]).map(NameTarget::Declared),
                None => {
                    let known = self.ports(node).iter().find(|known| *known.name == text[port]);
                    known.map(|known| NameTarget::Port(node, known))
                }
            };
            target.into_iter().for_each(|target| found(port, target));
        }
    }

    /// The outputs that a node's kind declares.
    pub fn ports(self, node: usize) -> &'static [Port] {
        let node = &self.file.items(GraphSection::Nodes)[node];
        let is_number = |word: TextRange| self.file.text()[word].starts_with(|c: char| !c.is_alphabetic());
        let is_formula =
            node.value.as_ref().is_some_and(|value| value.quoted().is_some() || value.head().is_some_and(is_number));
        if is_formula { glossary::kind("Formula") } else { self.file.kind(node) }.map_or(&[], |kind| kind.ports)
    }
}
