//! One render's state, and the way from goals to values.

use super::cache::{Solved, Value};
use super::group::{Demand, Groups};
use super::plan::{Assume, Goal, Plan, Task, Want};
use super::report::Tally;
use super::{Control, Engine, schedule};
use crate::graph::{Error, Graph, Key, Scene};
use landloom_core::kernel::Memory;
use landloom_core::sync::lock;
use landloom_core::{Buffer, text};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

/// What lasts for one render, across its frames, tiles and bands.
pub struct Run<'a> {
    pub engine: &'a Engine,
    pub graph: &'a Graph,
    pub control: &'a Control,
    pub tally: Tally,
    /// This render's share of the engine's memory.
    pub budget: u64,
    /// Keys that this render or another of its batch will want again.
    pub reused: HashSet<Key>,
    /// Those of them that other renders of the batch will want.
    pub batch: HashSet<Key>,
    /// Whether other processes may be solving the same stages at the same time.
    pub sharing: bool,
    /// Solutions, held whatever the cache evicts.
    pub(super) pinned: Mutex<HashMap<Key, Arc<Solved>>>,
    /// Solutions that came from disk, or from another render of the batch.
    pub(super) inherited: Mutex<HashSet<Key>>,
}

impl<'a> Run<'a> {
    pub fn new(engine: &'a Engine, graph: &'a Graph, control: &'a Control) -> Self {
        let (tally, reused) = (Tally::new(graph.first()), graph.steady.clone());
        Self {
            engine,
            graph,
            control,
            tally,
            budget: engine.budget,
            reused,
            batch: HashSet::new(),
            sharing: false,
            pinned: Mutex::default(),
            inherited: Mutex::default(),
        }
    }

    /// Lets go of the solutions that belong to one frame.
    pub(super) fn next_frame(&self) {
        if self.graph.frames() > 1 {
            lock(&self.pinned).retain(|key, _| self.graph.steady.contains(key));
        }
    }

    /// Whether a result is worth keeping in memory.
    pub(super) fn keeps(&self, key: Key) -> bool {
        self.engine.retain || self.reused.contains(&key)
    }
}

/// One frame of a render.
#[derive(Clone, Copy)]
pub struct Evaluation<'a> {
    pub run: &'a Run<'a>,
    pub scene: &'a Scene,
}

impl Evaluation<'_> {
    /// A buffer of exactly the wanted window.
    pub fn pixels(self, want: Want) -> Result<Arc<Buffer>, Error> {
        let Some(Value::Pixels(buffer)) = self.evaluate(&[Goal::Window(want)], 0)?.pop() else {
            return Err(landloom_core::Error::new("that output has no pixels").into());
        };
        if buffer.rect() == want.rect {
            return Ok(buffer);
        }
        let mut exact = Buffer::new(want.rect, buffer.channels())?;
        exact.view_mut().copy_from(&buffer.view());
        Ok(Arc::new(exact))
    }

    /// The plan for some goals and the memory that it takes, without touching a cache.
    pub(super) fn estimate(self, goals: &[Goal], assume: Assume) -> (Plan, Demand) {
        let plan = Plan::new(self, goals, assume);
        let demand = Groups::new(self, &plan).demand(self, &plan);
        (plan, demand)
    }

    /// Computes the goals, while the caller holds `held` bytes of the budget. A buffer may cover more than was wanted.
    pub(super) fn evaluate(self, goals: &[Goal], held: u64) -> Result<Vec<Value>, Error> {
        let Run { engine, budget, .. } = *self.run;
        let room = engine.disk.is_some() && self.is_roomy(goals, held);
        let plan = Plan::new(self, goals, Assume::Cached { room });
        let mut groups = Groups::new(self, &plan);
        let demand = groups.demand(self, &plan);
        if demand.peak.saturating_add(held) > budget {
            return Err(self.refusal(&plan, demand, held));
        }
        let side_by_side = demand.total.saturating_add(held) <= budget / 2 && !self.run.sharing;
        let working = held + if side_by_side { demand.total } else { demand.peak };
        let _reserved = engine.memory.reserve(working);

        let kept =
            self.keep_for_caches(&plan, &mut groups, (budget - working).min(engine.memory.limit()), side_by_side);
        // Older results must give way before the new ones are made, not after.
        drop(engine.memory.reserve(kept));
        schedule::run(self, plan, &groups, side_by_side)
    }

    /// Whether every result behind some goals could be in memory at once, as those read from disk are.
    fn is_roomy(self, goals: &[Goal], held: u64) -> bool {
        let solved = !lock(&self.run.pinned).is_empty();
        let (_, rough) = self.estimate(goals, if solved { Assume::Solutions } else { Assume::Nothing });
        rough.total.saturating_add(held) <= self.run.budget / 2
    }

    /// Gives a buffer to results that only their own chain reads, if a cache wants them, the most downstream first.
    /// Returns their bytes.
    fn keep_for_caches(self, plan: &Plan, groups: &mut Groups, room: u64, roomy: bool) -> u64 {
        let mut kept = 0;
        for &number in groups.groups.iter().rev().flat_map(|group| group.members.iter().rev().skip(1)) {
            let task = &plan.tasks[number];
            // Whether a result pays on disk is known only afterwards, so little is staked on that.
            let most = if self.goes_to_memory(task) {
                room
            } else if roomy && self.goes_to_disk(task) {
                room / 8
            } else {
                0
            };
            if kept + self.bytes(task) <= most {
                kept += self.bytes(task);
                groups.placements[number].kept = true;
            }
        }
        kept
    }

    pub(super) fn solve_memory(&self, task: &Task) -> Option<Memory> {
        let stage = self.scene.steps[task.step].node.solver().filter(|_| task.port.is_none())?;
        Some(stage.memory(&self.context(task, task.rect)))
    }

    /// The size of a task's result.
    pub(super) fn bytes(&self, task: &Task) -> u64 {
        self.solve_memory(task)
            .map_or_else(|| task.rect.area().saturating_mul(4 * self.channels(task) as u64), |memory| memory.solution)
    }

    /// Says what does not fit, with the numbers and what to change.
    pub(super) fn refusal(&self, plan: &Plan, demand: Demand, held: u64) -> Error {
        let (needed, budget) = (text::bytes(demand.peak.saturating_add(held)), text::bytes(self.run.budget));
        let mut message = format!("this render needs {needed} of memory, and the limit is {budget}");
        let Some(task) = plan.tasks.get(demand.largest.1) else {
            return landloom_core::Error::new(message).hint("raise `--memory`").into();
        };
        // A buffer on a node's own grid is that node's doing.
        let solves = plan.tasks.iter().filter(|solve| solve.port.is_none() && !solve.done && solve.map == task.map);
        let task = solves
            .max_by_key(|solve| self.solve_memory(solve).map(|memory| memory.peak))
            .filter(|_| task.port.is_some())
            .unwrap_or(task);
        let step = &self.scene.steps[task.step];
        let (name, width, height) = (self.scene.outline.name(step.label), task.rect.width, task.rect.height);
        let hint = match (task.port, step.solve.is_some_and(|solve| solve.gridded)) {
            (None, true) => {
                message += &format!(": `{name}` works on the whole map at once, in {width} x {height} cells");
                "lower its `resolution`, or raise `--memory`"
            }
            (None, false) => {
                message += &format!(": `{name}` takes {}", text::bytes(demand.largest.0));
                "ask less of it, or raise `--memory`"
            }
            (Some(_), _) => {
                message += &format!(": `{name}` is needed on {width} x {height} pixels at once");
                "raise `--memory`, or lower the size or the radii of the nodes that read it"
            }
        };
        self.scene.blame(task.step, landloom_core::Error::new(message).hint(hint)).into()
    }
}
