//! Completion of nodes, outputs, params and functions: only those that the place accepts.

use super::descriptions::{self, plain};
use super::suggestion::{Suggestion, SuggestionType};
use crate::authoring::glossary;
use crate::authoring::mentions::mentions;
use crate::authoring::output_types::OutputTypes;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::roles::{FileContext, ItemPlace, StringMeaning};
use crate::authoring::tokens::TextRange;
use crate::graph::reference::port_type_name;
use crate::graph::{functions, is_identifier};
use landloom_core::PortType;
use landloom_core::declare::Accepts;

fn fits(accepts: Accepts, gives: PortType) -> bool {
    match gives {
        PortType::Field | PortType::AsInput => matches!(accepts, Accepts::Field | Accepts::Pixels | Accepts::Anything),
        PortType::Lines => matches!(accepts, Accepts::Lines | Accepts::Geometry | Accepts::Anything),
        PortType::Points => matches!(accepts, Accepts::Points | Accepts::Geometry | Accepts::Anything),
        _ => matches!(accepts, Accepts::Pixels | Accepts::Anything),
    }
}

/// What the outputs of nodes must give, if nodes can be named at all.
fn accepted(meaning: StringMeaning) -> Option<Accepts> {
    match meaning {
        StringMeaning::Formula(accepts) => Some(accepts),
        StringMeaning::OutputName => Some(Accepts::Anything),
        _ => None,
    }
}

/// `word` is the name being typed in the string `content`.
pub fn in_formula(context: FileContext, place: &ItemPlace, content: TextRange, word: TextRange) -> Vec<Suggestion> {
    let text = context.file.text();
    let mut before = &text[content.start..word.start];
    let node = before.strip_suffix('.').map(|named| {
        before = named.trim_end_matches(unicode_ident::is_xid_continue);
        &named[before.len()..]
    });
    if text[word].starts_with(|c: char| c.is_ascii_digit()) || text[content].trim_start().starts_with('#') {
        return Vec::new();
    }
    let is_alone = before.trim().is_empty() && text[word.end..content.end].trim().is_empty();
    let meaning = match place.role.string_meaning() {
        // Only fields can be computed with.
        StringMeaning::Formula(_) if !is_alone => StringMeaning::Formula(Accepts::Field),
        meaning => meaning,
    };
    if let Some(node) = node {
        let node = context.file.find(GraphSection::Nodes, node).zip(accepted(meaning));
        return node.map_or(Vec::new(), |(node, accepts)| outputs(context, node, accepts, word));
    }
    let mut suggestions = declared_names(context, place, meaning, word);
    if meaning == StringMeaning::Constant
        || matches!(meaning, StringMeaning::Formula(accepts) if fits(accepts, PortType::Field))
    {
        let is_hidden = |name| {
            [GraphSection::Nodes, GraphSection::Params]
                .iter()
                .any(|&section| context.file.find(section, name).is_some())
        };
        let built_in = glossary::FORMULA_NAMES
            .iter()
            .filter(|known| !is_hidden(known.name) && (meaning != StringMeaning::Constant || !known.varies));
        suggestions.extend(
            built_in.map(|known| {
                Suggestion::new(SuggestionType::BuiltIn, word, known.name).described("built in", known.doc)
            }),
        );
        suggestions.extend(functions().map(|function| {
            Suggestion::new(SuggestionType::Function, word, function.name())
                .snippet((!text[word.end..].starts_with('(')).then(|| format!("{}($0)", function.name())))
                .described(glossary::signature(function), descriptions::function(function))
        }));
    }
    suggestions
}

fn outputs(context: FileContext, node: usize, accepts: Accepts, word: TextRange) -> Vec<Suggestion> {
    let mut types = OutputTypes::new(context.parts);
    let fitting = types.of_node(context.file, node).into_iter().filter(|output| fits(accepts, output.gives));
    let suggestions = fitting.map(|output| {
        let doc = plain(&types.doc(context.file, node, &output.name));
        Suggestion::new(SuggestionType::Output, word, output.name).described(port_type_name(output.gives), doc)
    });
    suggestions.collect()
}

/// The nodes and the params that a string with this meaning could start with.
pub fn declared_names(
    context: FileContext,
    place: &ItemPlace,
    meaning: StringMeaning,
    range: TextRange,
) -> Vec<Suggestion> {
    let file = context.file;
    let mut suggestions = accepted(meaning).map_or(Vec::new(), |accepts| nodes(context, place.node, accepts, range));
    for (index, name) in file.named(GraphSection::Params).filter(|(_, name)| is_identifier(name)) {
        let item = &file.items(GraphSection::Params)[index];
        let is_offered = match (meaning, item.quoted()) {
            (StringMeaning::Template, text) => text.is_some(),
            (StringMeaning::Formula(Accepts::Pixels), Some(text)) => file.text()[text].starts_with('#'),
            // A part's param may be given lines or points.
            (StringMeaning::Formula(accepts), None) => {
                fits(accepts, PortType::Field) || !file.items(GraphSection::Outputs).is_empty()
            }
            (StringMeaning::Constant, None) => true,
            _ => false,
        };
        if is_offered {
            let param = Suggestion::new(SuggestionType::Param, range, name);
            suggestions.push(param.described(format!("param = {}", file.written(item)), plain(&file.comment_on(item))));
        }
    }
    suggestions
}

/// Each node by its name if its first output fits, and otherwise by each output that does. The nearest above come first.
fn nodes(context: FileContext, within: Option<usize>, accepts: Accepts, range: TextRange) -> Vec<Suggestion> {
    let file = context.file;
    let downstream = downstream(context, within);
    let named = file.named(GraphSection::Nodes).filter(|(index, name)| !downstream[*index] && is_identifier(name));
    let mut named: Vec<_> = named.collect();
    let above = named.partition_point(|(index, _)| within.is_none_or(|within| *index < within));
    named[..above].reverse();
    let mut types = OutputTypes::new(context.parts);
    let mut suggestions = Vec::new();
    for (index, name) in named {
        let node = &file.items(GraphSection::Nodes)[index];
        let kind = file.kind(node);
        let outputs = types.of_node(file, index);
        let suggest = |label: String, gives| {
            let detail = format!("{}, {}", kind.map_or("Formula", |kind| kind.name), port_type_name(gives));
            Suggestion::new(SuggestionType::Node, range, label).described(detail, plain(&file.comment_on(node)))
        };
        match outputs.first() {
            Some(first) if fits(accepts, first.gives) => suggestions.push(suggest(name.into(), first.gives)),
            // A node that is still being typed, or a part that cannot be read, may turn out to fit.
            None if kind.is_none_or(|kind| kind.name == crate::graph::SUBGRAPH.name) => {
                suggestions.push(Suggestion::new(SuggestionType::Node, range, name));
            }
            _ => {
                let fitting =
                    outputs.iter().filter(|output| fits(accepts, output.gives) && is_identifier(&output.name));
                suggestions.extend(fitting.map(|output| suggest(format!("{name}.{}", output.name), output.gives)));
            }
        }
    }
    suggestions
}

/// For each node, whether it is `from` or depends on it, so that naming it there would make a cycle.
fn downstream(context: FileContext, from: Option<usize>) -> Vec<bool> {
    let file = context.file;
    let mut readers = vec![Vec::new(); file.items(GraphSection::Nodes).len()];
    context.walk(&mut |place| {
        let meaning = place.role.string_meaning();
        if let (Some(reader), Some(content), StringMeaning::Formula(_)) =
            (place.node, place.item.and_then(|item| item.quoted()), meaning)
        {
            let names = mentions(file, content, meaning).into_iter().filter(|mention| mention.is_operand());
            let read = names.filter_map(|mention| file.find(GraphSection::Nodes, &file.text()[mention.name]));
            read.for_each(|read| readers[read].push(reader));
        }
    });
    let mut reached = vec![false; readers.len()];
    let mut pending: Vec<_> = from.into_iter().collect();
    while let Some(node) = pending.pop() {
        reached[node] = true;
        pending.append(&mut readers[node]);
    }
    reached
}
