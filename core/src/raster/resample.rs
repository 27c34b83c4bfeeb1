//! Carrying samples from one grid to another.

use super::{Grid, Rect, View, ViewMut};
use crate::math;
use std::ops::Range;

/// How one axis of the output draws on the source.
struct AxisWeights {
    /// Where each output pixel's taps start in `sources` and `weights`, and where the last one's end.
    starts: Vec<usize>,
    sources: Vec<usize>,
    weights: Vec<f32>,
    /// Whether each pixel has four cubic taps, whose result is held between the middle two.
    cubic: bool,
}

impl AxisWeights {
    /// `scale` is source pixels per output pixel. Past the source's ends its edge repeats.
    fn new(pixels: Range<i64>, scale: f64, length: usize) -> Self {
        let mut axis = Self { starts: vec![0], sources: Vec::new(), weights: Vec::new(), cubic: scale < 1.0 };
        let end = length as f64;
        for pixel in pixels.map(|pixel| pixel as f64) {
            let mut tap = |source: f64, weight: f64| {
                axis.sources.push(source.clamp(0.0, end - 1.0) as usize);
                axis.weights.push(weight as f32);
            };
            let (low, high) = ((pixel * scale).clamp(0.0, end), ((pixel + 1.0) * scale).clamp(0.0, end));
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
                for source in (low as usize..high.ceil() as usize).map(|source| source as f64) {
                    tap(source, (high.min(source + 1.0) - low.max(source)) / (high - low));
                }
            }
            axis.starts.push(axis.sources.len());
        }
        axis
    }

    fn taps(&self, pixel: usize) -> (&[usize], &[f32]) {
        let taps = self.starts[pixel]..self.starts[pixel + 1];
        (&self.sources[taps.clone()], &self.weights[taps])
    }

    fn span(&self) -> Range<i64> {
        let (first, last) = self.sources.iter().fold((usize::MAX, 0), |(low, high), &s| (low.min(s), high.max(s)));
        first as i64..last as i64 + 1
    }

    /// Resamples a row whose first value is source pixel `first`.
    fn along(&self, row: &[f32], first: usize, out: &mut [f32]) {
        if self.cubic {
            let taps = self.sources.as_chunks().0.iter().zip(self.weights.as_chunks::<4>().0);
            for (out, (&[a, b, c, d], weights)) in out.iter_mut().zip(taps) {
                *out = cubic([row[a - first], row[b - first], row[c - first], row[d - first]], weights);
            }
            return;
        }
        for (pixel, out) in out.iter_mut().enumerate() {
            let (sources, weights) = self.taps(pixel);
            let value = |tap: usize| row[sources[tap] - first];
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
/// ground stays exactly level, and past the source's border its edge repeats.
pub struct Resampler {
    columns: AxisWeights,
    rows: AxisWeights,
}

impl Resampler {
    /// `scale` is source pixels per output pixel, and `source` the whole source's size, each as (x, y).
    pub fn new(window: Rect, scale: [f64; 2], source: [usize; 2]) -> Self {
        Self {
            columns: AxisWeights::new(window.columns(), scale[0], source[0]),
            rows: AxisWeights::new(window.rows(), scale[1], source[1]),
        }
    }

    /// From a whole-map grid to a window of any other.
    pub fn between(source: &Grid, window: &Grid) -> Self {
        Self::new(window.rect, [window.cell / source.cell; 2], [source.rect.width, source.rect.height])
    }

    /// The source pixels that the window draws on.
    pub fn source_rect(&self) -> Rect {
        Rect::spanning(self.columns.span(), self.rows.span())
    }

    /// Fills every channel of `out` from `source`, which must cover [`Self::source_rect`].
    pub fn fill(&self, source: &View, out: &mut ViewMut) {
        let (needed, width) = (self.source_rect(), out.rect().width);
        let source = source.crop(needed);
        let copied = !self.columns.cubic && self.columns.sources.len() == width && needed.width == width;
        let mut narrowed = vec![0.0; if copied { 0 } else { needed.height * width }];
        for channel in 0..out.channels() {
            for (row, line) in narrowed.chunks_exact_mut(width).enumerate() {
                self.columns.along(source.channel_row(channel, row), needed.x as usize, line);
            }
            for row in 0..out.rect().height {
                let (sources, weights) = self.rows.taps(row);
                let line = |tap: usize| match sources[tap] - needed.y as usize {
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
