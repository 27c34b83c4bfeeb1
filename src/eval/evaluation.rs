//! From goals to values: plan, schedule, run.

use super::cache::TaskResult;
use super::plan::{Action, Coverage, Goal, Task, TaskId, TaskPlan, WindowRequest};
use super::report::Status;
use super::run::{self, Concurrency, TaskResults};
use super::schedule::{MemoryDemand, Schedule};
use super::state::RenderState;
use super::strips::Strips;
use crate::graph::{Error, InclusionId, Scene, StepId};
use index_vec::IndexVec;
use landloom_core::sync::lock;
use landloom_core::{Buffer, Error as CoreError, Rect};
use std::collections::BTreeSet;
use std::sync::Arc;

/// One frame of a render.
#[derive(Clone, Copy)]
pub struct Evaluation<'a> {
    pub state: &'a RenderState<'a>,
    pub scene: &'a Scene,
}

impl<'a> Evaluation<'a> {
    /// Computes the goals, while the caller holds `held` bytes of the budget. A buffer may cover more than was wanted.
    pub fn evaluate(self, goals: &[Goal], held: u64) -> Result<Vec<TaskResult>, Error> {
        self.evaluate_band(goals, held, None)
    }

    /// The same for the next band of a pass, which reads the `strips` of those before and leaves its own.
    pub fn evaluate_band(
        self,
        goals: &[Goal],
        held: u64,
        strips: Option<&mut Strips>,
    ) -> Result<Vec<TaskResult>, Error> {
        let RenderState { resources, budget, sharded, .. } = *self.state;
        let held_by_caller = held;
        let held = held.saturating_add(strips.as_deref().map_or(0, Strips::bytes));
        let from_disk = resources.disk.is_some() && self.fits_at_once(goals, held);
        let (plan, cached) = self.plan_band(goals, from_disk, strips.as_deref());

        let (mut schedule, demand) = self.schedule(plan);
        if demand.peak.saturating_add(held) > budget {
            let sources = schedule.plan.solves().filter(|task| !task.is_goal).map(|task| task.step_id);
            if self.count_geometry(sources, held)? {
                return self.evaluate_band(goals, held_by_caller, strips);
            }
            return Err(demand.refusal(&schedule, held, budget));
        }
        let (concurrency, working) = if demand.total.saturating_add(held) <= budget / 2 && !sharded {
            (Concurrency::Parallel, held + demand.total)
        } else {
            (Concurrency::Sequential, held + demand.peak)
        };
        let _reserved = resources.memory.reserve(working);
        self.keep_for_caches(&mut schedule, (budget - working).min(resources.memory.limit()), concurrency);

        let values = run::execute(self.state, &schedule, cached, concurrency)?;
        let plan = &schedule.plan;
        if let Some(strips) = strips {
            strips.finish_band(plan.strips.iter().map(|(task, strip)| (*strip, values[task].buffers()[0].clone())));
        }
        Ok(plan.goals.iter().filter_map(|task| values.get(task).cloned()).collect())
    }

    /// Makes a plan for what some steps read. If room for all the lines and points that there may be is too much, it is
    /// made again once they have been counted.
    pub fn fit<T: Send>(self, readers: &[StepId], plan: impl Fn() -> Result<T, Error> + Sync) -> Result<T, Error> {
        // Writers size their work by `rayon::current_num_threads`, so they are asked from within the pool.
        let pool = &self.state.resources.pool;
        pool.install(&plan).or_else(|refusal| {
            let needed = self.scene.upstream(readers.iter().copied());
            let sources = needed.indices().filter(|&step| needed[step]);
            if self.count_geometry(sources, 0)? { pool.install(&plan) } else { Err(refusal) }
        })
    }

    /// Solves, one by one, those of some steps whose lines and points are not yet counted. Says whether there were any.
    fn count_geometry(self, steps: impl Iterator<Item = StepId>, mut held: u64) -> Result<bool, Error> {
        let steps: BTreeSet<_> = steps.filter(|&step| self.scene.steps[step].is_uncounted()).collect();
        for &step in &steps {
            let goal = [Goal::Solution(step)];
            self.evaluate(&goal, held)?;
            held = held.saturating_add(TaskPlan::from_solutions(self.scene, &goal).solves().map(Task::bytes).sum());
        }
        Ok(!steps.is_empty())
    }

    /// A buffer of exactly the wanted window.
    pub fn pixels(self, request: WindowRequest) -> Result<Arc<Buffer>, Error> {
        let Some(TaskResult::Pixels(buffer)) = self.evaluate(&[Goal::Window(request)], 0)?.pop() else {
            return Err(CoreError::new("that output has no pixels").into());
        };
        if buffer.rect() == request.rect {
            return Ok(buffer);
        }
        let mut exact = Buffer::new(request.rect, buffer.channels())?;
        exact.view_mut().copy_from(&buffer.view());
        Ok(Arc::new(exact))
    }

    /// The plan for what the caches lack, and the results that they have.
    pub fn plan(self, goals: &[Goal], from_disk: bool) -> (TaskPlan<'a>, TaskResults) {
        self.plan_band(goals, from_disk, None)
    }

    fn plan_band(self, goals: &[Goal], from_disk: bool, strips: Option<&Strips>) -> (TaskPlan<'a>, TaskResults) {
        let RenderState { resources, cache, tally, .. } = self.state;
        let mut cached = TaskResults::new();
        let look_up = |id, task: &Task| {
            let found = match task.action {
                Action::Solve => cache.find_solution(self.scene, task.step_id, tally).map(TaskResult::Solved),
                Action::Blocks { .. } => cache.find_blocks(task).map(|set| TaskResult::Blocks(Arc::new(set))),
                Action::Fill { .. } if task.is_pixels() => cache.find_pixels(task, from_disk).map(TaskResult::Pixels),
                Action::Fill { .. } => cache.find_points(task).map(TaskResult::Points),
                Action::Repeat { .. } => None,
                Action::Stack { .. } => strips.zip(task.window()).map(|(strips, window)| strips.within(window)),
            };
            let coverage = match &found {
                None | Some(TaskResult::Strips(_)) => Coverage::Missing,
                Some(TaskResult::Pixels(buffer)) if !buffer.rect().contains(task.rect) => {
                    Coverage::Middle(buffer.rect())
                }
                Some(TaskResult::Blocks(set)) => {
                    set.missing().reduce(Rect::union).map_or(Coverage::Complete, Coverage::Outside)
                }
                Some(_) => Coverage::Complete,
            };
            cached.extend(found.map(|value| (id, value)));
            coverage
        };
        let plan = resources.pool.install(|| TaskPlan::new(self.scene, goals, strips.map(Strips::rows), look_up));
        plan.reused.iter().for_each(|&step| tally.mark(step, Status::Cached));
        (plan, cached)
    }

    /// A plan's schedule on this engine's threads, and the memory that it takes.
    pub fn schedule(self, plan: TaskPlan<'a>) -> (Schedule<'a>, MemoryDemand) {
        let resources = self.state.resources;
        // Nodes size their work by `rayon::current_num_threads`, so they are asked from within the pool.
        resources.pool.install(|| {
            let schedule = Schedule::new(plan, resources.threads());
            let demand = MemoryDemand::of(&schedule);
            (schedule, demand)
        })
    }

    /// Whether every result behind some goals could be in memory at once, as those read from disk are.
    fn fits_at_once(self, goals: &[Goal], held: u64) -> bool {
        let solved = !lock(&self.state.cache.pinned).is_empty();
        let plan = if solved { TaskPlan::from_solutions } else { TaskPlan::from_nothing };
        let (_, demand) = self.state.resources.pool.install(|| self.schedule(plan(self.scene, goals)));
        demand.total.saturating_add(held) <= self.state.budget / 2
    }

    /// Says which results no cache wants, and spends up to `room` bytes on buffers for the fused ones that one does.
    fn keep_for_caches(self, schedule: &mut Schedule, room: u64, concurrency: Concurrency) {
        let cache = &self.state.cache;
        let inclusion = |task: &Task| self.scene.outline.labels[task.step.label].inclusion;
        let tasks = &schedule.plan.tasks;
        // What only remaps inside a part is quicker to run again than to give fresh memory, and is seldom edited.
        let mut is_inner: IndexVec<TaskId, _> =
            tasks.iter().map(|task| task.step.node.only_remaps() && inclusion(task) != InclusionId::ROOT).collect();
        for reader in tasks {
            reader.sources().for_each(|source| is_inner[source] &= inclusion(&tasks[source]) == inclusion(reader));
        }
        for (id, task) in tasks.iter_enumerated() {
            is_inner[id] &= task.is_pixels() && !task.is_goal && !cache.reused.contains(&task.key());
            schedule.memberships[id].is_transient = is_inner[id] || task.is_repeat();
        }
        let kept = schedule.keep_intermediates(|id, task| {
            if is_inner[id] {
                0
            } else if cache.goes_to_memory(task) {
                room
            } else if concurrency == Concurrency::Parallel && cache.goes_to_disk(task) {
                // Whether a result is worth its place on disk is known only after it has run.
                room / 8
            } else {
                0
            }
        });
        // Older results must be evicted before the new ones are made, not after.
        drop(self.state.resources.memory.reserve(kept));
    }
}
