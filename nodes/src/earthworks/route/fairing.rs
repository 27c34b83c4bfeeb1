//! Turns a search's arcs into one fair curve, with no trace of its fixed headings.

use super::land::RouteLand;
use crate::earthworks::plan::{Xy, cross, distance, moved, offset};

const ROUNDS: usize = 60;
/// How far a place may move, in steps, and by how many metres the ground under it may change.
const MOST_SHIFT: f64 = 1.0;
const MOST_RISE: f64 = 0.5;
/// Each halves the steps.
pub const SUBDIVISIONS: usize = 2;
/// The vertices to each side that follow one which is moved onto a given point.
const PULL: usize = 16;

/// Evens out the bending of a line, without tightening a bend past `turn` or moving onto dearer ground.
pub fn fair(land: &RouteLand, places: &mut [Xy], pinned: &[usize], step: f64) {
    let found = places.to_vec();
    for _ in 0..ROUNDS {
        for index in (1..places.len().saturating_sub(1)).filter(|index| pinned.binary_search(index).is_err()) {
            let old = places[index];
            let [before, after] = [places[index - 1], places[index + 1]];
            let middle = moved(before, offset(before, after), 0.5);
            let fairest = match (index.checked_sub(2), places.get(index + 2)) {
                (Some(first), Some(&last)) => {
                    moved(middle, offset(moved(places[first], offset(places[first], last), 0.5), middle), 1.0 / 3.0)
                }
                _ => middle,
            };
            let new = moved(old, offset(old, fairest), 0.8);
            let tightest = |places: &[Xy]| {
                let bends = places[index.saturating_sub(2)..places.len().min(index + 3)].windows(3);
                bends.map(|bend| curvature(bend[0], bend[1], bend[2])).fold(1.0 / land.turn, f64::max)
            };
            let allowed = tightest(places);
            places[index] = new;
            let is_kept = tightest(places) <= allowed
                && distance(new, found[index]) <= MOST_SHIFT * step
                && (land.ground.at(new) - land.ground.at(found[index])).abs() <= MOST_RISE
                && land.cost_at(new) <= land.cost_at(found[index]) * 1.05 + 0.05
                && land.cost_between(before, new).and(land.cost_between(new, after)).is_some();
            if !is_kept {
                places[index] = old;
            }
        }
    }
}

/// Of the circle through three places.
fn curvature(a: Xy, b: Xy, c: Xy) -> f64 {
    2.0 * cross(offset(a, b), offset(b, c)).abs() / (distance(a, b) * distance(b, c) * distance(a, c)).max(1e-300)
}

/// The cubic B-spline of a line, drawn through the places that are pinned.
pub fn subdivided(found: &[Xy], pinned: &[usize]) -> Vec<Xy> {
    let mut places = found.to_vec();
    for _ in 0..SUBDIVISIONS {
        let halfway = |a: Xy, b: Xy| moved(a, offset(a, b), 0.5);
        let mut finer = Vec::with_capacity(2 * places.len());
        for (index, &place) in places.iter().enumerate() {
            let next = places.get(index + 1).map(|&next| halfway(place, next));
            let between = finer.last().zip(next).map(|(&last, next)| halfway(place, halfway(last, next)));
            finer.push(between.unwrap_or(place));
            finer.extend(next);
        }
        places = finer;
    }
    for pins in pinned.windows(3) {
        let [before, pin, after] = [0, 1, 2].map(|nth| pins[nth] << SUBDIVISIONS);
        let miss = offset(places[pin], found[pins[1]]);
        let span = PULL.min(pin - before).min(after - pin);
        for (place, index) in places[pin - span..pin + span].iter_mut().zip(0..) {
            let nearness = 1.0 - (f64::from(index) / span as f64 - 1.0).abs();
            *place = moved(*place, miss, nearness * nearness * (3.0 - 2.0 * nearness));
        }
        places[pin] = found[pins[1]];
    }
    places
}
