use super::lattice::JitteredLattice;
use super::measure::{Feature, Metric};
use super::node::Worley;
use super::shortlist::Site;
use super::sites::Sites;
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::{Rect, simd};

const METRICS: [Metric; 3] = [Metric::Euclidean, Metric::Manhattan, Metric::Chebyshev];
const FEATURES: [Feature; 4] = [Feature::F1, Feature::F2, Feature::F2MinusF1, Feature::Cell];

/// The points of every cell in a wide square about `at`.
fn lattice_sites(lattice: &JitteredLattice, metric: Metric, at: [f64; 2]) -> Vec<Site> {
    let mut sites = Vec::new();
    for step in 0..81 {
        let cell = [at[0].floor() as i64 + step % 9 - 4, at[1].floor() as i64 + step / 9 - 4];
        let low = cell.map(|cell| cell as f64 + lattice.margin());
        sites.extend(lattice.layers.iter().map(|layer| lattice.site(metric, layer, cell, low)));
    }
    sites
}

/// The two nearest distances and the nearest point's value, by trying every point.
fn brute_force(sites: &Sites, metric: Metric, at: [f64; 2]) -> (f64, f64, f32) {
    let sites = match sites {
        Sites::Lattice(lattice) => lattice_sites(lattice, metric, at),
        Sites::Scattered(scatter) => {
            let points = scatter.points.iter();
            points.map(|p| Site { at: [p.at[0], p.at[1]], rest: metric.part(p.at[2]), value: p.value }).collect()
        }
    };
    let mut best = (f64::INFINITY, f64::INFINITY, 0.0);
    for site in sites {
        let (x, y) = ((site.at[0] - at[0]).abs(), (site.at[1] - at[1]).abs());
        let distance = match metric {
            Metric::Euclidean => (x * x + y * y + site.rest).sqrt(),
            Metric::Manhattan => x + y + site.rest,
            Metric::Chebyshev => x.max(y).max(site.rest),
        };
        best = if distance < best.0 { (distance, best.0, site.value) } else { (best.0, best.1.min(distance), best.2) };
    }
    best
}

fn assert_exact(harness: &NodeHarness, node: &Worley, window: Rect, stride: usize) {
    for metric in METRICS {
        let sites = harness.solve(&Worley { metric, ..node.clone() }).unwrap();
        let [f1, f2, gap, cell] = FEATURES
            .map(|feature| harness.sample(&Worley { metric, feature, ..node.clone() }, &sites, "value", window));
        for index in (0..f1.len()).step_by(stride) {
            let at = [
                harness.map.x(window.x + (index % window.width) as i64),
                harness.map.y(window.y + (index / window.width) as i64),
            ];
            let (first, second, value) = brute_force(&sites, metric, at.map(|metres| metres / node.period));
            let close = |got: f32, exact: f64| (f64::from(got) - exact).abs() < 1e-5 * (1.0 + second);
            let tied = close(second as f32, first);
            assert!(
                close(f1[index], first)
                    && close(f2[index], second)
                    && close(gap[index], second - first)
                    && (tied || cell[index] == value),
                "{metric:?}, pixel {index} of {node:?}"
            );
        }
    }
}

#[test]
fn the_plane_matches_brute_force_at_every_scale_and_far_from_the_origin() {
    let mut harness = NodeHarness::new(90, 70);
    for origin in [[0.0, 0.0], [1e6, -1e6]] {
        harness.map.origin = origin;
        for (period, jitter) in
            [(0.013, 1.0), (1.0, 1.0), (7.9, 0.6), (8.0, 1.0), (21.5, 0.0), (40.0, 1.0), (70.0, 0.8), (1e9, 1.0)]
        {
            assert_exact(&harness, &Worley { period, jitter, ..Worley::default() }, Rect::new(-37, -5, 110, 70), 5);
        }
    }
}

#[test]
fn slices_match_brute_force() {
    let harness = NodeHarness::new(64, 64);
    for (slice, stride) in [(vec![0.0], 11), (vec![-3.0, 1e6], 37), (vec![5.0, 0.0, -77.7, 12.0], 601)] {
        for period in [2.3, 33.0] {
            assert_exact(
                &harness,
                &Worley { period, slice: slice.clone(), ..Worley::default() },
                Rect::new(-9, 3, 48, 40),
                stride,
            );
        }
    }
}

/// Brute force trusts the list of layers, so check that no layer it lacks could matter.
#[test]
fn every_sheet_left_out_is_beyond_the_second_nearest_point() {
    for metric in METRICS {
        let node = Worley { period: 1.0, metric, feature: Feature::F2, slice: vec![0.1, 0.6], ..Worley::default() };
        let mut harness = NodeHarness::new(64, 64);
        harness.map.cell = 0.77;
        let farthest = harness.staged(&node).into_iter().fold(0.0, f32::max);
        let Sites::Lattice(lattice) = harness.solve(&node).unwrap() else { unreachable!() };
        for step in 0..441 {
            let gaps = [f64::from(step % 21 - 10) - 0.1, f64::from(step / 21 - 10) - 0.6];
            let [a, b] = gaps.map(|gap| metric.part(gap.max(-gap - 1.0).max(0.0)));
            let listed = lattice.layers.iter().any(|layer| layer.gaps == gaps);
            assert!(listed || metric.distance(metric.join(a, b)) > f64::from(farthest), "{metric:?} lacks {gaps:?}");
        }
    }
}

#[test]
fn scattered_points_match_brute_force_on_and_off_the_map() {
    let harness = NodeHarness::new(120, 50);
    for (points, slice, depth) in [
        (1, vec![], None),
        (2, vec![], None),
        (60, vec![], None),
        (4000, vec![], None),
        (500, vec![20.0, 9.0], Some(40.0)),
        (300, vec![1e5], None),
    ] {
        assert_exact(
            &harness,
            &Worley { points: Some(points), slice, depth, ..Worley::default() },
            Rect::new(-50, -20, 200, 80),
            53,
        );
    }
}

#[test]
fn exactly_the_points_asked_for_are_scattered_over_the_map() {
    let mut harness = NodeHarness::new(300, 100);
    harness.map.origin = [5000.0, -200.0];
    let mut cells = harness.staged(&Worley { points: Some(40), feature: Feature::Cell, ..Worley::default() });
    cells.sort_by(f32::total_cmp);
    cells.dedup();
    assert_eq!(cells.len(), 40);
}

#[test]
fn no_jitter_puts_the_points_in_the_middle_of_their_cells() {
    let distances = NodeHarness::new(18, 9).staged(&Worley {
        period: 9.0,
        jitter: 0.0,
        metric: Metric::Manhattan,
        ..Worley::default()
    });
    for (index, distance) in distances.into_iter().enumerate() {
        let steps = (index % 9).abs_diff(4) + (index / 18).abs_diff(4);
        assert!((distance - steps as f32 / 9.0).abs() < 1e-6);
    }
}

#[test]
fn any_window_at_any_level_is_a_crop_of_the_whole() {
    let mut harness = NodeHarness::new(300, 90);
    let mut stream = Stream::new(3);
    for case in 0..36 {
        let node = Worley {
            period: [0.4, 5.0, 9.0, 20.0, 50.0, 300.0][case % 6],
            feature: FEATURES[stream.below(4)],
            metric: METRICS[stream.below(3)],
            slice: vec![3.0; stream.below(2)],
            points: (case >= 24).then(|| 1 + stream.below(2000) as u32),
            ..Worley::default()
        };
        let (sites, whole) = (harness.solve(&node).unwrap(), harness.staged(&node));
        for (_, level) in simd::available() {
            harness.simd = level;
            let (left, top) = (stream.below(230), stream.below(50));
            let window = Rect::new(left as i64, top as i64, 1 + stream.below(70), 1 + stream.below(40));
            for (y, row) in harness.sample(&node, &sites, "value", window).chunks(window.width).enumerate() {
                assert_eq!(row, &whole[(top + y) * 300 + left..][..window.width], "{window:?} of {node:?}");
            }
        }
    }
}
