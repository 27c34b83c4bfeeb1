//! One output's values, for the page to draw.
//!
//! An answer is the length of a JSON head as four bytes, the head padded to a multiple of four, and then `f32`s:
//! a plane for each channel, five numbers for each stroke of a line, or three for each point.

use super::edits::Edits;
use super::state::PreviewState;
use super::{marks, outline, update};
use crate::NodeReport;
use crate::eval::Control;
use crate::eval::inspect::{InspectRequest, Inspection, NodeOutput};
use crate::graph::Error;
use landloom_core::{Error as CoreError, PortType};
use serde::{Deserialize, Serialize};

/// Pixels on the longer side of the largest picture, and of the largest draft.
const LARGEST: usize = 2048;
const LARGEST_DRAFT: usize = 512;
/// Points or strokes in a picture, and in a draft.
const MOST_MARKS: usize = 2_000_000;
const MOST_DRAFT_MARKS: usize = 50_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PictureRequest {
    #[serde(default)]
    edits: Edits,
    #[serde(default)]
    frame: u32,
    node: String,
    /// The first if it is left out.
    port: Option<String>,
    /// Asks for the ground under the output's lines or points instead.
    #[serde(default)]
    under: bool,
    /// Asks for a quick approximation with up to this many pixels on a side.
    pub draft: Option<usize>,
}

#[derive(Serialize)]
struct PictureHeader {
    key: String,
    shape: &'static str,
    width: usize,
    height: usize,
    /// 0 for lines and points.
    channels: usize,
    /// How many lines or points there are, drawn or not.
    count: usize,
    origin: [f64; 2],
    cell: f64,
    /// The metres that a value of 1 stands for.
    relief: f64,
    exact: bool,
    nodes: Vec<NodeReport>,
}

pub fn answer(preview: &PreviewState, request: PictureRequest, control: &Control) -> Result<Vec<u8>, Error> {
    let version = preview.edited_frame(request.edits, request.frame)?;
    let (graph, scene) = version.edited.as_ref().map_err(Error::clone)?;
    let label = scene.outline.own_label(&request.node);
    let mut ports = label.into_iter().flat_map(|label| outline::ports(scene, label));
    let link = ports
        .find(|(name, _)| request.port.as_ref().is_none_or(|port| port == name))
        .and_then(|(_, link)| if request.under { outline::ground(scene, link) } else { Some(link) })
        .ok_or_else(|| CoreError::new(format!("`{}` has no such output to show", request.node)))?;

    let full = InspectRequest { graph, scene, control, link, side: LARGEST };
    let Inspection { output, grid, exact, nodes } = match request.draft {
        Some(side) => preview
            .inspector
            .draft(InspectRequest { side: side.clamp(1, LARGEST_DRAFT), ..full }, || version.copy(graph))
            // A smaller grid has no fewer points, so they may not fit the memory that drafts have.
            .or_else(|error| match scene.shape(link) {
                PortType::Points => preview.inspector.full(full),
                _ => Err(error),
            }),
        None => preview.inspector.full(full),
    }?;
    let head = PictureHeader {
        key: outline::key(scene, link),
        shape: outline::shape(scene, link),
        width: grid.rect.width,
        height: grid.rect.height,
        channels: scene.shape(link).channels(),
        count: match &output {
            NodeOutput::Pixels(_) => 0,
            NodeOutput::Lines(lines) => lines.len(),
            NodeOutput::Points(points) => points.len(),
        },
        origin: grid.origin,
        cell: grid.cell,
        relief: scene.map.height,
        exact,
        nodes: update::shown(&nodes),
    };
    let mut head = serde_json::to_vec(&head).unwrap_or_default();
    head.resize(head.len().next_multiple_of(4), b' ');
    let pack = |values: &[f32]| [&(head.len() as u32).to_le_bytes(), &head[..], bytemuck::cast_slice(values)].concat();
    let most = if request.draft.is_some() { MOST_DRAFT_MARKS } else { MOST_MARKS };
    Ok(match output {
        NodeOutput::Pixels(buffer) => pack(buffer.values()),
        NodeOutput::Lines(lines) => pack(marks::strokes(&lines, grid, most).as_flattened()),
        NodeOutput::Points(points) => pack(marks::dots(&points, grid, most).as_flattened()),
    })
}
