//! The gullies that one level adds: where a few cells' water gathers on its way to a larger channel.

use super::block::{GroundArrays, GroundLayer};
use super::channel::ChannelReach;
use super::pattern::cell_bits;
use super::routing::LocalDrainage;
use super::site::{BlockSite, PatternSeed};
use super::stencil::{WorkArray, length, ramp};
use fearless_simd::{f32x4, f32x16, i32x4, prelude::*, u8x16};
use landloom_core::math;
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::{LANES, dispatch};
use std::hint::select_unpredictable;

/// The cells of the level above that a block needs around its own.
pub const PARENT_HALO: usize = 16;
pub const PARENT_SIDE: usize = BLOCK / 2 + 2 * PARENT_HALO;

/// A gully's catchment is counted this many cells upstream, which keeps it within a byte.
const ROUNDS: usize = 7;
/// How far past the block a gully may start and still shape it.
const REACH_HALO: usize = 6;
/// The cells that must drain through a cell for a gully to begin.
const HEAD: f32 = 5.0;
/// The same for a gully of full depth.
const FULL: f32 = 19.0;

/// The rows at the top and the bottom of the parent's array that no gully starts in or runs to.
const UNUSED_ROWS: usize = PARENT_HALO - REACH_HALO - 1;

type ParentArray = WorkArray<PARENT_SIDE>;

/// The gullies near a block. They, and everything here, are of the level above it.
pub fn find(site: &BlockSite, ground: &GroundArrays<PARENT_SIDE>, channels: &[&ChannelReach]) -> Vec<ChannelReach> {
    // Running water shapes slopes at tens of metres. Below a metre or so, creep erases its rills.
    let strength = ramp(0.5, 12.0, site.cell as f32).sqrt();
    if strength == 0.0 {
        return Vec::new();
    }
    let first = site.rect.grown(PARENT_HALO);
    let mut drainage =
        LocalDrainage::new(site.simd, &ground.heights, site.sea, &LocalDrainage::scatter(site, PARENT_HALO));
    let rain = dispatch!(site.simd, simd => end_on_channels(simd, &mut drainage, channels, [first.x, first.y]));
    let areas = drainage.accumulate(site.simd, &rain, ROUNDS, UNUSED_ROWS);
    // The first level's gullies are as wide as the input's own valleys, which they must not outdo.
    let erodibility = erodibility(site, ground, strength * if site.level == 0 { 0.33 } else { 1.0 });
    let (place, seed) = (site.place(PARENT_HALO), site.seed(PatternSeed::Bends) as u32);
    let [columns, rows]: [[u32; PARENT_SIDE]; 2] =
        [0, 1].map(|axis| std::array::from_fn(|offset| place.index(axis, offset) as u32));
    dispatch!(site.simd, simd => {
        let starts = starts(simd, &drainage, &areas, &erodibility);
        let (tree, erodibility, areas) = (drainage.tree([first.x, first.y]), erodibility.cells(), &areas[..]);
        let (cell_size, seed) = (site.cell as f32, seed);
        let mut reaches = Vec::with_capacity(starts.len());
        for &cell in &starts {
            let cell = usize::from(cell);
            let (path, area) = (tree.path(cell), f32::from(areas[cell]));
            // Each end is as deep as the water that has come so far makes it.
            let next = math::min(f32::from(areas[path[1]]), 1.5 * area + 2.0);
            reaches.push(ChannelReach {
                incision: [ramp(HEAD, FULL, area) * erodibility[cell], ramp(HEAD, FULL, next) * erodibility[path[1]]],
                catchment: [(area - HEAD).sqrt() * cell_size, math::max(next - HEAD, 0.0).sqrt() * cell_size],
                sinuosity: 0.16,
                bits: cell_bits(seed, columns[cell % PARENT_SIDE], rows[cell / PARENT_SIDE]),
                ..tree.reach(path)
            });
        }
        reaches
    })
}

/// Puts the node of each cell that a channel passes through on that channel, where gullies end. Gives the rain on the rest.
#[inline(always)]
fn end_on_channels<S: Simd>(
    simd: S,
    drainage: &mut LocalDrainage<PARENT_SIDE>,
    reaches: &[&ChannelReach],
    corner: [i64; 2],
) -> Vec<u8> {
    const CELLS: usize = PARENT_SIDE * PARENT_SIDE;
    // For each cell, the size of the largest channel in it and that one's offset. What must not count goes past the end.
    let mut largest = WorkArray::<{ PARENT_SIDE + 1 }>::filled(0.0);
    let mut offsets = WorkArray::<{ 3 * PARENT_SIDE / 2 }>::unset();
    let (largest, offsets) = (&mut largest.cells_mut()[..CELLS + 2], offsets.cells_mut().as_chunks_mut::<2>().0);
    for reach in reaches.iter().filter(|reach| reach.is_lasting()) {
        let chord = reach.chord();
        let start = [(reach.ends[0][0] - corner[0] as f64) as f32, (reach.ends[0][1] - corner[1] as f64) as f32];
        let (steps, size) = ((length(chord) * 1.5).floor() + 1.0, reach.catchment[0] + 1e-3);
        let mut first = 0.0;
        while first < steps {
            let step = f32x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) + first;
            let (x, y) = (step / steps * chord[0] + start[0], step / steps * chord[1] + start[1]);
            let counts = step.simd_lt(steps) & x.min(y).simd_ge(0.0) & x.max(y).simd_lt(PARENT_SIDE as f32);
            let cells = counts.select(y.floor() * PARENT_SIDE as f32 + x.floor(), f32x4::splat(simd, CELLS as f32));
            let cells = cells.to_int::<i32x4<S>>().to_array();
            let (east, south) = ((x - x.floor() - 0.5).to_array(), (y - y.floor() - 0.5).to_array());
            for lane in 0..4 {
                let cell = cells[lane] as usize;
                let cell = select_unpredictable(size > largest[cell], cell, CELLS + 1);
                (largest[cell], offsets[cell]) = (size, [east[lane], south[lane]]);
            }
            first += 4.0;
        }
    }
    let mut rain = vec![0; CELLS];
    for (rain, &size) in rain.iter_mut().zip(&*largest) {
        *rain = u8::from(size == 0.0);
    }
    drainage.stop_where_dry(&rain, offsets);
    rain
}

/// How deep a full gully is in each cell.
fn erodibility(site: &BlockSite, ground: &GroundArrays<PARENT_SIDE>, strength: f32) -> ParentArray {
    let (heights, cell_size) = (ground.heights.stencil(), site.cell as f32);
    let [outcrop, debris, gullying] =
        [GroundLayer::Outcrop, GroundLayer::Debris, GroundLayer::Gullying].map(|layer| ground.layer(layer).stencil());
    ParentArray::from_fn_within::<UNUSED_ROWS>(
        site.simd,
        #[inline(always)]
        move |cell| {
            let slope = length(heights.gradient(cell)) / cell_size;
            let bare = ramp(0.42, 0.55, outcrop.at(cell));
            let loose = (1.0 - bare) * ramp(0.2, 0.6, debris.at(cell));
            let ground =
                math::max(0.07 + 0.68 * gullying.at(cell) * gullying.at(cell), 0.74 * bare) * (1.0 - 0.6 * loose);
            strength * math::min(slope, 0.9) * (0.3 + 0.7 * ramp(2.6, 1.2, slope)) * ramp(0.02, 0.45, slope) * ground
        },
    )
}

/// The cells near the block that have the water and the ground for a gully.
#[inline(always)]
fn starts<S: Simd>(
    simd: S,
    drainage: &LocalDrainage<PARENT_SIDE>,
    areas: &[u8],
    erodibility: &ParentArray,
) -> Vec<u16> {
    const FIRST: usize = PARENT_HALO - REACH_HALO;
    const NEAR: u128 = ((1 << (PARENT_SIDE - 2 * FIRST)) - 1) << FIRST;
    let mut starts = Vec::with_capacity(PARENT_SIDE * PARENT_SIDE);
    for row in FIRST..PARENT_SIDE - FIRST {
        let mut columns = 0;
        for column in (0..PARENT_SIDE).step_by(LANES) {
            let cell = row * PARENT_SIDE + column;
            let is_wet = u8x16::from_slice(simd, &areas[cell..][..LANES]).simd_gt(HEAD as u8).to_bitmask();
            let is_soft =
                f32x16::from_slice(simd, &erodibility.row(row)[column..][..LANES]).simd_ge(0.045).to_bitmask();
            columns |= u128::from(is_wet & is_soft & drainage.flowing(simd, cell)) << column;
        }
        columns &= NEAR;
        while columns != 0 {
            starts.push((row * PARENT_SIDE) as u16 + columns.trailing_zeros() as u16);
            columns &= columns - 1;
        }
    }
    starts
}
