//! The points that matter to a window.

use crate::segment_index::WorldBox;
use crate::{Point, Wrap};

/// In order, the points within an area, with their copies across each wrapped border.
pub fn points_within(points: &[Point], area: WorldBox, wrap: Wrap) -> Vec<Point> {
    let shifts: Vec<_> = wrap.shifts_onto(wrap.span(), [area.min, area.max]).collect();
    let mut found = Vec::new();
    for point in points {
        let [x, y] = wrap.fold(point.at);
        let copies = shifts.iter().map(|[east, south]| Point { at: [x + east, y + south], ..*point });
        found.extend(copies.filter(|copy| area.meets(WorldBox { min: copy.at, max: copy.at })));
    }
    found
}
