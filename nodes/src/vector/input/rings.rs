//! Winding closed lines so that the nonzero rule fills them as their file meant.
//!
//! Outlines run clockwise and holes the other way. Areas that overlap then merge, and never cancel.

use kurbo::{Point, Rect};
use landloom_core::{Context, Error, Polyline, Result};

/// Finding which of a path's rings lie within which is quadratic at worst.
const MOST_RINGS: usize = 20_000;
const MOST_CROSSINGS: usize = 200_000_000;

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

/// Which of some places, in order from north to south, a ring encloses. Nothing, if that takes too many crossings.
fn enclosed(ring: &Polyline, places: &[([f64; 2], usize)], crossings_left: &mut usize) -> Option<Vec<bool>> {
    let mut is_inside = vec![false; places.len()];
    for [a, b] in ring.segments().map(|ends| ends.map(|end| end.at)) {
        let [first, end] = [a[1].min(b[1]), a[1].max(b[1])].map(|y| places.partition_point(|(at, _)| at[1] < y));
        *crossings_left = crossings_left.checked_sub(end - first)?;
        for (([x, y], _), is_inside) in places[first..end].iter().zip(&mut is_inside[first..end]) {
            *is_inside ^= *x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
        }
    }
    Some(is_inside)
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
    let mut is_hole = vec![false; lines.len()];
    let mut votes = vec![0u8; lines.len()];
    let mut crossings_left = MOST_CROSSINGS;
    // A hole may touch its outline, so three of its vertices vote.
    let voter = |inner: usize, third: usize| (lines[inner].vertices[third * lines[inner].vertices.len() / 3].at, inner);
    let mut voters: Vec<_> = (0..lines.len()).flat_map(|inner| [0, 1, 2].map(|third| voter(inner, third))).collect();
    voters.sort_by(|(a, _), (b, _)| a[1].total_cmp(&b[1]));
    for (outer, ring) in lines.iter().enumerate().filter(|(_, ring)| ring.closed) {
        cx.checkpoint()?;
        let first = voters.partition_point(|(at, _)| at[1] < boxes[outer].y0);
        let beside = voters[first..].iter().take_while(|(at, _)| at[1] <= boxes[outer].y1);
        let within: Vec<_> =
            beside.filter(|(_, inner)| *inner != outer && boxes[outer].contains_rect(boxes[*inner])).copied().collect();
        let is_inside = enclosed(ring, &within, &mut crossings_left).ok_or_else(|| {
            Error::new("an even-odd path has too many parts within one another").hint("simplify it, or break it apart")
        })?;
        within.iter().zip(is_inside).for_each(|((_, inner), is_inside)| votes[*inner] += u8::from(is_inside));
        within.iter().for_each(|(_, inner)| is_hole[*inner] ^= std::mem::take(&mut votes[*inner]) > 1);
    }
    lines.iter_mut().zip(is_hole).for_each(|(ring, is_hole)| wind(ring, is_hole));
    Ok(())
}
