//! Heights along lines: smooth, near the ground, and within limits on how much any two may differ.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The part of a `grade` that profiles use. The rest allows for rounding and for reading between pixels.
pub const USABLE_GRADE: f64 = 0.98;
/// In turn, over how many smoothing lengths what is left of the cut and fill is evened out.
const BALANCING: [f64; 8] = [16.0, 16.0, 8.0, 8.0, 4.0, 4.0, 2.0, 2.0];
const SMOOTHING_ROUNDS: usize = 3;
/// How often, and over how many smoothing lengths, the ends of lines are eased onto the ground.
const END_ROUNDS: usize = 6;
const END_LENGTH: f64 = 8.0;

/// Two stations, and the most metres by which their heights may differ.
#[derive(Clone, Copy)]
pub struct HeightTie {
    pub stations: [u32; 2],
    pub limit: f32,
}

/// The evenly spaced stations of one line.
pub struct StationRun {
    pub stations: Range<usize>,
    pub closed: bool,
}

/// The limits on a network of lines.
pub struct GradeLimits<'a> {
    runs: &'a [StationRun],
    /// Every tie from both of its ends, in order of the first.
    ties: Vec<HeightTie>,
    /// Where each station's ties start.
    starts: Vec<u32>,
}

impl<'a> GradeLimits<'a> {
    pub fn new(runs: &'a [StationRun], mut ties: Vec<HeightTie>) -> Self {
        let count = ties.len();
        ties.extend_from_within(..);
        ties[count..].iter_mut().for_each(|tie| tie.stations.reverse());
        ties.sort_unstable_by_key(|tie| tie.stations);
        let stations = runs.last().map_or(0, |run| run.stations.end as u32);
        let starts = (0..=stations).map(|station| ties.partition_point(|tie| tie.stations[0] < station) as u32);
        Self { runs, starts: starts.collect(), ties }
    }

    fn ties_of(&self, station: usize) -> impl Iterator<Item = (usize, f64)> {
        let ties = &self.ties[self.starts[station] as usize..self.starts[station + 1] as usize];
        ties.iter().map(|tie| (tie.stations[1] as usize, f64::from(tie.limit)))
    }

    /// Heights that keep every limit, bend over about `smoothing` stations, and lie as much above `wanted` as below.
    /// The ends of lines come as near to it as the limits readily allow.
    pub fn profile(&self, wanted: &[f64], smoothing: f64) -> Vec<f64> {
        let mut heights = self.nearest_allowed(self.blurred(wanted.to_vec(), smoothing, true));
        for scale in BALANCING {
            let left = wanted.iter().zip(&heights).map(|(wanted, height)| wanted - height).collect();
            let left = self.blurred(left, smoothing * scale, false);
            heights = self.nearest_allowed(heights.iter().zip(left).map(|(height, left)| height + left).collect());
        }
        for _ in 0..SMOOTHING_ROUNDS {
            heights = self.nearest_allowed(self.blurred(heights, smoothing / 2.0, true));
        }
        for _ in 0..END_ROUNDS {
            self.balance(wanted, &mut heights);
            self.ease_ends(wanted, &mut heights, END_LENGTH * smoothing);
            heights = self.nearest_allowed(heights);
        }
        heights
    }

    /// Brings the last `stations` of each open line smoothly to the height that is wanted at its end.
    fn ease_ends(&self, wanted: &[f64], heights: &mut [f64], stations: f64) {
        for run in self.runs.iter().filter(|run| !run.closed) {
            let length = stations.min(run.stations.len() as f64 / 2.0).max(1.0);
            for end in [run.stations.start, run.stations.end - 1] {
                let miss = wanted[end] - heights[end];
                for station in run.stations.clone() {
                    let nearness = (1.0 - station.abs_diff(end) as f64 / length).max(0.0);
                    heights[station] += miss * nearness * nearness;
                }
            }
        }
    }

    /// Midway between the highest allowed heights below the given ones and the lowest above: none strays less.
    fn nearest_allowed(&self, heights: Vec<f64>) -> Vec<f64> {
        let above = self.highest_below(heights.iter().map(|height| -height).collect());
        self.highest_below(heights).iter().zip(above).map(|(below, above)| (below - above) / 2.0).collect()
    }

    /// A sweep each way settles a plain line, and Dijkstra's method whatever junctions leave.
    fn highest_below(&self, mut heights: Vec<f64>) -> Vec<f64> {
        let count = heights.len();
        for station in (0..count).chain((0..count).rev()) {
            let allowed = self.ties_of(station).map(|(other, limit)| heights[other] + limit);
            heights[station] = allowed.fold(heights[station], f64::min);
        }
        let lowers = |&from: &usize| self.ties_of(from).any(|(other, limit)| heights[from] + limit < heights[other]);
        let entry = |height: f64, station: usize| Reverse((in_order(height), station));
        let mut queue: BinaryHeap<_> = (0..count).filter(lowers).map(|from| entry(heights[from], from)).collect();
        while let Some(Reverse((height, station))) = queue.pop() {
            for (other, limit) in self.ties_of(station) {
                if height == in_order(heights[station]) && heights[station] + limit < heights[other] {
                    heights[other] = heights[station] + limit;
                    queue.push(entry(heights[other], other));
                }
            }
        }
        heights
    }

    /// Raises or lowers each connected network as a whole, so that its cuts and fills cancel.
    fn balance(&self, wanted: &[f64], heights: &mut [f64]) {
        let mut seen = vec![false; heights.len()];
        for first in 0..heights.len() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let mut network = vec![first];
            let mut next = 0;
            while let Some(&station) = network.get(next) {
                let others = self.ties_of(station).map(|(other, _)| other);
                network.extend(others.filter(|&other| !std::mem::replace(&mut seen[other], true)));
                next += 1;
            }
            let lift = network.iter().map(|&station| wanted[station] - heights[station]).sum::<f64>() / next as f64;
            network.iter().for_each(|&station| heights[station] += lift);
        }
    }

    /// Three box blurs along each line. Past an open end the values are mirrored, and turned over if it `keeps_ends`.
    fn blurred(&self, mut values: Vec<f64>, radius: f64, keeps_ends: bool) -> Vec<f64> {
        for run in self.runs.iter().flat_map(|run| [run; 3]) {
            let values = &mut values[run.stations.clone()];
            let last = values.len() as isize - 1;
            let radius = (radius as isize).min(last / 2);
            let extended = |index: isize| {
                let end = index.clamp(0, last);
                match (run.closed, keeps_ends) {
                    (true, _) => values[index.rem_euclid(last + 1) as usize],
                    (false, true) => 2.0 * values[end as usize] - values[(2 * end - index) as usize],
                    (false, false) => values[(2 * end - index) as usize],
                }
            };
            let mut sums = vec![0.0];
            (-radius..=last + radius).for_each(|index| sums.push(sums[sums.len() - 1] + extended(index)));
            let span = 2 * radius as usize + 1;
            values.iter_mut().zip(sums.windows(span + 1)).for_each(|(value, sums)| {
                *value = (sums[span] - sums[0]) / span as f64;
            });
        }
        values
    }
}

/// A whole number that sorts as the height does.
fn in_order(height: f64) -> i64 {
    let bits = height.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
