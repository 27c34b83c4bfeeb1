//! Exact distances to segments. A window is quartered again and again, and each part keeps only those that can be nearest.
//!
//! A segment is dropped only where another is nearer by more than rounding, so the least is the same in any window.

use crate::math::larger;
use crate::segment_index::{WorldBox, project};
use crate::simd::{Level, dispatch};
use crate::{Grid, Rect};
use fearless_simd::{f64x4, f64x8, prelude::*};

type Ends = [[f64; 2]; 2];

/// Pixels on the side of a tile, which is measured against one segment at a time.
const TILE: usize = 8;
/// A block is measured tile by tile once it has so few segments, or is so small and has no more than so many.
const FEW_SEGMENTS: usize = 2;
const SMALL_BLOCK: (usize, usize) = (4 * TILE, 32);
/// The most segments that are measured together, which bounds the working memory.
const BATCH: usize = 4096;

/// The metres from each pixel's centre to the nearest segment, up to `reach`, row by row. A point is a segment of no length.
///
/// It is quickest if the segments of a line follow each other.
pub fn distances(simd: Level, grid: &Grid, segments: impl IntoIterator<Item = Ends>, reach: f64) -> Vec<f64> {
    let mut metres = vec![reach; grid.rect.area() as usize];
    lower_distances(simd, grid, segments, reach, &mut metres);
    metres
}

/// Lowers [`distances`] to those from further segments.
pub fn lower_distances(
    simd: Level,
    grid: &Grid,
    segments: impl IntoIterator<Item = Ends>,
    reach: f64,
    metres: &mut [f64],
) {
    let mut segments = segments.into_iter().peekable();
    while segments.peek().is_some() {
        let batch: Vec<_> = segments.by_ref().take(BATCH).collect();
        lower(simd, grid, &LinkedSegment::all(&batch, WorldBox::of_centres(grid)), reach, metres);
    }
}

/// Lowers each of `metres` to the distance from these segments.
fn lower(simd: Level, grid: &Grid, segments: &[LinkedSegment], reach: f64, metres: &mut [f64]) {
    let padded = Rect { width: grid.rect.width + TILE, height: grid.rect.height + TILE, ..grid.rect };
    let xs: Vec<f64> = padded.columns().map(|column| grid.x(column)).collect();
    let ys: Vec<f64> = padded.rows().map(|row| grid.y(row)).collect();
    let centres = |block: Rect| {
        let [x, y] = [block.x as usize, block.y as usize];
        WorldBox { min: [xs[x], ys[y]], max: [xs[x + block.width - 1], ys[y + block.height - 1]] }
    };
    // The segments of each block in the stack follow those of its parent.
    let mut lists: Vec<usize> = (0..segments.len()).collect();
    let mut stack = vec![(Rect { x: 0, y: 0, ..grid.rect }, 0..lists.len())];
    dispatch!(simd, simd => {
        while let Some((block, parent)) = stack.pop() {
            let (area, first) = (centres(block), parent.end);
            lists.truncate(first);
            lists.extend_from_within(parent.clone());
            let count = drop_yielding(simd, area, segments, &mut lists[first..]);
            lists.truncate(first + count);
            // Where only a stretch of one line is left, the costlier test would drop little.
            let side = block.width.max(block.height);
            let is_stretch = (1..parent.len()).contains(&count) && lists[first] + count == lists[first + count - 1] + 1;
            if !is_stretch || side > 2 * SMALL_BLOCK.0 {
                drop_farther(area, reach, segments, &mut lists, first);
            }
            let own = &lists[first..];
            if own.len() > FEW_SEGMENTS && side > TILE && (side > SMALL_BLOCK.0 || own.len() > SMALL_BLOCK.1) {
                let half = side.div_ceil(2).next_multiple_of(TILE);
                stack.extend(block.pieces(half, half).map(|part| (part, first..lists.len())));
            } else if !own.is_empty() {
                for y in block.rows().step_by(TILE).map(|row| row as usize) {
                    for x in block.columns().step_by(TILE).map(|column| column as usize) {
                        let squares = measure(simd, &xs[x..x + TILE], &ys[y..y + TILE], segments, own);
                        let width = grid.rect.width;
                        for (row, square) in (y..grid.rect.height).zip(squares) {
                            let out = &mut metres[row * width + x..(row + 1) * width];
                            if let Some(out) = out.first_chunk_mut() {
                                *out = square.sqrt().min(f64x8::load_array(simd, *out)).to_array();
                            } else {
                                out.iter_mut().zip(square.sqrt().to_array()).for_each(|(out, own)| *out = out.min(own));
                            }
                        }
                    }
                }
            }
        }
    });
}

/// The squared distances of one tile, whose centres are at `xs` and `ys`, from the segments that are `listed`.
#[inline(always)]
fn measure<S: Simd>(simd: S, xs: &[f64], ys: &[f64], segments: &[LinkedSegment], listed: &[usize]) -> [f64x8<S>; TILE] {
    let area = WorldBox { min: [xs[0], ys[0]], max: [xs[TILE - 1], ys[TILE - 1]] };
    let mut squares = [f64x8::splat(simd, f64::INFINITY); TILE];
    for listed in listed.chunks(u64::BITS as usize) {
        let mut left = 0u64;
        for &index in listed.iter().rev() {
            left = 2 * left + u64::from(!segments[index].yields(simd, area));
        }
        while left != 0 {
            let segment = &segments[listed[left.trailing_zeros() as usize]];
            left &= left - 1;
            let (from, step) = (segment.ends[0], segment.step);
            let east = f64x8::from_slice(simd, xs) - from[0];
            for row in 0..TILE {
                let south = f64x8::splat(simd, ys[row]) - from[1];
                let along = ((east * step[0] + south * step[1]) * segment.per_square).max(0.0).min(1.0);
                let (x, y) = (east - along * step[0], south - along * step[1]);
                squares[row] = squares[row].min(x * x + y * y);
            }
        }
    }
    squares
}

/// A segment that knows where the next of its line, or the one before, is nearer.
struct LinkedSegment {
    ends: Ends,
    step: [f64; 2],
    /// One over the square of its length, or 0 for a point.
    per_square: f64,
    /// Four half-planes: past its end and into the next segment, and before its start and into the one before.
    /// A place is in one if `east * x + south * y > least`.
    east: [f64; 4],
    south: [f64; 4],
    least: [f64; 4],
}

impl LinkedSegment {
    /// For measuring within `area`.
    fn all(segments: &[Ends], area: WorldBox) -> Vec<Self> {
        let whole = segments.iter().fold(area, |whole, &[from, to]| whole.union(WorldBox::spanning(from, to)));
        let farthest = whole.min.into_iter().chain(whole.max).fold(0.0, |most, at| larger(most, at.abs()));
        // So far into a neighbour, what it gains on the square of a distance is far more than rounding.
        let margin = 1e-6 * (whole.size()[0] + whole.size()[1]) + 1e-9 * farthest + 1e-50;
        let step = |[from, to]: Ends| [to[0] - from[0], to[1] - from[1]];
        let direction = |&ends: &Ends| {
            let [x, y] = step(ends);
            let length = (x * x + y * y).sqrt();
            (length > margin).then(|| [x / length, y / length])
        };
        let directions: Vec<_> = segments.iter().map(direction).collect();
        let linked = |(index, &ends): (usize, &Ends)| {
            let step = step(ends);
            let square = step[0] * step[0] + step[1] * step[1];
            let per_square = if square > 1e-200 { 1.0 / square } else { 0.0 };
            let mut linked = Self { ends, step, per_square, east: [0.0; 4], south: [0.0; 4], least: [1.0; 4] };
            for (first, end, other, sign) in [(0, 1, index + 1, 1.0), (2, 0, index.wrapping_sub(1), -1.0)] {
                if segments.get(other).is_some_and(|other| other[1 - end] == ends[end])
                    && let (Some(own), Some(next)) = (directions[index], directions[other])
                {
                    for (plane, [x, y], beyond) in [(first, own, 0.0), (first + 1, next, margin)] {
                        linked.east[plane] = sign * x;
                        linked.south[plane] = sign * y;
                        linked.least[plane] = sign * (x * ends[end][0] + y * ends[end][1]) + beyond;
                    }
                }
            }
            linked
        };
        segments.iter().enumerate().map(linked).collect()
    }

    /// Whether one of its neighbours is nearer everywhere in a box.
    #[inline(always)]
    fn yields<S: Simd>(&self, simd: S, area: WorldBox) -> bool {
        let (east, south) = (f64x4::load_array(simd, self.east), f64x4::load_array(simd, self.south));
        let lowest = (east * area.min[0]).min(east * area.max[0]) + (south * area.min[1]).min(south * area.max[1]);
        let inside = lowest.simd_gt(f64x4::load_array(simd, self.least)).to_bitmask();
        inside & (inside >> 1) & 0b101 != 0
    }

    /// From its nearest place to another.
    #[inline(always)]
    fn offset(&self, at: [f64; 2]) -> [f64; 2] {
        let [east, south] = [at[0] - self.ends[0][0], at[1] - self.ends[0][1]];
        let along = -larger(-larger((east * self.step[0] + south * self.step[1]) * self.per_square, 0.0), -1.0);
        [east - along * self.step[0], south - along * self.step[1]]
    }
}

/// Moves to the front of a list the segments that do not yield in a box, and counts them.
#[inline(always)]
fn drop_yielding<S: Simd>(simd: S, area: WorldBox, segments: &[LinkedSegment], list: &mut [usize]) -> usize {
    let mut count = 0;
    for place in 0..list.len() {
        let index = list[place];
        list[count] = index;
        count += usize::from(!segments[index].yields(simd, area));
    }
    count
}

/// Keeps, of the segments listed from `first` on, those that may be the nearest somewhere in a box.
fn drop_farther(area: WorldBox, reach: f64, segments: &[LinkedSegment], list: &mut Vec<usize>, first: usize) {
    let middle = area.middle();
    let squares = list[first..].iter().map(|&index| (segments[index].offset(middle), index));
    let squares = squares.map(|([x, y], index)| (x * x + y * y, index));
    let Some((_, nearest)) = squares.reduce(|a, b| if b.0 < a.0 { b } else { a }) else { return };
    let bound = DistanceBound::new(area, segments[nearest].ends, reach);
    let mut end = first;
    for place in first..list.len() {
        list[end] = list[place];
        end += usize::from(bound.admits(segments[list[place]].offset(middle)));
    }
    list.truncate(end);
}

/// How near to a box something must be, to be the nearest anywhere in it.
///
/// Distance to a segment or a box is convex, so it is nowhere below its tangent plane at the box's middle. Whatever
/// has that plane above the distance to one known segment at all four corners is therefore farther everywhere.
pub(super) struct DistanceBound {
    middle: [f64; 2],
    /// From the middle to each corner, and the most that a distance may be there.
    corners: [([f64; 2], f64); 4],
    reach: f64,
    rounding: f64,
}

impl DistanceBound {
    pub fn new(area: WorldBox, known: Ends, reach: f64) -> Self {
        let middle = area.middle();
        let rounding = 1e-12 * (middle[0].abs() + middle[1].abs() + known[0][0].abs() + known[0][1].abs());
        let loosened = |metres: f64| metres * (1.0 + 1e-9) + rounding;
        let corners = [area.min, [area.min[0], area.max[1]], [area.max[0], area.min[1]], area.max]
            .map(|[x, y]| ([x - middle[0], y - middle[1]], loosened(project([x, y], known).1.sqrt())));
        Self { middle, corners, reach: loosened(reach), rounding }
    }

    /// Whether anything in another box may be the nearest.
    pub fn admits_box(&self, other: WorldBox) -> bool {
        let beyond = |at: f64, axis: usize| larger(at - other.max[axis], 0.0) - larger(other.min[axis] - at, 0.0);
        self.admits([beyond(self.middle[0], 0), beyond(self.middle[1], 1)])
    }

    /// The same for something whose nearest place lies at this offset before the middle.
    #[inline(always)]
    fn admits(&self, [x, y]: [f64; 2]) -> bool {
        let square = x * x + y * y;
        let distance = square.sqrt();
        let (mut is_near, mut is_in_reach) = (false, false);
        for ([east, south], most) in self.corners {
            // The plane, times the distance.
            let plane = square + east * x + south * y;
            is_near |= plane <= most * distance;
            is_in_reach |= plane <= self.reach * distance;
        }
        (distance <= 1e4 * self.rounding) | (is_near & is_in_reach)
    }
}

#[cfg(test)]
mod tests {
    use super::super::IndexedLines;
    use super::*;
    use crate::random::Stream;
    use crate::{Polyline, Vertex, simd};

    /// Smooth, kinked or doubling back, with steps of any length and some of none.
    fn line(random: &mut Stream, origin: f64) -> Polyline {
        let mut at = [(); 2].map(|()| origin + random.between(-60.0, 160.0));
        let (mut heading, turn) = (random.between(0.0, 7.0), libm::exp(random.between(-6.0, 2.0)));
        let (bend, step) = (random.between(-0.05, 0.05), libm::exp(random.between(-4.0, 3.0)));
        let vertices = (0..1 + random.below(200)).map(|_| {
            heading += bend + random.between(-turn, turn);
            let step = if random.below(30) == 0 { 0.0 } else { step };
            at = [at[0] + step * libm::cos(heading), at[1] + step * libm::sin(heading)];
            Vertex::new(at, None, 1.0)
        });
        Polyline::new(vertices.collect(), random.below(4) == 0)
    }

    #[test]
    fn dropping_segments_changes_no_bit_of_the_least_distance() {
        let mut random = Stream::new(1);
        for case in 0..60 {
            let (origin, reach) = ([0.0, -3e6, 1e9][case % 3], [f64::INFINITY, 25.0][case % 2]);
            let lines: Vec<_> = (0..1 + case % 4).map(|_| line(&mut random, origin)).collect();
            let rect = Rect::new(-3, 5, 1 + random.below(100), 1 + random.below(70));
            let grid = Grid::new([origin; 2], libm::exp(random.between(-3.0, 2.0)), rect);
            let lines = IndexedLines::new(lines);
            let mut least = vec![reach; rect.area() as usize];
            for ends in lines.near(&grid, 1e6) {
                let alone = distances(Level::new(), &grid, [ends.map(|end| end.at)], f64::INFINITY);
                let exact = project([grid.x(rect.x), grid.y(rect.y)], ends.map(|end| end.at)).1.sqrt();
                assert!((alone[0] - exact).abs() < 1e-9);
                least.iter_mut().zip(alone).for_each(|(least, metres)| *least = least.min(metres));
            }
            for (name, level) in simd::available() {
                assert!(lines.distances(level, &grid, reach) == least, "case {case} on {name}");
            }
        }
    }
}
