//! One output's values, for the page to draw.
//!
//! An answer is the length of a JSON head as four bytes, the head padded to a multiple of four, and then `f32`s:
//! a plane for each channel, or five numbers for each stroke.

use super::edits::Edits;
use super::studio::Studio;
use super::{events, outline};
use crate::NodeReport;
use crate::eval::Control;
use crate::eval::look::{Look, Seen, Sight};
use crate::graph::Error;
use serde::{Deserialize, Serialize};

/// Pixels on the longer side of the largest picture, and of the largest draft.
const LARGEST: usize = 2048;
const LARGEST_DRAFT: usize = 512;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[serde(default)]
    edits: Edits,
    #[serde(default)]
    frame: u32,
    node: String,
    /// The first if it is left out.
    port: Option<String>,
    /// Asks for a quick likeness with up to this many pixels on a side.
    pub draft: Option<usize>,
}

#[derive(Serialize)]
struct Head {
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

pub fn answer(studio: &Studio, request: Request, control: &Control) -> Result<Vec<u8>, Error> {
    let version = studio.version(request.edits, request.frame)?;
    let (graph, scene) = version.edited.as_ref().map_err(Error::clone)?;
    let label = scene.outline.inclusions[0].document.index.get(&request.node);
    let mut ports = label.into_iter().flat_map(|&label| outline::ports(scene, label));
    let (_, link) = ports
        .find(|(name, _)| request.port.as_ref().is_none_or(|port| port == name))
        .ok_or_else(|| landloom_core::Error::new(format!("`{}` has no such output to show", request.node)))?;

    let look = Look { graph, scene, control, link, side: LARGEST };
    let Seen { sight, grid, exact, nodes } = match request.draft {
        Some(side) => studio.looker.draft(Look { side: side.clamp(1, LARGEST_DRAFT), ..look }, || version.copy(graph)),
        None => studio.looker.full(look),
    }?;
    let head = Head {
        key: outline::key(scene, link),
        shape: outline::shape(scene, link),
        width: grid.rect.width,
        height: grid.rect.height,
        channels: scene.shape(link).channels(),
        origin: grid.origin,
        cell: grid.cell,
        relief: scene.map.height,
        exact,
        nodes: events::shown(&nodes),
    };
    let mut head = serde_json::to_vec(&head).unwrap_or_default();
    head.resize(head.len().next_multiple_of(4), b' ');
    let pack = |values: &[f32]| [&(head.len() as u32).to_le_bytes(), &head[..], bytemuck::cast_slice(values)].concat();
    Ok(match sight {
        Sight::Pixels(buffer) => pack(buffer.values()),
        Sight::Lines(lines) => {
            // In pixels from the corner, which `f32` holds however far the map is from the world's origin.
            let place = |point: [f64; 2]| grid.locate(point).map(|pixels| pixels as f32 + 0.5);
            let strokes = lines.iter().flat_map(|stroke| {
                let ([x0, y0], [x1, y1]) = (place(stroke.from), place(stroke.to));
                [x0, y0, x1, y1, stroke.width / grid.cell as f32]
            });
            pack(&strokes.collect::<Vec<_>>())
        }
    })
}
