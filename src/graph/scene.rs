//! One frame of a checked graph: what the evaluator runs.

use super::diagnostic::Diagnostic;
use super::document::{Document, Node, suggest};
use super::files::Files;
use super::key::Key;
use super::map::Map;
use landloom_core::declare::Span;
use landloom_core::kernel::{Instance, Settings};
use landloom_core::{Error, Grid, Kind, PortType};
use std::sync::Arc;

/// One use of one file: the graph itself, or a part.
#[derive(Clone)]
pub struct Inclusion {
    pub document: Arc<Document>,
    /// Its nodes have consecutive labels from here.
    pub first_label: usize,
    /// The label of the Subgraph that it is.
    pub within: Option<usize>,
    pub seed: u64,
}

/// A node that has a name, and so a line in the report.
pub struct Label {
    pub inclusion: usize,
    pub kind: &'static str,
    /// Its outputs by name, the default first.
    pub ports: Vec<(String, Link)>,
}

/// The names of a graph's nodes and where they are written. The graph's own come first, in file order.
#[derive(Default)]
pub struct Outline {
    pub inclusions: Vec<Inclusion>,
    pub labels: Vec<Label>,
}

impl Outline {
    /// The node as it is written.
    pub fn written(&self, label: usize) -> &Node {
        let inclusion = &self.inclusions[self.labels[label].inclusion];
        &inclusion.document.nodes[label - inclusion.first_label]
    }

    /// The Subgraph that a node is inside.
    pub fn parent(&self, label: usize) -> Option<usize> {
        self.inclusions[self.labels[label].inclusion].within
    }

    /// A node and each Subgraph around it, from the inside out.
    pub fn lineage(&self, label: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(label), |&label| self.parent(label))
    }

    /// An inclusion and each one around it, from the inside out.
    pub fn enclosing(&self, inclusion: usize) -> impl Iterator<Item = &Inclusion> {
        std::iter::successors(Some(&self.inclusions[inclusion]), |inner| {
            Some(&self.inclusions[self.labels[inner.within?].inclusion])
        })
    }

    /// `peak/noise` for the node `noise` inside the Subgraph `peak`.
    pub fn name(&self, label: usize) -> String {
        let mut names: Vec<_> = self.lineage(label).map(|label| self.written(label).name.as_str()).collect();
        names.reverse();
        names.join("/")
    }

    /// One of a node's outputs. No name means the first.
    pub fn output(&self, label: usize, port: Option<&str>) -> Result<Link, Error> {
        let (node, ports) = (&self.written(label).name, &self.labels[label].ports);
        let found = ports.iter().find(|(name, _)| port.is_none_or(|port| port == name));
        found.map(|(_, link)| *link).ok_or_else(|| match port.filter(|_| !ports.is_empty()) {
            Some(port) => Error::new(format!("`{node}` has no output `{port}`"))
                .hint(suggest(port, ports.iter().map(|(name, _)| name))),
            None => Error::new(format!("`{node}` writes a file and has no output")).hint("name its input instead"),
        })
    }

    /// Places an error that is within an inclusion.
    pub fn locate(&self, files: &Files, inclusion: usize, error: Error) -> Diagnostic {
        files.locate(
            error,
            self.enclosing(inclusion).filter_map(|inclusion| Some(self.written(inclusion.within?).kind_span)),
        )
    }

    /// Points an error at a node's field, if it names one that is written, or else at the node.
    pub fn point(&self, label: usize, error: Error) -> Error {
        let node = self.written(label);
        let field = error.field.as_deref().and_then(|field| node.entry(field));
        let span = field.map_or(node.kind_span, |entry| entry.value.span);
        error.at(span)
    }
}

/// One output of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub step: usize,
    pub port: usize,
}

/// The first stage of a staged node.
#[derive(Clone, Copy)]
pub struct Solve {
    pub key: Key,
    /// The first step that solves the same.
    pub twin: usize,
    pub grid: Grid,
    /// Whether `grid` is the node's own grid over the map, and not the single cell of a generator.
    pub gridded: bool,
}

/// A node or an inline formula, ready to run.
pub struct Step {
    pub label: usize,
    pub kind: Kind,
    pub node: Box<dyn Instance>,
    pub links: Vec<Link>,
    /// One for each output.
    pub shapes: Vec<PortType>,
    pub world: Settings,
    pub key: Key,
    /// The first step with the same key, which is computed for both.
    pub twin: usize,
    pub solve: Option<Solve>,
    /// The size of the picture that it is or draws on, if that is not the map.
    pub canvas: Option<[usize; 2]>,
    /// Whether it or anything upstream depends on where the map ends.
    pub bounded: bool,
    /// Where it is, if it is a formula written in a slot.
    pub inline: Option<Span>,
}

/// A step that writes files.
pub struct Output {
    pub step: usize,
    /// Relative to the output folder and within it, unless it is `--to`.
    pub path: String,
}

pub struct Scene {
    pub files: Arc<Files>,
    pub map: Map,
    pub outline: Outline,
    /// Each comes after its inputs.
    pub steps: Vec<Step>,
    pub outputs: Vec<Output>,
}

impl Scene {
    pub fn shape(&self, link: Link) -> PortType {
        self.steps[link.step].shapes[link.port]
    }

    /// The whole grid on which a step's result is seen: the map, or a picture's canvas.
    pub fn grid(&self, step: usize) -> Grid {
        self.map.grid_of(self.steps[step].canvas.unwrap_or(self.map.pixels))
    }

    /// Places an error that a step raised.
    pub fn blame(&self, step: usize, error: Error) -> Diagnostic {
        let Step { label, inline, .. } = self.steps[step];
        let error = self.outline.point(label, inline.into_iter().fold(error, Error::at));
        self.outline.locate(&self.files, self.outline.labels[label].inclusion, error)
    }

    /// The output that `node`, `node.port` or `part/node` names.
    pub fn find(&self, name: &str) -> Result<Link, Error> {
        let (node, port) = name.split_once('.').map_or((name, None), |(node, port)| (node, Some(port)));
        let inclusions = &self.outline.inclusions;
        let mut label = None;
        for name in node.split('/') {
            let within = inclusions.iter().find(|inclusion| inclusion.within == label);
            let within = within.ok_or_else(|| {
                Error::new(format!("unknown node `{node}`")).hint("only a Subgraph has nodes inside it")
            })?;
            label = Some(within.first_label + within.document.find(name)?);
        }
        self.outline.output(label.unwrap_or(0), port)
    }

    /// The edges between the graph's own nodes: from a label, by an output's name unless it is the first, to a label.
    pub fn edges(&self) -> std::collections::BTreeSet<(usize, Option<&str>, usize)> {
        let outermost = |step: usize| self.outline.lineage(self.steps[step].label).last().unwrap_or(0);
        let links =
            self.steps.iter().enumerate().flat_map(|(number, step)| step.links.iter().map(move |link| (link, number)));
        let edges = links.map(|(link, to)| {
            let ports = &self.outline.labels[outermost(link.step)].ports;
            let port = ports.iter().position(|(_, known)| known == link).filter(|&port| port > 0);
            (outermost(link.step), port.map(|port| ports[port].0.as_str()), outermost(to))
        });
        edges.filter(|(from, _, to)| from != to).collect()
    }

    /// Every key that running it could compute.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.steps.iter().flat_map(|step| std::iter::once(step.key).chain(step.solve.map(|solve| solve.key)))
    }
}
