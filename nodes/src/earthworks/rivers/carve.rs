//! The ground, the water and the mask of a window.

use super::channel::{BLOCK, ChannelBlock, RiverChannels};
use super::ground::FREEBOARD;
use super::lakes::{LakeCover, RiverLakes};
use super::tile_segments::TileSegments;
use landloom_core::math::{lerp, max, min, saturate, smoothstep};
use landloom_core::{Context, Grid, Rect, View, ViewMut};
use serde::{Deserialize, Serialize};

/// Pixels on the side of a tile, whose blocks share one search for segments.
const TILE: usize = 4 * BLOCK;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RiverLayer {
    Ground,
    Water,
    Mask,
}

#[derive(Serialize, Deserialize)]
pub struct RiverSystem {
    pub(super) channels: RiverChannels,
    pub(super) lakes: RiverLakes,
    pub(super) grid: Grid,
    /// The level that a bank climbs over one metre.
    pub(super) bank: f64,
    /// How far a lake's rim stands above it, at least.
    pub(super) rim: f32,
}

/// One pixel, as the rivers leave it.
struct RiverPixel {
    ground: f32,
    /// At or under the ground where it is dry.
    water: f32,
    cover: f32,
}

impl RiverSystem {
    pub(super) fn fill(&self, cx: &Context, input: &View, layer: RiverLayer, out: &mut ViewMut) {
        match layer {
            RiverLayer::Ground | RiverLayer::Water => out.copy_from(input),
            RiverLayer::Mask => out.rows().for_each(|row| row.fill(0.0)),
        }
        let window = out.rect();
        let grid = cx.grid();
        let bank = (self.bank * grid.cell) as f32;
        let scale = cx.wrap().scale(&self.grid, grid);
        for tile in aligned(window, TILE).pieces(TILE, TILE) {
            let segments = TileSegments::new(&self.channels, cx, tile);
            // Away from its rim a lake leaves the ground as it is.
            let is_unchanged = |cover: LakeCover| match cover {
                LakeCover::None => true,
                LakeCover::Whole(_) => layer == RiverLayer::Ground,
                LakeCover::Part => false,
            };
            let tile_cover = self.lakes.cover(tile, scale);
            if segments.is_empty() && is_unchanged(tile_cover) {
                continue;
            }
            for block in tile.pieces(BLOCK, BLOCK) {
                let part = block.intersection(window);
                if part.area() == 0 {
                    continue;
                }
                let channel = segments.measure(block);
                let cover = if tile_cover == LakeCover::Part { self.lakes.cover(part, scale) } else { tile_cover };
                if channel.is_none() && is_unchanged(cover) {
                    continue;
                }
                let columns: Option<[_; BLOCK]> = (cover == LakeCover::Part)
                    .then(|| std::array::from_fn(|column| self.lakes.cells(0, block.x + column as i64, scale)));
                for y in part.rows() {
                    let row = (y - window.y) as usize;
                    let (before, after) = (input.row(row), out.row(row));
                    let shores = columns.as_ref().map(|columns| (columns, self.lakes.cells(1, y, scale)));
                    for x in part.columns() {
                        let (column, in_block) = ((x - window.x) as usize, (x - block.x) as usize);
                        let mut pixel = RiverPixel { ground: before[column], water: f32::MIN, cover: 0.0 };
                        let mut lake = if let LakeCover::Whole(level) = cover { level } else { f32::NEG_INFINITY };
                        if let Some(shore) =
                            shores.and_then(|(columns, rows)| self.lakes.between(columns[in_block], rows))
                        {
                            pixel.ground = shore.dam(pixel.ground, self.rim);
                            lake = if shore.inside > 0.0 { shore.level } else { lake };
                        }
                        if let Some(channel) = &channel {
                            pixel.carve(channel, (y - block.y) as usize * BLOCK + in_block, bank);
                        }
                        if lake > pixel.ground {
                            pixel.water = max(pixel.water, lake);
                            pixel.cover = 1.0;
                        }
                        after[column] = match layer {
                            RiverLayer::Ground => pixel.ground,
                            RiverLayer::Water => max(pixel.water, pixel.ground),
                            RiverLayer::Mask => pixel.cover,
                        };
                    }
                }
            }
        }
    }
}

impl RiverPixel {
    /// `bank` is the level that a bank climbs over one pixel.
    #[inline(always)]
    fn carve(&mut self, channel: &ChannelBlock, pixel: usize, bank: f32) {
        let offset = channel.offset[pixel];
        if offset >= 1.0 {
            return;
        }
        let surface = channel.surface[pixel];
        let levee = channel.levee[pixel];
        let from_edge = offset * channel.reach[pixel];
        self.cover = saturate(0.5 - from_edge);
        if offset < 0.0 {
            let bed = surface - channel.depth[pixel];
            self.ground = min(lerp(min(self.ground, bed), bed, levee), surface.next_down());
            self.water = surface;
            return;
        }
        let freeboard = FREEBOARD * channel.full_depth[pixel];
        let climb = from_edge * bank;
        let cut = rounded_min(self.ground, surface + climb, min(climb, 2.0 * freeboard));
        // Beyond its crest, a levee falls away at half the bank's slope.
        let past_crest = max(from_edge - max(0.25 * channel.reach[pixel], 1.5), 0.0);
        let crest = surface + min(climb, 0.6 * freeboard) - 0.5 * bank * past_crest;
        let shaped = if cut < crest { lerp(crest, cut, 1.0 - levee) } else { cut };
        if shaped != self.ground {
            self.ground = lerp(shaped, self.ground, smoothstep(0.5, 1.0, offset));
        }
    }
}

/// The lesser of two levels, with the corner between them rounded off where they are within `range`.
#[inline(always)]
fn rounded_min(a: f32, b: f32, range: f32) -> f32 {
    let overlap = range - (a - b).abs();
    if overlap > 0.0 { min(a, b) - 0.25 * overlap * (overlap / range) } else { min(a, b) }
}

/// The least rectangle of whole squares of `side` pixels that holds `rect`.
fn aligned(rect: Rect, side: usize) -> Rect {
    let side = side as i64;
    let span = |pixels: std::ops::Range<i64>| {
        pixels.start.div_euclid(side) * side..(pixels.end + side - 1).div_euclid(side) * side
    };
    Rect::spanning(span(rect.columns()), span(rect.rows()))
}
