//! The limits on what is in the files that nodes read, from both sides.

use crate::folder_with;
use crate::geometry_limits::drawing;
use crate::limits::many;
use crate::models::glb;
use crate::program::{landloom, run};

/// A graph renders beside `name` for the first count, and is refused it for the second.
#[track_caller]
fn assert_sides<F: AsRef<[u8]>>(counts: [usize; 2], refusal: &str, graph: &str, name: &str, file: impl Fn(usize) -> F) {
    const GRID: &str = "ncols 2\nnrows 2\nxllcorner 7.99\nyllcorner 45.99\ncellsize 0.01\n1 2 3 4";
    let [within, past] = counts.map(|count| {
        let folder =
            folder_with(&[("0.ron", graph.as_bytes()), ("a.asc", GRID.as_bytes()), (name, file(count).as_ref())]);
        run(landloom(folder.path()).args("render 0.ron --no-cache --quiet".split(' ')))
    });
    assert_eq!(within.code, Some(0), "{:.2000}", within.stderr);
    assert!(past.code == Some(1) && past.stderr.contains(refusal), "{:?}: {:.2000}", past.code, past.stderr);
}

fn copying(name: &str) -> String {
    format!(r#"(size: 8, nodes: {{ "in": VectorIn(path: "{name}"), "out": VectorOut(input: "in", path: "b.csv") }})"#)
}

#[test]
fn the_header_and_rows_of_a_table() {
    let graph = &copying("a.csv");
    assert_sides([99, 100], "header", graph, "a.csv", |titles| "A title\n".repeat(titles) + "x,y\n1,2\n");
    assert_sides([65_534, 65_536], "header", graph, "a.csv", |bytes| format!("x,y,{}\n1,2,3\n", "a".repeat(bytes - 4)));
    // Rows are read some kilobytes ahead.
    assert_sides([(1 << 20) - 10, 1_060_000], "longer than 1 MiB", graph, "a.csv", |bytes| {
        format!("x,y,note\n1,2,3\n1,2,{}\n", "a".repeat(bytes - 4))
    });
}

#[test]
fn the_paths_and_styles_of_a_drawing() {
    let graph = &copying("a.svg");
    assert_sides([20_000, 20_001], "more than 20000 parts", graph, "a.svg", |count| {
        let parts: String = (0..count).map(|n| format!("M{} {}h.5v.5z", n % 100, n / 100)).collect();
        drawing(&format!(r#"<path fill-rule="evenodd" d="{parts}"/>"#))
    });
    assert_sides([18, 19], "far too large", graph, "a.svg", |digits| {
        drawing(&format!(r#"<path d="M1 1A1e{digits} 1e{digits} 0 0 0 9 9"/>"#))
    });
    // Each shape is tried against each rule, and its attribute is read for each.
    assert_sides([100, 1000], "style sheet is too long", graph, "a.svg", |count| {
        let rules: String = (0..count).map(|n| format!(r#"[a="{n}"]{{stroke:red}}"#)).collect();
        let shape = format!(r#"<path a="{}" d="M1 1h9"/>"#, "a".repeat(2000));
        drawing(&format!("<style>{rules}</style>{}", shape.repeat(200)))
    });
}

#[test]
fn classes_cost_only_the_shapes_that_have_them() {
    let rules: String = (0..8000).map(|n| format!("path.c{n}{{stroke:red;stroke-width:{}}}", n % 7 + 1)).collect();
    let shapes: String = (0..8000).map(|n| format!(r#"<path class="other c{n}" d="M1 1h9"/>"#)).collect();
    let graph = copying("a.svg").replace("size: 8", "size: 8, extent: 99");
    let folder = folder_with(&[("0.ron", graph), ("a.svg", drawing(&format!("<style>{rules}</style>{shapes}")))]);
    assert_eq!(run(landloom(folder.path()).args("render 0.ron --no-cache".split(' '))).code, Some(0));
    let table = std::fs::read_to_string(folder.path().join("out/b.csv")).unwrap();
    let widths = table.lines().skip(1).step_by(2).map(|row| row.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert!(widths.eq((0..8000).map(|n| f64::from(n % 7 + 1))));
}

#[test]
fn the_model_that_is_placed() {
    let graph = r#"(size: 8, nodes: {
        "in": Path(points: [(1, 2)]), "out": VectorOut(input: "in.points", path: "b.glb", mesh: "a.glb") })"#;
    assert_sides([64, 65], "65 meshes", graph, "a.glb", |parts| glb(parts, 0, 0));
    assert_sides([78_000, 78_100], "too many things", graph, "a.glb", |materials| glb(1, materials, 0));
}

#[test]
#[ignore = "slow"]
fn the_largest_model() {
    let graph = r#"(size: 8, nodes: {
        "in": Path(points: [(1, 2)]), "out": VectorOut(input: "in.points", path: "b.glb", mesh: "a.glb") })"#;
    assert_sides([256 << 20, (256 << 20) + 1], "larger than 256 MiB", graph, "a.glb", |bytes| glb(1, 0, bytes));
}

#[test]
#[ignore = "slow"]
fn the_largest_list_of_names() {
    assert_sides([1_540_000, 1_560_000], "too many long names", &copying("a.json"), "a.json", |count| {
        let (name, parts) = ("n".repeat(128), many(count, |_| "[[1,1],[2,2]]".into()));
        let geometry = format!(r#"{{"type":"MultiLineString","coordinates":[{parts}]}}"#);
        format!(r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{geometry}}}"#)
    });
}

#[test]
#[ignore = "slow"]
fn the_largest_feature() {
    assert_sides([1_150_000, 1_160_000], "too many parts", &copying("a.json"), "a.json", |count| {
        let parts = many(count, |_| r#"{"type":"Point","coordinates":[1,2]}"#.into());
        format!(r#"{{"type":"GeometryCollection","geometries":[{parts}]}}"#)
    });
}

#[test]
fn a_feature_that_is_nearly_all_brackets() {
    // Those in a string count for nothing.
    assert_sides([1000, 9000], "too many parts", &copying("a.json"), "a.json", |count| {
        let (note, parts) = (r#"\"{{\\"#.repeat(500), many(count, |_| "{}".into()));
        format!(r#"{{"type":"Point","coordinates":[1,2],"note":"{note}","parts":[{parts}]}}"#)
    });
}

#[test]
fn the_bands_of_an_array() {
    let graph = r#"(size: 8, nodes: {
        "in": ImageIn(path: "a.npy", channel: 9000), "out": ImageOut(input: "in", path: "b.npy") })"#;
    assert_sides([10_000, 10_001], "10001", graph, "a.npy", |bands| {
        let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({bands}, 1, {bands}), }}\n");
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &vec![7; bands * bands]]
            .concat()
    });
}

#[test]
fn the_files_that_say_where_a_raster_lies() {
    let graph = r#"(size: 8, location: (46, 8), nodes: {
        "in": ImageIn(path: "a.asc", fit: World), "out": ImageOut(input: "in", path: "b.npy") })"#;
    assert_sides([8 << 20, (8 << 20) + 1], "larger than 8 MiB", graph, "a.asc.aux.xml", |bytes| " ".repeat(bytes));
    assert_sides([16, 17], "not valid well-known text", graph, "a.prj", |depth| {
        let datum = r#"DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0]"#;
        let nest = "EXTENSION[".repeat(depth - 1) + "1" + &"]".repeat(depth - 1);
        format!(r#"GEOGCS["WGS 84",{datum},UNIT["degree",0.0174532925199433],{nest},AUTHORITY["EPSG","4326"]]"#)
    });
}
