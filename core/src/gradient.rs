//! The slope of a field, for the nodes that light or measure it.

use crate::border::Halo;
use crate::{Context, Field, Grid, Needs, math};
use fearless_simd::Simd;

/// Slopes are held to this, so that their squares stay finite whatever the input.
pub const STEEPEST: f32 = 1e9;

/// A ratio of lengths as a factor that is finite, and so never turns a zero into NaN.
pub fn factor(ratio: f64) -> f32 {
    ratio.min(f32::MAX.into()) as f32
}

/// Rise over run along each row of a window, by Horn's weighted differences of eight neighbours.
pub struct Gradient<'a> {
    heights: Halo<'a>,
    /// The distance to those neighbours, in pixels.
    step: usize,
    scale: f32,
    east: Vec<f32>,
    south: Vec<f32>,
}

impl<'a> Gradient<'a> {
    fn step(grid: &Grid, radius: f64) -> usize {
        grid.pixels((radius - 0.5 * grid.cell).max(0.0)).max(1)
    }

    pub fn needs(needs: &mut Needs, input: Field, radius: f64) {
        Halo::needs(needs, input, Self::step(needs.cx().grid(), radius));
    }

    pub fn memory(cx: &Context, input: Field, radius: f64) -> u64 {
        Halo::memory(cx, input, Self::step(cx.grid(), radius))
    }

    /// The node must have `Reads::HEIGHT` and `Reads::BORDER`.
    pub fn new(cx: &Context<'a>, input: Field, radius: f64, exaggeration: f64) -> Self {
        let grid = cx.grid();
        let step = Self::step(grid, radius);
        Self {
            heights: Halo::new(cx, input, step),
            step,
            scale: factor(2.0 * cx.height() * exaggeration / (step as f64 * grid.cell)),
            east: vec![0.0; grid.rect.width],
            south: vec![0.0; grid.rect.width],
        }
    }

    /// Starts bringing the heights for a row soon after this one into the cache.
    #[inline(always)]
    pub fn fetch_ahead<S: Simd>(&self, simd: S, row: usize) {
        self.heights.fetch_ahead(simd, row + 2 * self.step);
        // With a short step, the rows above have only just been read.
        if self.step > 4 {
            self.heights.fetch_ahead(simd, row + self.step);
            self.heights.fetch_ahead(simd, row);
        }
    }

    /// How steeply the ground rises to the east and to the south at each pixel of a row.
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> impl Iterator<Item = (f32, f32)> {
        let (heights, step) = (&self.heights, self.step);
        let rows = [heights.row(row), heights.row(row + step), heights.row(row + 2 * step)];
        let at = |x: usize, y: usize| &rows[y][x * step..];
        rise([at(0, 0), at(0, 1), at(0, 2)], [at(2, 0), at(2, 1), at(2, 2)], self.scale, &mut self.east);
        rise([at(0, 0), at(1, 0), at(2, 0)], [at(0, 2), at(1, 2), at(2, 2)], self.scale, &mut self.south);
        self.east.iter().copied().zip(self.south.iter().copied())
    }
}

#[inline(always)]
fn rise(from: [&[f32]; 3], to: [&[f32]; 3], scale: f32, out: &mut [f32]) {
    let width = out.len();
    let (from, to) = (
        [&from[0][..width], &from[1][..width], &from[2][..width]],
        [&to[0][..width], &to[1][..width], &to[2][..width]],
    );
    for (i, out) in (0..width).zip(out) {
        // Weighting each height before subtracting keeps the sum finite.
        let part = |side: usize, weight: f32| to[side][i] * weight - from[side][i] * weight;
        let sum = (part(0, 0.0625) + part(2, 0.0625)) + part(1, 0.125);
        *out = math::clamp(sum * scale, -STEEPEST, STEEPEST);
    }
}
