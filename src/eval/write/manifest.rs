//! The JSON file that says where each tile of an output lies.

use super::jobs::Job;
use super::options::Tiling;
use crate::graph::Scene;
use serde::Serialize;
use std::path::PathBuf;

#[derive(Serialize)]
struct Manifest {
    size: [usize; 2],
    tile_size: usize,
    overlap: usize,
    columns: usize,
    rows: usize,
    origin: [f64; 2],
    extent: f64,
    cell: f64,
    height: f64,
    range: [f32; 2],
    tiles: Vec<ManifestTile>,
}

#[derive(Serialize)]
struct ManifestTile {
    file: String,
    /// Sidecars and levels of detail too.
    files: Vec<String>,
    column: usize,
    row: usize,
    x: i64,
    y: i64,
    width: usize,
    height: usize,
    origin: [f64; 2],
}

pub fn path(job: &Job) -> PathBuf {
    let mut path = job.whole_path.clone().into_os_string();
    path.push(".tiles.json");
    path.into()
}

/// `jobs` are all the tiles of one output, row by row. It needs none of their pixels, so every shard writes the same.
pub fn text(scene: &Scene, jobs: &[&Job], tiling: Tiling, measured: [f32; 2]) -> String {
    let tile = |job: &&Job| {
        let files: Vec<_> =
            job.paths.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())).collect();
        let ([column, row], _) = job.tile.unwrap_or_default();
        let landloom_core::Rect { x, y, width, height } = job.rect;
        let grid = job.map;
        let origin = [grid.origin[0] + x as f64 * grid.cell, grid.origin[1] + y as f64 * grid.cell];
        ManifestTile {
            file: files.first().cloned().unwrap_or_default(),
            files,
            column,
            row,
            x,
            y,
            width,
            height,
            origin,
        }
    };
    let tiles: Vec<_> = jobs.iter().map(tile).collect();
    let manifest = Manifest {
        size: [jobs[0].map.rect.width, jobs[0].map.rect.height],
        tile_size: tiling.size,
        overlap: tiling.overlap,
        columns: tiles.last().map_or(0, |tile| tile.column + 1),
        rows: tiles.last().map_or(0, |tile| tile.row + 1),
        origin: scene.map.origin,
        extent: scene.map.extent,
        cell: jobs[0].map.cell,
        height: scene.map.height,
        range: jobs[0].ask(scene, &jobs[0].context(scene), measured, |writer, job| writer.value_range(job)),
        tiles,
    };
    serde_json::to_string_pretty(&manifest).unwrap_or_default() + "\n"
}
