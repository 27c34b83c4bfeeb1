//! One output's values, for the page to draw.
//!
//! An answer is the length of a JSON head as four bytes, the head padded to a multiple of four, and then `f32`s:
//! a plane for each channel, five numbers for each stroke of a line, or three for each point.

use super::edits::Edits;
use super::state::PreviewState;
use super::{marks, outline, update};
use crate::NodeReport;
use crate::eval::Control;
use crate::eval::inspect::{InspectRequest, InspectedWindow, Inspection, NodeOutput};
use crate::graph::Error;
use landloom_core::{Error as CoreError, PortType, Rect};
use serde::{Deserialize, Serialize};

/// Pixels on the longer side of the largest picture, and of the largest draft.
const LARGEST: usize = 2048;
const LARGEST_DRAFT: usize = 512;
/// Pixels in the largest window, and columns in the finest map that one is cut from.
const LARGEST_WINDOW: u64 = 8 << 20;
const MOST_COLUMNS: u32 = 1 << 20;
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
    /// Asks for some of the pixels, at any size of the map.
    pub window: Option<PictureWindow>,
}

/// What `--size columns --window x,y,WIDTHxHEIGHT` would give.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PictureWindow {
    columns: u32,
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

impl PictureWindow {
    fn checked(self) -> Result<InspectedWindow, CoreError> {
        let rect = Rect::new(self.x.into(), self.y.into(), self.width as usize, self.height as usize);
        if !(1..=MOST_COLUMNS).contains(&self.columns) || !(1..=LARGEST_WINDOW).contains(&rect.area()) {
            let hint = format!("it holds 1 to {LARGEST_WINDOW} pixels, of a map 1 to {MOST_COLUMNS} wide");
            return Err(CoreError::new("the window is out of range").hint(hint));
        }
        Ok(InspectedWindow { columns: self.columns as usize, rect })
    }
}

#[derive(Serialize)]
struct PictureHeader {
    key: String,
    shape: &'static str,
    width: usize,
    height: usize,
    /// The width and height that a render would give the whole output.
    size: [usize; 2],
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
    let label = scene.outline.find(&request.node).ok();
    let mut ports = label.into_iter().flat_map(|label| outline::ports(scene, label));
    let link = ports
        .find(|(name, _)| request.port.as_ref().is_none_or(|port| port == name))
        .and_then(|(_, link)| if request.under { outline::ground(scene, link) } else { Some(link) })
        .ok_or_else(|| CoreError::new(format!("`{}` has no such output to show", request.node)))?;

    let window = request.window.map(PictureWindow::checked).transpose()?;
    let full = InspectRequest { graph, scene, control, link, side: LARGEST, window };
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
    let whole = scene.grid(link.step).rect;
    let head = PictureHeader {
        key: outline::key(scene, link),
        shape: outline::shape(scene, link),
        width: grid.rect.width,
        height: grid.rect.height,
        size: [whole.width, whole.height],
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
        nodes: update::shown(&nodes, &request.node),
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
