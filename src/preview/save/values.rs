//! Where in a graph's text each edit goes.

use super::patch::Patch;
use crate::graph::{Document, WrittenNode};
use crate::preview::edits::{AppliedEdits, FieldChange, FieldEdit};
use crate::preview::waypoints::{self, PointChange};
use landloom_core::declare::{Data, Entry, Value};

fn find<'a>(entries: &'a [Entry], name: &str) -> Option<&'a Value> {
    entries.iter().find(|entry| entry.name == name).map(|entry| &entry.value)
}

fn items(value: &Value) -> &[Value] {
    match &value.data {
        Data::Tuple(_, items) | Data::List(items) => items,
        _ => &[],
    }
}

/// `document` is what the patch's text says, with no override applied.
pub fn write(patch: &mut Patch, document: &Document, edits: &AppliedEdits) {
    if let Some(seed) = edits.seed {
        match find(&document.settings, "seed") {
            Some(old) => patch.replace(old, &seed.to_string()),
            None => {
                let brackets = patch.brackets(document.span.start);
                let index = document.settings.last().map_or(0, |setting| brackets.items_until(setting.span.start));
                patch.insert(&brackets, index, &[format!("seed: {seed}")]);
            }
        }
    }
    for param in &document.params {
        edits.params.get(&param.name).inspect(|value| patch.replace(&param.value, value));
    }
    for node in &document.nodes {
        edits.fields.get(&node.name).inspect(|fields| write_node(patch, node, fields.iter()));
    }
}

fn write_node<'a>(patch: &mut Patch, node: &WrittenNode, fields: impl Iterator<Item = (&'a String, &'a FieldEdit)>) {
    let mut added = Vec::new();
    for (field, FieldEdit { value, change }) in fields {
        let old = find(&node.entries, field);
        match (old, change) {
            (Some(old), FieldChange::Items(new)) if !items(old).is_empty() => {
                items(old).iter().zip(new).for_each(|(old, new)| new.iter().for_each(|new| patch.replace(old, new)));
            }
            (Some(old), FieldChange::Points { before, after })
                if items(old).len() == before.len() && !old.is_none() =>
            {
                write_points(patch, old, before, after);
            }
            (Some(Value { span, data: Data::Map(given) }), FieldChange::Arguments(new)) => {
                let mut added = Vec::new();
                for (name, value) in new {
                    match find(given, name) {
                        Some(old) => patch.replace(old, value),
                        None => added.push(argument(name, value)),
                    }
                }
                patch.insert(&patch.brackets(span.start), usize::MAX, &added);
            }
            _ => {
                let value = match change {
                    FieldChange::Arguments(new) => {
                        let new: Vec<_> = new.iter().map(|(name, value)| argument(name, value)).collect();
                        &format!("{{{}}}", new.join(", "))
                    }
                    _ => value,
                };
                match old {
                    Some(old) => patch.replace(old, value),
                    None => added.push(format!("{field}: {value}")),
                }
            }
        }
    }
    patch.add_fields(node.kind_span, &added);
}

fn argument(name: &str, value: &str) -> String {
    format!("\"{}\": {value}", name.escape_default())
}

/// A coordinate that has not moved keeps its spelling, which may be a formula.
fn write_points(patch: &mut Patch, list: &Value, before: &[Vec<f64>], after: &[Vec<f64>]) {
    let brackets = patch.brackets(list.span.start);
    for step in waypoints::align(before, after) {
        match step {
            PointChange::Moved(old, new) if before[old].len() == after[new].len() => {
                let coordinates = items(&items(list)[old]).iter().zip(before[old].iter().zip(&after[new]));
                for (written, (_, to)) in coordinates.filter(|(_, (from, to))| from != to) {
                    patch.replace(written, &to.to_string());
                }
            }
            PointChange::Moved(old, new) => patch.replace(&items(list)[old], &waypoints::spell_point(&after[new])),
            PointChange::Removed(old) => patch.remove(&brackets, old),
            PointChange::Added(old, new) => {
                let new: Vec<_> = after[new].iter().map(|point| waypoints::spell_point(point)).collect();
                patch.insert(&brackets, old, &new);
            }
        }
    }
}
