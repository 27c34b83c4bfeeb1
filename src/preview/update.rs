//! The state of the graph's file, as a page is told it.

use crate::{Diagnostic, NodeReport, Report};
use serde::Serialize;

/// Nodes after this many are rendered but not drawn.
pub const MOST_NODES: usize = 1000;

#[derive(Clone, Serialize)]
pub struct Problem {
    warning: bool,
    /// As the terminal shows it, with the source line.
    text: String,
}

impl Problem {
    pub fn list(diagnostics: &[Diagnostic]) -> Vec<Self> {
        diagnostics.iter().map(|found| Self { warning: found.warning, text: found.to_string() }).collect()
    }
}

/// The state of the file.
#[derive(Default, Serialize)]
pub struct Update {
    /// Counts the saves that loaded.
    pub revision: u64,
    pub problems: Vec<Problem>,
    /// What became of each node in the render of the last of them, once that has ended.
    pub nodes: Vec<NodeReport>,
}

impl Update {
    pub fn add(&mut self, report: &Report) {
        self.problems = [Problem::list(&report.errors), Problem::list(&report.warnings)].concat();
        if !report.nodes.is_empty() {
            self.nodes = shown(&report.nodes, "");
        }
    }
}

/// The nodes that the page has a place for: those in the same file as `sibling`, which may be `part/node`.
pub fn shown(nodes: &[NodeReport], sibling: &str) -> Vec<NodeReport> {
    fn part(name: &str) -> Option<&str> {
        name.rsplit_once('/').map(|(part, _)| part)
    }
    nodes.iter().filter(|node| part(&node.name) == part(sibling)).take(MOST_NODES).cloned().collect()
}
