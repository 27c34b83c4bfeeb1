//! Pictures of models, each with ever coarser copies, so that a distant forest is an average and does not sparkle.

use super::models::{ModelStroke, ObjectModel, ObjectModels, view_axes};
use super::placement::PlacedObject;
use crate::color::landscape::camera::Camera;
use crate::color::landscape::vector::{Vec3, vector};
use landloom_core::{Context, Result};

/// The finest and the coarsest pictures that strokes are drawn into, as powers of two of texels to a model's unit.
const FINEST: i32 = 10;
const COARSEST_DRAWN: i32 = 7;
/// The coarsest copy, whose one texel is larger than the model.
const COARSEST: i32 = -3;

/// Every channel is multiplied by the first, which is the share of the texel that is covered.
pub(super) struct SpriteLevel<const N: usize> {
    /// With a rim of empty texels.
    texels: Vec<[f32; N]>,
    size: [usize; 2],
    /// Texels to a model's unit, and where its foot lies among them.
    scale: f32,
    foot: [f32; 2],
    /// Outside these bounds to the right of the foot and above it, it is empty.
    pub bounds: [[f32; 2]; 2],
}

impl<const N: usize> SpriteLevel<N> {
    fn new(size: [usize; 2], scale: f32, foot: [f32; 2]) -> Self {
        let bounds = [0, 1].map(|axis| [-foot[axis] / scale, ((size[axis] - 1) as f32 - foot[axis]) / scale]);
        Self { texels: vec![[0.0; N]; size[0] * size[1]], size, scale, foot, bounds }
    }

    /// Draws each stroke as an ellipse. `axes` point right, up and away.
    fn draw(model: &ObjectModel, axes: [Vec3; 3], scale: f32, texel: impl Fn(&ModelStroke) -> [f32; N]) -> Self {
        let reach = |stroke: &ModelStroke| stroke.axis.length().max(stroke.radius);
        let [across, up] = [axes[0], axes[1]].map(|axis| {
            let ends = model
                .strokes
                .iter()
                .map(|stroke| [stroke.at.dot(axis) - reach(stroke), stroke.at.dot(axis) + reach(stroke)]);
            ends.fold([0.0_f32; 2], |[low, high], [from, to]| [low.min(from), high.max(to)])
        });
        let size = [across, up].map(|[low, high]| ((high - low) * scale) as usize + 5);
        let mut level = Self::new(size, scale, [across, up].map(|[low, _]| 2.0 - low * scale));
        let mut depths = vec![f32::INFINITY; level.texels.len()];
        for stroke in &model.strokes {
            let [x, y] = [0, 1].map(|axis| stroke.at.dot(axes[axis]) * scale + level.foot[axis]);
            let tip = vector(stroke.axis.dot(axes[0]), stroke.axis.dot(axes[1]), 0.0) * scale;
            let along = if tip.length() > 1e-3 { tip * (1.0 / tip.length()) } else { vector(1.0, 0.0, 0.0) };
            let short = stroke.radius * scale;
            let long = tip.length().max(short);
            let depth = stroke.at.dot(axes[2]);
            for row in (y - long) as usize + 1..=(y + long) as usize {
                for column in (x - long) as usize + 1..=(x + long) as usize {
                    let [dx, dy] = [column as f32 - x, row as f32 - y];
                    let [a, b] = [(dx * along.x + dy * along.y) / long, (dy * along.x - dx * along.y) / short];
                    let index = row * size[0] + column;
                    if a * a + b * b <= 1.0 && depth < depths[index] {
                        depths[index] = depth;
                        level.texels[index] = texel(stroke);
                    }
                }
            }
        }
        level
    }

    fn halved(&self) -> Self {
        let size = self.size.map(|side| (side - 1) / 2 + 2);
        let mut half = Self::new(size, 0.5 * self.scale, self.foot.map(|foot| 0.5 * foot + 0.25));
        for (row, texels) in self.texels.chunks(self.size[0]).enumerate() {
            for (column, texel) in texels.iter().enumerate() {
                let sum = &mut half.texels[row.div_ceil(2) * size[0] + column.div_ceil(2)];
                *sum = std::array::from_fn(|channel| sum[channel] + 0.25 * texel[channel]);
            }
        }
        half
    }

    /// At a place to the right of the model's foot and above it, unless that is empty.
    #[inline(always)]
    pub fn at(&self, right: f32, up: f32) -> Option<[f32; N]> {
        let x = right * self.scale + self.foot[0];
        let y = up * self.scale + self.foot[1];
        let [column, row] = [x as i32 as usize, y as i32 as usize];
        if !(x > 0.0 && y > 0.0 && column + 1 < self.size[0] && row + 1 < self.size[1]) {
            return None;
        }
        let [lower, upper] = [row, row + 1].map(|row| &self.texels[row * self.size[0] + column..][..2]);
        if lower[0][0] + lower[1][0] + upper[0][0] + upper[1][0] == 0.0 {
            return None;
        }
        let mix = |a: &[f32; N], b: &[f32; N], share: f32| std::array::from_fn(|n| a[n] + (b[n] - a[n]) * share);
        let across = x - column as i32 as f32;
        Some(mix(&mix(&lower[0], &lower[1], across), &mix(&upper[0], &upper[1], across), y - row as i32 as f32))
    }
}

/// One view of one model, from coarse to fine.
#[derive(Default)]
pub(super) struct Sprite<const N: usize>(Vec<SpriteLevel<N>>);

impl<const N: usize> Sprite<N> {
    /// With up to two to the power `detail` texels to the model's unit.
    pub fn new(model: &ObjectModel, axes: [Vec3; 3], detail: i32, texel: impl Fn(&ModelStroke) -> [f32; N]) -> Self {
        let drawn = detail.max(COARSEST_DRAWN);
        let finest = SpriteLevel::draw(model, axes, (1 << drawn) as f32, texel);
        let levels = std::iter::successors(Some(finest), |level| Some(level.halved()));
        let mut levels: Vec<_> =
            levels.skip((drawn - detail) as usize).take((detail - COARSEST + 1) as usize).collect();
        levels.reverse();
        Self(levels)
    }

    #[inline(always)]
    pub fn level(&self, detail: i32) -> &SpriteLevel<N> {
        &self.0[((detail - COARSEST) as usize).min(self.0.len() - 1)]
    }
}

/// The detail that suits a model which is `samples` across.
#[inline(always)]
pub(super) fn detail_for(samples: f32) -> i32 {
    (((1.5 * samples).to_bits() >> 23) as i32 - 127).clamp(COARSEST, FINEST)
}

/// The channels of what the camera sees: cover, the distance ahead of the model's axis, and the sunlight and
/// skylight from its body and from its bark. Two more fill a vector.
pub(super) type SpriteTexel = [f32; 8];

/// The camera's views of each model, from as many angles and in as much detail as the picture needs.
pub struct ObjectSprites {
    sprites: Vec<Sprite<8>>,
    /// The gap between rays, for each unit of distance.
    footprint: f32,
}

impl ObjectSprites {
    /// Views from 30 degrees below a model to straight above it.
    const PITCHES: usize = 9;
    const PITCH_STEP: f32 = 15.0;
    /// The finest pictures together cover no more than this many texels.
    const MOST_TEXELS: usize = 5 << 20;
    /// With their coarser copies, rims and what is used in drawing them.
    pub const BYTES: u64 = 52 * Self::MOST_TEXELS as u64;

    /// `objects` are those that the camera may see.
    pub fn new(
        cx: &Context,
        models: &ObjectModels,
        objects: &[&PlacedObject],
        camera: &Camera,
        samples: usize,
    ) -> Result<Self> {
        let footprint = camera.pixel / (samples as f32).sqrt();
        let mut details = vec![None; models.0.len() * Self::PITCHES];
        for object in objects {
            let (index, detail) = Self::choose(object, camera, footprint);
            details[index] = details[index].max(Some(detail));
        }
        let texels =
            |most: i32| details.iter().flatten().map(|detail| 1 << (2 * most.min(*detail).max(0))).sum::<usize>();
        let most = (0..=FINEST).rev().find(|&most| texels(most) <= Self::MOST_TEXELS).unwrap_or(0);
        let mut sprites: Vec<_> = details.iter().map(|_| Sprite::default()).collect();
        let jobs: Vec<_> = sprites.iter_mut().zip(details).enumerate().collect();
        cx.for_each(jobs, |(index, (sprite, detail))| {
            let Some(detail) = detail else { return };
            let (sin, cos) =
                libm::sincosf((((index % Self::PITCHES) as f32 - 2.0) * Self::PITCH_STEP).min(89.0).to_radians());
            let axes = view_axes(camera.forward * cos - vector(0.0, 0.0, sin));
            *sprite = Sprite::new(&models.0[index / Self::PITCHES], axes, detail.min(most), |stroke| {
                let ModelStroke { direct, ambient, .. } = *stroke;
                let ahead = stroke.at.dot(camera.forward);
                if stroke.is_bark {
                    [1.0, ahead, 0.0, 0.0, direct, ambient, 0.0, 0.0]
                } else {
                    [1.0, ahead, direct, ambient, 0.0, 0.0, 0.0, 0.0]
                }
            });
        })?;
        Ok(Self { sprites, footprint })
    }

    /// The sprite that shows an object, and the detail that it needs.
    fn choose(object: &PlacedObject, camera: &Camera, footprint: f32) -> (usize, i32) {
        let ray = object.middle() - camera.position;
        let pitch = libm::atan2f(-ray.z, Vec3 { z: 0.0, ..ray }.length()).to_degrees();
        let pitch = ((pitch / Self::PITCH_STEP + 2.5) as usize).min(Self::PITCHES - 1);
        (object.model.index() * Self::PITCHES + pitch, detail_for(object.size / (footprint * ray.length())))
    }

    pub(super) fn of(&self, object: &PlacedObject, camera: &Camera) -> &SpriteLevel<8> {
        let (index, detail) = Self::choose(object, camera, self.footprint);
        self.sprites[index].level(detail)
    }
}
