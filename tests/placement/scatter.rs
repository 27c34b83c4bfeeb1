//! Scatter's pattern, density and heights.

use crate::exact_points::{POINTS_FILE, Placed, written};
use crate::{MAP, load, pixels, refusal};
use landloom::{Graph, Loader};
use std::collections::HashMap;
use std::f64::consts::TAU;

fn scatter(fields: &str, loader: Loader) -> Graph {
    load(MAP, &format!(r#""points": Scatter({fields}), {POINTS_FILE}"#), loader)
}

fn scattered(fields: &str) -> Vec<Placed> {
    written(&scatter(fields, Loader::new()), None)
}

fn layout(points: &[Placed]) -> Vec<[f64; 4]> {
    points.iter().map(|point| [point.x, point.y, point.yaw, point.scale]).collect()
}

#[test]
fn points_are_dense_and_keep_their_spacing_across_tiles() {
    let spacing = 0.9;
    let graph = scatter(&format!(r#"input: "hills", spacing: {spacing}, scale: (0.5, 2)"#), Loader::new());
    let points = written(&graph, Some(50));
    assert_eq!(points, written(&graph, None));
    let density = points.len() as f64 * spacing * spacing / (256.0 * 192.0);
    assert!((0.62..0.65).contains(&density), "{density}");

    let cell = |point: &Placed| [point.x, point.y].map(|metres| (metres / spacing) as i64);
    let mut cells = HashMap::<_, Vec<Placed>>::new();
    for point in &points {
        assert!((0.0..=256.0).contains(&point.x) && (0.0..=192.0).contains(&point.y));
        assert!((0.0..360.0).contains(&point.yaw) && (0.5..=2.0).contains(&point.scale));
        let [column, row] = cell(point);
        let near = (-1..=1).flat_map(|x| (-1..=1).map(move |y| [column + x, row + y]));
        for other in near.filter_map(|cell| cells.get(&cell)).flatten() {
            assert!((other.x - point.x).hypot(other.y - point.y) >= spacing, "{point:?} and {other:?}");
        }
        cells.entry([column, row]).or_default().push(*point);
    }
    let mean = |of: fn(&Placed) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    assert!((mean(|point| point.yaw) - 180.0).abs() < 3.0 && (mean(|point| point.scale) - 1.25).abs() < 0.02);
}

#[test]
fn the_pattern_is_blue_noise_with_no_lattice() {
    let points = scattered(r#"input: 0, spacing: 2"#);
    // White noise has a power of 1 at every frequency, and a lattice has as much as it has points.
    let power = |x: f64, y: f64| {
        let phases = points.iter().map(|point| TAU * (point.x * x + point.y * y));
        let (sin, cos) = phases.fold((0.0, 0.0), |(sin, cos), phase| (sin + phase.sin(), cos + phase.cos()));
        (sin * sin + cos * cos) / points.len() as f64
    };
    let low = (5..25).map(|waves| power(f64::from(waves) / 256.0, 0.0)).sum::<f64>() / 20.0;
    assert!(low < 0.2, "{low}");
    let cells = 2_f64.sqrt() / 2.0;
    for (x, y) in [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0), (2.0, 0.0), (0.5, 0.0), (0.5, 0.5)] {
        assert!(power(x * cells, y * cells) < 10.0, "{x}, {y}: {}", power(x * cells, y * cells));
    }
}

#[test]
fn points_are_the_same_at_any_size_and_differ_by_seed() {
    let fields = r#"input: "hills", spacing: 5, density: "smoothstep(0.4, 0.6, hills)""#;
    let usual = layout(&scattered(fields));
    assert!(usual.len() > 300);
    for width in [4, 100, 1000] {
        assert_eq!(layout(&written(&scatter(fields, Loader::new().width(width)), None)), usual, "{width}");
    }
    assert!(layout(&scattered(&format!("{fields}, seed: 1"))).iter().all(|point| !usual.contains(point)));
}

#[test]
fn thinning_keeps_a_share_and_moves_no_point() {
    let [all, half, tenth, none] =
        [1.0, 0.5, 0.1, 0.0].map(|density| scattered(&format!("input: 0, spacing: 4, density: {density}")));
    assert!(tenth.iter().all(|point| half.contains(point)) && half.iter().all(|point| all.contains(point)));
    assert!((half.len() as f64 / all.len() as f64 - 0.5).abs() < 0.04);
    assert!(none.is_empty());
    let east = |points: &[Placed]| points.iter().filter(|point| point.x > 104.0).copied().collect::<Vec<_>>();
    assert_eq!(east(&scattered(r#"input: 0, spacing: 4, density: "x > 100""#)), east(&all));
}

#[test]
fn no_point_stands_on_a_narrow_road() {
    // Roads 6 m wide and 40 m apart, whose edges fade over 2 m as an anti-aliased mask's do.
    for (east, south) in [(1.0, 0.0), (0.6, 0.8), (0.707, -0.707)] {
        for spacing in [10, 30] {
            let along = format!("(x * {east} + y * {south}) / 40");
            let density = format!("smoothstep(2, 4, abs({along} - round({along})) * 40)");
            let text =
                format!(r#""points": Scatter(input: 0, spacing: {spacing}, density: "{density}"), {POINTS_FILE}"#);
            let points = written(&load("size: (16, 16), extent: 1024", &text, Loader::new()), None);
            assert!(points.len() * spacing * spacing > 300_000, "{}", points.len());
            for point in points {
                let along = (point.x * east + point.y * south) / 40.0;
                assert!((along - along.round()).abs() * 40.0 > 3.0, "{point:?}");
            }
        }
    }
}

#[test]
fn points_stand_on_the_pixels_that_are_written() {
    let nodes =
        format!(r#""land": Amplify(input: "hills"), "points": Scatter(input: "land", spacing: 6), {POINTS_FILE}"#);
    let graph = load("size: (64, 48), extent: 256, height: 100", &nodes, Loader::new().width(256));
    let land = pixels(&graph, "land");
    for point in written(&graph, Some(100)) {
        let x = (point.x - 0.5).clamp(0.0, 254.9999);
        let y = (point.y - 0.5).clamp(0.0, 190.9999);
        let at = |right: i64, down: i64| f64::from(land.view().at(x as i64 + right, y as i64 + down)) * 100.0;
        let along = |down| at(0, down) + (at(1, down) - at(0, down)) * x.fract();
        assert!((along(0) + (along(1) - along(0)) * y.fract() - point.z).abs() < 0.01, "{point:?}");
    }
}

#[test]
fn normals_are_those_of_the_ground_up_to_the_border() {
    for point in scattered(r#"input: "(2 * y - x) / 200", spacing: 4"#) {
        let right = [1.0 / 3.0, -2.0 / 3.0, 2.0 / 3.0];
        assert!(point.normal.iter().zip(right).all(|(found, right)| (found - right).abs() < 2e-3), "{point:?}");
    }
}

#[test]
fn impossible_scatters_are_refused() {
    assert!(refusal(r#""it": Scatter(input: 0, spacing: 0.01)"#).contains("million points"));
    assert!(refusal(r#""it": Scatter(input: 0, scale: (2, 1))"#).contains("runs backwards"));
}
