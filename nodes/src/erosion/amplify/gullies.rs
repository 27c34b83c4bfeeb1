//! The gullies that one level adds: where a few cells' water gathers on its way to a larger channel.

use super::block::{GroundArrays, GroundLayer};
use super::channel::ChannelReach;
use super::pattern::cell_bits;
use super::routing::LocalDrainage;
use super::site::{BlockSite, PatternSeed};
use super::stencil::{WorkArray, length, ramp};
use landloom_core::math;
use landloom_core::pyramid::BLOCK;

/// The cells of the level above that a block needs around its own.
pub const PARENT_HALO: usize = 16;
pub const PARENT_SIDE: usize = BLOCK / 2 + 2 * PARENT_HALO;

/// A gully's catchment is counted this many cells upstream.
const ROUNDS: usize = 7;
/// How far past the block a gully may start and still shape it.
const REACH_HALO: usize = 6;
/// The cells that must drain through a cell for a gully to begin.
const HEAD: f32 = 5.0;
/// The same for a gully of full depth.
const FULL: f32 = 19.0;

/// Adds to `reaches`, which like `site` and `ground` are of the level above.
pub fn add(site: &BlockSite, ground: &GroundArrays<PARENT_SIDE>, reaches: &mut Vec<ChannelReach>) {
    let cell_size = site.cell as f32;
    // Running water shapes slopes at tens of metres. Below a metre or so, creep erases its rills.
    let strength = ramp(0.5, 12.0, cell_size).sqrt();
    if strength == 0.0 {
        return;
    }
    let place = site.place(PARENT_HALO);
    let first = site.rect.grown(PARENT_HALO);
    let mut drainage =
        LocalDrainage::new(site.simd, &ground.heights, site.sea, &LocalDrainage::scatter(site, PARENT_HALO));
    let mut rain = vec![1; PARENT_SIDE * PARENT_SIDE];
    // A cell that a channel passes through has its node on that channel, where gullies end.
    let mut largest = vec![0.0; PARENT_SIDE * PARENT_SIDE];
    for reach in reaches.iter().filter(|reach| reach.is_lasting()) {
        let chord = reach.chord();
        let steps = (length(chord) * 1.5) as usize + 1;
        for step in 0..steps {
            let share = step as f32 / steps as f32;
            let x = (reach.ends[0][0] - first.x as f64) as f32 + share * chord[0];
            let y = (reach.ends[0][1] - first.y as f64) as f32 + share * chord[1];
            if x < 0.0 || y < 0.0 || x >= PARENT_SIDE as f32 || y >= PARENT_SIDE as f32 {
                continue;
            }
            let cell = y as usize * PARENT_SIDE + x as usize;
            let size = reach.catchment[0] + 1e-3;
            if size > largest[cell] {
                largest[cell] = size;
                rain[cell] = 0;
                drainage.stop_at(cell, [x - (x as usize) as f32 - 0.5, y - (y as usize) as f32 - 0.5]);
            }
        }
    }
    drainage.accumulate(site.simd, &rain, ROUNDS);

    let heights = ground.heights.stencil();
    let [outcrop, debris, gullying] =
        [GroundLayer::Outcrop, GroundLayer::Debris, GroundLayer::Gullying].map(|layer| ground.layer(layer).stencil());
    // The first level's gullies are as wide as the input's own valleys, which they must not outdo.
    let strength = strength * if site.level == 0 { 0.33 } else { 1.0 };
    let erodibility = WorkArray::<PARENT_SIDE>::from_fn(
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
    );
    let erodibility = erodibility.cells();
    let seed = site.seed(PatternSeed::Bends) as u32;
    for row in PARENT_HALO - REACH_HALO..PARENT_SIDE - PARENT_HALO + REACH_HALO {
        for column in PARENT_HALO - REACH_HALO..PARENT_SIDE - PARENT_HALO + REACH_HALO {
            let cell = row * PARENT_SIDE + column;
            let area = f32::from(drainage.areas[cell]);
            if area <= HEAD || erodibility[cell] < 0.045 || drainage.receiver(cell) == cell {
                continue;
            }
            let path = drainage.path(cell);
            // Each end is as deep as the water that has come so far makes it.
            let next = math::min(f32::from(drainage.areas[path[1]]), 1.5 * area + 2.0);
            let depth = |area: f32, cell: usize| ramp(HEAD, FULL, area) * erodibility[cell];
            let bits = cell_bits(seed, place.index(0, column) as u32, place.index(1, row) as u32);
            reaches.push(ChannelReach {
                incision: [depth(area, path[0]), depth(next, path[1])],
                catchment: [(area - HEAD).sqrt() * cell_size, (next - HEAD).max(0.0).sqrt() * cell_size],
                sinuosity: 0.16,
                bits,
                ..drainage.reach(path, [first.x, first.y])
            });
        }
    }
}
