//! Marching squares that follows each line from end to end, so that nothing has to be joined afterwards.

use kurbo::Point;
use landloom_core::{Result, View};
use rayon::prelude::*;

/// A sample's column and row.
type Sample = [isize; 2];

/// One contour, with the higher ground on its right.
pub struct Trace {
    pub level: i32,
    /// In cells from the map's top-left corner.
    pub crossings: Vec<Point>,
    pub closed: bool,
}

/// Heights counted in intervals, so that contours lie at whole numbers. A rim of samples on the map's border,
/// half a cell outside the others, takes the lines to the very edge.
pub struct LevelGrid {
    levels: Vec<f64>,
    size: [isize; 2],
}

impl LevelGrid {
    pub fn new(heights: &View, wraps: [bool; 2], to_level: impl Fn(f32) -> f64) -> Self {
        let inner = heights.rect();
        let stride = inner.width + 2;
        let extended = |edge: f64, next: f64| edge + 0.5 * (edge - next);
        let mut levels = vec![0.0; stride * (inner.height + 2)];
        for (row, heights) in levels[stride..].chunks_mut(stride).zip(heights.rows()) {
            row[1..].iter_mut().zip(heights).for_each(|(level, &height)| *level = to_level(height));
            row[0] = extended(row[1], row[2.min(inner.width)]);
            row[stride - 1] = extended(row[inner.width], row[(inner.width - 1).max(1)]);
            if wraps[0] {
                [row[0], row[stride - 1]] = [row[1].midpoint(row[inner.width]); 2];
            }
        }
        for column in 0..stride {
            let at = |row: usize| row * stride + column;
            levels[at(0)] = extended(levels[at(1)], levels[at(2.min(inner.height))]);
            levels[at(inner.height + 1)] = extended(levels[at(inner.height)], levels[at((inner.height - 1).max(1))]);
            if wraps[1] {
                [levels[at(0)], levels[at(inner.height + 1)]] = [levels[at(1)].midpoint(levels[at(inner.height)]); 2];
            }
        }
        Self { levels, size: [stride as isize, inner.height as isize + 2] }
    }

    /// Whether every level can be numbered.
    pub fn is_in_range(&self) -> bool {
        self.levels.par_iter().all(|level| level.abs() < f64::from(i32::MAX - 1))
    }

    /// How many times contours pass between neighbouring samples.
    pub fn crossing_count(&self) -> u64 {
        let stride = self.size[0] as usize;
        let between = |(a, b): (&f64, &f64)| (a.floor() - b.floor()).abs() as u64;
        let rows = self.levels.par_chunks(stride);
        let across = rows.map(|row| row.iter().zip(&row[1..]).map(between).sum::<u64>()).sum::<u64>();
        across + self.levels.par_iter().zip(&self.levels[stride..]).map(between).sum::<u64>()
    }

    fn index(&self, [x, y]: Sample) -> usize {
        (y * self.size[0] + x) as usize
    }

    fn level(&self, sample: Sample) -> f64 {
        self.levels[self.index(sample)]
    }

    /// The highest contour that is not above a sample.
    fn band(&self, sample: Sample) -> i32 {
        self.level(sample).floor() as i32
    }

    fn place(&self, sample: Sample) -> Point {
        let [x, y] = [0, 1].map(|axis| (sample[axis] as f64 - 0.5).clamp(0.0, (self.size[axis] - 2) as f64));
        Point::new(x, y)
    }

    /// Follows a contour from where it passes between `high` and `low`, calling `visit` for each such pair.
    fn follow(&self, level: i32, start: [Sample; 2], mut visit: impl FnMut([Sample; 2])) -> Trace {
        let above = |sample| self.level(sample) - f64::from(level);
        let [mut high, mut low] = start;
        let mut crossings = Vec::new();
        loop {
            visit([high, low]);
            crossings.push(self.place(high).lerp(self.place(low), above(high) / (above(high) - above(low))));
            let ahead = |[x, y]: Sample| [x + high[1] - low[1], y - (high[0] - low[0])];
            let right = ahead(high);
            let left = ahead(low);
            if (0..2).any(|axis| !(0..self.size[axis]).contains(&right[axis])) {
                return Trace { level, crossings, closed: false };
            }
            [high, low] = match (above(right) >= 0.0, above(left) >= 0.0) {
                (true, false) => [right, left],
                (true, true) => [left, low],
                // At a saddle, the bilinear surface says whether the two high corners are joined.
                (false, true) if above(high) * above(left) >= above(low) * above(right) => [left, low],
                (false, _) => [high, right],
            };
            if [high, low] == start {
                return Trace { level, crossings, closed: true };
            }
        }
    }

    /// Every contour: first those that end on the border, then the rings. There must be under 2^32 crossings.
    pub fn trace(&self, mut found: impl FnMut(Trace) -> Result) -> Result {
        let [right, bottom] = self.size.map(|side| side - 1);
        // Every ring crosses a row of samples, so only the crossings of rows are numbered and ticked off.
        let mut first_crossings = vec![0u32; self.levels.len()];
        let mut count = 0;
        let row_edges = || (0..=bottom).flat_map(|y| (0..right).map(move |x| [[x, y], [x + 1, y]]));
        for [west, east] in row_edges() {
            first_crossings[self.index(west)] = count;
            count += self.band(west).abs_diff(self.band(east));
        }
        let number = |level: i32, [high, low]: [Sample; 2]| {
            (high[1] == low[1])
                .then(|| first_crossings[self.index(high.min(low))] as usize + (level - self.band(low) - 1) as usize)
        };
        let mut traced = vec![false; count as usize];
        let mut start_at = |edge: [Sample; 2]| -> Result {
            for level in self.band(edge[1]) + 1..self.band(edge[0]) + 1 {
                if !number(level, edge).is_some_and(|number| traced[number]) {
                    found(self.follow(level, edge, |edge| {
                        number(level, edge).into_iter().for_each(|number| traced[number] = true)
                    }))?;
                }
            }
            Ok(())
        };
        for x in 0..right {
            start_at([[x, 0], [x + 1, 0]])?;
            start_at([[x + 1, bottom], [x, bottom]])?;
        }
        for y in 0..bottom {
            start_at([[0, y + 1], [0, y]])?;
            start_at([[right, y], [right, y + 1]])?;
        }
        row_edges().try_for_each(&mut start_at)
    }
}
