//! Scatter against the `fast_poisson` crate.

use landloom::kernel::{Context, FileJob, FileLayout, FileName, OutputFile, OutputPath, PointsInput};
use landloom::kernel::{Result as NodeResult, RowOrder, Sink, Writer};
use landloom::{Engine, Loader, Render, node};
use std::hint::black_box;

use crate::peers;
use crate::race::{Job, Result, Table, timed};

/// The side of a square that holds a million points at a spacing of 1.
const SIDE: usize = 1256;

pub fn rows(table: &mut Table, peers: bool) {
    if peers {
        table.row("Scatter, a million points", "fast_poisson on a 16th of the area, times 16", 5.0, || {
            // Its time grows faster than the area, to many minutes on the whole, so this favours it.
            let mut part = peers::native(&format!("fast_poisson {} scatter 1", SIDE / 4))?;
            Ok([scatter()?, Box::new(move || Ok(16.0 * part()?))])
        });
    }
}

/// Includes the ground, each point's height and normal, and sorting. Like the peer, it encodes no file.
fn scatter() -> Result<Job> {
    let graph = Loader::new().register(PointDrain::KIND).parse(&format!(
        r#"Graph(size: ({SIDE}, {SIDE}), extent: {SIDE}, nodes: {{
            "ground": PerlinNd(period: 256, octaves: 8),
            "points": Scatter(input: "ground", spacing: 1),
            "drain": PointDrain(input: "points", path: "empty"),
        }})"#
    ))?;
    let engine = Engine::builder().threads(1).cache(false).build()?;
    let folder = tempfile::tempdir()?;
    Ok(timed(move || Ok(engine.render(&graph, &Render::to_folder(folder.path())).into_result()?)))
}

node! {
    /// Takes points and writes nothing.
    pub struct PointDrain: Sink {
        /// The points.
        input: PointsInput;
        /// The file that is left empty.
        path: OutputPath;
    }
    example ""
}

impl Sink for PointDrain {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn layout(&self, _: &FileJob) -> NodeResult<FileLayout> {
        Ok(FileLayout { files: vec![FileName::default()], feed: RowOrder::TopDown, memory: 0 })
    }

    fn open(&self, _: &FileJob, _: Vec<Box<dyn OutputFile>>) -> NodeResult<Box<dyn Writer>> {
        Ok(Box::new(PointDrainWriter(self.input)))
    }
}

struct PointDrainWriter(PointsInput);

impl Writer for PointDrainWriter {
    fn write(&mut self, cx: &Context) -> NodeResult {
        black_box(cx.points(self.0));
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Context) -> NodeResult {
        Ok(())
    }
}
