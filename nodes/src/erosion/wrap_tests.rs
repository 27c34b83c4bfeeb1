//! The whole family on maps that wrap.

use super::amplify::Amplify;
use super::bucket_fill::BucketFill;
use super::density_erosion::DensityErosion;
use super::fill_lakes::FillLakes;
use super::flow::Flow;
use super::gullies::Gullies;
use super::hydraulic::HydraulicErosion;
use landloom_core::drainage::oracle::{WRAPS, flood, rolled, rough_maps};
use landloom_core::harness::NodeHarness;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::sweep::GridSize;
use landloom_core::{Field, Rect, ViewMut, Wrap};

/// The small rough maps, wrapped in each way.
fn wrapped_maps() -> impl Iterator<Item = (NodeHarness, GridSize, Vec<f32>)> {
    WRAPS.into_iter().skip(1).flat_map(|wraps| {
        rough_maps().filter(|(_, heights)| heights.len() < 2000).map(move |(mut harness, heights)| {
            harness.wrap = wraps;
            let size = GridSize { wraps, ..harness.map.rect.into() };
            (harness, size, heights)
        })
    })
}

/// A map with periodic noise on it.
fn hills([width, depth]: [usize; 2], wraps: [bool; 2], seed: u64) -> (NodeHarness, GridSize, Field) {
    let mut harness = NodeHarness::new(width, depth);
    harness.wrap = wraps;
    let (map, mut values) = (harness.map, vec![0.0; width * depth]);
    let wrap = Wrap::new(wraps, [0.0; 2], [width as f64, depth as f64]);
    let noise = Fractal::new(NoiseParams::perlin(seed, width as f64 / 3.0, 5), wrap);
    noise.fill(harness.simd, &map, Gain::Uniform(0.5), &mut ViewMut::new(map.rect, &mut values));
    let input = harness.samples(values);
    (harness, GridSize { wraps, ..map.rect.into() }, input)
}

/// The mean bend of the values beside a seam, over that of the eight lines on each side. A calm band gives less than 1.
fn seam_roughness(size: GridSize, values: &[f32], axis: usize) -> f32 {
    let side = size.side(axis);
    let bend = |line: usize| -> f32 {
        let at = |line: usize, along: usize| values[[along * size.width + line, line * size.width + along][axis]];
        let [before, after] = size.beside(axis, line);
        (0..size.side(1 - axis)).map(|along| (at(before, along) + at(after, along) - 2.0 * at(line, along)).abs()).sum()
    };
    8.0 * (bend(0) + bend(side - 1)) / (1..9).chain(side - 9..side - 1).map(bend).sum::<f32>()
}

#[test]
fn lakes_match_plain_flooding_and_all_water_reaches_an_outlet() {
    for (mut harness, size, heights) in wrapped_maps() {
        let flood = flood(size, &heights);
        let input = harness.samples(heights.clone());
        assert_eq!(harness.staged(&FillLakes { input, ..FillLakes::default() }), flood.surface);
        let areas = harness.solve(&Flow { input, ..Flow::default() }).unwrap().values;
        let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
        let is_outlet = |&cell: &usize| match size.has_border() {
            true => !size.is_inner(cell % size.width, cell / size.width),
            false => heights[cell] == lowest,
        };
        let arriving: f32 = (0..areas.len()).filter(is_outlet).map(|cell| areas[cell]).sum();
        assert!((arriving / areas.len() as f32 - 1.0).abs() < 1e-4, "{arriving} on {size:?}");
    }
}

#[test]
fn rolling_the_input_rolls_scree_plateaus_and_finer_lakes() {
    for (mut harness, size, heights) in wrapped_maps() {
        let by = size.wraps.map(|wraps| 6 * usize::from(wraps));
        let [here, moved] = [[0; 2], by].map(|by| {
            let input = harness.samples(rolled(size, &heights, by));
            let scree = DensityErosion { input, density: Some(Field::constant(0.1)), ..DensityErosion::default() };
            let at = vec![(0.5 + by[0] as f64, 0.5 + by[1] as f64)];
            let plateaus = BucketFill { input, at, tolerance: 0.4, ..BucketFill::default() };
            let lakes = FillLakes { input, ..FillLakes::default() };
            let (levels, own) = (harness.solve(&lakes).unwrap(), harness.map);
            harness.map = own.covered_by(0.5);
            let lakes = harness.sample(&lakes, &levels, "value", harness.map.rect);
            harness.map = own;
            [harness.staged(&scree), harness.staged(&plateaus), lakes]
        });
        assert_eq!(rolled(size, &here[0], by), moved[0], "{size:?}");
        assert_eq!(rolled(size, &here[1], by), moved[1], "{size:?}");
        let finer = GridSize { width: 2 * size.width, height: 2 * size.height, ..size };
        assert_eq!(rolled(finer, &here[2], by.map(|cells| 2 * cells)), moved[2], "{size:?}");
    }
}

#[test]
fn eroded_ground_drains_and_is_as_rough_at_the_seam_as_beside_it() {
    let cases = [
        ([true, false], [151, 130], 0.0),
        ([false, true], [170, 65], 3.0),
        ([true; 2], [129, 150], 0.0),
        ([true; 2], [129, 129], 6.0),
    ];
    for (wraps, sides, hillslope) in cases {
        // On any one map, a crest or a river may happen to lie along the seam.
        let mut seams = Vec::new();
        for seed in 0..12 {
            let (harness, size, input) = hills(sides, wraps, seed);
            let eroded = harness.staged(&HydraulicErosion { input, hillslope, ..HydraulicErosion::default() });
            assert!(flood(size, &eroded).surface == eroded, "seed {seed} on {size:?}");
            seams.extend((0..2).filter(|&axis| wraps[axis]).map(|axis| seam_roughness(size, &eroded, axis)));
        }
        let roughness = seams.iter().sum::<f32>() / seams.len() as f32;
        assert!((0.75..1.3).contains(&roughness), "{roughness} on {sides:?}");
    }
}

#[test]
fn tiny_and_hostile_maps_erode_to_finite_ground() {
    for (case, (mut harness, size, heights)) in wrapped_maps().enumerate() {
        let input = harness.samples(heights);
        let (hillslope, sea_level) = ([0.0, 3.0, 1e6][case % 3], (case % 5 < 2).then_some(0.3));
        let eroded = harness.staged(&HydraulicErosion { input, hillslope, sea_level, ..HydraulicErosion::default() });
        let carved = harness.fill(&Gullies { input, ..Gullies::default() });
        assert!(eroded.iter().chain(&carved).all(|value| value.is_finite()), "{size:?}");
    }
}

#[test]
fn gullies_repeat_with_the_map() {
    for (wraps, period) in [([true, false], 32.0), ([false, true], 13.7), ([true; 2], 9.0), ([true; 2], 500.0)] {
        let (harness, size, input) = hills([90, 71], wraps, 3);
        let node = Gullies { input, period, ..Gullies::default() };
        let copy = harness.map.rect.moved([0, 1].map(|axis| -i64::from(wraps[axis]) * size.side(axis) as i64));
        let (here, there) = (harness.fill(&node), harness.fill_window(&node, copy));
        assert!(here.iter().zip(there).all(|(here, there)| (here - there).abs() < 1e-4), "{size:?}");
    }
}

#[test]
fn amplified_ground_repeats_with_the_map_on_every_level() {
    let cases = [
        ([true; 2], [128, 128], 4),
        ([true; 2], [45, 37], 8),
        ([true, false], [50, 40], 4),
        ([false, true], [33, 51], 64),
        ([true; 2], [301, 3], 1024),
        ([true; 2], [1, 2], 64),
    ];
    for (wraps, [width, depth], factor) in cases {
        let mut harness = NodeHarness::new(width * factor, depth * factor);
        (harness.map.cell, harness.height, harness.wrap) = (40.0 / factor as f64, 1.0, wraps);
        let input = harness.field(move |x, y| {
            let [x, y] = [x / width as f64, y / depth as f64].map(|at| at * std::f64::consts::TAU / 40.0);
            (5.0 * width as f64 * (libm::sin(x + libm::cos(y)) + 0.2 * libm::cos(3.0 * x + 2.0 * y))) as f32
        });
        let node = Amplify { input, cell: Some(40.0), hardness: Field::constant(0.8), ..Amplify::default() };
        let corner = Rect::new(-64, -64, 128, 128);
        let copy = corner.moved([0, 1].map(|axis| i64::from(wraps[axis]) * ([width, depth][axis] * factor) as i64));
        for (port, tolerance) in [("value", 0.02 * harness.map.cell as f32), ("flow", 0.02)] {
            let [here, there] = [corner, copy].map(|rect| harness.refine(&node, port, rect).unwrap());
            // Only rounding differs, though it can now and then tip a gully another way.
            let alike = here.iter().zip(there).filter(|&(here, there)| (here - there).abs() <= tolerance).count();
            assert!(here.len() - alike < 50, "{} pixels of {port} differ on {width} x {depth}", here.len() - alike);
        }
    }
}
