//! Drops the vertices that a line does not need (Douglas and Peucker's method).

use crate::segment_index::project;
use crate::{Polyline, Vertex};

/// Lines are simplified in runs of this many segments, which bounds the method's quadratic worst case.
const RUN: usize = 1024;

/// A line that stays within `tolerance` metres of the given one, in place, height and width.
pub fn simplified(line: &Polyline, tolerance: f64) -> Polyline {
    let vertices = &line.vertices;
    let last = vertices.len().saturating_sub(1);
    let mut kept: Vec<bool> = (0..vertices.len()).map(|index| index % RUN == 0 || index == last).collect();
    let mut spans: Vec<_> = (0..last).step_by(RUN).map(|from| (from, last.min(from + RUN))).collect();
    while let Some((from, to)) = spans.pop() {
        let errors = (from + 1..to).map(|index| (squared_error(vertices[index], vertices[from], vertices[to]), index));
        if let Some((error, index)) = errors.max_by(|a, b| a.0.total_cmp(&b.0))
            && error > tolerance * tolerance
        {
            kept[index] = true;
            spans.extend([(from, index), (index, to)]);
        }
    }
    let mut simple = Polyline::new(Vec::with_capacity(kept.iter().filter(|&&kept| kept).count()), line.closed);
    simple.vertices.extend(vertices.iter().zip(kept).filter(|(_, kept)| *kept).map(|(vertex, _)| *vertex));
    simple.name.clone_from(&line.name);
    simple
}

fn squared_error(vertex: Vertex, from: Vertex, to: Vertex) -> f64 {
    let (along, squared) = project(vertex.at, [from.at, to.at]);
    let error = |of: fn(Vertex) -> f32| f64::from(of(vertex) - of(from)) - along * f64::from(of(to) - of(from));
    let height = error(|vertex| vertex.height.unwrap_or(0.0));
    let width = error(|vertex| vertex.width);
    squared + height * height + width * width
}
