//! Rivers on a map that wraps.
//!
//! A course runs on past the seam without a jump, into a copy of the map. Only its finished line is cut.

use super::channel::RiverSection;
use super::course::RiverStation;
use landloom_core::math::lerp;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Polyline};

/// The copy of a place that is nearest to another.
pub(super) fn nearest_copy(size: GridSize, place: [f64; 2], to: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| {
        let side = size.side(axis) as f64;
        if size.wraps[axis] { place[axis] + ((to[axis] - place[axis]) / side).round() * side } else { place[axis] }
    })
}

/// Joins each line to the one before it, if it starts just across a seam from where that ended.
pub(super) fn joined(cx: &Context, lines: &[Polyline]) -> Vec<Polyline> {
    let mut joined: Vec<Polyline> = Vec::new();
    let mut end: Option<[f64; 2]> = None;
    let is_slight = |[x, y]: [f64; 2]| x.abs().max(y.abs()) < 0.01 * cx.grid().cell;
    for line in lines.iter().filter(|line| !line.vertices.is_empty()) {
        let start = line.vertices[0].at;
        let goes_on = end.is_some_and(|end| {
            is_slight(cx.settings.wrap.offset(end, start)) && !is_slight([0, 1].map(|axis| end[axis] - start[axis]))
        });
        match joined.last_mut() {
            Some(whole) if goes_on && !line.closed => {
                let reached = whole.vertices[whole.vertices.len() - 1].at;
                whole.vertices.extend(line.vertices[1..].iter().map(|&(mut vertex)| {
                    vertex.at = [0, 1].map(|axis| reached[axis] + (vertex.at[axis] - start[axis]));
                    vertex
                }));
            }
            _ => joined.push(line.clone()),
        }
        end = line.vertices.last().filter(|_| !line.closed).map(|vertex| vertex.at);
    }
    joined
}

pub(super) type RiverVertex = (RiverStation, RiverSection);

/// Cuts a course at the seams, into pieces that lie on the map. Each starts opposite the end of the one before.
pub(super) fn pieces(size: GridSize, course: &[RiverVertex]) -> Vec<Vec<RiverVertex>> {
    /// Places are rounded to this part of a cell, so that all copies of one come to the same vertex.
    const GRAIN: f64 = 1.0 / (1 << 24) as f64;
    let axes = || (0..2).filter(|&axis| size.wraps[axis]);
    // Whole numbers are seams.
    let in_maps = |axis: usize, vertex: &RiverVertex| (vertex.0.at[axis] + 0.5) / size.side(axis) as f64;
    let mut pieces: Vec<Vec<RiverVertex>> = Vec::new();
    let mut last_copy = None;
    for pair in course.windows(2) {
        let mut shares = Vec::new();
        for axis in axes() {
            let [from, to] = [0, 1].map(|end| in_maps(axis, &pair[end]));
            let seams = from.min(to).floor() as i64 + 1..from.max(to).ceil() as i64;
            shares.extend(seams.map(|seam| (seam as f64 - from) / (to - from)));
        }
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        let mut from = pair[0];
        for to in shares.into_iter().map(|share| between(&pair[0], &pair[1], share)).chain([pair[1]]) {
            let mut copy = [0.0; 2];
            axes().for_each(|axis| copy[axis] = (0.5 * (in_maps(axis, &from) + in_maps(axis, &to))).floor());
            let on_map = |(mut station, section): RiverVertex| {
                for axis in axes() {
                    let side = size.side(axis) as f64;
                    let place = ((station.at[axis] - copy[axis] * side) / GRAIN).round() * GRAIN;
                    station.at[axis] = place.clamp(-0.5, side - 0.5);
                }
                (station, section)
            };
            if last_copy.replace(copy) != Some(copy) {
                pieces.push(vec![on_map(from)]);
            }
            pieces.last_mut().into_iter().for_each(|piece| piece.push(on_map(to)));
            from = to;
        }
    }
    pieces
}

fn between((from, upper): &RiverVertex, (to, lower): &RiverVertex, share: f64) -> RiverVertex {
    let mix = |from: f32, to: f32| lerp(from, to, share as f32);
    let section = RiverSection {
        surface: mix(upper.surface, lower.surface).max(lower.surface),
        depth: mix(upper.depth, lower.depth),
        reach: mix(upper.reach, lower.reach),
        levee: mix(upper.levee, lower.levee),
    };
    (from.towards(to, share), section)
}
