//! A triangulated window of the map, with what the file formats need to know of each vertex.

use super::refine::HeightSamples;
use landloom_core::{Context, Rect, View};

/// Heights in metres for a window and, for the sake of its normals, a sample more on each side.
pub(super) struct PaddedHeights {
    pub values: Vec<f32>,
    /// The window's size, without that rim.
    pub width: usize,
    pub height: usize,
    /// The window's first sample, counted from the map's.
    pub first: [i64; 2],
    /// The map's size in samples.
    pub map: [i64; 2],
    /// The rim is not used past where the ground ends.
    limits: Rect,
    pub cell: f64,
}

impl PaddedHeights {
    /// `field` covers the window and as much of its rim as lies on the map.
    pub fn new(field: &View, window: Rect, cx: &Context) -> Self {
        // A single row or column has no area, so it is repeated to make a strip.
        let window = Rect { width: window.width.max(2), height: window.height.max(2), ..window };
        let (padded, known, metres) = (window.grown(1), field.rect(), cx.height());
        let mut values = Vec::with_capacity(padded.width * padded.height);
        for y in padded.rows() {
            let row = field.row((y - known.y).clamp(0, known.height as i64 - 1) as usize);
            let sample = |x: i64| row[(x - known.x).clamp(0, known.width as i64 - 1) as usize];
            values.extend(padded.columns().map(|x| (f64::from(sample(x)) * metres) as f32));
        }
        Self {
            values,
            width: window.width,
            height: window.height,
            first: [window.x, window.y],
            map: [cx.map().width as i64, cx.map().height as i64],
            limits: cx.limits(),
            cell: cx.grid().cell,
        }
    }

    pub fn heights(&self) -> HeightSamples<'_> {
        let stride = self.width + 2;
        HeightSamples { values: &self.values[stride + 1..], width: self.width, height: self.height, stride }
    }

    fn at(&self, [x, y]: [i64; 2]) -> f32 {
        self.values[(y + 1) as usize * (self.width + 2) + (x + 1) as usize]
    }

    fn slope(&self, point: [i64; 2], axis: usize) -> f64 {
        let (mut before, mut after) = (point, point);
        let on_map = self.first[axis] + point[axis];
        let limits = if axis == 0 { self.limits.columns() } else { self.limits.rows() };
        before[axis] -= i64::from(on_map > limits.start);
        after[axis] += i64::from(on_map + 1 < limits.end);
        let run = (after[axis] - before[axis]).max(1) as f64 * self.cell;
        (f64::from(self.at(after)) - f64::from(self.at(before))) / run
    }
}

pub(super) struct MeshVertex {
    /// Metres east, up and south of the map's first sample at height 0.
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// The middle of this sample's pixel in a picture of the window, from its top left.
    pub uv: [f32; 2],
}

pub(super) struct TerrainMesh<'a> {
    pub ground: &'a PaddedHeights,
    /// Each vertex's sample, as `y * width + x`, in ascending order.
    samples: Vec<u32>,
    /// Anticlockwise from above.
    pub triangles: Vec<[u32; 3]>,
}

impl<'a> TerrainMesh<'a> {
    /// Numbers the samples that `triangles` use.
    pub fn new(ground: &'a PaddedHeights, mut triangles: Vec<[u32; 3]>) -> Self {
        let mut numbers = vec![0u32; ground.width * ground.height];
        triangles.as_flattened().iter().for_each(|&sample| numbers[sample as usize] = 1);
        let mut samples = Vec::new();
        for (sample, number) in (0..).zip(&mut numbers).filter(|(_, used)| **used == 1) {
            *number = samples.len() as u32;
            samples.push(sample);
        }
        triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = numbers[*corner as usize]);
        Self { ground, samples, triangles }
    }

    pub fn vertex_count(&self) -> usize {
        self.samples.len()
    }

    fn point(&self, vertex: u32) -> [i64; 2] {
        let (sample, width) = (self.samples[vertex as usize], self.ground.width as u32);
        [(sample % width).into(), (sample / width).into()]
    }

    pub fn position(&self, vertex: u32) -> [f32; 3] {
        let point = self.point(vertex);
        let [east, south] =
            [0, 1].map(|axis| ((self.ground.first[axis] + point[axis]) as f64 * self.ground.cell) as f32);
        [east, self.ground.at(point), south]
    }

    pub fn vertex(&self, vertex: u32) -> MeshVertex {
        let (ground, point) = (self.ground, self.point(vertex));
        MeshVertex {
            position: self.position(vertex),
            normal: unit([0.0 - ground.slope(point, 0), 1.0, 0.0 - ground.slope(point, 1)]),
            uv: [(point[0] as f32 + 0.5) / ground.width as f32, (point[1] as f32 + 0.5) / ground.height as f32],
        }
    }

    pub fn vertices(&self) -> impl Iterator<Item = MeshVertex> {
        (0..self.samples.len() as u32).map(|vertex| self.vertex(vertex))
    }

    /// The edges along the window's border, anticlockwise from above.
    pub fn rim(&self) -> Vec<[u32; 2]> {
        let last = [self.ground.width as i64 - 1, self.ground.height as i64 - 1];
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let is_on_border = |&[from, to]: &[u32; 2]| {
            let (from, to) = (self.point(from), self.point(to));
            (0..2).any(|axis| from[axis] == to[axis] && (from[axis] == 0 || from[axis] == last[axis]))
        };
        edges.filter(is_on_border).collect()
    }
}

pub(super) fn unit(vector: [f64; 3]) -> [f32; 3] {
    let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
    if length.is_normal() { vector.map(|part| (part / length) as f32) } else { [0.0, 1.0, 0.0] }
}
