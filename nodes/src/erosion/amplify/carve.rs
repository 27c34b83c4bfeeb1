//! Cutting channels into a block.

use super::channel::{BANK, ChannelReach, HALF_WIDTH, bed_depth};
use super::enlarge::{FineArray, HALO, SIDE};
use super::gullies::{PARENT_HALO, PARENT_SIDE};
use super::site::BlockSite;
use super::stencil::{WorkArray, length, ramp};
use super::stroke::{Stroke, raise};
use fearless_simd::{f32x8, prelude::*};
use landloom_core::math;
use landloom_core::simd::dispatch;

/// How deep each later level cuts a channel again, against its first cut, both in cells.
const RECUT: f32 = 0.35;
/// The slope of a stream's banks, beyond that of its bed.
const BANK_SLOPE: f32 = 0.7;

pub struct Carving {
    /// How far to lower the ground, in metres.
    pub cut: FineArray,
    /// 1 in a channel, falling to 0 beside it.
    pub channel: FineArray,
}

/// Where reaches overlap the deepest counts, so their order does not matter.
pub fn carve(site: &BlockSite, heights: &FineArray, reaches: &[ChannelReach]) -> Carving {
    let mut carving = Carving { cut: FineArray::filled(0.0), channel: FineArray::filled(0.0) };
    let (ground, cuts, channels) = (heights.cells(), carving.cut.cells_mut(), carving.channel.cells_mut());
    let cell = site.cell as f32;
    dispatch!(site.simd, simd => {
        let radius = f32x8::splat(simd, BANK);
        for reach in reaches {
            let stroke = Stroke::new(reach, site.rect.grown(HALO), cell);
            // The first cut makes the V. Later ones only keep its bottom sharp, until the bed is wider than a cell.
            let is_new = reach.age == 1 && reach.bed.is_none();
            let depth = cell * BANK * if is_new { 1.0 } else { RECUT * (0.75 + 0.25 * f32::from(reach.age.min(3))) } / (1.0 + 2.0 * stroke.widths[0] * stroke.widths[0]);
            let depths = [reach.incision[0] * depth, reach.incision[1] * depth];
            let presence = if reach.bed.is_some() { 1.0 } else { math::saturate(5.0 * reach.incision[0]) };
            let (columns, rows) = stroke.cells(BANK, HALO..SIDE - HALO);
            for left in columns.step_by(8) {
                for row in rows.clone() {
                    let at = row * SIDE + left;
                    let spot = stroke.locate(simd, left, row);
                    let nearness = ((radius - spot.beyond) * (1.0 / BANK)).max(0.0);
                    let mut cut = (spot.share * (depths[1] - depths[0]) + depths[0]) * nearness * (nearness * 0.5 + 0.5);
                    if let Some([from, to]) = reach.bed {
                        let full_depth = reach.depth[0] * bed_depth(reach.catchment[0]);
                        // Gentle banks keep a bed that is narrower than a cell from being a row of dots.
                        let bank = math::min(BANK_SLOPE * cell, 0.35 * full_depth);
                        let floor = spot.along * (to - from) + from + spot.beyond * bank;
                        let excess = (f32x8::from_slice(simd, &ground[at..][..8]) - floor).min(0.5 * full_depth + 0.3 * cell);
                        cut = cut.max(excess * (nearness * 2.0).min(1.0) * nearness);
                    }
                    raise(cut, &mut cuts[at..][..8]);
                    raise(nearness * presence, &mut channels[at..][..8]);
                }
            }
        }
    });
    carving
}

/// Sinks a stream's bed below the ground as it now is, by this level's share of its depth.
///
/// Most of the depth is cut on the levels where the bed is about a cell wide. `reach` is of this level.
#[inline(always)]
pub fn sink_bed(reach: &mut ChannelReach, site: &BlockSite, parent: &WorkArray<PARENT_SIDE>) {
    let Some(bed) = &mut reach.bed else { return };
    let first = site.parent().rect.grown(PARENT_HALO);
    for end in 0..2 {
        let half_width = reach.catchment[end] * (HALF_WIDTH / site.cell as f32);
        if half_width > 3.0 && site.level > 1 {
            continue;
        }
        let cut_by = |half_width: f32| ramp(0.0, 1.0, (half_width * (1.0 / 1.5)).sqrt());
        let share = cut_by(half_width) - if site.level > 1 { cut_by(0.5 * half_width) } else { 0.0 };
        let [x, y] = reach.ends[end];
        let at = [(0.5 * x - first.x as f64 - 0.5) as f32, (0.5 * y - first.y as f64 - 0.5) as f32];
        let [east, south] = reach.tangents[end].map(|part| part / (length(reach.tangents[end]) + 1e-9));
        // It is no higher than the ground upstream either, which drains the pools there.
        let upstream = |cells: f32| interpolate(parent, [at[0] - cells * east, at[1] - cells * south]);
        let ground = math::min(math::min(upstream(0.0), upstream(1.0)), math::min(upstream(2.5), upstream(4.5)));
        bed[end] = math::min(bed[end], ground) - share * reach.depth[end] * bed_depth(reach.catchment[end]);
    }
}

fn interpolate(heights: &WorkArray<PARENT_SIDE>, at: [f32; 2]) -> f32 {
    let [x, y] = at.map(|at| math::clamp(at, 0.0, PARENT_SIDE as f32 - 1.5));
    let (column, row) = (x as usize, y as usize);
    let along = |row: usize| math::lerp(heights.row(row)[column], heights.row(row)[column + 1], x - column as f32);
    math::lerp(along(row), along(row + 1), y - row as f32)
}
