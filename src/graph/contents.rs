//! A graph's params and nodes as data, for a program that builds controls from them.

use super::checked::Graph;
use super::reference::port_type_name;
use landloom_core::declare::{Data, Entry};

/// What a param holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ParamValue {
    /// A number, whole or not.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// Text.
    Text(String),
    /// An array of this width and height, from [`Loader::input`](crate::Loader::input).
    Array([usize; 2]),
}

/// One of a graph's `params`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GraphParam {
    /// What [`Loader::set`](crate::Loader::set) knows it by.
    pub name: String,
    /// Its value, overridden or as written.
    pub value: ParamValue,
}

/// One of a graph's own nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphNode {
    /// What a request knows it by.
    pub name: String,
    /// The kind's name.
    pub kind: &'static str,
    /// Each output's name, and what it gives: `field`, `colour`, `lines` or `points`. The default comes first.
    pub outputs: Vec<(String, &'static str)>,
}

impl Graph {
    /// Its params, in the order of the file.
    pub fn params(&self) -> Vec<GraphParam> {
        let document = self.first().outline.document();
        let param = |Entry { name, .. }: &Entry| {
            let value = match document.param_index.get(name).map(|&index| &document.params[index].value.data) {
                Some(Data::Whole(whole)) => ParamValue::Number(*whole as f64),
                Some(Data::Number(number)) => ParamValue::Number(*number),
                Some(Data::Bool(on)) => ParamValue::Bool(*on),
                Some(Data::Text(text)) => ParamValue::Text(text.clone()),
                _ => ParamValue::Array(document.arrays.get(name)?.size()),
            };
            Some(GraphParam { name: name.clone(), value })
        };
        self.text().document.iter().flat_map(|written| &written.params).filter_map(param).collect()
    }

    /// Its own nodes, in the order of the file. Those inside parts are left out.
    pub fn nodes(&self) -> Vec<GraphNode> {
        let scene = self.first();
        let outline = &scene.outline;
        let written = outline.own_nodes().filter(|(_, node)| !outline.document().arrays.contains_key(&node.name));
        let nodes = written.map(|(label, node)| {
            let label = &outline.labels[label];
            let outputs = label.ports.iter().map(|(name, link)| (name.clone(), port_type_name(scene.shape(*link))));
            GraphNode { name: node.name.clone(), kind: label.kind, outputs: outputs.collect() }
        });
        nodes.collect()
    }
}
