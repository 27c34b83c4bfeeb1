//! What is shown for the name under the pointer.

use super::descriptions::{self, code, paragraphs, plain};
use super::query::FileQuery;
use crate::authoring::output_types::OutputTypes;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::part_files::PartFiles;
use crate::authoring::part_reference::PartEntry;
use crate::authoring::targets::{DeclaredName, NameTarget};
use crate::graph::reference::port_type_name;
use landloom_core::declare::doc_text;
use serde_json::{Value, json};

pub fn answer(query: &FileQuery, offset: usize) -> Value {
    let context = query.context();
    let Some((range, target)) = context.target_at(offset) else { return Value::Null };
    let markdown = match target {
        NameTarget::Declared(declared) => describe(&declared, &query.parts),
        NameTarget::Port(node, port) => {
            let outputs = OutputTypes::new(&query.parts).of_node(context.file, node);
            let gives =
                outputs.iter().find(|output| output.name == port.name).map_or(port.shape, |output| output.gives);
            paragraphs(&[&format!("`{}`: {}", port.name, port_type_name(gives)), &doc_text(port.doc)])
        }
        NameTarget::Kind(kind) => descriptions::kind(kind),
        NameTarget::Field(field) => descriptions::field(field),
        NameTarget::Function(function) => descriptions::function(function),
        NameTarget::BuiltIn(built_in, _) => paragraphs(&[&format!("`{}`", built_in.name), built_in.doc]),
        NameTarget::Part(part) => descriptions::part(&PartEntry::new(&part, &query.parts)),
        NameTarget::DataFile(_) | NameTarget::PlainText => return Value::Null,
    };
    let mut contents = descriptions::markup(&markdown, query.client.markdown_hovers);
    if contents.is_string() {
        // In a hover, a bare string would be taken for Markdown.
        contents = json!({ "kind": "plaintext", "value": contents });
    }
    json!({ "contents": contents, "range": query.file.lines.range(range) })
}

fn describe(declared: &DeclaredName, parts: &PartFiles) -> String {
    let DeclaredName { file, section, index } = declared;
    let mut types = OutputTypes::new(parts);
    let gives = match section {
        GraphSection::Params => String::new(),
        GraphSection::Outputs => format!("Gives: {}", port_type_name(types.of_declared(file, *index))),
        GraphSection::Nodes => {
            let outputs = types.of_node(file, *index).into_iter().map(|output| {
                let doc = types.doc(file, *index, &output.name);
                format!(
                    "- {}\n",
                    plain(
                        format!("`{}` ({}): {doc}", output.name, port_type_name(output.gives)).trim_end_matches(": ")
                    )
                )
            });
            outputs.collect()
        }
    };
    let written = format!("\"{}\": {}", declared.name(), file.written(declared.item()));
    paragraphs(&[&code(&written), &plain(&file.comment_on(declared.item())), gives.trim_end()])
}
