//! A node that writes points with every digit, and reading them back.

use crate::engine;
use landloom::kernel::{self, Context, FileJob, FileLayout, FileName, OutputFile, OutputPath, PointsInput};
use landloom::kernel::{RowOrder, Sink, Writer};
use landloom::{Graph, Rect, Render, node};
use std::io::Write;

node! {
    /// Writes points with every digit, and in the world's own axes.
    pub struct ExactPoints: Sink {
        /// The points.
        input: PointsInput;
        /// The CSV file, which has no header.
        path: OutputPath;
    }
    example ""
}

impl Sink for ExactPoints {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn layout(&self, _: &FileJob) -> kernel::Result<FileLayout> {
        Ok(FileLayout { files: vec![FileName::default()], feed: RowOrder::TopDown, memory: 0 })
    }

    fn open(&self, _: &FileJob, mut targets: Vec<Box<dyn OutputFile>>) -> kernel::Result<Box<dyn Writer>> {
        Ok(Box::new(ExactPointsWriter { input: self.input, file: targets.remove(0) }))
    }
}

struct ExactPointsWriter {
    input: PointsInput,
    file: Box<dyn OutputFile>,
}

impl Writer for ExactPointsWriter {
    fn write(&mut self, cx: &Context) -> kernel::Result {
        let mut text = Vec::new();
        for point in cx.points(self.input) {
            let [column, row] = cx.grid().pixel(point.at);
            if cx.grid().rect.contains(Rect::new(column, row, 1, 1)) {
                let [x, y] = point.at;
                let [nx, ny, nz] = point.normal;
                writeln!(text, "{x},{y},{},{},{},{nx},{ny},{nz}", point.height.unwrap(), point.yaw, point.scale)?;
            }
        }
        Ok(self.file.write_all(&text)?)
    }

    fn finish(mut self: Box<Self>, _: &Context) -> kernel::Result {
        Ok(self.file.flush()?)
    }
}

/// A row of the CSV file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub yaw: f64,
    pub scale: f64,
    pub normal: [f64; 3],
}

pub const POINTS_FILE: &str = r#""file": ExactPoints(input: "points", path: "points.csv")"#;

/// The points of all the files written, from north to south.
pub fn written(graph: &Graph, tile: Option<usize>) -> Vec<Placed> {
    let folder = tempfile::tempdir().unwrap();
    let render = Render::to_folder(folder.path());
    engine().render(graph, &tile.map_or(render.clone(), |size| render.tiles(size, 0))).into_result().unwrap();
    let mut points = Vec::new();
    for path in folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "csv") {
            for line in std::fs::read_to_string(path).unwrap().lines() {
                let numbers: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
                let [x, y, z, yaw, scale, nx, ny, nz] = numbers[..] else { panic!("{line}") };
                points.push(Placed { x, y, z, yaw, scale, normal: [nx, ny, nz] });
            }
        }
    }
    points.sort_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    points
}
