//! The beds, banks and levels that Road and Flatten make.

use crate::{EXTENT, HILLSIDE, WrittenMap, Xy, apart, climb, course, vertices, write};
use std::f64::consts::PI;

/// The course, moved to its right.
fn beside(course: &[Xy], metres: f64) -> Vec<Xy> {
    let moved = |near: &[Xy]| {
        let scale = metres / apart(near[0], near[2]);
        [near[1][0] - (near[2][1] - near[0][1]) * scale, near[1][1] + (near[2][0] - near[0][0]) * scale]
    };
    course.windows(3).map(moved).collect()
}

#[test]
fn a_road_keeps_its_grade_at_any_size_and_on_amplified_ground() {
    for input in ["ground", "rough"] {
        let nodes =
            climb(&format!(r#""rough": Amplify(input: "ground"), "road": Road(input: "{input}", along: "way")"#));
        let way = course(&nodes, "way");
        for side in [128, 256, 1024] {
            WrittenMap::of(&nodes, "road", side).assert_grade(&way, 0.1);
        }
        let map = WrittenMap::of(&nodes, "road", 1024);
        let sides = [-2.2, 2.2].map(|metres| beside(&way, metres));
        sides.iter().for_each(|side| map.assert_grade(side, 0.1));
        assert!(
            sides[0].iter().zip(&sides[1]).all(|(&left, &right)| (map.metres(left) - map.metres(right)).abs() < 0.03)
        );
        for [x, y, z, width] in vertices(&nodes, "road.lines").unwrap() {
            assert!((map.metres([x, y]) - z).abs() < 0.02 && width == 6.0);
        }
    }
}

#[test]
fn roads_agree_where_they_cross_turn_back_or_run_together() {
    for points in [
        "[(60, 450), (380, 160), (260, 60), (160, 170), (450, 430)]",
        "[(60, 450), (400, 100), (60, 400), (300, 480)], smooth: false",
        "[(60, 400), (450, 250), (60, 400), (450, 250)], smooth: false",
        "[(40, 400), (440, 260), (440, 180), (40, 440)], smooth: false",
        "[(100, 400), (400, 400), (400, 150), (100, 150)], smooth: false, closed: true",
    ] {
        let nodes =
            format!(r#"{HILLSIDE}, "way": Path(points: {points}), "road": Road(input: "ground", along: "way")"#);
        for side in [256, 1024] {
            WrittenMap::of(&nodes, "road", side).assert_grade(&course(&nodes, "way"), 0.1);
        }
    }
}

#[test]
fn banks_have_their_angle_and_leave_other_ground_alone() {
    let nodes = r#""ground": "0.3 + 0.001 * x * v", "way": Path(points: [(-50, 256, 10), (600, 256, 10)]),
        "road": Road(input: "ground", along: "way", bank: 45)"#;
    let [ground, road, change] = ["ground", "road", "road.change"].map(|output| WrittenMap::of(nodes, output, 512));
    for (((at, before), (_, after)), (_, change)) in ground.pixels().zip(road.pixels()).zip(change.pixels()) {
        let cut = (10.0 + ((at[1] - 256.0).abs() - 3.0).max(0.0)) / 100.0;
        assert!(if cut > before + 1e-5 { after == before } else { (after - cut).abs() < 2e-5 }, "{at:?}");
        assert_eq!(change as f32, after as f32 - before as f32);
    }
    assert!((WrittenMap::of(nodes, "road.road", 64).area() / (6.0 * EXTENT) - 1.0).abs() < 0.02);
}

#[test]
fn a_road_balances_cut_and_fill() {
    let nodes = r#""ground": "0.5 + 0.05 * sin(x / 12)", "way": Path(points: [(30, 256), (482, 256)]),
        "road": Road(input: "ground", along: "way"), "moved": "abs(road.change)""#;
    let [net, moved] = ["road.change", "moved"].map(|output| WrittenMap::of(nodes, output, 512).area());
    assert!(moved > 10.0 && net.abs() < 0.1 * moved, "{net} of {moved}");
}

#[test]
fn odd_lines_give_a_road_or_name_the_point() {
    let nodes = |points: &str| {
        format!(r#"{HILLSIDE}, "way": Path(points: {points}), "road": Road(input: "ground", along: "way")"#)
    };
    let pad = WrittenMap::of(&nodes("[(200, 200), (200, 200)]"), "road", 512);
    assert!((pad.metres([200.0, 198.5]) - pad.metres([200.0, 201.5])).abs() < 1e-3);
    assert_eq!(WrittenMap::of(&nodes("[(-900, 0), (-800, 90)]"), "road.change", 64).area(), 0.0);
    assert!(vertices(&nodes("[(9, 9), (1e8, 9)]"), "road.lines").unwrap_err().contains("(100000000, 9)"));
    let open = r#""way": Path(points: [(9, 8), (90, 9)]), "site": Flatten(input: 0, within: "way")"#;
    assert!(write(open, 8, "ImageOut", "site", "a.npy").unwrap_err().contains("starts at (9, 8)"));
}

#[test]
fn each_flattened_area_is_level_and_balanced() {
    let nodes = r#""ground": "0.002 * x + 0.05 * sin(y / 40)", "rings": Contours(interval: 100,
            input: "0.5 + (min((x - 130)^2, (x - 380)^2) + (y - 256)^2 < 2500)"),
        "site": Flatten(input: "ground", within: "rings"), "west": "site.change * (x < 256)",
        "east": "site.change * (x > 256)", "moved": "abs(site.change)",
        "raised": Flatten(input: "ground", within: "rings", level: 0.9, bank: 45)"#;
    let [site, region, ground, raised] =
        ["site", "site.region", "ground", "raised"].map(|output| WrittenMap::of(nodes, output, 512));
    assert!((region.area() / (2.0 * PI * 2500.0) - 1.0).abs() < 0.02);
    let levels = [130.0, 380.0].map(|x| site.metres([x, 256.0]) / 100.0);
    assert!(levels[1] - levels[0] > 0.4);
    for (((at, after), (_, share)), (_, before)) in site.pixels().zip(region.pixels()).zip(ground.pixels()) {
        assert!(share < 1.0 || (after - levels[usize::from(at[0] > 256.0)]).abs() < 1e-6);
        assert!((at[1] - 256.0).abs() < 90.0 || after == before);
    }
    let [west, east, moved] = ["west", "east", "moved"].map(|output| WrittenMap::of(nodes, output, 512).area());
    assert!(west.abs().max(east.abs()) < 0.01 * moved, "{west} and {east} of {moved}");
    assert!((raised.metres([130.0, 256.0]) - 90.0).abs() < 1e-4);
    assert!((raised.metres([130.0, 320.0]) - raised.metres([130.0, 340.0]) - 20.0).abs() < 0.1);
}
