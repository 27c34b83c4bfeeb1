//! One doubling: a block of a level from the level above it.

use super::block::{GroundArrays, GroundBlock, GroundLayer, LAST_BROAD_LEVEL, contact, layer_count, reaches_near};
use super::carve::{carve, sink_bed};
use super::channel::ChannelReach;
use super::enlarge::{self, FineArray};
use super::gullies::{self, PARENT_HALO, PARENT_SIDE};
use super::site::BlockSite;
use super::{creases, means, relief};
use landloom_core::pyramid::Blocks;

pub fn block(
    site: &BlockSite,
    parents: &Blocks<GroundBlock>,
    roughness: &FineArray,
    hardness: &FineArray,
) -> GroundBlock {
    let simd = site.simd;
    let mut parent = GroundArrays::<PARENT_SIDE>::gather(simd, parents, site.parent().rect.grown(PARENT_HALO));
    let reaches = channels(site, parents, &parent);
    if (1..=LAST_BROAD_LEVEL).contains(&parents.level()) {
        means::restore(site, &mut parent);
    }

    let layers: Vec<_> =
        parent.layers[..layer_count(site.level)].iter().map(|layer| enlarge::layer(simd, layer)).collect();
    let mut heights = enlarge::heights(simd, &creases::prepare(site, &parent));
    if site.level == 1 {
        heights = creases::remove_grain(simd, heights, &layers[GroundLayer::Smoothness as usize], site.cell as f32);
    }
    let mut ground = GroundArrays { heights, layers };
    let carving = carve(site, &ground.heights, &reaches);
    [ground.heights, ground.layers[GroundLayer::Outcrop as usize]] =
        relief::add(site, &ground, &carving, roughness, hardness);
    if site.level <= LAST_BROAD_LEVEL {
        let plain = enlarge::heights(simd, &parent.heights);
        [ground.heights, ground.layers[GroundLayer::Departure as usize]] =
            means::record(site, &ground.heights, &plain, ground.layer(GroundLayer::Departure));
    }
    GroundBlock::new(simd, &ground, reaches)
}

/// The channels of the level above and the gullies that drain to them, as reaches of this level.
fn channels(site: &BlockSite, parents: &Blocks<GroundBlock>, parent: &GroundArrays<PARENT_SIDE>) -> Vec<ChannelReach> {
    let above = site.parent();
    let cell_size = site.cell as f32;
    let mut coarse = reaches_near(parents, above.cell as f32, above.rect.grown(PARENT_HALO));
    gullies::add(&above, parent, &mut coarse);
    let mut reaches = Vec::with_capacity(coarse.len());
    // A faint gully is cut once, and from then on is only part of the ground.
    for reach in coarse.iter().filter(|reach| reach.age == 0 || reach.is_lasting()) {
        if contact(reach, 2.0 * cell_size, above.rect).is_some() {
            reach.enlarge(cell_size, |half| reaches.extend(contact(&half, cell_size, site.rect).map(|_| half)));
        }
    }
    reaches.iter_mut().for_each(|reach| sink_bed(reach, site, &parent.heights));
    reaches
}
