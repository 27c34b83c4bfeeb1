//! An axis of the map that goes on past its ends as mirror images: `cba|abc|cba`.

use std::ops::Range;

/// The sample, of `count`, that stands at `index`.
#[inline]
pub fn reflect(index: i64, count: usize) -> usize {
    if let Some(inside) = usize::try_from(index).ok().filter(|&index| index < count) {
        return inside;
    }
    let lap = index.rem_euclid(2 * count as i64) as usize;
    lap.min(2 * count - 1 - lap)
}

/// The samples, of `count`, that stand anywhere in `indices`.
fn cover(indices: Range<i64>, count: usize) -> Range<usize> {
    let ends = [indices.start, indices.end - 1];
    let [first, last] = ends.map(|end| reflect(end, count));
    let [first_image, last_image] = ends.map(|end| end.div_euclid(count as i64));
    match last_image - first_image {
        0 => first.min(last)..first.max(last) + 1,
        // One turn: at the far end after an upright image, at the near end after a flipped one.
        1 if first_image % 2 == 0 => first.min(last)..count,
        1 => 0..first.max(last) + 1,
        _ => 0..count,
    }
}

/// [`cover`], and every sample within `reach` of it.
pub fn cover_with_margin(indices: Range<i64>, count: usize, reach: usize) -> Range<i64> {
    let inner = cover(indices, count);
    inner.start.saturating_sub(reach) as i64..count.min(inner.end.saturating_add(reach)) as i64
}
