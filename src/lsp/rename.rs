//! Renames a node, a param or an output everywhere, unless that would change what the graph means.

use super::navigation::{declared_at, uses};
use super::query::{EditorAnswer, FileQuery};
use crate::authoring::mentions::MentionForm;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::roles::FileContext;
use crate::authoring::targets::{DeclaredName, NameTarget};
use crate::authoring::tokens::TextRange;
use crate::graph::{is_identifier, limits};
use serde_json::{Map, json};

fn renamable(query: &FileQuery, offset: usize) -> Result<(TextRange, DeclaredName), String> {
    let (range, declared) = declared_at(query, offset).ok_or("only nodes, params and outputs can be renamed")?;
    if query.workspace.is_built_in(&declared.file) {
        return Err(format!("`{}` belongs to a built-in part; copy the part out to change it", declared.name()));
    }
    Ok((range, declared))
}

pub fn prepare(query: &FileQuery, offset: usize) -> EditorAnswer {
    renamable(query, offset).map(|(range, _)| json!(query.file.lines.range(range)))
}

pub fn answer(query: &FileQuery, offset: usize, new: &str) -> EditorAnswer {
    let (_, declared) = renamable(query, offset)?;
    let new = new.trim().trim_matches('"');
    if new != declared.name() {
        check_name(query, &declared, new)?;
    }
    let mut changes = Map::new();
    for (file, ranges) in uses(query, &declared) {
        let file = query.workspace.editor_file(&file)?;
        let replacements: Vec<_> = ranges.into_iter().map(|range| (range, new.to_string())).collect();
        changes.insert(file.uri.clone(), file.edits(&replacements));
    }
    Ok(json!({ "changes": changes }))
}

fn check_name(query: &FileQuery, declared: &DeclaredName, new: &str) -> Result<(), String> {
    use GraphSection::{Nodes, Outputs, Params};
    let DeclaredName { file, section, .. } = declared;
    if !is_identifier(new) || new.len() > limits::NAME_BYTES {
        return Err(format!(
            "`{new}` cannot be a name: a name is letters, digits and `_`, and does not start with a digit"
        ));
    }
    let namespace: &[_] = if *section == Outputs { &[Outputs] } else { &[Nodes, Params] };
    if let Some(taken) = namespace.iter().find(|&&section| file.find(section, new).is_some()) {
        return Err(format!("`{}` has a `{new}` already", taken.key()));
    }
    let is_text = *section == Params && declared.item().quoted().is_some();
    let context = FileContext { file, parts: &query.parts };
    let mut hides = false;
    context.walk(&mut |place| {
        context.targets(place, &mut |range, target| {
            let is_hidden = match target {
                NameTarget::BuiltIn(_, MentionForm::Placeholder) => *section == Params,
                NameTarget::BuiltIn(..) => *section != Outputs,
                NameTarget::PlainText => is_text,
                _ => false,
            };
            hides |= is_hidden && file.text()[range] == *new;
        });
    });
    if hides { Err(format!("the graph uses `{new}` in another meaning, which that name would hide")) } else { Ok(()) }
}
