//! Rendering.

use crate::failure::{diagnostics, failure};
use crate::graph::Graph;
use crate::supervise::supervise;
use crate::values::Values;
use landloom::{Control, EngineBuilder, Error, Rect, Render, Request};
use pyo3::prelude::*;
use serde_json::json;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// The graph, a frame, a window as x, y, width and height, and what to call with the progress.
#[derive(FromPyObject)]
pub struct Call(Py<Graph>, Option<u32>, Option<(i64, i64, usize, usize)>, Option<Py<PyAny>>);

/// A result, and the warnings on the way to it as JSON, if there were any.
type Warned<T> = PyResult<(T, Option<String>)>;

/// Each line's name, whether it is closed, and how many vertices it has.
type LineHeads = Vec<(String, bool, usize)>;

/// An engine, and the process that has its threads.
struct Running {
    engine: Arc<landloom::Engine>,
    process: u32,
}

impl Running {
    fn start(builder: &EngineBuilder) -> PyResult<Self> {
        Ok(Self { engine: Arc::new(builder.clone().build().map_err(failure)?), process: std::process::id() })
    }

    /// Whether this is a forked child, which has the engine's memory but none of its threads.
    fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Dropping the engine would wait for threads that are not there.
        if self.is_inherited() {
            std::mem::forget(self.engine.clone());
        }
    }
}

#[pyclass(frozen, module = "landloom._native")]
pub struct Engine {
    builder: EngineBuilder,
    running: Mutex<Running>,
}

impl Engine {
    fn engine(&self) -> PyResult<Arc<landloom::Engine>> {
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        if running.is_inherited() {
            *running = Running::start(&self.builder)?;
        }
        Ok(running.engine.clone())
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        Call(graph, frame, window, poll): Call,
        work: impl FnOnce(Request) -> Result<T, Error> + Send,
    ) -> Warned<T> {
        let engine = self.engine()?;
        let control = Control::new();
        let request = frame.into_iter().fold(engine.request(&graph.get().0).control(&control), Request::frame);
        let request = window.map_or(request, |(x, y, width, height)| request.window(Rect::new(x, y, width, height)));
        let value = supervise(py, &control, poll.as_ref(), || work(request))?.map_err(failure)?;
        let warnings = control.take_warnings();
        Ok((value, (!warnings.is_empty()).then(|| diagnostics(&warnings).to_string())))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(threads: usize, memory: Option<u64>, cache: bool, cache_dir: Option<PathBuf>) -> PyResult<Self> {
        let builder = landloom::Engine::builder().threads(threads).cache(cache);
        let builder = memory.into_iter().fold(builder, EngineBuilder::memory);
        let builder = cache_dir.into_iter().fold(builder, EngineBuilder::cache_dir);
        Ok(Self { running: Mutex::new(Running::start(&builder)?), builder })
    }

    fn pixels(&self, py: Python<'_>, call: Call, node: &str) -> Warned<Values> {
        self.run(py, call, |request| request.pixels(node).map(Values::pixels))
    }

    fn points(&self, py: Python<'_>, call: Call, node: &str) -> Warned<Values> {
        self.run(py, call, |request| Ok(Values::points(&request.points(node)?)))
    }

    fn lines(&self, py: Python<'_>, call: Call, node: &str) -> Warned<(Values, LineHeads)> {
        self.run(py, call, |request| {
            let lines = request.lines(node)?;
            let vertices = Values::vertices(&lines);
            Ok((vertices, lines.into_iter().map(|line| (line.name, line.closed, line.vertices.len())).collect()))
        })
    }

    /// The report as JSON, and apart from it the paths, which need not be Unicode.
    fn render(
        &self,
        py: Python<'_>,
        call: Call,
        folder: PathBuf,
        tiles: Option<(usize, usize)>,
    ) -> PyResult<(String, Vec<PathBuf>)> {
        let whole = Render::to_folder(folder);
        let render = tiles.into_iter().fold(whole, |render, (size, overlap)| render.tiles(size, overlap));
        let (report, _) = self.run(py, call, |request| request.render(&render).into_result())?;
        let warnings = diagnostics(&report.warnings);
        let fields = json!({ "ms": report.ms, "nodes": report.nodes, "notes": report.notes, "warnings": warnings });
        Ok((fields.to_string(), report.outputs))
    }
}
