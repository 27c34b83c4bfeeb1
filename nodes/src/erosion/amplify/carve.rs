//! Cutting channels into a block.

use super::channel::{BANK, ChannelReach, HALF_WIDTH, bed_depth};
use super::enlarge::FineArray;
use super::gullies::{PARENT_HALO, PARENT_SIDE};
use super::row::{CellRow, HALO};
use super::site::BlockSite;
use super::stencil::{WorkArray, inlined, length, ramp};
use super::stroke::{Stroke, StrokeOffsets, TILE};
use fearless_simd::{f32x4, f32x8, f32x16, i32x4, prelude::*};
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::{LANES, dispatch};
use landloom_core::{Rect, math};

/// How deep each later level cuts a channel again, against its first cut, both in cells.
const RECUT: f32 = 0.35;
/// The slope of a stream's banks, beyond that of its bed.
const BANK_SLOPE: f32 = 0.7;

/// The tiles across a block, and in all.
const ACROSS: usize = BLOCK / TILE[0];
const TILES: usize = BLOCK * BLOCK / LANES;
/// Reaches that are measured together before any is cut, so that no loop waits to learn its length.
const BATCH: usize = 64;

/// What channels do to a block, tile by tile.
pub struct Carving {
    /// How far to lower the ground, in metres.
    cuts: WorkArray<BLOCK>,
    /// 1 in a channel, falling to 0 beside it.
    channels: WorkArray<BLOCK>,
}

/// A reach, ready to cut.
#[derive(Clone, Copy)]
struct ReachCut {
    stroke: Stroke,
    /// The first and the one past the last of the tiles' columns, and of their rows.
    tiles: [[u32; 2]; 2],
    /// Of the V at each end, in metres.
    depths: [f32; 2],
    presence: f32,
}

/// What decides the cuts of some reaches, and those cuts, field by field so that they are worked out in vectors.
struct CutBatch {
    starts: [[f32; BATCH]; 2],
    chords: [[f32; BATCH]; 2],
    /// Catchments, and then half-widths.
    widths: [[f32; BATCH]; 2],
    /// Incisions, and then depths.
    depths: [[f32; BATCH]; 2],
    ages: [u8; BATCH],
    has_bed: [bool; BATCH],
    inverse_squares: [f32; BATCH],
    presences: [f32; BATCH],
    tiles: [[[u32; BATCH]; 2]; 2],
}

impl CutBatch {
    const EMPTY: Self = Self {
        starts: [[0.0; BATCH]; 2],
        chords: [[0.0; BATCH]; 2],
        widths: [[0.0; BATCH]; 2],
        depths: [[0.0; BATCH]; 2],
        ages: [0; BATCH],
        has_bed: [false; BATCH],
        inverse_squares: [0.0; BATCH],
        presences: [0.0; BATCH],
        tiles: [[[0; BATCH]; 2]; 2],
    };

    /// `array` is where the block's arrays lie on its level, whose cells are `cell` metres.
    #[inline(always)]
    fn measure(&mut self, reaches: &[ChannelReach], array: Rect, cell: f32) {
        let corner = [array.x as f64, array.y as f64];
        for (n, reach) in (0..BATCH).zip(reaches) {
            for axis in 0..2 {
                self.starts[axis][n] = (reach.ends[0][axis] - corner[axis] - 0.5) as f32;
                self.chords[axis][n] = reach.chord()[axis];
            }
            [self.widths[0][n], self.widths[1][n]] = reach.catchment;
            [self.depths[0][n], self.depths[1][n]] = reach.incision;
            (self.ages[n], self.has_bed[n]) = (reach.age, reach.bed.is_some());
        }
        for n in 0..BATCH {
            let widths = [self.widths[0][n] * (HALF_WIDTH / cell), self.widths[1][n] * (HALF_WIDTH / cell)];
            let stroke =
                Stroke::new([self.starts[0][n], self.starts[1][n]], [self.chords[0][n], self.chords[1][n]], widths);
            // The first cut makes the V. Later ones only keep its bottom sharp, until the bed is wider than a cell.
            let is_new = (self.ages[n] == 1) & !self.has_bed[n];
            let share = math::choose(is_new, 1.0, RECUT * (0.75 + 0.25 * f32::from(self.ages[n].min(3))));
            let depth = cell * BANK * share / (1.0 + 2.0 * widths[0] * widths[0]);
            self.presences[n] = math::choose(self.has_bed[n], 1.0, math::saturate(5.0 * self.depths[0][n]));
            self.inverse_squares[n] = stroke.inverse_square;
            for axis in 0..2 {
                [self.tiles[axis][0][n], self.tiles[axis][1][n]] = stroke.tiles(axis, BANK);
            }
            [self.widths[0][n], self.widths[1][n]] = widths;
            [self.depths[0][n], self.depths[1][n]] = [self.depths[0][n] * depth, self.depths[1][n] * depth];
        }
    }

    #[inline(always)]
    fn get(&self, n: usize) -> ReachCut {
        let pair = |values: &[[f32; BATCH]; 2]| [values[0][n], values[1][n]];
        let (start, chord, widths) = (pair(&self.starts), pair(&self.chords), pair(&self.widths));
        ReachCut {
            stroke: Stroke { start, chord, inverse_square: self.inverse_squares[n], widths },
            tiles: [[self.tiles[0][0][n], self.tiles[0][1][n]], [self.tiles[1][0][n], self.tiles[1][1][n]]],
            depths: pair(&self.depths),
            presence: self.presences[n],
        }
    }
}

impl ReachCut {
    /// `deepen` gives a tile's cut from that of the V, from how it lies to the stroke and from how near it is.
    #[inline(always)]
    fn apply<S: Simd>(
        &self,
        simd: S,
        [cuts, channels]: [&mut [[f32; LANES]]; 2],
        deepen: impl Fn([usize; 2], f32x16<S>, StrokeOffsets<S>, f32x16<S>) -> f32x16<S>,
    ) {
        let Self { stroke, tiles: [columns, rows], depths, presence } = *self;
        for column in columns[0] as usize..columns[1] as usize {
            for row in rows[0] as usize..rows[1] as usize {
                let spot = stroke.locate(simd, column, row);
                let nearness = ((f32x16::splat(simd, BANK) - spot.beyond) * (1.0 / BANK)).max(0.0);
                let cut = (spot.share * (depths[1] - depths[0]) + depths[0]) * nearness * (nearness * 0.5 + 0.5);
                let tile = (row * ACROSS + column) % TILES;
                raise(deepen([column, row], cut, spot, nearness), &mut cuts[tile]);
                raise(nearness * presence, &mut channels[tile]);
            }
        }
    }
}

#[inline(always)]
fn raise<S: Simd>(least: f32x16<S>, values: &mut [f32; LANES]) {
    *values = f32x16::load_array_ref(least.simd, values).max(least).to_array();
}

impl Carving {
    /// Where reaches overlap the deepest counts, so their order does not matter.
    pub fn new(site: &BlockSite, ground: &FineArray, reaches: &[ChannelReach]) -> Self {
        let mut carving = Self { cuts: WorkArray::filled(0.0), channels: WorkArray::filled(0.0) };
        dispatch!(site.simd, simd => {
            let mut batch = CutBatch::EMPTY;
            let (array, cell) = (site.rect.grown(HALO), site.cell as f32);
            let cuts = &mut carving.cuts.cells_mut().as_chunks_mut().0[..TILES];
            let channels = &mut carving.channels.cells_mut().as_chunks_mut().0[..TILES];
            for reaches in reaches.chunks(BATCH) {
                batch.measure(reaches, array, cell);
                for (n, reach) in (0..BATCH).zip(reaches) {
                    let own = batch.get(n);
                    let Some([from, to]) = reach.bed else {
                        own.apply(simd, [cuts, channels], #[inline(always)] |_, cut, _, _| cut);
                        continue;
                    };
                    let full_depth = reach.depth[0] * bed_depth(reach.catchment[0]);
                    // Gentle banks keep a bed that is narrower than a cell from being a row of dots.
                    let bank = math::min(BANK_SLOPE * cell, 0.35 * full_depth);
                    own.apply(simd, [cuts, channels], #[inline(always)] |[column, row], cut, spot, nearness| {
                        let (left, top) = (HALO + column * TILE[0], HALO + row * TILE[1]);
                        let upper = f32x8::from_slice(simd, &ground.row(top)[left..][..TILE[0]]);
                        let lower = f32x8::from_slice(simd, &ground.row(top + 1)[left..][..TILE[0]]);
                        let floor = spot.along * (to - from) + from + spot.beyond * bank;
                        let excess = (upper.combine(lower) - floor).min(0.5 * full_depth + 0.3 * cell);
                        cut.max(excess * (nearness * 2.0).min(1.0) * nearness)
                    });
                }
            }
        });
        carving
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, row: usize, cut: &mut CellRow, channel: &mut CellRow) {
        for (tiles, out) in [(&self.cuts, cut), (&self.channels, channel)] {
            let tiles = &tiles.cells()[row / TILE[1] * ACROSS * LANES + row % TILE[1] * TILE[0]..];
            let tiles = &tiles[..ACROSS * LANES - TILE[0]];
            for (pair, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let west = f32x8::from_slice(simd, &tiles[2 * pair * LANES..][..TILE[0]]);
                let east = f32x8::from_slice(simd, &tiles[(2 * pair + 1) * LANES..][..TILE[0]]);
                // Adding zero makes the two zeros one, whichever an instruction set's `max` prefers.
                *out = (west.combine(east) + 0.0).to_array();
            }
        }
    }
}

/// Sinks a stream's bed below the ground as it now is, by this level's share of its depth.
///
/// Most of the depth is cut on the levels where the bed is about a cell wide. `reach` is of this level.
#[inline(always)]
pub fn sink_bed<S: Simd>(simd: S, reach: &mut ChannelReach, site: &BlockSite, parent: &WorkArray<PARENT_SIDE>) {
    let Some(bed) = &mut reach.bed else { return };
    let first = site.parent().rect.grown(PARENT_HALO);
    for end in 0..2 {
        let half_width = reach.catchment[end] * (HALF_WIDTH / site.cell as f32);
        if half_width > 3.0 && site.level > 1 {
            continue;
        }
        let cut_by = inlined(
            #[inline(always)]
            |half_width: f32| ramp(0.0, 1.0, (half_width * (1.0 / 1.5)).sqrt()),
        );
        let share = cut_by(half_width) - if site.level > 1 { cut_by(0.5 * half_width) } else { 0.0 };
        let ([x, y], [east, south]) = (reach.ends[end], reach.tangents[end]);
        let size = length([east, south]) + 1e-9;
        // It is no higher than the ground upstream either, which drains the pools there.
        let upstream = f32x4::load_array(simd, [0.0, -1.0, -2.5, -4.5]);
        let x = upstream * (east / size) + (0.5 * x - first.x as f64 - 0.5) as f32;
        let y = upstream * (south / size) + (0.5 * y - first.y as f64 - 0.5) as f32;
        let [a, b, c, d] = interpolate(parent, x, y).to_array();
        let ground = math::min(math::min(a, b), math::min(c, d));
        bed[end] = math::min(bed[end], ground) - share * reach.depth[end] * bed_depth(reach.catchment[end]);
    }
}

#[inline(always)]
fn interpolate<S: Simd>(heights: &WorkArray<PARENT_SIDE>, x: f32x4<S>, y: f32x4<S>) -> f32x4<S> {
    const LAST: f32 = PARENT_SIDE as f32 - 1.5;
    let (x, y) = (x.max(0.0).min(LAST), y.max(0.0).min(LAST));
    let (across, down) = (x - x.floor(), y - y.floor());
    let cells = (y.floor() * PARENT_SIDE as f32 + x.floor()).to_int::<i32x4<S>>().to_array();
    let mut corners = [[0.0; 4]; 4];
    for lane in 0..4 {
        let near = &heights.cells()[cells[lane] as usize..][..PARENT_SIDE + 2];
        [corners[0][lane], corners[1][lane]] = [near[0], near[1]];
        [corners[2][lane], corners[3][lane]] = [near[PARENT_SIDE], near[PARENT_SIDE + 1]];
    }
    let along = inlined(
        #[inline(always)]
        |west: usize| {
            let [west, east] = [f32x4::load_array(x.simd, corners[west]), f32x4::load_array(x.simd, corners[west + 1])];
            west + (east - west) * across
        },
    );
    let north = along(0);
    north + (along(2) - north) * down
}
