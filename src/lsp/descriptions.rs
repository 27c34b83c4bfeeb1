//! The Markdown that describes each thing, for hovers and beside completions.

use crate::authoring::glossary;
use crate::authoring::part_reference::PartEntry;
use crate::graph::reference::{FieldEntry, port_type_name};
use landloom_core::Kind;
use landloom_core::declare::{FieldInfo, doc_text};
use landloom_core::formula::Function;
use serde_json::{Value, json};

/// What has a meaning in Markdown.
const MARKS: &str = "\\`*_[]<>#|~&";
/// The most of a graph's own text that is quoted.
const MOST_QUOTED: usize = 600;

/// Markdown as the protocol's `MarkupContent`, or else a string without fences and escapes, which any editor shows.
pub fn markup(markdown: &str, is_rendered: bool) -> Value {
    if is_rendered {
        return json!({ "kind": "markdown", "value": markdown });
    }
    let text = markdown.lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n");
    MARKS.chars().rev().fold(text, |text, mark| text.replace(&format!("\\{mark}"), &mark.to_string())).into()
}

/// A graph's own words, which must not become links, pictures or markup.
pub fn plain(text: &str) -> String {
    let mut escaped = String::new();
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        // Names in backticks stay code, as the built-in parts write them.
        let span = rest.strip_prefix('`').and_then(|after| after.split_once('`')).map(|(span, _)| span);
        let span = span.filter(|span| !span.is_empty() && !span.contains(['\n', '<', '[']));
        let taken = &rest[..span.map_or(next.len_utf8(), |span| span.len() + 2)];
        escaped.extend((span.is_none() && MARKS.contains(next)).then_some('\\'));
        escaped += taken;
        rest = &rest[taken.len()..];
    }
    escaped
}

/// A block of RON, with a fence that nothing in it can close.
pub fn code(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(MOST_QUOTED)];
    let longest = shown.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}ron\n{}{}\n{fence}", shown.trim_end(), if shown.len() < text.len() { " .." } else { "" })
}

pub fn paragraphs(texts: &[&str]) -> String {
    texts.iter().copied().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// What a field takes, with its range, its unit and its default.
pub fn field_summary(field: &FieldInfo) -> String {
    let entry = FieldEntry::from(field);
    let takes = if glossary::is_section(field) { "{ \"name\": value }".into() } else { entry.takes_within() };
    match entry.default {
        Some(default) => format!("{takes}; default {default}"),
        None => format!("{takes}; {}", if entry.required { "required" } else { "optional" }),
    }
}

pub fn field(field: &FieldInfo) -> String {
    paragraphs(&[&format!("`{}`: {}", field.name, plain(&field_summary(field))), &doc_text(field.doc)])
}

pub fn kind(kind: &Kind) -> String {
    let fields = (kind.fields)().iter().map(|field| format!("- `{}`: {}\n", field.name, plain(&field_summary(field))));
    let outputs: Vec<_> =
        kind.ports.iter().map(|port| format!("`{}` ({})", port.name, port_type_name(port.shape))).collect();
    let outputs = if outputs.is_empty() { String::new() } else { format!("Outputs: {}", outputs.join(", ")) };
    paragraphs(&[&format!("**{}**", kind.name), &doc_text(kind.doc), fields.collect::<String>().trim_end(), &outputs])
}

pub fn function(function: Function) -> String {
    paragraphs(&[&format!("`{}`", glossary::signature(function)), glossary::function_doc(function)])
}

pub fn part(part: &PartEntry) -> String {
    let list = |title: &str, lines: Vec<(String, &str)>| {
        let line = |(name, doc): &(String, &str)| {
            format!("\n- {}{}{}", plain(name), if doc.is_empty() { "" } else { ": " }, plain(doc))
        };
        if lines.is_empty() {
            String::new()
        } else {
            format!("{title}\n{}", lines.iter().map(line).collect::<String>())
        }
    };
    let params = part.params.iter().map(|param| (format!("`{}` = {}", param.name, param.default), &*param.doc));
    let outputs = part.outputs.iter().map(|output| (format!("`{}` ({})", output.name, output.gives), &*output.doc));
    paragraphs(&[&plain(&part.doc), &list("Params", params.collect()), &list("Outputs", outputs.collect())])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graphs_words_stay_text() {
        assert_eq!(plain("`a_b` ![x](y) <b>"), r"`a_b` !\[x\](y) \<b\>");
        assert_eq!(plain("``[a](b)` *"), r"\`\`\[a\](b)\` \*");
        assert_eq!(code("\"```\""), "````ron\n\"```\"\n````");
    }
}
