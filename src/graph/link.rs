//! Joins decoded nodes into a graph: finds each named output, checks its type, and orders the nodes.

use super::expand::{Expansion, Meaning};
use super::limits;
use super::scene::Link;
use super::scope::{Reference, Target};
use landloom_core::declare::{Accepts, Data, Slot};
use landloom_core::{Error, PortType, Result};
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::{HashMap, HashSet, VecDeque};

/// The drafts' inputs and outputs. A link's `step` is a draft's number.
pub struct Wiring {
    /// Drafts, each after its inputs. Empty if there is a cycle.
    pub order: Vec<usize>,
    /// Absent where there was a mistake.
    pub links: Vec<Vec<Option<Link>>>,
    pub shapes: Vec<Vec<PortType>>,
}

impl Expansion {
    pub fn wire(&mut self) -> Wiring {
        let mut errors = Vec::new();
        self.name_ports(&mut errors);
        let mut resolve = |label: usize, reference: &Reference| {
            if errors.len() > limits::ERRORS {
                return None;
            }
            let inclusion = self.outline.labels[label].inclusion;
            self.resolve(&reference.target)
                .map_err(|error| errors.push((inclusion, error.at(reference.span))))
                .ok()
                .flatten()
        };
        for (label, reference) in &self.arguments {
            resolve(*label, reference);
        }
        let links: Vec<Vec<_>> = self
            .drafts
            .iter()
            .map(|draft| draft.references.iter().map(|reference| resolve(draft.label, reference)).collect())
            .collect();

        let mut graph = DiGraph::<(), ()>::with_capacity(links.len(), links.len());
        links.iter().for_each(|_| _ = graph.add_node(()));
        for (draft, inputs) in links.iter().enumerate() {
            graph.extend_with_edges(inputs.iter().flatten().map(|link| (link.step as u32, draft as u32)));
        }
        let order = toposort(&graph, None).unwrap_or_else(|_| {
            errors.extend(cycles(&graph).iter().map(|cycle| self.cycle_error(cycle)));
            Vec::new()
        });
        let shapes = self.drafts.iter().map(|draft| draft.kind.ports.iter().map(|port| port.shape).collect()).collect();
        let mut wiring = Wiring { order: order.into_iter().map(NodeIndex::index).collect(), links, shapes };
        self.check_types(&mut wiring, &mut errors);
        self.errors.append(&mut errors);
        wiring
    }

    /// Gives every label its outputs. A part's come from labels later than its own, so those go first.
    fn name_ports(&mut self, errors: &mut Vec<(usize, Error)>) {
        for label in (0..self.meanings.len()).rev() {
            self.outline.labels[label].ports = match self.meanings[label] {
                Meaning::Broken => Vec::new(),
                Meaning::Draft(step) => self.drafts[step]
                    .kind
                    .ports
                    .iter()
                    .enumerate()
                    .map(|(port, info)| (info.name.into(), Link { step, port }))
                    .collect(),
                Meaning::Part(inclusion) => self.declared_outputs(inclusion, errors).unwrap_or_else(|| {
                    self.meanings[label] = Meaning::Broken;
                    Vec::new()
                }),
            };
        }
    }

    /// A file's `outputs`, unless one of them is wrong.
    pub fn declared_outputs(&self, inclusion: usize, errors: &mut Vec<(usize, Error)>) -> Option<Vec<(String, Link)>> {
        let (document, first_label) =
            (&self.outline.inclusions[inclusion].document, self.outline.inclusions[inclusion].first_label);
        let find = |value: &landloom_core::declare::Value| {
            let Data::Text(name) = &value.data else { return Err(value.mismatch("a node's name in quotes")) };
            let (node, port) =
                name.split_once('.').map_or((name.as_str(), None), |(node, port)| (node, Some(port.into())));
            self.resolve(&Target::Node(first_label + document.find(node)?, port))
        };
        if errors.len() > limits::ERRORS {
            return None;
        }
        let outputs = document.outputs.iter().map(|entry| {
            let link = find(&entry.value).map_err(|error| errors.push((inclusion, error.at(entry.value.span))));
            Some((entry.name.clone(), link.ok()??))
        });
        outputs.collect::<Vec<_>>().into_iter().collect()
    }

    /// The output that a target means, or nothing if that node has been reported as wrong.
    fn resolve(&self, target: &Target) -> Result<Option<Link>> {
        match *target {
            Target::Formula(step) => Ok(Some(Link { step, port: 0 })),
            Target::Node(label, _) if matches!(self.meanings[label], Meaning::Broken) => Ok(None),
            Target::Node(label, ref port) => self.outline.output(label, port.as_deref()).map(Some),
        }
    }

    fn cycle_error(&self, cycle: &[usize]) -> (usize, Error) {
        let mut labels: Vec<_> = cycle.iter().map(|&draft| self.drafts[draft].label).collect();
        labels.dedup();
        if labels.len() > 1 && labels.first() == labels.last() {
            labels.pop();
        }
        let first = (0..labels.len()).min_by_key(|&index| labels[index]).unwrap_or(0);
        labels.rotate_left(first);
        let names: Vec<_> = labels.iter().chain(&labels[..1]).map(|&label| self.outline.name(label)).collect();
        let error = Error::new(format!("these nodes form a cycle: {}", names.join(" -> ")))
            .hint("a node cannot depend on itself; each of these is an input of the next")
            .at(self.outline.written(labels[0]).name_span);
        (self.outline.labels[labels[0]].inclusion, error)
    }

    fn check_types(&self, wiring: &mut Wiring, errors: &mut Vec<(usize, Error)>) {
        for &number in wiring.order.iter() {
            if wiring.shapes[number].contains(&PortType::AsInput) {
                let first = self.drafts[number]
                    .node
                    .as_ref()
                    .map(|node| node.canonical_values().first().and_then(|value| value.slot));
                let shape = match first {
                    None => PortType::AsInput,
                    Some(Some(Slot::Link(link))) => {
                        wiring.links[number][link].map_or(PortType::AsInput, |link| wiring.shapes[link.step][link.port])
                    }
                    Some(Some(Slot::Rgb(_))) => PortType::Color,
                    Some(_) => PortType::Field,
                };
                wiring.shapes[number]
                    .iter_mut()
                    .filter(|known| **known == PortType::AsInput)
                    .for_each(|known| *known = shape);
            }
        }
        for (draft, links) in self.drafts.iter().zip(&wiring.links) {
            for (reference, link) in
                draft.references.iter().zip(links).filter_map(|(reference, link)| Some((reference, (*link)?)))
            {
                let shape = wiring.shapes[link.step][link.port];
                let (expected, hint) = match (reference.wants, shape) {
                    // Still `AsInput` only after another mistake.
                    (_, PortType::AsInput) | (Accepts::Anything, _) | (Accepts::Lines, PortType::Lines) => continue,
                    (Accepts::Lines, _) => ("lines", "name an output such as \"tree.branches\" or \"ridge.line\""),
                    (_, PortType::Lines) => ("pixels", "lines can only go to SvgOut; use the node's first output"),
                    (Accepts::Field, PortType::Color | PortType::Rgba) => {
                        ("a field", "name a node that gives one number for each pixel; Blend mixes colours")
                    }
                    _ => continue,
                };
                let name = self.outline.name(self.drafts[link.step].label);
                let error =
                    Error::new(format!("wrong buffer type: expected {expected}, but `{name}` gives {}", shape.noun()));
                errors.push((self.outline.labels[draft.label].inclusion, error.hint(hint).at(reference.span)));
            }
        }
    }
}

/// One shortest cycle through each knot of nodes. `kosaraju_scc` does not recurse, as `tarjan_scc` does.
fn cycles(graph: &DiGraph<(), ()>) -> Vec<Vec<usize>> {
    let shortest = |knot: Vec<NodeIndex>| {
        let start = *knot.iter().min()?;
        let knot: HashSet<_> = knot.into_iter().collect();
        let (mut came_from, mut queue) = (HashMap::new(), VecDeque::from([start]));
        while !came_from.contains_key(&start) {
            let node = queue.pop_front()?;
            for next in graph.neighbors(node).filter(|next| knot.contains(next)) {
                came_from.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    node
                });
            }
        }
        let backwards =
            std::iter::successors(Some(came_from[&start]), |node| (*node != start).then(|| came_from[node]));
        let mut cycle: Vec<_> = backwards.map(NodeIndex::index).collect();
        cycle.reverse();
        Some(cycle)
    };
    kosaraju_scc(graph).into_iter().filter_map(shortest).collect()
}
