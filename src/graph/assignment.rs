//! Applies one `--set` to a document.

use super::document::{Assignment, Document, WrittenNode, suggest};
use super::part::SUBGRAPH;
use super::registry::Registry;
use super::settings::is_setting;
use landloom_core::declare::{Data, Entry, Value};
use landloom_core::{Error as CoreError, Result};

/// A mistake joins the document's own.
pub fn apply(document: &mut Document, assignment: &Assignment, registry: &Registry) {
    if let Err(error) = assign(document, assignment, registry) {
        document.errors.push(error.at(assignment.span));
    }
}

fn replace(entries: &mut Vec<Entry>, name: &str, value: Value) {
    match entries.iter_mut().find(|entry| entry.name == name) {
        Some(entry) => entry.value = value,
        None => entries.push(Entry { name: name.into(), span: value.span, value }),
    }
}

fn assign(document: &mut Document, assignment: &Assignment, registry: &Registry) -> Result {
    let Assignment { name, value, .. } = assignment;
    if let Some((part, inner)) = name.split_once('/') {
        let index = document.find(part)?;
        let node = &mut document.nodes[index];
        if !registry.is_subgraph(&node.kind) {
            return Err(CoreError::new(format!("`{part}` has no nodes inside it"))
                .hint(format!("only a Subgraph has; set a field with `{part}.field=VALUE`")));
        }
        if !inner.contains('.') {
            return Err(CoreError::new(format!("`{name}` names no field"))
                .hint(format!("set a param with `{part}.param=VALUE`, and a field with `{part}/node.field=VALUE`")));
        }
        node.inner.push(Assignment { name: inner.into(), ..assignment.clone() });
    } else if let Some((node, field)) = name.split_once('.') {
        let index = document.find(node)?;
        let node = &mut document.nodes[index];
        if registry.is_subgraph(&node.kind) && !(SUBGRAPH.fields)().iter().any(|known| known.name == field) {
            give(node, field.strip_prefix("with.").unwrap_or(field), value);
        } else {
            replace(&mut node.entries, field, value.clone());
        }
    } else if let Some(param) = document.params.iter_mut().find(|param| param.name == *name) {
        param.value = match (&param.value.data, &value.data) {
            (Data::Text(_), Data::Text(_)) => value.clone(),
            (Data::Text(_), _) => Value { span: value.span, data: Data::Text(assignment.text.clone()) },
            (_, Data::Whole(_) | Data::Number(_) | Data::Bool(_)) => value.clone(),
            _ => {
                let message = format!("the param `{name}` is a number, and `{}` is not", assignment.text);
                return Err(CoreError::new(message).hint("write a number such as 0.5"));
            }
        };
    } else if is_setting(name) {
        replace(&mut document.settings, name, value.clone());
    } else {
        let hint = if document.index.contains_key(name) {
            format!("it is a node: set one of its fields with `{name}.field=VALUE`")
        } else {
            suggest(name, document.params.iter().map(|param| &param.name))
        };
        return Err(CoreError::new(format!("unknown param `{name}`")).hint(hint));
    }
    Ok(())
}

/// Sets one entry of a Subgraph's `with`.
fn give(node: &mut WrittenNode, param: &str, value: &Value) {
    if node.entry("with").is_none_or(|with| with.value.is_none()) {
        replace(&mut node.entries, "with", Value { span: value.span, data: Data::Map(Vec::new()) });
    }
    // A `with` that is no map is reported when the node is decoded.
    let with = node.entries.iter_mut().find(|entry| entry.name == "with");
    if let Some(Data::Map(entries)) = with.map(|entry| &mut entry.value.data) {
        replace(entries, param, value.clone());
    }
}
