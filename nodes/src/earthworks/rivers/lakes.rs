//! The hollows that rivers fill.

use super::course::RiverCourse;
use super::ground::RiverGround;
use landloom_core::drainage::Drainage;
use landloom_core::math::{lerp, smoothstep};
use landloom_core::sweep::{COMPASS, GridSize};
use landloom_core::{Context, Rect, Result};
use serde::{Deserialize, Serialize};

/// A hollow of fewer cells is a pit, which a river passes over.
const LEAST_CELLS: usize = 16;

/// A lake's place in [`RiverLakes::levels`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LakeId(u32);

/// For a cell: 0 if it is far from any lake, or else twice its lake's number from 1, plus 1 if it is under water.
/// The other cells with a number are the lake's rim.
type LakeMark = u32;

#[derive(Serialize, Deserialize)]
pub(super) struct RiverLakes {
    /// Empty if there are no lakes.
    marks: Vec<LakeMark>,
    size: GridSize,
    levels: Vec<f32>,
}

/// How a place lies to the nearest lake.
pub(super) struct LakeShore {
    pub lake: LakeId,
    pub level: f32,
    /// 1 in the lake, 0 on its rim, and -1 a cell beyond. There is water only above 0.
    pub inside: f32,
}

impl LakeShore {
    /// Raises ground that would let the lake out: a notch in its rim that is finer than the node's grid.
    pub fn dam(&self, ground: f32, freeboard: f32) -> f32 {
        let weight = smoothstep(0.9, 0.1, self.inside) * smoothstep(-1.0, -0.55, self.inside);
        let crest = self.level + freeboard;
        if ground < crest && weight > 0.0 { lerp(crest, ground, 1.0 - weight) } else { ground }
    }
}

/// How a window lies to the lakes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LakeCover {
    /// No lake reaches it.
    None,
    /// It is all within the lake of this level, and away from its rim.
    Whole(f32),
    Part,
}

/// The two columns or rows of cells on either side of a place, and its share of the way between them.
pub(super) type CellPair = ([usize; 2], f32);

impl RiverLakes {
    pub fn at(&self, [x, y]: [f64; 2]) -> Option<LakeShore> {
        if self.marks.is_empty() { None } else { self.between(self.size.between(0, x), self.size.between(1, y)) }
    }

    /// The cells around a window's column or row. `scale` is the node's cells in each of its pixels.
    pub fn cells(&self, axis: usize, pixel: i64, scale: [f64; 2]) -> CellPair {
        self.size.between(axis, Self::position(pixel, scale[axis]))
    }

    /// As [`at`](Self::at), on a map that has a lake.
    #[inline(always)]
    pub fn between(&self, ([west, east], across): CellPair, ([north, south], down): CellPair) -> Option<LakeShore> {
        let mark = |column: usize, row: usize| self.marks[row * self.size.width + column];
        let [a, b, c, d] = [mark(west, north), mark(east, north), mark(west, south), mark(east, south)];
        // Water counts before any rim, and then the later lake.
        let rank = |mark: LakeMark| mark.rotate_right(1);
        let number = rank(a).max(rank(b)).max(rank(c).max(rank(d))).rotate_left(1) / 2;
        let lake = LakeId(number.checked_sub(1)?);
        let depth = |mark: LakeMark| ((mark & 1) as i32 - i32::from(mark == 0)) as f32;
        let inside = lerp(lerp(depth(a), depth(b), across), lerp(depth(c), depth(d), across), down);
        Some(LakeShore { lake, level: self.levels[lake.0 as usize], inside })
    }

    /// `scale` is the node's cells in each of the window's pixels.
    pub fn cover(&self, window: Rect, scale: [f64; 2]) -> LakeCover {
        // Two runs of cells, of which the second lies across the seam.
        let runs = |axis: usize, pixels: std::ops::Range<i64>| {
            let side = self.size.side(axis);
            let [from, to] = [pixels.start, pixels.end - 1].map(|pixel| Self::position(pixel, scale[axis]));
            let (first, last) = (self.size.between(axis, from).0[0], self.size.between(axis, to).0[1]);
            match first <= last {
                _ if self.size.wraps[axis] && to - from + 3.0 >= side as f64 => [0..side, 0..0],
                true => [first..last + 1, 0..0],
                false => [first..side, 0..last + 1],
            }
        };
        if self.marks.is_empty() {
            return LakeCover::None;
        }
        let columns = runs(0, window.columns());
        let (mut least, mut most) = (LakeMark::MAX, 0);
        for row in runs(1, window.rows()).into_iter().flatten().map(|row| self.size.row(&self.marks, row)) {
            for &mark in columns.iter().flat_map(|run| &row[run.clone()]) {
                (least, most) = (least.min(mark), most.max(mark));
            }
            if least != most {
                return LakeCover::Part;
            }
        }
        match most {
            0 => LakeCover::None,
            mark if mark & 1 == 1 => LakeCover::Whole(self.levels[mark as usize / 2 - 1]),
            _ => LakeCover::Part,
        }
    }

    /// Where a window's column or row lies on the node's grid.
    fn position(pixel: i64, scale: f64) -> f64 {
        (pixel as f64 + 0.5) * scale - 0.5
    }
}

/// Every hollow of the map, of which those that a river enters become lakes.
pub(super) struct RiverHollows<'a> {
    ground: &'a RiverGround<'a>,
    /// The level at which each cell's hollow spills, or minus infinity.
    spills: Vec<f32>,
    /// Whether a cell is in a hollow that was found too small or too shallow.
    refused: Vec<bool>,
    /// The depth to which a river cuts through a rim rather than make a lake.
    breach: f32,
    /// How far a lake's outlet has worn it down.
    wear: f32,
    pub lakes: RiverLakes,
}

impl<'a> RiverHollows<'a> {
    pub fn new(cx: &Context, ground: &'a RiverGround<'a>, breach: f32, wear: f32) -> Result<Self> {
        let spills = Drainage::lake_levels_above(cx, ground.size, ground.heights, ground.sea)?;
        let lakes = RiverLakes { marks: Vec::new(), size: ground.size, levels: Vec::new() };
        Ok(Self { ground, refused: vec![false; spills.len()], spills, breach, wear, lakes })
    }

    /// The least level that a pit at a place may drag a river down to.
    pub fn pit_floor(&self, at: [f64; 2]) -> f32 {
        let cell = self.ground.cell(at);
        if self.refused[cell] { self.spills[cell] - self.breach } else { f32::NEG_INFINITY }
    }

    /// Fills the hollows that a drawn line comes down into. It cuts through those whose rims are above it.
    pub fn fill_along(&mut self, course: &RiverCourse) -> Vec<LakeId> {
        let mut lowest = f32::INFINITY;
        let mut lakes = Vec::new();
        for station in course.stations.iter().filter(|station| station.level.is_none()) {
            let cell = self.ground.cell(station.at);
            let lake = if lowest >= self.spills[cell] - self.breach { self.fill(cell) } else { None };
            lakes.extend(lake.filter(|lake| lakes.last() != Some(lake)));
            lowest = lowest.min(if lake.is_some() { self.spills[cell] } else { self.ground.heights[cell] });
        }
        lakes
    }

    /// Makes a lake of the hollow that holds a cell, if there is one and it is large enough.
    pub fn fill(&mut self, cell: usize) -> Option<LakeId> {
        let spill = self.spills[cell];
        if let Some(mark) = self.lakes.marks.get(cell).filter(|&mark| mark & 1 == 1) {
            return Some(LakeId(mark / 2 - 1));
        }
        if spill == f32::NEG_INFINITY || self.refused[cell] {
            return None;
        }
        let mut cells = vec![cell as u32];
        let mut deepest = spill;
        self.refused[cell] = true;
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            next += 1;
            deepest = deepest.min(self.ground.heights[cell as usize]);
            for neighbour in self.around(cell) {
                if self.spills[neighbour] == spill && !std::mem::replace(&mut self.refused[neighbour], true) {
                    cells.push(neighbour as u32);
                }
            }
        }
        if cells.len() < LEAST_CELLS || spill - deepest <= self.breach {
            return None;
        }
        self.lakes.levels.push((spill - self.wear).max(self.ground.sea));
        self.lakes.marks.resize(self.spills.len(), 0);
        let rim = 2 * self.lakes.levels.len() as LakeMark;
        for &cell in &cells {
            self.refused[cell as usize] = false;
            self.lakes.marks[cell as usize] = rim + 1;
            for neighbour in self.around(cell) {
                if self.lakes.marks[neighbour] == 0 {
                    self.lakes.marks[neighbour] = rim;
                }
            }
        }
        Some(LakeId(rim / 2 - 1))
    }

    /// The neighbours of a cell in a hollow, which is never on a border.
    fn around(&self, cell: u32) -> [usize; 8] {
        let (size, cell) = (self.ground.size, cell as usize);
        let (x, y) = (cell % size.width, cell / size.width);
        let ([west, east], [north, south]) = (size.beside(0, x), size.beside(1, y));
        COMPASS.map(|(dx, dy)| [north, y, south][(dy + 1) as usize] * size.width + [west, x, east][(dx + 1) as usize])
    }
}
