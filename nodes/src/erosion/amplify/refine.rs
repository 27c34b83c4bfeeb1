//! One doubling: a block of a level from the level above it.

use super::block::{GroundArrays, GroundBlock, GroundLayer, contact, reaches_near};
use super::carve::{carve, sink_bed};
use super::enlarge::{self, FineArray};
use super::gullies::{self, PARENT_HALO, PARENT_SIDE};
use super::relief;
use super::site::BlockSite;
use landloom_core::pyramid::Blocks;

pub fn block(
    site: &BlockSite,
    parents: &Blocks<GroundBlock>,
    roughness: &FineArray,
    hardness: &FineArray,
) -> GroundBlock {
    let (simd, cell_size) = (site.simd, site.cell as f32);
    let above = site.parent();
    let around = above.rect.grown(PARENT_HALO);
    let parent = GroundArrays::<PARENT_SIDE>::gather(simd, parents, around);
    let mut coarse_reaches = reaches_near(parents, above.cell as f32, around);
    gullies::add(&above, &parent, &mut coarse_reaches);
    let mut reaches = Vec::with_capacity(coarse_reaches.len());
    // A faint gully is cut once, and from then on is only part of the ground.
    for reach in coarse_reaches.iter().filter(|reach| reach.age == 0 || reach.is_lasting()) {
        reach.enlarge(cell_size, |half| reaches.extend(contact(&half, cell_size, site.rect).map(|_| half)));
    }

    reaches.iter_mut().for_each(|reach| sink_bed(reach, site, &parent.heights));

    let layers = parent.layers.each_ref().map(|layer| enlarge::layer(simd, layer));
    let mut heights = enlarge::heights(simd, &enlarge::prepare(site, &parent));
    if site.level == 1 {
        heights = enlarge::remove_grain(simd, heights, &layers[GroundLayer::Smoothness as usize], cell_size);
    }
    let enlarged = GroundArrays { heights, layers };
    let carving = carve(site, &enlarged.heights, &reaches);
    let [mut heights, outcrop] = relief::add(site, &enlarged, &carving, roughness, hardness);
    if site.level == 1 {
        heights = enlarge::stay_near(simd, &heights, &enlarge::heights(simd, &parent.heights), cell_size);
    }
    let mut layers = enlarged.layers;
    layers[GroundLayer::Outcrop as usize] = outcrop;
    GroundBlock::new(simd, &GroundArrays { heights, layers }, reaches)
}
