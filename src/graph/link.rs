//! Joins decoded nodes into a graph: finds each named output, checks its type, and orders the nodes.

use super::expand::{Definition, Expansion};
use super::id::{DecodedId, InclusionId, LabelId, Link};
use super::limits;
use super::names::{LinkTarget, Reference};
use super::outline::split_port;
use index_vec::IndexVec;
use landloom_core::declare::{Accepts, Data, Slot};
use landloom_core::{Error as CoreError, PortType, Result};
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::{HashMap, HashSet, VecDeque};

/// The decoded nodes' inputs and outputs.
pub struct Wiring {
    /// Each after its inputs. Empty if there is a cycle.
    pub order: Vec<DecodedId>,
    /// Absent where there was a mistake.
    pub links: IndexVec<DecodedId, Vec<Option<Link<DecodedId>>>>,
    pub shapes: IndexVec<DecodedId, Vec<PortType>>,
}

impl Expansion {
    pub fn wire(&mut self) -> Wiring {
        let mut errors = Vec::new();
        self.name_ports(&mut errors);
        let mut resolve = |label: LabelId, reference: &Reference| {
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
        let links: IndexVec<DecodedId, Vec<_>> = self
            .decoded
            .iter()
            .map(|item| item.references.iter().map(|reference| resolve(item.label, reference)).collect())
            .collect();

        let mut graph = DiGraph::<(), ()>::with_capacity(links.len(), links.len());
        links.iter().for_each(|_| _ = graph.add_node(()));
        for (item, inputs) in links.iter_enumerated() {
            graph.extend_with_edges(inputs.iter().flatten().map(|link| (link.step.raw(), item.raw())));
        }
        let order = toposort(&graph, None).unwrap_or_else(|_| {
            errors.extend(cycles(&graph).iter().map(|cycle| self.cycle_error(cycle)));
            Vec::new()
        });
        let shapes = self.decoded.iter().map(|item| item.kind.ports.iter().map(|port| port.shape).collect()).collect();
        let mut wiring =
            Wiring { order: order.into_iter().map(|node| DecodedId::new(node.index())).collect(), links, shapes };
        self.check_types(&mut wiring, &mut errors);
        self.errors.append(&mut errors);
        wiring
    }

    /// Gives every label its outputs. A part's come from labels later than its own, so those go first.
    fn name_ports(&mut self, errors: &mut Vec<(InclusionId, CoreError)>) {
        for label in self.definitions.indices().rev() {
            self.outline.labels[label].ports = match self.definitions[label] {
                Definition::Broken => Vec::new(),
                Definition::Node(step) => self.decoded[step]
                    .kind
                    .ports
                    .iter()
                    .enumerate()
                    .map(|(port, info)| (info.name.into(), Link { step, port }))
                    .collect(),
                Definition::Part(inclusion) => self.declared_outputs(inclusion, errors).unwrap_or_else(|| {
                    self.definitions[label] = Definition::Broken;
                    Vec::new()
                }),
            };
        }
    }

    /// A file's `outputs`, unless one of them is wrong.
    pub fn declared_outputs(
        &self,
        inclusion: InclusionId,
        errors: &mut Vec<(InclusionId, CoreError)>,
    ) -> Option<Vec<(String, Link<DecodedId>)>> {
        let document = &self.outline.inclusions[inclusion].document;
        let first_label = self.outline.inclusions[inclusion].first_label;
        let find = |value: &landloom_core::declare::Value| {
            let Data::Text(name) = &value.data else { return Err(value.mismatch("a node's name in quotes")) };
            let (node, port) = split_port(name);
            self.resolve(&LinkTarget::Node(first_label + document.find(node)?, port.map(String::from)))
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
    fn resolve(&self, target: &LinkTarget) -> Result<Option<Link<DecodedId>>> {
        match *target {
            LinkTarget::Formula(step) => Ok(Some(Link { step, port: 0 })),
            LinkTarget::Inner(ref name) => {
                let (node, port) = split_port(name);
                let is_broken = |label| matches!(self.definitions[label], Definition::Broken);
                let mut parts = node.match_indices('/').map(|(slash, _)| self.outline.find(&node[..slash]));
                if parts.any(|part| part.is_ok_and(is_broken)) {
                    return Ok(None);
                }
                self.resolve(&LinkTarget::Node(self.outline.find(node)?, port.map(String::from)))
            }
            LinkTarget::Node(label, _) if matches!(self.definitions[label], Definition::Broken) => Ok(None),
            LinkTarget::Node(label, ref port) => self.outline.output(label, port.as_deref()).map(Some),
        }
    }

    fn cycle_error(&self, cycle: &[DecodedId]) -> (InclusionId, CoreError) {
        let mut labels: Vec<_> = cycle.iter().map(|&item| self.decoded[item].label).collect();
        labels.dedup();
        if labels.len() > 1 && labels.first() == labels.last() {
            labels.pop();
        }
        let first = (0..labels.len()).min_by_key(|&index| labels[index]).unwrap_or(0);
        labels.rotate_left(first);
        let names: Vec<_> = labels.iter().chain(&labels[..1]).map(|&label| self.outline.name(label)).collect();
        let error = CoreError::new(format!("these nodes form a cycle: {}", names.join(" -> ")))
            .hint("a node cannot depend on itself; each of these is an input of the next")
            .at(self.outline.written(labels[0]).name_span);
        (self.outline.labels[labels[0]].inclusion, error)
    }

    fn check_types(&self, wiring: &mut Wiring, errors: &mut Vec<(InclusionId, CoreError)>) {
        for &number in wiring.order.iter() {
            if wiring.shapes[number].contains(&PortType::AsInput) {
                let first = self.decoded[number]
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
        for (item, links) in self.decoded.iter().zip(&wiring.links) {
            for (reference, link) in
                item.references.iter().zip(links).filter_map(|(reference, link)| Some((reference, (*link)?)))
            {
                let shape = wiring.shapes[link.step][link.port];
                let (expected, hint) = match (reference.wants, shape) {
                    // Still `AsInput` only after another mistake.
                    (_, PortType::AsInput) | (Accepts::Anything, _) => continue,
                    (Accepts::Lines | Accepts::Geometry, PortType::Lines) => continue,
                    (Accepts::Points | Accepts::Geometry, PortType::Points) => continue,
                    (accepts @ (Accepts::Lines | Accepts::Points | Accepts::Geometry), _) => {
                        (accepts.noun(), accepts.advice())
                    }
                    (_, PortType::Lines) => ("pixels", "Draw makes a mask from lines; SvgOut and VectorOut write them"),
                    (_, PortType::Points) => ("pixels", "Draw makes a mask from points; VectorOut writes them"),
                    (Accepts::Field, PortType::Color | PortType::Rgba) => {
                        ("a field", "name a node that gives one number for each pixel; Blend mixes colours")
                    }
                    _ => continue,
                };
                let name = self.outline.name(self.decoded[link.step].label);
                let error = CoreError::new(format!(
                    "wrong buffer type: expected {expected}, but `{name}` gives {}",
                    shape.noun()
                ));
                errors.push((self.outline.labels[item.label].inclusion, error.hint(hint).at(reference.span)));
            }
        }
    }
}

/// One shortest cycle through each strongly connected component. `kosaraju_scc` does not recurse, as `tarjan_scc` does.
fn cycles(graph: &DiGraph<(), ()>) -> Vec<Vec<DecodedId>> {
    let shortest = |component: Vec<NodeIndex>| {
        let start = *component.iter().min()?;
        let component: HashSet<_> = component.into_iter().collect();
        let mut came_from = HashMap::new();
        let mut queue = VecDeque::from([start]);
        while !came_from.contains_key(&start) {
            let node = queue.pop_front()?;
            for next in graph.neighbors(node).filter(|next| component.contains(next)) {
                came_from.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    node
                });
            }
        }
        let backwards =
            std::iter::successors(Some(came_from[&start]), |node| (*node != start).then(|| came_from[node]));
        let mut cycle: Vec<_> = backwards.map(|node| DecodedId::new(node.index())).collect();
        cycle.reverse();
        Some(cycle)
    };
    kosaraju_scc(graph).into_iter().filter_map(shortest).collect()
}
