//! Steep faces shed their snow, which runs down in parcels and settles where the slope eases.
//!
//! Parcels move freely and have momentum, so their paths owe nothing to the grid. What they drop is counted in whole
//! numbers, so the sum is exact and the same in any order.

use super::super::metric_grid::{MetricGrid, Outside, RockNoise};
use landloom_core::random::{hash, white_noise};
use landloom_core::{Context, Result, math};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The least cell on which parcels run, in metres: an avalanche rides over anything smaller.
const TRACK_CELL: f32 = 8.0;
/// One parcel starts from each square of this many cells a side.
const BLOCK: usize = 2;
/// The whole numbers in a cell's usual snowfall.
const UNITS: f32 = 65_536.0;
/// In metres: how far a parcel keeps its heading, how far it runs on the level and uphill, and how wide it spreads.
const MOMENTUM: f32 = 22.0;
const RUN_OUT: f32 = 45.0;
const IMPACT: f32 = 18.0;
const SPREAD: f32 = 6.0;
/// How wide it fans out once it has left the slopes, in metres.
const FAN: f32 = 26.0;
/// The most cells that a parcel crosses.
const LONGEST: usize = 400;

/// What a parcel meets in a cell.
#[derive(Clone, Copy, Default)]
struct Track {
    /// Down the slope, as long as its sine.
    pull: [f32; 2],
    /// The share of a parcel that stays.
    settling: f32,
}

struct Parcel {
    /// In cells from the map's corner.
    place: [f32; 2],
    velocity: [f32; 2],
    load: u32,
}

/// Moves `snow` off slopes steeper than about `repose` degrees.
pub fn slide(
    cx: &Context,
    grid: MetricGrid,
    ground: &[f32],
    snow: Vec<f32>,
    repose: f32,
    seed: u64,
) -> Result<Vec<f32>> {
    if repose >= 90.0 {
        return Ok(snow);
    }
    let shed = shed(cx, grid, ground, &snow, repose, seed)?;
    let coarse = grid.coarsened(TRACK_CELL, 32);
    let tracks = tracks(cx, coarse, &coarse.resampled(cx, grid, ground)?, repose)?;
    let dropped = run(cx, coarse, &tracks, &coarse.resampled(cx, grid, &shed)?, seed)?;
    let most = most_settling(coarse);
    let fanning = coarse.map(cx, |cell| dropped[cell] * math::saturate(2.0 * tracks[cell].settling / most))?;
    drop(tracks);
    let confined = coarse.combine(cx, [&dropped, &fanning], |[dropped, fanning]| dropped - fanning)?;
    drop(dropped);
    let confined = coarse.blurred(cx, &confined, SPREAD.max(0.8 * coarse.cell), Outside::Mirrored)?;
    let fans = coarse.blurred(cx, &fanning, FAN.max(0.8 * coarse.cell), Outside::Mirrored)?;
    let spread = coarse.combine(cx, [&confined, &fans], |[confined, fans]| confined + fans)?;
    drop((confined, fans, fanning));
    let arrived = grid.resampled(cx, coarse, &spread)?;
    grid.combine(cx, [&snow, &shed, &arrived], |[snow, shed, arrived]| snow - shed + math::max(arrived, 0.0))
}

/// The snow that each cell cannot hold. A gully holds more than an open face, and a rib less.
fn shed(cx: &Context, grid: MetricGrid, ground: &[f32], snow: &[f32], repose: f32, seed: u64) -> Result<Vec<f32>> {
    let [east, south] = grid.gradient(cx, &grid.blurred(cx, ground, 1.5, Outside::Sloping)?)?;
    let width = 12f32.max(1.5 * grid.cell);
    let around = grid.blurred(cx, ground, width, Outside::Sloping)?;
    // Ledges too small for the grid hold snow in patches.
    let ledges = grid.noise(cx, &RockNoise::new(cx, seed, 32f32.max(6.0 * grid.cell), 4, 0.85))?;
    grid.combine(
        cx,
        [snow, ground, &around, &east, &south, &ledges],
        #[inline(always)]
        move |[snow, ground, around, east, south, ledges]| {
            let slope = math::atan2((east * east + south * south).sqrt(), 1.0).to_degrees();
            let bracing = math::clamp(0.7 * (around - ground) / width, -0.15, 0.2) + 0.2 * ledges;
            snow * math::smoothstep(repose - 12.0, repose + 12.0, slope * (1.0 - bracing))
        },
    )
}

/// The share of a parcel that stays in a cell of level ground.
fn most_settling(grid: MetricGrid) -> f32 {
    math::max(1.0 - math::exp(-grid.cell / RUN_OUT), 1e-3)
}

fn tracks(cx: &Context, grid: MetricGrid, ground: &[f32], repose: f32) -> Result<Vec<Track>> {
    let [east, south] = grid.gradient(cx, ground)?;
    let [stops, runs] = [0.27, 0.87].map(|share| math::sin((share * repose).to_radians()));
    let most = most_settling(grid);
    grid.map(cx, |cell| {
        let squared = east[cell] * east[cell] + south[cell] * south[cell];
        let cosine = 1.0 / (1.0 + squared).sqrt();
        let ease = math::saturate((runs - squared.sqrt() * cosine) / (runs - stops));
        Track { pull: [-east[cell] * cosine, -south[cell] * cosine], settling: most * ease * ease }
    })
}

/// Where the `shed` snow comes to rest.
fn run(cx: &Context, grid: MetricGrid, tracks: &[Track], shed: &[f32], seed: u64) -> Result<Vec<f32>> {
    let dropped: Vec<AtomicU64> = std::iter::repeat_with(AtomicU64::default).take(shed.len()).collect();
    let turning = 1.0 - math::exp(-grid.cell / MOMENTUM);
    let impact = 1.0 - math::exp(-grid.cell / IMPACT);
    cx.for_each(0..grid.size.height.div_ceil(BLOCK), |row| {
        let mut parcels = release(grid, shed, row, hash(seed, row as u64) as u32);
        // The parcels of a row take their steps in turn, so that none waits for its own last read.
        for step in 1..=LONGEST {
            parcels.retain_mut(|parcel| {
                let [x, y] = parcel.place;
                let (Some(column), Some(row)) = (grid.index(0, floor(x)), grid.index(1, floor(y))) else {
                    return false;
                };
                let cell = row * grid.size.width + column;
                let Track { pull, settling } = tracks[cell];
                let [u, v] = [0, 1].map(|axis| math::lerp(parcel.velocity[axis], pull[axis], turning));
                let speed = (u * u + v * v).sqrt();
                let stops = speed < 0.01 || step == LONGEST || parcel.load < (UNITS / 24.0) as u32;
                // A parcel that runs up the far bank piles against it, however steep that is.
                let climbs = parcel.velocity[0] * pull[0] + parcel.velocity[1] * pull[1] < 0.0;
                let settling = math::max(settling, math::choose(climbs, impact, 0.5 - 4.0 * speed));
                let stays = if stops { parcel.load } else { (parcel.load as f32 * settling) as u32 };
                if stays > 0 {
                    dropped[cell].fetch_add(stays.into(), Relaxed);
                }
                let stride = 1.0 / math::max(speed, 0.01);
                *parcel =
                    Parcel { place: [x + u * stride, y + v * stride], velocity: [u, v], load: parcel.load - stays };
                !stops
            });
        }
    })?;
    grid.map(cx, |cell| dropped[cell].load(Relaxed) as f32 / UNITS)
}

/// Rounds down without the call that `f32::floor` is on older processors.
#[inline(always)]
fn floor(value: f32) -> i64 {
    value as i64 - i64::from(value < 0.0)
}

/// The parcels of one row of blocks, each at a random place in its block.
fn release(grid: MetricGrid, shed: &[f32], row: usize, seed: u32) -> Vec<Parcel> {
    let span = |block: usize, side: usize| block * BLOCK..side.min((block + 1) * BLOCK);
    let parcel = |column: usize| {
        let spans = [span(column, grid.size.width), span(row, grid.size.height)];
        let snow: f32 = spans[1].clone().flat_map(|y| &grid.size.row(shed, y)[spans[0].clone()]).sum();
        let place = [0, 1].map(|axis| {
            let within = 0.5 + 0.49 * white_noise(seed, (2 * column + axis) as u32);
            spans[axis].start as f32 + within * spans[axis].len() as f32
        });
        Parcel { place, velocity: [0.0; 2], load: (snow * UNITS + 0.5) as u32 }
    };
    (0..grid.size.width.div_ceil(BLOCK)).map(parcel).filter(|parcel| parcel.load > 0).collect()
}
