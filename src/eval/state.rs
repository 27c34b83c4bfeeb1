//! What outlives one evaluation: an engine's resources, and the state of one render.

use super::cache::{DiskCache, MemoryCache, RenderCache, WrittenFiles};
use super::control::Control;
use super::tally::StepTally;
use super::threads::{SolveClaims, ThreadJoiner};
use crate::graph::Graph;
use landloom_core::raster::pool::PoolLease;
use landloom_core::simd::Level;
use landloom_core::sync::lock;

/// The threads and caches that an engine's renders share.
pub struct Resources {
    pub pool: rayon::ThreadPool,
    /// After the pool, whose drop tells the threads to end.
    pub _threads: ThreadJoiner,
    pub solving: SolveClaims,
    pub simd: Level,
    /// Bytes for working buffers and cached results.
    pub budget: u64,
    /// Whether results are kept in memory from one render to the next.
    pub retain: bool,
    pub memory: MemoryCache,
    pub disk: Option<DiskCache>,
    pub written: WrittenFiles,
    /// Last, so that it is dropped after the caches have given their buffers back.
    pub _buffers: PoolLease,
}

impl Resources {
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }
}

/// What lasts for one render, across its frames, tiles and bands.
pub struct RenderState<'a> {
    pub resources: &'a Resources,
    pub graph: &'a Graph,
    pub control: &'a Control,
    pub cache: RenderCache<'a>,
    pub tally: StepTally,
    /// This render's share of the engine's memory.
    pub budget: u64,
    /// Whether other processes may be solving the same nodes at the same time.
    pub sharded: bool,
}

impl<'a> RenderState<'a> {
    /// A render that may use all the engine's memory.
    pub fn new(resources: &'a Resources, graph: &'a Graph, control: &'a Control) -> Self {
        Self::with_budget(resources, graph, control, resources.budget)
    }

    pub fn with_budget(resources: &'a Resources, graph: &'a Graph, control: &'a Control, budget: u64) -> Self {
        let mut cache = RenderCache::new(&resources.memory, resources.disk.as_ref(), resources.retain, budget);
        cache.reused.clone_from(&graph.frame_invariant);
        Self { resources, graph, control, cache, tally: StepTally::new(graph.first()), budget, sharded: false }
    }

    /// Unpins the solutions that belong to one frame.
    pub fn next_frame(&self) {
        if self.graph.frames() > 1 {
            lock(&self.cache.pinned).retain(|key, _| self.graph.frame_invariant.contains(key));
        }
    }
}
