//! Times FastNoise2, quick-noise, libblur and fast_poisson on request, for `cargo bench --bench speed -- --peers`.
//!
//! Each line of standard input names a job; the answer is a line with its time in seconds. As a
//! process of its own this can be compiled for the CPU at hand while Landloom keeps its shipped
//! build. Every job that fills a map writes to memory that is already mapped, and one with several
//! settings runs them all and answers for the fastest.

use std::error::Error;
use std::hint::black_box;
use std::io;
use std::time::Instant;

use fast_poisson::Poisson2D;
use fastnoise2::generator::cellular::{CellularDistanceReturnType, cellular_distance};
use fastnoise2::generator::perlin::perlin;
use fastnoise2::generator::{DistanceFunction, Generator};
use libblur::{
    AnisotropicRadius, BlurImage, BlurImageMut, EdgeMode, EdgeMode2D, FastBlurChannels, GaussianBlurParams,
    IeeeBinaryConvolutionMode, ThreadingPolicy,
};
use quick_noise::{Cellular, Fbm, Grid, GridGenerator, Perlin};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SEED: i32 = 7;

fn main() -> Result<()> {
    let mut map = Vec::new();
    for line in io::stdin().lines() {
        let line = line?;
        let words: Vec<&str> = line.split_whitespace().collect();
        let [peer, side, job, settings @ ..] = &words[..] else {
            return Err(format!("expected `PEER SIDE JOB ...`, found `{line}`").into());
        };
        let side: usize = side.parse()?;
        let settings = settings.iter().map(|word| Ok(word.parse::<f32>()?)).collect::<Result<Vec<f32>>>()?;
        map.resize(side * side, 1.0);
        let seconds = match (*peer, *job, &settings[..]) {
            ("fastnoise2", "perlin", &[period, octaves]) => fastnoise2_perlin(&mut map, side, period, octaves as i32),
            ("fastnoise2", "slice", &[period, dimensions]) => {
                fastnoise2_slice(&mut map, side, period, dimensions as u8)
            }
            ("fastnoise2", "worley", &[period]) => fastnoise2_worley(&mut map, side, period),
            ("quick-noise", "perlin", &[period, octaves]) => {
                quick_noise::<Perlin>(&mut map, side, period, octaves as usize)
            }
            ("quick-noise", "worley", &[period]) => quick_noise::<Cellular>(&mut map, side, period, 1),
            ("libblur", "blur", &[sigma]) => blur(&mut map, side, sigma)?,
            ("fast_poisson", "scatter", &[spacing]) => scatter(side, spacing),
            _ => return Err(format!("unknown job `{line}`").into()),
        };
        black_box(&map);
        println!("{seconds}");
    }
    Ok(())
}

/// The seconds that `work` takes, and its result.
fn time<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

fn fastnoise2_perlin(map: &mut [f32], side: usize, period: f32, octaves: i32) -> f64 {
    let noise = if octaves > 1 { perlin().fbm(0.5, 0.0, octaves, 2.0).build() } else { perlin().build() };
    let side = side as i32;
    time(|| noise.gen_uniform_grid_2d(map, 0, 0, side, side, 1.0 / period, SEED)).0
}

fn fastnoise2_slice(map: &mut [f32], side: usize, period: f32, dimensions: u8) -> f64 {
    let noise = perlin().build();
    let (side, frequency) = (side as i32, 1.0 / period);
    time(|| match dimensions {
        3 => noise.gen_uniform_grid_3d(map, 0, 0, 100, side, side, 1, frequency, SEED),
        _ => noise.gen_uniform_grid_4d(map, 0, 0, 100, 200, side, side, 1, 1, frequency, SEED),
    })
    .0
}

fn fastnoise2_worley(map: &mut [f32], side: usize, period: f32) -> f64 {
    let nearest = CellularDistanceReturnType::Index0;
    let noise = cellular_distance(1.0, DistanceFunction::Euclidean, 0, 1, nearest).build();
    let side = side as i32;
    time(|| noise.gen_uniform_grid_2d(map, 0, 0, side, side, 1.0 / period, SEED)).0
}

/// quick-noise is fastest in tiles. They are stored one after another, which spares it the work
/// of putting them together as rows.
fn quick_noise<G: GridGenerator<2>>(map: &mut [f32], side: usize, period: f32, octaves: usize) -> f64 {
    let mut in_tiles = |tile: usize| {
        let across = side / tile;
        for (index, out) in map.chunks_exact_mut(tile * tile).enumerate() {
            Grid::<2>::new(tile, tile)
                .grid_position((index % across) as f64, (index / across) as f64)
                .seed(SEED.into())
                .builder::<Fbm, G>()
                .octaves(octaves)
                .frequency(1.0 / period)
                .fill(out);
        }
    };
    [64, 128, 256, 512].map(|tile| time(|| in_tiles(tile)).0).into_iter().fold(f64::INFINITY, f64::min)
}

/// The faster of libblur's stack blur, which is approximate, and its true Gaussian.
fn blur(map: &mut [f32], side: usize, sigma: f32) -> Result<f64> {
    let mut source = vec![0.0; map.len()];
    fastnoise2_perlin(&mut source, side, 16.0, 1);
    map.copy_from_slice(&source);
    let (side, plane, single) = (side as u32, FastBlurChannels::Plane, ThreadingPolicy::Single);
    let mut out = BlurImageMut::borrow(map, side, side, plane);

    // A stack of radius r is a triangle whose variance is r(r + 2) / 6.
    let radius = AnisotropicRadius::new(((6.0 * sigma * sigma + 1.0).sqrt() - 1.0).round() as u32);
    let (stack, done) = time(|| libblur::stack_blur_f32(&mut out, radius, single));
    done?;
    if sigma > 8.0 {
        // The Gaussian's cost grows with sigma, and it has long since lost.
        return Ok(stack);
    }
    let (gaussian, done) = time(|| {
        libblur::gaussian_blur_f32(
            &BlurImage::borrow(&source, side, side, plane),
            &mut out,
            GaussianBlurParams::new_from_sigma(sigma.into()),
            EdgeMode2D::new(EdgeMode::Reflect),
            single,
            IeeeBinaryConvolutionMode::Normal,
        )
    });
    done?;
    Ok(stack.min(gaussian))
}

fn scatter(side: usize, spacing: f32) -> f64 {
    let pattern = Poisson2D::new().with_dimensions([side as f64; 2], spacing.into()).with_seed(SEED as u64);
    time(|| pattern.generate()).0
}
