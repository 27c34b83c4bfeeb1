//! Courses joined where they touch.

use super::course::{CourseKind, RiverCourse, RiverStation};
use super::ground::RiverGround;
use super::seam::nearest_copy;
use landloom_core::sweep::GridSize;
use landloom_core::{Result, Wrap};
use std::collections::HashMap;
use std::ops::Range;

/// Rivers touch when their middles are nearer than this share of their two widths: a little before their waters do.
const TOUCH: f64 = 0.65;

/// A station's place in [`RiverNetwork::stations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StationId(pub u32);

impl StationId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct LaidCourse {
    pub stations: Range<usize>,
    pub kind: CourseKind,
    pub name: String,
}

pub(super) struct RiverNetwork {
    /// Each course in turn, from its source.
    pub stations: Vec<RiverStation>,
    pub courses: Vec<LaidCourse>,
    /// Pairs of stations that share their water, and so its level. In order of the first, which was laid later.
    pub ties: Vec<[StationId; 2]>,
    /// The stations whose middles lie in each square.
    squares: HashMap<[i32; 2], Vec<StationId>>,
    square: f64,
    size: GridSize,
    widest: f64,
}

impl RiverNetwork {
    /// For courses up to `widest` wide.
    pub fn new(size: GridSize, widest: f64) -> Self {
        let square = (0.5 * widest).max(2.0);
        Self {
            stations: Vec::new(),
            courses: Vec::new(),
            ties: Vec::new(),
            squares: HashMap::new(),
            square,
            size,
            widest,
        }
    }

    /// Leads a tributary on to the nearest river, which may have wound away from where their cells met.
    pub fn aim(&self, course: &mut RiverCourse) {
        let Some(&mouth) = course.stations.last().filter(|_| !self.stations.is_empty()) else { return };
        let mut radii = std::iter::successors(Some(self.square), |radius| Some(2.0 * radius)).take(20);
        if let Some(nearest) = radii.find_map(|radius| self.nearest(&mouth, radius, |_| radius)) {
            course.stations.push(RiverStation { at: self.copy_near(nearest.index(), &mouth).at, ..mouth });
        }
    }

    /// Adds a course, unless it lies in another from its source on. A stream ends in the first river that it touches.
    pub fn lay(&mut self, ground: &RiverGround, course: RiverCourse) -> Result<bool> {
        let RiverCourse { mut stations, kind, name } = course;
        let first = if kind == CourseKind::Given { stations.len() - 1 } else { 0 };
        let contact = (first..stations.len()).find_map(|index| Some((index, self.touching(&stations[index])?)));
        let confluence = match contact {
            Some((0, _)) => return Ok(false),
            Some((index, touched)) => {
                stations.truncate(index + 1);
                Some(self.join(&mut stations, touched))
            }
            None => None,
        };
        let start = self.stations.len();
        ground.check_vertices(start + stations.len())?;
        self.stations.extend(stations);
        let end = self.stations.len();
        // A course can touch itself too, once it has gone far enough to turn round.
        let mut listed = start;
        let mut behind = 0.0;
        for index in start..end {
            let station = self.stations[index];
            behind += station.distance(&self.stations[index.saturating_sub(1).max(start)]);
            while listed < index && behind > 4.0 * station.drawn_width().max(self.stations[listed].width) {
                behind -= self.stations[listed].distance(&self.stations[listed + 1]);
                self.list(listed);
                listed += 1;
            }
            let touched = confluence.filter(|_| index + 1 == end).or_else(|| self.touching(&station));
            self.ties.extend(touched.map(|touched| [StationId(index as u32), touched]));
        }
        (listed..end).for_each(|index| self.list(index));
        self.courses.push(LaidCourse { stations: start..end, kind, name });
        Ok(true)
    }

    /// Carries a course on into the middle of the river that it touches, a little downstream, and gives that station.
    fn join(&mut self, stations: &mut Vec<RiverStation>, touched: StationId) -> StationId {
        let river = &self.courses[self.courses.partition_point(|course| course.stations.end <= touched.index())];
        let confluence = (touched.index() + 3).min(river.stations.end - 1);
        let last = stations[stations.len() - 1];
        let mouth = RiverStation { at: self.copy_near(confluence, &last).at, level: None, ..last };
        let steps = (2.0 * last.distance(&mouth) / last.drawn_width()).ceil().min(64.0) as usize;
        stations.extend((1..steps).map(|step| last.towards(&mouth, step as f64 / steps as f64)));
        stations.extend((steps > 0).then_some(mouth));
        if river.kind == CourseKind::Given {
            // Unlike a stream, a given line does not yet count the water that joins it.
            for (passed, station) in self.stations[touched.index()..river.stations.end].iter_mut().enumerate() {
                let added = last.width * (passed as f64 / 12.0).min(1.0);
                station.width = libm::hypot(station.width, added).min(4.0 * self.widest);
            }
        }
        StationId(confluence as u32)
    }

    /// A station, moved to the copy of the map in which it is nearest to another.
    fn copy_near(&self, index: usize, to: &RiverStation) -> RiverStation {
        let station = self.stations[index];
        RiverStation { at: nearest_copy(self.size, station.at, to.at), ..station }
    }

    /// The columns or rows of squares that hold a span of places, each once. Along a wrapped axis, they fit the map.
    fn squares_across(&self, axis: usize, span: [f64; 2]) -> impl Iterator<Item = i32> + Clone + use<> {
        let side = self.size.side(axis) as f64;
        let count = self.size.wraps[axis].then(|| (side / self.square).ceil() as i64);
        let square = count.map_or(self.square, |count| side / count as f64);
        let [first, last] = span.map(|place| (place / square).floor() as i64);
        let last = count.map_or(last, |count| last.min(first + count - 1));
        (first..last + 1).map(move |index| Wrap::fold_index(index, count) as i32)
    }

    fn list(&mut self, index: usize) {
        let at = self.stations[index].at;
        let square =
            [0, 1].map(|axis| self.squares_across(axis, [at[axis]; 2]).next().expect("a place is in a square"));
        self.squares.entry(square).or_default().push(StationId(index as u32));
    }

    fn touching(&self, station: &RiverStation) -> Option<StationId> {
        let reach = |width: f64| TOUCH * (station.drawn_width() + width);
        self.nearest(station, reach(self.widest), |other| reach(other.width))
    }

    /// The nearest listed station that is within its own `reach`, looking as far as `radius`.
    fn nearest(&self, to: &RiverStation, radius: f64, reach: impl Fn(&RiverStation) -> f64) -> Option<StationId> {
        let [columns, rows] =
            [0, 1].map(|axis| self.squares_across(axis, [to.at[axis] - radius, to.at[axis] + radius]));
        let squares = rows.flat_map(|row| columns.clone().filter_map(move |column| self.squares.get(&[column, row])));
        let distances = squares.flatten().map(|&id| (to.distance(&self.copy_near(id.index(), to)), id));
        let within = distances.filter(|&(distance, id)| distance <= reach(&self.stations[id.index()]));
        within.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id)
    }
}
