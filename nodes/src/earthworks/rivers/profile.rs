//! The level of the water at every station, and the size of its banks.

use super::channel::RiverSection;
use super::course::{RiverStation, blur, directions};
use super::ground::{DepthRule, FREEBOARD, RiverGround};
use super::lakes::{LakeId, RiverHollows};
use super::network::{RiverNetwork, StationId};

/// How much steeper than its valley a river may run, to reach water that lies lower.
const STEEPENING: f64 = 0.1;

pub(super) struct RiverProfile<'a> {
    pub ground: &'a RiverGround<'a>,
    pub hollows: &'a RiverHollows<'a>,
    pub depths: DepthRule,
    /// The level that a bank climbs over one cell.
    pub bank: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Spread {
    /// Lowers all that is downstream of a station to its level.
    Down,
    /// Raises all that is upstream.
    Up,
}

impl RiverProfile<'_> {
    /// A section for each station. `lakes` lists those that each course runs through.
    ///
    /// The surface is the highest that lies under the banks and never rises, but no lower than a lake or sea ahead.
    pub fn sections(&self, network: &RiverNetwork, lakes: &[Vec<LakeId>]) -> Vec<RiverSection> {
        let mut ceilings = Vec::with_capacity(network.stations.len());
        let mut floors = Vec::with_capacity(network.stations.len());
        for (course, lakes) in network.courses.iter().zip(lakes) {
            let stations = &network.stations[course.stations.clone()];
            let pools = self.lake_levels(stations, lakes);
            ceilings.extend(self.ceilings(stations, &pools));
            floors.extend(pools.iter().map(|pool| pool.unwrap_or(self.ground.sea)));
        }
        spread(network, &mut floors, Spread::Up);
        let mut surfaces: Vec<f32> = ceilings.iter().zip(&floors).map(|(ceiling, &floor)| ceiling.max(floor)).collect();
        spread(network, &mut surfaces, Spread::Down);
        self.cut_down(network, &ceilings, &floors, &mut surfaces);
        spread(network, &mut surfaces, Spread::Down);
        let ranges = network.courses.iter().map(|course| course.stations.clone());
        ranges.flat_map(|range| self.banks(&network.stations[range.clone()], &surfaces[range])).collect()
    }

    /// Lowers each tributary towards the river that it joins, so that it does not drop into it.
    fn cut_down(&self, network: &RiverNetwork, ceilings: &[f32], floors: &[f32], surfaces: &mut [f32]) {
        let mut ties = network.ties.iter().peekable();
        for course in &network.courses {
            while let Some([own, other]) = ties.next_if(|[own, _]| own.index() < course.stations.end) {
                surfaces[own.index()] = surfaces[own.index()].min(surfaces[other.index()]);
            }
            for index in (course.stations.start + 1..course.stations.end).rev() {
                let length = network.stations[index].distance(&network.stations[index - 1]);
                let fall = ceilings[index - 1] - ceilings[index] + (STEEPENING * self.ground.rise * length) as f32;
                surfaces[index - 1] = surfaces[index - 1].min(surfaces[index] + fall.max(0.0)).max(floors[index - 1]);
            }
        }
    }

    /// The level of the lake that each station is in, or on the rim of.
    fn lake_levels(&self, stations: &[RiverStation], lakes: &[LakeId]) -> Vec<Option<f32>> {
        let mut lowest = f32::INFINITY;
        let level = |station: &RiverStation| {
            let shore = self.hollows.lakes.at(station.at)?;
            (shore.inside > -0.5 && shore.level <= lowest && lakes.contains(&shore.lake)).then(|| {
                lowest = shore.level;
                lowest
            })
        };
        stations.iter().map(level).collect()
    }

    /// The highest that the water of one course can stand.
    fn ceilings(&self, stations: &[RiverStation], pools: &[Option<f32>]) -> Vec<f32> {
        let mut lowest = f32::INFINITY;
        let mut ceilings = Vec::with_capacity(stations.len());
        for (index, (station, pool)) in stations.iter().zip(pools).enumerate() {
            let banks = self.across(stations, index).into_iter().fold(f32::INFINITY, f32::min);
            let natural = banks.max(self.hollows.pit_floor(station.at)) - FREEBOARD * self.depths.depth(station.width);
            lowest = pool.unwrap_or(lowest.min(station.level.unwrap_or(natural))).max(self.ground.sea).max(f32::MIN);
            ceilings.push(lowest);
        }
        // Water wears the lip off every step.
        let mut eased: Vec<[f64; 1]> = ceilings.iter().map(|&ceiling| [ceiling.into()]).collect();
        blur(&mut eased, 24);
        ceilings.iter_mut().zip(eased).for_each(|(ceiling, [eased])| *ceiling = ceiling.min(eased as f32));
        self.ease_shores(stations, pools, &mut ceilings);
        ceilings
    }

    /// A river cuts down to a lake as it comes, and leaves it over a rounded sill.
    fn ease_shores(&self, stations: &[RiverStation], pools: &[Option<f32>], ceilings: &mut [f32]) {
        let mut inlet = f32::INFINITY;
        for (index, pair) in stations.windows(2).enumerate().rev() {
            let fall = (self.ground.level(pair[0].at) - self.ground.level(pair[1].at)).max(0.0);
            let steepening = (STEEPENING * self.ground.rise * pair[0].distance(&pair[1])) as f32;
            inlet = pools[index + 1].unwrap_or(inlet) + fall + steepening;
            ceilings[index] = ceilings[index].min(inlet);
        }
        let mut sill = f32::NEG_INFINITY;
        let mut passed = 0.0;
        for (index, station) in stations.iter().enumerate() {
            passed += station.distance(&stations[index.saturating_sub(1)]);
            if let Some(level) = pools[index] {
                sill = level;
                passed = 0.0;
            } else if self.ground.level(station.at) <= self.ground.sea {
                sill = f32::NEG_INFINITY;
            }
            let fall = self.ground.rise * passed * passed / (6.0 * station.drawn_width());
            ceilings[index] = ceilings[index].max(sill - fall as f32);
        }
    }

    /// The ground at a river's left edge, middle and right edge.
    fn across(&self, stations: &[RiverStation], index: usize) -> [f32; 3] {
        let [_, right] = directions(stations, index);
        [-0.5, 0.0, 0.5].map(|side| self.ground.level(stations[index].moved(right, side * stations[index].width)))
    }

    fn banks(&self, stations: &[RiverStation], surfaces: &[f32]) -> Vec<RiverSection> {
        /// How fast the reach of the banks may change along the river.
        const FLARE: f64 = 0.25;
        let mut reaches = Vec::with_capacity(stations.len());
        let mut sections = Vec::with_capacity(stations.len());
        for (index, (station, &surface)) in stations.iter().zip(surfaces).enumerate() {
            let [left, middle, right] = self.across(stations, index);
            let is_in_lake = self.hollows.lakes.at(station.at).is_some_and(|shore| shore.inside > 0.3);
            let is_open_water = is_in_lake || middle <= self.ground.sea;
            let cut = left.max(middle).max(right) - surface;
            let fill = if is_open_water { 0.0 } else { 2.0 * (surface - left.min(middle).min(right)) };
            let reach = station.width.max(1.5) + 2.0 * f64::from(cut.max(fill).max(0.0)) / self.bank;
            reaches.push([reach.min(0.25 * self.ground.side()), f64::from(u8::from(!is_open_water))]);
            sections.push(RiverSection { surface, depth: self.depths.depth(station.width), reach: 0.0, levee: 0.0 });
        }
        let forwards = (1..stations.len()).map(|index| [index - 1, index]);
        for [from, to] in forwards.clone().chain(forwards.rev().map(|[from, to]| [to, from])) {
            reaches[to][0] = reaches[to][0].max(reaches[from][0] - FLARE * stations[from].distance(&stations[to]));
        }
        let mut eased = reaches.clone();
        blur(&mut eased, 8);
        for ((section, [_, levee]), [reach, eased_levee]) in sections.iter_mut().zip(reaches).zip(eased) {
            section.reach = reach as f32;
            section.levee = levee.max(eased_levee) as f32;
        }
        sections
    }
}

/// Carries levels along the rivers and across their ties, the most extreme first, so that each station is set once.
fn spread(network: &RiverNetwork, levels: &mut [f32], way: Spread) {
    let mut ties: Vec<[StationId; 2]> = network.ties.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    ties.sort_unstable();
    let mut is_source = vec![false; levels.len() + 1];
    network.courses.iter().for_each(|course| is_source[course.stations.start] = true);
    is_source[levels.len()] = true;
    let mut order: Vec<usize> = (0..levels.len()).collect();
    order.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
    if way == Spread::Up {
        order.reverse();
    }
    let mut is_set = vec![false; levels.len()];
    let mut reached = Vec::new();
    for start in order {
        let level = levels[start];
        reached.push(start);
        while let Some(station) = reached.pop() {
            if std::mem::replace(&mut is_set[station], true) {
                continue;
            }
            levels[station] = level;
            reached.extend(match way {
                Spread::Down => (!is_source[station + 1]).then_some(station + 1),
                Spread::Up => (!is_source[station]).then(|| station - 1),
            });
            let tied = &ties[ties.partition_point(|[from, _]| from.index() < station)..];
            reached.extend(tied.iter().take_while(|[from, _]| from.index() == station).map(|[_, to]| to.index()));
        }
    }
}
