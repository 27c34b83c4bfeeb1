//! A wide Gaussian at a fixed cost per pixel: shrink, blur the small picture, enlarge.
//!
//! The small picture has about two cells per sigma and spans the map exactly, so it mirrors or wraps
//! where the map does and is the same for every window. Cubic B-splines shrink and enlarge it, and the
//! blur in between is narrower by the variance that they add.

use std::ops::Range;

use fearless_simd::{f32x4, prelude::*};

use super::channel::MirroredChannel;
use super::mirror::reflect;
use super::taps::RowFilter;
use crate::ViewMut;

const CELLS_PER_SIGMA: f64 = 2.0;
/// How many cells a cubic B-spline reaches each way.
const SPLINE_REACH: f64 = 2.0;
const SPLINE_VARIANCE: f64 = 1.0 / 3.0;
/// How many of its own sigmas the blur of the small picture reaches.
const TRUNCATION: f64 = 3.6;

/// The small picture along one axis of the map.
pub struct CoarseAxis {
    pixels: usize,
    cells: usize,
    /// Pixels per cell.
    ratio: f64,
    /// Of the blur between the splines, in cells.
    sigma: f64,
    radius: usize,
    /// The copies of a wrapped map on each side of it, which `pixels` and `cells` include.
    pub copies: usize,
    /// Whether it wraps by itself, since the blur reaches so far that reading copies would cost more than the whole map.
    is_circular: bool,
}

impl CoarseAxis {
    pub fn new(sigma: f64, pixels: usize, wraps: bool) -> Self {
        // A blur twice as wide as the map already leaves nothing but its mean.
        let sigma = sigma.min(2.0 * pixels as f64);
        let cells = (CELLS_PER_SIGMA * pixels as f64 / sigma).round() as usize;
        let ratio = pixels as f64 / cells as f64;
        let sigma = ((sigma / ratio) * (sigma / ratio) - 2.0 * SPLINE_VARIANCE).sqrt();
        let radius = (TRUNCATION * sigma - 0.5).ceil() as usize;
        let mirrored = Self { pixels, cells, ratio, sigma, radius, copies: 0, is_circular: false };
        match wraps {
            false => mirrored,
            true if mirrored.reach() > pixels / 3 => Self { is_circular: true, ..mirrored },
            true => Self { pixels: 3 * pixels, cells: 3 * cells, copies: 1, ..mirrored },
        }
    }

    /// How many pixels away an input can affect an output.
    pub fn reach(&self) -> usize {
        if self.is_circular {
            self.pixels
        } else {
            ((self.radius as f64 + 2.0 * SPLINE_REACH) * self.ratio) as usize + 2
        }
    }

    /// How many cells cover a run of pixels, with all that the filters and padding add.
    pub fn cells_for(&self, pixels: usize) -> usize {
        (pixels as f64 / self.ratio) as usize + 2 * self.radius + 16
    }

    /// The filters that shrink, blur and enlarge, each making just what the next one reads.
    fn filters(&self, outputs: Range<i64>) -> [RowFilter; 3] {
        let Self { pixels, cells, ratio, sigma, radius, is_circular, .. } = *self;
        let within = |count: usize| {
            move |index: i64| if is_circular { index.rem_euclid(count as i64) as usize } else { reflect(index, count) }
        };
        let inverse = 1.0 / ratio;
        let centres = (0..(outputs.end - outputs.start) as usize)
            .map(|index| (within(pixels)(outputs.start + index as i64) as f64 + 0.5) * inverse - 0.5);
        let enlarge = RowFilter::new(centres, SPLINE_REACH, within(cells), spline);

        let bell: Vec<f32> =
            (0..=radius).map(|cell| libm::exp(-((cell * cell) as f64) / (2.0 * sigma * sigma)) as f32).collect();
        let centres = enlarge.inputs.clone().map(|cell| cell as f64);
        let blur = RowFilter::new(centres, radius as f64 + 0.5, within(cells), |gap| bell[gap.abs() as usize]);

        let centres = blur.inputs.clone().map(|cell| (cell as f64 + 0.5) * ratio - 0.5);
        let shrink = RowFilter::new(centres, SPLINE_REACH * ratio, within(pixels), |gap| spline(gap * inverse as f32));
        [shrink, blur, enlarge]
    }
}

/// The cubic B-spline, times six.
#[inline(always)]
fn spline(x: f32) -> f32 {
    let outer = (2.0 - x.abs()).max(0.0);
    let inner = (outer - 1.0).max(0.0);
    outer * outer * outer - 4.0 * inner * inner * inner
}

#[inline(always)]
pub(super) fn blur<S: Simd>(simd: S, scales: &[CoarseAxis; 2], source: &MirroredChannel, out: &mut ViewMut) {
    let [shrink_x, blur_x, enlarge_x] = scales[0].filters(out.rect().columns());
    let [shrink_y, blur_y, enlarge_y] = scales[1].filters(out.rect().rows());

    // Every filter combines whole rows, so those along x work on the transposed picture.
    let (mut picture, mut other) = (PaddedRows::default(), PaddedRows::default());
    picture.reshape(shrink_x.inputs.len(), shrink_y.outputs());
    for y in 0..picture.height {
        let input = |row| source.row(shrink_y.inputs.start + row, shrink_x.inputs.clone());
        shrink_y.apply(y, input, picture.row_mut(y));
    }
    picture.turn(simd, &mut other);
    for taps in [&shrink_x, &blur_x, &enlarge_x] {
        other.filter(taps, &mut picture);
        std::mem::swap(&mut picture, &mut other);
    }
    other.turn(simd, &mut picture);
    picture.filter(&blur_y, &mut other);
    for y in 0..enlarge_y.outputs() {
        enlarge_y.apply(y, |row| other.row(row), out.channel_row(source.channel, y));
    }
}

/// Rows of values, padded both ways to whole vectors.
#[derive(Default)]
struct PaddedRows {
    values: Vec<f32>,
    width: usize,
    height: usize,
    stride: usize,
}

impl PaddedRows {
    /// Keeps the memory, and whatever was in it.
    fn reshape(&mut self, width: usize, height: usize) {
        (self.width, self.height, self.stride) = (width, height, width.next_multiple_of(8));
        let length = self.stride * height.next_multiple_of(8);
        self.values.resize(length.max(self.values.len()), 0.0);
    }

    #[inline(always)]
    fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.stride..][..self.width]
    }

    #[inline(always)]
    fn row_mut(&mut self, y: usize) -> &mut [f32] {
        &mut self.values[y * self.stride..][..self.width]
    }

    #[inline(always)]
    fn filter(&self, taps: &RowFilter, out: &mut Self) {
        out.reshape(self.width, taps.outputs());
        for y in 0..out.height {
            // Filtering the padding too spares each row a scalar tail.
            let row = |y: usize| &self.values[y * self.stride..];
            taps.apply(y, row, &mut out.values[y * self.stride..][..self.stride]);
        }
    }

    /// Exchanges rows and columns.
    #[inline(always)]
    fn turn<S: Simd>(&self, simd: S, out: &mut Self) {
        out.reshape(self.height, self.width);
        let (from, to) = (self.values.as_chunks::<4>().0, out.values.as_chunks_mut::<4>().0);
        let (across, down) = (self.stride / 4, out.stride / 4);
        for x in 0..across {
            for y in 0..down {
                let row = |row: usize| &from[(4 * y + row) * across + x];
                let (a, b) = f32x4::load_array_ref(simd, row(0)).interleave(f32x4::load_array_ref(simd, row(2)));
                let (c, d) = f32x4::load_array_ref(simd, row(1)).interleave(f32x4::load_array_ref(simd, row(3)));
                let ((first, second), (third, fourth)) = (a.interleave(c), b.interleave(d));
                for (row, column) in [first, second, third, fourth].into_iter().enumerate() {
                    column.store_array(&mut to[(4 * x + row) * down + y]);
                }
            }
        }
    }
}
