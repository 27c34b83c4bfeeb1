use landloom_core::kernel::Memory;
use landloom_core::random::{hash, unit};
use landloom_core::raster::Resampler;
use landloom_core::raster::repeats;
use landloom_core::{Context, Plane, Reads, Rect, Resolution, Result, View, ViewMut, WholeMap, node};
use rayon::prelude::*;
use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;
use std::f64::consts::TAU;

node! {
    /// Fourier synthesis: waves of every length and direction, with random phases.
    ///
    /// It has no lattice, so no direction stands out, and it tiles with itself. Values have a mean
    /// of 0.5 and a standard deviation of 1/6. Raising `resolution` keeps the waves so far.
    pub struct Spectral: WholeMap {
        /// Power falls with frequency as 1/f^beta. 3 is like cloud, 4 like mountains and 5 like old hills.
        beta: f64 = 4.0, range(0, 10);
        /// Waves longer than this are no stronger than it is, so it sets the size of the largest features.
        period: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// Picks other phases.
        seed: u64 = 0;
        /// Cells on the longer side of the grid it is made on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The height.
        value: Field;
    }
    example r#"
        "hills": Spectral(beta: 4, period: 400),
    "#
}

/// Rows transformed together, so that they share the cache lines they read.
const BATCH: usize = 8;

impl Spectral {
    /// Sets the waves that cycle `across` times over the map's width, and returns their power.
    /// Each wave is listed once, since only the real part of the transform is kept.
    fn set_waves(&self, cx: &Context, across: usize, waves: &mut [Complex64]) -> f64 {
        let (size, cells) = (cx.bounds().size, cx.grid().rect);
        let longer = size[0].max(size[1]);
        let slowest = self.period.map_or(1.0, |period| (longer / period).max(1.0));
        let seed = hash(cx.seed(self.seed), across as u64);
        let mut power = 0.0;
        for down in usize::from(across == 0)..cells.height.div_ceil(2) {
            let [x, y] = [across as f64 / size[0], down as f64 / size[1]].map(|frequency| frequency * longer / slowest);
            let amplitude = libm::pow((x * x + y * y).max(1.0), -self.beta / 4.0);
            let signs = if across == 0 || down == 0 { &[1][..] } else { &[1, -1] };
            for down in signs.iter().map(|sign| sign * down as i64) {
                // Pixels are sampled half a cell in, which keeps each wave in place at any resolution.
                let half_cell = (across as f64 / cells.width as f64 + down as f64 / cells.height as f64) / 2.0;
                let (sin, cos) = libm::sincos(TAU * (unit(hash(seed, down as u64)) + half_cell));
                waves[down.rem_euclid(cells.height as i64) as usize] = Complex64::new(cos, sin) * amplitude;
                power += amplitude * amplitude / 2.0;
            }
        }
        power
    }
}

impl WholeMap for Spectral {
    type Solution = Plane;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 13, 4)
    }

    fn solve(&self, cx: &Context) -> Result<Plane> {
        let Rect { width, height, .. } = cx.grid().rect;
        // The scalar planner gives the same sums on every processor. Its twiddles come from the
        // platform's sine, whose last bit is lost in rounding the f64 result to f32.
        let mut planner = FftPlannerScalar::<f64>::new();
        let (down, across) = (planner.plan_fft_inverse(height), planner.plan_fft_inverse(width));

        let mut columns = vec![Complex64::ZERO; width.div_ceil(2) * height];
        let mut powers = vec![0.0; width.div_ceil(2)];
        cx.for_each(columns.par_chunks_mut(height).zip(&mut powers).enumerate(), |(across, (waves, power))| {
            *power = self.set_waves(cx, across, waves);
            down.process(waves);
        })?;
        let scale = 1.0 / (6.0 * powers.iter().sum::<f64>().sqrt().max(1e-100));

        let mut values = vec![0.0; width * height];
        cx.for_each(values.par_chunks_mut(BATCH * width).enumerate(), |(batch, values)| {
            let mut rows = vec![Complex64::ZERO; values.len()];
            for (x, column) in columns.chunks_exact(height).enumerate() {
                for (row, &wave) in rows.chunks_exact_mut(width).zip(&column[batch * BATCH..]) {
                    row[x] = wave;
                }
            }
            across.process(&mut rows);
            values.iter_mut().zip(rows).for_each(|(value, sum)| *value = (0.5 + sum.re * scale) as f32);
        })?;
        Ok(Plane::new(*cx.grid(), values))
    }

    fn sample(&self, plane: &Plane, cx: &Context, out: &mut ViewMut) -> Result {
        let (map, own, rect) = (cx.map(), plane.grid.rect, cx.grid().rect);
        let scale = [own.width as f64 / map.width as f64, own.height as f64 / map.height as f64];
        for (rows, top) in repeats(rect.rows(), map.height) {
            for (columns, left) in repeats(rect.columns(), map.width) {
                // Sampling the middle of three by three copies makes the filter wrap at the borders.
                let part = Rect::spanning(columns, rows.clone());
                let middle = Rect { x: part.x - left + map.width as i64, y: part.y - top + map.height as i64, ..part };
                let resampler = Resampler::new(middle, scale, [3 * own.width, 3 * own.height]);
                let needed = resampler.source_rect();
                let mut source = Vec::with_capacity(needed.width * needed.height);
                for row in needed.rows() {
                    let row = &plane.values[row as usize % own.height * own.width..];
                    for (columns, start) in repeats(needed.columns(), own.width) {
                        source
                            .extend_from_slice(&row[(columns.start - start) as usize..(columns.end - start) as usize]);
                    }
                }
                out.copy_from(&View::new(part, 1, &resampler.to_vec(&View::new(needed, 1, &source))));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    /// The power of one wave in a map, by the plain Fourier sum.
    fn power(values: &[f32], map: Rect, [across, down]: [f64; 2]) -> f64 {
        let phase = |at: Rect| TAU * (across * at.x as f64 / map.width as f64 + down * at.y as f64 / map.height as f64);
        let terms = map.pieces(1, 1).zip(values).map(|(at, &value)| Complex64::from_polar(value.into(), phase(at)));
        terms.sum::<Complex64>().norm_sqr()
    }

    #[test]
    fn the_measured_slope_is_beta_in_every_direction() {
        let harness = NodeHarness::new(90, 45);
        for beta in [1.0, 2.5, 4.0] {
            let values = harness.staged(&Spectral { beta, ..Spectral::default() });
            let slowest = power(&values, harness.map.rect, [1.0, 0.0]);
            for [across, down] in [[30.0, 0.0], [0.0, 9.0], [7.0, 5.0], [12.0, -20.0]] {
                let slope =
                    (slowest / power(&values, harness.map.rect, [across, down])).ln() / across.hypot(2.0 * down).ln();
                assert!((slope - beta).abs() < 0.01, "{beta} measures {slope} at ({across}, {down})");
            }
        }
    }

    #[test]
    fn tiles_with_itself_without_a_seam_on_a_finer_grid() {
        let (harness, node) =
            (NodeHarness::new(96, 96), Spectral { resolution: Resolution(Some(24)), ..Spectral::default() });
        let plane = harness.solve(&node).unwrap();
        let [map, copy] = [0, -192].map(|at| harness.sample(&node, &plane, "value", Rect::new(at, at, 97, 97)));
        assert_eq!(map, copy);
        let step = |column: usize| map.chunks(97).map(|row| (row[column + 1] - row[column]).abs()).sum::<f32>();
        assert!((0.7..1.4).contains(&(step(95) / step(94))), "{} beside {}", step(95), step(94));
    }

    #[test]
    fn a_higher_resolution_keeps_the_land() {
        let harness = NodeHarness::new(64, 64);
        let [low, high] = [64, 192]
            .map(|cells| harness.staged(&Spectral { resolution: Resolution(Some(cells)), ..Spectral::default() }));
        assert!(low.iter().zip(high).all(|(low, high)| (low - high).abs() < 0.03));
    }

    #[test]
    fn a_map_too_small_for_any_wave_is_level() {
        assert_eq!(NodeHarness::new(2, 1).staged(&Spectral::default()), [0.5; 2]);
    }
}
