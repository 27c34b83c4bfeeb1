//! The outline: the graph's fields, with its params, outputs and nodes under them.

use super::query::FileQuery;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::tree::SyntaxItem;
use serde_json::{Value, json};

// The protocol's `SymbolKind`s.
const NAMESPACE: u8 = 3;
const PROPERTY: u8 = 7;
const FIELD: u8 = 8;
const FUNCTION: u8 = 12;
const CONSTANT: u8 = 14;

const MOST_DETAIL: usize = 60;

pub fn answer(query: &FileQuery) -> Value {
    let file = query.file;
    let text = file.text();
    let symbol = |item: &SyntaxItem, kind: u8| {
        let key = item.key.filter(|&key| !text[key].trim().is_empty())?;
        let written =
            item.value.as_ref().and_then(|value| value.head()).map_or(file.parsed.written(item), |head| &text[head]);
        let detail = if kind == NAMESPACE { "" } else { written.lines().next().unwrap_or_default() };
        Some(json!({
            "name": &text[key],
            "detail": &detail[..detail.floor_char_boundary(MOST_DETAIL)],
            "kind": kind,
            "range": file.lines.range(item.range),
            "selectionRange": file.lines.range(key),
        }))
    };
    let fields = file.parsed.fields().map_or(&[][..], |fields| &fields.items);
    let symbols = fields.iter().filter_map(|field| {
        let key = &text[field.key?];
        let kind = match GraphSection::ALL.into_iter().find(|section| section.key() == key) {
            Some(GraphSection::Params) => CONSTANT,
            Some(GraphSection::Outputs) => FIELD,
            Some(GraphSection::Nodes) => FUNCTION,
            None => return symbol(field, PROPERTY),
        };
        let mut section = symbol(field, NAMESPACE)?;
        section["children"] = field.brackets()?.items.iter().filter_map(|item| symbol(item, kind)).collect();
        Some(section)
    });
    symbols.collect()
}
