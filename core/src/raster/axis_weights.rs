//! The weights that carry samples along one axis from one grid to another.

use crate::math;
use std::ops::Range;

/// Pixels that are interpolated at once along a row.
pub const RUN: usize = 8;

/// How one axis of the output draws on the source.
pub struct AxisWeights {
    pub pixels: usize,
    /// The source pixels that it draws on. Its taps are counted from their start.
    pub span: Range<i64>,
    pub taps: AxisTaps,
}

pub enum AxisTaps {
    Cubic(CubicWeights),
    Mean(MeanWeights),
}

/// Four taps for each pixel, where the source is coarser.
pub struct CubicWeights {
    /// The first of up to [`RUN`] pixels that draw on the same four source pixels, and those.
    runs: Vec<(usize, [usize; 4])>,
    /// Each pixel's weights for all taps but the second, padded by a run.
    weights: [Vec<f32>; 3],
}

/// The source pixels under each pixel, and the share of it that each covers.
pub struct MeanWeights {
    /// Where each pixel's taps start, and where the last one's end.
    starts: Vec<usize>,
    sources: Vec<usize>,
    weights: Vec<f32>,
}

impl AxisWeights {
    /// `scale` is source pixels per output pixel. Past the source's ends its edge repeats, unless it wraps.
    #[inline(always)]
    pub fn new(pixels: Range<i64>, scale: f64, length: usize, wraps: bool) -> Self {
        let ends = if wraps { [f64::MIN, f64::MAX] } else { [0.0, length as f64] };
        let count = (pixels.end - pixels.start) as usize;
        if scale < 1.0 {
            let (taps, span) = CubicWeights::new(pixels, scale, ends);
            Self { pixels: count, span, taps: AxisTaps::Cubic(taps) }
        } else {
            let (taps, span) = MeanWeights::new(pixels, scale, ends);
            Self { pixels: count, span, taps: AxisTaps::Mean(taps) }
        }
    }

    /// Whether each pixel is one of the source's, in order.
    pub fn copies(&self) -> bool {
        matches!(&self.taps, AxisTaps::Mean(taps) if taps.sources.len() == self.pixels)
            && self.span.end - self.span.start == self.pixels as i64
    }
}

impl CubicWeights {
    #[inline(always)]
    fn new(pixels: Range<i64>, scale: f64, [start, end]: [f64; 2]) -> (Self, Range<i64>) {
        let count = (pixels.end - pixels.start) as usize;
        let mut lefts = vec![0.0; count];
        let mut weights = [(); 3].map(|()| vec![0.0; count + RUN]);
        let [first, third, fourth] = &mut weights;
        for ((((left, first), third), fourth), index) in lefts.iter_mut().zip(first).zip(third).zip(fourth).zip(0i64..)
        {
            let centre = ((pixels.start + index) as f64 + 0.5) * scale - 0.5;
            *left = centre.floor();
            let t = centre - *left;
            *first = (((2.0 - t) * t - 1.0) * t / 2.0) as f32;
            *third = (((4.0 - 3.0 * t) * t + 1.0) * t / 2.0) as f32;
            *fourth = ((t - 1.0) * t * t / 2.0) as f32;
        }
        let source = |left: f64, step: f64| (left + step).clamp(start, end - 1.0) as i64;
        let span = source(lefts[0], -1.0)..source(lefts[count - 1], 2.0) + 1;
        let mut runs = Vec::new();
        let mut pixel = 0;
        for run in lefts.chunk_by(|a, b| a == b).flat_map(|same| same.chunks(RUN)) {
            let tap = |step| (source(run[0], step) - span.start) as usize;
            runs.push((pixel, [tap(-1.0), tap(0.0), tap(1.0), tap(2.0)]));
            pixel += run.len();
        }
        (Self { runs, weights }, span)
    }

    /// Interpolates along a row. It may write a run past the last pixel.
    #[inline(always)]
    pub fn along(&self, row: &[f32], out: &mut [f32]) {
        let [first, third, fourth] = &self.weights;
        for &(pixel, [a, b, c, d]) in &self.runs {
            let values = [row[a], row[b], row[c], row[d]];
            let (first, third, fourth) = (&first[pixel..][..RUN], &third[pixel..][..RUN], &fourth[pixel..][..RUN]);
            let mut run = [0.0; RUN];
            for lane in 0..RUN {
                run[lane] = cubic(values, [first[lane], third[lane], fourth[lane]]);
            }
            out[pixel..][..RUN].copy_from_slice(&run);
        }
    }

    /// Interpolates one row of the output between the source's rows.
    #[inline(always)]
    pub fn down<'a>(&self, row: usize, line: impl Fn(usize) -> &'a [f32], out: &mut [f32]) {
        let [a, b, c, d] = self.runs[self.runs.partition_point(|run| run.0 <= row) - 1].1;
        let weights = [self.weights[0][row], self.weights[1][row], self.weights[2][row]];
        for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(line(a)).zip(line(b)).zip(line(c)).zip(line(d)) {
            *out = cubic([a, b, c, d], weights);
        }
    }
}

impl MeanWeights {
    fn new(pixels: Range<i64>, scale: f64, [start, end]: [f64; 2]) -> (Self, Range<i64>) {
        let mut starts = vec![0];
        let mut sources = Vec::new();
        let mut weights = Vec::new();
        for pixel in pixels.map(|pixel| pixel as f64) {
            let mut tap = |source: f64, weight: f64| {
                sources.push(source.clamp(start, end - 1.0) as i64);
                weights.push(weight as f32);
            };
            let (low, high) = ((pixel * scale).clamp(start, end), ((pixel + 1.0) * scale).clamp(start, end));
            if low == high {
                tap(low, 1.0);
            } else {
                for source in (low.floor() as i64..high.ceil() as i64).map(|source| source as f64) {
                    tap(source, (high.min(source + 1.0) - low.max(source)) / (high - low));
                }
            }
            starts.push(sources.len());
        }
        let (first, last) = sources.iter().fold((i64::MAX, i64::MIN), |(low, high), &s| (low.min(s), high.max(s)));
        let sources = sources.into_iter().map(|source| (source - first) as usize).collect();
        (Self { starts, sources, weights }, first..last + 1)
    }

    #[inline(always)]
    fn of(&self, pixel: usize) -> (&[usize], &[f32]) {
        let taps = self.starts[pixel]..self.starts[pixel + 1];
        (&self.sources[taps.clone()], &self.weights[taps])
    }

    pub fn along(&self, row: &[f32], out: &mut [f32]) {
        for (pixel, out) in out.iter_mut().enumerate() {
            let (sources, weights) = self.of(pixel);
            let value = |tap: usize| row[sources[tap]];
            *out = (1..sources.len()).fold(value(0), |sum, tap| sum + (value(tap) - value(0)) * weights[tap]);
        }
    }

    #[inline(always)]
    pub fn down<'a>(&self, row: usize, line: impl Fn(usize) -> &'a [f32], out: &mut [f32]) {
        let (sources, weights) = self.of(row);
        out.copy_from_slice(line(sources[0]));
        for (&source, weight) in sources.iter().zip(weights).skip(1) {
            for ((out, value), first) in out.iter_mut().zip(line(source)).zip(line(sources[0])) {
                *out += (value - first) * weight;
            }
        }
    }
}

/// Catmull-Rom, held between the nearest two samples so that it never rings.
#[inline(always)]
fn cubic([a, b, c, d]: [f32; 4], weights: [f32; 3]) -> f32 {
    let value = b + ((a - b) * weights[0] + (c - b) * weights[1] + (d - b) * weights[2]);
    math::clamp(value, math::min(b, c), math::max(b, c))
}
