//! The shapes of trees and rocks, as clouds of small lit strokes. A tree is 1 tall, and a rock 1 across.

use crate::color::landscape::vector::{Vec3, vector};
use landloom_core::random::{Stream, hash};
use landloom_core::{Context, Result, math};

/// Shapes of each species.
pub(super) const VARIANTS: usize = 5;
const UP: Vec3 = vector(0.0, 0.0, 1.0);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Species {
    Conifer,
    Broadleaf,
    Rock,
}

/// One shape of one species.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ModelId(u8);

impl ModelId {
    pub const COUNT: usize = 3 * VARIANTS;

    pub fn new(species: Species, variant: usize) -> Self {
        Self((species as usize * VARIANTS + variant % VARIANTS) as u8)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn species(self) -> Species {
        [Species::Conifer, Species::Broadleaf, Species::Rock][self.index() / VARIANTS]
    }
}

/// A leaf, a spray of needles, or a patch of bark or stone.
#[derive(Clone, Copy)]
pub(super) struct ModelStroke {
    pub at: Vec3,
    /// From its middle to one tip.
    pub axis: Vec3,
    pub radius: f32,
    pub is_bark: bool,
    /// The shares of sunlight and skylight that it sends back, before its colour.
    pub direct: f32,
    pub ambient: f32,
}

#[derive(Default)]
pub(super) struct ObjectModel {
    pub strokes: Vec<ModelStroke>,
    /// How far it reaches from its upright axis, and above its foot.
    pub radius: f32,
    pub height: f32,
}

/// Every shape that is in use, lit by one sun.
pub struct ObjectModels(pub(super) Vec<ObjectModel>);

impl ObjectModels {
    pub(super) fn new(cx: &Context, used: impl Iterator<Item = ModelId>, sun: Vec3, seed: u64) -> Result<Self> {
        let mut wanted = [None; ModelId::COUNT];
        used.for_each(|id| wanted[id.index()] = Some(id));
        let mut models: Vec<_> = wanted.iter().map(|_| ObjectModel::default()).collect();
        let jobs: Vec<_> = models.iter_mut().zip(wanted).filter_map(|(model, id)| Some((model, id?))).collect();
        cx.for_each(jobs, |(model, id)| {
            let mut builder = ModelBuilder { random: Stream::new(hash(seed, id.0.into())), sun, strokes: Vec::new() };
            match id.species() {
                Species::Conifer => builder.conifer(),
                Species::Broadleaf => builder.broadleaf(),
                Species::Rock => builder.rock(),
            }
            if id.species() != Species::Rock {
                builder.shade_itself();
            }
            for stroke in &builder.strokes {
                let reach = stroke.axis.length().max(stroke.radius);
                model.radius = model.radius.max(Vec3 { z: 0.0, ..stroke.at }.length() + reach);
                model.height = model.height.max(stroke.at.z + reach);
            }
            model.strokes = builder.strokes;
        })?;
        Ok(Self(models))
    }
}

/// The axes of a view along `into`: to the right, up, and away.
pub(super) fn view_axes(into: Vec3) -> [Vec3; 3] {
    let level = Vec3 { z: 0.0, ..into };
    let forward = if level.length() > 1e-6 { unit(level) } else { vector(0.0, -1.0, 0.0) };
    [vector(-forward.y, forward.x, 0.0), UP * level.length() - forward * into.z, into]
}

fn unit(direction: Vec3) -> Vec3 {
    direction * (1.0 / direction.length().max(1e-12))
}

struct ModelBuilder {
    random: Stream,
    sun: Vec3,
    strokes: Vec<ModelStroke>,
}

impl ModelBuilder {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        self.random.between(low.into(), high.into()) as f32
    }

    fn direction(&mut self) -> Vec3 {
        let z = self.between(-1.0, 1.0);
        Vec3::bearing(self.between(0.0, 360.0)) * (1.0 - z * z).sqrt() + UP * z
    }

    /// Foliage lets light through, so its far side is never black.
    fn leaf(&mut self, at: Vec3, axis: Vec3, radius: f32, facing: Vec3, open: f32) {
        let normal = unit(facing + self.direction() * 0.55);
        let tone = self.between(0.8, 1.2);
        let direct = tone * (0.25 + 0.8 * normal.dot(self.sun)).max(0.12);
        let ambient = tone * open * (0.7 + 0.3 * normal.z);
        self.strokes.push(ModelStroke { at, axis, radius, is_bark: false, direct, ambient });
    }

    fn limb(&mut self, from: Vec3, to: Vec3, radii: [f32; 2]) {
        let along = unit(to - from);
        let count = ((to - from).length() * 900.0) as usize;
        for step in 0..count {
            let share = step as f32 / count as f32;
            let radius = math::lerp(radii[0], radii[1], share);
            let around = self.direction();
            let normal = unit(around - along * around.dot(along));
            let tone = self.between(0.7, 1.2);
            self.strokes.push(ModelStroke {
                at: from.mix(to, share) + normal * (0.6 * radius),
                axis: along * 0.022,
                radius: 0.5 * radius,
                is_bark: true,
                direct: tone * normal.dot(self.sun).max(0.0),
                ambient: tone * 0.5,
            });
        }
    }

    /// Whorls of drooping boughs.
    fn conifer(&mut self) {
        self.limb(UP * -0.06, UP * 0.97, [0.016, 0.002]);
        let spread = self.between(0.19, 0.26);
        let skirt = self.between(0.13, 0.22);
        let mut height = skirt;
        while height < 0.99 {
            let below_tip = (1.0 - height) / (1.0 - skirt);
            let turn = self.between(0.0, 360.0);
            for bough in 0..7 {
                let out = Vec3::bearing(turn + 51.4 * bough as f32 + self.between(-16.0, 16.0));
                let side = vector(-out.y, out.x, 0.0);
                let length = (0.008 + spread * libm::powf(below_tip, 0.85)) * self.between(0.68, 1.1);
                let root = UP * (height + self.between(-0.012, 0.012));
                let droop = 0.75 * below_tip - 0.2;
                for _ in 0..6 + (2600.0 * length * (length + 0.08)) as usize {
                    let share = self.between(0.02, 1.0).sqrt();
                    let aside = self.between(-1.0, 1.0);
                    let sag = droop * share * (1.0 - 0.4 * share) + self.between(0.0, 0.1);
                    let at = root + (out * share + side * (aside * 0.55 * (1.05 - share)) - UP * sag) * length;
                    let axis = unit(out + side * aside - UP * self.between(-0.1, 0.9)) * (0.011 + 0.008 * below_tip);
                    let open = (0.25 + 0.75 * share * share) * (1.0 - 0.35 * below_tip);
                    self.leaf(at, axis, 0.0042, out * 0.75 + UP * 0.65, open);
                }
            }
            height += (0.028 + 0.036 * below_tip) * self.between(0.8, 1.2);
        }
    }

    /// Clumps of leaves on limbs that fork from a short trunk.
    fn broadleaf(&mut self) {
        let fork = Vec3 { z: self.between(0.16, 0.23), ..self.direction() * 0.02 };
        self.limb(UP * -0.06, fork, [0.022, 0.015]);
        let spread = self.between(0.21, 0.29);
        let middle = UP * 0.52;
        for clump in 0..42 {
            let z = 1.0 - 1.85 * (clump as f32 + 0.5) / 42.0;
            let out = Vec3::bearing(137.5 * clump as f32 + self.between(-25.0, 25.0)) * (1.0 - z * z).sqrt() + UP * z;
            let centre = middle + out * vector(spread, spread, 0.28) * self.between(0.6, 1.25);
            let size = self.between(0.055, 0.115);
            if clump % 3 == 0 {
                self.limb(fork, centre, [0.011, 0.003]);
            }
            for _ in 0..(125_000.0 * size * size) as usize {
                let side = unit(self.direction() + UP * 0.3);
                let at = centre + side * vector(1.0, 1.0, 0.72) * (size * self.between(0.5, 1.2));
                let axis = self.direction() * 0.0085;
                let depth = math::saturate((at - middle).length() / (spread + 0.1));
                let open = (0.25 + 0.75 * depth * depth) * (0.7 + 0.3 * side.z) * (0.8 + 0.2 * z);
                self.leaf(at, axis, 0.004, side * 0.7 + out * 0.5 + UP * 0.2, 1.15 * open);
            }
        }
    }

    /// A half-buried lump, with flat faces split off it.
    fn rock(&mut self) {
        const STROKES: usize = 16_000;
        let squash = vector(1.0, self.between(0.75, 1.0), self.between(0.6, 0.9));
        let faces: Vec<_> =
            (0..26).map(|_| (self.direction(), self.between(0.34, 0.5), self.between(0.85, 1.1))).collect();
        let veins = [(); 2].map(|()| self.direction());
        for stroke in 0..STROKES {
            let z = 1.0 - 1.8 * (stroke as f32 + 0.5) / STROKES as f32;
            let out = Vec3::bearing((137.507_764 * stroke as f64 % 360.0) as f32) * (1.0 - z * z).sqrt() + UP * z;
            let cuts = faces.iter().map(|&(normal, offset, tone)| (normal, offset / normal.dot(out).max(1e-3), tone));
            let (face, reach, tone) = cuts.fold((out, 0.58, 1.0), |a, b| if b.1 < a.1 { b } else { a });
            let at = out * squash * reach + UP * 0.1;
            let normal = unit(face * vector(1.0, 1.0 / squash.y, 1.0 / squash.z) + out * 0.3 + self.direction() * 0.16);
            let mottle = math::sin(23.0 * at.dot(veins[0]) + 2.0 * math::sin(17.0 * at.dot(veins[1])));
            let tone =
                tone * (self.between(0.88, 1.12) + 0.1 * mottle) * (0.6 + 0.4 * math::smoothstep(-0.05, 0.2, at.z));
            self.strokes.push(ModelStroke {
                at,
                axis: Vec3::default(),
                radius: 0.015,
                is_bark: false,
                direct: tone * (normal.dot(self.sun).max(0.0) + 0.04),
                ambient: tone * (0.6 + 0.4 * normal.z),
            });
        }
    }

    /// Dims each stroke by those that lie between it and the sun.
    fn shade_itself(&mut self) {
        const SIDE: usize = 72;
        const CELL: f32 = 1.4 / SIDE as f32;
        let [right, up, into] = view_axes(self.sun * -1.0);
        self.strokes.sort_by(|a, b| a.at.dot(into).total_cmp(&b.at.dot(into)));
        let mut light = vec![1.0_f32; SIDE * SIDE];
        for stroke in &mut self.strokes {
            let cell =
                |axis: Vec3| (((stroke.at - UP * 0.5).dot(axis) / CELL + 0.5 * SIDE as f32) as usize).min(SIDE - 1);
            let light = &mut light[cell(up) * SIDE + cell(right)];
            stroke.direct *= 0.1 + 0.9 * *light;
            *light *= 1.0 - (0.75 * stroke.radius * stroke.axis.length() / (CELL * CELL)).min(0.8);
        }
    }
}
