//! The spans that strokes and areas cover on one scanline.

/// Spans are measured in this many parts of a pixel's width.
pub(super) const PARTS: i64 = 4096;

/// A straight stroke with round ends, whose width may change along it. In world metres.
#[derive(Clone, Copy, Debug)]
pub struct RoundStroke {
    /// The same place twice makes a disc.
    pub ends: [[f64; 2]; 2],
    /// Half of the width at each end.
    pub radii: [f64; 2],
}

pub(super) enum Figure {
    /// Two discs, and their common tangents if they have any.
    Stroke(RoundStroke, Option<[[[f64; 2]; 2]; 2]>),
    /// Part of an area's outline.
    Edge([[f64; 2]; 2]),
}

/// What one scanline meets, in parts of a pixel.
#[derive(Default)]
pub(super) struct Scanline {
    spans: Vec<[i64; 2]>,
    /// Each with its change to the winding number.
    edges: Vec<(i64, i32)>,
    /// How many spans and edges were left by the last merge.
    merged: usize,
}

impl Scanline {
    /// Joins spans that overlap and edges in one place, so that any number of them take little room.
    #[cold]
    fn merge(&mut self) {
        self.spans.sort_unstable();
        self.spans.dedup_by(|next, kept| {
            let overlaps = next[0] <= kept[1];
            kept[1] = if overlaps { kept[1].max(next[1]) } else { kept[1] };
            overlaps
        });
        self.edges.sort_unstable();
        self.edges.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.merged = self.spans.len() + self.edges.len();
    }

    /// How many spans and edges it has room for.
    pub fn capacity(&self) -> usize {
        self.spans.capacity() + self.edges.capacity()
    }

    pub fn cross(&mut self, figure: &Figure, y: f64, part: impl Fn(f64) -> i64) {
        if self.spans.len() + self.edges.len() >= (2 * self.merged).max(256) {
            self.merge();
        }
        match figure {
            Figure::Edge(ends) => self.edges.extend(crossing_x(*ends, y).map(|x| (part(x), direction(*ends)))),
            Figure::Stroke(stroke, tangents) => {
                let mut west = f64::INFINITY;
                let mut east = f64::NEG_INFINITY;
                for (centre, radius) in stroke.ends.iter().zip(stroke.radii) {
                    let square = radius * radius - (y - centre[1]) * (y - centre[1]);
                    if square > 0.0 {
                        west = west.min(centre[0] - square.sqrt());
                        east = east.max(centre[0] + square.sqrt());
                    }
                }
                for x in tangents.iter().flatten().filter_map(|&tangent| crossing_x(tangent, y)) {
                    west = west.min(x);
                    east = east.max(x);
                }
                let [west, east] = [part(west), part(east)];
                match self.spans.last_mut() {
                    _ if west >= east => {}
                    Some(last) if west <= last[1] && last[0] <= east => *last = [last[0].min(west), last[1].max(east)],
                    _ => self.spans.push([west, east]),
                }
            }
        }
    }

    /// Adds the union of its spans to a row's differences from pixel to pixel, and forgets them.
    pub fn drain_into(&mut self, steps: &mut [i64]) {
        self.edges.sort_unstable();
        let east_side = (steps.len() as i64 - 2) * PARTS;
        let mut winding = 0;
        for (index, &(west, direction)) in self.edges.iter().enumerate() {
            winding += direction;
            if winding != 0 {
                self.spans.push([west, self.edges.get(index + 1).map_or(east_side, |next| next.0)]);
            }
        }
        self.edges.clear();
        self.merged = 0;
        self.spans.sort_unstable();
        let mut done = 0;
        for [west, east] in self.spans.drain(..) {
            if east > done {
                for (part, sign) in [(west.max(done), 1), (east, -1)] {
                    steps[(part / PARTS) as usize] += sign * (PARTS - part % PARTS);
                    steps[(part / PARTS) as usize + 1] += sign * (part % PARTS);
                }
                done = east;
            }
        }
    }
}

/// Where a segment crosses a scanline. Its northern end counts and its southern does not.
pub(super) fn crossing_x([from, to]: [[f64; 2]; 2], y: f64) -> Option<f64> {
    ((from[1] <= y) != (to[1] <= y)).then(|| from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
}

pub(super) fn direction([from, to]: [[f64; 2]; 2]) -> i32 {
    if to[1] > from[1] { 1 } else { -1 }
}
