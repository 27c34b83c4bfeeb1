//! Going to where a name is declared, and finding where it is used.

use super::positions::EditorRange;
use super::query::{EditorAnswer, FileQuery};
use super::uri;
use crate::authoring::parsed_file::{GraphSection, ParsedFile};
use crate::authoring::roles::FileContext;
use crate::authoring::targets::{DeclaredName, NameTarget};
use crate::authoring::tokens::TextRange;
use serde_json::{Value, json};
use std::collections::HashSet;
use std::sync::Arc;

pub fn definition(query: &FileQuery, offset: usize) -> EditorAnswer {
    let file = &query.file.parsed;
    let (file, range) = match query.context().target_at(offset).map(|(_, target)| target) {
        Some(NameTarget::Declared(declared)) => (declared.file.clone(), declared.range()),
        Some(NameTarget::Port(node, _)) => {
            (file.clone(), file.items(GraphSection::Nodes)[node].key.unwrap_or_default())
        }
        Some(NameTarget::Part(part)) => (part, TextRange::default()),
        Some(NameTarget::DataFile(path)) if path.is_file() => {
            return Ok(json!({ "uri": uri::from_path(&path), "range": EditorRange::default() }));
        }
        _ => return Ok(Value::Null),
    };
    Ok(query.workspace.editor_file(&file)?.location(range))
}

/// The node, param or output under a cursor, and where its name is there.
pub fn declared_at(query: &FileQuery, offset: usize) -> Option<(TextRange, DeclaredName)> {
    match query.context().target_at(offset)? {
        (range, NameTarget::Declared(declared)) => Some((range, declared)),
        _ => None,
    }
}

fn uses_in(context: FileContext, declared: &DeclaredName) -> Vec<TextRange> {
    let mut uses = Vec::new();
    let name = declared.name();
    context.walk(&mut |place| {
        if place.item.is_some_and(|item| context.file.text()[item.range].contains(name)) {
            context.targets(place, &mut |range, target| {
                uses.extend(matches!(target, NameTarget::Declared(found) if found == *declared).then_some(range));
            });
        }
    });
    uses
}

/// Every place that has the name, its declaration included, by file. A part's params and outputs are in other files too.
pub fn uses(query: &FileQuery, declared: &DeclaredName) -> Vec<(Arc<ParsedFile>, Vec<TextRange>)> {
    let mut files = vec![query.file.parsed.clone(), declared.file.clone()];
    if declared.section != GraphSection::Nodes && !declared.file.items(GraphSection::Outputs).is_empty() {
        files.extend(query.workspace.graphs_around(&declared.file, &query.parts));
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.real_path.clone()));
    let found = files.iter().map(|file| (file.clone(), uses_in(FileContext { file, parts: &query.parts }, declared)));
    found.filter(|(_, ranges)| !ranges.is_empty()).collect()
}

pub fn references(query: &FileQuery, offset: usize, with_declaration: bool) -> EditorAnswer {
    let Some((_, declared)) = declared_at(query, offset) else { return Ok(Value::Null) };
    let mut locations = Vec::new();
    for (file, mut ranges) in uses(query, &declared) {
        ranges.retain(|range| {
            with_declaration || file.real_path != declared.file.real_path || *range != declared.range()
        });
        let file = query.workspace.editor_file(&file)?;
        locations.extend(ranges.into_iter().map(|range| file.location(range)));
    }
    Ok(locations.into())
}

pub fn highlights(query: &FileQuery, offset: usize) -> Value {
    let uses = declared_at(query, offset).map_or(Vec::new(), |(_, declared)| uses_in(query.context(), &declared));
    uses.into_iter().map(|range| json!({ "range": query.file.lines.range(range) })).collect()
}
