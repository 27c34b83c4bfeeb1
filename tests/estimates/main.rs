//! What the kinds say of their memory, against what they allocate. `--nocapture` shows every reading.

mod meter;
#[path = "../models/mod.rs"]
mod models;

use landloom::{Engine, Render};
use meter::{READINGS, Reading};
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fs;
use std::path::Path;
use std::sync::Mutex;

/// There is one list of readings.
static ALONE: Mutex<()> = Mutex::new(());

const NO_FILES: &[(&str, &str)] = &[];

/// Smooth ground, and ground that differs from each pixel to the next.
const GROUNDS: &str = r#""hills": PerlinNd(period: 400, octaves: 6),
    "rough": "fract(sin(x * 91.7 + y * 47.3) * 4375.5)","#;

/// Renders every output of the last node, and lists the estimates that were exceeded.
fn exceeded(folder: &Path, settings: &str, nodes: &str) -> Vec<String> {
    let (before, call) = nodes.rsplit_once("\": ").unwrap();
    let name = before.rsplit('"').next().unwrap();
    let kind = meter::kinds().find(|kind| call.starts_with(&format!("{}(", kind.name)));
    let taps = kind.iter().flat_map(|kind| kind.ports).map(|port| {
        let (sink, extension) = if port.shape.is_geometry() { ("VectorOut", "geojson") } else { ("ImageOut", "npy") };
        format!(r#""tap_{0}": {sink}(input: "{name}.{0}", path: "{0}.{extension}"),"#, port.name)
    });
    let path = folder.join("a.ron");
    fs::write(&path, format!("({settings}, nodes: {{ {} {nodes} }})", taps.collect::<String>())).unwrap();
    let graph = meter::loader().load(path).unwrap();
    let engine = Engine::builder().threads(1).cache(false).build().unwrap();
    let report = engine.render(&graph, &Render::to_folder(folder.join("out")));
    let readings = std::mem::take(&mut *READINGS.lock().unwrap());
    assert!(report.ok && !readings.is_empty(), "{nodes}: {:?}", report.errors);

    let mut worst = BTreeMap::new();
    for Reading { kind, what, used, declared, allowance } in readings {
        let most = declared + allowance;
        let entry = worst.entry((kind, what)).or_insert((0, 0, u64::MAX));
        if used as f64 / most as f64 >= entry.0 as f64 / entry.2 as f64 {
            *entry = (used, declared, most);
        }
    }
    let title = format!("{settings}, {}", call.trim());
    let described = worst.into_iter().filter_map(|((kind, what), (used, declared, most))| {
        let text = format!("{kind}'s {what} took {} KiB and declared {} in {title:.120}", used >> 10, declared >> 10);
        println!("{text}");
        (used > most).then_some(text)
    });
    described.collect()
}

#[track_caller]
fn assert_bounded<S: AsRef<str>>(files: &[(&str, impl AsRef<[u8]>)], graphs: impl IntoIterator<Item = (S, String)>) {
    let _alone = ALONE.lock();
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let faults = graphs.into_iter().flat_map(|(settings, nodes)| exceeded(folder.path(), settings.as_ref(), &nodes));
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The graphs that end in each of these nodes, on each of these maps.
fn each<'a>(maps: &[&'a str], shared: &str, nodes: &[&str]) -> Vec<(&'a str, String)> {
    let graph = |map: &'a str| nodes.iter().map(move |node| (map, format!(r#"{GROUNDS} {shared} "a": {node}"#)));
    maps.iter().copied().flat_map(graph).collect()
}

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// A place in a square grid of `count` that fills the default map.
fn grid_place(index: usize, count: usize) -> [f64; 2] {
    let side = count.isqrt() + 1;
    [index % side, index / side].map(|step| (step as f64 + 0.5) * 1024.0 / side as f64)
}

/// A closed line whose vertices are too jagged to be simplified away.
fn ring(count: usize) -> String {
    let rows = repeated(count + 1, |index| {
        let (angle, radius) = (TAU * (index % count) as f64 / count as f64, 400.0 + 0.05 * (index % count % 2) as f64);
        format!("1,{:.4},{:.4}\n", 512.0 + radius * angle.cos(), 512.0 + radius * angle.sin())
    });
    format!("line,x,y\n{rows}")
}

/// Small triangles, or with two corners, dashes.
fn figures(count: usize, corners: usize) -> String {
    let rows = repeated(count, |index| {
        let [x, y] = grid_place(index, count);
        let places = [[x, y], [x + 2.0, y + 1.0], [x, y + 2.0], [x, y]].into_iter().take(2 * corners - 2);
        places.map(|[x, y]| format!("n{index},{x:.1},{y:.1}\n")).collect()
    });
    format!("line,x,y\n{rows}")
}

fn svg(body: String) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 99">{body}</svg>"#)
}

fn collection(count: usize, geometry: &str) -> String {
    format!(r#"{{"type":"GeometryCollection","geometries":[{}]}}"#, vec![geometry; count].join(","))
}

#[test]
fn every_kind_keeps_to_its_estimates_in_its_example() {
    let examples = meter::kinds().filter_map(|kind| {
        let lines: Vec<_> = kind.example.lines().collect();
        let last = lines.iter().rposition(|line| line.contains(&format!("\": {}(", kind.name)))?;
        Some(("size: (200, 200)", lines[..=last].join("\n")))
    });
    let examples: Vec<_> = examples.collect();
    assert!(examples.len() + 1 >= meter::kinds().count(), "only a formula is written without its kind");
    assert_bounded(NO_FILES, examples);
}

#[test]
fn processes_on_rough_ground_and_odd_maps() {
    let maps = ["size: (260, 200), extent: 20000, height: 3000", "size: (260, 200), wrap: Both", "size: (2, 2000)"];
    let nodes = [
        r#"HydraulicErosion(input: "rough")"#,
        r#"Snow(input: "rough", line: 0)"#,
        r#"Glacier(input: "hills + 0.05 * rough", line: 0.2)"#,
        r#"Coast(input: "rough", sea_level: 0.5)"#,
        r#"Rivers(input: "hills + 0.2 * rough", catchment: "extent * extent / 150")"#,
        r#"Amplify(input: "rough", cell: "extent / 2", roughness: 4)"#,
        r#"Strata(input: "rough", thickness: 20, octaves: 5, roughness: 4, dip: 60)"#,
        r#"Strata(input: "hills", thickness: 2000, octaves: 5, strength: 4)"#,
        r#"Craters(input: "hills", radius: (0.001, 1e7), density: 1, exponent: 1)"#,
        r#"Craters(input: "hills", radius: ("extent / 130", "extent / 120"), density: 1, age: 1, bedrock: "rough")"#,
        r#"Transform(input: "rough", scale: 0.3, rotate: 45)"#,
        r#"Contours(input: "rough", interval: "height / 2")"#,
    ];
    assert_bounded(NO_FILES, each(&maps, "", &nodes));
}

#[test]
fn readers_of_the_densest_files() {
    let parts = |name: &str| {
        let geometry =
            format!(r#"{{"type":"MultiLineString","coordinates":[{}]}}"#, vec!["[[1,1],[2,2]]"; 17_000].join(","));
        format!(r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{geometry}}}"#)
    };
    let files = [
        ("points.csv", format!("x,y\n{}", "1,2\n".repeat(66_000))),
        ("lines.csv", format!("line,x,y\n{}", repeated(33_000, |line| format!("{line},1,2\n")))),
        ("points.geojson", format!(r#"{{"type":"MultiPoint","coordinates":[{}]}}"#, vec!["[1,2]"; 66_000].join(","))),
        ("named.geojson", parts(&"n".repeat(200))),
        ("objects.geojson", collection(9000, r#"{"type":"Point","coordinates":[1,2]}"#)),
        ("curves.svg", svg(r#"<circle r="9"/>"#.repeat(1000))),
        ("clones.svg", svg(format!(r##"<path id="a" d="M1 1h9"/>{}"##, r##"<use href="#a"/>"##.repeat(5000)))),
        ("holes.svg", svg(format!(r#"<path fill-rule="evenodd" d="M0 0{}"/>"#, "h1v1zm0 .3".repeat(9000)))),
    ];
    let read = |(name, _): &(&str, _)| ("size: 64", format!(r#""a": VectorIn(path: "{name}")"#));
    assert_bounded(&files, files.iter().map(read));
}

#[test]
fn a_mosaic() {
    let tile = |index: usize| {
        let [west, south] = [8.0 + 0.1 * (index % 2) as f64, 46.0 + 0.1 * (index / 2) as f64];
        let cell = if index == 0 { 0.0004 } else { 0.0005 };
        let header =
            format!("ncols 200\nnrows 200\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}\nNODATA_value 7\n");
        header + &repeated(40_000, |cell| format!("{} ", cell % 9))
    };
    let files = [("0.asc", tile(0)), ("1.asc", tile(1)), ("2.asc", tile(2))];
    let maps = ["size: 300, location: (46.1, 8.1), extent: 15000", "size: 9, location: (46.1, 8.1), extent: 90000"];
    assert_bounded(&files, each(&maps, "", &[r#"ImageIn(path: "*.asc", fit: World)"#]));
}

#[test]
fn many_lines_in_few_pixels() {
    let files = [
        ("ring.csv", ring(70_000)),
        ("dashes.csv", figures(9000, 2)),
        ("sites.csv", figures(300, 3)),
        ("few.csv", figures(3000, 2)),
    ];
    let shared = r#""ring": VectorIn(path: "ring.csv"), "dashes": VectorIn(path: "dashes.csv"),
        "sites": VectorIn(path: "sites.csv"), "few": VectorIn(path: "few.csv"),
        "dense": Contours(input: "rough", interval: 100, resolution: 200),"#;
    let nodes = [
        r#"Draw(input: "ring", fill: true, width: 3)"#,
        r#"Draw(input: "dense")"#,
        r#"Flatten(input: "hills", within: "ring", level: 0.5)"#,
        r#"Flatten(input: "hills", within: "sites", level: 0.5)"#,
        r#"Road(input: "hills", along: "few", width: 0.5)"#,
        r#"Rivers(input: "hills", along: "dashes", width: 1)"#,
        r#"VectorOut(input: "ring", path: "a.geojson", ground: "hills")"#,
        r#"VectorOut(input: "dashes", path: "a.csv")"#,
        r#"VectorOut(input: "dense", path: "a.csv")"#,
        r#"Route(input: "hills", points: [(40, 40), (980, 900)], turn: 3, grade: 0.2)"#,
    ];
    assert_bounded(&files, each(&["size: 40"], shared, &nodes));
}

#[test]
fn many_points_in_few_pixels() {
    let shared = r#""dots": Scatter(input: "hills", spacing: 3, density: "rough + 1"),"#;
    let nodes = [
        r#"Draw(input: "dots", width: 1)"#,
        r#"Stamp(input: "hills", stamp: "hills", at: "dots", radius: 2)"#,
        r#"VectorOut(input: "dots", path: "a.glb")"#,
        r#"VectorOut(input: "dots", path: "a.geojson")"#,
    ];
    assert_bounded(NO_FILES, each(&["size: 1", "size: 64, wrap: Both"], shared, &nodes));
    let pictures = [
        r#"Landscape(input: "0.1 * hills", trees: "dots", tree_height: 4, pitch: 70, size: (64, 36), samples: 1)"#,
        r#"Landscape(input: "0.1 * hills", trees: "few", rocks: "few", tree_height: 200, distance: 200, size: (320, 180))"#,
    ];
    assert_bounded(
        NO_FILES,
        each(&["size: 64"], &format!(r#"{shared} "few": Scatter(input: 0, spacing: 90),"#), &pictures),
    );
}

/// Lines from the north of the default map to its south, with names of this many bytes.
fn stripes(count: usize, spacing: f64, length: f64, name: usize) -> String {
    let rows = repeated(count, |index| {
        let [x, y] = [index as f64 * spacing % 1000.0, (index as f64 * spacing / 1000.0).floor() * (length + 1.0)];
        format!("n{index:0name$},{x:.4},{y}\nn{index:0name$},{x:.4},{}\n", y + length)
    });
    format!("line,x,y\n{rows}")
}

/// One line that goes to and fro, in rows that fill the default map.
fn zigzag(count: usize, name: &str) -> String {
    let rows = repeated(count, |index| {
        let [x, y] = grid_place(index, count);
        let x = if (index / (count.isqrt() + 1)).is_multiple_of(2) { x } else { 1024.0 - x };
        format!("{name},{x:.3},{:.3},{}\n", y + 0.3 * (index % 2) as f64, 1 + index % 3)
    });
    format!("line,x,y,width\n{rows}")
}

/// The graphs that end in each of these nodes, which read `in` from a file of their own.
fn reading<'a>(cases: &[(&'a str, &str, &str)]) -> Vec<(&'a str, String)> {
    let graph = |&(map, file, node): &(&'a str, &str, &str)| {
        (map, format!(r#"{GROUNDS} "in": VectorIn(path: "{file}"), "a": {node}"#))
    };
    cases.iter().map(graph).collect()
}

#[test]
fn lines_that_crowd_into_one_piece() {
    let files = [
        ("hairs.csv", stripes(9000, 0.1, 900.0, 1)),
        ("zigzag.csv", zigzag(60_000, &"\"".repeat(258))),
        ("dashes.csv", stripes(20_000, 4.0, 1.0, 127)),
    ];
    let cases = [
        ("size: (40, 2)", "hairs.csv", r#"Draw(input: "in", width: 0.01)"#),
        ("size: (40, 1)", "hairs.csv", r#"Draw(input: "in", width: 0.01)"#),
        ("size: 4", "dashes.csv", r#"Road(input: "hills", along: "in", width: 0.5)"#),
        ("size: 8, wrap: Both", "dashes.csv", r#"Rivers(input: "hills", along: "in", width: 0.5, resolution: 800)"#),
        ("size: 8", "zigzag.csv", r#"VectorOut(input: "in", path: "a.csv", ground: "hills")"#),
        ("size: 8", "dashes.csv", r#"VectorOut(input: "in", path: "a.geojson")"#),
    ];
    assert_bounded(&files, reading(&cases));
}

#[test]
fn models_of_many_parts() {
    let files = [("parts.glb", models::glb(64, 0, 1 << 20)), ("materials.glb", models::glb(1, 20_000, 0))];
    let nodes = files.each_ref().map(|(name, _)| format!(r#"VectorOut(input: "dots", path: "a.glb", mesh: "{name}")"#));
    let shared = r#""dots": Scatter(input: 0, spacing: 40),"#;
    assert_bounded(&files, each(&["size: 8"], shared, &nodes.each_ref().map(String::as_str)));
}

#[test]
#[ignore = "slow"]
fn lines_at_their_limits() {
    let parts = vec!["[[1,1],[2,2]]"; 1_500_000].join(",");
    let named = format!(
        r#"{{"type":"Feature","properties":{{"name":"{}"}},"geometry":{{"type":"MultiLineString","coordinates":[{parts}]}}}}"#,
        "n".repeat(128)
    );
    let in_feature = |geometry: &str| format!(r#"{{"features":[{{"type":"Feature","geometry":{geometry}}}]}}"#);
    let files = [
        ("named.geojson", named),
        ("dots.csv", format!("line,x,y\n{}", repeated(4_000_000, |line| format!("{line},1,2\n")))),
        ("longest.csv", zigzag(4_000_000, "a")),
        ("road.csv", format!("line,x,y\n{}", repeated(399_000, |step| format!("a,{step},{}\n", step % 2 * 3 / 2)))),
        ("ring.csv", ring(499_999)),
        ("points.json", format!(r#"{{"type":"MultiPoint","coordinates":[{}]}}"#, vec!["[1,2]"; 4_000_000].join(","))),
        ("objects.json", collection(1_150_000, r#"{"type":"Point","coordinates":[1,2]}"#)),
        ("feature.json", in_feature(&collection(1_150_000, r#"{"type":"Point","coordinates":[1,2]}"#))),
        (
            "line.json",
            in_feature(&format!(r#"{{"type":"LineString","coordinates":[{}]}}"#, vec!["[1,2,3]"; 4_000_000].join(","))),
        ),
        ("shapes.svg", svg(r#"<path d="M1 1h9"/>"#.repeat(450_000))),
        ("dashes.csv", stripes(196_000, 2.2, 0.1, 127)),
        (
            "stubs.csv",
            format!("line,x,y\n{}", repeated(199_000, |n| format!("{n:0128},{n}0,1\n{n:0128},{n}0,1.001\n"))),
        ),
        ("hairs.csv", stripes(200_000, 0.004, 900.0, 1)),
    ];
    let cases = [
        ("size: 8", "named.geojson", r#"VectorOut(input: "in", path: "a.csv", ground: "hills")"#),
        ("size: 8", "dots.csv", r#"VectorOut(input: "in", path: "a.csv", ground: "hills")"#),
        ("size: 8", "dots.csv", r#"Draw(input: "in")"#),
        ("size: 8", "longest.csv", r#"Draw(input: "in")"#),
        ("size: 8", "longest.csv", r#"VectorOut(input: "in", path: "a.geojson", ground: "hills")"#),
        ("size: (200, 1)", "hairs.csv", r#"Draw(input: "in", width: 0.002)"#),
        ("size: 8", "ring.csv", r#"Flatten(input: "hills", within: "in")"#),
        ("size: 8", "points.json", r#"VectorOut(input: "in.points", path: "a.glb")"#),
        ("size: 8", "objects.json", r#"Draw(input: "in.points", width: 0)"#),
        ("size: 8", "feature.json", r#"Draw(input: "in.points", width: 0)"#),
        ("size: 8", "line.json", r#"Draw(input: "in")"#),
        ("size: 8", "shapes.svg", r#"Draw(input: "in", width: 0)"#),
        ("size: 8", "road.csv", r#"Road(input: "hills", along: "in", width: 0.1)"#),
        ("size: 8", "stubs.csv", r#"Road(input: "hills", along: "in", width: 0.1)"#),
        ("size: 8", "dashes.csv", r#"Rivers(input: "hills", along: "in", width: 0.01, resolution: 1300)"#),
        ("size: 8, wrap: Both", "dashes.csv", r#"Rivers(input: "hills", along: "in", width: 0.01, resolution: 1300)"#),
        ("size: 8", "longest.csv", r#"Rivers(input: "hills", along: "in", width: 200)"#),
    ];
    assert_bounded(&files, reading(&cases));
}
