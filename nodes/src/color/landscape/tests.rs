use super::node::Landscape;
use super::shadow::sweep;
use super::terrain::Beyond;
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::{Color, Field, Rgb, simd};

const SIZE: (u32, u32) = (64, 36);
const PIXELS: usize = 64 * 36;

/// A cone in the middle of a plain, on a map 64 m across and 16 m high.
fn peak(harness: &mut NodeHarness) -> Landscape {
    let input = harness.field(|x, y| (1.0 - libm::hypot(x - 32.0, y - 32.0) / 16.0).max(0.0) as f32 * 0.6);
    Landscape { input, size: SIZE, ..Landscape::default() }
}

/// With nothing to vary the ground's brightness but the light.
fn clear(node: Landscape) -> Landscape {
    let color = Some(Color::constant(Rgb([0.6, 0.0, 0.0])));
    Landscape { color, clouds: 0.0, haze: 0.0, mist: 0.0, detail: 0.0, beyond: Beyond::Plain, ..node }
}

fn pixel(picture: &[f32], x: usize, y: usize) -> [f32; 3] {
    [0, 1, 2].map(|channel| picture[channel * PIXELS + y * 64 + x])
}

#[test]
fn the_horizon_sweep_equals_brute_force() {
    let mut random = Stream::new(2);
    let points: Vec<_> = (0..300).map(|i| ((i * i + i) as f32, random.between(0.0, 500.0) as f32)).collect();
    let mut horizons = vec![0.0; points.len()];
    sweep(points.iter().copied(), &mut horizons);
    for (i, &(at, height)) in points.iter().enumerate().skip(1) {
        let steepest = points[..i].iter().map(|(from, top)| (top - height) / (at - from)).fold(f32::MIN, f32::max);
        assert!((horizons[i] - steepest).abs() <= 1e-5 * steepest.abs(), "{i}");
    }
}

#[test]
fn land_fills_the_picture_below_the_skyline_from_any_side() {
    let mut harness = NodeHarness::new(64, 64);
    let node = clear(peak(&mut harness));
    for (heading, beyond) in [(0.0, Beyond::Plain), (45.0, Beyond::Mirror), (200.0, Beyond::Mirror)] {
        let picture = harness.solve(&Landscape { heading: Some(heading), beyond, ..node.clone() }).unwrap();
        for x in 0..64 {
            // The land is pure red, so any blue in it is sky showing through.
            let blues: Vec<_> = (0..36).map(|y| pixel(&picture, x, y)[2]).collect();
            let skyline = blues.iter().position(|&blue| blue < 0.01).unwrap();
            assert!((2..20).contains(&skyline) && blues[skyline..].iter().all(|&blue| blue < 0.01), "{blues:?}");
        }
    }
}

#[test]
fn a_peak_casts_its_shadow_away_from_the_sun() {
    let mut harness = NodeHarness::new(64, 64);
    let node = Landscape {
        heading: Some(0.0),
        pitch: 60.0,
        altitude: 12.0,
        distance: Some(64.0),
        ..clear(peak(&mut harness))
    };
    for (azimuth, lit, shaded) in [(270.0, 11, 52), (90.0, 52, 11)] {
        let picture = harness.solve(&Landscape { azimuth: Some(azimuth), ..node.clone() }).unwrap();
        assert!(pixel(&picture, shaded, 22)[0] < 0.75 * pixel(&picture, lit, 22)[0]);
    }
}

#[test]
fn still_water_mirrors_the_land() {
    let mut harness = NodeHarness::new(64, 64);
    let (water, water_color) = (Some(Field::constant(0.05)), Rgb([0.0; 3]));
    let sea = Landscape { water, water_color, clarity: Some(0.001), waves: 0.0, ..clear(peak(&mut harness)) };
    let picture = harness.solve(&Landscape { pitch: 8.0, distance: Some(70.0), ..sea }).unwrap();
    let (below_the_peak, open_sea) = (pixel(&picture, 32, 26), pixel(&picture, 2, 26));
    assert!(below_the_peak[0] > 0.1 && below_the_peak[2] < 0.01, "{below_the_peak:?}");
    assert!(open_sea[2] > open_sea[0], "{open_sea:?}");
}

#[test]
fn a_placed_camera_sees_what_an_orbiting_one_there_does() {
    let mut harness = NodeHarness::new(64, 64);
    let node = Landscape { target: Some((32.0, 4.0)), ..clear(peak(&mut harness)) };
    let orbit = Landscape { heading: Some(90.0), pitch: 30.0, distance: Some(20.0), ..node.clone() };
    let placed = Landscape { camera: Some((32.0 - 300.0_f64.sqrt(), 4.0, 10.0)), ..node };
    let (orbit, placed) = (harness.solve(&orbit).unwrap(), harness.solve(&placed).unwrap());
    assert!(orbit.iter().zip(placed).all(|(a, b)| (a - b).abs() < 0.02));
}

#[test]
fn a_bare_camera_looks_uphill() {
    let mut harness = NodeHarness::new(64, 64);
    let (east, south) = (libm::sin(97.0_f64.to_radians()), -libm::cos(97.0_f64.to_radians()));
    let input = harness.field(move |x, y| 0.2 * libm::tanh(((x - 32.0) * east + (y - 32.0) * south) / 16.0) as f32);
    let node = clear(Landscape { input, size: SIZE, distance: Some(40.0), ..Landscape::default() });
    assert!(harness.solve(&node).unwrap() == harness.solve(&Landscape { heading: Some(97.0), ..node }).unwrap());
}

#[test]
fn every_simd_level_gives_the_same_picture() {
    let mut harness = NodeHarness::new(64, 64);
    let node = Landscape { water: Some(Field::constant(0.1)), beyond: Beyond::Mirror, ..peak(&mut harness) };
    let wanted = harness.solve(&node).unwrap();
    for (name, level) in simd::available() {
        harness.simd = level;
        assert!(harness.solve(&node).unwrap() == wanted, "{name}");
    }
}

#[test]
fn extreme_maps_and_settings_give_a_picture() {
    let mut random = Stream::new(9);
    for case in 0..60 {
        let mut pick = |values: &[f64]| values[random.below(values.len())];
        let mut harness = NodeHarness::new(pick(&[1.0, 2.0, 37.0]) as usize, pick(&[1.0, 9.0]) as usize);
        (harness.map.cell, harness.height) = (pick(&[1e-6, 1.0, 1e6]), pick(&[1e-6, 4.0, 1e9]));
        let scale = pick(&[0.0, 1.0, 3e38]);
        let far = [-1e12, 0.0, 1e12];
        let node = Landscape {
            input: harness.field(move |x, y| (scale * libm::sin(x * 1e7 + y * 3e7)) as f32),
            water: (case % 2 == 0).then(|| Field::constant(pick(&[-3e38, 0.0, 3e38]))),
            size: (pick(&[1.0, 3.0, 40.0]) as u32, pick(&[1.0, 30.0]) as u32),
            pitch: pick(&[0.0, 70.0]) as f32,
            distance: (case % 3 == 0).then(|| pick(&[1e-3, 1e9])),
            target: (case % 4 == 0).then(|| (pick(&far), pick(&far))),
            camera: (case % 5 == 0).then(|| (pick(&far), pick(&far), pick(&[0.0, 1e12]))),
            fov: pick(&[5.0, 120.0]) as f32,
            altitude: pick(&[0.0, 90.0]) as f32,
            waves: pick(&[0.0, 2.0]) as f32,
            samples: pick(&[1.0, 2.0]) as u32,
            ..Landscape::default()
        };
        let picture = harness.solve(&node).unwrap();
        assert!(picture.iter().all(|value| (0.0..=1.0).contains(value)), "{node:?}");
    }
}

#[test]
fn a_buried_camera_and_too_many_rays_are_refused() {
    let blamed = |node: Landscape| NodeHarness::new(1, 1).solve(&node).unwrap_err().field.unwrap();
    assert_eq!(blamed(Landscape { camera: Some((0.0, 0.0, -1.0)), ..Landscape::default() }), "camera");
    assert_eq!(blamed(Landscape { size: (16_384, 16_384), samples: 3, ..Landscape::default() }), "samples");
}
