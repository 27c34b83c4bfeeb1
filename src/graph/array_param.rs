//! Gives a param an array. It becomes a node of the same name, which formulas, parts and errors treat like any other.

use super::array::FieldArray;
use super::document::{Document, suggest};
use super::files::SourceFiles;
use landloom_core::declare::{Data, Entry, Value};
use landloom_core::{Declared, Error as CoreError, Result};

/// A mistake joins the document's own.
pub fn apply(document: &mut Document, files: &SourceFiles, name: &str, array: &Result<FieldArray>) {
    if let Err(error) = replace_param(document, name, array) {
        document.errors.push(error.at(files.add_source("input", name).1));
    }
}

fn replace_param(document: &mut Document, name: &str, array: &Result<FieldArray>) -> Result {
    let Some(&index) = document.param_index.get(name) else {
        let hint = if document.index.contains_key(name) {
            "it is a node, and only a param takes an array".into()
        } else {
            suggest(name, document.params.iter().map(|param| &param.name))
        };
        return Err(CoreError::new(format!("unknown param `{name}`")).hint(hint));
    };
    if matches!(document.params[index].value.data, Data::Text(_)) {
        return Err(CoreError::new(format!("the param `{name}` is text, so it takes no array"))
            .hint("give it a number in `params`"));
    }
    let array = array.clone().map_err(|mut error| {
        error.message = format!("cannot use the array `{name}`: {}", error.message);
        error
    })?;
    let Entry { name, span, .. } = document.params.remove(index);
    document.param_index = document.params.iter().map(|param| param.name.clone()).zip(0..).collect();
    document.arrays.insert(name.clone(), array);
    document.add_node(Entry { name, span, value: Value { span, data: Data::Word(FieldArray::KIND.name.into()) } });
    // The node's kind is written nowhere, so its errors point at the param's name.
    document.nodes.last_mut().expect("a node was just added").kind_span = span;
    Ok(())
}
