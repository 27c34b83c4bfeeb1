use super::octave::{Octave, SliceCorner};
use super::{Basis, Fade, Fractal, Gain, NoiseParams, Style};
use crate::Wrap;
use crate::random::{Stream, hash};
use crate::simd::{self, Level};
use crate::{Grid, Rect, View, ViewMut};

const FADES: [Fade; 3] = [Fade::Quintic, Fade::Smoothstep, Fade::Linear];
const STYLES: [Style; 3] = [Style::Plain, Style::Ridged, Style::Billow];
const SLICE: [f64; 6] = [0.0, -31.7, 1e6, 128.0, 5.5, 256.0];

fn grid(width: usize, height: usize) -> Grid {
    Grid::new([0.0; 2], 1.0, Rect::new(0, 0, width, height))
}

fn render(level: Level, params: NoiseParams, grid: &Grid, gain: Gain) -> Vec<f32> {
    let mut values = vec![f32::NAN; grid.rect.area() as usize];
    Fractal::new(params, Wrap::default()).fill(level, grid, gain, &mut ViewMut::new(grid.rect, &mut values));
    values
}

fn mean_and_deviation(values: &[f32]) -> (f64, f64) {
    let mean = |of: &dyn Fn(f64) -> f64| values.iter().map(|&v| of(v.into())).sum::<f64>() / values.len() as f64;
    let middle = mean(&|v| v);
    (middle, mean(&|v| (v - middle) * (v - middle)).sqrt())
}

/// What one lattice point adds at `offset` from it: its height, or its unit gradient's dot product.
fn plain_point(basis: Basis, octave: &Octave, corner: &SliceCorner, cell: [f64; 2], offset: [f64; 2]) -> f64 {
    let hashes = hash(octave.column_key, cell[0].to_bits()) ^ hash(corner.key, cell[1].to_bits());
    let mut bits = (hashes as u32).wrapping_mul(0x9E37_79B1);
    let unit = |bits: u32| f64::from(bits as i32) / 2_147_483_648.0;
    if basis == Basis::Gradient && corner.offsets.is_empty() {
        let angle = unit(bits << 1) * std::f64::consts::FRAC_PI_2;
        return libm::cos(angle).copysign(unit(bits)) * offset[0] + libm::sin(angle) * offset[1];
    }
    let mut next = || {
        bits = (bits ^ (bits >> 15)).wrapping_mul(0x85EB_CA6B);
        bits
    };
    if basis == Basis::Value {
        return unit(next());
    }
    let (mut dot, mut square) = (0.0, 0.0);
    for offset in offset.into_iter().chain(corner.offsets.iter().map(|&offset| offset.into())) {
        let bits = next();
        let slope = unit(bits) + unit(bits << 16);
        (dot, square) = (dot + slope * offset, square + slope * slope);
    }
    dot / square.sqrt()
}

/// The noise at one place, corner by corner and octave by octave.
fn plain(params: NoiseParams, at: [f64; 2], gain: f64) -> f64 {
    let (mut sum, mut total, mut amplitude) = (0.0, 0.0, 1.0);
    for octave in &Fractal::new(params, Wrap::default()).octaves {
        let position = [0, 1].map(|axis| at[axis] * octave.frequency[axis] + octave.shift[axis]);
        let mut noise = 0.0;
        for step in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let cell = [0, 1].map(|axis| position[axis].floor() + step[axis]);
            let offset = [0, 1].map(|axis| position[axis] - cell[axis]);
            let weight: f32 = offset.iter().map(|offset| params.fade.weight(1.0 - offset.abs() as f32)).product();
            for corner in &octave.corners {
                noise += f64::from(weight * corner.weight) * plain_point(params.basis, octave, corner, cell, offset);
            }
        }
        sum += amplitude * if params.style == Style::Plain { noise } else { noise.abs() };
        (total, amplitude) = (total + amplitude, amplitude * gain);
    }
    let mut sum = sum / total * if params.basis == Basis::Gradient { 2.0_f64.sqrt() } else { 1.0 };
    if !params.slice.is_empty() && sum.abs() > 0.7 {
        sum = (1.0 - 0.09 / (sum.abs() - 0.4)).copysign(sum);
    }
    let signed = match params.style {
        Style::Plain => sum,
        Style::Ridged => 1.0 - 2.0 * sum,
        Style::Billow => 2.0 * sum - 1.0,
    };
    let contrast = f64::from(params.contrast * params.contrast);
    0.5 + 0.5 * signed * ((1.0 + contrast) / (1.0 + contrast * signed * signed)).sqrt()
}

fn random_recipe(stream: &mut Stream) -> NoiseParams<'static> {
    NoiseParams {
        basis: [Basis::Gradient, Basis::Value][stream.below(2)],
        seed: stream.bits(),
        period: [0.01, 0.7, 1.0, 1.001, 2.0, 3.3, 16.0, 100.0, 1e9][stream.below(9)],
        octaves: 1 + stream.below(5) as u32,
        lacunarity: [2.0, 1.0, 2.7][stream.below(3)],
        slice: &SLICE[..[0, 0, 0, 1, 2, 6][stream.below(6)]],
        fade: FADES[stream.below(3)],
        style: [Style::Plain, STYLES[stream.below(3)]][stream.below(2)],
        contrast: [0.0, 0.0, 1.5][stream.below(3)],
    }
}

#[test]
fn matches_the_plain_version_and_any_window_at_any_level_is_a_crop() {
    let mut stream = Stream::new(1);
    let whole = Rect::new(-20, -9, 290, 37);
    let gains: Vec<f32> = (0..whole.area()).map(|_| stream.between(-0.2, 1.5) as f32).collect();
    let gains = View::new(whole, 1, &gains);
    for case in 0..150 {
        let params = random_recipe(&mut stream);
        let grid = Grid::new([[0.0, 0.0], [1e6, -1e6]][case % 2], 1.0, whole);
        let uniform = (case % 3 > 0).then(|| [0.0, 0.5, 0.5, 1.8][stream.below(4)]);
        let render = |level, window| {
            let field = gains.crop(window);
            render(level, params, &grid.window(window), uniform.map_or(Gain::Field(&field), Gain::Uniform))
        };
        let values = render(Level::new(), whole);
        assert!(values.iter().all(|value| (0.0..=1.0).contains(value)), "{params:?}");
        for _ in 0..20 {
            let (x, y) = (stream.below(whole.width), stream.below(whole.height));
            let gain = uniform.unwrap_or(gains.row(y)[x].max(0.0));
            let expected = plain(params, [grid.x(whole.x + x as i64), grid.y(whole.y + y as i64)], gain.into());
            assert!((f64::from(values[y * whole.width + x]) - expected).abs() < 0.002, "({x}, {y}) of {params:?}");
        }
        for (_, level) in simd::available() {
            let (left, top) = (stream.below(250), stream.below(17));
            let window =
                Rect::new(whole.x + left as i64, whole.y + top as i64, 1 + stream.below(40), 1 + stream.below(20));
            for (y, row) in render(level, window).chunks(window.width).enumerate() {
                assert_eq!(row, &values[(top + y) * whole.width + left..][..window.width], "{window:?} of {params:?}");
            }
        }
    }
}

#[test]
fn every_slice_is_centred_and_has_the_relief_of_the_plane() {
    for (fade, expected) in FADES.into_iter().zip([0.152, 0.15, 0.149]) {
        for further in 0..=6 {
            let params = NoiseParams { slice: &SLICE[..further], fade, ..NoiseParams::perlin(further as u64, 3.3, 1) };
            let (mean, deviation) =
                mean_and_deviation(&render(Level::new(), params, &grid(160, 160), Gain::Uniform(0.5)));
            assert!(
                (mean - 0.5).abs() < 0.01 && (deviation - expected).abs() < 0.008,
                "{mean} and {deviation} for {params:?}"
            );
        }
    }
}

#[test]
fn pixels_in_step_with_the_lattice_are_neither_flat_nor_patterned() {
    for (seed, period) in (0..40).zip([0.25, 0.5, 1.0, 2.0].into_iter().cycle()) {
        let values = render(Level::new(), NoiseParams::perlin(seed, period, 1), &grid(128, 128), Gain::Uniform(0.5));
        for phase in [0, 1, 128, 129] {
            let quarter: Vec<f32> = (0..4096).map(|index| values[index / 64 * 256 + index % 64 * 2 + phase]).collect();
            assert!(mean_and_deviation(&quarter).1 > 0.06, "seed {seed}, period {period}");
        }
        let deviation = mean_and_deviation(&values).1;
        for lag in [4, 16, 4 * 128, 4 * 129, 32 * 128] {
            let covariance: f32 = values.iter().zip(&values[lag..]).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum();
            let correlation = f64::from(covariance) / (values.len() - lag) as f64 / (deviation * deviation);
            assert!(correlation.abs() < 0.08, "seed {seed}, period {period}, lag {lag}: {correlation}");
        }
    }
}

#[test]
fn a_moving_slice_never_jumps() {
    let frame = |z: f64| {
        let params = NoiseParams { slice: &[z, 3.0], ..NoiseParams::perlin(5, 10.0, 2) };
        render(Level::new(), params, &grid(32, 16), Gain::Uniform(0.5))
    };
    let frames: Vec<_> = (-100..100).map(|step| frame(f64::from(step) / 10.0)).collect();
    for pair in frames.windows(2) {
        let change = pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(change > 0.0 && change < 0.04, "{change}");
    }
}

#[test]
fn neighbouring_origins_join() {
    let params = NoiseParams::perlin(9, 77.0, 6);
    let window = Rect::new(64, 32, 40, 20);
    let moved = Grid::new([1e6 + 64.0, 32.0], 1.0, Rect::new(0, 0, 40, 20));
    let [a, b] =
        [Grid::new([1e6, 0.0], 1.0, window), moved].map(|grid| render(Level::new(), params, &grid, Gain::Uniform(0.5)));
    assert_eq!(a, b);
}

#[test]
fn noise_on_a_wrapped_map_repeats_after_the_map() {
    let mut stream = Stream::new(2);
    let map = grid(70, 45);
    let wrap = Wrap::new([true; 2], map.origin, [70.0 * map.cell, 45.0 * map.cell]);
    for _ in 0..60 {
        let params = random_recipe(&mut stream);
        let [here, next] = [[0, 0], [70, -45]].map(|by| {
            let mut values = vec![0.0; 70 * 45];
            let window = map.window(map.rect.moved(by));
            let out = &mut ViewMut::new(window.rect, &mut values);
            Fractal::new(params, wrap).fill(Level::new(), &window, Gain::Uniform(0.5), out);
            values
        });
        assert!(here.iter().zip(next).all(|(here, next)| (here - next).abs() < 1e-4), "{params:?}");
    }
}
