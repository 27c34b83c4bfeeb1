//! Smooth curves through points, and straight segments that follow them.

use kurbo::{CubicBez, ParamCurve, Point, Vec2};
use landloom_core::Polyline;

/// The most segments that one cubic becomes.
pub const MOST_SEGMENTS: usize = 256;

/// Unlike `Vec2::hypot`, the same on every platform by definition.
pub fn length(vector: Vec2) -> f64 {
    vector.hypot2().sqrt()
}

/// The span from `from` to `to` of a centripetal Catmull-Rom spline, which has no loop or cusp however the
/// points are spaced (Yuksel, Schaefer and Keyser, 2011). Neighbouring points must differ.
pub fn spline_span(before: Option<Point>, from: Point, to: Point, after: Option<Point>) -> CubicBez {
    let handle = |outer: Point, end: Point, inner: Point| {
        let outer_step = length(end - outer).sqrt();
        let inner_step = length(inner - end).sqrt();
        let weighted = (end - outer) * (inner_step / outer_step) + (inner - end) * (outer_step / inner_step);
        end + weighted * (inner_step / (3.0 * (outer_step + inner_step)))
    };
    let first = before.map(|before| handle(before, from, to));
    let second = after.map(|after| handle(after, to, from));
    // A free end has no curvature, which puts its handle halfway to the other.
    match (first, second) {
        (Some(first), Some(second)) => CubicBez::new(from, first, second, to),
        (Some(first), None) => CubicBez::new(from, first, first.midpoint(to), to),
        (None, Some(second)) => CubicBez::new(from, from.midpoint(second), second, to),
        (None, None) => CubicBez::new(from, from.lerp(to, 1.0 / 3.0), from.lerp(to, 2.0 / 3.0), to),
    }
}

/// The ends of segments that stay within `tolerance` of a curve, without its start.
///
/// Their number comes from Wang's bound. `kurbo::flatten` takes its count from the platform's `powf`.
pub fn flatten(curve: CubicBez, tolerance: f64) -> impl ExactSizeIterator<Item = Point> {
    let bend = |a: Point, b: Point, c: Point| length((a - b) + (c - b));
    let sharpest = bend(curve.p0, curve.p1, curve.p2).max(bend(curve.p1, curve.p2, curve.p3));
    let count = ((0.75 * sharpest / tolerance).sqrt().ceil() as usize).clamp(1, MOST_SEGMENTS);
    (1..count + 1).map(move |step| if step == count { curve.p3 } else { curve.eval(step as f64 / count as f64) })
}

/// If any vertex has a height, gives one to all: at an even grade between two that have, and level past the last.
pub fn fill_heights(line: &mut Polyline) {
    let vertices = &mut line.vertices;
    let count = vertices.len();
    let mut known: Vec<(usize, f32)> =
        vertices.iter().enumerate().filter_map(|(index, vertex)| Some((index, vertex.height?))).collect();
    let (Some(&first), Some(&last)) = (known.first(), known.last()) else { return };
    if line.closed {
        known.push((first.0 + count, first.1));
    } else {
        vertices[..first.0].iter_mut().for_each(|vertex| vertex.height = Some(first.1));
        vertices[last.0..].iter_mut().for_each(|vertex| vertex.height = Some(last.1));
    }
    for (&(start, from), &(end, to)) in known.iter().zip(&known[1..]) {
        let place = |index: usize| Point::new(vertices[index % count].at[0], vertices[index % count].at[1]);
        let steps: Vec<f64> = (start..end).map(|index| length(place(index + 1) - place(index))).collect();
        let total = steps.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut travelled = 0.0;
        for (index, step) in (start + 1..end).zip(steps) {
            travelled += step;
            vertices[index % count].height = Some((f64::from(from) + f64::from(to - from) * travelled / total) as f32);
        }
    }
}
