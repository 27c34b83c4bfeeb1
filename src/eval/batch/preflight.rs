//! Loads every render of a batch before the first starts, since outputs that collide must stop them all.

use super::list::Batch;
use crate::eval::control::Control;
use crate::eval::state::{RenderState, Resources};
use crate::eval::write::{self, PathClaims};
use crate::graph::{Error, Graph, Key};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

/// Renders up to this size run side by side, as one alone would not keep every thread busy.
const SMALL_PIXELS: usize = 1024 * 1024;
/// Loaded graphs may take this many bytes, or a sixteenth of the engine's memory if that is less.
const MOST_GRAPH_BYTES: u64 = 256 << 20;

/// Graphs that wait for their render. One that there is no room for is loaded again when it is needed.
pub struct LoadedGraphs {
    graphs: Mutex<HashMap<usize, Graph>>,
    room: u64,
}

impl LoadedGraphs {
    fn keep(&mut self, number: usize, graph: Graph) {
        if let Some(room) = self.room.checked_sub(graph.approximate_bytes()) {
            self.room = room;
            lock(&self.graphs).insert(number, graph);
        }
    }

    /// Takes a graph out and gives its room back.
    fn withdraw(&mut self, batch: &Batch, number: usize) -> Result<Graph, Error> {
        self.room += lock(&self.graphs).get(&number).map_or(0, Graph::approximate_bytes);
        self.take(batch, number)
    }

    pub fn take(&self, batch: &Batch, number: usize) -> Result<Graph, Error> {
        let kept = lock(&self.graphs).remove(&number);
        kept.map_or_else(|| batch.load(number), Ok)
    }
}

/// What is known of all renders before the first starts.
pub struct BatchPlan {
    pub graphs: LoadedGraphs,
    /// How many renders use each key that more than one does.
    pub uses: HashMap<Key, usize>,
    /// Renders whose files would land on another's.
    pub clashes: HashMap<usize, Error>,
    pub side_by_side: bool,
}

impl BatchPlan {
    /// `first` is the graph of the first render, if the caller has loaded it.
    pub fn new(batch: &Batch, resources: &Resources, first: Option<Graph>) -> Result<Self, Error> {
        let mut graphs = LoadedGraphs { graphs: Mutex::default(), room: MOST_GRAPH_BYTES.min(resources.budget / 16) };
        first.into_iter().for_each(|graph| graphs.keep(0, graph));
        let mut plan = Self { graphs, uses: HashMap::new(), clashes: HashMap::new(), side_by_side: true };
        if batch.len() > 1 || batch.sheet.is_some() {
            plan.check(batch, resources)?;
        }
        Ok(plan)
    }

    /// A render that fails by itself is passed over here, and reported when its turn comes.
    fn check(&mut self, batch: &Batch, resources: &Resources) -> Result<(), Error> {
        let mut claims = PathClaims::default();
        for number in (0..batch.len()).step_by(batch.seed_count()) {
            let Ok(graph) = self.graphs.withdraw(batch, number) else { continue };
            claims.add_inputs(&graph);
            self.graphs.keep(number, graph);
        }
        let control = Control::default();
        let share = resources.budget / 2 / resources.threads() as u64;
        for number in 0..batch.len() {
            let Ok(graph) = self.graphs.withdraw(batch, number) else { continue };
            if let Ok(jobs) = write::list_jobs(&RenderState::new(resources, &graph, &control), &batch.render) {
                if let Err(clash) = claims.add_outputs(&graph, &batch.render, &jobs, number) {
                    let renders = [number].into_iter().chain(clash.other_render);
                    self.clashes.extend(renders.map(|number| (number, clash.error.clone())));
                }
                if batch.is_mine(number) {
                    let state = RenderState::with_budget(resources, &graph, &control, share);
                    let is_small = graph.size().iter().product::<usize>() <= SMALL_PIXELS;
                    let fits = || resources.pool.install(|| write::check_memory(&state, &jobs).is_ok());
                    self.side_by_side = self.side_by_side && is_small && fits();
                    let keys: HashSet<_> = graph.first().keys().collect();
                    keys.into_iter().for_each(|key| *self.uses.entry(key).or_default() += 1);
                }
            }
            if batch.is_mine(number) {
                self.graphs.keep(number, graph);
            }
        }
        self.uses.retain(|_, uses| *uses > 1);
        if let Some(sheet) = batch.sheet.as_ref().filter(|sheet| claims.is_taken(sheet)) {
            let error = CoreError::new(format!("`{}` is a file that a render reads or writes", sheet.display()));
            return Err(error.hint("give the sheet another name").into());
        }
        Ok(())
    }
}
