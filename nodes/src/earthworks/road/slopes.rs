//! Fits each station's banks to the hillside.

use super::alignment::Alignment;
use crate::earthworks::banks::Bank;
use crate::earthworks::plan::{Xy, moved};
use crate::earthworks::surface::BilinearField;

/// The ground is read at this many places to each side.
const SAMPLES: u32 = 24;
/// A bank may run this many of the bed's half-widths, and this many times as far as it would on level ground.
const LONGEST_RUN: [f64; 2] = [6.0, 2.5];
/// A bank that would not end in that run is steepened by this many times what it lacks, so that it ends soon.
const STEEPENING: f64 = 3.0;
const STEEPEST: f64 = 6.0;
/// The most that a bank's slope and run fall off for each metre along the road, which keeps its face smooth.
const SLOPE_TAPER: f64 = 0.04;
const RUN_TAPER: f64 = 0.5;

/// The cut (`side` 1) or the fill (`side` -1) at each station. `slope` is kept wherever it meets the ground in time.
pub fn fitted_banks(
    alignment: &Alignment,
    heights: &[f64],
    ground: &BilinearField,
    radius: f64,
    slope: f64,
    side: f64,
) -> Vec<Bank> {
    // To the left and right: distances from the bed's edge, each with the slope from the edge to the ground there.
    let sections = |(&(at, heading), &height): (&(Xy, Xy), &f64)| {
        let longest = LONGEST_RUN[0] * radius + LONGEST_RUN[1] * (ground.at(at) - height).abs() / slope;
        [-1.0, 1.0].map(|hand| {
            (1..=SAMPLES).map(move |sample| {
                let gap = longest * f64::from(sample) / f64::from(SAMPLES);
                (gap, side * (ground.at(moved(at, [-heading[1], heading[0]], hand * (radius + gap))) - height) / gap)
            })
        })
    };
    let stations = || alignment.stations.iter().zip(heights).map(sections);
    let needed = stations().map(|hands| {
        let least = hands.map(|mut hand| hand.try_fold(f64::MAX, |least, (_, to)| (to > slope).then(|| least.min(to))));
        let [left, right] = least.map(|least| least.unwrap_or(slope));
        (slope + STEEPENING * (left.max(right) - slope)).min(STEEPEST.max(slope))
    });
    let slopes = tapered(alignment, needed.collect(), SLOPE_TAPER);
    let runs = stations().zip(&slopes).map(|(hands, &slope)| {
        let [left, right] = hands.map(|mut hand| hand.find(|&(_, to)| to <= slope).map_or(0.0, |(gap, _)| gap));
        1.25 * left.max(right) + 2.0 * radius + ground.grid.cell
    });
    let runs = tapered(alignment, runs.collect(), RUN_TAPER);
    slopes.into_iter().zip(runs).map(|(slope, run)| Bank { slope, run }).collect()
}

/// The values, raised so that none falls off by more than `taper` in a metre.
fn tapered(alignment: &Alignment, mut values: Vec<f64>, taper: f64) -> Vec<f64> {
    for run in &alignment.runs {
        let mut carried = 0.0;
        for station in run.stations.clone().chain(run.stations.clone().rev()) {
            carried = values[station].max(carried - taper * alignment.spacing);
            values[station] = carried;
        }
    }
    values
}
