//! One upright slice through the camera: the profile of the land along it, and what its rays meet.

use super::camera::Camera;
use super::lanes::{Lanes, WIDEST};
use super::objects::SliceObjects;
use super::terrain::{ExtendedTerrain, HeightProfile};
use super::vector::Vec3;
use fearless_simd::{Simd, SimdBase};
use landloom_core::simd::dispatch;

/// Profile points that a ray may pass over at once.
const BLOCK: usize = WIDEST;
/// Profile points whose cells fit in the fastest cache.
const STAGE: usize = 8 * BLOCK;

/// The camera's limits keep a profile shorter than this.
pub(super) const MOST_POINTS: usize = 64_000;

/// The forward distances at which every slice samples the world: about a pixel apart.
pub(super) fn distances(camera: &Camera, terrain: &ExtendedTerrain) -> Vec<f32> {
    let range = camera.range();
    // Nothing is met before the lowest ray has come down to the highest ground.
    let descent = (-camera.climb(camera.height as f32)).max(1e-3);
    let mut distance = (0.95 * (camera.position.z - terrain.map.highest) / descent).clamp(0.004 * range, range);
    let mut distances = Vec::new();
    while distance < 1.8 * camera.horizon || !distances.len().is_multiple_of(BLOCK) {
        distances.push(distance);
        let pixels = 1.2 + 5.0 * distance / camera.horizon;
        let third_of_a_cell = 0.3 / (terrain.map.cells * distance);
        distance *= 1.0 + (camera.pixel * pixels).max(third_of_a_cell).clamp(3e-4, 0.01);
    }
    distances
}

/// The point at which a ray meets the land or the water.
#[derive(Clone, Copy, Default)]
pub(super) struct Hit {
    /// The forward distance from the camera.
    pub distance: f32,
    /// The height, as if the world did not curve.
    pub height: f32,
    /// How deep the water is there, if above zero.
    pub depth: f32,
    /// The profile point just past the hit.
    pub index: usize,
}

pub(super) struct ViewSlice<'a> {
    camera: &'a Camera,
    terrain: &'a ExtendedTerrain,
    distances: &'a [f32],
    /// The level step that takes the slice one unit forward.
    pub along: Vec3,
    /// Its place in the picture, counted from the left.
    pub number: usize,
    pub objects: SliceObjects<'a>,
    profile: HeightProfile,
    /// The top of the ground or water, on the curved world.
    tops: Vec<f32>,
    /// The highest of each block of `tops`, and the highest from that block on.
    peaks: Vec<(f32, f32)>,
}

impl<'a> ViewSlice<'a> {
    pub fn new(camera: &'a Camera, terrain: &'a ExtendedTerrain, distances: &'a [f32]) -> Self {
        let (tops, peaks) = (vec![0.0; distances.len()], vec![(0.0, 0.0); distances.len() / BLOCK]);
        Self {
            camera,
            terrain,
            distances,
            along: camera.forward,
            number: 0,
            objects: SliceObjects::default(),
            profile: HeightProfile::new(distances.len()),
            tops,
            peaks,
        }
    }

    /// Makes `slices` those numbered from `first` on; `aside` is how far right each goes for each unit forward.
    pub fn sample_all(slices: &mut [Self], first: usize, aside: impl Fn(usize) -> f32) {
        for (number, slice) in (first..).zip(&mut *slices) {
            (slice.number, slice.along) = (number, slice.camera.forward + slice.camera.right * aside(number));
        }
        // Neighbours cross the same cells, so they advance together while those are in the cache.
        let points = slices.first().map_or(0, |slice| slice.distances.len());
        for start in (0..points).step_by(STAGE) {
            for Self { camera, terrain, distances, along, profile, .. } in &mut *slices {
                terrain.sample_profile(camera.position, *along, distances, start..points.min(start + STAGE), profile);
            }
        }
        for slice in slices {
            dispatch!(slice.terrain.level, simd => slice.find_tops(simd));
        }
    }

    #[inline(always)]
    fn find_tops<S: Simd>(&mut self, simd: S) {
        let mut onwards = f32::MIN;
        for block in (0..self.peaks.len()).rev() {
            let mut peak = f32::MIN;
            for at in (block * BLOCK..(block + 1) * BLOCK).step_by(Lanes::<S>::LEN) {
                let top = Lanes::load(simd, &self.profile.ground, at).max(Lanes::load(simd, &self.profile.water, at));
                let top = top - self.camera.fall(Lanes::load(simd, self.distances, at) * self.along.length());
                top.store(&mut self.tops, at);
                peak = peak.max(top.0.reduce_max());
            }
            onwards = onwards.max(peak);
            self.peaks[block] = (peak, onwards);
        }
    }

    /// Follows a ray from profile point `from` on. At forward distance `d` its height is
    /// `height + climb * d`.
    #[inline(always)]
    pub fn trace(&self, from: usize, height: f32, climb: f32) -> Option<Hit> {
        let ray = |index: usize| height + climb * self.distances[index];
        let mut index = from.max(1);
        while let Some(&(peak, onwards)) = self.peaks.get(index / BLOCK) {
            let end = (index / BLOCK + 1) * BLOCK;
            if ray(index).min(ray(end - 1)) <= peak {
                if let Some(index) = (index..end).find(|&i| ray(i) <= self.tops[i]) {
                    return Some(self.hit(index, ray(index - 1), ray(index)));
                }
            } else if climb >= 0.0 && ray(index) > onwards {
                break;
            }
            index = end;
        }
        None
    }

    /// Where a ray with the given heights crosses the stretch that ends at `index`.
    #[inline(always)]
    fn hit(&self, index: usize, before: f32, after: f32) -> Hit {
        let (above, below) = ((before - self.tops[index - 1]).max(0.0), self.tops[index] - after);
        let share = above / (above + below + 1e-20);
        let at = |values: &[f32]| values[index - 1] + (values[index] - values[index - 1]) * share;
        let (ground, water) = (at(&self.profile.ground), at(&self.profile.water));
        Hit { distance: at(self.distances), height: ground.max(water), depth: water - ground, index }
    }
}
