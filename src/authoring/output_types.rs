//! The outputs of nodes and what they give, worked out without loading the graph.

use super::parsed_file::{GraphSection, ParsedFile};
use super::part_files::PartFiles;
use super::roles::FileContext;
use crate::graph::{is_identifier, split_port};
use landloom_core::PortType;
use landloom_core::declare::doc_text;
use std::collections::HashMap;
use std::sync::Arc;

pub struct TypedOutput {
    pub name: String,
    /// `AsInput` if it cannot be told.
    pub gives: PortType,
}

/// A file by its address, a node's place in it, and an output's place in that.
type OutputAddress = (*const ParsedFile, usize, usize);

/// Remembers what it has worked out, so that a long chain of nodes is followed once.
pub struct OutputTypes<'a> {
    parts: &'a PartFiles,
    known: HashMap<OutputAddress, PortType>,
}

/// What an output gives, or else the file and the text that name the output that it is the same as.
type OutputSource = Result<PortType, (Arc<ParsedFile>, String)>;

impl<'a> OutputTypes<'a> {
    pub fn new(parts: &'a PartFiles) -> Self {
        Self { parts, known: HashMap::new() }
    }

    /// The default comes first.
    pub fn of_node(&mut self, file: &Arc<ParsedFile>, node: usize) -> Vec<TypedOutput> {
        let names = self.names(file, node).into_iter().enumerate();
        names.map(|(port, name)| TypedOutput { name, gives: self.follow(self.source(file, node, port)) }).collect()
    }

    /// What the entry with this place in `outputs` gives.
    pub fn of_declared(&mut self, file: &Arc<ParsedFile>, index: usize) -> PortType {
        self.follow(declared_source(file, index))
    }

    /// What the declaration or the part's comment says of a node's output.
    pub fn doc(&self, file: &Arc<ParsedFile>, node: usize, output: &str) -> String {
        let doc = match self.parts.of_node(file, &file.items(GraphSection::Nodes)[node]) {
            Some(part) => (part.find(GraphSection::Outputs, output))
                .map(|index| part.comment_on(&part.items(GraphSection::Outputs)[index])),
            None => (FileContext { file, parts: self.parts }.ports(node).iter())
                .find(|port| port.name == output)
                .map(|port| doc_text(port.doc)),
        };
        doc.unwrap_or_default()
    }

    fn names(&self, file: &Arc<ParsedFile>, node: usize) -> Vec<String> {
        match self.parts.of_node(file, &file.items(GraphSection::Nodes)[node]) {
            Some(part) => part.named(GraphSection::Outputs).map(|(_, name)| name.into()).collect(),
            None => FileContext { file, parts: self.parts }.ports(node).iter().map(|port| port.name.into()).collect(),
        }
    }

    fn source(&self, file: &Arc<ParsedFile>, node: usize, port: usize) -> OutputSource {
        let item = &file.items(GraphSection::Nodes)[node];
        if let Some(part) = self.parts.of_node(file, item) {
            let index = part.named(GraphSection::Outputs).nth(port).map(|(index, _)| index);
            return index.map_or(Ok(PortType::AsInput), |index| declared_source(&part, index));
        }
        let shape = FileContext { file, parts: self.parts }.ports(node)[port].shape;
        let first_input = || item.brackets()?.entry(file.text(), (file.kind(item)?.fields)().first()?.name);
        match (shape == PortType::AsInput).then(first_input).flatten() {
            Some(input) if input.brackets().is_some() => Ok(PortType::Color),
            Some(input) => {
                input.quoted().map_or(Ok(PortType::Field), |name| Err((file.clone(), file.text()[name].into())))
            }
            None => Ok(shape),
        }
    }

    fn follow(&mut self, mut source: OutputSource) -> PortType {
        let mut chain = Vec::new();
        let gives = loop {
            let (file, text) = match source {
                Ok(gives) => break gives,
                Err(named) => named,
            };
            let text = file.text_param(&text).unwrap_or(&text).trim();
            let (name, port) = split_port(text);
            let Some(node) = file.find(GraphSection::Nodes, name).filter(|_| port.is_none_or(is_identifier)) else {
                break match text {
                    _ if text.starts_with('#') => PortType::Color,
                    // Whoever uses the part may give it a node of any type.
                    _ if file.find(GraphSection::Params, text).is_some()
                        && !file.items(GraphSection::Outputs).is_empty() =>
                    {
                        PortType::AsInput
                    }
                    _ => PortType::Field,
                };
            };
            let names = self.names(&file, node);
            let Some(port) = names.iter().position(|known| port.is_none_or(|port| port == known)) else {
                break PortType::AsInput;
            };
            let address = (Arc::as_ptr(&file), node, port);
            if let Some(&gives) = self.known.get(&address) {
                break gives;
            }
            // What a cycle finds when it comes round.
            self.known.insert(address, PortType::AsInput);
            chain.push(address);
            if chain.len() > crate::graph::limits::NODES {
                break PortType::AsInput;
            }
            source = self.source(&file, node, port);
        };
        self.known.extend(chain.into_iter().map(|address| (address, gives)));
        gives
    }
}

fn declared_source(file: &Arc<ParsedFile>, index: usize) -> OutputSource {
    let name = file.items(GraphSection::Outputs)[index].quoted();
    name.map_or(Ok(PortType::AsInput), |name| Err((file.clone(), file.text()[name].into())))
}
