use landloom_core::Reshaped;
use landloom_core::kernel::Memory;
use landloom_core::random::Stream;
use landloom_core::sweep::GridSize;
use landloom_core::{
    Context, Declared, Error, Field, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, node,
};
use serde::{Deserialize, Serialize};

node! {
    /// Levels patches of ground into plateaus, as a paint program's bucket fills patches of colour.
    ///
    /// From each start it takes the cells, joined by their sides, that are within `tolerance` of the start's
    /// height h, and sets them to `h + keep * (v - h)`. Each fill works on what the earlier ones left.
    pub struct BucketFill: WholeMap {
        /// The ground.
        input: Field;
        /// World points to start from, as (x, y).
        at: Vec<(f64, f64)> = Vec::new(), range(-1e12, 1e12), length(0, 100_000), unit("m");
        /// How many random starts follow those in `at`. Left out, 8, or none when `at` is given.
        count: Option<u32> = None, range(0, 100_000);
        /// How far above or below the start's height the patch extends.
        tolerance: f32 = 0.05, range(0, 1e12);
        /// How much of its relief a plateau keeps: 0 makes it level.
        keep: f32 = 0.2, range(0, 1);
        /// Varies the random starts.
        seed: u64 = 0;
        /// Where to level: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground with its plateaus.
        value: Field;
        /// A mask that is 1 on the plateaus and 0 elsewhere.
        region: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 6),
        "plateaus": BucketFill(input: "hills", count: 4),
        "relief": Hillshade(input: "plateaus"),
    "#
}

/// The most cells that all fills together may cover: about a minute of work.
const MOST_WORK: u64 = 20_000_000_000;

#[derive(Serialize, Deserialize)]
pub struct Plateaus {
    ground: Reshaped,
    region: Plane,
}

impl WholeMap for BucketFill {
    type Solution = Plateaus;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        if self.random_starts() > 0 { Reads::BOUNDS | Reads::SEED } else { Reads::BOUNDS }
    }

    fn check(&self, cx: &Context) -> Result {
        let (starts, cells) = (self.at.len() as u64 + u64::from(self.random_starts()), cx.grid().rect.area());
        if starts * cells > MOST_WORK {
            return Err(Error::new(format!("{starts} fills over {cells} cells is too much work"))
                .hint(format!("use at most {} starts, or lower `resolution`", MOST_WORK / cells))
                .field(if self.random_starts() > 0 { "count" } else { "at" }));
        }
        if let Some((x, y)) = self.at.iter().find(|&&point| cell_at(cx, point).is_none()) {
            let ([left, top], [width, height]) = (cx.bounds().origin, cx.bounds().size);
            let span = format!("x runs from {left} to {} and y from {top} to {}", left + width, top + height);
            cx.warn(
                Error::new(format!("({x}, {y}) is off the map, so nothing is filled from it")).hint(span).field("at"),
            );
        }
        Ok(())
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 28, 12)
    }

    fn solve(&self, cx: &Context) -> Result<Plateaus> {
        let grid = *cx.grid();
        let mut starts: Vec<_> = self.at.iter().filter_map(|&point| cell_at(cx, point)).collect();
        if self.random_starts() > 0 {
            let mut random = Stream::new(cx.seed(self.seed));
            let mut anywhere = || (random.below(grid.rect.width), random.below(grid.rect.height));
            starts.extend((0..self.random_starts()).map(|_| anywhere()));
        }
        let before = Plane::new(grid, cx.view(self.input).to_vec());
        let mut flood =
            FloodFill { size: GridSize::of(cx), heights: before.values.clone(), fills: vec![0; before.values.len()] };
        for (number, &start) in (1..).zip(&starts) {
            cx.progress(f64::from(number - 1) / starts.len() as f64)?;
            flood.fill(self, start, number);
        }
        let region = Plane::new(grid, flood.fills.into_iter().map(|fill| f32::from(fill > 0)).collect());
        Ok(Plateaus { ground: Reshaped { before, after: Plane::new(grid, flood.heights) }, region })
    }

    fn needs(&self, needs: &mut Needs) {
        match Self::wanted(needs.cx()) {
            Self::Port::value => {
                needs.point(self.input);
                needs.point(self.mask);
            }
            Self::Port::region => {}
        }
    }

    fn sample(&self, plateaus: &Plateaus, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::region => plateaus.region.sample(cx, out),
            Self::Port::value => plateaus.ground.sample(cx, self.input, self.mask, out),
        }
        Ok(())
    }
}

impl BucketFill {
    fn random_starts(&self) -> u32 {
        self.count.unwrap_or(if self.at.is_empty() { 8 } else { 0 })
    }
}

/// The column and row that hold a world point, if it is on the map or on a copy of it.
fn cell_at(cx: &Context, (x, y): (f64, f64)) -> Option<(usize, usize)> {
    let (bounds, grid) = (cx.bounds(), cx.grid());
    let index = |axis: usize, world: f64, cells: usize| {
        let offset = world - bounds.origin[axis];
        let offset = if cx.wrap().axes()[axis] { offset.rem_euclid(bounds.size[axis]) } else { offset };
        (0.0..=bounds.size[axis]).contains(&offset).then(|| ((offset / grid.cell) as usize).min(cells - 1))
    };
    index(0, x, grid.rect.width).zip(index(1, y, grid.rect.height))
}

struct FloodFill {
    size: GridSize,
    heights: Vec<f32>,
    /// The number of the last fill that took each cell, or 0.
    fills: Vec<u32>,
}

impl FloodFill {
    /// Fills a whole run of a row at a time, and notes where runs begin above and below it.
    fn fill(&mut self, node: &BucketFill, (x, y): (usize, usize), number: u32) {
        let (width, level) = (self.size.width, self.heights[y * self.size.width + x]);
        let takes = |flood: &Self, cell: usize| {
            flood.fills[cell] != number && (flood.heights[cell] - level).abs() <= node.tolerance
        };
        let mut seeds = vec![y * width + x];
        while let Some(seed) = seeds.pop() {
            if !takes(self, seed) {
                continue;
            }
            let row = seed - seed % width;
            let first = (row..seed).rfind(|&cell| !takes(self, cell)).map_or(row, |cell| cell + 1);
            let end = (seed..row + width).find(|&cell| !takes(self, cell)).unwrap_or(row + width);
            self.fills[first..end].fill(number);
            if node.keep < 1.0 {
                self.heights[first..end].iter_mut().for_each(|height| *height = level + node.keep * (*height - level));
            }
            // A run that reaches a seam goes on from its other side.
            seeds.extend(self.size.neighbour(first, (-1, 0)).filter(|_| first == row));
            seeds.extend(self.size.neighbour(end - 1, (1, 0)).filter(|_| end == row + width));
            let beside = [-1, 1].map(|dy| self.size.neighbour(first, (0, dy)));
            for start in beside.into_iter().flatten() {
                let mut in_run = false;
                for cell in start..start + (end - first) {
                    let taken = takes(self, cell);
                    if taken && !in_run {
                        seeds.push(cell);
                    }
                    in_run = taken;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    /// Grows the patch one neighbour at a time.
    fn plain(heights: &mut [f32], region: &mut [f32], width: usize, start: usize, node: &BucketFill) {
        let (level, mut patch, mut next) = (heights[start], vec![start], 0);
        while let Some(&from) = patch.get(next) {
            for (cell, height) in heights.iter().enumerate() {
                let apart = (cell % width).abs_diff(from % width) + (cell / width).abs_diff(from / width);
                if apart == 1 && (height - level).abs() <= node.tolerance && !patch.contains(&cell) {
                    patch.push(cell);
                }
            }
            next += 1;
        }
        for cell in patch {
            (heights[cell], region[cell]) = (level + node.keep * (heights[cell] - level), 1.0);
        }
    }

    #[test]
    fn matches_a_plain_flood_fill() {
        let mut random = Stream::new(1);
        for _ in 0..60 {
            let (width, height) = (1 + random.below(20), 1 + random.below(20));
            let mut harness = NodeHarness::new(width, height);
            (harness.map.origin, harness.map.cell) = ([-30.0, 500.0], 2.0);
            let mut heights: Vec<_> = (0..width * height).map(|_| random.unit() as f32).collect();
            let starts = [(); 3].map(|()| random.below(heights.len()));
            let at = starts
                .map(|cell| (harness.map.x((cell % width) as i64), harness.map.y((cell / width) as i64)))
                .to_vec();
            let node =
                BucketFill { input: harness.samples(heights.clone()), at, tolerance: 0.33, ..BucketFill::default() };
            let mut region = vec![0.0; heights.len()];
            starts.into_iter().for_each(|start| plain(&mut heights, &mut region, width, start, &node));
            assert_eq!(harness.staged(&node), heights);
            assert_eq!(harness.solve(&node).unwrap().region.values, region);
        }
    }

    #[test]
    fn random_starts_fall_in_the_same_places_at_any_resolution() {
        let mut harness = NodeHarness::new(64, 64);
        let input = harness.field(|x, y| ((x / 8.0).floor() + 8.0 * (y / 8.0).floor()) as f32);
        let node = BucketFill { input, ..BucketFill::default() };
        let coarse =
            harness.solve(&BucketFill { resolution: Resolution(Some(8)), ..node.clone() }).unwrap().region.values;
        let fine = harness.solve(&node).unwrap().region.values;
        assert!((0..64).all(|cell| coarse[cell] == fine[cell / 8 * 512 + cell % 8 * 8]));
        assert!((6.0..=8.0).contains(&coarse.iter().sum::<f32>()));
    }

    #[test]
    fn a_start_off_the_map_fills_nothing_and_warns() {
        let harness = NodeHarness::new(4, 4);
        let region = harness.solve(&BucketFill { at: vec![(2.0, 9.0)], ..BucketFill::default() }).unwrap().region;
        assert_eq!(region.values, [0.0; 16]);
        assert_eq!(harness.remarks.lock().unwrap().len(), 1);
    }
}
