//! What stands on each point.

use super::models::{ModelId, ObjectModels, Species};
use crate::color::landscape::terrain::ExtendedTerrain;
use crate::color::landscape::vector::{Vec3, vector};
use landloom_core::math::smoothstep;
use landloom_core::random::{Stream, hash};
use landloom_core::{Context, Error, Point, Result};

/// The most trees and rocks in one picture.
pub const MOST_OBJECTS: usize = 2_000_000;

/// The node's fields for trees and rocks. Lengths are in metres, and colours linear.
pub struct ObjectStyle<'a> {
    pub trees: &'a [Point],
    pub tree_height: f32,
    pub tree_color: Vec3,
    pub conifers: f32,
    pub rocks: &'a [Point],
    pub rock_width: f32,
    pub rock_color: Vec3,
    /// The map's longer side.
    pub unit: f64,
    pub seed: u64,
}

/// A tree or a rock.
pub struct PlacedObject {
    pub foot: Vec3,
    /// The length of its model's unit.
    pub size: f32,
    pub albedo: Vec3,
    pub(super) model: ModelId,
}

impl PlacedObject {
    pub fn is_tree(&self) -> bool {
        self.model.species() != Species::Rock
    }

    pub fn middle(&self) -> Vec3 {
        self.foot + vector(0.0, 0.0, self.size * if self.is_tree() { 0.5 } else { 0.15 })
    }
}

impl ObjectStyle<'_> {
    /// An object for each point on the map, standing on the ground as the picture shows it, and their models.
    pub fn place(
        &self,
        cx: &Context,
        terrain: &ExtendedTerrain,
        sun: Vec3,
    ) -> Result<(Vec<PlacedObject>, ObjectModels)> {
        let grid = cx.grid();
        let is_on_map = |point: &&Point| {
            let [column, row] = grid.pixel(point.at);
            grid.rect.columns().contains(&column) && grid.rect.rows().contains(&row) && point.scale > 0.0
        };
        let trees = self.trees.iter().filter(is_on_map).count();
        let points = || self.trees.iter().chain(self.rocks).filter(is_on_map);
        let count = points().count();
        if count > MOST_OBJECTS {
            return Err(Error::new(format!(
                "{count} trees and rocks are more than the {MOST_OBJECTS} that a picture can hold"
            ))
            .hint("raise the `spacing` of their Scatter")
            .field(if 2 * trees > count { "trees" } else { "rocks" }));
        }
        let [xs, ys] = [0, 1].map(|axis| {
            points().map(|point| ((point.at[axis] - grid.origin[axis]) / self.unit) as f32).collect::<Vec<_>>()
        });
        let heights = terrain.ground_at(&xs, &ys);
        let mut ranks: Vec<f32> = heights[..trees].iter().step_by(trees / 256 + 1).copied().collect();
        ranks.sort_by(f32::total_cmp);
        let objects: Vec<_> = points()
            .enumerate()
            .map(|(index, point)| {
                let foot = vector(xs[index], ys[index], heights[index]);
                let rank = || {
                    (ranks.partition_point(|&height| height < foot.z)
                        + ranks.partition_point(|&height| height <= foot.z)) as f32
                };
                self.object(point, foot, (index < trees).then(|| 0.5 * rank() / ranks.len() as f32))
            })
            .collect();
        let models = ObjectModels::new(cx, objects.iter().map(|object| object.model), sun, self.seed)?;
        Ok((objects, models))
    }

    /// `rank` is the share of the trees that stand lower than this one. A rock has none.
    fn object(&self, point: &Point, foot: Vec3, rank: Option<f32>) -> PlacedObject {
        let place = point.at.iter().fold(self.seed, |seed, position| hash(seed, position.to_bits()));
        let mut random = Stream::new(hash(place, point.yaw.to_bits().into()));
        let [kind, tone, warmth] = [(); 3].map(|()| random.unit() as f32);
        // Conifers take the high ground, and mingle with the rest over a belt.
        let belt = self.conifers.min(1.0 - self.conifers);
        let is_conifer = |rank: f32| kind < smoothstep(-belt, belt, rank + self.conifers - 1.0) && self.conifers > 0.0;
        let (species, metres, albedo) = match rank {
            None => (
                Species::Rock,
                self.rock_width,
                self.rock_color * vector(0.95 + 0.1 * warmth, 1.0, 1.05 - 0.1 * warmth),
            ),
            Some(rank) if is_conifer(rank) => {
                (Species::Conifer, self.tree_height, self.tree_color * vector(0.45 + 0.3 * warmth, 0.62, 0.8))
            }
            Some(_) => {
                (Species::Broadleaf, self.tree_height, self.tree_color * vector(0.78 + 0.5 * warmth * warmth, 1.0, 0.9))
            }
        };
        PlacedObject {
            foot,
            size: (f64::from(metres) * f64::from(point.scale) / self.unit).clamp(1e-7, 0.25) as f32,
            albedo: albedo * (0.75 + 0.5 * tone),
            model: ModelId::new(species, random.below(super::models::VARIANTS)),
        }
    }
}
