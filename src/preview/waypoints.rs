//! Lists of places on the map, such as a Path's: which fields hold them, their spelling, and how two of them differ.

use landloom_core::declare::{FieldInfo, Type};
use std::ops::Range;

/// A longer list was not made by hand, and would not fit a request.
pub const MOST_WAYPOINTS: usize = 1000;

/// Whether a field is a list of `(x, y)` in metres, each perhaps with a height.
pub fn are_held_by(field: &FieldInfo) -> bool {
    fn is_place(ty: &Type) -> bool {
        match ty {
            Type::Tuple(items) => *items == [Type::Number, Type::Number],
            Type::Either(types) => types.iter().any(is_place),
            _ => false,
        }
    }
    field.unit == Some("m") && matches!(&field.ty, Type::List(item) if is_place(item))
}

/// Reads `[(1, 2), (3, 4, 5)]`, and nothing but numbers.
pub fn parse(text: &str) -> Option<Vec<Vec<f64>>> {
    let points: Vec<Vec<f64>> = serde_json::from_str(&text.replace('(', "[").replace(')', "]")).ok()?;
    (points.len() <= MOST_WAYPOINTS && points.iter().all(|point| (2..=3).contains(&point.len()))).then_some(points)
}

pub fn spell_point(point: &[f64]) -> String {
    format!("({})", point.iter().map(f64::to_string).collect::<Vec<_>>().join(", "))
}

pub fn spell(points: &[Vec<f64>]) -> String {
    format!("[{}]", points.iter().map(|point| spell_point(point)).collect::<Vec<_>>().join(", "))
}

/// One difference, by indices into the old list and then the new.
#[derive(Debug, PartialEq)]
pub enum PointChange {
    Moved(usize, usize),
    Removed(Range<usize>),
    /// Before the old point with this index.
    Added(usize, Range<usize>),
}

/// The fewest moves, removals and additions that turn one list into another, as in Levenshtein distance.
/// Of equally few it takes the shortest moves, so that a point keeps the comment beside it.
pub fn align(old: &[Vec<f64>], new: &[Vec<f64>]) -> Vec<PointChange> {
    let moving = |i: usize, j: usize| {
        let apart = (old[i][0] - new[j][0]).abs() + (old[i][1] - new[j][1]).abs();
        if old[i] == new[j] { 0.0 } else { 1.0 + 1e-4 * apart.min(1e9) / (apart.min(1e9) + 1e3) }
    };
    // The cost of what is left from each pair of indices on.
    let mut costs = vec![vec![0.0f64; new.len() + 1]; old.len() + 1];
    let choices = |costs: &[Vec<f64>], i: usize, j: usize| {
        let moved = if i < old.len() && j < new.len() { costs[i + 1][j + 1] + moving(i, j) } else { f64::INFINITY };
        let removed = if i < old.len() { costs[i + 1][j] + 1.0 } else { f64::INFINITY };
        let added = if j < new.len() { costs[i][j + 1] + 1.0 } else { f64::INFINITY };
        [moved, removed, added]
    };
    for (i, j) in (0..=old.len()).flat_map(|i| (0..=new.len()).map(move |j| (i, j))).rev().skip(1) {
        costs[i][j] = choices(&costs, i, j).into_iter().fold(f64::INFINITY, f64::min);
    }

    let mut steps = Vec::new();
    let (mut i, mut j) = (0, 0);
    while i < old.len() || j < new.len() {
        let [moved, removed, _] = choices(&costs, i, j).map(|cost| cost == costs[i][j]);
        match steps.last_mut() {
            _ if moved => steps.extend((old[i] != new[j]).then_some(PointChange::Moved(i, j))),
            Some(PointChange::Removed(run)) if removed && run.end == i => run.end += 1,
            _ if removed => steps.push(PointChange::Removed(i..i + 1)),
            Some(PointChange::Added(_, run)) if run.end == j => run.end += 1,
            _ => steps.push(PointChange::Added(i, j..j + 1)),
        }
        i += usize::from(moved || removed);
        j += usize::from(moved || !removed);
    }
    steps
}
