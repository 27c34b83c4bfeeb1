//! The level of the water at every station, and the size of its banks.

use super::channel::RiverSection;
use super::course::{RiverStation, blur, directions};
use super::ground::{DepthRule, FREEBOARD, RiverGround};
use super::lakes::{LakeId, RiverHollows};
use super::network::{RiverNetwork, StationId};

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
        let mut surfaces: Vec<f32> = ceilings.iter().zip(floors).map(|(ceiling, floor)| ceiling.max(floor)).collect();
        spread(network, &mut surfaces, Spread::Down);
        let ranges = network.courses.iter().map(|course| course.stations.clone());
        ranges.flat_map(|range| self.banks(&network.stations[range.clone()], &surfaces[range])).collect()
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
        ceilings.iter().zip(eased).map(|(ceiling, [eased])| ceiling.min(eased as f32)).collect()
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
