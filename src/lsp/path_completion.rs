//! Completion within paths: files, folders, built-in parts and placeholders.

use super::descriptions::{self, plain};
use super::suggestion::{Suggestion, SuggestionType};
use crate::authoring::glossary;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::part_files::{BUILT_IN_PARTS, beside, filled_path};
use crate::authoring::part_reference::PartEntry;
use crate::authoring::roles::{FileContext, ValueRole, alternatives};
use crate::authoring::tokens::TextRange;
use crate::graph::builtin;
use landloom_core::declare::Type;

const MOST_FILES: usize = 2000;

pub fn placeholders(context: FileContext, word: TextRange) -> Vec<Suggestion> {
    let file = context.file;
    let built_in = glossary::PLACEHOLDERS.iter().filter(|known| file.find(GraphSection::Params, known.name).is_none());
    let built_in = built_in
        .map(|known| Suggestion::new(SuggestionType::BuiltIn, word, known.name).described("built in", known.doc));
    let params = file.named(GraphSection::Params).map(|(index, name)| {
        let item = &file.items(GraphSection::Params)[index];
        Suggestion::new(SuggestionType::Param, word, name)
            .described(format!("param = {}", file.written(item)), plain(&file.comment_on(item)))
    });
    built_in.chain(params).collect()
}

pub fn built_in_parts(context: FileContext, range: TextRange) -> Vec<Suggestion> {
    let parts = BUILT_IN_PARTS.iter().map(|part| PartEntry::new(part, context.parts));
    parts
        .map(|part| {
            Suggestion::new(SuggestionType::Part, range, &part.part).described("part", descriptions::part(&part))
        })
        .collect()
}

/// What could follow the last `/` before the cursor in the string `content`.
pub fn files(context: FileContext, role: &ValueRole, content: TextRange, offset: usize) -> Vec<Suggestion> {
    let wants_part = match role {
        ValueRole::PartPath => true,
        ValueRole::Typed(_, ty) if alternatives(ty).contains(&&Type::InputPath) => false,
        _ => return Vec::new(),
    };
    let text = context.file.text();
    let start = text[content.start..offset].rfind(['/', '\\']).map_or(content.start, |slash| content.start + slash + 1);
    let range =
        TextRange::new(start, text[offset..content.end].find(['/', '\\']).map_or(content.end, |slash| offset + slash));
    let folder = beside(context.file, &filled_path(context.file, &text[content.start..start])).join(".");
    let own_name = context.file.path.file_name().filter(|_| start == content.start);
    let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_FILES).filter_map(|entry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| !name.starts_with('.') && own_name != Some(name.as_ref()))?;
        let written = name.replace('\\', "\\\\").replace('"', "\\\"").replace('{', "{{").replace('}', "}}");
        if entry.path().is_dir() {
            let slash = if range.end == content.end { "/" } else { "" };
            return Some(Suggestion::new(SuggestionType::Folder, range, written + slash));
        }
        (name.to_lowercase().ends_with(".ron") == wants_part)
            .then(|| Suggestion::new(SuggestionType::File, range, written))
    });
    let mut suggestions: Vec<_> = entries.collect();
    suggestions.sort_by(|a, b| a.label.cmp(&b.label));
    if start == content.start && wants_part {
        suggestions.splice(0..0, built_in_parts(context, content));
    } else if start == content.start {
        let samples = builtin::PARTS.iter().filter(|(name, _)| name.contains('.'));
        suggestions.extend(
            samples
                .map(|(name, _)| Suggestion::new(SuggestionType::File, content, format!("{}{name}", builtin::PREFIX))),
        );
    }
    suggestions
}
