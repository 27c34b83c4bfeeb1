//! The library's entry to rendering.

use super::cache::{DiskCache, MemoryCache, WrittenFiles};
use super::control::Control;
use super::evaluation::Evaluation;
use super::memory_limit;
use super::plan::WindowRequest;
use super::report::Report;
use super::state::{RenderState, Resources};
use super::write::{self, Render};
use crate::graph::{Error, Graph};
use landloom_core::raster::pool::PoolLease;
use landloom_core::simd::{self, Level};
use landloom_core::{Buffer, Error as CoreError, Rect};
use std::path::PathBuf;
use std::sync::Arc;

/// Unless a budget is given, results are kept up to this size, however much memory there is.
const USUAL_CACHE: u64 = 2 << 30;
const MOST_THREADS: usize = 1024;
/// How far from the map a window may lie, in pixels.
const FURTHEST: u64 = 1 << 40;

/// Sets up an [`Engine`].
#[derive(Clone, Debug)]
pub struct EngineBuilder {
    threads: usize,
    memory: Option<u64>,
    retain: bool,
    pub(crate) cache_dir: Option<PathBuf>,
    pub(crate) cache_size: u64,
}

impl EngineBuilder {
    /// The number of threads. The default, and 0, is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The bytes that working buffers and kept results may take. The default is half the machine's memory.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Whether results are kept in memory from one render to the next. They are by default.
    #[must_use]
    pub fn cache(self, retain: bool) -> Self {
        Self { retain, ..self }
    }

    /// Also keeps costly results in this folder, for other processes to find. By default nothing is kept on disk.
    #[must_use]
    pub fn cache_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache_dir: Some(folder.into()), ..self }
    }

    /// Starts the threads. It fails if it cannot, or if `LANDLOOM_SIMD` names no level.
    pub fn build(self) -> Result<Engine, Error> {
        let cap = std::env::var("LANDLOOM_SIMD").ok().filter(|name| !name.is_empty());
        let simd = cap.map_or(Ok(Level::new()), |name| simd::capped(&name))?;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.min(MOST_THREADS)).stack_size(8 << 20).build();
        let pool = pool.map_err(|error| CoreError::new(format!("cannot start threads: {error}")).hint("use fewer"))?;
        let budget = self.memory.unwrap_or_else(|| memory_limit::of_process() / 2);
        let resources = Resources {
            pool,
            simd,
            budget,
            retain: self.retain,
            memory: MemoryCache::new(budget, self.memory.unwrap_or(budget.min(USUAL_CACHE))),
            disk: self.cache_dir.map(|folder| DiskCache::new(folder, self.cache_size, budget / 8)),
            written: WrittenFiles::default(),
            _buffers: PoolLease::default(),
        };
        Ok(Engine { resources })
    }
}

/// Renders graphs, and remembers each node's result so that the next render runs only what changed.
///
/// Dropping it waits for the disk cache to be written, and returns its memory to the system.
pub struct Engine {
    pub(super) resources: Resources,
}

impl Engine {
    /// An engine with every default.
    pub fn new() -> Result<Self, Error> {
        Self::builder().build()
    }

    /// Starts from the defaults.
    pub fn builder() -> EngineBuilder {
        EngineBuilder { threads: 0, memory: None, retain: true, cache_dir: None, cache_size: DiskCache::USUAL_SIZE }
    }

    /// Writes the graph's outputs. They appear whole or not at all.
    #[must_use = "a failed render is told only by its report"]
    pub fn render(&self, graph: &Graph, render: &Render) -> Report {
        write::render(RenderState::new(&self.resources, graph, &Control::default()), Some(render), |_| Ok(()))
    }

    /// Reports everything that would stop a render before it starts.
    #[cfg(feature = "cli")]
    pub(crate) fn check(&self, graph: &Graph, render: &Render) -> Report {
        write::render(RenderState::new(&self.resources, graph, &Control::default()), None, |state| {
            write::prepare(state, render).map(drop)
        })
    }

    /// Waits for the disk cache to be written. The first time that fails, it gives a warning.
    #[cfg(feature = "cli")]
    pub(crate) fn flush(&self) -> Option<crate::Diagnostic> {
        self.resources.disk.as_ref().and_then(DiskCache::flush)
    }

    /// The whole of `node` or `node.output`, in the first frame.
    pub fn buffer(&self, graph: &Graph, node: &str) -> Result<Arc<Buffer>, Error> {
        self.read(graph, node, None)
    }

    /// A window of `node` or `node.output`, equal to the same pixels of the whole. It may reach past the map.
    pub fn window(&self, graph: &Graph, node: &str, window: Rect) -> Result<Arc<Buffer>, Error> {
        let corners = [window.x.unsigned_abs(), window.y.unsigned_abs(), window.width as u64, window.height as u64];
        if window.area() == 0 || corners.iter().any(|&pixels| pixels > FURTHEST) {
            return Err(CoreError::new(format!("the window {window:?} is empty or out of range")).into());
        }
        self.read(graph, node, Some(window))
    }

    fn read(&self, graph: &Graph, node: &str, window: Option<Rect>) -> Result<Arc<Buffer>, Error> {
        let scene = graph.first();
        let link = scene.find(node)?;
        if scene.shape(link).is_geometry() {
            return Err(CoreError::new(format!("`{node}` gives {}, not pixels", scene.shape(link).noun())).into());
        }
        let map = scene.grid(link.step);
        let control = Control::default();
        let state = RenderState::new(&self.resources, graph, &control);
        Evaluation { state: &state, scene }.pixels(WindowRequest { link, map, rect: window.unwrap_or(map.rect) })
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Engine")
            .field("threads", &self.resources.threads())
            .field("memory", &self.resources.budget)
            .finish_non_exhaustive()
    }
}
