//! What the declarations expect at each place in a graph's tree.

use super::glossary;
use super::parsed_file::{GraphSection, ParsedFile};
use super::part_files::PartFiles;
use super::tree::{Brackets, SyntaxItem};
use crate::graph::SUBGRAPH;
use landloom_core::declare::{Accepts, FieldInfo, Type};
use std::sync::Arc;

/// What a value is for.
#[derive(Clone)]
pub enum ValueRole {
    Graph,
    Section(GraphSection),
    /// The value of an entry in a section.
    Entry(GraphSection),
    /// A setting, a node's field, or an item within either.
    Typed(&'static FieldInfo, &'static Type),
    /// A Subgraph's `path`.
    PartPath,
    /// A Subgraph's `with`, and its part if that can be read.
    With(Option<Arc<ParsedFile>>),
    /// A value in `with`.
    Argument(StringMeaning),
    Unknown,
}

/// How a string is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StringMeaning {
    /// A formula that may name nodes. Where it accepts more than fields, it may also be a colour.
    Formula(Accepts),
    /// A formula over params and time.
    Constant,
    /// The name of a text param, or text with placeholders.
    Template,
    /// `node` or `node.output`.
    OutputName,
    /// Just as it stands.
    Literal,
}

/// The types that one allows, with options and alternatives taken apart.
pub fn alternatives(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Optional(ty) => alternatives(ty),
        Type::Either(types) => types.iter().flat_map(alternatives).collect(),
        ty => vec![ty],
    }
}

impl ValueRole {
    pub fn string_meaning(&self) -> StringMeaning {
        let of_type = |ty: &Type| match ty {
            Type::Field => Some(StringMeaning::Formula(Accepts::Field)),
            Type::Color | Type::Image => Some(StringMeaning::Formula(Accepts::Pixels)),
            Type::Lines => Some(StringMeaning::Formula(Accepts::Lines)),
            Type::Points => Some(StringMeaning::Formula(Accepts::Points)),
            Type::Geometry => Some(StringMeaning::Formula(Accepts::Geometry)),
            Type::Text | Type::Choice(_) | Type::Rgb | Type::InputPath | Type::OutputPath => {
                Some(StringMeaning::Template)
            }
            _ => None,
        };
        match self {
            Self::Entry(GraphSection::Nodes) => StringMeaning::Formula(Accepts::Field),
            Self::Entry(GraphSection::Outputs) => StringMeaning::OutputName,
            Self::Typed(_, ty) => alternatives(ty).into_iter().find_map(of_type).unwrap_or(StringMeaning::Constant),
            Self::PartPath => StringMeaning::Template,
            Self::Argument(meaning) => *meaning,
            Self::Unknown => StringMeaning::Formula(Accepts::Anything),
            _ => StringMeaning::Literal,
        }
    }

    /// The fields that brackets in this role may hold.
    pub fn fields(&self, file: &ParsedFile, brackets: &Brackets) -> &'static [FieldInfo] {
        match self {
            Self::Graph => &glossary::GRAPH_FIELDS,
            Self::Entry(GraphSection::Nodes) => {
                brackets.name.and_then(|name| glossary::kind(&file.text()[name])).map_or(&[], |kind| (kind.fields)())
            }
            _ => &[],
        }
    }
}

/// One item, or the gap where one could be typed, with what surrounds it.
pub struct ItemPlace<'a> {
    pub brackets: &'a Brackets,
    /// The role of the brackets.
    pub around: ValueRole,
    pub item: Option<&'a SyntaxItem>,
    /// The declaration of the item's key.
    pub field: Option<&'static FieldInfo>,
    /// The role of the item's value.
    pub role: ValueRole,
    /// The entry of `nodes` that it is, or is in.
    pub node: Option<usize>,
}

/// A file together with the parts that it may name.
#[derive(Clone, Copy)]
pub struct FileContext<'a> {
    pub file: &'a Arc<ParsedFile>,
    pub parts: &'a PartFiles,
}

impl<'a> FileContext<'a> {
    fn place(
        self,
        outer: Option<&ItemPlace>,
        brackets: &'a Brackets,
        index: usize,
        item: Option<&'a SyntaxItem>,
    ) -> ItemPlace<'a> {
        let around = outer.map_or(ValueRole::Graph, |outer| outer.role.clone());
        let key = item.and_then(|item| item.key).map(|key| &self.file.text()[key]);
        let field = key.and_then(|key| around.fields(self.file, brackets).iter().find(|field| field.name == key));
        let is_subgraph = || std::ptr::eq(around.fields(self.file, brackets), (SUBGRAPH.fields)());
        let section = GraphSection::ALL.into_iter().find(|section| Some(section.key()) == key);
        let role = match (&around, field, section) {
            (ValueRole::Graph, _, Some(section)) => ValueRole::Section(section),
            (ValueRole::Section(section), ..) if key.is_some() => ValueRole::Entry(*section),
            (_, Some(field), _) if field.ty == Type::Params => {
                ValueRole::With(self.parts.of_fields(self.file, brackets))
            }
            (_, Some(field), _) if field.ty == Type::InputPath && is_subgraph() => ValueRole::PartPath,
            (_, Some(field), _) => ValueRole::Typed(field, &field.ty),
            (ValueRole::Typed(field, ty), ..) => {
                item_type(ty, index).map_or(ValueRole::Unknown, |ty| ValueRole::Typed(field, ty))
            }
            (ValueRole::With(part), ..) if key.is_some() => {
                ValueRole::Argument(match part.as_ref().zip(key).and_then(|(part, key)| part.text_param(key)) {
                    Some(default) if default.starts_with('#') => StringMeaning::Formula(Accepts::Pixels),
                    Some(_) => StringMeaning::Template,
                    None => StringMeaning::Formula(Accepts::Anything),
                })
            }
            // A name that has no colon yet.
            (ValueRole::Section(_) | ValueRole::With(_), ..) => ValueRole::Argument(StringMeaning::Literal),
            _ if key == Some("path") => ValueRole::Argument(StringMeaning::Template),
            _ => ValueRole::Unknown,
        };
        // A second `nodes` is a mistake, and its entries are nobody's.
        let is_node = std::ptr::eq(&brackets.items[..], self.file.items(GraphSection::Nodes)) && item.is_some();
        let node = if is_node { Some(index) } else { outer.and_then(|outer| outer.node) };
        ItemPlace { brackets, around, item, field, role, node }
    }

    /// Visits every item, each before those inside it.
    pub fn walk(self, visit: &mut dyn FnMut(&ItemPlace<'a>)) {
        self.file.fields().into_iter().for_each(|fields| self.walk_within(None, fields, visit));
    }

    fn walk_within(self, outer: Option<&ItemPlace>, brackets: &'a Brackets, visit: &mut dyn FnMut(&ItemPlace<'a>)) {
        for (index, item) in brackets.items.iter().enumerate() {
            let place = self.place(outer, brackets, index, Some(item));
            visit(&place);
            if let Some(inner) = item.brackets() {
                self.walk_within(Some(&place), inner, visit);
            }
        }
    }

    /// The innermost item or gap that a cursor is in.
    pub fn place_at(self, offset: usize) -> Option<ItemPlace<'a>> {
        let mut place = None;
        let mut inner = self.file.fields();
        while let Some(brackets) = inner.filter(|brackets| brackets.inside.touches(offset)) {
            let before = brackets.items.partition_point(|item| item.range.start <= offset);
            let item = brackets.items[..before].last().filter(|item| item.range.touches(offset));
            place = Some(self.place(place.as_ref(), brackets, before - usize::from(item.is_some()), item));
            inner = item.and_then(SyntaxItem::brackets);
        }
        place
    }
}

/// The type of one item in brackets that have this type.
fn item_type(ty: &'static Type, index: usize) -> Option<&'static Type> {
    alternatives(ty).into_iter().find_map(|ty| match ty {
        Type::List(item) => Some(&**item),
        Type::Tuple(items) => items.get(index),
        Type::Rgb | Type::Color | Type::Image => Some(&Type::Number),
        _ => None,
    })
}
