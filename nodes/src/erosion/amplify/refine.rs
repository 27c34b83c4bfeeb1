//! One doubling: a block of a level from the level above it.

use super::block::{ALL_LAYERS, GroundArrays, GroundBlock, GroundLayer, LAST_BROAD_LEVEL, inherited_near, layer_count};
use super::carve::{Carving, sink_bed};
use super::channel::{ChannelReach, ReachArea};
use super::enlarge::{self, FineArray};
use super::gullies::{self, PARENT_HALO, PARENT_SIDE};
use super::lattice::{OpenLattice, PeriodicLattice, TurnedLattice};
use super::relief::{LevelRelief, ReliefInputs};
use super::row::{CellRow, HALO};
use super::site::BlockSite;
use super::stencil::inlined;
use super::{creases, means};
use landloom_core::View;
use landloom_core::pyramid::{BLOCK, Blocks};
use landloom_core::simd::dispatch;

/// `fields` are the roughness and the hardness on the block.
pub fn block(site: &BlockSite, parents: &Blocks<GroundBlock>, fields: &[View; 2]) -> GroundBlock {
    let simd = site.simd;
    let mut parent = GroundArrays::<PARENT_SIDE>::gather(simd, parents, site.parent().rect.grown(PARENT_HALO));
    let reaches = channels(site, parents, &parent);
    if (1..=LAST_BROAD_LEVEL).contains(&parents.level()) {
        means::restore(site, &mut parent);
    }
    let mut ground = enlarge::heights(simd, &creases::prepare(site, &parent));
    if site.level == 1 {
        let smoothness = enlarge::layer(simd, parent.layer(GroundLayer::Smoothness));
        ground = creases::remove_grain(simd, ground, &smoothness, site.cell as f32);
    }
    let carving = Carving::new(site, &ground, &reaches);
    let mut block = GroundBlock::new(site.level, reaches);
    let add_rows = if site.wraps() { add_rows::<PeriodicLattice> } else { add_rows::<OpenLattice> };
    add_rows(site, &parent, &ground, &carving, fields, &mut block);
    block
}

fn add_rows<L: TurnedLattice>(
    site: &BlockSite,
    parent: &GroundArrays<PARENT_SIDE>,
    ground: &FineArray,
    carving: &Carving,
    [roughness, hardness]: &[View; 2],
    block: &mut GroundBlock,
) {
    let plain = (site.level <= LAST_BROAD_LEVEL).then(|| enlarge::heights(site.simd, &parent.heights));
    let (count, relief) = (layer_count(site.level), LevelRelief::<L>::new(site));
    dispatch!(site.simd, simd => {
        let (mut relief, site) = (relief, *site);
        let mut layers = [CellRow::ZERO; ALL_LAYERS];
        let [mut cut, mut channel, mut heights] = [CellRow::ZERO; 3];
        for row in 0..BLOCK {
            for (out, layer) in layers[..count].iter_mut().zip(&parent.layers) {
                enlarge::layer_row(simd, layer, row, out);
            }
            carving.read(simd, row, &mut cut, &mut channel);
            let inputs = ReliefInputs {
                row,
                ground: ground.stencil_at(HALO, HALO + row),
                cut: &cut,
                channel: &channel,
                roughness: &roughness.row(row).as_chunks().0[0],
                hardness: &hardness.row(row).as_chunks().0[0],
            };
            relief.add(simd, inputs, &mut layers, &mut heights);
            if let Some(plain) = &plain {
                means::record(&site, plain, row, &mut heights, &mut layers[GroundLayer::Departure as usize]);
            }
            block.push_row(&heights, &layers[..count]);
        }
    });
}

/// The channels of the level above and the gullies that drain to them, as reaches of this level.
fn channels(site: &BlockSite, parents: &Blocks<GroundBlock>, parent: &GroundArrays<PARENT_SIDE>) -> Vec<ChannelReach> {
    let above = site.parent();
    let inherited = inherited_near(parents, above.cell as f32, above.rect.grown(PARENT_HALO));
    let new = gullies::find(&above, parent, &inherited);
    let mut reaches = Vec::with_capacity(2 * (inherited.len() + new.len()));
    enlarge_reaches(site, &inherited, &mut reaches);
    dispatch!(site.simd, simd => {
        for reach in &mut reaches {
            sink_bed(simd, reach, site, &parent.heights);
        }
    });
    enlarge_reaches(site, &new.iter().collect::<Vec<_>>(), &mut reaches);
    reaches
}

/// Adds what reaches of the level above become on this one, if that extends to the block.
fn enlarge_reaches(site: &BlockSite, reaches: &[&ChannelReach], out: &mut Vec<ChannelReach>) {
    dispatch!(site.simd, _ => {
        let cell = site.cell as f32;
        let (coarse, fine) = (ReachArea::new(site.parent().rect, 2.0 * cell), ReachArea::new(site.rect, cell));
        // No branch can foresee these, and a wrong guess costs less if the answer is at hand.
        let mut parts = vec![0; reaches.len()];
        for (parts, reach) in parts.iter_mut().zip(reaches) {
            *parts = u8::from(coarse.meets(reach)) << u8::from(reach.divides(cell));
        }
        let mut own = std::mem::take(out);
        let mut keep = inlined(#[inline(always)] |reach: ChannelReach| {
            let count = own.len() + usize::from(fine.meets(&reach));
            own.push(reach);
            own.truncate(count);
        });
        for (&parts, reach) in parts.iter().zip(reaches) {
            if parts == 2 {
                let [first, second] = reach.halved(cell);
                keep(first);
                keep(second);
            } else if parts == 1 {
                keep(reach.enlarged());
            }
        }
        *out = own;
    });
}
