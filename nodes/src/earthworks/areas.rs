//! Sorts closed lines into separate areas.

use super::plan::{Xy, cross, offset};
use landloom_core::segment_index::{SegmentIndex, WorldBox};
use landloom_core::{Context, Error, Polyline, Result};

/// The most pairs of segments that are compared. Lines that all cross have as many as the square of their segments.
const MOST_PAIRS: usize = 100_000_000;

/// Groups the lines that touch, cross or lie inside one another, as a hole does in its outline.
pub fn separate_areas(lines: Vec<Polyline>, cx: &Context) -> Result<Vec<Vec<Polyline>>> {
    if lines.len() == 1 {
        return Ok(vec![lines]);
    }
    let index = SegmentIndex::new(&lines);
    let Some(bounds) = index.bounds() else { return Ok(Vec::new()) };
    let mut pairs = 0;
    let mut near = |area: WorldBox| {
        let found = index.near(area, 0.0);
        pairs += found.len();
        if pairs > MOST_PAIRS {
            return Err(Error::new("the lines cross or enclose one another too often")
                .hint("simplify them, or merge those that overlap")
                .field("within"));
        }
        cx.checkpoint().map(|()| found)
    };
    let mut parents: Vec<usize> = (0..lines.len()).collect();
    for (number, line) in lines.iter().enumerate() {
        for ends in line.segments().map(|ends| ends.map(|end| end.at)) {
            for other in near(WorldBox::spanning(ends[0], ends[1]))? {
                if other.line as usize > number && touch(ends, other.ends(&lines).map(|end| end.at)) {
                    join(&mut parents, number, other.line as usize);
                }
            }
        }
        let at = line.vertices[0].at;
        let westward = near(WorldBox::spanning(at, [bounds.min[0], at[1]]))?;
        for crossed in westward.chunk_by(|a, b| a.line == b.line) {
            if crossed.iter().map(|segment| winding(at, segment.ends(&lines).map(|end| end.at))).sum::<i32>() != 0 {
                join(&mut parents, number, crossed[0].line as usize);
            }
        }
    }
    let mut areas = vec![Vec::new(); lines.len()];
    lines.into_iter().enumerate().for_each(|(number, line)| areas[root(&mut parents, number)].push(line));
    areas.retain(|area| !area.is_empty());
    Ok(areas)
}

fn root(parents: &mut [usize], mut line: usize) -> usize {
    while parents[line] != line {
        parents[line] = parents[parents[line]];
        line = parents[line];
    }
    line
}

fn join(parents: &mut [usize], a: usize, b: usize) {
    let [a, b] = [root(parents, a), root(parents, b)];
    parents[a.max(b)] = a.min(b);
}

fn side(at: Xy, [from, to]: [Xy; 2]) -> f64 {
    cross(offset(from, to), offset(from, at))
}

/// Whether two segments whose boxes meet share a place.
fn touch(a: [Xy; 2], b: [Xy; 2]) -> bool {
    side(a[0], b) * side(a[1], b) <= 0.0 && side(b[0], a) * side(b[1], a) <= 0.0
}

/// What a segment adds to the winding number of a place, by a ray to the west.
fn winding(at: Xy, ends: [Xy; 2]) -> i32 {
    match ends.map(|end| end[1] <= at[1]) {
        [true, false] => i32::from(side(at, ends) < 0.0),
        [false, true] => -i32::from(side(at, ends) > 0.0),
        _ => 0,
    }
}
