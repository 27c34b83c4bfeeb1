//! What it costs to reach a goal from anywhere, on a coarse grid and for a road that may zigzag freely.

use super::land::{BARRIER, RouteLand};
use crate::earthworks::plan::{Xy, distance};
use crate::earthworks::surface::BilinearField;
use landloom_core::{Context, Grid, Rect, Result};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most cells on a side.
pub const MOST_CELLS: usize = 512;
/// A step that rises more than a cut can take up is a cliff, if it is this steep as well.
const CLIFF: f32 = 1.5;
/// The price of each metre that must be added to a road to keep its grade, hairpins included.
pub const DETOUR_PRICE: f64 = 1.5;
/// Half of the sixteen steps: to the neighbours, and a knight's moves.
const STEPS: [[i32; 2]; 8] = [[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [2, -1], [1, 2], [-1, 2]];

/// The land, averaged over blocks of cells.
pub struct CoarseLand {
    grid: Grid,
    heights: Vec<f32>,
    /// Infinite where all of a block is barred.
    costs: Vec<f32>,
}

/// For each place, the cost of the way to the goal, and its length.
pub struct CostToGo {
    costs: BilinearField<'static>,
    lengths: Vec<f32>,
    goal: Xy,
}

impl CoarseLand {
    pub fn new(land: &RouteLand) -> Self {
        let fine = land.ground.grid;
        let block = fine.rect.width.max(fine.rect.height).div_ceil(MOST_CELLS);
        let rect = Rect::new(0, 0, fine.rect.width.div_ceil(block), fine.rect.height.div_ceil(block));
        let cells =
            |block: Rect| block.rows().flat_map(move |y| block.columns().map(move |x| (x as usize, y as usize)));
        let blocks = || Rect::new(0, 0, fine.rect.width, fine.rect.height).pieces(block, block);
        let height = |block: Rect| cells(block).map(|(x, y)| land.ground.cell(x, y)).sum::<f64>() / block.area() as f64;
        let cost = |block: Rect| {
            let Some(cost) = land.cost.as_ref().map(|cost| &cost.field) else { return 0.0 };
            let mean =
                cells(block).map(|(x, y)| cost.cell(x, y).clamp(0.0, BARRIER)).sum::<f64>() / block.area() as f64;
            if mean < BARRIER { mean as f32 } else { f32::INFINITY }
        };
        Self {
            grid: fine.with_cells(fine.cell * block as f64, rect),
            heights: blocks().map(|block| height(block) as f32).collect(),
            costs: blocks().map(cost).collect(),
        }
    }

    /// Dijkstra's method from the goal, until it is well past the start.
    pub fn cost_to_go(&self, cx: &Context, land: &RouteLand, start: Xy, goal: Xy) -> Result<CostToGo> {
        let width = self.grid.rect.width as i32;
        let height = self.grid.rect.height as i32;
        let mut costs = vec![f32::INFINITY; self.heights.len()];
        let mut lengths = vec![0.0; self.heights.len()];
        let first = index_of(&self.grid, goal);
        let last = index_of(&self.grid, start);
        costs[first] = distance(goal, self.centre(first)) as f32;
        let mut queue = BinaryHeap::from([Reverse((costs[first].to_bits(), first as u32))]);
        let run = |[x, y]: [i32; 2]| (f64::from(x * x + y * y).sqrt() * self.grid.cell) as f32;
        let steps: Vec<_> = STEPS.iter().flat_map(|&[x, y]| [[x, y], [-x, -y]]).map(|step| (step, run(step))).collect();
        let grade = land.grade as f32;
        let slack = (40.0 * land.turn + 8.0 * self.grid.cell) as f32;
        while let Some(Reverse((bits, cell))) = queue.pop() {
            let from = cell as usize;
            if bits != costs[from].to_bits() {
                continue;
            }
            if costs[from] > 2.0 * costs[last] + slack {
                break;
            }
            if cell % 4096 == 0 {
                cx.checkpoint()?;
            }
            let column = cell as i32 % width;
            let row = cell as i32 / width;
            for &([x, y], run) in &steps {
                if !(0..width).contains(&(column + x)) || !(0..height).contains(&(row + y)) {
                    continue;
                }
                let index = |x: i32, y: i32| ((row + y) * width + column + x) as usize;
                let to = index(x, y);
                if costs[to] <= costs[from] + run {
                    continue;
                }
                // A knight's move passes between two cells, and must not jump a wall there.
                let passed = [index(x / 2, y / 2), index(x - x / 2, y - y / 2)];
                let cost = (self.costs[from] + self.costs[to] + self.costs[passed[0]] + self.costs[passed[1]]) / 4.0;
                let rise = (self.heights[to] - self.heights[from]).abs();
                let length = run.max(rise / grade);
                let steepness = rise / run;
                let price = (run + (length - run) * DETOUR_PRICE as f32) * (1.0 + cost + steepness * steepness);
                let is_cliff = steepness > CLIFF && rise > land.max_depth as f32 + grade * run;
                if costs[from] + price < costs[to] && !is_cliff {
                    costs[to] = costs[from] + price;
                    lengths[to] = lengths[from] + length;
                    queue.push(Reverse((costs[to].to_bits(), to as u32)));
                }
            }
        }
        Ok(CostToGo { costs: BilinearField::new(self.grid, costs, 1.0), lengths, goal })
    }

    fn centre(&self, index: usize) -> Xy {
        [self.grid.x((index % self.grid.rect.width) as i64), self.grid.y((index / self.grid.rect.width) as i64)]
    }

    /// Of the places from which the goal can be reached, the nearest to another.
    pub fn nearest_reaching(&self, to_go: &CostToGo, at: Xy) -> Xy {
        let reaching = (0..self.heights.len()).map(|index| self.centre(index)).filter(|&at| to_go.cost(at).is_some());
        reaching.min_by(|&a, &b| distance(a, at).total_cmp(&distance(b, at))).unwrap_or(to_go.goal)
    }
}

impl CostToGo {
    /// None where the goal cannot be reached, or is far out of the way.
    #[inline]
    pub fn cost(&self, at: Xy) -> Option<f64> {
        let known = self.costs.corners(at).into_iter().filter(|(cost, _)| cost.is_finite());
        let [sum, weights] =
            known.fold([0.0; 2], |[sum, weights], (cost, weight)| [sum + cost * weight, weights + weight]);
        (weights > 0.0).then(|| (sum / weights).max(distance(at, self.goal)))
    }

    pub fn length(&self, at: Xy) -> f64 {
        f64::from(self.lengths[index_of(&self.costs.grid, at)]).max(distance(at, self.goal))
    }
}

/// The cell that holds a place, or the nearest.
pub fn index_of(grid: &Grid, at: Xy) -> usize {
    let cell =
        |axis: usize, cells: usize| (((at[axis] - grid.origin[axis]) / grid.cell) as u32 as usize).min(cells - 1);
    cell(1, grid.rect.height) * grid.rect.width + cell(0, grid.rect.width)
}
