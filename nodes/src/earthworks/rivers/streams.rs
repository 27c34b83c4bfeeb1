//! The courses that water takes by itself.

use super::course::{CourseKind, RiverCourse, RiverStation};
use super::ground::RiverGround;
use landloom_core::drainage::Drainage;
use landloom_core::math::{lerp, smoothstep};
use landloom_core::random::{hash, unit};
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
        ground.size.make(cx, |y, row: &mut [f32]| {
            for (period, weight) in [(37, 0.7), (11, 0.3)] {
                let corner =
                    |x: usize, y: usize| unit(hash(hash(self.seed ^ period as u64, x as u64), y as u64)) as f32;
                let ease = |cell: usize| smoothstep(0.0, period as f32, (cell % period) as f32 + 0.5);
                let side = |x: usize| lerp(corner(x, y / period), corner(x, y / period + 1), ease(y));
                let eases: Vec<f32> = (0..period).map(ease).collect();
                for (x, run) in row.chunks_mut(period).enumerate() {
                    let [west, east] = [x, x + 1].map(side);
                    run.iter_mut().zip(&eases).for_each(|(sum, &ease)| *sum += weight * lerp(west, east, ease));
                }
            }
            for (value, &height) in row.iter_mut().zip(ground.size.row(ground.heights, y)) {
                *value = if height > ground.sea { (height + *value * self.swell).min(f32::MAX) } else { height };
            }
        })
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
    for (position, count) in mouth.at.iter_mut().zip([ground.size.width, ground.size.height]) {
        if *position == 0.0 {
            *position -= 0.5;
        } else if *position == (count - 1) as f64 {
            *position += 0.5;
        }
    }
}
