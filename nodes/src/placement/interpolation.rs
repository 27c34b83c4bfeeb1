//! Reading between pixels. Positions are global pixel indices, and past its window a view repeats its edge.

use landloom_core::View;

/// The pixel at or before a position, and how far past it the position is.
#[inline(always)]
fn split(position: f64) -> (i64, f32) {
    let truncated = position as i64;
    let pixel = truncated - i64::from(truncated as f64 > position);
    (pixel, (position - pixel as f64) as f32)
}

/// The places in a window of `N` pixels in a line.
#[inline(always)]
fn places<const N: usize>(first: i64, start: i64, length: usize) -> [usize; N] {
    std::array::from_fn(|tap| (first + tap as i64 - start).max(0).min(length as i64 - 1) as usize)
}

/// The first channel, between the four nearest pixels.
#[inline(always)]
pub fn bilinear(view: &View, [x, y]: [f64; 2]) -> f32 {
    let rect = view.rect();
    let (column, across) = split(x);
    let (row, down) = split(y);
    let [left, right] = places(column, rect.x, rect.width);
    let [top, bottom] = places(row, rect.y, rect.height);
    let mix = |a: f32, b: f32, t: f32| f64::from(a) + (f64::from(b) - f64::from(a)) * f64::from(t);
    let along = |row: &[f32]| mix(row[left], row[right], across) as f32;
    mix(along(view.row(top)), along(view.row(bottom)), down) as f32
}
