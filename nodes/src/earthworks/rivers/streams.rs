//! The courses that water takes by itself.

use super::course::{CourseKind, RiverCourse, RiverStation};
use super::ground::RiverGround;
use super::seam::nearest_copy;
use landloom_core::drainage::Drainage;
use landloom_core::math::{lerp, smoothstep};
use landloom_core::random::{hash, unit};
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Result};
use std::collections::{HashMap, VecDeque};

/// What makes a stream.
pub(super) struct StreamRule {
    /// The cells that must drain through a cell.
    pub catchment: f64,
    /// The width at which just so many drain.
    pub width: f64,
    /// The height of the swell that gives level ground a way to drain.
    pub swell: f32,
    pub seed: u64,
}

/// The cells of one stream, from its source to an outlet or to a cell of the stream that it joins.
pub(super) struct StreamCells {
    pub cells: Vec<u32>,
    pub course: RiverCourse,
}

impl StreamRule {
    /// Every stream, each after the one that it joins. At a fork, the branch that drains more is the same stream.
    pub fn streams(&self, cx: &Context, ground: &RiverGround) -> Result<Vec<StreamCells>> {
        let drainage = Drainage::new(cx, ground.size, &self.swollen(cx, ground)?, ground.sea)?;
        let order = drainage.accumulate(cx, &mut vec![0.0; ground.size.cells()])?;
        // Always taking the steeper of two receivers would bend every stream to one of eight directions.
        let receiver = |cell: u32| {
            let turns = unit(hash(self.seed, cell.into())) < drainage.routes[cell as usize].share().into();
            drainage.receivers(cell as usize)[usize::from(turns)] as u32
        };
        let mut areas = vec![1_u32; ground.size.cells()];
        let mut donors: HashMap<u32, Vec<u32>> = HashMap::new();
        let mut mouths = Vec::new();
        for (count, &cell) in order.iter().enumerate() {
            if count % (1 << 18) == 0 {
                cx.checkpoint()?;
            }
            if drainage.routes[cell as usize].is_outlet() {
                continue;
            }
            let next = receiver(cell);
            areas[next as usize] += areas[cell as usize];
            if f64::from(areas[cell as usize]) <= self.catchment {
                continue;
            }
            if drainage.routes[next as usize].is_outlet() {
                mouths.push((cell, CourseKind::Trunk));
            } else {
                donors.entry(next).or_default().push(cell);
            }
            ground.check_vertices(donors.len() + 2 * mouths.len())?;
        }
        let largest_first = |&cell: &u32| (std::cmp::Reverse(areas[cell as usize]), cell);
        mouths.sort_by_key(|(cell, _)| largest_first(cell));
        let mut waiting = VecDeque::from(mouths);
        let mut streams = Vec::new();
        while let Some((last, kind)) = waiting.pop_front() {
            let mut cells = vec![receiver(last), last];
            while let Some(mut above) = donors.remove(&cells[cells.len() - 1]) {
                above.sort_by_key(largest_first);
                cells.push(above[0]);
                waiting.extend(above[1..].iter().map(|&cell| (cell, CourseKind::Tributary)));
            }
            cells.reverse();
            let station = |&cell: &u32| {
                let area = f64::from(areas[cell as usize].min(areas[last as usize]));
                let width = (self.width * (area / self.catchment).sqrt()).min(0.25 * ground.side());
                RiverStation { at: ground.place(cell as usize), width, level: None }
            };
            let mut course = RiverCourse { stations: cells.iter().map(station).collect(), kind, name: String::new() };
            for index in 1..cells.len() {
                course.stations[index].at =
                    nearest_copy(ground.size, course.stations[index].at, course.stations[index - 1].at);
            }
            taper(&mut course.stations);
            if kind == CourseKind::Trunk {
                reach_border(&mut course.stations, ground);
            }
            streams.push(StreamCells { cells, course });
        }
        Ok(streams)
    }

    /// The ground with a faint swell on it. On an exactly level plain, ties would be broken along the grid.
    fn swollen(&self, cx: &Context, ground: &RiverGround) -> Result<Vec<f32>> {
        let octaves = [(37, 0.7), (11, 0.3)].map(|(period, weight)| {
            (self.seed ^ period as u64, weight, [0, 1].map(|axis| SwellAxis::new(ground.size, axis, period)))
        });
        ground.size.make(cx, |y, row: &mut [f32]| {
            for (seed, weight, [columns, rows]) in &octaves {
                let corner = |x: usize, y: usize| unit(hash(hash(*seed, x as u64), y as u64)) as f32;
                let [north, south] = rows.lines(rows.starts.partition_point(|&start| start <= y) - 1);
                let side = |x: usize| lerp(corner(x, north), corner(x, south), rows.eases[y]);
                for (x, run) in columns.starts.windows(2).enumerate() {
                    let [west, east] = columns.lines(x).map(side);
                    let cells = row[run[0]..run[1]].iter_mut().zip(&columns.eases[run[0]..]);
                    cells.for_each(|(sum, &ease)| *sum += weight * lerp(west, east, ease));
                }
            }
            for (value, &height) in row.iter_mut().zip(ground.size.row(ground.heights, y)) {
                *value = if height > ground.sea { (height + *value * self.swell).min(f32::MAX) } else { height };
            }
        })
    }
}

/// The lattice of the swell along one axis.
struct SwellAxis {
    /// The first cell past each of its lines, and then the end of the grid.
    starts: Vec<usize>,
    /// Each cell's eased share of the way to the next line.
    eases: Vec<f32>,
    wraps: bool,
}

impl SwellAxis {
    /// Its lines are `period` cells apart, or as near to that as fits an axis that wraps.
    fn new(size: GridSize, axis: usize, period: usize) -> Self {
        let (side, wraps) = (size.side(axis), size.wraps[axis]);
        let count = if wraps { ((side + period / 2) / period).max(1) } else { side.div_ceil(period) };
        let line = |index: usize| if wraps { index * side / count } else { index * period };
        let eases = (0..count)
            .map(|index| line(index + 1) - line(index))
            .flat_map(|length| (0..length).map(move |cell| smoothstep(0.0, length as f32, cell as f32 + 0.5)));
        Self { starts: (0..=count).map(|index| line(index).min(side)).collect(), eases: eases.collect(), wraps }
    }

    /// A line and the next.
    fn lines(&self, first: usize) -> [usize; 2] {
        [first, if self.wraps && first + 2 == self.starts.len() { 0 } else { first + 1 }]
    }
}

/// Narrows a stream towards its spring.
fn taper(stations: &mut [RiverStation]) {
    let length = 10.0 * stations[0].drawn_width();
    for (cells, station) in stations.iter_mut().enumerate() {
        station.width *= (0.5 + 0.5 * cells as f64 / length).min(1.0);
    }
}

/// Carries a stream that ends in the outermost cells on to the border itself.
fn reach_border(stations: &mut [RiverStation], ground: &RiverGround) {
    let Some(mouth) = stations.last_mut() else { return };
    for axis in (0..2).filter(|&axis| !ground.size.wraps[axis]) {
        let (position, count) = (&mut mouth.at[axis], ground.size.side(axis));
        if *position == 0.0 {
            *position -= 0.5;
        } else if *position == (count - 1) as f64 {
            *position += 0.5;
        }
    }
}
