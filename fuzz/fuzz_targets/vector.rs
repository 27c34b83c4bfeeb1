#![no_main]

//! The first byte picks which file the rest is, and the second how it is read.

use landloom::{Graph, Point, Polyline, Render};
use landloom_fuzz::{Choices, ENGINE, bounded, expect_clear, folder, is_plain, save_files, saved_as};

const FIELDS: [&str; 4] = ["", r#"layer: "a""#, "decimal: Comma", "decimal: Point"];

type Geometry = (Vec<Polyline>, Vec<Point>);

fn graph(settings: &str, name: &str, bytes: &[u8], fields: &str, more: &str) -> Option<Graph> {
    let node = format!("VectorIn(path: {:?}, {fields})", save_files(&[(name, bytes)]));
    Graph::parse(&format!(r#"({settings} size: 8, nodes: {{ "a": {node}, {more} }})"#)).inspect_err(expect_clear).ok()
}

fn read(graph: &Graph) -> Option<Geometry> {
    let lines = ENGINE.request(graph).lines("a.lines").inspect_err(expect_clear).ok()?;
    Some((lines, ENGINE.request(graph).points("a.points").unwrap()))
}

/// What every node that takes lines or points relies on.
fn check_geometry((lines, points): &Geometry) {
    let is_sound = |at: [f64; 2], height: Option<f32>| {
        at.iter().all(|part| part.abs() <= 2e12) && height.is_none_or(f32::is_finite)
    };
    for line in lines {
        let vertices = &line.vertices;
        assert!(vertices.len() >= if line.closed { 3 } else { 1 });
        assert!(vertices.iter().all(|vertex| is_sound(vertex.at, vertex.height)));
        assert!(vertices.iter().all(|vertex| (0.0..=1e12).contains(&vertex.width)));
        assert!(vertices.iter().all(|vertex| vertex.height.is_some() == vertices[0].height.is_some()));
        assert!(line.segments().all(|[from, to]| from.at != to.at), "a segment has no length");
    }
    for point in points {
        assert!(is_sound(point.at, point.height) && point.yaw.is_finite() && (0.0..=1e12).contains(&point.scale));
        assert!((point.normal.iter().map(|part| part * part).sum::<f32>() - 1.0).abs() < 1e-3, "{:?}", point.normal);
    }
}

fn places((lines, points): &Geometry) -> (Vec<Vec<[f64; 2]>>, Vec<[f64; 2]>) {
    let corners = |line: &Polyline| line.vertices.iter().map(|vertex| vertex.at).collect();
    (lines.iter().map(corners).collect(), points.iter().map(|point| point.at).collect())
}

fn written(graph: &Graph, name: &str) -> Option<Vec<u8>> {
    let report = ENGINE.render(graph, &Render::to_folder(folder()));
    report.ok.then(|| std::fs::read(folder().join(name)).unwrap())
}

fn drawing(settings: &str, name: &str, options: u8, bytes: &[u8]) {
    let fields = FIELDS[usize::from(options) % FIELDS.len()];
    let Some(geometry) = graph(settings, name, bytes, fields, "").and_then(|graph| read(&graph)) else { return };
    check_geometry(&geometry);
    let with = |more: &str| graph(settings, name, bytes, fields, more).unwrap();
    match usize::from(options) / FIELDS.len() % 5 {
        0 if is_plain(bytes) => {
            let again = graph(settings, name, &saved_as(bytes, bytes.len()), fields, "").and_then(|graph| read(&graph));
            assert_eq!(places(&again.expect("it is refused in another encoding")), places(&geometry));
        }
        1 => {
            let mask = ENGINE.buffer(&with(r#""b": Draw(input: "a.lines")"#), "b").inspect_err(expect_clear);
            assert!(mask.iter().flat_map(|mask| mask.values()).all(|value| (0.0..=1.0).contains(value)));
        }
        format @ (2 | 3) => {
            let copy = ["copy.csv", "copy.geojson"][format - 2];
            let bytes = written(&with(&format!(r#""b": VectorOut(input: "a.lines", path: "{copy}")"#)), copy).unwrap();
            let again = graph(settings, copy, &bytes, "", "").and_then(|graph| read(&graph));
            let (lines, _) = again.expect("what was written is refused");
            assert!(!settings.is_empty() || lines.len() == geometry.0.len(), "lines are lost or joined");
        }
        _ => {}
    }
}

/// A table of known numbers, as some spreadsheet would write it. It is refused, or gives those numbers.
fn table(mut choices: Choices) {
    let separator = choices.pick(&[",", ";", "\t", "|"]);
    let (decimal, thousands) =
        choices.pick(&[(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u{a0}"), (".", "'"), (",", " ")]);
    let quotes_all = choices.below(2) == 1;
    let row = |cells: &[&str]| {
        let quoted =
            |cell: &&str| if quotes_all || cell.contains(separator) { format!("\"{cell}\"") } else { cell.to_string() };
        cells.iter().map(quoted).collect::<Vec<_>>().join(separator) + "\n"
    };
    let style = choices.below(landloom_fuzz::STYLES);
    let mut text = choices.pick(&["", "Survey, May\n\n", "sep=;\n", "# x and y\n"]).to_string();
    text += &row(&["name", choices.pick(&["x", "X (m)", "Easting"]), choices.pick(&["y", "y_m", " Y "])]);
    let mut expected = Vec::new();
    while !choices.is_empty() {
        let [(x, east), (y, south)] = [(); 2].map(|()| {
            let sign = choices.pick(&["", "-"]);
            let groups =
                choices.pick(&[&["0"][..], &["7"], &["250"], &["1", "234"], &["12", "000"], &["5", "400", "120"]]);
            let fraction = choices.pick(&["", "5", "25", "125", "000", "0625"]);
            let mark = if fraction.is_empty() { "" } else { decimal };
            let number: f64 = format!("{sign}{}.{fraction}", groups.concat()).parse().unwrap();
            (format!("{sign}{}{mark}{fraction}", groups.join(thousands)), number)
        });
        text += &row(&[choices.pick(&["oak", "", "1.5", "a, b; c", "#2"]), &x, &y]);
        expected.push([east, south]);
    }
    let points = |fields: &str| {
        let geometry = read(&graph("", "t.csv", &saved_as(text.as_bytes(), style), fields, "")?)?;
        Some(places(&geometry).1)
    };
    let told = if decimal == "." { "decimal: Point" } else { "decimal: Comma" };
    assert_eq!(points(told).as_ref(), Some(&expected), "{text}");
    // Between commas, a point is taken for a decimal point.
    if (separator, thousands) != (",", ".") {
        assert!(points("").is_none_or(|points| points == expected), "it is misread\n{text}");
    }
}

/// The JSON of a model, which VectorOut stands on a point.
fn model(json: &[u8]) {
    let chunk = |kind: &[u8], data: &[u8]| [&(data.len() as u32).to_le_bytes(), kind, data].concat();
    let chunks = [chunk(b"JSON", json), chunk(b"BIN\0", &[0; 36])].concat();
    let file = [b"glTF\x02\0\0\0", &(12 + chunks.len() as u32).to_le_bytes()[..], &chunks].concat();
    let node =
        format!(r#""b": VectorOut(input: "a.points", path: "b.glb", mesh: {:?})"#, save_files(&[("m.glb", &file)]));
    let Some(bytes) = written(&graph("", "t.csv", b"x,y,z\n1,2,3", "", &node).unwrap(), "b.glb") else { return };
    let length = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!(length(8), bytes.len());
    assert_eq!(28 + length(12) + length(20 + length(12)), bytes.len());
    assert!(serde_json::from_slice::<serde_json::Value>(&bytes[20..20 + length(12)]).unwrap()["nodes"].is_array());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded(bytes, |bytes| match bytes {
    [b'c', options, rest @ ..] => drawing("", "a.csv", *options, rest),
    [b'g', options, rest @ ..] => drawing("", "a.geojson", *options, rest),
    [b'l', options, rest @ ..] => drawing("location: (0, 9),", "a.geojson", *options, rest),
    [b's', options, rest @ ..] => drawing("", "a.svg", *options, rest),
    [b't', rest @ ..] => table(Choices(&rest[..rest.len().min(64)])),
    [b'm', rest @ ..] => model(rest),
    _ => {}
}));
