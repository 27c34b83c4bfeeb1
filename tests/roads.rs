//! Draw, Route, Road and Flatten, measured on the files that they write.

use landloom::{Engine, Graph, Loader, Rect, Render};
use landloom_core::segment_index::{SegmentIndex, WorldBox, project};
use landloom_core::{Polyline, Vertex};
use std::f64::consts::PI;

type Xy = [f64; 2];

const EXTENT: f64 = 512.0;
/// A hillside of about 1 in 3 that rises to the north.
const HILLSIDE: &str = r#""bumps": PerlinNd(period: 200, octaves: 4), "ground": "(1 - v) * 1.6 + bumps * 0.3""#;

fn graph(nodes: &str, width: u32) -> Graph {
    let text = format!("Graph(size: (256, 256), extent: {EXTENT}, height: 100, nodes: {{ {nodes} }})");
    Loader::new().width(width).parse(&text).unwrap()
}

fn write(nodes: &str, width: u32, kind: &str, output: &str, path: &str) -> Result<Vec<u8>, String> {
    let graph = graph(&format!(r#"{nodes}, "file": {kind}(input: "{output}", path: "{path}")"#), width);
    let folder = tempfile::tempdir().unwrap();
    let engine = Engine::builder().cache(false).build().unwrap();
    engine.render(&graph, &Render::to_folder(folder.path())).into_result().map_err(|error| error.to_string())?;
    Ok(std::fs::read(folder.path().join(path)).unwrap())
}

/// The x, y, z and width of each vertex.
fn vertices(nodes: &str, output: &str) -> Result<Vec<[f64; 4]>, String> {
    let text = String::from_utf8(write(nodes, 256, "VectorOut", output, "lines.csv")?).unwrap();
    let vertex = |row: &str| [1, 2, 3, 4].map(|column| row.split(',').nth(column).unwrap().parse().unwrap_or(f64::NAN));
    Ok(text.lines().skip(1).map(vertex).collect())
}

/// Places a metre apart along a line.
fn course(nodes: &str, output: &str) -> Vec<Xy> {
    let mut places = Vec::new();
    let mut next = 0.0;
    for ends in vertices(nodes, output).unwrap().windows(2) {
        let length = apart([ends[0][0], ends[0][1]], [ends[1][0], ends[1][1]]);
        while next < length {
            places.push([0, 1].map(|axis| ends[0][axis] + (ends[1][axis] - ends[0][axis]) * next / length));
            next += 1.0;
        }
        next -= length;
    }
    places
}

fn apart(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

struct WrittenMap {
    side: usize,
    values: Vec<f32>,
}

impl WrittenMap {
    fn of(nodes: &str, output: &str, side: usize) -> Self {
        let bytes = write(nodes, side as u32, "ImageOut", output, "map.npy").unwrap();
        let (values, _) = bytes[bytes.len() - 4 * side * side..].as_chunks();
        Self { side, values: values.iter().map(|&value| f32::from_le_bytes(value)).collect() }
    }

    fn cell(&self) -> f64 {
        EXTENT / self.side as f64
    }

    fn pixels(&self) -> impl Iterator<Item = (Xy, f64)> {
        let centre = |index: usize| [index % self.side, index / self.side].map(|n| (n as f64 + 0.5) * self.cell());
        self.values.iter().enumerate().map(move |(index, &value)| (centre(index), f64::from(value)))
    }

    fn area(&self) -> f64 {
        self.pixels().map(|(_, value)| value).sum::<f64>() * self.cell() * self.cell()
    }

    /// Interpolated bilinearly.
    fn metres(&self, at: Xy) -> f64 {
        let [x, y] = at.map(|metres| (metres / self.cell() - 0.5).clamp(0.0, self.side as f64 - 1.001));
        let value = |right: usize, down: usize| self.values[(y as usize + down) * self.side + x as usize + right];
        let row = |down| f64::from(value(0, down)) * (1.0 - x.fract()) + f64::from(value(1, down)) * x.fract();
        100.0 * (row(0) * (1.0 - y.fract()) + row(1) * y.fract())
    }

    #[track_caller]
    fn assert_grade(&self, course: &[Xy], grade: f64) {
        for ends in course.windows(2) {
            let found = (self.metres(ends[1]) - self.metres(ends[0])).abs() / apart(ends[0], ends[1]);
            assert!(found <= grade, "a grade of {found} at {:?} on {} pixels", ends[0], self.side);
        }
    }
}

/// The course, moved to its right.
fn beside(course: &[Xy], metres: f64) -> Vec<Xy> {
    let moved = |near: &[Xy]| {
        let scale = metres / apart(near[0], near[2]);
        [near[1][0] - (near[2][1] - near[0][1]) * scale, near[1][1] + (near[2][0] - near[0][0]) * scale]
    };
    course.windows(3).map(moved).collect()
}

fn climb(more: &str) -> String {
    format!(r#"{HILLSIDE}, "way": Route(input: "ground", points: [(256, 470), (256, 50)]), {more}"#)
}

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

#[test]
fn a_window_is_a_crop_of_the_map() {
    let nodes = climb(
        r#""road": Road(input: "ground", along: "way"), "trees": Scatter(input: "ground", spacing: 9),
        "ring": Path(points: [(90, 90), (420, 160), (200, 430)], closed: true), "discs": Draw(input: "trees"),
        "area": Draw(input: "ring", fill: true, width: 3), "site": Flatten(input: "ground", within: "ring")"#,
    );
    let graph = graph(&nodes, 400);
    let outputs = ["road", "road.road", "discs", "discs.distance", "area", "area.distance", "site", "site.region"];
    for output in outputs {
        let engine = || Engine::builder().cache(false).build().unwrap();
        let whole = engine().buffer(&graph, output).unwrap();
        let window = engine().window(&graph, output, Rect::new(131, 77, 203, 190)).unwrap();
        let crop = whole.values().chunks(400).skip(77).take(190).flat_map(|row| &row[131..334]);
        assert!(crop.eq(window.values()), "{output}");
    }
}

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
