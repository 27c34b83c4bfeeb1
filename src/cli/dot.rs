//! `dot`: a graph for Graphviz. Edges that carry lines are dashed, and those that carry points dotted.

use crate::graph::Scene;
use landloom_core::PortType;
use std::fmt::Write;

/// As a DOT string, in which nothing is markup.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}

pub fn text(scene: &Scene) -> String {
    let mut dot =
        String::from("digraph {\n    rankdir=LR;\n    node [shape=box, style=rounded, fontname=\"sans-serif\"];\n");
    dot += "    edge [fontname=\"sans-serif\", fontsize=10];\n";
    let outline = &scene.outline;
    for (label, node) in outline.own_nodes() {
        let name = &node.name;
        let kind = outline.labels[label].kind;
        let _ = match scene.outputs.iter().find(|output| scene.steps[output.step].label == label) {
            Some(output) => writeln!(
                dot,
                "    {} [label={}, shape=note, style=solid];",
                quoted(name),
                quoted(&format!("{name}\n{kind}\n{}", output.path))
            ),
            None => writeln!(dot, "    {} [label={}];", quoted(name), quoted(&format!("{name}\n{kind}"))),
        };
    }
    for (from, port, to) in scene.edges(None) {
        let ports = &outline.labels[from].ports;
        let output = ports.iter().find(|(name, _)| port.is_none_or(|port| port == name));
        let label = match output.map(|(name, link)| (quoted(name), scene.shape(*link))) {
            Some((name, PortType::Lines)) => format!(" [label={name}, style=dashed]"),
            Some((name, PortType::Points)) => format!(" [label={name}, style=dotted]"),
            _ => port.map_or(String::new(), |port| format!(" [label={}]", quoted(port))),
        };
        let _ = writeln!(dot, "    {} -> {}{label};", quoted(&outline.name(from)), quoted(&outline.name(to)));
    }
    dot + "}"
}
