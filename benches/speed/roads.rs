//! Route against scikit-image, and Road and Draw against themselves on a line of fewer segments.

use std::env;
use std::process::Command;

use landloom::{Engine, Graph, Render};

use crate::ours::{self, Map};
use crate::process::Process;
use crate::race::{Job, Result, Table, timed};

const GROUND: &str = "PerlinNd(period: 1100, octaves: 6)";
const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/routing.py");

pub fn rows(table: &mut Table, peers: bool) {
    if peers {
        table.row("Route, corner to corner, 2048²", "scikit-image", 1.0, || Ok([route()?, peer_route()?]));
    }
    for (work, result) in [
        ("Road", r#"Road(input: "ground", along: "line")"#),
        ("Draw", r#"Draw(input: "line")"#),
        ("Draw's distance", r#""drawn.distance""#),
    ] {
        table.row(&format!("{work}, 8192², 10,000 segments"), "the same line in 1,000", 0.7, || {
            Ok([along(10_000, result).job(1)?, along(1000, result).job(1)?])
        });
    }
}

/// A winding line across the map.
fn along(segments: u32, result: &str) -> Map {
    let point = |index: u32| {
        let share = f64::from(index) / f64::from(segments - 1);
        format!("({}, {})", 100.0 + 8000.0 * share, 4096.0 + 2500.0 * (12.0 * share).sin())
    };
    let points = (0..segments).map(point).collect::<Vec<_>>().join(", ");
    Map::of(8192, result)
        .with("ground", r#""0.02 * sin(x / 400) * cos(y / 500)""#)
        .with("line", &format!("Path(points: [{points}], smooth: false)"))
        .with("drawn", r#"Draw(input: "line")"#)
}

/// Includes making the ground and writing the way.
fn route() -> Result<Job> {
    let graph = Graph::parse(&format!(
        r#"Graph(size: (2048, 2048), extent: 2048, height: 512, nodes: {{
            "ground": {GROUND},
            "way": Route(input: "ground", points: [(0.5, 0.5), (2047.5, 2047.5)]),
            "file": VectorOut(input: "way", path: "way.csv"),
        }})"#
    ))?;
    let engine = Engine::builder().threads(1).cache(false).build()?;
    let folder = tempfile::tempdir()?;
    Ok(timed(move || Ok(engine.render(&graph, &Render::to_folder(folder.path())).into_result()?)))
}

fn peer_route() -> Result<Job> {
    let map = Map::of(2048, r#""ground""#).with("ground", GROUND);
    let folder = tempfile::tempdir()?;
    let request = format!("{} {}", map.height(), ours::save_ground(&map, folder.path())?.display());
    let mut process = Process::start(Command::new(env::var_os("PYTHON").unwrap_or("python3".into())).arg(PEER))?;
    Ok(Box::new(move || {
        let _kept = &folder;
        process.send(&request)?;
        Ok(process.receive()?.trim().parse()?)
    }))
}
