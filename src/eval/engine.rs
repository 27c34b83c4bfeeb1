//! The library's entry to rendering.

use super::cache::{DiskCache, MemoryCache, WrittenFiles};
use super::memory_limit;
use super::report::Report;
use super::request::Request;
use super::state::Resources;
use super::threads::{self, SolveClaims};
use super::write::Render;
use crate::graph::{Error, Graph};
use landloom_core::raster::pool::PoolLease;
use landloom_core::simd::{self, Level};
use landloom_core::{Buffer, Rect};
use std::path::PathBuf;
use std::sync::Arc;

/// Unless a budget is given, results are kept up to this size, however much memory there is.
const USUAL_CACHE: u64 = 2 << 30;
const MOST_THREADS: usize = 1024;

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
        let (pool, joiner) = threads::start(self.threads.min(MOST_THREADS))?;
        let budget = self.memory.unwrap_or_else(|| memory_limit::of_process() / 2);
        let resources = Resources {
            pool,
            _threads: joiner,
            solving: SolveClaims::default(),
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
/// Any number of threads may call one engine at once. They share its threads and results, and windows that need the
/// same whole-map node wait for one solve. Each call is held to the memory budget by itself.
///
/// Dropping it waits for its threads to end and the disk cache to be written, and returns its memory to the system.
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
        self.request(graph).render(render)
    }

    /// Reports everything that would stop a render before it starts.
    #[cfg(feature = "cli")]
    pub(crate) fn check(&self, graph: &Graph, render: &Render) -> Report {
        use super::{control::Control, state::RenderState, write};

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
        self.request(graph).pixels(node)
    }

    /// A window of `node` or `node.output`, equal to the same pixels of the whole. It may reach past the map.
    pub fn window(&self, graph: &Graph, node: &str, window: Rect) -> Result<Arc<Buffer>, Error> {
        self.request(graph).window(window).pixels(node)
    }

    /// Starts a request, for a frame, for lines or points, or for work that can be followed and cancelled.
    pub fn request<'a>(&'a self, graph: &'a Graph) -> Request<'a> {
        Request::new(&self.resources, graph)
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
