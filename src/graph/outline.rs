//! The names of a graph's nodes, the parts that they are in, and where they are written.

use super::diagnostic::Diagnostic;
use super::document::{Document, WrittenNode, suggest};
use super::files::SourceFiles;
use super::id::{InclusionId, LabelId, Link, StepId};
use index_vec::IndexVec;
use landloom_core::Error as CoreError;
use std::sync::Arc;

/// The two halves of `node.output`.
pub fn split_port(name: &str) -> (&str, Option<&str>) {
    name.split_once('.').map_or((name, None), |(node, port)| (node, Some(port)))
}

/// One use of one file: the graph itself, or a part.
#[derive(Clone)]
pub struct Inclusion {
    pub document: Arc<Document>,
    /// Its nodes have consecutive labels from here.
    pub first_label: LabelId,
    /// The label of the Subgraph that it is.
    pub within: Option<LabelId>,
    pub seed: u64,
    /// The params that `with` gave a number, and those numbers.
    pub numbers: Vec<(String, f64)>,
}

/// A node that has a name, and so a line in the report.
pub struct Label<Id = StepId> {
    pub inclusion: InclusionId,
    pub kind: &'static str,
    /// Its outputs by name, the default first.
    pub ports: Vec<(String, Link<Id>)>,
}

/// The names of a graph's nodes and where they are written. The graph's own come first, in file order.
pub struct Outline<Id = StepId> {
    pub inclusions: IndexVec<InclusionId, Inclusion>,
    pub labels: IndexVec<LabelId, Label<Id>>,
}

impl<Id> Default for Outline<Id> {
    fn default() -> Self {
        Self { inclusions: IndexVec::new(), labels: IndexVec::new() }
    }
}

impl<Id: Copy> Outline<Id> {
    /// The graph's own file.
    pub fn document(&self) -> &Document {
        &self.inclusions[InclusionId::ROOT].document
    }

    /// The nodes of the graph's own file, as they are written.
    pub fn own_nodes(&self) -> impl Iterator<Item = (LabelId, &WrittenNode)> {
        (0..).map(LabelId::new).zip(&self.document().nodes)
    }

    /// What a Subgraph includes, or with none the graph's own file.
    #[cfg(feature = "cli")]
    pub fn included_by(&self, part: Option<LabelId>) -> Option<&Inclusion> {
        self.inclusions.iter().find(|inclusion| inclusion.within == part)
    }

    /// The same outline, with every link to an output changed.
    pub fn map_links(self, change: impl Fn(Link<Id>) -> Link) -> Outline {
        let label = |Label { inclusion, kind, ports }| Label {
            inclusion,
            kind,
            ports: ports.into_iter().map(|(name, link)| (name, change(link))).collect(),
        };
        Outline { inclusions: self.inclusions, labels: self.labels.into_iter().map(label).collect() }
    }

    /// The node as it is written.
    pub fn written(&self, label: LabelId) -> &WrittenNode {
        let inclusion = &self.inclusions[self.labels[label].inclusion];
        &inclusion.document.nodes[(label - inclusion.first_label).index()]
    }

    /// The Subgraph that a node is inside.
    pub fn parent(&self, label: LabelId) -> Option<LabelId> {
        self.inclusions[self.labels[label].inclusion].within
    }

    /// A node and each Subgraph around it, from the inside out.
    pub fn lineage(&self, label: LabelId) -> impl Iterator<Item = LabelId> {
        std::iter::successors(Some(label), |&label| self.parent(label))
    }

    /// An inclusion and each one around it, from the inside out.
    pub fn enclosing(&self, inclusion: InclusionId) -> impl Iterator<Item = &Inclusion> {
        std::iter::successors(Some(&self.inclusions[inclusion]), |inner| {
            Some(&self.inclusions[self.labels[inner.within?].inclusion])
        })
    }

    /// `peak/noise` for the node `noise` inside the Subgraph `peak`.
    pub fn name(&self, label: LabelId) -> String {
        let mut names: Vec<_> = self.lineage(label).map(|label| self.written(label).name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    /// The node that `node` or `part/node` names.
    pub fn find(&self, path: &str) -> Result<LabelId, CoreError> {
        let mut label = None;
        for name in path.split('/') {
            let within = self.inclusions.iter().find(|inclusion| inclusion.within == label);
            let within = within.ok_or_else(|| {
                CoreError::new(format!("unknown node `{path}`")).hint("only a Subgraph has nodes inside it")
            })?;
            label = Some(within.first_label + within.document.find(name)?);
        }
        Ok(label.expect("a split has a first item"))
    }

    /// One of a node's outputs. No name means the first.
    pub fn output(&self, label: LabelId, port: Option<&str>) -> Result<Link<Id>, CoreError> {
        let node = &self.written(label).name;
        let ports = &self.labels[label].ports;
        let found = ports.iter().find(|(name, _)| port.is_none_or(|port| port == name));
        found.map(|(_, link)| *link).ok_or_else(|| match port.filter(|_| !ports.is_empty()) {
            Some(port) => CoreError::new(format!("`{node}` has no output `{port}`"))
                .hint(suggest(port, ports.iter().map(|(name, _)| name))),
            None => CoreError::new(format!("`{node}` writes a file and has no output")).hint("name its input instead"),
        })
    }

    /// Gives an error its source location, followed by those of the Subgraphs around `inclusion`.
    pub fn locate(&self, files: &SourceFiles, inclusion: InclusionId, error: CoreError) -> Diagnostic {
        files.locate(
            error,
            self.enclosing(inclusion).filter_map(|inclusion| Some(self.written(inclusion.within?).kind_span)),
        )
    }

    /// Gives an error the span of the field that it names, if that is written, or else of the node.
    pub fn attach_span(&self, label: LabelId, error: CoreError) -> CoreError {
        let node = self.written(label);
        let field = error.field.as_deref().and_then(|field| node.entry(field));
        let span = field.map_or(node.kind_span, |entry| entry.value.span);
        error.at(span)
    }
}
