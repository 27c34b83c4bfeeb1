//! What trees and rocks hide from the sun and from the sky.
//!
//! Shadows have no grid of their own: a point looks up the outlines of the few objects on its way to the sun, which
//! are sorted into bins as the sun sees them.

use super::models::{ModelId, ObjectModels, view_axes};
use super::placement::PlacedObject;
use super::sprite::{Sprite, detail_for};
use crate::color::landscape::lanes::Lanes;
use crate::color::landscape::texture::Texture;
use crate::color::landscape::vector::Vec3;
use fearless_simd::Simd;
use landloom_core::{Context, Result};
use std::ops::RangeInclusive;

/// The detail of outlines. The sun is a disc, so a finer one would be too sharp.
const DETAIL: i32 = 7;
/// A point heeds only the nearest so many objects, which bounds the time where the sun grazes a forest.
const MOST_CASTERS: usize = 48;

/// An object as the sun sees it.
struct ShadowCaster {
    /// Its foot: to the right, up, and away from the sun.
    foot: [f32; 3],
    size: f32,
    model: ModelId,
    /// Its place among the objects.
    object: u32,
}

impl ShadowCaster {
    /// No part of it is nearer to the sun.
    fn front(&self) -> f32 {
        self.foot[2] - 1.1 * self.size
    }
}

pub struct ObjectShadows {
    axes: [Vec3; 3],
    /// For each model: cover, and the distance from its foot away from the sun.
    outlines: Vec<Sprite<2>>,
    /// From the sun outwards.
    casters: Vec<ShadowCaster>,
    corner: [f32; 2],
    bin: f32,
    bins: [usize; 2],
    /// The casters of bin `n` are `members[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    members: Vec<u32>,
    /// The share of the sky that crowns leave open, and its cells to a unit of length.
    canopy: Texture<1>,
    canopy_cells: f32,
}

impl ObjectShadows {
    /// There must be at least one object.
    pub fn new(cx: &Context, objects: &[PlacedObject], models: &ObjectModels, sun: Vec3) -> Result<Self> {
        let axes = view_axes(sun * -1.0);
        let outline = |model| Sprite::new(model, axes, DETAIL, |stroke| [1.0, stroke.at.dot(axes[2])]);
        let caster = |(object, placed): (u32, &PlacedObject)| ShadowCaster {
            foot: axes.map(|axis| placed.foot.dot(axis)),
            size: placed.size,
            model: placed.model,
            object,
        };
        let mut casters: Vec<_> = (0..).zip(objects).map(caster).collect();
        casters.sort_unstable_by(|a, b| a.front().total_cmp(&b.front()).then(a.object.cmp(&b.object)));
        let [across, up] = [0, 1].map(|axis| {
            let ends = casters.iter().map(|caster| [-1.2, 1.2].map(|side| caster.foot[axis] + side * caster.size));
            ends.fold([f32::MAX, f32::MIN], |[low, high], [from, to]| [low.min(from), high.max(to)])
        });
        let typical = (objects.iter().map(|object| f64::from(object.size).powi(2)).sum::<f64>() / objects.len() as f64)
            .sqrt() as f32;
        let spans = [across, up].map(|[low, high]| high - low);
        let bin = (0.35 * typical)
            .max((spans[0] * spans[1] / (4 * objects.len() + 4096) as f32).sqrt())
            .max((spans[0] + spans[1]) / 16_384.0);
        let canopy_cells = (4.0 / typical).clamp(8.0, 1024.0);
        let mut shadows = Self {
            axes,
            outlines: models.0.iter().map(outline).collect(),
            casters,
            corner: [across[0], up[0]],
            bin,
            bins: spans.map(|span| (span / bin) as usize + 1),
            starts: Vec::new(),
            members: Vec::new(),
            canopy: canopy(cx, objects, models, canopy_cells)?,
            canopy_cells,
        };
        (shadows.starts, shadows.members) = shadows.sort_into_bins();
        Ok(shadows)
    }

    fn sort_into_bins(&self) -> (Vec<u32>, Vec<u32>) {
        let bins_of = |caster: &ShadowCaster| {
            let bounds = self.outlines[caster.model.index()].level(DETAIL - 2).bounds;
            let [columns, rows]: [RangeInclusive<usize>; 2] = [0, 1].map(|axis| {
                let bin =
                    |side: f32| ((caster.foot[axis] + side * caster.size - self.corner[axis]) / self.bin) as usize;
                bin(bounds[axis][0])..=bin(bounds[axis][1]).min(self.bins[axis] - 1)
            });
            rows.flat_map(move |row| columns.clone().map(move |column| row * self.bins[0] + column))
        };
        let mut starts = vec![0_u32; self.bins[0] * self.bins[1] + 1];
        self.casters.iter().flat_map(bins_of).for_each(|bin| starts[bin] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut members = vec![0; starts[starts.len() - 1] as usize];
        for (index, caster) in self.casters.iter().enumerate().rev() {
            for bin in bins_of(caster) {
                starts[bin] -= 1;
                members[starts[bin] as usize] = index as u32;
            }
        }
        (starts, members)
    }

    /// The share of the sun that reaches a patch `footprint` across. The object numbered `own` casts no shadow on it.
    pub fn sunshine(&self, point: Vec3, footprint: f32, own: Option<u32>) -> f32 {
        let [right, up, depth] = self.axes.map(|axis| point.dot(axis));
        let column = (right - self.corner[0]) / self.bin;
        let row = (up - self.corner[1]) / self.bin;
        if !(column >= 0.0 && row >= 0.0 && column < self.bins[0] as f32 && row < self.bins[1] as f32) {
            return 1.0;
        }
        let bin = row as usize * self.bins[0] + column as usize;
        let members = &self.members[self.starts[bin] as usize..self.starts[bin + 1] as usize];
        let before = members.partition_point(|&member| self.casters[member as usize].front() < depth);
        let mut light = 1.0;
        for caster in members[..before].iter().rev().take(MOST_CASTERS).map(|&member| &self.casters[member as usize]) {
            let scale = 1.0 / caster.size;
            let behind = depth - caster.foot[2];
            // The sun's disc blurs a shadow by a hundredth of its length.
            let outline = self.outlines[caster.model.index()]
                .level(detail_for(caster.size / (footprint + 0.01 * behind.abs())).max(2));
            if let Some([cover, away]) = outline.at((right - caster.foot[0]) * scale, (up - caster.foot[1]) * scale)
                && away < behind * scale * cover
                && own != Some(caster.object)
            {
                light *= 1.0 - 0.94 * cover;
                if light < 0.02 {
                    break;
                }
            }
        }
        light
    }

    /// The share of the sky that the crowns leave to the ground.
    #[inline(always)]
    pub fn open<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> Lanes<S> {
        self.canopy.at(x * self.canopy_cells + 2.0, y * self.canopy_cells + 2.0)[0]
    }
}

/// Its rim, two cells beyond the map, is wholly open.
fn canopy(cx: &Context, objects: &[PlacedObject], models: &ObjectModels, cells: f32) -> Result<Texture<1>> {
    let side = cells as usize + 7;
    let mut cover = vec![0.0_f32; side * side];
    for tree in objects.iter().filter(|object| object.is_tree()) {
        let radius = models.0[tree.model.index()].radius * tree.size * cells;
        let [x, y] = [tree.foot.x, tree.foot.y].map(|position| position * cells + 2.0);
        let weight = |cell: usize, position: f32| (0.5 - 0.25 * (cell as f32 - position).abs()).max(0.0);
        for row in y as usize - 1..y as usize + 3 {
            for column in x as usize - 1..x as usize + 3 {
                cover[row * side + column] += 2.5 * radius * radius * weight(column, x) * weight(row, y);
            }
        }
    }
    Texture::new(cx, [side; 2], |x, y| [0.3 + 0.7 / (1.0 + 2.0 * cover[y * side + x])])
}
