//! Turns the scene into pixels: slices are shaded, and then filtered into the rows that they cross.

use super::objects::{ObjectCover, ObjectView, SliceObjects, SliceRay};
use super::rays::{ColorSum, RayBatch, RayTarget};
use super::shader::Shader;
use super::slice::{Hit, MOST_POINTS, ViewSlice, distances};
use landloom_core::simd::dispatch;
use landloom_core::srgb;
use landloom_core::{Buffer, Context, Rect, Result, math, random};

/// Slices that are shaded before they are added to the picture.
const BATCH: usize = 512;
/// Neighbouring slices that one thread takes together, as they read the same cells.
const RUN: usize = 16;
/// The radius in pixels of the tent filter along rows.
const FILTER: f32 = 0.8;

pub(super) struct Renderer<'a> {
    shader: &'a Shader,
    /// Sorted by distance.
    objects: &'a [ObjectView<'a>],
    samples: usize,
    exposure: f32,
    /// How much farther to the right each slice goes than the last, for each unit forward.
    spacing: f32,
    slices: usize,
    distances: Vec<f32>,
}

impl<'a> Renderer<'a> {
    pub fn new(shader: &'a Shader, objects: &'a [ObjectView<'a>], samples: usize, exposure: f32) -> Self {
        let camera = &shader.camera;
        let (top, bottom) = (camera.depth(0.0), camera.depth(camera.height as f32));
        // Slices fan out, so they are spaced for the row in which they lie farthest apart.
        let spacing = camera.pixel / (samples as f32 * top.max(bottom));
        let half_width = (0.5 * camera.width as f32 + FILTER) * camera.pixel / top.min(bottom);
        let slices = 2 * ((half_width / spacing) as usize + 1);
        Self { shader, objects, samples, exposure, spacing, slices, distances: distances(camera, &shader.terrain) }
    }

    /// The most bytes that slices and their rays take, for a picture `height` rows high.
    pub fn scratch(height: u64, samples: u64) -> u64 {
        let threads = rayon::current_num_threads().min(BATCH / RUN) as u64;
        16 * BATCH as u64 * height + threads * (13 * (RUN * MOST_POINTS) as u64 + 256 * height * samples)
    }

    /// The picture in sRGB: red, green and blue in turn, each row by row.
    pub fn render(&self, cx: &Context) -> Result<Vec<f32>> {
        let (width, height) = (self.shader.camera.width, self.shader.camera.height);
        let mut sums = Buffer::new(Rect::new(0, 0, width, height), 4)?;
        let sums: &mut [ColorSum] = bytemuck::cast_slice_mut(sums.values_mut());
        sums.fill(ColorSum::default());
        let mut batch = vec![ColorSum::default(); BATCH.min(self.slices) * height];
        for first in (0..self.slices).step_by(BATCH) {
            cx.progress(first as f64 / self.slices as f64)?;
            let batch = &mut batch[..BATCH.min(self.slices - first) * height];
            let runs: Vec<_> = batch.chunks_mut(RUN * height).enumerate().collect();
            let objects = self.crossed(self.objects, first, BATCH);
            cx.for_each(runs, |(run, lines)| self.shade(first + run * RUN, &objects, lines))?;
            let bands: Vec<_> = sums.chunks_mut(RUN * width).enumerate().collect();
            cx.for_each(bands, |(band, sums)| self.filter(first, batch, band * RUN, sums))?;
        }
        let mut picture = vec![0.0; 3 * width * height];
        let rows: Vec<_> = picture.chunks_mut(width).enumerate().collect();
        cx.for_each(rows, |(index, out)| {
            let (channel, row) = (index / height, index % height);
            for (out, sum) in out.iter_mut().zip(&sums[row * width..]) {
                *out = sum[channel] / sum[3];
            }
            dispatch!(cx.simd(), _ => encode_dithered(random::hash(0, row as u64) as u32, out));
        })?;
        Ok(picture)
    }

    fn aside(&self, slice: usize) -> f32 {
        (slice as f32 + 0.5 - 0.5 * self.slices as f32) * self.spacing
    }

    /// The objects that `count` slices from `first` on may cross.
    fn crossed(
        &self,
        objects: impl IntoIterator<Item = &'a ObjectView<'a>>,
        first: usize,
        count: usize,
    ) -> Vec<&'a ObjectView<'a>> {
        let span = [self.aside(first), self.aside(first + count - 1)];
        objects.into_iter().filter(|object| object.crosses(span)).collect()
    }

    /// Where a slice crosses a row, in pixels from the middle of the picture.
    fn crossing(&self, slice: usize, row: usize) -> f32 {
        let camera = &self.shader.camera;
        self.aside(slice) * camera.depth(row as f32 + 0.5) * (1.0 / camera.pixel)
    }

    /// Fills a line of one value for each row, for each slice from `first` on.
    fn shade(&self, first: usize, objects: &[&'a ObjectView<'a>], lines: &mut [ColorSum]) {
        let Shader { camera, terrain, sky, .. } = self.shader;
        let mut slices: Vec<_> =
            lines.chunks(camera.height).map(|_| ViewSlice::new(camera, terrain, &self.distances)).collect();
        ViewSlice::sample_all(&mut slices, first, |number| self.aside(number));
        let mut rays = [(); 4].map(|()| RayBatch::new(camera.height * self.samples));
        lines.fill(ColorSum::default());
        let objects = self.crossed(objects.iter().copied(), first, RUN);
        for (mut slice, line) in slices.into_iter().zip(lines.chunks_mut(camera.height)) {
            slice.objects =
                SliceObjects::new(&objects, self.aside(slice.number), camera.position.z, [sky.sunlight, sky.skylight]);
            if slice.objects.is_empty() {
                self.cast(&slice, |row, climb, hit| {
                    rays[target(hit) as usize].push(row, climb, hit.unwrap_or_default())
                });
            } else {
                self.cast_among_objects(&slice, &mut rays);
            }
            for kind in [RayTarget::Land, RayTarget::Water, RayTarget::Sky, RayTarget::Object] {
                rays[kind as usize].shade(kind, self.shader, &slice, self.exposure, line);
            }
        }
    }

    fn cast_among_objects(&self, slice: &ViewSlice, batches: &mut [RayBatch; 4]) {
        let camera = &self.shader.camera;
        let mut rays = Vec::with_capacity(camera.height * self.samples);
        let mut ends = Vec::with_capacity(rays.capacity());
        self.cast(slice, |row, climb, hit| {
            let end = hit.map_or(f32::INFINITY, |hit| hit.distance);
            rays.push(SliceRay { start: camera.position.z, climb, end, cover: ObjectCover::NONE });
            ends.push((row, hit));
        });
        slice.objects.cover_all(&mut rays);
        for (ray, (row, hit)) in rays.iter().zip(ends) {
            let kind = if ray.cover.is_opaque() { RayTarget::Object } else { target(hit) };
            batches[kind as usize].push_covered(row, ray.climb, hit.unwrap_or_default(), ray.cover);
        }
    }

    /// Traces a slice's rays, bottom to top, and gives each one's row, climb and hit to `found`.
    fn cast(&self, slice: &ViewSlice, mut found: impl FnMut(usize, f32, Option<Hit>)) {
        let treetops = slice.objects.steepest();
        let (camera, number) = (&self.shader.camera, slice.number);
        // Neighbouring slices sample between each other's rays.
        let phase = ((number % self.samples) as f32 + 0.5) / self.samples as f32;
        let shown = |&row: &usize| self.crossing(number, row).abs() < 0.5 * camera.width as f32 + FILTER;
        // A higher ray cannot meet the land before a lower one does, so each goes on from the last.
        let mut reached = Some(0);
        for row in (0..camera.height).rev().filter(shown) {
            // The sky has no sharp edges, so above the skyline one ray a row is enough.
            let count = if reached.is_some() || camera.climb(row as f32 + 1.0) < treetops { self.samples } else { 1 };
            let step = 1.0 / count as f32;
            for ray in (0..count).rev() {
                let climb = camera.climb(row as f32 + (ray as f32 + phase) * step);
                let hit = reached.and_then(|from| slice.trace(from, camera.position.z, climb));
                reached = hit.map(|hit| hit.index);
                found(row, climb, hit);
            }
        }
    }

    /// Adds the lines of the slices from `first` on to a band of the picture that starts at row `top`.
    fn filter(&self, first: usize, lines: &[ColorSum], top: usize, band: &mut [ColorSum]) {
        let (width, height) = (self.shader.camera.width, self.shader.camera.height);
        for (row, sums) in (top..).zip(band.chunks_mut(width)) {
            for (slice, line) in (first..).zip(lines.chunks(height)) {
                let (centre, light) = (self.crossing(slice, row) + 0.5 * (width as f32 - 1.0), line[row]);
                let right = (centre + 1.0) as i32;
                for column in [right - 1, right] {
                    if let Some(sum) = sums.get_mut(column as usize) {
                        let weight = math::max(FILTER - (column as f32 - centre).abs(), 0.0);
                        *sum = std::array::from_fn(|lane| sum[lane] + light[lane] * weight);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn target(hit: Option<Hit>) -> RayTarget {
    match hit {
        Some(Hit { depth, .. }) if depth > 0.0 => RayTarget::Water,
        Some(_) => RayTarget::Land,
        None => RayTarget::Sky,
    }
}

/// Encodes a row of linear light, with less than one 8-bit step of noise to keep the sky free of bands.
#[inline(always)]
fn encode_dithered(seed: u32, row: &mut [f32]) {
    for (column, value) in row.iter_mut().enumerate() {
        let noise = seed.wrapping_add((column as u32).wrapping_mul(0x9e37_79b9)) as i32 as f32;
        *value = math::saturate(srgb::from_linear(*value) + noise * (0.5 / 255.0 / i32::MAX as f32));
    }
}
