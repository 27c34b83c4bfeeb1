//! A road's lines as evenly spaced stations, and the limits that its grade puts on their heights.

use crate::earthworks::plan::{Xy, cross, distance, dot, moved, named, offset, unit};
use crate::earthworks::profile::{HeightTie, StationRun};
use landloom_core::segment_index::{SegmentIndex, WorldBox};
use landloom_core::{Context, Error, Polyline, Result, Vertex};
use std::ops::Range;

pub const MOST_STATIONS: usize = 400_000;
pub const MOST_TIES: usize = 2_000_000;
/// Stations in half of a bed's width, unless the roads are too long for so many.
pub const STATIONS_PER_RADIUS: f64 = 4.0;
/// The least and, for the longest roads, the most metres between stations on a narrow bed.
const SPACING: [f64; 2] = [0.25, 4.0];
/// Roads that meet at less than the angle of this cosine climb together. Others meet on a level landing.
const PARALLEL: f64 = 0.94;
/// The part of the grade that is left to such roads, since the blend from one bed to the other takes some.
const MERGING_GRADE: f64 = 0.9;

pub struct Alignment {
    /// A station at each vertex.
    pub lines: Vec<Polyline>,
    pub runs: Vec<StationRun>,
    /// The most metres from one station to the next.
    pub spacing: f64,
    /// For each station, its place and the unit step along its line.
    pub stations: Vec<(Xy, Xy)>,
}

impl Alignment {
    pub fn new(lines: &[Polyline], width: f32) -> Result<Self> {
        let lines: Vec<_> = lines.iter().filter(|line| !line.vertices.is_empty()).collect();
        let total: f64 = lines.iter().map(|line| length(line)).sum();
        let wanted = (f64::from(width) / 2.0 / STATIONS_PER_RADIUS).max(SPACING[0]);
        let spacing = wanted.max(total / MOST_STATIONS.saturating_sub(2 * lines.len()).max(1) as f64);
        if spacing > wanted.max(SPACING[1]) || 2 * lines.len() >= MOST_STATIONS {
            let ends = lines.iter().flat_map(|line| line.segments()).map(|ends| ends.map(|end| end.at));
            let [from, to] =
                ends.max_by(|a, b| distance(a[0], a[1]).total_cmp(&distance(b[0], b[1]))).unwrap_or_default();
            let most = wanted.max(SPACING[1]) * MOST_STATIONS as f64 / 1e3;
            let message = format!("{} lines of {:.0} km in all are too much road", lines.len(), total / 1e3);
            let (each, [from, to]) = (2.0 * wanted.max(SPACING[1]), [from, to].map(named));
            let hint = format!(
                "the limit is {most:.0} km, less {each:.0} m for each line; the longest segment is from {from} to {to}"
            );
            return Err(Error::new(message).hint(hint).field("along"));
        }
        let lines: Vec<_> = lines.iter().map(|line| resampled(line, spacing, width)).collect();
        let mut runs = Vec::new();
        let mut stations = Vec::new();
        for line in &lines {
            let count = line.vertices.len();
            let place = |index: usize| line.vertices[index % count].at;
            runs.push(StationRun { stations: stations.len()..stations.len() + count, closed: line.closed });
            stations.extend((0..count).map(|index| {
                let before = if line.closed { index + count - 1 } else { index.saturating_sub(1) };
                let after = if line.closed { index + 1 } else { (index + 1).min(count - 1) };
                (place(index), unit(offset(place(before), place(after))))
            }));
        }
        Ok(Self { lines, runs, spacing, stations })
    }

    /// The limits that keep a bed of `radius` within `grade` all over: on the inside of bends, and where beds meet.
    pub fn ties(&self, cx: &Context, radius: f64, grade: f64) -> Result<Vec<HeightTie>> {
        let index = SegmentIndex::new(&self.lines);
        let mut ties = Vec::new();
        let tie = |from: usize, to: usize, run: f64| HeightTie {
            stations: [from as u32, to as u32],
            limit: (grade * run) as f32,
        };
        for run in &self.runs {
            let Range { start, end } = run.stations;
            // The shortest way along the bed from its first station to each.
            let mut chainage = vec![0.0];
            for from in start..end - usize::from(!run.closed) {
                let to = if from + 1 == end { start } else { from + 1 };
                let step = self.between_sections(from, to, radius);
                chainage.push(chainage[from - start] + step);
                ties.push(tie(from, to, step));
            }
            for from in start..end {
                cx.checkpoint()?;
                let at = self.stations[from].0;
                let near = index.near(WorldBox::spanning(at, at), 3.0 * radius).into_iter().flat_map(|segment| {
                    // The last station of an open line starts no segment.
                    let other = &self.runs[segment.line as usize];
                    let first = other.stations.start + segment.vertex as usize;
                    first..=first + usize::from(!other.closed && first + 2 == other.stations.end)
                });
                for to in near.filter(|&to| to > from) {
                    let apart = distance(at, self.stations[to].0);
                    let steps =
                        if run.closed && to < end { (to - from).min(end - start - (to - from)) } else { to - from };
                    if to < end && steps as f64 * self.spacing <= 5.0 * radius {
                        let across = self.between_sections(from, to, radius);
                        if apart <= 2.0 * radius && across < 0.95 * (chainage[to - start] - chainage[from - start]) {
                            ties.push(tie(from, to, across));
                        }
                    } else if apart <= 3.0 * radius {
                        ties.extend(self.between_roads(from, to, radius).map(|run| tie(from, to, run)));
                    }
                }
                if ties.len() > MOST_TIES {
                    let message = format!("too many roads lie on top of one another, as at {}", named(at));
                    return Err(Error::new(message)
                        .hint("remove lines that are doubled, or narrow `width`")
                        .field("along"));
                }
            }
        }
        Ok(ties)
    }

    /// At most the distance between the level cross-sections at two stations of one bend.
    fn between_sections(&self, from: usize, to: usize, radius: f64) -> f64 {
        let [(from, heading), (to, next_heading)] = [self.stations[from], self.stations[to]];
        let step = offset(from, to);
        let along = dot(step, heading).abs().max(dot(step, next_heading).abs());
        (along - radius * cross(heading, next_heading).abs()).max(0.0)
    }

    /// The run over which heights may change between stations of two roads that meet, unless other pairs imply it.
    fn between_roads(&self, from: usize, to: usize, radius: f64) -> Option<f64> {
        let [(from, heading), (to, other_heading)] = [self.stations[from], self.stations[to]];
        let cosine = dot(heading, other_heading);
        if cosine.abs() < PARALLEL {
            return Some((distance(from, to) - 2.0 * radius).max(0.0));
        }
        let along = dot(offset(from, to), unit(moved(heading, other_heading, cosine.signum()))).abs();
        (along <= self.spacing).then_some(MERGING_GRADE * along + (distance(from, to) - 2.5 * radius).max(0.0))
    }
}

fn length(line: &Polyline) -> f64 {
    line.segments().map(|[from, to]| distance(from.at, to.at)).sum()
}

/// The line with vertices at equal steps of at most `spacing`.
fn resampled(line: &Polyline, spacing: f64, width: f32) -> Polyline {
    let total = length(line);
    let steps = (total / spacing).ceil() as usize;
    let closed = line.closed && steps > 2;
    let mut vertices = vec![Vertex::new(line.vertices[0].at, line.vertices[0].height, width)];
    let mut passed = 0.0;
    for [from, to] in line.segments() {
        let length = distance(from.at, to.at);
        while vertices.len() < steps + usize::from(!closed) {
            let next = total * (vertices.len() as f64 / steps as f64);
            if next > passed + length || length == 0.0 {
                break;
            }
            let share = (next - passed) / length;
            let height = from.height.zip(to.height).map(|(from, to)| from + (to - from) * share as f32);
            vertices.push(Vertex::new(moved(from.at, offset(from.at, to.at), share), height, width));
        }
        passed += length;
    }
    let mut stations = Polyline::new(vertices, closed);
    stations.name.clone_from(&line.name);
    stations
}
