//! Ten times the vertices, points, files or text may take up to 14 times as long, as whole processes.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::race::{Job, Result, Table};

const RENDER: &[&str] = &["render", "a.ron", "--no-cache", "--quiet", "--threads=1"];

/// Names and contents.
type Files = Vec<(String, String)>;

pub fn rows(table: &mut Table) {
    let mut row = |work: &str, count: usize, arguments: &'static [&str], files: fn(usize) -> Files| {
        table.row(work, "a tenth of them, times ten", 0.7, || {
            let mut tenth = job(arguments, files(count / 10))?;
            Ok([job(arguments, files(count))?, Box::new(move || Ok(10.0 * tenth()?))])
        });
    };
    row("Tenfold: CSV to GeoJSON, 50,000 rings", 50_000, RENDER, |count| {
        vec![table_of_rings(count), graph(r#""out": VectorOut(input: "in", path: "a.geojson")"#, "a.csv")]
    });
    row("Tenfold: Flatten, 5,000 areas", 5000, RENDER, |count| {
        let nodes =
            r#""level": Flatten(input: 0, within: "in", level: 0), "out": BmpOut(input: "level", path: "a.bmp")"#;
        vec![table_of_rings(count), graph(nodes, "a.csv")]
    });
    row("Tenfold: an even-odd SVG path, 10,000 holes", 10_000, RENDER, |count| {
        let holes: String = places(count).map(|[x, y]| format!("M{x} {y}h2v2z")).collect();
        let path = format!(r#"<path fill-rule="evenodd" d="M-1 -1H1025V1025H-1z{holes}"/>"#);
        let drawing = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1024 1024">{path}</svg>"#);
        vec![("a.svg".into(), drawing), graph(r#""out": VectorOut(input: "in", path: "a.csv")"#, "a.svg")]
    });
    row("Tenfold: 10,000 SVG shapes, each with a class of its own", 10_000, RENDER, |count| {
        let rules: String = (0..count).map(|class| format!(".c{class}{{stroke:#000;stroke-width:2}}")).collect();
        let shape = |(class, [x, y]): (usize, [usize; 2])| format!(r#"<path class="c{class}" d="M{x} {y}h2"/>"#);
        let body = format!("<style>{rules}</style>{}", places(count).enumerate().map(shape).collect::<String>());
        let drawing = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1024 1024">{body}</svg>"#);
        vec![("a.svg".into(), drawing), graph(r#""out": VectorOut(input: "in", path: "a.csv")"#, "a.svg")]
    });
    const TILED: &[&str] = &["render", "a.ron", "--no-cache", "--quiet", "--threads=1", "--tile-size=64"];
    row("Tenfold: 50,000 rings to 256 tiles", 50_000, TILED, |count| {
        vec![table_of_rings(count), graph(r#""out": VectorOut(input: "in", path: "a.csv")"#, "a.csv")]
    });
    row("Tenfold: a mosaic of 1,000 files that do not line up", 1000, RENDER, mosaic);
    row("Tenfold: `fmt`, 50,000 nodes", 50_000, &["fmt", "a.ron"], |count| {
        let nodes: String =
            (1..count).map(|node| format!("\"n{node}\":Ridge(input:\"n{}\"), // A.\n", node - 1)).collect();
        vec![("a.ron".into(), format!("Graph(nodes:{{\"n0\":0,{nodes}}})"))]
    });
}

fn job(arguments: &'static [&str], files: Files) -> Result<Job> {
    let folder = tempfile::tempdir()?;
    files.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
    Ok(Box::new(move || {
        // Tiles that are there already would be skipped.
        let _ = fs::remove_dir_all(folder.path().join("out"));
        let start = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
        let status = command.args(arguments).current_dir(folder.path()).stderr(Stdio::null()).status()?;
        if status.success() {
            Ok(start.elapsed().as_secs_f64())
        } else {
            Err(format!("`landloom {}` failed", arguments[0]).into())
        }
    }))
}

fn graph(nodes: &str, file: &str) -> (String, String) {
    ("a.ron".into(), format!(r#"Graph(nodes: {{ "in": VectorIn(path: "{file}"), {nodes} }})"#))
}

/// In a square grid over the default map.
fn places(count: usize) -> impl Iterator<Item = [usize; 2]> {
    let side = count.isqrt() + 1;
    (0..count).map(move |index| [index % side, index / side].map(|step| step * 1024 / side))
}

fn table_of_rings(count: usize) -> (String, String) {
    let ring = |(line, [x, y]): (usize, [usize; 2])| {
        format!("{line},{x},{y}\n{line},{},{y}\n{line},{x},{}\n{line},{x},{y}\n", x + 2, y + 2)
    };
    ("a.csv".into(), format!("line,x,y\n{}", places(count).enumerate().map(ring).collect::<String>()))
}

/// The map grows with the files, and each file has cells of its own size.
fn mosaic(count: usize) -> Files {
    let side = (count as f64).sqrt();
    let tile = |(index, place): (usize, [usize; 2])| {
        let [east, north] = place.map(|step| (step as f64 / 1024.0 - 0.5) * side * 8e-4);
        let cell = 1e-4 + 1e-8 * index as f64;
        let header =
            format!("ncols 8\nnrows 8\nxllcorner {}\nyllcorner {}\ncellsize {cell}\n", 8.0 + east, 46.0 + north);
        (format!("{index}.asc"), header + &"5 6 ".repeat(32))
    };
    let map = format!("size: {:.0}, extent: {}, location: (46, 8)", 6.0 * side, 55.0 * side);
    let nodes = r#""land": ImageIn(path: "*.asc", fit: World), "out": BmpOut(input: "land", path: "a.bmp")"#;
    places(count)
        .enumerate()
        .map(tile)
        .chain([("a.ron".into(), format!("Graph({map}, nodes: {{ {nodes} }})"))])
        .collect()
}
