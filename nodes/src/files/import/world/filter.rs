//! Catmull-Rom at any position among cells, some of which may have no data.
//!
//! For pixels larger than the cells, the kernel is widened to the pixels' size, and so averages. That is GDAL's cubic.

use crate::files::import::patch::SampleBuffer;
use fearless_simd::{f32x4, prelude::*};
use landloom_core::math;

/// A position is a number of cells, with this many bits after the point. Whole numbers are the cells' middles.
pub(super) const FRACTION_BITS: u32 = 24;
/// Weights are tabulated at 2^this positions between two cells, and interpolated.
const PHASE_BITS: u32 = 8;
const PHASES: usize = 1 << PHASE_BITS;
/// Pixels up to this many cells wide are interpolated rather than averaged.
const WIDEST_UNAVERAGED: f64 = 1.05;

#[derive(Clone, Copy, Default)]
pub(super) struct FilteredPixel {
    pub value: f32,
    /// How much of it rests on data: 1 within that, a half at its edge, and 0 from half a cell or pixel outside.
    pub support: f32,
    /// The share of its area that has data.
    pub cover: f32,
}

/// For `N` x `N` cells.
pub(super) struct CubicFilter<const N: usize> {
    axes: [FilterAxis<N>; 2],
}

struct FilterAxis<const N: usize> {
    /// In cells: a pixel's width, and the kernel's unit.
    pixel: f32,
    scale: f32,
    phases: [[f32; N]; PHASES + 1],
}

fn kernel_scale(pixel: f64) -> f64 {
    if pixel <= WIDEST_UNAVERAGED { 1.0 } else { pixel }
}

/// The fewest cells on a side that a filter must take, for pixels so many cells wide and high.
pub(super) fn taps(pixel: [f64; 2]) -> usize {
    2 * (2.0 * kernel_scale(pixel[0].max(pixel[1]))).ceil() as usize
}

fn catmull_rom(distance: f64) -> f64 {
    match distance.abs() {
        near @ ..1.0 => (1.5 * near - 2.5) * near * near + 1.0,
        far @ ..2.0 => ((2.5 - 0.5 * far) * far - 4.0) * far + 2.0,
        _ => 0.0,
    }
}

impl<const N: usize> FilterAxis<N> {
    /// The tap of the cell at or before the position.
    const MIDDLE: usize = N / 2 - 1;

    fn new(pixel: f64) -> Self {
        let scale = kernel_scale(pixel);
        let phase = |phase: usize| {
            let position = Self::MIDDLE as f64 + phase as f64 / PHASES as f64;
            let weights: [f64; N] = std::array::from_fn(|tap| catmull_rom((tap as f64 - position) / scale));
            let sum: f64 = weights.iter().sum();
            weights.map(|weight| (weight / sum) as f32)
        };
        let phases = std::array::from_fn(phase);
        Self { pixel: pixel.clamp(1e-3, scale) as f32, scale: scale as f32, phases }
    }

    /// The weights of four taps, from the `group`th four.
    #[inline(always)]
    fn cubic<S: Simd>(&self, simd: S, position: i64, group: usize) -> f32x4<S> {
        const REST_BITS: u32 = FRACTION_BITS - PHASE_BITS;
        let phase = (position >> REST_BITS) as usize & (PHASES - 1);
        let rest = (position & ((1 << REST_BITS) - 1)) as f32 / (1 << REST_BITS) as f32;
        let before = f32x4::from_slice(simd, &self.phases[phase][4 * group..][..4]);
        let after = f32x4::from_slice(simd, &self.phases[phase + 1][4 * group..][..4]);
        before + (after - before) * rest
    }

    #[inline(always)]
    fn all_cubic<S: Simd>(&self, simd: S, position: i64) -> [f32; N] {
        let mut weights = [0.0; N];
        for (group, weights) in weights.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            *weights = self.cubic(simd, position, group).to_array();
        }
        weights
    }

    /// Weights that are never negative: a tent, and the overlap of each cell with the pixel.
    fn tent_and_box(&self, position: i64) -> [[f32; N]; 2] {
        let fraction = (position & ((1 << FRACTION_BITS) - 1)) as f32 / (1 << FRACTION_BITS) as f32;
        let distances: [f32; N] = std::array::from_fn(|tap| (tap as f32 - Self::MIDDLE as f32 - fraction).abs());
        let tent = distances.map(|distance| math::max(0.0, 1.0 - distance / self.scale));
        let overlap = |distance: f32| math::clamp(0.5 + self.pixel / 2.0 - distance, 0.0, math::min(self.pixel, 1.0));
        [tent, distances.map(overlap)]
    }
}

/// The weighted sum of `term` over `N` x `N` cells, the first of which starts `cells`.
#[inline(always)]
fn weighted_sum<const N: usize>(
    cells: &[f32],
    width: usize,
    [across, down]: [&[f32; N]; 2],
    term: impl Fn(f32) -> f32,
) -> f32 {
    let mut columns = [0.0; N];
    for (row, &weight) in down.iter().enumerate() {
        let row = &cells[row * width..][..N];
        for tap in 0..N {
            columns[tap] += weight * term(row[tap]);
        }
    }
    let mut lanes = [0.0; 4];
    for (columns, weights) in columns.as_chunks::<4>().0.iter().zip(across.as_chunks::<4>().0) {
        for lane in 0..4 {
            lanes[lane] += columns[lane] * weights[lane];
        }
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

impl<const N: usize> CubicFilter<N> {
    /// For pixels so many cells wide and high.
    pub fn new(pixel: [f64; 2]) -> Self {
        Self { axes: pixel.map(FilterAxis::new) }
    }

    /// Pixels at equal steps from `first`. Each must leave `N / 2` cells on every side.
    #[inline(always)]
    pub fn fill_run<S: Simd>(
        &self,
        simd: S,
        cells: &SampleBuffer,
        first: [i64; 2],
        step: [i64; 2],
        out: &mut [FilteredPixel],
    ) {
        let middle = FilterAxis::<N>::MIDDLE;
        let (values, width) = (&cells.values[..], cells.width);
        let [mut x, mut y] = first;
        for pixel in out {
            let taps =
                &values[((y >> FRACTION_BITS) as usize - middle) * width + (x >> FRACTION_BITS) as usize - middle..];
            let down = self.axes[1].all_cubic(simd, y);
            // Summing differences keeps level ground exactly level.
            let level = taps[middle * width + middle];
            let mut sum = f32x4::splat(simd, 0.0);
            for group in 0..N / 4 {
                let mut columns = f32x4::splat(simd, 0.0);
                for (row, &weight) in down.iter().enumerate() {
                    columns += (f32x4::from_slice(simd, &taps[row * width + 4 * group..][..4]) - level) * weight;
                }
                sum += columns * self.axes[0].cubic(simd, x, group);
            }
            let lanes = sum.to_array();
            pixel.value = level + ((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]));
            pixel.support = 1.0;
            pixel.cover = 1.0;
            if pixel.value.is_nan() {
                let across = self.axes[0].all_cubic(simd, x);
                *pixel = self.among_holes(taps, width, [x, y], [&across, &down]);
            }
            x += step[0];
            y += step[1];
        }
    }

    /// Cells with no data take the mean of those around the position, so the result has no step where they begin.
    #[inline(never)]
    fn among_holes(&self, taps: &[f32], width: usize, position: [i64; 2], cubic: [&[f32; N]; 2]) -> FilteredPixel {
        let [across, down] = [0, 1].map(|axis| self.axes[axis].tent_and_box(position[axis]));
        let [tent, pixel] = [0, 1].map(|shape| [&across[shape], &down[shape]]);
        let known = |weights| weighted_sum(taps, width, weights, |cell| if cell.is_nan() { 0.0 } else { 1.0 });
        let support = known(tent);
        if support == 0.0 {
            return FilteredPixel::default();
        }
        let above = |level: f32, weights| {
            weighted_sum(taps, width, weights, |cell| if cell.is_nan() { 0.0 } else { cell - level })
        };
        let all = |weights| weighted_sum(taps, width, weights, |_| 1.0);
        let rough = above(0.0, tent) / support;
        let mean = rough + above(rough, tent) / support;
        let value = mean + above(mean, cubic);
        FilteredPixel { value, support: support / all(tent), cover: known(pixel) / all(pixel) }
    }
}
