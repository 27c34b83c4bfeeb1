//! The ways that Route finds, and those that it cannot.

use crate::{WrittenMap, Xy, apart, climb, course, vertices};
use landloom_core::segment_index::project;

#[test]
fn a_route_climbs_by_hairpins_and_follows_the_land() {
    let nodes = climb(r#""unused": 0"#);
    let way = vertices(&nodes, "way").unwrap();
    let ground = WrittenMap::of(&nodes, "ground", 256);
    let places: Vec<Xy> = way.iter().map(|vertex| [vertex[0], vertex[1]]).collect();
    assert_eq!([places[0], places[places.len() - 1]], [[256.0, 470.0], [256.0, 50.0]]);
    for (ends, places) in way.windows(2).zip(places.windows(2)) {
        assert!((ends[1][2] - ends[0][2]).abs() <= 0.1 * apart(places[0], places[1]));
    }
    let radius = |bend: &[Xy]| {
        let [a, b, c] = [bend[0], bend[2], bend[4]];
        let twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        apart(a, b) * apart(b, c) * apart(a, c) / twice_area.abs() / 2.0
    };
    let tightest = places.windows(5).map(radius).fold(f64::MAX, f64::min);
    assert!((11.8..16.0).contains(&tightest), "{tightest}");
    let depths = way.iter().zip(&places).map(|(vertex, &at)| (vertex[2] - ground.metres(at)).abs());
    assert!(depths.sum::<f64>() / (way.len() as f64) < 2.0);
}

#[test]
fn a_route_on_a_plain_is_straight_and_goes_round_a_cost() {
    let route = |more: &str| format!(r#""way": Route(input: 0.5, points: [(20, 30), (20, 30), (490, 200)]{more})"#);
    for at in course(&route(""), "way") {
        assert!(project(at, [[20.0, 30.0], [490.0, 200.0]]).1 < 1e-4);
    }
    for cost in [20, 5000] {
        let way = course(&route(&format!(r#", cost: "{cost} * ((x - 250)^2 + (y - 110)^2 < 3600)""#)), "way");
        assert!(way.iter().all(|&at| apart(at, [250.0, 110.0]) > 58.0) && way.len() < 540, "{}", way.len());
    }
    let way = course(r#""way": Route(input: 0.5, points: [(20, 30), (300, 400), (490, 100)])"#, "way");
    assert!(way.iter().any(|&at| apart(at, [300.0, 400.0]) < 0.6) && way.len() < 880, "{}", way.len());
}

#[test]
fn a_route_says_where_it_cannot_go() {
    let error = |fields: &str| vertices(&format!(r#""way": Route({fields})"#), "way").unwrap_err();
    for obstacle in [r#"input: "x > 300""#, r#"input: 0, cost: "1e6 * (abs(x - 297) < 3)""#] {
        let error = error(&format!("{obstacle}, points: [(20, 31), (490, 200)]"));
        assert!(error.contains("to point 2, (490, 200): it is blocked near (30"), "{error}");
    }
    assert!(error("input: 0, points: [(20, 30), (600, 200)]").contains("point 2, (600, 200), is off the map"));
}
