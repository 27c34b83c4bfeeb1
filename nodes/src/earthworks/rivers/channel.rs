//! How each pixel lies to the rivers.
//!
//! Pixels are measured in blocks fixed to the map, against only the segments that can be nearest in each block.

use super::cells::FittedCells;
use landloom_core::math::{lerp, max, min, saturate};
use landloom_core::segment_index::{SegmentIndex, WorldBox};
use landloom_core::{Context, Polyline, Rect};
use serde::{Deserialize, Serialize};
use std::borrow::Borrow;

/// Pixels on the side of a block.
pub(super) const BLOCK: usize = 8;
const PIXELS: usize = BLOCK * BLOCK;
/// No pixel of a block is farther from its middle.
pub(super) const RADIUS: f32 = 5.0;
/// The least half-width in pixels, at which a river's pixels share edges whichever way it runs.
const LEAST_HALF_WIDTH: f32 = 0.75;
/// The least reach of the banks in pixels, at which those beside the water are wholly shaped.
const LEAST_REACH: f32 = 3.0;

/// A river's cross-section at a vertex. Levels are in the input's units.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct RiverSection {
    pub surface: f32,
    pub depth: f32,
    /// How far from the water's edge the ground is shaped, in cells of the node's grid.
    pub reach: f32,
    /// 1 where low banks are built up, and 0 in a lake or the sea.
    pub levee: f32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct RiverChannels {
    pub lines: Vec<Polyline>,
    /// One for each vertex of each line.
    sections: Vec<Vec<RiverSection>>,
    index: SegmentIndex,
    /// The node's cells in metres.
    cell: f64,
    /// The farthest from its middle that any segment counts, in metres.
    farthest: f64,
}

/// A segment in pixels, with each of its properties at both ends.
#[derive(Clone, Copy)]
pub(super) struct ChannelSegment {
    pub ends: [[f64; 2]; 2],
    pub half_width: [f32; 2],
    pub reach: [f32; 2],
    sections: [RiverSection; 2],
}

/// For each pixel of a block, row by row.
pub(super) struct ChannelBlock {
    /// The distance from the water's edge as a share of `reach`: negative in the water, and 1 or more out of reach.
    pub offset: [f32; PIXELS],
    /// In pixels.
    pub reach: [f32; PIXELS],
    pub surface: [f32; PIXELS],
    /// The depth in the middle of the river, and at the pixel itself.
    pub full_depth: [f32; PIXELS],
    pub depth: [f32; PIXELS],
    pub levee: [f32; PIXELS],
}

/// How much farther than the nearest a segment may be and still count. Blending them keeps the inside of a bend,
/// and the ground between two rivers, free of steps.
#[inline(always)]
pub(super) fn blend_range(offset: f32) -> f32 {
    max(0.25 * offset + 0.03, 1e-4)
}

impl RiverChannels {
    pub fn new(mut lines: Vec<Polyline>, mut sections: Vec<Vec<RiverSection>>, cell: f64) -> Self {
        lines.shrink_to_fit();
        sections.shrink_to_fit();
        let all = lines.iter().flat_map(|line| &line.vertices).zip(sections.iter().flatten());
        let [width, reach] =
            all.fold([0.0_f32; 2], |[a, b], (vertex, section)| [a.max(vertex.width), b.max(section.reach)]);
        let farthest = 0.5 * f64::from(width) + 1.3 * f64::from(reach) * cell;
        Self { index: SegmentIndex::new(&lines), lines, sections, cell, farthest }
    }

    /// Every segment, or copy of one across a seam, that can count in a window of whole blocks.
    pub fn near(&self, cx: &Context, pixels: Rect) -> impl Iterator<Item = ChannelSegment> {
        let (window, fitted) = (cx.grid(), FittedCells::new(cx));
        let slack = f64::from(2.0 * RADIUS + LEAST_HALF_WIDTH + 1.3 * LEAST_REACH) * window.cell;
        let wrap = cx.settings.wrap;
        // Past a seam, a window has no pixels to fill.
        let [width, height] = [(pixels.width, cx.map.width, 0), (pixels.height, cx.map.height, 1)]
            .map(|(own, map, axis)| if wrap.axes()[axis] { own.min(map) } else { own } as i64);
        let corners = [[pixels.x, pixels.y], [pixels.x + width - 1, pixels.y + height - 1]];
        let [first, last] = corners.map(|corner| fitted.world(corner.map(|pixel| pixel as f64)));
        let area = WorldBox::spanning(first, last).grown_to_nearest(self.farthest + slack, wrap);
        let found = wrap
            .shifts(area.min, area.max)
            .flat_map(move |shift| self.index.near_compactly(area.moved(shift), 0.0).map(move |id| (id, shift)));
        found.map(move |(id, [east, south])| {
            let ends = id.ends(&self.lines);
            let sections = [0, 1].map(|end| self.sections[id.line as usize][id.vertex as usize + end]);
            ChannelSegment {
                ends: ends.map(|end| fitted.locate([end.at[0] - east, end.at[1] - south])),
                half_width: ends.map(|end| max((0.5 * f64::from(end.width) / window.cell) as f32, LEAST_HALF_WIDTH)),
                reach: sections.map(|end| max(end.reach * (self.cell / window.cell) as f32, LEAST_REACH)),
                sections,
            }
        })
    }
}

impl ChannelSegment {
    /// For each pixel: its share of the way along, its distance in half-widths, and its offset.
    #[inline(always)]
    fn measure(&self, block: Rect) -> [[f32; PIXELS]; 3] {
        let [from, to] = self.ends;
        let start = [(from[0] - block.x as f64) as f32, (from[1] - block.y as f64) as f32];
        let step = [(to[0] - from[0]) as f32, (to[1] - from[1]) as f32];
        let scale = 1.0 / max(step[0] * step[0] + step[1] * step[1], 1e-20);
        let mut measures = [[0.0; PIXELS]; 3];
        let [alongs, distances, offsets] = &mut measures;
        for pixel in 0..PIXELS {
            let x = (pixel % BLOCK) as i32 as f32 - start[0];
            let y = (pixel / BLOCK) as i32 as f32 - start[1];
            let along = saturate((x * step[0] + y * step[1]) * scale);
            let [x, y] = [x - along * step[0], y - along * step[1]];
            let distance = (x * x + y * y).sqrt();
            let half_width = lerp(self.half_width[0], self.half_width[1], along);
            alongs[pixel] = along;
            distances[pixel] = distance / half_width;
            offsets[pixel] = (distance - half_width) / lerp(self.reach[0], self.reach[1], along);
        }
        measures
    }
}

impl ChannelBlock {
    #[inline(always)]
    pub fn blend<S: Iterator<Item: Borrow<ChannelSegment>>>(segments: impl Fn() -> S, block: Rect) -> Self {
        let [mut reach, mut surface, mut full_depth, mut depth, mut levee, mut total] = [[0.0; PIXELS]; 6];
        let mut offset = [1.0; PIXELS];
        // Summing differences from it keeps level water exactly level.
        let mut datum = None;
        for segment in segments() {
            let segment = segment.borrow();
            datum.get_or_insert(segment.sections[0].surface);
            let [alongs, distances, offsets] = segment.measure(block);
            let [from, to] = segment.sections;
            for pixel in 0..PIXELS {
                let squared = distances[pixel] * distances[pixel];
                offset[pixel] = min(offset[pixel], offsets[pixel]);
                depth[pixel] = max(depth[pixel], lerp(from.depth, to.depth, alongs[pixel]) * (1.0 - squared * squared));
            }
        }
        let datum = datum.unwrap_or_default();
        for segment in segments() {
            let segment = segment.borrow();
            let [alongs, _, offsets] = segment.measure(block);
            let [from, to] = segment.sections;
            for pixel in 0..PIXELS {
                let along = alongs[pixel];
                let nearness = max(1.0 - (offsets[pixel] - offset[pixel]) / blend_range(offset[pixel]), 0.0);
                let weight = nearness * nearness;
                total[pixel] += weight;
                reach[pixel] += weight * lerp(segment.reach[0], segment.reach[1], along);
                surface[pixel] += weight * lerp(from.surface - datum, to.surface - datum, along);
                full_depth[pixel] += weight * lerp(from.depth, to.depth, along);
                levee[pixel] += weight * lerp(from.levee, to.levee, along);
            }
        }
        for pixel in 0..PIXELS {
            let total = max(total[pixel], 1e-20);
            reach[pixel] /= total;
            surface[pixel] = datum + surface[pixel] / total;
            full_depth[pixel] /= total;
            levee[pixel] /= total;
        }
        Self { offset, reach, surface, full_depth, depth, levee }
    }
}
