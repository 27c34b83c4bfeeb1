//! Winding closed lines so that the nonzero rule fills them as their file meant.
//!
//! Outlines run clockwise and holes the other way. Areas that overlap then merge, and never cancel.

use kurbo::{Point, Rect};
use landloom_core::{Context, Error, Polyline, Result};

/// Finding which of a path's rings lie within which is quadratic at worst.
const MOST_RINGS: usize = 20_000;

/// Twice the area, positive if the ring runs clockwise on the map.
fn signed_area(ring: &Polyline) -> f64 {
    let from_first =
        |at: [f64; 2]| Point::new(at[0], at[1]) - Point::new(ring.vertices[0].at[0], ring.vertices[0].at[1]);
    ring.segments().map(|[from, to]| from_first(from.at).cross(from_first(to.at))).sum()
}

fn reverse(ring: &mut Polyline) {
    ring.vertices[1..].reverse();
}

pub fn wind(ring: &mut Polyline, is_hole: bool) {
    if ring.closed && (signed_area(ring) < 0.0) != is_hole {
        reverse(ring);
    }
}

/// For rings that are wound for the nonzero rule already: turns them all, if the largest runs anticlockwise.
pub fn wind_nonzero(lines: &mut [Polyline]) {
    let areas = lines.iter().filter(|line| line.closed).map(signed_area);
    if areas.max_by(|a, b| a.abs().total_cmp(&b.abs())).is_some_and(|largest| largest < 0.0) {
        lines.iter_mut().filter(|line| line.closed).for_each(reverse);
    }
}

fn encloses(ring: &Polyline, [x, y]: [f64; 2]) -> bool {
    let edges = ring.segments().map(|ends| ends.map(|end| end.at));
    let crossed =
        edges.filter(|[a, b]| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]));
    crossed.count() % 2 == 1
}

/// For the even-odd rule: a ring within an odd number of others is a hole.
pub fn wind_even_odd(lines: &mut [Polyline], cx: &Context) -> Result {
    if lines.len() > MOST_RINGS {
        return Err(Error::new(format!("an even-odd path has more than {MOST_RINGS} parts"))
            .hint("simplify it, or break it apart"));
    }
    let bounding_box = |line: &Polyline| {
        let corners =
            line.vertices.iter().map(|vertex| Rect::new(vertex.at[0], vertex.at[1], vertex.at[0], vertex.at[1]));
        corners.reduce(|a, b| a.union(b)).unwrap_or_default()
    };
    let boxes: Vec<Rect> = lines.iter().map(bounding_box).collect();
    for inner in 0..lines.len() {
        cx.checkpoint()?;
        let vertices = &lines[inner].vertices;
        // A hole may touch its outline, so three of its vertices vote.
        let holds = |outer: &Polyline| {
            (0..3).filter(|third| encloses(outer, vertices[third * vertices.len() / 3].at)).count() > 1
        };
        let around = (0..lines.len()).filter(|&outer| {
            outer != inner && boxes[outer].contains_rect(boxes[inner]) && lines[outer].closed && holds(&lines[outer])
        });
        let is_hole = around.count() % 2 == 1;
        wind(&mut lines[inner], is_hole);
    }
    Ok(())
}
