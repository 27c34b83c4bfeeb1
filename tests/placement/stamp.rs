//! Stamp's modes, and where and how finely it lays its copies.

use crate::exact_points::{POINTS_FILE, written};
use crate::{assert_windows_are_crops, graph, largest_difference, pixels, refusal};
use landloom::Rect;
use std::f64::consts::TAU;

const SITE: &str = r#""site": Path(points: [(100.5, 80.5, 50)])"#;

#[test]
fn each_mode_combines_a_stamp_within_its_radius_only() {
    let modes = [
        ("Add", 0.75),
        ("Subtract", 0.25),
        ("Max", 0.5),
        ("Min", 0.25),
        ("Replace", 0.25),
        ("Multiply", 0.125),
        ("Max, from_height: true", 0.75),
        ("Add, mask: 0.5", 0.625),
    ];
    for (mode, middle) in modes {
        let node =
            format!(r#"{SITE}, "it": Stamp(input: 0.5, stamp: 0.25, at: "site.points", radius: 20, mode: {mode})"#);
        let it = pixels(&graph(&node), "it");
        let it = it.view();
        assert_eq!([it.at(100, 80), it.at(113, 67)], [middle; 2], "{mode}");
        assert!((it.at(117, 80) - f32::midpoint(0.5, middle)).abs() < 1e-5, "{mode}");
        assert_eq!([it.at(120, 80), it.at(80, 80), it.at(100, 100), it.at(100, 60)], [0.5; 4], "{mode}");
    }
}

#[test]
fn the_whole_map_of_a_stamp_is_turned_and_scaled_as_its_point_is() {
    let graph = graph(&format!(
        r#""points": Scatter(input: 0, spacing: 70, scale: (0.5, 1.5)), {POINTS_FILE},
           "it": Stamp(input: 0, stamp: "u + 2 * v", at: "points", radius: 20, rim: Round, softness: 0, proportional: true)"#
    ));
    let it = pixels(&graph, "it");
    let points = written(&graph, None);
    assert!(points.len() > 3);
    for (index, &value) in it.values().iter().enumerate() {
        let places = points.iter().map(|point| {
            let x = ((index % 256) as f64 + 0.5 - point.x) / (20.0 * point.scale);
            let y = ((index / 256) as f64 + 0.5 - point.y) / (20.0 * point.scale);
            let (sin, cos) = point.yaw.to_radians().sin_cos();
            (x.hypot(y), point.scale * (1.5 + (x * cos + y * sin) / 2.0 + (y * cos - x * sin)))
        });
        match places.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap() {
            (..0.9, right) => assert!((f64::from(value) - right).abs() < 2e-3, "{value} for {right}"),
            (1.06.., _) => assert_eq!(value, 0.0),
            _ => {}
        }
    }
}

#[test]
fn thousands_of_overlapping_stamps_are_the_same_in_any_window() {
    let graph = graph(
        r#""points": Scatter(input: "hills", spacing: 3, scale: (0.2, 4)),
           "it": Stamp(input: "hills", stamp: "hills * u", at: "points", radius: 2, mode: Replace, from_height: true)"#,
    );
    assert!(largest_difference(&pixels(&graph, "it"), &pixels(&graph, "hills")) > 0.2);
    assert_windows_are_crops(&graph);
}

#[test]
fn a_stamp_is_as_fine_as_the_pixels_and_does_not_alias() {
    let stripes = |radius: u32, waves: u32| {
        let stamp = format!(r#"stamp: "sin(u * {TAU} * {waves})", at: "site.points", radius: {radius}"#);
        let it = pixels(&graph(&format!(r#"{SITE}, "it": Stamp(input: 0, {stamp})"#)), "it");
        it.view().crop(Rect::new(90, 80, 20, 1)).range()[1]
    };
    assert!(stripes(500, 100) > 0.9);
    assert!(stripes(20, 37) < 0.15);
}

#[test]
fn a_point_too_large_to_be_found_from_every_window_is_refused() {
    let nodes = r#""points": Scatter(input: 0, scale: (5, 5)), "it": Stamp(input: 0, stamp: 1, at: "points")"#;
    assert!(refusal(nodes).contains("max_scale"));
}
