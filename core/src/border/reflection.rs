//! Odd reflection of a field about the outermost pixels of the map.

use crate::{Rect, View, math};
use std::ops::Range;

/// A pixel beyond one end of an axis, as a point on the line through two pixels of the map.
#[derive(Clone, Copy)]
struct Extrapolation {
    edge: i64,
    inner: i64,
    /// Its distance from `edge`, over that of `inner`. It is 1 unless the pixel is more than a map away.
    ratio: f32,
}

impl Extrapolation {
    fn new(index: i64, map: &Range<i64>) -> Self {
        let edge = index.clamp(map.start, map.end - 1);
        let inner = (2 * edge - index).clamp(map.start, map.end - 1);
        Self { edge, inner, ratio: (index - edge).abs() as f32 / (inner - edge).abs().max(1) as f32 }
    }

    #[inline(always)]
    fn value(self, edge: f32, inner: f32) -> f32 {
        math::clamp(edge + (edge - inner) * self.ratio, f32::MIN, f32::MAX)
    }
}

/// The part of `map` that `window` is made from.
pub fn source_rect(window: Rect, map: Rect) -> Rect {
    let span = |indices: Range<i64>, map: Range<i64>| {
        let first = Extrapolation::new(indices.start, &map);
        let last = Extrapolation::new(indices.end - 1, &map);
        first.edge.min(last.inner)..last.edge.max(first.inner) + 1
    };
    Rect::spanning(span(window.columns(), map.columns()), span(window.rows(), map.rows()))
}

/// Packed rows of `window`, from a field that covers its [`source_rect`].
pub fn continued(field: &View, window: Rect, map: Rect) -> Vec<f32> {
    let columns = window.columns();
    let inside = map.x.clamp(columns.start, columns.end)..map.columns().end.clamp(columns.start, columns.end);
    let extrapolations = |indices: Range<i64>| indices.map(|x| Extrapolation::new(x, &map.columns())).collect();
    let west: Vec<_> = extrapolations(columns.start..inside.start);
    let east: Vec<_> = extrapolations(inside.end..columns.end);
    let push_row = |y: i64, out: &mut Vec<f32>| {
        let row = field.row((y - field.rect().y) as usize);
        let place = |x: i64| (x - field.rect().x) as usize;
        let beyond = |pixel: &Extrapolation| pixel.value(row[place(pixel.edge)], row[place(pixel.inner)]);
        out.extend(west.iter().map(beyond));
        if !inside.is_empty() {
            out.extend_from_slice(&row[place(inside.start)..place(inside.end)]);
        }
        out.extend(east.iter().map(beyond));
    };
    let mut values = Vec::with_capacity(window.width * window.height);
    let mut inner_row = Vec::with_capacity(window.width);
    for y in window.rows() {
        let row = Extrapolation::new(y, &map.rows());
        let start = values.len();
        push_row(row.edge, &mut values);
        if y != row.edge {
            inner_row.clear();
            push_row(row.inner, &mut inner_row);
            values[start..].iter_mut().zip(&inner_row).for_each(|(edge, &inner)| *edge = row.value(*edge, inner));
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    fn on(window: Rect, map: Rect, height: impl Fn(i64, i64) -> f32) -> Vec<f32> {
        let source = source_rect(window, map);
        assert!(map.contains(source));
        continued(&View::new(source, 1, &packed(source, height)), window, map)
    }

    fn packed(rect: Rect, height: impl Fn(i64, i64) -> f32) -> Vec<f32> {
        let height = &height;
        rect.rows().flat_map(|y| rect.columns().map(move |x| height(x, y))).collect()
    }

    #[test]
    fn a_plane_goes_on_at_any_distance() {
        let plane = |x, y| (3 * x - 2 * y) as f32;
        let map = Rect::new(0, 0, 5, 3);
        assert_eq!(on(map.grown(20), map, plane), packed(map.grown(20), plane));
    }

    #[test]
    fn any_window_is_a_crop_of_a_larger_one_and_needs_no_more() {
        let mut random = Stream::new(1);
        for _ in 0..300 {
            let map = Rect::new(0, 0, 1 + random.below(7), 1 + random.below(7));
            let rough = |x: i64, y: i64| crate::random::unit(crate::random::hash(x as u64, y as u64)) as f32;
            let [x, y] = [(); 2].map(|()| random.below(20) as i64 - 10);
            let window = Rect::new(x, y, 1 + random.below(10), 1 + random.below(10));
            let whole = on(map.grown(20), map, rough);
            assert_eq!(on(window, map, rough), View::new(map.grown(20), 1, &whole).crop(window).to_vec());
            assert!(source_rect(window.grown(1), map).contains(source_rect(window, map)));
        }
    }
}
