//! How river-shaped a map is, by figures that real terrain is known to meet. `docs/erosion.md` defines them.

use landloom_core::drainage::oracle::flood;
use landloom_core::sweep::GridSize;

#[derive(Debug)]
pub struct Realism {
    pub ponded: f64,
    pub concavity: f64,
    pub hack: f64,
    pub grid_bias: f64,
}

impl Realism {
    pub fn measure(grid_size: GridSize, heights: &[f32]) -> Self {
        const BINS: usize = 12;
        let (low, high) = heights.iter().fold((f32::MAX, f32::MIN), |(low, high), &h| (low.min(h), high.max(h)));
        let heights: Vec<f32> = heights.iter().map(|height| (height - low) / (high - low)).collect();
        let flood = flood(grid_size, &heights);
        let (mut areas, mut lengths) = (vec![1.0; heights.len()], vec![0.0f64; heights.len()]);
        // Cells, and their total area, slope and length, in bins of log area.
        let (mut bins, mut ponded) = ([[0.0; 4]; BINS], 0.0);
        for &cell in flood.order.iter().rev() {
            let below = flood.receivers[cell];
            let run =
                if [0, 1, grid_size.width].contains(&cell.abs_diff(below)) { 1.0 } else { std::f64::consts::SQRT_2 };
            if below != cell {
                areas[below] += areas[cell];
                lengths[below] = lengths[below].max(lengths[cell] + run);
            }
            if flood.surface[cell] - heights[cell] > 0.002 {
                ponded += 1.0;
            } else if (30.0..10_000.0).contains(&areas[cell]) {
                let bin = (libm::log(areas[cell] / 30.0) / libm::log(10_000.0 / 30.0) * BINS as f64) as usize;
                let slope = f64::from(flood.surface[cell] - flood.surface[below]) / run;
                bins[bin].iter_mut().zip([1.0, areas[cell], slope, lengths[cell]]).for_each(|(sum, term)| *sum += term);
            }
        }
        let log_means = |figure: usize| bins.map(|bin| libm::log(bin[figure] / bin[0]));
        let exponent =
            |figure| covariance(&log_means(1), &log_means(figure)) / covariance(&log_means(1), &log_means(1));
        Self {
            ponded: ponded / heights.len() as f64,
            concavity: -exponent(2),
            hack: exponent(3),
            grid_bias: grid_bias(grid_size, &heights),
        }
    }

    pub fn is_lifelike(&self) -> bool {
        self.ponded <= 0.02
            && (0.30..=0.55).contains(&self.concavity)
            && (0.45..=0.60).contains(&self.hack)
            && self.grid_bias <= 0.04
    }
}

fn grid_bias(grid_size: GridSize, heights: &[f32]) -> f64 {
    let (mut axes, mut diagonals, mut total) = (0.0, 0.0, 0.0);
    for y in 1..grid_size.height - 1 {
        let (centre, [east, _, south, _, west, _, north, _]) = grid_size.around(heights, y, &(1..grid_size.width - 1));
        for x in 0..centre.len() {
            let (dx, dy) = (f64::from(east[x] - west[x]), f64::from(south[x] - north[x]));
            let (facing, slope) = (libm::atan2(dy, dx), libm::hypot(dx, dy));
            axes += slope * libm::cos(4.0 * facing);
            diagonals += slope * libm::cos(8.0 * facing);
            total += slope;
        }
    }
    axes.abs().max(diagonals.abs()) / total
}

fn covariance<T: Copy + Into<f64>>(a: &[T], b: &[T]) -> f64 {
    let mean = |values: &[T]| values.iter().map(|&value| value.into()).sum::<f64>() / values.len() as f64;
    let (mean_a, mean_b) = (mean(a), mean(b));
    a.iter().zip(b).map(|(&a, &b)| (a.into() - mean_a) * (b.into() - mean_b)).sum()
}

pub fn correlation(a: &[f32], b: &[f32]) -> f64 {
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
}
