//! Carrying samples from one grid to another.

use super::axis_weights::{AxisTaps, AxisWeights, RUN};
use super::{Grid, Rect, View, ViewMut, Wrap};
use crate::simd::{Level, dispatch};
use std::ops::Range;

/// Fills a window from samples on another grid with the same top-left corner.
///
/// Equal cells are copied, smaller ones averaged and larger ones interpolated bicubically. Level
/// ground stays exactly level, and past the source's border its edge repeats, unless it wraps.
pub struct Resampler {
    columns: AxisWeights,
    rows: AxisWeights,
    wrap: Wrap,
    level: Level,
}

impl Resampler {
    /// `scale` is source pixels per output pixel, and `source` the whole source's size, each as (x, y).
    pub fn new(window: Rect, scale: [f64; 2], source: [usize; 2]) -> Self {
        Self::wrapping(window, scale, source, Wrap::default())
    }

    /// The same, from a source that repeats along the wrapped axes.
    pub fn wrapping(window: Rect, scale: [f64; 2], source: [usize; 2], wrap: Wrap) -> Self {
        Self::for_level(Level::new(), window, scale, source, wrap)
    }

    /// The same, with no higher an instruction set than `level`.
    pub fn for_level(level: Level, window: Rect, scale: [f64; 2], source: [usize; 2], wrap: Wrap) -> Self {
        let axis = |axis: usize, pixels: Range<i64>| dispatch!(level, _ => AxisWeights::new(pixels, scale[axis], source[axis], wrap.axes()[axis]));
        Self { columns: axis(0, window.columns()), rows: axis(1, window.rows()), wrap, level }
    }

    /// From a whole-map grid to a window of any other. `wrap` has the periods of the window's grid.
    pub fn between(level: Level, source: &Grid, window: &Grid, wrap: Wrap) -> Self {
        Self::for_level(level, window.rect, wrap.scale(source, window), [source.rect.width, source.rect.height], wrap)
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
        let copied = self.columns.copies();
        let mut narrowed = vec![0.0; if copied { 0 } else { needed.height * width + RUN }];
        dispatch!(self.level, simd => {
            for channel in 0..out.channels() {
                for row in 0..if copied { 0 } else { needed.height } {
                    let (from, line) = (source.channel_row(channel, row), &mut narrowed[row * width..]);
                    match &self.columns.taps {
                        AxisTaps::Cubic(taps) => taps.along(from, line),
                        AxisTaps::Mean(taps) => taps.along(from, &mut line[..width]),
                    }
                }
                let line = |row| if copied { source.channel_row(channel, row) } else { &narrowed[row * width..][..width] };
                for row in 0..out.rect().height {
                    if channel == 0 {
                        out.fetch_ahead(simd, row);
                    }
                    match &self.rows.taps {
                        AxisTaps::Cubic(taps) => taps.down(row, line, out.channel_row(channel, row)),
                        AxisTaps::Mean(taps) => taps.down(row, line, out.channel_row(channel, row)),
                    }
                }
            }
        });
    }

    /// One channel, resampled into packed rows.
    pub fn to_vec(&self, source: &View) -> Vec<f32> {
        let size = Rect::new(0, 0, self.columns.pixels, self.rows.pixels);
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
