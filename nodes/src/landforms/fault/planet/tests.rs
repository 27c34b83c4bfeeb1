use super::super::tally::UNIT;
use super::*;
use landloom_core::harness::NodeHarness;
use landloom_core::kernel::Settings;
use landloom_core::{Rect, View};

/// Checks every pixel of a window against every plane, at the point on the sphere that `place` gives it.
fn assert_matches_planes(
    harness: &NodeHarness,
    node: &Planet,
    rect: Rect,
    place: impl Fn(f64, f64) -> Option<[f64; 3]>,
) {
    let world = Settings::new(0, 1.0, [0.0; 2], [1.0; 2]).visible_to("Planet", Reads::SEED);
    let planes: Vec<_> = node.planes(Context::new(harness.map, &world).seed(0)).collect();
    let values = harness.sample(node, &harness.solve(node).unwrap(), "value", rect);
    for (pixel, value) in rect.pieces(1, 1).zip(values) {
        let expected = place(pixel.x as f64 + 0.5, pixel.y as f64 + 0.5).map_or(0.0, |[x, y, z]| {
            let side = |[a, b, c]: [f64; 3], offset: f64| (a * x + b * y + c * z - offset).signum();
            let sum: f64 =
                planes.iter().map(|&(normal, offset, amount)| side(normal, offset) * f64::from(amount)).sum();
            0.5 + sum / f64::from(UNIT) / (6.0 * (f64::from(node.count) / 3.0).sqrt())
        });
        assert!((f64::from(value) - expected).abs() < 1e-6, "{pixel:?}: {value} against {expected}");
    }
}

#[test]
fn the_map_is_the_sphere_across_the_date_line_and_over_the_poles() {
    let harness = NodeHarness::new(61, 30);
    assert_matches_planes(&harness, &Planet { count: 150, ..Planet::default() }, harness.map.rect.grown(12), |x, y| {
        let ([z, x], [level, y]) = (heading(x / 61.0 - 0.5), heading(0.25 - y / 60.0));
        Some([x * level, y, z * level])
    });
}

#[test]
fn the_globe_is_the_sphere_seen_from_space() {
    let harness = NodeHarness::new(70, 50);
    for (radius, pixels) in [(None, 25.0), (Some(31.0), 31.0)] {
        let node = Planet { count: 150, projection: Projection::Globe, radius, latitude: 30.0, ..Planet::default() };
        assert_matches_planes(&harness, &node, harness.map.rect.grown(3), |x, y| {
            let (x, y) = ((x - 35.0) / pixels, (25.0 - y) / pixels);
            (x * x + y * y < 1.0).then(|| [x, y, (1.0 - x * x - y * y).sqrt()])
        });
    }
}

#[test]
fn longitude_turns_the_same_world() {
    let (harness, node) = (NodeHarness::new(64, 32), Planet { count: 200, ..Planet::default() });
    let east = harness.sample(&node, &harness.solve(&node).unwrap(), "value", Rect::new(16, 0, 64, 32));
    assert_eq!(harness.staged(&Planet { longitude: 90.0, ..node }), east);
}

#[test]
fn a_hemisphere_does_not_mirror_the_other() {
    let harness = NodeHarness::new(32, 16);
    let (mut together, mut alone) = (0.0, 0.0);
    for seed in 0..200 {
        let values = harness.staged(&Planet { count: 100, seed, ..Planet::default() });
        let map = View::new(harness.map.rect, 1, &values);
        for Rect { x, y, .. } in harness.map.rect.pieces(1, 1) {
            let (here, opposite) = (map.at(x, y) - 0.5, map.at((x + 16) % 32, 15 - y) - 0.5);
            (together, alone) = (together + here * opposite, alone + here * here);
        }
    }
    // Planes through the centre would give -1.
    assert!((together / alone).abs() < 0.15, "{}", together / alone);
}
