//! A part's reference, as data. It comes from the comments in the part's file.

use super::output_types::OutputTypes;
use super::parsed_file::{GraphSection, ParsedFile};
use super::part_files::PartFiles;
use crate::graph::reference::port_type_name;
use landloom_core::declare::doc_text;
use serde::Serialize;
use std::sync::Arc;

#[derive(Serialize)]
pub struct PartEntry {
    /// As a Subgraph's `path` names it.
    pub part: String,
    pub doc: String,
    pub params: Vec<PartParamEntry>,
    pub outputs: Vec<PartOutputEntry>,
    /// The names for `--set` and `--node`.
    pub nodes: Vec<PartNodeEntry>,
    /// Entries for `nodes`: the indented lines of the opening comment.
    pub example: String,
}

#[derive(Serialize)]
pub struct PartParamEntry {
    pub name: String,
    /// In RON.
    pub default: String,
    pub doc: String,
}

#[derive(Serialize)]
pub struct PartOutputEntry {
    pub name: String,
    #[serde(rename = "type")]
    pub gives: &'static str,
    pub doc: String,
}

#[derive(Serialize)]
pub struct PartNodeEntry {
    pub name: String,
    pub kind: &'static str,
}

impl PartEntry {
    pub fn new(file: &Arc<ParsedFile>, parts: &PartFiles) -> Self {
        let mut prose = String::new();
        let mut example = String::new();
        for line in file.opening_comment() {
            match line.strip_prefix("    ") {
                Some(code) => example += &format!("{code}\n"),
                None => prose += &format!("{line}\n"),
            }
        }
        let entries =
            |section| file.named(section).map(move |(index, name)| (index, name.into(), &file.items(section)[index]));
        let mut types = OutputTypes::new(parts);
        Self {
            part: file.path.to_string_lossy().into(),
            doc: doc_text(&prose),
            params: entries(GraphSection::Params)
                .map(|(_, name, item)| PartParamEntry {
                    name,
                    default: file.written(item).into(),
                    doc: file.comment_on(item),
                })
                .collect(),
            outputs: entries(GraphSection::Outputs)
                .map(|(index, name, item)| {
                    let gives = port_type_name(types.of_declared(file, index));
                    PartOutputEntry { name, gives, doc: file.comment_on(item) }
                })
                .collect(),
            nodes: entries(GraphSection::Nodes)
                .map(|(_, name, item)| PartNodeEntry {
                    name,
                    kind: file.kind(item).map_or("Formula", |kind| kind.name),
                })
                .collect(),
            example,
        }
    }
}
