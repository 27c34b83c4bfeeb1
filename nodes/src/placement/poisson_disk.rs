//! An endless Poisson-disk pattern, any part of which can be made by itself.
//!
//! A cell's diagonal is the spacing, so it holds at most one point. In each round every cell throws a dart, which is
//! kept unless a point, or a dart that outranks it and is itself clear of points, lies within the spacing. A round
//! therefore reaches two spacings, and a window with a margin for all the rounds is exact.

use landloom_core::random::{hash, scramble};
use landloom_core::simd::{LANES, Level, dispatch};
use landloom_core::{Rect, Wrap};
use std::f64::consts::SQRT_2;

/// Cells in one spacing.
pub const CELLS_PER_SPACING: f64 = SQRT_2;
/// The mean number of points in a square of one spacing. No more darts would fit at about 0.70.
pub const POINTS_PER_SQUARE: f64 = 0.635;

const ROUNDS: usize = 16;
/// The squared spacing in cells, and a little for rounding in world coordinates.
const CLEARANCE: f32 = 2.0005;
/// The cells on each side that can hold a point within the spacing.
const REACH: usize = 2;
/// The `x` of no point: too far away to be near any.
const NOWHERE: f32 = 1e6;

/// The cells around a window that matter with this many rounds to go.
fn margin(rounds: usize) -> usize {
    (2.0 * rounds as f64 * f64::from(CLEARANCE).sqrt()).ceil() as usize + 1
}

/// The cells that are stored for a window. Whole vectors may run past the end of a row's margin.
fn stored(cells: Rect) -> Rect {
    let rect = cells.grown(margin(ROUNDS) + REACH);
    Rect { width: rect.width + LANES, ..rect }
}

/// The bytes that [`for_each_point`] allocates.
pub fn memory(cells: Rect) -> u64 {
    stored(cells).area() * 5 * size_of::<f32>() as u64
}

/// Calls `visit` with each cell that has a point, and the point's place in it from 0 to 1.
///
/// Along an axis that has one of `repeats`, the pattern repeats after that many cells.
pub fn for_each_point(
    simd: Level,
    seed: u64,
    repeats: [Option<i64>; 2],
    cells: Rect,
    mut visit: impl FnMut([i64; 2], [f32; 2]),
) {
    let mut board = DartBoard::new(stored(cells), repeats);
    for round in 0..ROUNDS {
        let area = cells.grown(margin(ROUNDS - round));
        dispatch!(simd, _ => {
            board.throw(hash(seed, round as u64), area);
            board.keep(area);
        });
    }
    for row in cells.rows() {
        for (column, index) in cells.columns().zip(board.index(cells.x, row)..) {
            if board.point_x[index] != NOWHERE {
                visit([column, row], [board.point_x[index], board.point_y[index]]);
            }
        }
    }
}

/// For each cell, its point and this round's dart.
struct DartBoard {
    rect: Rect,
    /// The numbers that seed each column's darts, and each row's.
    column_keys: Vec<u32>,
    row_keys: Vec<i64>,
    point_x: Vec<f32>,
    point_y: Vec<f32>,
    dart_x: Vec<f32>,
    dart_y: Vec<f32>,
    dart_rank: Vec<f32>,
    /// For each cell within reach, the step to its index and its offset in cells. The cell itself is first.
    neighbours: Vec<(isize, [f32; 2])>,
}

impl DartBoard {
    fn new(rect: Rect, repeats: [Option<i64>; 2]) -> Self {
        let key = |axis: usize, cell: i64| Wrap::fold_index(cell, repeats[axis]);
        let filled = |value| vec![value; rect.width * rect.height];
        let steps = [0_isize, -1, 1, -2, 2];
        let offsets = steps.into_iter().flat_map(|y| steps.map(|x| (x, y))).filter(|(x, y)| (x * y).abs() < 4);
        Self {
            rect,
            column_keys: rect.columns().map(|column| key(0, column) as u32).collect(),
            row_keys: rect.rows().map(|row| key(1, row)).collect(),
            point_x: filled(NOWHERE),
            point_y: filled(0.0),
            dart_x: filled(NOWHERE),
            dart_y: filled(0.0),
            dart_rank: filled(0.0),
            neighbours: offsets.map(|(x, y)| (y * rect.width as isize + x, [x as f32, y as f32])).collect(),
        }
    }

    #[inline(always)]
    fn index(&self, column: i64, row: i64) -> usize {
        (row - self.rect.y) as usize * self.rect.width + (column - self.rect.x) as usize
    }

    /// Throws a dart into each cell, and drops those that are near a point.
    #[inline(always)]
    fn throw(&mut self, seed: u64, area: Rect) {
        for row in area.rows() {
            let row_seed = hash(seed, self.row_keys[(row - self.rect.y) as usize] as u64) as u32;
            for column in area.columns().step_by(LANES) {
                let index = self.index(column, row);
                let keys = &self.column_keys[(column - self.rect.x) as usize..][..LANES];
                let [mut x, mut y, mut rank] = [[0.0; LANES]; 3];
                for lane in 0..LANES {
                    [x[lane], y[lane], rank[lane]] = dart(row_seed.wrapping_add(keys[lane]));
                }
                let mut nearest = [NOWHERE; LANES];
                for &(step, offset) in &self.neighbours {
                    let other = index.wrapping_add_signed(step);
                    let other_x = lanes(&self.point_x, other);
                    let other_y = lanes(&self.point_y, other);
                    for lane in 0..LANES {
                        let squared = squared_distance([x[lane], y[lane]], [other_x[lane], other_y[lane]], offset);
                        nearest[lane] = if squared < nearest[lane] { squared } else { nearest[lane] };
                    }
                }
                for lane in 0..LANES {
                    x[lane] = if nearest[lane] < CLEARANCE { NOWHERE } else { x[lane] };
                }
                self.dart_x[index..][..LANES].copy_from_slice(&x);
                self.dart_y[index..][..LANES].copy_from_slice(&y);
                self.dart_rank[index..][..LANES].copy_from_slice(&rank);
            }
        }
    }

    /// Makes a point of each dart that outranks all those near it.
    #[inline(always)]
    fn keep(&mut self, area: Rect) {
        for row in area.rows() {
            for column in area.columns().step_by(LANES) {
                let index = self.index(column, row);
                let x = lanes(&self.dart_x, index);
                if x == [NOWHERE; LANES] {
                    continue;
                }
                let y = lanes(&self.dart_y, index);
                let mut best_rival = [-1.0; LANES];
                for &(step, offset) in &self.neighbours[1..] {
                    let other = index.wrapping_add_signed(step);
                    let other_x = lanes(&self.dart_x, other);
                    let other_y = lanes(&self.dart_y, other);
                    let other_rank = lanes(&self.dart_rank, other);
                    for lane in 0..LANES {
                        let squared = squared_distance([x[lane], y[lane]], [other_x[lane], other_y[lane]], offset);
                        let rival = if squared < CLEARANCE { other_rank[lane] } else { -1.0 };
                        best_rival[lane] = if rival > best_rival[lane] { rival } else { best_rival[lane] };
                    }
                }
                let rank = lanes(&self.dart_rank, index);
                let mut point_x = lanes(&self.point_x, index);
                let mut point_y = lanes(&self.point_y, index);
                for lane in 0..LANES {
                    let wins = (x[lane] != NOWHERE) & (rank[lane] > best_rival[lane]);
                    point_x[lane] = if wins { x[lane] } else { point_x[lane] };
                    point_y[lane] = if wins { y[lane] } else { point_y[lane] };
                }
                self.point_x[index..][..LANES].copy_from_slice(&point_x);
                self.point_y[index..][..LANES].copy_from_slice(&point_y);
            }
        }
    }
}

/// A place in a cell, and a rank.
#[inline(always)]
fn dart(key: u32) -> [f32; 3] {
    let bits = scramble(key);
    let place = |bits: u32| ((bits & 0xfff) as i32 as f32 + 0.5) * (1.0 / 4096.0);
    [place(bits), place(bits >> 12), (bits >> 24) as i32 as f32]
}

#[inline(always)]
fn lanes(values: &[f32], first: usize) -> [f32; LANES] {
    values[first..first + LANES].try_into().expect("the slice has that length")
}

/// From a place in one cell to a place in the cell at `offset`.
#[inline(always)]
fn squared_distance(from: [f32; 2], to: [f32; 2], offset: [f32; 2]) -> f32 {
    let x = to[0] - from[0] + offset[0];
    let y = to[1] - from[1] + offset[1];
    x * x + y * y
}
