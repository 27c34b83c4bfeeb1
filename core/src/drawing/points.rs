//! The points that matter to a window.

use crate::segment_index::WorldBox;
use crate::{Point, Wrap};

/// In order, the points within an area, with their copies across each wrapped border.
pub fn points_within(points: &[Point], area: WorldBox, wrap: Wrap) -> impl Iterator<Item = Point> {
    let shifts: Vec<_> = wrap.shifts_onto(wrap.span(), [area.min, area.max]).collect();
    let count = shifts.len();
    let copies = points.iter().flat_map(move |point| {
        let at = wrap.fold(point.at);
        (0..count).map(move |copy| (point, at, copy))
    });
    copies.filter_map(move |(point, [x, y], copy)| {
        let at = [x + shifts[copy][0], y + shifts[copy][1]];
        area.meets(WorldBox { min: at, max: at }).then_some(Point { at, ..*point })
    })
}
