//! A save with no server and no file, for tests and fuzzing.

use super::bytes::edited_bytes;
use crate::graph::{Error, Graph, Loader};
use crate::preview::controls::{self, ValueControl};
use crate::preview::edits::{AppliedEdits, Edit};
use std::path::Path;

pub use controls::ControlType;

/// Those whose values can be saved.
pub fn controls(graph: &Graph) -> Vec<ValueControl> {
    let scene = graph.first();
    let nodes = scene.outline.own_nodes().flat_map(|(label, _)| controls::of_node(scene, label));
    controls::of_graph(scene).into_iter().chain(nodes).collect()
}

/// Values that a page has tried on a graph.
pub struct TriedValues {
    /// The graph with those values.
    pub graph: Graph,
    edits: AppliedEdits,
}

impl TriedValues {
    /// It fails where the page would show an error.
    pub fn new(graph: &Graph, values: &[(&ValueControl, String)]) -> Result<Self, Error> {
        let edits = values.iter().map(|(control, value)| {
            (control.id.clone(), Edit { value: value.clone(), written: control.written.clone() })
        });
        let edits = AppliedEdits::new(graph.first(), &edits.collect())?;
        Ok(Self { graph: edits.apply(&Loader::new()).bind(graph.text())?, edits })
    }

    /// What the graph's file holds after a save.
    pub fn saved(&self, bytes: &[u8]) -> Result<Vec<u8>, Error> {
        edited_bytes(Path::new("graph"), bytes, &self.graph, &Loader::new(), &self.edits)
    }
}
