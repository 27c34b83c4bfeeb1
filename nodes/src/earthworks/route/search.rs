//! Hybrid A*: a road grows by arcs from exact places, and each cell is left once on each heading.
//!
//! The road carries its own height, so it can cross the fall line in a hairpin and make up the climb afterwards.
//! Only so many roads are tried at each distance from the goal, which makes the time follow the way's length and
//! not the map's area. If all of those end, the quota grows and the rest are taken up again.

use super::estimate::{CostToGo, DETOUR_PRICE, index_of};
use super::land::{RoadHead, RouteLand};
use crate::earthworks::plan::{Xy, cross, distance, dot, moved, offset, unit};
use landloom_core::{Context, Grid, Rect, Result};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

const HEADINGS: i32 = 32;
/// The angle between headings.
const NOTCH: f64 = TAU / HEADINGS as f64;
/// The changes of heading in one step, where it is long enough for them.
const STEERING: [i32; 9] = [0, 1, -1, 2, -2, 4, -4, 8, -8];
/// The most steps across the map, and the side of a cell in steps: every step leaves its cell.
const MOST_STEPS: f64 = 2048.0;
const CELL: f64 = 0.7;
/// A bend of the least radius costs this many times its length more than a straight road.
const BEND_PRICE: f64 = 4.0;
/// The most notches that a road turns one way within some tens of radii, which stops it looping over itself.
const MOST_SWEEP: f32 = 19.5;
const SWEEP_RADII: f64 = 30.0;
/// A road keeps a radius away from itself, looking back over this many stretches of this many steps.
const STRETCHES: usize = 16;
const STRETCH: u32 = 8;
/// Quotas are kept for bands of this many steps from the goal, and for this many sectors of headings.
const BAND: f64 = 8.0;
const MOST_BANDS: f64 = 8192.0;
const SECTORS: usize = 8;
/// The roads to try in all, and the least and most for one quota.
const EFFORT: f64 = 400_000.0;
const QUOTA: [f64; 2] = [24.0, 400.0];
/// A search gives up after so many steps, or with so many waiting.
const MOST_TRIED: usize = 1_500_000;
const MOST_WAITING: usize = 4_000_000;

/// A step that was taken.
#[derive(Clone, Copy)]
struct Trial {
    head: RoadHead,
    parent: u32,
    /// The steps from the start, and the last trial before it at a whole number of stretches.
    steps: u32,
    milestone: u32,
    heading: u8,
    /// The notches that it has lately turned to the right, and to the left.
    sweeps: [f32; 2],
}

/// A step that may be: its estimated total cost, the trial that it follows, and its place in [`STEERING`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WaitingStep(Reverse<u64>);

impl WaitingStep {
    const ARRIVAL: usize = 15;

    fn new(total: f64, parent: usize, steering: usize) -> Self {
        Self(Reverse(u64::from((total as f32).to_bits()) << 32 | (parent << 4 | steering) as u64))
    }

    fn parent(self) -> usize {
        self.0.0 as u32 as usize >> 4
    }

    fn steering(self) -> usize {
        self.0.0 as usize & 15
    }
}

/// The search for one leg of a route.
pub struct LegSearch<'a> {
    land: &'a RouteLand<'a>,
    to_go: &'a CostToGo,
    goal: Xy,
    step: f64,
    /// Unit steps at every half notch, from the first heading.
    directions: Vec<Xy>,
    /// For each change of heading that is allowed: the length of its chord, and its price.
    arcs: Vec<(f64, f64)>,
}

/// The length of a search's steps.
pub fn step_length(turn: f64, grid: &Grid) -> f64 {
    let extent = grid.cell * grid.rect.width.max(grid.rect.height) as f64;
    (2.0 * NOTCH * turn).max(grid.cell.min(8.0 * NOTCH * turn)).max(grid.cell / 8.0).max(extent / MOST_STEPS)
}

/// The most bytes that a search holds.
pub fn search_memory(turn: f64, grid: &Grid) -> u64 {
    let cells = cells(step_length(turn, grid), grid).rect.area() as usize;
    let tried = MOST_TRIED.min(cells * HEADINGS as usize);
    let waiting = MOST_WAITING.min(tried * STEERING.len());
    (4 * cells + tried * size_of::<Trial>() + 2 * waiting * size_of::<WaitingStep>()) as u64
}

fn cells(step: f64, grid: &Grid) -> Grid {
    let side = |cells: usize| (cells as f64 * grid.cell / (CELL * step)) as usize + 1;
    grid.with_cells(CELL * step, Rect::new(0, 0, side(grid.rect.width), side(grid.rect.height)))
}

impl<'a> LegSearch<'a> {
    /// `heading` is the unit step that the other headings are counted from.
    pub fn new(land: &'a RouteLand, to_go: &'a CostToGo, goal: Xy, heading: Xy) -> Self {
        let step = step_length(land.turn, &land.ground.grid);
        let directions = (0..2 * HEADINGS).map(|half| rotated(heading, f64::from(half) * NOTCH / 2.0)).collect();
        let angles = STEERING.iter().map(|notches| f64::from(notches.abs()) * NOTCH);
        let allowed = angles.filter(|angle| angle * land.turn <= step * 1.000_001);
        let arcs = allowed.map(|angle| (chord(step, angle), bend_price(land.turn, step, angle))).collect();
        Self { land, to_go, goal, step, directions, arcs }
    }

    /// The places after the start and the road's end, or else the place nearest to the goal that it came to.
    pub fn run(&self, cx: &Context, start: RoadHead, any_heading: bool) -> Result<Result<Vec<RoadHead>, Xy>> {
        let cells = cells(self.step, &self.land.ground.grid);
        let mut left = vec![0_u32; cells.rect.area() as usize];
        let whole = self.to_go.length(start.at);
        let band = (BAND * self.step).max(2.0 * whole / MOST_BANDS);
        let mut quota = (EFFORT / SECTORS as f64 * band / whole).clamp(QUOTA[0], QUOTA[1]) as u32;
        let mut used = vec![[0; SECTORS]; MOST_BANDS as usize];
        let mut trials = Vec::new();
        let mut waiting = BinaryHeap::new();
        let mut deferred = Vec::new();
        for heading in 0..if any_heading { HEADINGS as u8 } else { 1 } {
            trials.push(Trial {
                head: start,
                parent: u32::MAX,
                steps: 0,
                milestone: u32::MAX,
                heading,
                sweeps: [0.0; 2],
            });
            self.offer(&trials, &cells, &left, &mut waiting);
        }
        while trials.len() < MOST_TRIED && waiting.len() + deferred.len() < MOST_WAITING {
            let Some(next) = waiting.pop() else {
                if deferred.is_empty() {
                    break;
                }
                quota = quota.saturating_mul(2);
                waiting = std::mem::take(&mut deferred).into();
                continue;
            };
            if next.steering() == WaitingStep::ARRIVAL {
                return Ok(Ok(self.way(&trials, next.parent())));
            }
            let (at, heading) = self.pose(&trials[next.parent()], next.steering());
            let left_here = &mut left[index_of(&cells, at)];
            if *left_here >> heading & 1 == 1 {
                continue;
            }
            let band = ((self.to_go.length(at) / band) as usize).min(used.len() - 1);
            let used = &mut used[band][usize::from(heading) * SECTORS / HEADINGS as usize];
            if *used >= quota {
                deferred.push(next);
                continue;
            }
            if self.meets_itself(&trials, &trials[next.parent()], at) {
                continue;
            }
            *used += 1;
            *left_here |= 1 << heading;
            trials.extend(self.take(&trials, next.parent(), next.steering()));
            self.offer(&trials, &cells, &left, &mut waiting);
            if trials.len() % 4096 == 0 {
                cx.checkpoint()?;
            }
        }
        let reached = trials.iter().map(|trial| trial.head.at);
        Ok(Err(reached.min_by(|&a, &b| distance(a, self.goal).total_cmp(&distance(b, self.goal))).unwrap_or(start.at)))
    }

    /// Queues every step from the latest trial.
    fn offer(&self, trials: &[Trial], cells: &Grid, left: &[u32], waiting: &mut BinaryHeap<WaitingStep>) {
        let parent = trials.len() - 1;
        for steering in 0..self.arcs.len() {
            let (at, heading) = self.pose(&trials[parent], steering);
            if left[index_of(cells, at)] >> heading & 1 == 0
                && let Some(Trial { head, .. }) = self.take(trials, parent, steering)
                && let Some(to_go) = self.to_go.cost(at)
            {
                waiting.push(WaitingStep::new(head.spent + self.owed(&head) + to_go, parent, steering));
            }
        }
        if let Some(end) = self.arrival(&trials[parent]).and_then(|mut arc| arc.pop()) {
            waiting.push(WaitingStep::new(end.spent + 4.0 * self.owed(&end), parent, WaitingStep::ARRIVAL));
        }
    }

    /// The price of the road that it takes to come back to the ground.
    fn owed(&self, head: &RoadHead) -> f64 {
        DETOUR_PRICE * head.depth / self.land.grade
    }

    fn pose(&self, from: &Trial, steering: usize) -> (Xy, u8) {
        let heading = i32::from(from.heading);
        let direction = self.directions[(2 * heading + STEERING[steering]).rem_euclid(2 * HEADINGS) as usize];
        (
            moved(from.head.at, direction, self.arcs[steering].0),
            (heading + STEERING[steering]).rem_euclid(HEADINGS) as u8,
        )
    }

    fn take(&self, trials: &[Trial], parent: usize, steering: usize) -> Option<Trial> {
        let from = &trials[parent];
        let fading = (1.0 - self.step / (SWEEP_RADII * self.land.turn)).max(0.9) as f32;
        let notches = STEERING[steering] as f32;
        let sweeps = [from.sweeps[0] * fading + notches, from.sweeps[1] * fading - notches].map(|sweep| sweep.max(0.0));
        if sweeps[0].max(sweeps[1]) > MOST_SWEEP {
            return None;
        }
        let (at, heading) = self.pose(from, steering);
        let mut head = self.land.advance(&from.head, at, self.arcs[steering].0)?;
        head.spent += self.arcs[steering].1;
        let milestone = if from.steps.is_multiple_of(STRETCH) { parent as u32 } else { from.milestone };
        Some(Trial { head, parent: parent as u32, steps: from.steps + 1, milestone, heading, sweeps })
    }

    /// Whether a step from a trial to a place comes back to the road before it.
    fn meets_itself(&self, trials: &[Trial], from: &Trial, at: Xy) -> bool {
        let clearance = self.land.turn.max(CELL * self.step);
        let recent = (3.0 * clearance / self.step) as u32 + 1;
        let is_within =
            |trial: &Trial, metres: f64| dot(offset(at, trial.head.at), offset(at, trial.head.at)) < metres * metres;
        let milestones =
            std::iter::successors(trials.get(from.milestone as usize), |trial| trials.get(trial.milestone as usize));
        let old = milestones.take(STRETCHES).filter(|trial| trial.steps + recent <= from.steps);
        old.filter(|trial| is_within(trial, clearance + f64::from(STRETCH) * self.step)).any(|milestone| {
            let stretch = std::iter::successors(Some(milestone), |trial| trials.get(trial.parent as usize));
            stretch.take(STRETCH as usize).any(|trial| is_within(trial, clearance))
        })
    }

    /// The one arc that goes on from a trial to the goal, if that is near and the arc is allowed.
    fn arrival(&self, from: &Trial) -> Option<Vec<RoadHead>> {
        let straight = Some(distance(from.head.at, self.goal)).filter(|&straight| straight <= 4.0 * self.step)?;
        let heading = self.directions[2 * usize::from(from.heading)];
        let towards = unit(offset(from.head.at, self.goal));
        let sine = cross(heading, towards);
        if dot(heading, towards) < 0.7 || 2.0 * sine.abs() * self.land.turn > straight {
            return None;
        }
        let steps = (straight / self.step).round().max(1.0);
        let angle = 2.0 * libm::asin(sine) / steps;
        let length = straight / steps * chord(1.0, angle) / chord(1.0, angle * steps);
        let mut head = from.head;
        let step = |number: u32| {
            let at = moved(head.at, rotated(heading, angle * (f64::from(number) - 0.5)), length);
            head = self.land.advance(&head, if f64::from(number) == steps { self.goal } else { at }, length)?;
            head.spent += bend_price(self.land.turn, length, angle);
            Some(head)
        };
        (1..=steps as u32).map(step).collect()
    }

    fn way(&self, trials: &[Trial], last: usize) -> Vec<RoadHead> {
        let back = std::iter::successors(Some(&trials[last]), |trial| trials.get(trial.parent as usize));
        let mut way: Vec<_> = back.map(|trial| trial.head).collect();
        way.pop();
        way.reverse();
        way.extend(self.arrival(&trials[last]).into_iter().flatten());
        way
    }
}

fn rotated(step: Xy, angle: f64) -> Xy {
    let (sine, cosine) = libm::sincos(angle);
    [step[0] * cosine - step[1] * sine, step[0] * sine + step[1] * cosine]
}

/// The straight distance between the ends of an arc.
fn chord(length: f64, angle: f64) -> f64 {
    if angle == 0.0 { length } else { length * libm::sin(angle / 2.0) / (angle / 2.0) }
}

fn bend_price(turn: f64, length: f64, angle: f64) -> f64 {
    // The second term keeps long steps from turning for nothing.
    BEND_PRICE * angle * angle * (turn * turn / length).max(length)
}
