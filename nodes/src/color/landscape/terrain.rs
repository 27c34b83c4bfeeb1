//! The map and the land around it, out to the horizon.

use super::lanes::{Lanes, WIDEST};
use super::map_textures::{Material, TerrainTextures};
use super::river_texture::RiverWater;
use super::texture::Texture;
use super::tiled_noise::TiledNoise;
use super::vector::{Vec3, vector};
use fearless_simd::{Level, Simd};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Result, choice};
use std::ops::Range;

/// How far into the map the line that it is mirrored about may wander, as a share of its side.
const WANDER: f32 = 0.03;
/// How far from the map the ground has settled to a plain.
const SETTLE: f32 = 0.15;

choice! {
    pub enum Beyond { Auto, Mirror, Plain }
}

/// The map, extended to the horizon.
pub(super) struct ExtendedTerrain {
    pub map: TerrainTextures,
    /// Whether mirrored country goes on for ever, or settles to a plain.
    pub endless: bool,
    /// The height of that plain, and the height towards which mirrored land shrinks.
    plain: f32,
    sea: f32,
    plain_albedo: Vec3,
    swell: Texture<2>,
    pub level: Level,
}

/// The heights of ground and water at points along a line.
pub(super) struct HeightProfile {
    pub ground: Vec<f32>,
    pub water: Vec<f32>,
}

impl HeightProfile {
    pub fn new(points: usize) -> Self {
        Self { ground: vec![0.0; points], water: vec![0.0; points] }
    }

    pub fn tops(&self) -> impl Iterator<Item = f32> {
        self.ground.iter().zip(&self.water).map(|(ground, &water)| ground.max(water))
    }
}

/// The point of the map that a point of the world shows.
struct MapLookup<S: Simd> {
    x: Lanes<S>,
    y: Lanes<S>,
    /// -1 where the axis is mirrored, otherwise 1.
    flip_x: Lanes<S>,
    flip_y: Lanes<S>,
    /// 1 on the map itself, 0 on the plain.
    relief: Lanes<S>,
}

impl ExtendedTerrain {
    pub fn new(cx: &Context, map: TerrainTextures, beyond: Beyond, seed: u64) -> Result<Self> {
        let level = cx.simd();
        let [ground, water, depth, red, green, blue] = dispatch!(level, simd => sample_border(simd, &map));
        let quantile = |mut values: Vec<f32>, share: f32| {
            values.sort_by(f32::total_cmp);
            values[(share * values.len() as f32) as usize]
        };
        let endless = match beyond {
            Beyond::Auto => quantile(depth, 0.15) <= 0.0,
            Beyond::Mirror => true,
            Beyond::Plain => false,
        };
        let (ground, water) = (quantile(ground, 0.25), quantile(water, 0.5));
        let (plain, sea) = if endless { (ground.max(water), ground.max(water)) } else { (ground, water) };
        let plain_albedo = vector(quantile(red, 0.5), quantile(green, 0.5), quantile(blue, 0.5));
        let swell = TiledNoise { cells: 8, octaves: 2, gain: 0.35, folded: false }.tile(cx, seed)?;
        Ok(Self { map, endless, plain, sea, plain_albedo, swell, level })
    }

    /// The height of the low country, or of the sea.
    pub fn floor(&self) -> f32 {
        self.plain.max(self.sea)
    }

    /// Samples the line through `start` at `steps` times `along`; they are padded to `WIDEST`.
    pub fn profile(&self, start: Vec3, along: Vec3, steps: &[f32]) -> HeightProfile {
        let mut profile = HeightProfile::new(steps.len());
        self.sample_profile(start, along, steps, 0..steps.len(), &mut profile);
        profile
    }

    /// Fills one part of such a profile.
    pub fn sample_profile(
        &self,
        start: Vec3,
        along: Vec3,
        steps: &[f32],
        part: Range<usize>,
        profile: &mut HeightProfile,
    ) {
        dispatch!(self.level, simd => self.fill_profile(simd, start, along, steps, part, profile));
    }

    #[inline(always)]
    fn fill_profile<S: Simd>(
        &self,
        simd: S,
        start: Vec3,
        along: Vec3,
        steps: &[f32],
        part: Range<usize>,
        profile: &mut HeightProfile,
    ) {
        for at in part.step_by(Lanes::<S>::LEN) {
            let point = start + along * Lanes::load(simd, steps, at);
            let source = self.source(point.x, point.y);
            let (ground, water) = self.map.levels(source.x, source.y);
            source.relief.mix(self.plain, ground).store(&mut profile.ground, at);
            // Written so that a sea which is level on the map stays exactly level.
            (self.sea + (water - self.sea) * source.relief).store(&mut profile.water, at);
        }
    }

    /// The height of the ground or of the water on it.
    pub fn top(&self, point: Vec3) -> f32 {
        let profile = self.profile(point, point, &[0.0; WIDEST]);
        profile.ground[0].max(profile.water[0])
    }

    /// The height of the ground at each of many places.
    pub fn ground_at(&self, xs: &[f32], ys: &[f32]) -> Vec<f32> {
        let mut heights = vec![0.0; xs.len().next_multiple_of(WIDEST)];
        let [xs, ys] = [xs, ys].map(|positions| [positions, &heights[positions.len()..]].concat());
        dispatch!(self.level, simd => self.fill_ground(simd, &xs, &ys, &mut heights));
        heights
    }

    #[inline(always)]
    fn fill_ground<S: Simd>(&self, simd: S, xs: &[f32], ys: &[f32], heights: &mut [f32]) {
        for at in (0..heights.len()).step_by(Lanes::<S>::LEN) {
            let source = self.source(Lanes::load(simd, xs, at), Lanes::load(simd, ys, at));
            source.relief.mix(self.plain, self.map.levels(source.x, source.y).0).store(heights, at);
        }
    }

    /// None if the node has no `river`.
    #[inline(always)]
    pub fn river<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> Option<RiverWater<S>> {
        if !self.map.has_rivers() {
            return None;
        }
        let source = self.source(x, y);
        self.map.river(source.x, source.y)
    }

    #[inline(always)]
    pub fn surface<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> Material<S> {
        let MapLookup { x, y, flip_x, flip_y, relief } = self.source(x, y);
        let Material { mut albedo, normal, open } = self.map.surface(x, y);
        if !self.endless {
            albedo = relief.mix(self.plain_albedo, albedo);
        }
        let normal = vector(normal.x * flip_x * relief, normal.y * flip_y * relief, normal.z).unit();
        Material { albedo, normal, open: relief.mix(1.0, open) }
    }

    #[inline(always)]
    fn source<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> MapLookup<S> {
        let TerrainTextures { width, depth, .. } = self.map;
        let inner = if self.endless { 0.5 - WANDER } else { 0.5 };
        let outside = ((x - 0.5 * width).abs() - inner * width).max((y - 0.5 * depth).abs() - inner * depth);
        let one = x.splat(1.0);
        if !outside.any_positive() {
            return MapLookup { x, y, flip_x: one, flip_y: one, relief: one };
        }
        let (mut bent_x, mut bent_y, mut wander) = (x, y, x.splat(0.0));
        let relief = if self.endless {
            // Bending and scaling the copies keeps the eye from finding their symmetry.
            let [first, second] = self.swell.tiled(x * 0.09, y * 0.09);
            let bend = 0.22 * outside.ramp(WANDER, 1.0);
            // Far copies are enlarged, so that the skyline is of mountains and not of spikes.
            let shrink = 1.0 - 0.45 * outside.ramp(WANDER, 1.0) * outside / (outside + 1.5);
            bent_x = 0.5 * width + (x - 0.5 * width) * shrink + bend * first;
            bent_y = 0.5 * depth + (y - 0.5 * depth) * shrink + bend * second;
            let waver = self.swell.tiled(x * 1.1, y * 1.1)[0] * outside.ramp(0.5, 0.1);
            wander = WANDER * (0.5 + waver).clamp(0.0, 1.0);
            let size = (0.8 + 0.8 * (first - second)).clamp(0.4, 1.0);
            1.0 - (1.0 - size) * outside.ramp(WANDER, 0.5)
        } else {
            1.0 - outside.ramp(0.0, SETTLE)
        };
        let (folded_x, flip_x) = mirror(bent_x, width, wander);
        let (folded_y, flip_y) = mirror(bent_y, depth, wander);
        MapLookup {
            x: outside.choose(folded_x, x),
            y: outside.choose(folded_y, y),
            flip_x: outside.choose(flip_x, one),
            flip_y: outside.choose(flip_y, one),
            relief,
        }
    }
}

/// Folds a position into `0..side`, about lines that lie `inset` of the side within its ends.
#[inline(always)]
fn mirror<S: Simd>(position: Lanes<S>, side: f32, inset: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let (start, length) = (inset * side, (1.0 - 2.0 * inset) * side);
    let pairs = (position - start) / (2.0 * length);
    let swing = 2.0 * (pairs - (pairs + 0.5).floor());
    (start + swing.abs() * length, swing.choose(swing.splat(1.0), swing.splat(-1.0)))
}

/// Ground, water, depth of water, red, green and blue at places around the map's border.
#[inline(always)]
fn sample_border<S: Simd>(simd: S, map: &TerrainTextures) -> [Vec<f32>; 6] {
    const EACH_SIDE: usize = 64;
    let (xs, ys): (Vec<f32>, Vec<f32>) = (0..EACH_SIDE)
        .map(|i| (i as f32 + 0.5) / EACH_SIDE as f32)
        .flat_map(|t| [(t, 0.0), (t, 1.0), (0.0, t), (1.0, t)])
        .map(|(u, v)| (u * map.width, v * map.depth))
        .unzip();
    let mut found = [(); 6].map(|()| vec![0.0; xs.len()]);
    for at in (0..xs.len()).step_by(Lanes::<S>::LEN) {
        let (x, y) = (Lanes::load(simd, &xs, at), Lanes::load(simd, &ys, at));
        let ((ground, water), albedo) = (map.levels(x, y), map.surface(x, y).albedo);
        for (list, value) in found.iter_mut().zip([ground, water, water - ground, albedo.x, albedo.y, albedo.z]) {
            value.store(list, at);
        }
    }
    found
}
