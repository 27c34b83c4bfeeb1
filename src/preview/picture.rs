//! One output's values, for the page to draw.
//!
//! An answer is the length of a JSON head as four bytes, the head padded to a multiple of four, and then `f32`s:
//! a plane for each channel, or five numbers for each stroke.

use super::edits::Edits;
use super::state::PreviewState;
use super::{outline, update};
use crate::NodeReport;
use crate::eval::Control;
use crate::eval::inspect::{InspectRequest, Inspection, NodeOutput};
use crate::graph::Error;
use landloom_core::Error as CoreError;
use serde::{Deserialize, Serialize};

/// Pixels on the longer side of the largest picture, and of the largest draft.
const LARGEST: usize = 2048;
const LARGEST_DRAFT: usize = 512;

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
    /// Asks for a quick approximation with up to this many pixels on a side.
    pub draft: Option<usize>,
}

#[derive(Serialize)]
struct PictureHeader {
    key: String,
    shape: &'static str,
    width: usize,
    height: usize,
    /// 0 for lines.
    channels: usize,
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
    let (_, link) = ports
        .find(|(name, _)| request.port.as_ref().is_none_or(|port| port == name))
        .ok_or_else(|| CoreError::new(format!("`{}` has no such output to show", request.node)))?;

    let full = InspectRequest { graph, scene, control, link, side: LARGEST };
    let Inspection { output, grid, exact, nodes } = match request.draft {
        Some(side) => preview
            .inspector
            .draft(InspectRequest { side: side.clamp(1, LARGEST_DRAFT), ..full }, || version.copy(graph)),
        None => preview.inspector.full(full),
    }?;
    let head = PictureHeader {
        key: outline::key(scene, link),
        shape: outline::shape(scene, link),
        width: grid.rect.width,
        height: grid.rect.height,
        channels: scene.shape(link).channels(),
        origin: grid.origin,
        cell: grid.cell,
        relief: scene.map.height,
        exact,
        nodes: update::shown(&nodes),
    };
    let mut head = serde_json::to_vec(&head).unwrap_or_default();
    head.resize(head.len().next_multiple_of(4), b' ');
    let pack = |values: &[f32]| [&(head.len() as u32).to_le_bytes(), &head[..], bytemuck::cast_slice(values)].concat();
    // In pixels from the corner, which `f32` holds however far the map is from the world's origin.
    let stroke = |from: [f64; 2], to: [f64; 2], width: f32| {
        let [[x0, y0], [x1, y1]] = [from, to].map(|point| grid.locate(point).map(|pixels| pixels as f32 + 0.5));
        [x0, y0, x1, y1, width / grid.cell as f32]
    };
    Ok(match output {
        NodeOutput::Pixels(buffer) => pack(buffer.values()),
        NodeOutput::Lines(lines) => {
            let segments = lines.iter().flat_map(|line| line.segments());
            pack(
                &segments
                    .flat_map(|[from, to]| stroke(from.at, to.at, (from.width + to.width) / 2.0))
                    .collect::<Vec<_>>(),
            )
        }
        NodeOutput::Points(points) => {
            pack(&points.iter().flat_map(|point| stroke(point.at, point.at, point.scale)).collect::<Vec<_>>())
        }
    })
}
