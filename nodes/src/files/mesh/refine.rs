//! Chooses the triangles: the sample furthest from the mesh becomes a vertex, until none is too far.
//!
//! This is Garland and Heckbert's greedy insertion. Its edges follow ridges and valleys, so on
//! eroded ground it takes about half the triangles of a right-triangle hierarchy.

use super::delaunay::{SamplePoint, TriangleId, Triangulation, offset, twice_area};
use landloom_core::{Context, Error, Result};

/// More would not open in most programs, and the limit bounds the memory needed.
pub(super) const MOST_TRIANGLES: usize = 1 << 25;
/// Errors are ranked by the top bits of their f32: eight ranks for each doubling.
const RANK_SHIFT: u32 = 20;
/// Makes up for rounding an error to f32.
const ROUNDING: f32 = 1.0 + 4.0 * f32::EPSILON;
const SCRAMBLE: u32 = 0x9e37_79b9;
const UNSCRAMBLE: u32 = 0x144c_bc89;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Heights in metres, row by row, at least two samples each way.
#[derive(Clone, Copy)]
pub(super) struct HeightSamples<'a> {
    pub values: &'a [f32],
    pub width: usize,
    pub height: usize,
    /// Samples from one row to the next.
    pub stride: usize,
}

/// The sample that a triangle fits worst.
#[derive(Clone, Copy, Default)]
struct WorstSample {
    point: SamplePoint,
    /// Never less than the true error.
    error: f32,
}

impl WorstSample {
    fn rank(self) -> usize {
        (self.error.to_bits() >> RANK_SHIFT) as usize
    }
}

pub(super) struct MeshRefiner<'a> {
    heights: HeightSamples<'a>,
    /// Whether every sample on the border must be a vertex.
    full_border: bool,
    mesh: Triangulation,
    worst_samples: Vec<WorstSample>,
}

impl<'a> MeshRefiner<'a> {
    pub fn new(heights: HeightSamples<'a>, full_border: bool) -> Self {
        let mesh = Triangulation::new(heights.width, heights.height);
        let mut refiner = Self { heights, full_border, mesh, worst_samples: Vec::new() };
        refiner.worst_samples = refiner.mesh.triangles().map(|triangle| refiner.worst_in(triangle)).collect();
        refiner
    }

    /// Triangles within `error` of every sample, as indices `y * width + x`, anticlockwise from above.
    /// A later call with a smaller error goes on from here.
    pub fn refine(&mut self, error: f64, cx: &Context) -> Result<Vec<[u32; 3]>> {
        // A bucket queue, with one stack for each rank: exact order is not needed, and it is faster than a heap.
        let mut waiting = vec![Vec::new(); 1 << (31 - RANK_SHIFT)];
        let mut changed: Vec<_> = self.mesh.triangles().collect();
        let mut rank = 0;
        for step in 0u64.. {
            for triangle in changed.drain(..) {
                let worst = self.worst_samples[triangle.index()];
                if f64::from(worst.error) > error {
                    waiting[worst.rank()].push(triangle);
                    rank = rank.max(worst.rank());
                }
            }
            match waiting[rank].pop() {
                Some(triangle) => {
                    // The triangle may have been replaced while it waited.
                    let worst = self.worst_samples[triangle.index()];
                    if worst.rank() == rank && f64::from(worst.error) > error {
                        self.add_vertex(worst.point, triangle, &mut changed)?;
                    }
                }
                None if rank == 0 => break,
                None => {
                    waiting[rank] = Vec::new();
                    rank -= 1;
                }
            }
            if step.is_multiple_of(1 << 12) {
                cx.checkpoint()?;
            }
        }
        let index = |[x, y]: SamplePoint| u32::from(y) * self.heights.width as u32 + u32::from(x);
        let mut triangles: Vec<_> = self.mesh.corners.iter().map(|corners| corners.map(index)).collect();
        // Neighbours that come together draw faster.
        triangles.sort_unstable();
        Ok(triangles)
    }

    fn add_vertex(&mut self, point: SamplePoint, triangle: TriangleId, made: &mut Vec<TriangleId>) -> Result {
        self.mesh.insert(point, triangle, made);
        if self.mesh.corners.len() > MOST_TRIANGLES {
            return Err(Error::new(format!("the mesh would have more than {MOST_TRIANGLES} triangles"))
                .hint("raise `error`, or cut it with `--tile-size`"));
        }
        self.worst_samples.resize(self.mesh.corners.len(), WorstSample::default());
        made.iter().for_each(|&triangle| self.worst_samples[triangle.index()] = self.worst_in(triangle));
        Ok(())
    }

    fn worst_in(&self, triangle: TriangleId) -> WorstSample {
        if self.full_border {
            for (from, to) in self.mesh.border_edges(triangle) {
                let point = [0, 1].map(|axis| from[axis].midpoint(to[axis]));
                if point != from && point != to {
                    return WorstSample { point, error: f32::MAX };
                }
            }
        }
        worst_sample(self.heights, self.mesh.corners[triangle.index()])
    }
}

/// Looks at every sample in or on the triangle.
fn worst_sample(heights: HeightSamples, [a, b, c]: [SamplePoint; 3]) -> WorstSample {
    let area = twice_area(a, b, c);
    // By Pick's theorem, such a triangle holds no samples but its corners.
    if area == 1 {
        return WorstSample::default();
    }
    let row = |y: u16| &heights.values[usize::from(y) * heights.stride..];
    let levels = [a, b, c].map(|[x, y]| f64::from(row(y)[usize::from(x)]));
    let [least, most] = [u16::min, u16::max].map(|pick| [0, 1].map(|axis| pick(pick(a[axis], b[axis]), c[axis])));

    // A corner's weight is the area opposite it. Weights are whole numbers, so corners fit exactly.
    let edges = [(b, c), (c, a), (a, b)];
    let mut weights = edges.map(|(from, to)| twice_area(from, to, least));
    let steps = edges.map(|(from, to)| offset(from, to));
    let mut worst = 0u64;
    for y in least[1]..=most[1] {
        let (mut first, mut last) = (0, i32::from(most[0] - least[0]));
        for (weight, [_, rise]) in weights.into_iter().zip(steps) {
            if rise < 0 {
                last = last.min(weight.div_euclid(-rise));
            } else if rise > 0 && weight < 0 {
                first = first.max((rise - 1 - weight) / rise);
            }
        }
        let samples = &row(y)[usize::from(least[0])..];
        for dx in first..last + 1 {
            let share = |corner: usize| f64::from(weights[corner] + dx * steps[corner][1]) * levels[corner];
            let miss = (share(0) + share(1) + share(2) - f64::from(area) * f64::from(samples[dx as usize])).abs();
            // The position is packed into the low bits, hashed so that ties do not all break in one direction.
            let place = (u32::from(y) << 16 | (u32::from(least[0]) + dx as u32)).wrapping_mul(SCRAMBLE);
            worst = worst.max(u64::from((miss as f32).to_bits()) << 32 | u64::from(place));
        }
        weights = [0, 1, 2].map(|corner| weights[corner] - steps[corner][0]);
    }
    let (miss, place) = (f32::from_bits((worst >> 32) as u32), (worst as u32).wrapping_mul(UNSCRAMBLE));
    WorstSample { point: [place as u16, (place >> 16) as u16], error: miss / area as f32 * ROUNDING }
}
