//! Draw's masks and distances, and the index that it searches.

use crate::{WrittenMap, apart};
use landloom_core::drawing::{Rasterizer, RoundStroke};
use landloom_core::segment_index::{SegmentIndex, WorldBox, project};
use landloom_core::{Grid, Polyline, Rect, Vertex, ViewMut};
use std::f64::consts::PI;

#[test]
fn the_index_agrees_with_a_plain_search() {
    let place = |n: u32| [f64::from(n * 7919 % 503), f64::from(n * n % 499)];
    let line = |n: u32| Polyline::new((0..=n % 9).map(|k| Vertex::new(place(n * 9 + k), None, 1.0)).collect(), n > 30);
    let lines: Vec<_> = (0..60).map(line).collect();
    let index = SegmentIndex::new(&lines);
    let all = index.near(index.bounds().unwrap(), 0.0);
    assert_eq!(all.len(), lines.iter().map(|line| line.segments().count().max(1)).sum::<usize>());
    for at in (1000..1200).map(|n| place(n).map(|metres| metres * 1.3 - 70.0)) {
        let distances = all.iter().map(|id| (project(at, id.ends(&lines).map(|end| end.at)).1.sqrt(), id));
        let least = distances.clone().fold(f64::INFINITY, |least, (distance, _)| least.min(distance));
        assert_eq!(index.nearest(at, f64::INFINITY).unwrap().distance, least);
        let near = index.near(WorldBox::spanning(at, at), 20.0);
        assert!(distances.filter(|&(distance, _)| distance <= 20.0).all(|(_, id)| near.contains(id)));
    }
}

#[test]
fn many_segments_come_in_the_same_order_as_a_list_of_them() {
    let vertex = |n: u32| Vertex::new([f64::from(n * 7919 % 503), f64::from(n % 499)], None, 1.0);
    let line = |n: u32| Polyline::new((0..n % 9).map(|k| vertex(n * 9 + k)).collect(), n.is_multiple_of(5));
    let index = SegmentIndex::new(&(0..15_000).map(line).collect::<Vec<_>>());
    for (side, is_crowded) in [(20.0, false), (400.0, true)] {
        let area = WorldBox::spanning([9.0; 2], [side; 2]);
        let listed = index.near(area, 1.0);
        assert_eq!(listed.len() > 1 << 14, is_crowded);
        assert!(index.near_compactly(area, 1.0).eq(listed));
    }
}

#[test]
fn a_row_that_is_drawn_in_parts_is_covered_exactly() {
    // Every other 2,048th of each pixel is under a stroke. One scanline alone has too many spans.
    let grid = Grid::new([0.0; 2], 1.0, Rect::new(0, 0, 150, 1));
    let mut shares = [0.0; 150];
    Rasterizer::draw(&grid, 1.0, &mut ViewMut::new(grid.rect, &mut shares), |rasterizer| {
        let columns = rasterizer.grid().rect.columns();
        for x in (1024 * columns.start..1024 * columns.end).map(|step| (step as f64 + 0.25) / 1024.0) {
            rasterizer.add_stroke(RoundStroke { ends: [[x, -1.0], [x, 0.25]], radii: [0.25 / 1024.0; 2] });
        }
    });
    assert_eq!(shares, [0.125; 150]);
}

#[test]
fn a_mask_holds_the_true_area_at_any_size() {
    let shapes = [
        ("(100, 100), (400, 500)]", "width: 0.5", 250.0 + PI / 16.0),
        ("(100, 101), (400, 101), (100, 101)]", "width: 10", 3000.0 + PI * 25.0),
        ("(201, 203)]", "width: 30", PI * 225.0),
        ("(100, 100), (400, 400), (400, 100), (100, 400)], closed: true", "fill: true", 45_000.0),
        ("(-900, -900), (256, -900), (256, 900), (-900, 900)], closed: true", "fill: true", 256.0 * 512.0),
    ];
    for (points, fields, area) in shapes {
        let nodes = format!(r#""line": Path(smooth: false, points: [{points}), "it": Draw(input: "line", {fields})"#);
        for side in [37, 300] {
            let found = WrittenMap::of(&nodes, "it", side).area();
            assert!((found / area - 1.0).abs() < 0.02, "{points} covers {found} on {side} pixels");
        }
    }
}

#[test]
fn distances_are_exact() {
    let corners = [[30.0, 40.0], [300.0, 90.0], [120.0, 310.0], [140.0, 20.0], [700.0, 480.0], [250.0, 400.0]];
    let points = corners.map(|[x, y]| format!("({x}, {y})")).join(", ");
    let nodes = format!(
        r#""line": Path(smooth: false, points: [{points}]), "a": Draw(input: "line"), "b": Draw(input: "line.points")"#
    );
    for (at, found) in WrittenMap::of(&nodes, "a.distance", 300).pixels() {
        let right = corners.windows(2).map(|ends| project(at, [ends[0], ends[1]]).1.sqrt()).fold(f64::MAX, f64::min);
        assert!((found - right).abs() < 1e-4, "{found} at {at:?}");
    }
    for (at, found) in WrittenMap::of(&nodes, "b.distance", 300).pixels() {
        assert!((found - corners.iter().map(|&point| apart(at, point)).fold(100.0, f64::min)).abs() < 1e-4);
    }
}
