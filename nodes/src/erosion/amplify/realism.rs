//! The close-up figures of `docs/erosion.md`, measured on eroded noise amplified from 40 m to 5 m.

use super::Amplify;
use crate::erosion::hydraulic::HydraulicErosion;
use landloom_core::drainage::oracle::flood;
use landloom_core::harness::NodeHarness;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::{ViewMut, math};
use std::f64::consts::FRAC_PI_2;

/// Heights in metres on `side` x `side` cells of 40 m.
pub fn eroded_noise(side: usize, seed: u64) -> Vec<f32> {
    let mut harness = NodeHarness::new(side, side);
    (harness.map.cell, harness.seed) = (40.0, seed);
    let mut noise = vec![0.0; side * side];
    let fractal = Fractal::new(NoiseParams::perlin(seed, 5000.0, 8), landloom_core::Wrap::default());
    fractal.fill(harness.simd, &harness.map, Gain::Uniform(0.5), &mut ViewMut::new(harness.map.rect, &mut noise));
    let input = harness.samples(noise.iter().map(|value| value * 2000.0).collect());
    harness.staged(&HydraulicErosion { input, ..HydraulicErosion::default() })
}

/// A Gaussian blur of a square, whose edge repeats.
fn blur(values: &[f32], sigma: f64) -> Vec<f32> {
    let side = values.len().isqrt();
    let reach = (4.0 * sigma + 0.5) as usize;
    let weights: Vec<_> =
        (0..=2 * reach).map(|tap| libm::exp(-0.5 * ((tap as f64 - reach as f64) / sigma).powi(2))).collect();
    let total: f64 = weights.iter().sum();
    let down_and_transpose = |values: &[f32]| -> Vec<f32> {
        let mut sums = vec![0.0; side * side];
        for (y, sums) in sums.chunks_mut(side).enumerate() {
            for (tap, weight) in weights.iter().enumerate() {
                let row = &values[(y + tap).saturating_sub(reach).min(side - 1) * side..];
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * (weight / total) as f32);
            }
        }
        (0..side * side).map(|at| sums[at % side * side + at / side]).collect()
    };
    down_and_transpose(&down_and_transpose(values))
}

/// Fine, middle, patchy, downhill and grid, for heights in cells.
fn close_up(ground: &[f32]) -> [f64; 5] {
    let side = ground.len().isqrt();
    let slopes = |sigma: f64| -> Vec<[f64; 2]> {
        let smooth = blur(ground, sigma);
        let rise = |at: usize, step: usize| {
            f64::from(smooth[(at + step).min(side * side - 1)] - smooth[at.saturating_sub(step)]) / 2.0
        };
        (0..side * side).map(|at| [rise(at, 1), rise(at, side)]).collect()
    };
    let band = |sigma: f64| -> Vec<_> {
        slopes(sigma).iter().zip(slopes(2.0 * sigma)).map(|(a, b)| [a[0] - b[0], a[1] - b[1]]).collect()
    };
    let (hillside, fine, middle) = (slopes(8.0), band(0.7), band(2.8));
    let size = |[x, y]: [f64; 2]| x.hypot(y);
    let is_inside = |at: usize| [at % side, at / side].iter().all(|along| (30..side - 30).contains(along));
    let steep: Vec<_> = (0..side * side).filter(|&at| is_inside(at) && size(hillside[at]) > 0.268).collect();
    let mean = |of: &dyn Fn(usize) -> f64| steep.iter().map(|&at| of(at)).sum::<f64>() / steep.len() as f64;
    let strength = |band: &[[f64; 2]]| mean(&|at| size(band[at]).powi(2)).sqrt() / mean(&|at| size(hillside[at]));

    let energy = blur(&fine.iter().map(|&slope| size(slope).powi(2) as f32).collect::<Vec<_>>(), 5.0);
    let mut local: Vec<_> = steep.iter().map(|&at| energy[at]).collect();
    local.sort_by(f32::total_cmp);
    let across = |at: usize| (fine[at][1] * hillside[at][0] - fine[at][0] * hillside[at][1]) / size(hillside[at]);
    // Detail inherits the hillside's own directions, so those are evened out first.
    let sector =
        |at: usize| ((hillside[at][1].atan2(hillside[at][0]).rem_euclid(FRAC_PI_2) / FRAC_PI_2 * 9.0) as usize).min(8);
    let mut totals = [0.0; 9];
    steep.iter().for_each(|&at| totals[sector(at)] += size(fine[at]));
    let weight = |at: usize| size(fine[at]) / totals[sector(at)];
    let alignment =
        |folds: f64| (mean(&|at| weight(at) * (folds * fine[at][1].atan2(fine[at][0])).cos()) / mean(&weight)).abs();
    [
        strength(&fine),
        strength(&middle),
        f64::from(local[local.len() * 9 / 10] / local[local.len() / 10]).sqrt(),
        mean(&|at| across(at).powi(2)) / mean(&|at| size(fine[at]).powi(2)),
        alignment(4.0).max(alignment(8.0)),
    ]
}

#[test]
fn eroded_noise_measures_like_lidar_and_still_drains() {
    const AIMS: [(f64, f64); 5] = [(0.12, 0.28), (0.16, 0.32), (3.0, 10.0), (0.45, 0.68), (0.0, 0.06)];
    for seed in 1..=3 {
        let cells = eroded_noise(256, seed);
        let mut harness = NodeHarness::new(1024, 1024);
        (harness.map.cell, harness.height, harness.seed) = (5.0, 1.0, seed);
        let index = |at: f64| ((at / 40.0) as usize).min(255);
        let input = harness.field(move |x, y| cells[index(y) * 256 + index(x)]);
        let node = Amplify { input, cell: Some(40.0), ..Amplify::default() };
        let ground = harness.refine(&node, "value", harness.map.rect).unwrap();

        let figures = close_up(&ground.iter().map(|height| height / 5.0).collect::<Vec<_>>());
        assert!(
            figures.iter().zip(AIMS).all(|(figure, (low, high))| (low..=high).contains(figure)),
            "seed {seed}: {figures:.3?}"
        );
        let [low, high] = math::range([&ground[..]]);
        let filled = flood(harness.map.rect.into(), &ground).surface;
        let ponded =
            filled.iter().zip(&ground).filter(|(water, ground)| *water - *ground > 0.002 * (high - low)).count();
        assert!(ponded as f64 <= 0.02 * ground.len() as f64, "seed {seed}: {ponded} cells are ponded");
    }
}
