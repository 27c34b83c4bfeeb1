//! What a graph's text says, found without the tolerant parser.

use landloom_core::declare::{Data, Value};
use std::collections::BTreeMap;
use std::ops::Range;

/// The comments and strings of valid RON.
fn comments_and_strings(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let find = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let mut found = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let start = at;
        match bytes[at..] {
            [b'/', b'/', ..] => at = text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length),
            [b'/', b'*', ..] => {
                let mut depth = 0;
                while at < bytes.len() && (depth > 0 || at == start) {
                    let change = i32::from(bytes[at..].starts_with(b"/*")) - i32::from(bytes[at..].starts_with(b"*/"));
                    depth += change;
                    at += if change == 0 { 1 } else { 2 };
                }
            }
            [b'r', b'"' | b'#', ..] if text[at + 1..].trim_start_matches('#').starts_with('"') => {
                let body = find(at, "\"");
                at = find(body, &format!("\"{}", &text[at + 1..body - 1]));
            }
            [b'"', ..] => {
                at += 1;
                while at < bytes.len() && bytes[at] != b'"' {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                at = text.len().min(at + 1);
            }
            _ => {
                at += 1;
                continue;
            }
        }
        found.push(start..at);
    }
    found
}

/// Where each comment starts, and its text without the space at its end.
pub fn comments(text: &str) -> Vec<(usize, &str)> {
    let pieces = comments_and_strings(text).into_iter().map(|range| (range.start, text[range].trim_end()));
    pieces.filter(|(_, piece)| piece.starts_with('/')).collect()
}

/// Whether it could name a file outside the current folder, which no target may read.
pub fn may_leave_folder(text: &str) -> bool {
    let pieces = comments_and_strings(text).into_iter().map(|range| &text[range]);
    let mut strings = pieces.filter(|piece| !piece.starts_with('/'));
    // A path that starts with `builtin:` or that is written out in a plain name stays here, whatever formulas divide.
    let is_at_hand = |after: &str| {
        let value = after.strip_prefix(": \"").and_then(|rest| rest.split_once('"')).map(|(value, _)| value);
        value.is_some_and(|value| {
            value.starts_with("builtin:") || (value.contains('.') && !value.contains(['/', '\\', '{']))
        })
    };
    let mut fields = ["path", "mesh"].into_iter().flat_map(|field| text.split(field).skip(1));
    !fields.all(is_at_hand) && strings.any(|string| string.contains(['/', '\\']))
}

/// What is at each dotted path within a value: a number, word or text, or the name before some brackets.
pub fn meaning(value: &Value) -> BTreeMap<String, String> {
    fn visit(path: String, value: &Value, found: &mut BTreeMap<String, String>) {
        let own = match &value.data {
            Data::List(items) | Data::Tuple(_, items) => {
                items.iter().zip(0..).for_each(|(item, index)| visit(format!("{path}.{index}"), item, found));
                if let Data::Tuple(name, _) = &value.data { name.clone().unwrap_or_default() } else { "[]".into() }
            }
            Data::Record(_, entries) | Data::Map(entries) => {
                entries.iter().for_each(|entry| visit(format!("{path}.{}", entry.name), &entry.value, found));
                if let Data::Record(name, _) = &value.data { name.clone().unwrap_or_default() } else { "{}".into() }
            }
            Data::Word(word) => word.clone(),
            other => format!("{other:?}"),
        };
        found.insert(path, own);
    }
    let mut found = BTreeMap::new();
    visit(String::new(), value, &mut found);
    found
}
