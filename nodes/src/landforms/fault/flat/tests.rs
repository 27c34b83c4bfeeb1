use super::super::cut::{FaultCut, FaultRegion, HalfPlane, dot};
use super::super::tally::UNIT;
use super::FaultShape::*;
use super::*;
use landloom_core::harness::NodeHarness;
use landloom_core::{Rect, simd};

const ALL: [FaultShape; 4] = [Line, Circle, Triangle, Rectangle];

fn fault(count: u32, shapes: &[FaultShape], fuzz: f64) -> Fault {
    Fault { count, shapes: shapes.to_vec(), fuzz, fuzz_period: 20.0, ..Fault::default() }
}

fn cuts(harness: &NodeHarness, node: &Fault) -> Vec<FaultCut> {
    match harness.solve(&Fault { outline: true, ..node.clone() }).unwrap().layout {
        FaultLayout::Whole(cuts) => cuts.into_iter().map(|fuzzy| fuzzy.cut).collect(),
        FaultLayout::Sharp(_) => unreachable!("outlines keep their faults whole"),
    }
}

/// How far inside a region a point is; outside a corner, how far behind its furthest side.
fn depth(region: &FaultRegion, point: [f64; 2]) -> f64 {
    let behind = |side: &HalfPlane| side.offset - dot(side.normal, point);
    match region {
        FaultRegion::HalfPlane(side) => behind(side),
        FaultRegion::Circle { centre, radius } => radius - (point[0] - centre[0]).hypot(point[1] - centre[1]),
        FaultRegion::Polygon(sides) => sides.iter().map(behind).fold(f64::MAX, f64::min),
    }
}

fn points(harness: &NodeHarness, rect: Rect) -> impl Iterator<Item = [f64; 2]> {
    let map = harness.map;
    rect.rows().flat_map(move |y| rect.columns().map(move |x| [map.x(x), map.y(y)]))
}

/// The mean squared difference between pixels `offset` apart, over `rect` and many seeds.
fn roughness(harness: &NodeHarness, node: &Fault, rect: Rect, offset: [i64; 2]) -> f64 {
    let moved = Rect { x: rect.x + offset[0], y: rect.y + offset[1], ..rect };
    let squares = (0..12).flat_map(|seed| {
        let node = Fault { seed, ..node.clone() };
        let faults = harness.solve(&node).unwrap();
        let [here, there] = [rect, moved].map(|rect| harness.sample(&node, &faults, "value", rect));
        here.into_iter().zip(there).map(|(a, b)| f64::from(a - b).powi(2))
    });
    squares.sum::<f64>() / (12 * rect.area()) as f64
}

#[test]
fn both_kernels_match_testing_every_fault_at_every_pixel() {
    let mut harness = NodeHarness::new(70, 45);
    (harness.map.origin, harness.map.cell) = ([-13.25, 7.5], 1.7);
    let rect = harness.map.rect.grown(9);
    // Fuzz too small to move anything still takes the path for fuzz.
    for node in [fault(200, &[Line], 0.0), fault(200, &ALL, 0.0), fault(200, &ALL, 1e-30)] {
        let cuts = cuts(&harness, &node);
        let values = harness.sample(&node, &harness.solve(&node).unwrap(), "value", rect);
        for (point, value) in points(&harness, rect).zip(values) {
            let moves = cuts.iter().map(|cut| f64::from(cut.amount) * depth(&cut.region, point).signum());
            let expected = 0.5 + moves.sum::<f64>() / f64::from(UNIT) / (6.0 * (200.0f64 / 3.0).sqrt());
            assert!((f64::from(value) - expected).abs() < 1e-6, "{node:?} at {point:?}");
        }
    }
}

#[test]
fn a_window_is_a_crop_at_every_simd_level() {
    let mut harness = NodeHarness::new(90, 70);
    let window = Rect::new(13, 29, 41, 37);
    for node in [fault(300, &ALL, 0.0), fault(300, &ALL, 7.0), Fault { outline: true, ..fault(20, &ALL, 7.0) }] {
        let whole = harness.staged(&node);
        let crop = View::new(harness.map.rect, 1, &whole).crop(window).to_vec();
        for (_, level) in simd::available() {
            harness.simd = level;
            assert_eq!(harness.sample(&node, &harness.solve(&node).unwrap(), "value", window), crop);
        }
    }
}

#[test]
fn no_direction_is_favoured_on_an_oblong_map() {
    let (harness, node) = (NodeHarness::new(256, 64), fault(4000, &[Line], 0.0));
    // A line parts two points with a chance of their distance over pi times the disc's radius.
    let expected = 5.0 / (std::f64::consts::PI * 128f64.hypot(32.0)) / 9.0;
    for offset in [[5, 0], [0, 5], [3, 4], [-4, 3]] {
        let ratio = roughness(&harness, &node, harness.map.rect, offset) / expected;
        assert!((ratio - 1.0).abs() < 0.06, "{offset:?}: {ratio}");
    }
}

#[test]
fn shapes_leave_the_rim_as_rough_as_the_middle() {
    let harness = NodeHarness::new(128, 128);
    for shape in [Circle, Triangle, Rectangle] {
        let node = fault(6000, &[shape], 0.0);
        let [corner, middle] = [0, 52].map(|at| roughness(&harness, &node, Rect::new(at, at, 24, 24), [1, 0]));
        assert!((corner / middle - 1.0).abs() < 0.1, "{shape:?}: {corner} against {middle}");
    }
}

#[test]
fn fuzz_moves_edges_nearly_as_far_as_stated_and_no_further() {
    let harness = NodeHarness::new(128, 128);
    for shape in ALL {
        let mut furthest = 0.0f64;
        for seed in 0..20 {
            let [sharp, fuzzy] = [0.0, 6.0].map(|fuzz| Fault { seed, ..fault(1, &[shape], fuzz) });
            let region = &cuts(&harness, &sharp)[0].region;
            let pixels = points(&harness, harness.map.rect).zip(harness.staged(&sharp)).zip(harness.staged(&fuzzy));
            let moved = pixels.filter(|((_, sharp), fuzzy)| sharp != fuzzy);
            furthest = moved.map(|((point, _), _)| depth(region, point).abs()).fold(furthest, f64::max);
        }
        assert!((4.5..=6.0).contains(&furthest), "{shape:?}: {furthest}");
    }
}

#[test]
fn an_outline_covers_the_edges_and_nothing_else() {
    let harness = NodeHarness::new(96, 96);
    let node = Fault { outline: true, width: 3.0, shape_radius: Some((20.0, 40.0)), ..fault(12, &ALL, 0.0) };
    let cuts = cuts(&harness, &node);
    for (point, cover) in points(&harness, harness.map.rect).zip(harness.staged(&node)) {
        let distance = cuts.iter().map(|cut| depth(&cut.region, point).abs()).fold(f64::MAX, f64::min);
        assert!(distance > 0.3 || cover > 0.7, "a gap at {point:?}");
        assert!(distance < 3.0 || cover == 0.0, "a stray mark at {point:?}");
    }
}

#[test]
fn a_span_keeps_the_terrain_when_the_map_grows_and_moves() {
    let node = Fault { span: Some(200.0), ..fault(300, &ALL, 0.0) };
    let (large, mut small) = (NodeHarness::new(100, 80), NodeHarness::new(20, 30));
    small.map.origin = [40.0, 10.0];
    let whole = large.staged(&node);
    assert_eq!(small.staged(&node), View::new(large.map.rect, 1, &whole).crop(Rect::new(40, 10, 20, 30)).to_vec());
}

#[test]
fn no_faults_leave_level_ground() {
    assert_eq!(NodeHarness::new(2, 1).staged(&fault(0, &[Line], 0.0)), [0.5; 2]);
}

#[test]
fn fuzz_that_would_test_a_million_faults_at_every_pixel_is_refused() {
    let refusal = NodeHarness::new(64, 64).solve(&fault(1_000_000, &[Line], 100.0)).err();
    assert!(refusal.is_some_and(|error| error.message.contains("near every pixel")));
}
