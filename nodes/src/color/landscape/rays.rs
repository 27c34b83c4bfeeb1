//! The rays of one slice, sorted by what they meet so that each kind is shaded in whole vectors.

use super::lanes::{Lanes, WIDEST};
use super::objects::ObjectCover;
use super::shader::{HitLanes, Shader};
use super::slice::{Hit, ViewSlice};
use super::vector::{Vec3, Vec3Lanes, grey, vector};
use fearless_simd::Simd;
use landloom_core::random;
use landloom_core::simd::dispatch;

/// The level slices that a cloud is built up from.
const CLOUD_LAYERS: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum RayTarget {
    Land,
    Water,
    Sky,
    /// A tree or a rock that hides all behind it.
    Object,
}

/// Sums of red, green and blue, and the number of rays in them.
pub(super) type ColorSum = [f32; 4];

/// Rays of one kind, as a list for each of their properties. Past `count` the lists hold earlier
/// rays, which fill out the last vector and are then ignored.
pub(super) struct RayBatch {
    count: usize,
    rows: Vec<usize>,
    climbs: Vec<f32>,
    distances: Vec<f32>,
    heights: Vec<f32>,
    depths: Vec<f32>,
    indices: Vec<usize>,
    /// Empty if the slice crosses no object.
    covers: Vec<ObjectCover>,
}

impl RayBatch {
    pub fn new(most: usize) -> Self {
        let [climbs, distances, heights, depths] = [(); 4].map(|()| vec![0.0; most + WIDEST]);
        let [rows, indices] = [(); 2].map(|()| vec![0; most + WIDEST]);
        Self { count: 0, rows, climbs, distances, heights, depths, indices, covers: Vec::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, row: usize, climb: f32, hit: Hit) {
        let at = self.count;
        (self.rows[at], self.climbs[at], self.indices[at]) = (row, climb, hit.index);
        (self.distances[at], self.heights[at], self.depths[at]) = (hit.distance, hit.height, hit.depth);
        self.count += 1;
    }

    /// Adds a ray of a slice that crosses objects.
    pub fn push_covered(&mut self, row: usize, climb: f32, hit: Hit, cover: ObjectCover) {
        self.push(row, climb, hit);
        self.covers.push(cover);
    }

    /// Adds each ray's toned colour to its row of `line`, and empties the lists.
    pub fn shade(&mut self, kind: RayTarget, shader: &Shader, slice: &ViewSlice, exposure: f32, line: &mut [ColorSum]) {
        dispatch!(shader.terrain.level, simd => self.add_to(simd, kind, shader, slice, exposure, line));
        self.count = 0;
        self.covers.clear();
    }

    #[inline(always)]
    fn add_to<S: Simd>(
        &self,
        simd: S,
        kind: RayTarget,
        shader: &Shader,
        slice: &ViewSlice,
        exposure: f32,
        line: &mut [ColorSum],
    ) {
        for (chunk, rows) in self.rows[..self.count].chunks(Lanes::<S>::LEN).enumerate() {
            let mut light = self.light(simd, kind, shader, slice, chunk * Lanes::<S>::LEN);
            for (lane, cover) in self.covers.iter().skip(chunk * Lanes::<S>::LEN).take(rows.len()).enumerate() {
                light.lay_over(lane, cover.light, cover.clear);
            }
            let Vec3 { x: red, y: green, z: blue } = tone(light * exposure);
            for (lane, &row) in rows.iter().enumerate() {
                let [r, g, b, weight] = line[row];
                line[row] = [r + red.0[lane], g + green.0[lane], b + blue.0[lane], weight + 1.0];
            }
        }
    }

    #[inline(always)]
    fn light<S: Simd>(&self, simd: S, kind: RayTarget, shader: &Shader, slice: &ViewSlice, at: usize) -> Vec3Lanes<S> {
        let climb = Lanes::load(simd, &self.climbs, at);
        let ray = vector(climb.splat(slice.along.x), climb.splat(slice.along.y), climb);
        let stretch = ray.dot(ray).sqrt();
        let direction: Vec3<_> = ray * (1.0 / stretch);
        let hits =
            HitLanes { distance: Lanes::load(simd, &self.distances, at), height: Lanes::load(simd, &self.heights, at) };
        let color = match kind {
            RayTarget::Sky => {
                // Random phases leave no pattern, and each pair of slices takes opposite ones.
                let mut phase = climb.splat(0.5 * (slice.number % 2) as f32);
                for (lane, &row) in self.rows[at..][..Lanes::<S>::LEN].iter().enumerate() {
                    phase.0[lane] += random::unit(random::hash(slice.number as u64 / 2, row as u64)) as f32;
                }
                return shader.sky.radiance(direction, CLOUD_LAYERS, phase - phase.floor());
            }
            RayTarget::Object => return grey(climb.splat(0.0)),
            RayTarget::Land => shader.land(simd, slice, hits),
            RayTarget::Water => {
                shader.water(simd, slice, direction, hits, Lanes::load(simd, &self.depths, at), &self.indices[at..])
            }
        };
        shader.through_air(color, direction, hits.distance * stretch, hits.height)
    }
}

/// Brings light into the range of a screen. Toning each channel alone would turn bright orange to
/// yellow and make shade garish, so until it nears white a colour mostly keeps its own hue.
#[inline(always)]
fn tone<S: Simd>(light: Vec3Lanes<S>) -> Vec3Lanes<S> {
    let brightest = light.x.max(light.y).max(light.z).at_least(1e-6);
    let apart = vector(response(light.x), response(light.y), response(light.z));
    let together = light * (response(brightest) / brightest);
    brightest.ramp(0.4, 2.5).mix(0.5, 1.0).mix(together, apart)
}

/// A film's response: a slight toe, a straight middle and a long shoulder.
#[inline(always)]
fn response<S: Simd>(light: Lanes<S>) -> Lanes<S> {
    let x = light.clamp(0.0, 1e4);
    (x * (x * 1.42 + 0.07) / (x * (x * 1.2 + 0.8) + 0.1)).clamp(0.0, 1.0)
}
