//! Amplify: large maps, and a window beside the last.

use crate::process::time_and_peak;
use crate::race::{Job, Result, Table};
use crate::{peers, plain};
use landloom::{Engine, Graph, Loader, Rect, Render};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// Eroded mountains of 1024 cells a side, `extent` metres across, saved in `folder` to be amplified to `side` pixels.
fn mountains(extent: u32, side: u32, folder: &Path) -> Result<Graph> {
    let graph = |nodes: &str| format!(r#"Graph(extent: {extent}, height: "extent / 6", nodes: {{ {nodes} }})"#);
    let eroded = Graph::parse(&graph(
        r#""noise": PerlinNd(period: "extent / 3", octaves: 8), "eroded": HydraulicErosion(input: "noise"),
        "file": ImageOut(input: "eroded", path: "eroded.npy")"#,
    ))?;
    Engine::new()?.render(&eroded, &Render::to_folder(folder)).into_result()?;
    let amplified = graph(
        r#""eroded": ImageIn(path: "eroded.npy"), "land": Amplify(input: "eroded"),
        "file": ImageOut(input: "land", path: "land.r16")"#,
    );
    std::fs::write(folder.join("land.ron"), amplified)?;
    Ok(Loader::new().width(side).load(folder.join("land.ron"))?)
}

/// Seconds for each 2048² pixels of writing 8192² to a file.
fn whole_map(threads: usize) -> Result<Job> {
    let folder = tempfile::tempdir()?;
    let graph = mountains(20_480, 8192, folder.path())?;
    let engine = Engine::builder().threads(threads).cache(false).build()?;
    Ok(Box::new(move || {
        let out = folder.path().join("out");
        let start = Instant::now();
        engine.render(&graph, &Render::to_folder(&out)).into_result()?;
        let seconds = start.elapsed().as_secs_f64();
        std::fs::remove_dir_all(out)?;
        Ok(seconds / 16.0)
    }))
}

/// One run of the program on the graph in `folder`: the seconds for each 2048² pixels, and on Linux its peak in MiB.
fn whole_process(folder: &Path, side: u32) -> Result<(f64, Option<f64>)> {
    let mut command = Command::new(crate::ours::PROGRAM);
    command.args(["render", "land.ron", "--no-cache", "--quiet", "--memory", "1G", "--size", &side.to_string()]);
    let (seconds, peak) = time_and_peak(command.current_dir(folder))?;
    std::fs::remove_dir_all(folder.join("out"))?;
    Ok((seconds / (f64::from(side) / 2048.0).powi(2), peak))
}

/// One run to 32768², which writes 2 GiB, between two to 8192².
#[derive(Clone, Copy)]
struct LargestMap {
    /// Seconds for each 2048² pixels.
    large: f64,
    small: f64,
    peak: Option<f64>,
}

impl LargestMap {
    fn measure() -> Result<Self> {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        mountains(20_480, 8192, folder.path())?;
        let (before, _) = whole_process(folder.path(), 8192)?;
        let (large, peak) = whole_process(folder.path(), 32_768)?;
        let (after, _) = whole_process(folder.path(), 8192)?;
        Ok(Self { large, small: 0.5 * (before + after), peak })
    }
}

/// The mean seconds for each of 64 windows in a row, each sharing an edge with the last.
fn walk() -> Result<Job> {
    const STEPS: i64 = 64;
    let folder = tempfile::tempdir()?;
    let graph = mountains(100_000, 100_000, folder.path())?;
    let engine = Engine::builder().threads(1).build()?;
    let mut y = 30_000;
    Ok(Box::new(move || {
        let _kept = &folder;
        y += 2000;
        engine.window(&graph, "land", Rect::new(40_000, y, 257, 257))?;
        let start = Instant::now();
        for step in 1..=STEPS {
            engine.window(&graph, "land", Rect::new(40_000 + 256 * step, y, 257, 257))?;
        }
        Ok(start.elapsed().as_secs_f64() / STEPS as f64)
    }))
}

pub fn rows(table: &mut Table, peers: bool) {
    if peers {
        table.row("Amplify, 1024² to 8192², for each 2048²", "FastNoise2, 8 octaves", 0.25, || {
            Ok([whole_map(1)?, peers::native("fastnoise2 2048 perlin 256 8")?])
        });
    }
    table.row_on_all_cores("Two threads, Amplify, 8192², for each 2048²", "one thread", 1.8, || {
        Ok([whole_map(2)?, whole_map(1)?])
    });
    let mut known = None;
    let mut largest = || known.map_or_else(LargestMap::measure, Ok).inspect(|&map| known = Some(map));
    table.figures("Whole process, Amplify to 32768², for each 2048²", "8192²", 1.0, "ms", || {
        largest().map(|map| [map.large * 1e3, map.small * 1e3, map.small / map.large])
    });
    if cfg!(target_os = "linux") {
        table.figures("Whole process, Amplify to 32768², peak memory", "a limit", 1.0, "MiB", || {
            let peak = largest()?.peak.ok_or("no peak in /proc")?;
            Ok([peak, 1024.0, 1024.0 / peak])
        });
    }
    table.row("Amplify, a 257² window of 100 km at 1 m, beside the last", "a frame", 1.0, || {
        Ok([walk()?, plain::budget(0.016)])
    });
}
