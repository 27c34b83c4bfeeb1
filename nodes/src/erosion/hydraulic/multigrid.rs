//! Solves the screened Poisson equation `stiffness * u - laplacian(u) = load`, with no flux at a border.
//!
//! Relaxing alone would take sweeps in proportion to the square of the distance that `u` spreads.

use landloom_core::raster::PooledSlice;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Result};

/// Each more than halves the error.
const CYCLES: usize = 5;
/// The share of each Jacobi step that is taken, which best damps the finest ripples.
const DAMPING: f32 = 0.8;

pub struct Multigrid {
    grid_size: GridSize,
    stiffness: PooledSlice<f32>,
    /// The same problem on cells twice as wide, unless relaxing converges quickly here.
    coarser: Option<Box<Self>>,
}

impl Multigrid {
    /// `least` is a positive lower bound on `stiffness`, whose unit is one over the square of a cell.
    pub fn new(cx: &Context, grid_size: GridSize, stiffness: PooledSlice<f32>, least: f32) -> Result<Self> {
        let mut coarser = None;
        if least < 1.0 && grid_size.cells() > 1 {
            let sums = restrict(cx, grid_size, &stiffness)?;
            coarser = Some(Box::new(Self::new(cx, halved(grid_size), sums, 4.0 * least)?));
        }
        Ok(Self { grid_size, stiffness, coarser })
    }

    /// Improves `values` from any first guess.
    pub fn solve(&self, cx: &Context, load: &[f32], values: &mut [f32]) -> Result {
        let mut spare = PooledSlice::new(values.len())?;
        (0..CYCLES).try_for_each(|_| self.cycle(cx, load, values, &mut spare))
    }

    fn cycle(&self, cx: &Context, load: &[f32], values: &mut [f32], spare: &mut [f32]) -> Result {
        self.relax_twice(cx, load, values, spare)?;
        if let Some(coarser) = &self.coarser {
            self.map_residuals(cx, load, values, spare, |_, residual, _| residual)?;
            let residuals = restrict(cx, self.grid_size, spare)?;
            let mut correction = coarser.grid_size.make_pooled(cx, |_, row| row.fill(0.0))?;
            coarser.cycle(cx, &residuals, &mut correction, &mut spare[..residuals.len()])?;
            self.add_enlarged(cx, &correction, values)?;
        }
        self.relax_twice(cx, load, values, spare)
    }

    fn relax_twice(&self, cx: &Context, load: &[f32], values: &mut [f32], spare: &mut [f32]) -> Result {
        let step = |value: f32, residual: f32, stiffness: f32| value + residual / (stiffness + 4.0 / DAMPING);
        self.map_residuals(cx, load, values, spare, step)?;
        self.map_residuals(cx, load, spare, values, step)
    }

    /// Writes a function of each cell's value, residual and stiffness.
    fn map_residuals(
        &self,
        cx: &Context,
        load: &[f32],
        values: &[f32],
        out: &mut [f32],
        function: impl Fn(f32, f32, f32) -> f32 + Sync,
    ) -> Result {
        let size = self.grid_size;
        size.sweep(
            cx,
            out,
            #[inline(always)]
            |y, out| {
                let here = size.row(values, y);
                let [north, south] = size.beside(1, y);
                let (north, south) = (size.row(values, north), size.row(values, south));
                let load = size.row(load, y);
                let stiffness = size.row(&self.stiffness, y);
                let cell = |x: usize, west: f32, east: f32| {
                    let value = here[x];
                    let laplacian = ((west - value) + (east - value)) + ((north[x] - value) + (south[x] - value));
                    function(value, load[x] - stiffness[x] * value + laplacian, stiffness[x])
                };
                let last = size.width - 1;
                let out = &mut out[..size.width];
                for x in 1..last {
                    out[x] = cell(x, here[x - 1], here[x + 1]);
                }
                for x in [0, last] {
                    let [west, east] = size.beside(0, x);
                    out[x] = cell(x, here[west], here[east]);
                }
            },
        )
    }

    /// Adds values of the coarser grid, interpolated bilinearly.
    fn add_enlarged(&self, cx: &Context, coarse: &[f32], values: &mut [f32]) -> Result {
        let size = halved(self.grid_size);
        let two_nearest = |axis: usize, index: usize| {
            let index = index.min(2 * size.side(axis) - 1);
            [index / 2, size.beside(axis, index / 2)[index % 2]]
        };
        let columns: Vec<_> = (0..self.grid_size.width).map(|x| two_nearest(0, x)).collect();
        self.grid_size.sweep(cx, values, |y, row| {
            let [near, far] = two_nearest(1, y).map(|y| size.row(coarse, y));
            let line: Vec<f32> = near.iter().zip(far).map(|(near, far)| 0.75 * near + 0.25 * far).collect();
            for (value, &[near, far]) in row.iter_mut().zip(&columns) {
                *value += 0.75 * line[near] + 0.25 * line[far];
            }
        })
    }
}

/// An odd cell is left alone, or along a wrapped axis joins the last pair if that makes the count even.
/// Left alone on level after level, it would become a sliver at the seam, across which cycles converge badly.
fn halved(grid_size: GridSize) -> GridSize {
    let [width, height] = [0, 1].map(|axis| match grid_size.side(axis) {
        side @ 5.. if grid_size.wraps[axis] && side % 4 == 1 => side / 2,
        side => side.div_ceil(2),
    });
    GridSize { width, height, ..grid_size }
}

/// The sum over each block of two by two cells.
fn restrict(cx: &Context, grid_size: GridSize, values: &[f32]) -> Result<PooledSlice<f32>> {
    let coarser = halved(grid_size);
    coarser.make_pooled(cx, |y, sums: &mut [f32]| {
        sums.fill(0.0);
        let end = if y + 1 == coarser.height { grid_size.height } else { 2 * y + 2 };
        for y in 2 * y..end {
            let (pairs, rest) = grid_size.row(values, y).as_chunks();
            sums.iter_mut().zip(pairs).for_each(|(sum, [west, east])| *sum += west + east);
            if let [last] = rest {
                sums[coarser.width - 1] += last;
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::drainage::oracle::WRAPS;
    use landloom_core::harness::NodeHarness;
    use landloom_core::kernel::Settings;
    use landloom_core::random::Stream;

    #[test]
    fn matches_plain_relaxation() {
        let cases = [(1, 1, 2.0), (2, 3, 0.1), (33, 9, 0.01), (45, 38, 0.002), (20, 21, 0.3)];
        let cases = cases.into_iter().flat_map(|case| WRAPS.map(|wraps| (case, wraps)));
        for ((width, height, least), wraps) in cases.chain([((65, 17, 0.001), [true; 2])]) {
            let size = GridSize { width, height, wraps };
            let mut random = Stream::new(width as u64);
            let stiffness: Vec<f32> =
                (0..width * height).map(|cell| if cell % width == 9 { 1.0 } else { least }).collect();
            let load: Vec<f32> = stiffness.iter().map(|stiffness| stiffness * random.unit() as f32).collect();
            let mut plain = vec![0.0; load.len()];
            for cell in (0..8000).flat_map(|_| 0..load.len()) {
                let (x, y) = (cell % width, cell / width);
                let ([west, east], [north, south]) = (size.beside(0, x), size.beside(1, y));
                let near = [(west, y), (east, y), (x, north), (x, south)];
                plain[cell] = (load[cell] + near.iter().map(|(x, y)| plain[y * width + x]).sum::<f32>())
                    / (stiffness[cell] + 4.0);
            }
            let settings = Settings::default();
            let cx = Context::new(NodeHarness::new(width, height).map, &settings);
            let mut values = vec![0.0; load.len()];
            let stiffness = size.make_pooled(&cx, |y, row| row.copy_from_slice(size.row(&stiffness, y))).unwrap();
            let solver = Multigrid::new(&cx, size, stiffness, least).unwrap();
            solver.solve(&cx, &load, &mut values).unwrap();
            let error = values.iter().zip(plain).map(|(fast, plain)| (fast - plain).abs()).fold(0.0, f32::max);
            assert!(error < 0.03, "{error} at {size:?}");
        }
    }
}
