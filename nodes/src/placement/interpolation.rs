//! Reading between pixels. Positions are global pixel indices, and past its window a view repeats its edge.

use landloom_core::{Rect, View, math};

/// The pixel at or before a position, and how far past it the position is.
#[inline(always)]
fn split(position: f64) -> (i64, f32) {
    let truncated = position as i64;
    let pixel = truncated - i64::from(truncated as f64 > position);
    (pixel, (position - pixel as f64) as f32)
}

/// The place of a pixel in one axis of a window.
#[inline(always)]
fn place(pixel: i64, start: i64, length: usize) -> usize {
    (pixel - start).max(0).min(length as i64 - 1) as usize
}

/// The first channel, between the four nearest pixels.
#[inline(always)]
pub fn bilinear(view: &View, [x, y]: [f64; 2]) -> f32 {
    let rect = view.rect();
    let (column, across) = split(x);
    let (row, down) = split(y);
    let left = place(column, rect.x, rect.width);
    let right = place(column + 1, rect.x, rect.width);
    let top = view.row(place(row, rect.y, rect.height));
    let bottom = view.row(place(row + 1, rect.y, rect.height));
    let mix = |a: f64, b: f64, t: f32| a + (b - a) * f64::from(t);
    let along = |row: &[f32]| mix(row[left].into(), row[right].into(), across);
    mix(along(top), along(bottom), down) as f32
}

/// The 4 x 4 pixels around a position, and their Catmull-Rom weights.
pub struct CubicTaps {
    first: [i64; 2],
    across: [f32; 4],
    down: [f32; 4],
}

impl CubicTaps {
    /// The pixels that positions from `low` to `high` read.
    pub fn covering(low: [f64; 2], high: [f64; 2]) -> Rect {
        Rect::spanning(split(low[0]).0 - 1..split(high[0]).0 + 3, split(low[1]).0 - 1..split(high[1]).0 + 3)
    }

    #[inline(always)]
    pub fn new([x, y]: [f64; 2]) -> Self {
        let (column, across) = split(x);
        let (row, down) = split(y);
        Self { first: [column - 1, row - 1], across: halved_weights(across), down: halved_weights(down) }
    }

    /// The result is held within the pixels' range, so that a step does not ring and a mask stays a mask.
    #[inline(always)]
    pub fn sample(&self, view: &View, channel: usize) -> f32 {
        let rect = view.rect();
        let [column, row] = self.first;
        let mut sums = [0.0; 4];
        let mut lows = [f32::MAX; 4];
        let mut highs = [f32::MIN; 4];
        for (row, weight) in (row..).zip(self.down) {
            let row = view.channel_row(channel, place(row, rect.y, rect.height));
            let values = match row.get((column - rect.x) as usize..).and_then(<[f32]>::first_chunk::<4>) {
                Some(values) => *values,
                None => [0, 1, 2, 3].map(|tap| row[place(column + tap, rect.x, rect.width)]),
            };
            for tap in 0..4 {
                sums[tap] += values[tap] * weight;
                lows[tap] = math::min(lows[tap], values[tap]);
                highs[tap] = math::max(highs[tap], values[tap]);
            }
        }
        let part = |tap: usize| sums[tap] * self.across[tap];
        let low = math::min(math::min(lows[0], lows[2]), math::min(lows[1], lows[3]));
        let high = math::max(math::max(highs[0], highs[2]), math::max(highs[1], highs[3]));
        math::clamp(((part(0) + part(2)) + (part(1) + part(3))) * 4.0, low, high)
    }
}

/// Halved, so that no sum can overflow.
#[inline(always)]
fn halved_weights(t: f32) -> [f32; 4] {
    let cubic = |[a, b, c, d]: [f32; 4]| ((a * t + b) * t + c) * t + d;
    [
        cubic([-0.25, 0.5, -0.25, 0.0]),
        cubic([0.75, -1.25, 0.0, 0.5]),
        cubic([-0.75, 1.0, 0.25, 0.0]),
        cubic([0.25, -0.25, 0.0, 0.0]),
    ]
}
