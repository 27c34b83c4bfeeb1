//! The part of the map whose lines and points go into one file.

use super::line_part::LinePart;
use landloom_core::kernel::FileJob;
use landloom_core::{Context, Grid, Point, Polyline, Rect};
use rayon::prelude::*;
use std::ops::Range;

/// Overlapping tiles part in the middle of what they share, which is where their terrains meet.
pub struct FileRegion {
    /// World metres along each axis. An end on the map's border is infinite.
    spans: [Range<f64>; 2],
    /// The map's two ends along each axis.
    map: [[f64; 2]; 2],
    /// The file's window.
    grid: Grid,
}

impl FileRegion {
    pub fn new(job: &FileJob) -> Self {
        let grid = *job.cx.grid();
        let bounds = job.cx.bounds();
        let shared = job.overlap.unwrap_or(0) as f64 / 2.0;
        let span = |axis: usize, pixels: fn(Rect) -> Range<i64>| {
            let [own, covered, map] = [grid.rect, job.covered, job.cx.map()].map(pixels);
            let metres = |pixels: f64| grid.origin[axis] + pixels * grid.cell;
            // On the rim of a window there is no neighbour to share with.
            let start = metres(own.start as f64 + if own.start > covered.start { shared } else { 0.0 });
            let end = metres(own.end as f64 - if own.end < covered.end { shared } else { 0.0 });
            let start = if own.start <= map.start { f64::NEG_INFINITY } else { start };
            start..if own.end >= map.end { f64::INFINITY } else { end }
        };
        Self {
            spans: [span(0, |rect| rect.columns()), span(1, |rect| rect.rows())],
            map: [0, 1].map(|axis| [bounds.origin[axis], bounds.origin[axis] + bounds.size[axis]]),
            grid,
        }
    }

    fn holds(&self, at: [f64; 2]) -> bool {
        self.spans[0].contains(&at[0]) && self.spans[1].contains(&at[1])
    }

    /// Whether the context's band is the one in which a place is dealt with.
    pub fn is_in_band(&self, at: [f64; 2], cx: &Context) -> bool {
        let rows = self.grid.rect.rows();
        cx.grid().rect.rows().contains(&self.grid.pixel(at)[1].clamp(rows.start, rows.end - 1))
    }

    pub fn is_last_band(&self, cx: &Context) -> bool {
        cx.grid().rect.rows().end == self.grid.rect.rows().end
    }

    /// The band's points on the map, from north to south, so that the order does not depend on the bands.
    pub fn points<'a>(&self, points: &'a [Point], cx: &Context) -> Vec<&'a Point> {
        let is_on_map = |at: [f64; 2]| (0..2).all(|axis| (self.map[axis][0]..=self.map[axis][1]).contains(&at[axis]));
        let mut own: Vec<&Point> = points
            .par_iter()
            .filter(|point| self.holds(point.at) && is_on_map(point.at) && self.is_in_band(point.at, cx))
            .collect();
        own.par_sort_by(|a, b| a.at[1].total_cmp(&b.at[1]).then(a.at[0].total_cmp(&b.at[0])));
        own
    }

    /// The shares of a segment's length at which it enters and leaves.
    fn crossing(&self, from: [f64; 2], to: [f64; 2]) -> Option<[f64; 2]> {
        let mut inside = [0.0f64, 1.0f64];
        for (axis, span) in self.spans.iter().enumerate() {
            let step = to[axis] - from[axis];
            if step != 0.0 {
                let [a, b] = [span.start, span.end].map(|side| (side - from[axis]) / step);
                inside = [inside[0].max(a.min(b)), inside[1].min(a.max(b))];
            } else if !span.contains(&from[axis]) {
                return None;
            }
        }
        (inside[0] < inside[1]).then_some(inside)
    }

    /// Whether lines may be cut at its edge.
    pub fn cuts(&self) -> bool {
        self.spans.iter().any(|span| span.start.is_finite() || span.end.is_finite())
    }

    /// The parts of lines that lie within. A closed line that is all within repeats its first vertex.
    pub fn parts(&self, lines: &[Polyline]) -> Vec<LinePart> {
        let mut parts = Vec::with_capacity(if self.cuts() { 0 } else { lines.len() });
        (0..).zip(lines).for_each(|(number, line)| self.add_parts(number, line, &mut parts));
        parts
    }

    fn add_parts(&self, number: u32, line: &Polyline, parts: &mut Vec<LinePart>) {
        if let [only] = line.vertices[..] {
            let part = LinePart { line: number, first: 0, count: 1, shares: [0.0, 1.0] };
            return parts.extend(self.holds(only.at).then_some(part));
        }
        // Most lines miss any one tile, and this is the quickest way to tell.
        let is_beside = |axis: usize| {
            let Range { start, end } = self.spans[axis];
            line.vertices.iter().all(|vertex| vertex.at[axis] < start)
                || line.vertices.iter().all(|vertex| vertex.at[axis] > end)
        };
        if is_beside(1) || is_beside(0) {
            return;
        }
        let start = parts.len();
        let mut is_inside = false;
        for (first, [from, to]) in (0..).zip(line.segments()) {
            let crossing = self.crossing(from.at, to.at);
            match crossing {
                Some([0.0, leaves]) if is_inside && let Some(part) = parts.last_mut() => {
                    (part.count, part.shares[1]) = (part.count + 1, leaves);
                }
                Some(shares) => parts.push(LinePart { line: number, first, count: 2, shares }),
                None => {}
            }
            is_inside = crossing.is_some_and(|[_, leaves]| leaves == 1.0);
        }
        if let [first, .., last] = &mut parts[start..]
            && line.closed
            && is_inside
            && (first.first, first.shares[0]) == (0, 0.0)
        {
            (last.count, last.shares[1]) = (last.count + first.count - 1, first.shares[1]);
            parts.remove(start);
        }
    }
}
