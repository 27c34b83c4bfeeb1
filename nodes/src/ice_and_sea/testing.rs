//! What the family's tests share.

use landloom_core::harness::NodeHarness;
use landloom_core::kernel::Remark;
use landloom_core::{Rect, WholeMap};
use std::f64::consts::TAU;

/// A map of `cell`-metre pixels on which values are metres.
pub fn map(width: usize, height: usize, cell: f64) -> NodeHarness {
    let mut harness = NodeHarness::new(width, height);
    harness.map.cell = cell;
    harness.height = 1.0;
    harness
}

/// An output over the whole map.
pub struct SampledOutput {
    pub values: Vec<f32>,
    rect: Rect,
    cell: f64,
}

impl SampledOutput {
    /// The pixel that holds a place.
    pub fn at(&self, x: f64, y: f64) -> f32 {
        self.values[(y / self.cell) as usize * self.rect.width + (x / self.cell) as usize]
    }

    pub fn mean(&self) -> f32 {
        self.mean_where(|_, _| true)
    }

    pub fn mean_where(&self, within: impl Fn(f64, f64) -> bool) -> f32 {
        let place = |index: usize| (index as f64 + 0.5) * self.cell;
        let is_within = |pixel: &usize| within(place(pixel % self.rect.width), place(pixel / self.rect.width));
        let pixels: Vec<_> = (0..self.values.len()).filter(is_within).collect();
        (pixels.iter().map(|&pixel| f64::from(self.values[pixel])).sum::<f64>() / pixels.len() as f64) as f32
    }

    /// The mean step across the east and the south seam, over the mean of the steps on either side of each.
    pub fn seam_steps(&self) -> [f32; 2] {
        let Rect { width, height, .. } = self.rect;
        let at = |x: usize, y: usize| self.values[y % height * width + x % width];
        let east = |x: usize| (0..height).map(|y| (at(x + 1, y) - at(x, y)).abs()).sum::<f32>();
        let south = |y: usize| (0..width).map(|x| (at(x, y + 1) - at(x, y)).abs()).sum::<f32>();
        [2.0 * east(width - 1) / (east(width - 2) + east(0)), 2.0 * south(height - 1) / (south(height - 2) + south(0))]
    }
}

pub fn outputs<T: WholeMap + Clone, const N: usize>(
    harness: &NodeHarness,
    node: &T,
    ports: [&str; N],
) -> [SampledOutput; N] {
    let (solution, rect) = (harness.solve(node).unwrap(), harness.map.rect);
    ports.map(|port| SampledOutput {
        values: harness.sample(node, &solution, port, rect),
        rect,
        cell: harness.map.cell,
    })
}

/// The one warning that has been given since the last call.
pub fn warning(harness: &NodeHarness) -> String {
    match &std::mem::take(&mut *harness.remarks.lock().unwrap())[..] {
        [Remark::Warning(warning)] => format!("{warning:?}"),
        others => panic!("{others:?}"),
    }
}

/// Hills from about -1 to 1 that repeat after `period` metres both ways.
pub fn repeating_hills(x: f64, y: f64, period: f64) -> f32 {
    let (u, v) = (TAU * x / period, TAU * y / period);
    (0.5 * (u + 2.0 * v + 0.4).sin() + 0.35 * (3.0 * u - v + 1.0).cos() + 0.15 * (4.0 * u + 5.0 * v).sin()) as f32
}
