//! A bounding-box tree over the segments of lines, so that a window meets only those near it.

use crate::Wrap;
use crate::{Grid, Polyline, Vertex};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The most segments in a leaf of the tree.
const LEAF: usize = 8;
/// The most segments that are put in order together, where there may be any number.
const BATCH: usize = 1 << 14;

/// One segment of a list of lines. They order as they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SegmentId {
    /// Its line's place in the list.
    pub line: u32,
    /// The vertex that it starts at.
    pub vertex: u32,
}

impl SegmentId {
    /// Its two ends, in the lines that were indexed.
    pub fn ends(self, lines: &[Polyline]) -> [Vertex; 2] {
        let vertices = &lines[self.line as usize].vertices;
        [vertices[self.vertex as usize], *vertices.get(self.vertex as usize + 1).unwrap_or(&vertices[0])]
    }
}

/// A box in world metres, edges included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorldBox {
    /// West and north.
    pub min: [f64; 2],
    /// East and south.
    pub max: [f64; 2],
}

impl WorldBox {
    /// The least that holds two places.
    pub fn spanning(a: [f64; 2], b: [f64; 2]) -> Self {
        Self { min: [a[0].min(b[0]), a[1].min(b[1])], max: [a[0].max(b[0]), a[1].max(b[1])] }
    }

    /// The least that holds the centres of a window's pixels.
    pub fn of_centres(grid: &Grid) -> Self {
        let columns = grid.rect.columns();
        let rows = grid.rect.rows();
        Self::spanning([grid.x(columns.start), grid.y(rows.start)], [grid.x(columns.end - 1), grid.y(rows.end - 1)])
    }

    /// Larger by `metres` on every side.
    pub fn grown(self, metres: f64) -> Self {
        Self { min: self.min.map(|side| side - metres), max: self.max.map(|side| side + metres) }
    }

    /// The least that holds both.
    pub fn union(self, other: Self) -> Self {
        Self { min: Self::spanning(self.min, other.min).min, max: Self::spanning(self.max, other.max).max }
    }

    /// Whether the two share a place.
    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    /// The same box, further east and south.
    #[must_use]
    pub fn moved(self, [east, south]: [f64; 2]) -> Self {
        Self { min: [self.min[0] + east, self.min[1] + south], max: [self.max[0] + east, self.max[1] + south] }
    }

    /// Grown by `reach`, but by no more than half the map along a wrapped axis, since the nearest copy of anything is within that.
    #[must_use]
    pub fn grown_to_nearest(self, reach: f64, wrap: Wrap) -> Self {
        let reach = [0, 1].map(|axis| wrap.period(axis).map_or(reach, |period| reach.min(0.5001 * period)));
        Self {
            min: [0, 1].map(|axis| self.min[axis] - reach[axis]),
            max: [0, 1].map(|axis| self.max[axis] + reach[axis]),
        }
    }

    /// What to add to it, to give each of its copies that may touch `area`. Without wrapping that is only itself.
    pub fn shifts_onto(self, area: Self, wrap: Wrap) -> impl Iterator<Item = [f64; 2]> {
        wrap.shifts_onto([self.min, self.max], [area.min, area.max])
    }

    pub fn middle(self) -> [f64; 2] {
        [0.5 * (self.min[0] + self.max[0]), 0.5 * (self.min[1] + self.max[1])]
    }

    pub fn size(self) -> [f64; 2] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1]]
    }

    /// The square of the distance to a place, which is 0 inside.
    pub fn distance_squared(self, at: [f64; 2]) -> f64 {
        let [x, y] = [0, 1].map(|axis| (self.min[axis] - at[axis]).max(at[axis] - self.max[axis]).max(0.0));
        x * x + y * y
    }
}

/// The place on a segment that is nearest to `at`: its share of the way along, and the square of its distance.
#[inline]
pub fn project(at: [f64; 2], [from, to]: [[f64; 2]; 2]) -> (f64, f64) {
    let step = [to[0] - from[0], to[1] - from[1]];
    let offset = [at[0] - from[0], at[1] - from[1]];
    let length_squared = step[0] * step[0] + step[1] * step[1];
    let dot = offset[0] * step[0] + offset[1] * step[1];
    let along = if length_squared > 0.0 { (dot / length_squared).clamp(0.0, 1.0) } else { 0.0 };
    let [x, y] = [offset[0] - along * step[0], offset[1] - along * step[1]];
    (along, x * x + y * y)
}

/// The place on any line that is nearest to another place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NearestSegment {
    /// The segment that it is on.
    pub segment: SegmentId,
    /// Its share of the way along that, from 0 to 1.
    pub along: f64,
    /// In metres, to the middle of the line.
    pub distance: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct IndexedSegment {
    id: SegmentId,
    ends: [[f64; 2]; 2],
}

/// Finds segments by place. It knows the middles of lines only, so callers add half of any width to their reach.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SegmentIndex {
    /// Each branch holds a range of these, and gives each child half of it.
    segments: Vec<IndexedSegment>,
    /// The children of branch `n` are `2n + 1` and `2n + 2`.
    boxes: Vec<WorldBox>,
    /// For each line, how many segments are drawn before it.
    firsts: Vec<u32>,
}

impl SegmentIndex {
    /// The most that an index holds for each vertex of its lines.
    pub const BYTES_PER_VERTEX: u64 = 64;

    /// Indexes every segment. A line of one vertex counts as a segment of no length.
    pub fn new(lines: &[Polyline]) -> Self {
        let mut segments = Vec::with_capacity(lines.iter().map(|line| line.vertices.len()).sum());
        let mut firsts = Vec::with_capacity(lines.len());
        for (number, line) in (0..).zip(lines) {
            firsts.push(segments.len() as u32);
            let count = if line.vertices.len() == 1 { 1 } else { line.segments().count() };
            segments.extend((0..count as u32).map(|vertex| {
                let id = SegmentId { line: number, vertex };
                IndexedSegment { id, ends: id.ends(lines).map(|end| end.at) }
            }));
        }
        if segments.is_empty() {
            return Self::default();
        }
        let branches = 2 * segments.len().div_ceil(LEAF).next_power_of_two();
        let mut index = Self { boxes: vec![WorldBox::spanning([0.0; 2], [0.0; 2]); branches], segments, firsts };
        index.build(0, 0..index.segments.len());
        index
    }

    fn build(&mut self, branch: usize, range: Range<usize>) {
        let segments = &mut self.segments[range.clone()];
        let boxes = segments.iter().map(|segment| WorldBox::spanning(segment.ends[0], segment.ends[1]));
        let Some(all) = boxes.reduce(WorldBox::union) else { return };
        self.boxes[branch] = all;
        if let Some(children) = children(branch, &range) {
            let axis = usize::from(all.max[1] - all.min[1] > all.max[0] - all.min[0]);
            let middle = |segment: &IndexedSegment| segment.ends[0][axis] + segment.ends[1][axis];
            segments.select_nth_unstable_by(range.len() / 2, |a, b| middle(a).total_cmp(&middle(b)));
            children.into_iter().for_each(|(child, range)| self.build(child, range));
        }
    }

    /// The box round every segment, if there is one.
    pub fn bounds(&self) -> Option<WorldBox> {
        self.boxes.first().copied()
    }

    /// How many segments are drawn before one.
    #[inline]
    pub fn number(&self, segment: SegmentId) -> usize {
        (self.firsts[segment.line as usize] + segment.vertex) as usize
    }

    /// In drawing order, every segment within `reach` metres of a box, and perhaps some a little farther.
    pub fn near(&self, area: WorldBox, reach: f64) -> Vec<SegmentId> {
        let (area, mut found) = (area.grown(reach), Vec::new());
        if !self.segments.is_empty() {
            self.for_each_leaf(0, 0..self.segments.len(), &|branch| branch.meets(area), &mut |leaf| {
                found.extend(leaf.iter().filter(|segment| crosses(segment.ends, area)).map(|segment| segment.id));
            });
        }
        found.sort_unstable();
        found
    }

    /// The segments that [`near`](Self::near) lists, in the same order. Where they are many, each takes only a bit.
    pub fn near_compactly(&self, area: WorldBox, reach: f64) -> impl Iterator<Item = SegmentId> + use<'_> {
        let (area, mut listed, mut marks) = (area.grown(reach), Vec::new(), Vec::new());
        let mark = |listed: &mut Vec<SegmentId>, marks: &mut Vec<u64>| {
            marks.resize(self.segments.len().div_ceil(64), 0);
            for number in listed.drain(..).map(|segment| self.number(segment)) {
                marks[number / 64] |= 1 << (number % 64);
            }
        };
        if !self.segments.is_empty() {
            self.for_each_leaf(0, 0..self.segments.len(), &|branch| branch.meets(area), &mut |leaf| {
                listed.extend(leaf.iter().filter(|segment| crosses(segment.ends, area)).map(|segment| segment.id));
                if listed.len() > BATCH - LEAF {
                    mark(&mut listed, &mut marks);
                }
            });
        }
        if !marks.is_empty() {
            mark(&mut listed, &mut marks);
        }
        listed.sort_unstable();
        let numbers = marks.into_iter().zip((0..).step_by(64)).flat_map(|(bits, first)| {
            let left = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            left.take_while(|&bits| bits != 0).map(move |bits| first + bits.trailing_zeros())
        });
        let mut line = 0;
        listed.into_iter().chain(numbers.map(move |number| {
            line += self.firsts[line + 1..].iter().take_while(|&&first| first <= number).count();
            SegmentId { line: line as u32, vertex: number - self.firsts[line] }
        }))
    }

    /// Visits the segments that [`near`](Self::near) lists, with no list of them all and in no one order.
    pub fn for_each_near(&self, area: WorldBox, reach: f64, mut visit: impl FnMut(SegmentId)) {
        let area = area.grown(reach);
        let visit_all = |batch: &[SegmentId]| batch.iter().copied().for_each(&mut visit);
        self.select(|branch| branch.meets(area), |ends| crosses(ends, area), visit_all);
    }

    /// Visits the segments that `keeps` takes, from the branches whose boxes `enters` takes. They come in batches, each in
    /// drawing order.
    pub fn select(
        &self,
        enters: impl Fn(WorldBox) -> bool,
        keeps: impl Fn([[f64; 2]; 2]) -> bool,
        mut visit: impl FnMut(&[SegmentId]),
    ) {
        let mut found = Vec::new();
        let mut hand_over = |found: &mut Vec<SegmentId>| {
            found.sort_unstable();
            visit(found);
            found.clear();
        };
        if !self.segments.is_empty() {
            self.for_each_leaf(0, 0..self.segments.len(), &enters, &mut |leaf| {
                found.extend(leaf.iter().filter(|segment| keeps(segment.ends)).map(|segment| segment.id));
                if found.len() > BATCH - LEAF {
                    hand_over(&mut found);
                }
            });
        }
        hand_over(&mut found);
    }

    fn for_each_leaf(
        &self,
        branch: usize,
        range: Range<usize>,
        enters: &impl Fn(WorldBox) -> bool,
        visit: &mut impl FnMut(&[IndexedSegment]),
    ) {
        if !enters(self.boxes[branch]) {
            return;
        }
        match children(branch, &range) {
            Some(children) => {
                children.into_iter().for_each(|(child, range)| self.for_each_leaf(child, range, enters, visit));
            }
            None => visit(&self.segments[range]),
        }
    }

    /// The nearest place on any segment within `reach` metres, which may be infinite. The first drawn wins a tie.
    pub fn nearest(&self, at: [f64; 2], reach: f64) -> Option<NearestSegment> {
        let mut best = (reach * reach, None);
        if !self.segments.is_empty() {
            self.descend(0, 0..self.segments.len(), at, &mut best);
        }
        best.1.map(|(segment, along)| NearestSegment { segment, along, distance: best.0.sqrt() })
    }

    fn descend(&self, branch: usize, range: Range<usize>, at: [f64; 2], best: &mut (f64, Option<(SegmentId, f64)>)) {
        let Some(children) = children(branch, &range) else {
            for segment in &self.segments[range] {
                let (along, squared) = project(at, segment.ends);
                if squared < best.0 || squared == best.0 && best.1.is_none_or(|(id, _)| segment.id < id) {
                    *best = (squared, Some((segment.id, along)));
                }
            }
            return;
        };
        let mut children = children.map(|(child, range)| (self.boxes[child].distance_squared(at), child, range));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (squared, child, range) in children {
            // Rounding must not hide a segment that ties.
            if squared <= best.0 * (1.0 + 1e-9) {
                self.descend(child, range, at, best);
            }
        }
    }
}

/// The two halves of a branch, unless it is a leaf.
fn children(branch: usize, range: &Range<usize>) -> Option<[(usize, Range<usize>); 2]> {
    let middle = range.start + range.len() / 2;
    (range.len() > LEAF).then_some([(2 * branch + 1, range.start..middle), (2 * branch + 2, middle..range.end)])
}

/// Whether a segment touches a box, by the separating axes of both. It errs towards yes.
fn crosses([from, to]: [[f64; 2]; 2], area: WorldBox) -> bool {
    let normal = [from[1] - to[1], to[0] - from[0]];
    let middle = [0, 1].map(|axis| 0.5 * (area.min[axis] + area.max[axis]) - from[axis]);
    let half = [0, 1].map(|axis| 0.5 * (area.max[axis] - area.min[axis]));
    let apart = (middle[0] * normal[0] + middle[1] * normal[1]).abs()
        > 1.001 * (half[0] * normal[0].abs() + half[1] * normal[1].abs());
    WorldBox::spanning(from, to).meets(area) && !apart
}
