//! Completion: what could be typed at the cursor.

use super::descriptions::{self, plain};
use super::query::FileQuery;
use super::suggestion::{Suggestion, SuggestionType};
use super::{formula_completion, path_completion};
use crate::authoring::glossary;
use crate::authoring::mentions::name_from;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::roles::{FileContext, ItemPlace, StringMeaning, ValueRole, alternatives};
use crate::authoring::tokens::{LINE_ENDS, TextRange};
use crate::authoring::tree::SyntaxForm;
use landloom_core::declare::{FieldInfo, Type, doc_text};
use serde_json::{Value, json};
use std::sync::LazyLock;

/// `trigger` is the character that made the editor ask, if it was not asked to.
pub fn answer(query: &FileQuery, offset: usize, trigger: Option<&str>) -> Value {
    let mut suggestions = suggestions(query.context(), offset);
    match trigger {
        // These start a list only within a path, and not in a division, a comment or after a field's name.
        Some("/" | ":") => suggestions
            .retain(|item| matches!(item.ty, SuggestionType::File | SuggestionType::Folder | SuggestionType::Part)),
        // Enter after an opening brace is meant for a new line.
        Some("{") if query.context().place_at(offset).is_none_or(|place| place.item.is_none()) => suggestions.clear(),
        _ => {}
    }
    let items = suggestions.iter().enumerate().map(|(order, suggestion)| {
        let snippet = suggestion.snippet.as_deref().filter(|_| query.client.snippets);
        let text = snippet.unwrap_or_else(|| suggestion.plain_text());
        let mut item = json!({
            "label": suggestion.label,
            "kind": suggestion.ty as u8,
            "sortText": format!("{order:06}"),
            "textEdit": { "range": query.file.lines.range(suggestion.range), "newText": text },
        });
        if snippet.is_some() {
            item["insertTextFormat"] = 2.into();
        }
        if !suggestion.detail.is_empty() {
            item["detail"] = suggestion.detail.as_str().into();
        }
        if !suggestion.doc.is_empty() {
            item["documentation"] = descriptions::markup(&suggestion.doc, query.client.markdown_completions);
        }
        item
    });
    items.collect()
}

pub fn suggestions(context: FileContext, offset: usize) -> Vec<Suggestion> {
    let mut suggestions = candidates(context, offset);
    // The protocol lets a suggestion replace text on one line only.
    suggestions.retain(|suggestion| !context.file.text()[suggestion.range].contains(LINE_ENDS));
    suggestions
}

fn candidates(context: FileContext, offset: usize) -> Vec<Suggestion> {
    let text = context.file.text();
    let start = text[..offset].trim_end_matches(unicode_ident::is_xid_continue).len();
    let word = name_from(text, start);
    if context.file.is_in_comment(offset) {
        return Vec::new();
    }
    if context.file.fields().is_none() {
        let skeleton = "Graph(\n    size: (1024, 1024),\n    nodes: {\n        $0\n    },\n)";
        let graph = Suggestion::new(SuggestionType::Kind, word, "Graph").snippet(Some(skeleton.into()));
        return vec![graph.described("Landloom", "")];
    }
    let Some(place) = context.place_at(offset) else { return Vec::new() };
    let key = place.item.and_then(|item| item.key);
    let value = place.item.and_then(|item| item.value.as_ref());
    let is_named =
        matches!(place.around, ValueRole::Graph | ValueRole::Section(_) | ValueRole::Entry(_) | ValueRole::With(_));
    let is_at_key = key.map_or(is_named, |key| !text[key.end.min(offset)..offset].contains(':'));
    if is_at_key {
        let quoted = key
            .filter(|key| text[..key.start].ends_with('"'))
            .or(value.and_then(|value| value.quoted()).filter(|_| key.is_none()));
        return match quoted {
            Some(content) if content.touches(offset) => part_params(context, &place, content, false),
            Some(_) => Vec::new(),
            None => [fields(context, &place, word), part_params(context, &place, word, true)]
                .into_iter()
                .flatten()
                .collect(),
        };
    }
    match value.filter(|value| value.range.start <= offset).map(|value| (&value.form, value.head())) {
        Some((SyntaxForm::Quoted(content), _)) if content.touches(offset) => {
            in_string(context, &place, *content, word, offset)
        }
        Some((_, head)) if head.is_none_or(|head| !head.touches(offset)) => Vec::new(),
        _ => bare_values(context, &place, word),
    }
}

/// Whether another item of the brackets has this key.
fn is_given(context: FileContext, place: &ItemPlace, name: &str) -> bool {
    let given = place.brackets.entry(context.file.text(), name);
    given.is_some_and(|given| place.item.is_none_or(|item| !std::ptr::eq(item, given)))
}

/// The start of a field's value, with a place to type.
fn empty_value(field: &FieldInfo, stop: usize) -> String {
    let is_name_or_path = |ty: &&Type| {
        matches!(ty, Type::Text | Type::InputPath | Type::OutputPath | Type::Lines | Type::Points | Type::Geometry)
    };
    // An input that has no default is all but always a node.
    let is_input = field.default.is_none() && matches!(field.ty, Type::Field | Type::Color | Type::Image);
    let is_quoted = is_input || alternatives(&field.ty).iter().all(is_name_or_path);
    match &field.ty {
        Type::Params => format!("{{${stop}}}"),
        Type::List(_) => format!("[${stop}]"),
        _ if is_quoted => format!("\"${stop}\""),
        _ => format!("${stop}"),
    }
}

/// The fields that are not given yet, the required ones first.
fn fields(context: FileContext, place: &ItemPlace, word: TextRange) -> Vec<Suggestion> {
    let has_colon = place.item.is_some_and(|item| item.key.is_some());
    let fields = place.around.fields(context.file, place.brackets).iter();
    let mut fields: Vec<_> = fields.filter(|field| !is_given(context, place, field.name)).collect();
    fields.sort_by_key(|field| field.default.is_some());
    let suggest = |field: &FieldInfo| {
        Suggestion::new(SuggestionType::Field, word, field.name)
            .snippet((!has_colon).then(|| format!("{}: {}", field.name, empty_value(field, 0))))
            .described(descriptions::field_summary(field), doc_text(field.doc))
    };
    fields.into_iter().map(suggest).collect()
}

/// The params that a `with` does not give yet.
fn part_params(context: FileContext, place: &ItemPlace, range: TextRange, needs_quotes: bool) -> Vec<Suggestion> {
    let ValueRole::With(Some(part)) = &place.around else { return Vec::new() };
    let params = part
        .named(GraphSection::Params)
        .filter(|(_, name)| crate::graph::is_identifier(name) && !is_given(context, place, name));
    let has_colon = place.item.is_some_and(|item| item.key.is_some());
    let suggest = |(index, name): (usize, &str)| {
        let item = &part.items(GraphSection::Params)[index];
        Suggestion::new(SuggestionType::Param, range, name)
            .snippet(needs_quotes.then(|| format!("\"{name}\"{}", if has_colon { "" } else { ": " })))
            .described(format!("default {}", part.written(item)), plain(&part.comment_on(item)))
    };
    params.map(suggest).collect()
}

fn kinds(context: FileContext, word: TextRange) -> Vec<Suggestion> {
    static DOCS: LazyLock<Vec<String>> =
        LazyLock::new(|| glossary::KINDS.iter().map(|(_, kind)| descriptions::kind(kind)).collect());
    let has_fields = context.file.text()[word.end..].starts_with('(');
    let suggestions = glossary::KINDS.iter().zip(&*DOCS).map(|((family, kind), doc)| {
        let required = (kind.fields)().iter().filter(|field| field.default.is_none()).zip(1..=9);
        let required: Vec<_> =
            required.map(|(field, stop)| format!("{}: {}", field.name, empty_value(field, stop))).collect();
        let fields = if required.is_empty() { "$0".into() } else { required.join(", ") };
        Suggestion::new(SuggestionType::Kind, word, kind.name)
            .snippet((!has_fields).then(|| format!("{}({fields})", kind.name)))
            .described(*family, doc)
    });
    suggestions.collect()
}

fn choices(role: &ValueRole, range: TextRange, is_quoted: bool) -> Vec<Suggestion> {
    let ValueRole::Typed(field, ty) = role else { return Vec::new() };
    let names = alternatives(ty).into_iter().flat_map(|ty| match ty {
        Type::Choice(names) => *names,
        Type::Switch if !is_quoted => &["true", "false"],
        _ => &[],
    });
    let suggest = |name: &&str| {
        let is_default = field.default.as_deref() == Some(name);
        Suggestion::new(SuggestionType::Choice, range, *name)
            .described(if is_default { "default" } else { "" }, doc_text(field.doc))
    };
    names.map(suggest).collect()
}

/// What could stand where a value has no quotes, or is still missing.
fn bare_values(context: FileContext, place: &ItemPlace, word: TextRange) -> Vec<Suggestion> {
    if let ValueRole::Entry(GraphSection::Nodes) = place.role {
        return kinds(context, word);
    }
    let mut suggestions = choices(&place.role, word, false);
    // A list that opened while a number is typed would take the Enter key.
    let written = place.item.and_then(|item| item.value.as_ref()?.head()).map_or("", |head| &context.file.text()[head]);
    if !suggestions.is_empty() || written.contains(['.', '-', '+']) || written.starts_with(|c: char| c.is_ascii_digit())
    {
        return suggestions;
    }
    if let Some((field, default)) =
        place.field.and_then(|field| Some((field, field.default.as_ref()?))).filter(|(_, default)| *default != "None")
    {
        let default = Suggestion::new(SuggestionType::Value, word, default);
        suggestions.push(default.described(descriptions::field_summary(field), doc_text(field.doc)));
    }
    let names = match place.role {
        ValueRole::PartPath => path_completion::built_in_parts(context, word),
        _ => formula_completion::declared_names(context, place, place.role.string_meaning(), word),
    };
    let in_quotes = |name: Suggestion| Suggestion { snippet: Some(format!("\"{}\"", name.label)), ..name };
    suggestions.extend(names.into_iter().map(in_quotes));
    suggestions
}

fn in_string(
    context: FileContext,
    place: &ItemPlace,
    content: TextRange,
    word: TextRange,
    offset: usize,
) -> Vec<Suggestion> {
    let text = context.file.text();
    let word = TextRange::new(word.start.max(content.start), word.end.min(content.end));
    let before = &text[content.start..word.start];
    let meaning = place.role.string_meaning();
    if meaning != StringMeaning::Template {
        return formula_completion::in_formula(context, place, content, word);
    }
    if (before.len() - before.trim_end_matches('{').len()) % 2 == 1 {
        return path_completion::placeholders(context, word);
    }
    let mut suggestions = choices(&place.role, content, true);
    suggestions.extend(path_completion::files(context, &place.role, content, offset));
    if before.is_empty() {
        suggestions.extend(formula_completion::declared_names(context, place, meaning, content));
    }
    suggestions
}
