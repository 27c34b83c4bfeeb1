//! The graph as the page draws it.

use super::controls::{self, ControlType, ValueControl};
use super::edits::Edits;
use super::state::PreviewState;
use super::update::{MOST_NODES, Problem};
use crate::graph::{Error, Key, LabelId, Link, Scene};
use landloom_core::PortType;
use landloom_core::declare::doc_text;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OutlineRequest {
    #[serde(default)]
    edits: Edits,
    #[serde(default)]
    frame: u32,
    /// The node whose controls are wanted.
    #[serde(default)]
    node: String,
    /// The Subgraph whose nodes are wanted in place of the graph's own.
    #[serde(default)]
    part: String,
}

#[derive(Serialize)]
pub struct OutlineResponse {
    revision: u64,
    name: String,
    size: [usize; 2],
    extent: f64,
    frames: u32,
    /// The Subgraph that the nodes are in, or nothing.
    part: String,
    nodes: Vec<OutlineNode>,
    /// How many nodes are left out.
    more: usize,
    /// From a node, by one of its ports, to a node.
    edges: Vec<[usize; 3]>,
    params: Vec<ValueControl>,
    fields: Vec<ValueControl>,
    /// The lists of places of all the nodes.
    points: Vec<ValueControl>,
    doc: String,
    /// The ids of the edits that still apply. Absent if the edits have problems.
    kept: Option<Vec<String>>,
    flags: String,
    ron: String,
    problems: Vec<Problem>,
}

#[derive(Serialize)]
struct OutlineNode {
    name: String,
    kind: &'static str,
    /// Whether edits make it differ from what the file's render computes.
    edited: bool,
    ports: Vec<OutlinePort>,
}

#[derive(Serialize)]
struct OutlinePort {
    /// Empty for what a node that writes a file is given.
    name: String,
    shape: &'static str,
    key: String,
    /// The key of the ground that its lines or points lie on.
    ground: Option<String>,
}

/// What can be seen of a node: its outputs, or the input that it writes to a file.
pub fn ports(scene: &Scene, label: LabelId) -> Vec<(String, Link)> {
    let writer = scene.outputs.iter().map(|output| &scene.steps[output.step]).find(|step| step.label == label);
    match writer {
        Some(step) => step.links.first().map(|&link| (String::new(), link)).into_iter().collect(),
        None => scene.outline.labels[label].ports.clone(),
    }
}

pub fn shape(scene: &Scene, link: Link) -> &'static str {
    match scene.shape(link) {
        PortType::Lines => "lines",
        PortType::Points => "points",
        _ if scene.steps[link.step].canvas.is_some() => "picture",
        PortType::Color | PortType::Rgba => "color",
        _ => "field",
    }
}

/// What an output of lines or points is drawn over.
pub fn ground(scene: &Scene, link: Link) -> Option<Link> {
    scene.shape(link).is_geometry().then(|| scene.ground_under(link))?
}

/// Changes whenever an output's picture may.
pub fn key(scene: &Scene, link: Link) -> String {
    format!("{:?}", Key::of(&(scene.steps[link.step].key, link.port, scene.grid(link.step), scene.map.height)))
}

fn node(scene: &Scene, saved: &Scene, label: LabelId) -> OutlineNode {
    let keys = |scene: &Scene| -> Vec<_> {
        ports(scene, label).into_iter().map(|(_, link)| (scene.steps[link.step].key, scene.grid(link.step))).collect()
    };
    let port = |(name, link)| OutlinePort {
        name,
        shape: shape(scene, link),
        key: key(scene, link),
        ground: ground(scene, link).map(|ground| key(scene, ground)),
    };
    OutlineNode {
        name: scene.outline.name(label),
        kind: scene.outline.labels[label].kind,
        edited: keys(scene) != keys(saved),
        ports: ports(scene, label).into_iter().map(port).collect(),
    }
}

/// The controls of the saved graph, with the values that they have in the edited one.
fn with_edited_values(mut controls: Vec<ValueControl>, edited: &[ValueControl]) -> Vec<ValueControl> {
    for control in &mut controls {
        if let Some(edited) = edited.iter().find(|edited| edited.id == control.id) {
            control.value.clone_from(&edited.value);
        }
    }
    controls
}

pub fn answer(preview: &PreviewState, request: OutlineRequest) -> Result<OutlineResponse, Error> {
    let version = preview.edited_frame(request.edits, request.frame)?;
    let saved = &*version.saved;
    let scene = version.edited.as_ref().map_or(saved, |(_, scene)| scene);
    // A part that the file no longer has gives way to the graph's own nodes.
    let part = saved.outline.find(&request.part).ok().filter(|&part| saved.outline.included_by(Some(part)).is_some());
    let inclusion = saved.outline.included_by(part).expect("the graph's own file is included");
    let (document, first) = (&inclusion.document, inclusion.first_label);
    let count = document.nodes.len().min(MOST_NODES);
    let labels = || (0..count).map(|index| first + index);
    let selected = saved.outline.find(&request.node).ok();

    let edges =
        scene.edges(part).into_iter().filter(|&(from, _, to)| from.max(to) < first + count).map(|(from, port, to)| {
            let ports = &scene.outline.labels[from].ports;
            let port = ports.iter().position(|(name, _)| Some(name.as_str()) == port).unwrap_or(0);
            [(from - first).index(), port, (to - first).index()]
        });
    let step = selected.and_then(|label| scene.steps.iter().find(|step| step.label == label && step.inline.is_none()));
    let fields = |scene| -> Vec<_> {
        let all = selected.into_iter().flat_map(|label| controls::of_node(scene, label));
        all.filter(|control| control.takes != ControlType::Points).collect()
    };
    let points = |scene| labels().flat_map(|label| controls::of_points(scene, label)).collect::<Vec<_>>();
    let params = |scene| controls::of_graph(scene).into_iter().take(MOST_NODES).collect::<Vec<_>>();
    Ok(OutlineResponse {
        revision: version.revision,
        name: version.name.clone(),
        size: scene.map.pixels,
        extent: scene.map.extent,
        frames: scene.map.frames,
        part: part.map_or(String::new(), |part| saved.outline.name(part)),
        nodes: labels().map(|label| node(scene, saved, label)).collect(),
        more: document.nodes.len() - count,
        edges: edges.collect(),
        params: with_edited_values(params(saved), &params(scene)),
        fields: with_edited_values(fields(saved), &fields(scene)),
        points: with_edited_values(points(saved), &points(scene)),
        doc: step.map_or(String::new(), |step| doc_text(step.kind.doc).lines().take(1).collect()),
        kept: version.edited.is_ok().then(|| version.overrides.kept.clone()),
        flags: version.overrides.flags(),
        ron: version.overrides.ron(saved),
        problems: version.edited.as_ref().err().map_or(Vec::new(), |error| Problem::list(error.diagnostics())),
    })
}
