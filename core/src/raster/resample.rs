//! Carrying samples from one grid to another.

use super::{Grid, Rect, View, ViewMut, Wrap};
use crate::math;
use std::ops::Range;

/// How one axis of the output draws on the source.
struct AxisWeights {
    /// Where each output pixel's taps start in `sources` and `weights`, and where the last one's end.
    starts: Vec<usize>,
    /// Counted from the start of `span`.
    sources: Vec<usize>,
    /// The source pixels that it draws on.
    span: Range<i64>,
    weights: Vec<f32>,
    /// Whether each pixel has four cubic taps, whose result is held between the middle two.
    cubic: bool,
}

impl AxisWeights {
    /// `scale` is source pixels per output pixel. Past the source's ends its edge repeats, unless it wraps.
    fn new(pixels: Range<i64>, scale: f64, length: usize, wraps: bool) -> Self {
        let mut starts = vec![0];
        let mut sources = Vec::new();
        let mut weights = Vec::new();
        let (start, end) = if wraps { (f64::MIN, f64::MAX) } else { (0.0, length as f64) };
        for pixel in pixels.map(|pixel| pixel as f64) {
            let mut tap = |source: f64, weight: f64| {
                sources.push(source.clamp(start, end - 1.0) as i64);
                weights.push(weight as f32);
            };
            let (low, high) = ((pixel * scale).clamp(start, end), ((pixel + 1.0) * scale).clamp(start, end));
            if scale < 1.0 {
                let centre = (pixel + 0.5) * scale - 0.5;
                let (left, t) = (centre.floor(), centre - centre.floor());
                tap(left - 1.0, ((2.0 - t) * t - 1.0) * t / 2.0);
                tap(left, ((3.0 * t - 5.0) * t * t + 2.0) / 2.0);
                tap(left + 1.0, ((4.0 - 3.0 * t) * t + 1.0) * t / 2.0);
                tap(left + 2.0, (t - 1.0) * t * t / 2.0);
            } else if low == high {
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
        Self { starts, sources, span: first..last + 1, weights, cubic: scale < 1.0 }
    }

    fn taps(&self, pixel: usize) -> (&[usize], &[f32]) {
        let taps = self.starts[pixel]..self.starts[pixel + 1];
        (&self.sources[taps.clone()], &self.weights[taps])
    }

    /// Resamples a row of the pixels in `span`.
    fn along(&self, row: &[f32], out: &mut [f32]) {
        if self.cubic {
            let taps = self.sources.as_chunks().0.iter().zip(self.weights.as_chunks::<4>().0);
            for (out, (&[a, b, c, d], weights)) in out.iter_mut().zip(taps) {
                *out = cubic([row[a], row[b], row[c], row[d]], weights);
            }
            return;
        }
        for (pixel, out) in out.iter_mut().enumerate() {
            let (sources, weights) = self.taps(pixel);
            let value = |tap: usize| row[sources[tap]];
            *out = (1..sources.len()).fold(value(0), |sum, tap| sum + (value(tap) - value(0)) * weights[tap]);
        }
    }
}

/// Catmull-Rom, held between the nearest two samples so that it never rings.
#[inline(always)]
fn cubic([a, b, c, d]: [f32; 4], weights: &[f32]) -> f32 {
    let value = b + ((a - b) * weights[0] + (c - b) * weights[2] + (d - b) * weights[3]);
    math::clamp(value, math::min(b, c), math::max(b, c))
}

/// Fills a window from samples on another grid with the same top-left corner.
///
/// Equal cells are copied, smaller ones averaged and larger ones interpolated bicubically. Level
/// ground stays exactly level, and past the source's border its edge repeats, unless it wraps.
pub struct Resampler {
    columns: AxisWeights,
    rows: AxisWeights,
    wrap: Wrap,
}

impl Resampler {
    /// `scale` is source pixels per output pixel, and `source` the whole source's size, each as (x, y).
    pub fn new(window: Rect, scale: [f64; 2], source: [usize; 2]) -> Self {
        Self::wrapping(window, scale, source, Wrap::default())
    }

    /// The same, from a source that repeats along the wrapped axes.
    pub fn wrapping(window: Rect, scale: [f64; 2], source: [usize; 2], wrap: Wrap) -> Self {
        let wraps = wrap.axes();
        Self {
            columns: AxisWeights::new(window.columns(), scale[0], source[0], wraps[0]),
            rows: AxisWeights::new(window.rows(), scale[1], source[1], wraps[1]),
            wrap,
        }
    }

    /// From a whole-map grid to a window of any other. `wrap` has the periods of the window's grid.
    pub fn between(source: &Grid, window: &Grid, wrap: Wrap) -> Self {
        Self::wrapping(window.rect, wrap.scale(source, window), [source.rect.width, source.rect.height], wrap)
    }

    /// The source pixels that the window draws on. They may lie past a wrapped border.
    pub fn source_rect(&self) -> Rect {
        Rect::spanning(self.columns.span.clone(), self.rows.span.clone())
    }

    /// Packed rows of [`Self::source_rect`], from the whole source.
    pub fn gather(&self, whole: &View) -> Vec<f32> {
        let needed = self.source_rect();
        if whole.rect().contains(needed) { whole.crop(needed).to_vec() } else { self.wrap.window(whole, needed) }
    }

    /// Fills every channel of `out` from `source`, which is the whole source or else covers [`Self::source_rect`].
    pub fn fill(&self, source: &View, out: &mut ViewMut) {
        let (needed, width) = (self.source_rect(), out.rect().width);
        if self.wrap.any() && !source.rect().contains(needed) {
            return self.fill(&View::new(needed, source.channels(), &self.gather(source)), out);
        }
        let source = source.crop(needed);
        let copied = !self.columns.cubic && self.columns.sources.len() == width && needed.width == width;
        let mut narrowed = vec![0.0; if copied { 0 } else { needed.height * width }];
        for channel in 0..out.channels() {
            for (row, line) in narrowed.chunks_exact_mut(width).enumerate() {
                self.columns.along(source.channel_row(channel, row), line);
            }
            for row in 0..out.rect().height {
                let (sources, weights) = self.rows.taps(row);
                let line = |tap: usize| match sources[tap] {
                    row if copied => source.channel_row(channel, row),
                    row => &narrowed[row * width..][..width],
                };
                let out = out.channel_row(channel, row);
                if self.rows.cubic {
                    let (a, b, c, d) = (line(0), line(1), line(2), line(3));
                    for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                        *out = cubic([a, b, c, d], weights);
                    }
                    continue;
                }
                out.copy_from_slice(line(0));
                for (tap, weight) in weights.iter().enumerate().skip(1) {
                    for ((out, value), first) in out.iter_mut().zip(line(tap)).zip(line(0)) {
                        *out += (value - first) * weight;
                    }
                }
            }
        }
    }

    /// One channel, resampled into packed rows.
    pub fn to_vec(&self, source: &View) -> Vec<f32> {
        let size = Rect::new(0, 0, self.columns.starts.len() - 1, self.rows.starts.len() - 1);
        let mut values = vec![0.0; size.width * size.height];
        self.fill(source, &mut ViewMut::new(size, &mut values));
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resample(values: &[f32], window: Rect, scale: f64) -> Vec<f32> {
        let source = View::new(Rect::new(0, 0, values.len(), 1), 1, values);
        Resampler::new(window, [scale; 2], [values.len(), 1]).to_vec(&source)
    }

    #[test]
    fn equal_cells_are_copied_and_the_edge_repeats() {
        assert_eq!(resample(&[0.1, 0.7, 0.3], Rect::new(-1, -4, 5, 1), 1.0), [0.1, 0.1, 0.7, 0.3, 0.3]);
    }

    #[test]
    fn a_wrapped_source_is_resampled_like_the_middle_of_three_copies() {
        let values = [0.1, 0.7, 0.3, 0.9];
        let source = View::new(Rect::new(0, 0, 4, 1), 1, &values);
        let wrap = Wrap::new([true, false], [0.0; 2], [1.0; 2]);
        for width in [2, 4, 16] {
            let scale = 4.0 / width as f64;
            let wrapped = Resampler::wrapping(Rect::new(0, 0, width, 1), [scale; 2], [4, 1], wrap).to_vec(&source);
            assert_eq!(wrapped, resample(&values.repeat(3), Rect::new(width as i64, 0, width, 1), scale));
        }
    }

    #[test]
    fn shrinking_averages() {
        assert_eq!(resample(&[0.0, 1.0, 0.25, 0.75, 1.0, 1.0], Rect::new(0, 0, 3, 1), 2.0), [0.5, 0.5, 1.0]);
    }

    #[test]
    fn an_enlarged_step_does_not_ring() {
        let step = resample(&[0.2, 0.2, 0.2, 0.9, 0.9, 0.9], Rect::new(0, 0, 30, 1), 0.2);
        assert!(step.is_sorted());
        assert_eq!((step[0], step[29]), (0.2, 0.9));
    }
}
