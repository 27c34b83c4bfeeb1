//! Keeping the input's means: averaged back to its cells, the result stays within a tenth of a cell of it.

use super::block::{GroundArrays, GroundLayer};
use super::creases::softly_within;
use super::enlarge::FineArray;
use super::gullies::PARENT_SIDE;
use super::row::{CellRow, HALO};
use super::site::BlockSite;
use super::stencil::{WorkArray, length, ramp};
use landloom_core::pyramid::BLOCK;

/// In the input's cells: the most that each of the first levels moves any ground, and the most that a mean keeps of its move.
const FIRST_MOVE: f32 = 0.2;
const LASTING_MOVE: f32 = 0.1;

fn base_cell(site: &BlockSite) -> f32 {
    (site.cell * f64::from(1u32 << site.level)) as f32
}

/// Gives back most of what the levels so far have taken from or added to the input's cells. `site` is of the next level.
pub fn restore(site: &BlockSite, parent: &mut GroundArrays<PARENT_SIDE>) {
    let mut mean = parent.layer(GroundLayer::Departure).blurred(site.simd);
    for _ in 0..2 * (site.level - 2) {
        mean = mean.blurred(site.simd);
    }
    let (ground, departure, mean) =
        (parent.heights.stencil(), parent.layer(GroundLayer::Departure).stencil(), mean.stencil());
    let base_cell = base_cell(site);
    let [heights, departure] = WorkArray::from_fns(
        site.simd,
        #[inline(always)]
        move |cell| {
            let moved = mean.at(cell) - 0.5;
            let excess = moved - softly_within(moved, LASTING_MOVE);
            [ground.at(cell) - excess * base_cell, departure.at(cell) - excess]
        },
    );
    parent.heights = heights;
    parent.layers[GroundLayer::Departure as usize] = departure;
}

/// Holds back a row of a level's heights and adds their move to its `Departure`. `plain` is the level above, only enlarged.
#[inline(always)]
pub fn record(site: &BlockSite, plain: &FineArray, row: usize, heights: &mut CellRow, departure: &mut CellRow) {
    let plain = plain.stencil_at(HALO, HALO + row);
    let base_cell = base_cell(site);
    let per_metre = 1.0 / site.cell as f32;
    let most = FIRST_MOVE * site.level as f32;
    for cell in 0..BLOCK {
        // Among cliffs everything would reach the limit, so it is lower there.
        let steepness = (length(plain.gradient(cell)) + 6.0 * plain.excess_around(cell).abs()) * per_metre;
        let most = most * (1.0 - 0.8 * ramp(1.5, 3.0, steepness));
        let before = departure[cell] - 0.5;
        let after = softly_within(before + (heights[cell] - plain.at(cell)) / base_cell, most);
        (heights[cell], departure[cell]) = (plain.at(cell) + (after - before) * base_cell, 0.5 + after);
    }
}
