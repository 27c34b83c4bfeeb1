//! Drainage of bounded reach: where each cell's water goes, and how much arrives within some steps.

use super::channel::ChannelReach;
use super::pattern::{cell_bits, signed};
use super::site::{BlockSite, PatternSeed};
use super::stencil::{COMPASS, WorkArray, inlined};
use fearless_simd::{prelude::*, u8x16};
use landloom_core::math::{self, ROUNDER};
use landloom_core::simd::{LANES, Level, dispatch};
use std::hint::select_unpredictable;
use std::ops::{Add, BitAnd};

/// The direction of a cell whose water goes nowhere.
const SINK: usize = 8;
/// How far a cell's node may lie from its centre. Scattered nodes keep channels off the grid's axes.
const JITTER: f32 = 0.45;

/// A tree with one node in each cell.
pub struct LocalDrainage<const SIDE: usize> {
    /// Each node's offset from the centre of its cell.
    offsets: [WorkArray<SIDE>; 2],
    directions: Vec<u8>,
}

/// A number of cells. The smaller it is, the more of them a vector holds.
pub trait CellCount: Copy + Eq + From<u8> + Add<Output = Self> + BitAnd<Output = Self> {}

impl CellCount for u8 {}
impl CellCount for u16 {}

impl<const SIDE: usize> LocalDrainage<SIDE> {
    /// For each cell of the site's array: where its node would lie if the ground had no say, from -1 to 1 east and south.
    pub fn scatter(site: &BlockSite, halo: usize) -> [WorkArray<SIDE>; 2] {
        let (seed, place) = (site.seed(PatternSeed::Nodes) as u32, site.place(halo));
        let columns: [u32; SIDE] = std::array::from_fn(|column| place.index(0, column) as u32);
        let (mut east, mut south) = (WorkArray::unset(), WorkArray::unset());
        dispatch!(site.simd, _ => {
            for row in 0..SIDE {
                let (seed, index) = (seed, place.index(1, row) as u32);
                for ((east, south), &column) in east.row_mut(row).iter_mut().zip(south.row_mut(row)).zip(&columns) {
                    let bits = cell_bits(seed, column, index);
                    (*east, *south) = (signed(bits, 0), signed(bits, 12));
                }
            }
        });
        [east, south]
    }

    /// Routes by steepest descent between nodes. Spoils two cells of halo. Ground below `sea` takes water and gives none.
    pub fn new(simd: Level, heights: &WorkArray<SIDE>, sea: f32, scatter: &[WorkArray<SIDE>; 2]) -> Self {
        let heights = heights.stencil();
        let [random_east, random_south] = scatter.each_ref().map(WorkArray::stencil);
        let [east, south, raised] = WorkArray::<SIDE>::from_fns(
            simd,
            #[inline(always)]
            move |cell| {
                let [rise_east, rise_south] = heights.gradient(cell);
                // In a trough the node goes to the lowest point, and elsewhere to any.
                let place = inlined(
                    #[inline(always)]
                    |before: f32, after: f32, rise: f32, random: f32| {
                        let bend = math::max(before + after - 2.0 * heights.at(cell), 0.0);
                        let freedom = 0.2 * (rise_east.abs() + rise_south.abs()) + 1e-12;
                        let pull = bend / (bend + freedom);
                        let lowest = math::clamp(-rise / (bend + 1e-12), -JITTER, JITTER);
                        math::lerp(JITTER * random, lowest, pull * pull)
                    },
                );
                let east = place(heights.near(cell, -1, 0), heights.near(cell, 1, 0), rise_east, random_east.at(cell));
                let south =
                    place(heights.near(cell, 0, -1), heights.near(cell, 0, 1), rise_south, random_south.at(cell));
                // Never below the lowest neighbour, or the node would be a pit.
                let mut lowest = heights.at(cell);
                for (x, y) in COMPASS {
                    lowest = math::min(lowest, heights.near(cell, x, y));
                }
                let tilt = math::max(rise_east * east + rise_south * south, 0.45 * (lowest - heights.at(cell)));
                [east, south, heights.at(cell) + tilt]
            },
        );
        let offsets = [east, south];
        let (east, south, raised) = (offsets[0].stencil(), offsets[1].stencil(), raised.stencil());
        let directions = WorkArray::<SIDE>::from_fn(
            simd,
            #[inline(always)]
            move |cell| {
                // The steepest slope so far, squared, as a fraction.
                let mut steepest = [0.0, 1.0];
                let mut direction = SINK as f32;
                for number in 0..8 {
                    let (x, y) = COMPASS[number];
                    let across = x as f32 + east.near(cell, x, y) - east.at(cell);
                    let down = y as f32 + south.near(cell, x, y) - south.at(cell);
                    let drop = raised.at(cell) - raised.near(cell, x, y);
                    // Only lower cells take water, so that it cannot go round in a circle.
                    let drop = if heights.near(cell, x, y) < heights.at(cell) { math::max(drop, 1e-9) } else { 0.0 };
                    let slope = [drop * drop, across * across + down * down];
                    let is_steeper = slope[0] * steepest[1] > steepest[0] * slope[1];
                    direction = if is_steeper { number as f32 } else { direction };
                    steepest = [
                        if is_steeper { slope[0] } else { steepest[0] },
                        if is_steeper { slope[1] } else { steepest[1] },
                    ];
                }
                ROUNDER + if heights.at(cell) < sea { SINK as f32 } else { direction }
            },
        );
        let mut packed = vec![0; SIDE * SIDE];
        dispatch!(simd, _ => {
            for (out, direction) in packed.iter_mut().zip(directions.cells()) {
                *out = direction.to_bits() as u8;
            }
        });
        Self { offsets, directions: packed }
    }

    /// Ends all flow in each cell that has no rain, at its offset from the centre.
    #[inline(always)]
    pub fn stop_where_dry(&mut self, rain: &[u8], offsets: &[[f32; 2]]) {
        for (direction, &rain) in self.directions.iter_mut().zip(rain) {
            *direction = select_unpredictable(rain == 0, SINK as u8, *direction);
        }
        let [east, south] = &mut self.offsets;
        let own = east.cells_mut().iter_mut().zip(south.cells_mut());
        for ((east, south), (&rain, &[x, y])) in own.zip(rain.iter().zip(offsets)) {
            (*east, *south) = (math::choose(rain == 0, x, *east), math::choose(rain == 0, y, *south));
        }
    }

    /// For each cell, the `rain` within `rounds` steps upstream. Spoils that many cells of halo, and `unused` rows.
    pub fn accumulate<T: CellCount>(&self, simd: Level, rain: &[T], rounds: usize, unused: usize) -> Vec<T> {
        let (mut areas, mut next, mut donors) = (rain.to_vec(), rain.to_vec(), rain.to_vec());
        dispatch!(simd, _ => {
            find_donors::<SIDE, T>(&self.directions, 2 * SIDE, &mut donors[2 * SIDE..SIDE * (SIDE - 2)]);
            for round in 1..=rounds {
                let first = (round + unused.saturating_sub(rounds).max(1)) * SIDE;
                let out = &mut next[first..SIDE * SIDE - first];
                gather::<SIDE, T>(&donors[first..], &areas, &rain[first..], first, out);
                std::mem::swap(&mut areas, &mut next);
            }
        });
        areas
    }

    /// Spreads `marks` to the cells whose water reaches one within `rounds` steps. Spoils that many cells of halo.
    pub fn upstream_of(&self, simd: Level, mut marks: Vec<u8>, rounds: usize) -> Vec<u8> {
        let mut next = marks.clone();
        for _ in 0..rounds {
            let out = &mut next[2 * SIDE..SIDE * (SIDE - 2)];
            dispatch!(simd, _ => follow::<SIDE>(&self.directions, &marks, 2 * SIDE, out));
            std::mem::swap(&mut marks, &mut next);
        }
        marks
    }

    /// Whether each cell's water goes nowhere.
    #[inline(always)]
    pub fn sinks(&self) -> impl Iterator<Item = bool> {
        self.directions.iter().map(|&direction| direction == SINK as u8)
    }

    /// A bit for each cell of a vector from `cell` on, which is set if its water goes anywhere.
    #[inline(always)]
    pub fn flowing<S: Simd>(&self, simd: S, cell: usize) -> u64 {
        u8x16::from_slice(simd, &self.directions[cell..][..LANES]).simd_lt(SINK as u8).to_bitmask()
    }

    /// `corner` is where the array lies on its level.
    #[inline(always)]
    pub fn tree(&self, corner: [i64; 2]) -> DrainageTree<'_, SIDE> {
        DrainageTree {
            directions: &self.directions[..SIDE * SIDE],
            offsets: [self.offsets[0].cells(), self.offsets[1].cells()],
            corner: [corner[0] as f64 + 0.5, corner[1] as f64 + 0.5],
        }
    }
}

/// A finished drainage, for following water from cell to cell.
#[derive(Clone, Copy)]
pub struct DrainageTree<'a, const SIDE: usize> {
    directions: &'a [u8],
    offsets: [&'a [f32]; 2],
    /// The centre of the first cell.
    corner: [f64; 2],
}

impl<const SIDE: usize> DrainageTree<'_, SIDE> {
    /// The cell that a cell drains to, which is itself if it drains nowhere.
    #[inline(always)]
    pub fn receiver(&self, cell: usize) -> usize {
        let steps = &const {
            let (mut steps, mut direction) = ([0; 16], 0);
            while direction < SINK {
                steps[direction] = COMPASS[direction].1 * SIDE as isize + COMPASS[direction].0;
                direction += 1;
            }
            steps
        };
        cell.wrapping_add_signed(steps[usize::from(self.directions[cell] % 16)])
    }

    /// A cell and the next three downstream.
    #[inline(always)]
    pub fn path(&self, cell: usize) -> [usize; 4] {
        let second = self.receiver(cell);
        let third = self.receiver(second);
        [cell, second, third, self.receiver(third)]
    }

    /// Of a cell's node.
    #[inline(always)]
    fn position(&self, cell: usize) -> [f64; 2] {
        let (column, row) = (cell as u32 % SIDE as u32, cell as u32 / SIDE as u32);
        [
            self.corner[0] + f64::from(column) + f64::from(self.offsets[0][cell]),
            self.corner[1] + f64::from(row) + f64::from(self.offsets[1][cell]),
        ]
    }

    /// The stretch of the cubic B-spline through four cells in a row that lies between the middle two, with no bed or size.
    /// It depends only on cells downstream, so tributaries meet exactly.
    #[inline(always)]
    pub fn reach(&self, path: [usize; 4]) -> ChannelReach {
        let [a, b, c, d] =
            [self.position(path[0]), self.position(path[1]), self.position(path[2]), self.position(path[3])];
        let end = inlined(
            #[inline(always)]
            |a: [f64; 2], b: [f64; 2], c: [f64; 2]| {
                [(a[0] + 2.0 * b[0] + c[0]) * 0.25, (a[1] + 2.0 * b[1] + c[1]) * 0.25]
            },
        );
        let tangent = inlined(
            #[inline(always)]
            |a: [f64; 2], c: [f64; 2]| [(0.5 * (c[0] - a[0])) as f32, (0.5 * (c[1] - a[1])) as f32],
        );
        ChannelReach {
            ends: [end(a, b, c), end(b, c, d)],
            tangents: [tangent(a, c), tangent(b, d)],
            bed: None,
            incision: [0.0; 2],
            catchment: [0.0; 2],
            sinuosity: 0.0,
            depth: [1.0; 2],
            age: 0,
            bits: 0,
        }
    }
}

/// For each cell from `first` on, a bit for each direction in which water comes to it.
#[inline(always)]
fn find_donors<const SIDE: usize, T: CellCount>(directions: &[u8], first: usize, out: &mut [T]) {
    let count = out.len();
    let mut neighbours = [directions; 8];
    for (neighbour, (x, y)) in neighbours.iter_mut().zip(COMPASS) {
        *neighbour = &directions[first.wrapping_add_signed(-(y * SIDE as isize + x))..][..count];
    }
    for cell in 0..count {
        let mut donors = 0;
        for direction in 0..8 {
            donors |= if neighbours[direction][cell] == direction as u8 { 1 << direction } else { 0 };
        }
        out[cell] = T::from(donors);
    }
}

#[inline(always)]
fn gather<const SIDE: usize, T: CellCount>(donors: &[T], areas: &[T], rain: &[T], first: usize, out: &mut [T]) {
    let count = out.len();
    let mut neighbours = [areas; 8];
    for (neighbour, (x, y)) in neighbours.iter_mut().zip(COMPASS) {
        *neighbour = &areas[first.wrapping_add_signed(-(y * SIDE as isize + x))..][..count];
    }
    let (donors, rain, none) = (&donors[..count], &rain[..count], T::from(0));
    for cell in 0..count {
        let mut sum = rain[cell];
        for direction in 0..8 {
            let area = neighbours[direction][cell];
            sum = sum + if donors[cell] & T::from(1 << direction) == none { none } else { area };
        }
        out[cell] = sum;
    }
}

#[inline(always)]
fn follow<const SIDE: usize>(directions: &[u8], marks: &[u8], first: usize, out: &mut [u8]) {
    let count = out.len();
    let mut receivers = [marks; 8];
    for (receiver, (x, y)) in receivers.iter_mut().zip(COMPASS) {
        *receiver = &marks[first.wrapping_add_signed(y * SIDE as isize + x)..][..count];
    }
    let (directions, marks) = (&directions[first..][..count], &marks[first..][..count]);
    for cell in 0..count {
        let mut mark = marks[cell];
        for direction in 0..8 {
            mark |= receivers[direction][cell] & u8::from(directions[cell] == direction as u8);
        }
        out[cell] = mark;
    }
}
