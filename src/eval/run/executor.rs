//! Runs groups as their inputs come ready, and frees each result after its last reader.

use super::results::{Completion, TaskResults};
use super::{blocks, fill, points, repeat, solve, stack};
use crate::eval::plan::{Action, TaskId};
use crate::eval::schedule::{GroupId, Schedule};
use crate::eval::state::RenderState;
use crate::graph::Error;
use index_vec::{IndexVec, index_vec};
use landloom_core::sync::lock;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

/// How many groups run at once. Any one group may use every thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Concurrency {
    /// One, in the schedule's order, which takes the least memory.
    Sequential,
    Parallel,
}

/// What changes as groups finish.
struct ExecutorState {
    values: TaskResults,
    readers: IndexVec<TaskId, usize>,
    /// What it would take to compute each task again from what is on disk, in seconds.
    costs: IndexVec<TaskId, f64>,
    /// How many unfinished results each group still waits for.
    waiting: IndexVec<GroupId, usize>,
    ready: BinaryHeap<Reverse<GroupId>>,
    running: usize,
    error: Option<Error>,
}

struct Executor<'a> {
    render: &'a RenderState<'a>,
    schedule: &'a Schedule<'a>,
    /// The groups that read each group's result.
    dependents: IndexVec<GroupId, Vec<GroupId>>,
    state: Mutex<ExecutorState>,
}

/// Gives the values of the goals and of the strips. `cached` holds whatever the plan was told is at hand.
pub fn execute(
    render: &RenderState,
    schedule: &Schedule,
    cached: TaskResults,
    concurrency: Concurrency,
) -> Result<TaskResults, Error> {
    let plan = &schedule.plan;
    let mut dependents: IndexVec<GroupId, _> = index_vec![Vec::new(); schedule.groups.len()];
    let mut waiting: IndexVec<GroupId, _> = index_vec![0; schedule.groups.len()];
    for group in schedule.groups.indices() {
        for source in schedule.sources(group).filter(|&source| !plan.tasks[source].is_done()) {
            dependents[schedule.memberships[source].group].push(group);
            waiting[group] += 1;
        }
    }
    let state = ExecutorState {
        values: cached,
        readers: schedule.readers(),
        costs: index_vec![0.0; plan.tasks.len()],
        ready: waiting.indices().filter(|&group| waiting[group] == 0).map(Reverse).collect(),
        waiting,
        running: 0,
        error: None,
    };
    let executor = Executor { render, schedule, dependents, state: Mutex::new(state) };
    match concurrency {
        Concurrency::Parallel => render.resources.pool.scope(|scope| executor.start_ready(scope)),
        // This thread is not one of the pool's, so it may wait for another process.
        Concurrency::Sequential => {
            let groups = schedule.groups.indices().take_while(|_| lock(&executor.state).error.is_none());
            groups.for_each(|group| executor.run_group(group));
        }
    }
    let mut state = lock(&executor.state);
    state.error.take().map_or_else(|| Ok(std::mem::take(&mut state.values)), Err)
}

impl Executor<'_> {
    /// Starts no more groups than there are threads, which keeps both memory and rayon's stacks shallow.
    fn start_ready<'s>(&'s self, scope: &rayon::Scope<'s>) {
        let mut state = lock(&self.state);
        while state.error.is_none()
            && state.running < rayon::current_num_threads()
            && let Some(Reverse(group)) = state.ready.pop()
        {
            state.running += 1;
            scope.spawn(move |scope| {
                self.run_group(group);
                lock(&self.state).running -= 1;
                self.start_ready(scope);
            });
        }
    }

    fn run_group(&self, group: GroupId) {
        let Self { render, schedule, .. } = *self;
        let root = schedule.groups[group].root();
        let mut state = lock(&self.state);
        let middle = state.values.remove(&root);
        let sources: TaskResults =
            schedule.sources(group).filter_map(|task| Some((task, state.values.get(&task)?.clone()))).collect();
        drop(state);
        let completed = render.control.checkpoint().and_then(|()| {
            let (plan, pool) = (&schedule.plan, &render.resources.pool);
            let alone = |completion| vec![completion];
            match plan.tasks[root].action {
                Action::Solve => solve::run(render, plan, root, &sources).map(alone),
                Action::Blocks { level } => {
                    pool.install(|| blocks::run(render, plan, root, level, &sources, middle)).map(alone)
                }
                Action::Repeat { .. } => pool.install(|| repeat::run(plan, root, &sources)).map(alone),
                Action::Stack { .. } => Ok(alone(stack::run(plan, root, &sources, middle))),
                Action::Fill { .. } if plan.tasks[root].is_pixels() => {
                    pool.install(|| fill::run(render, schedule, group, &sources, middle))
                }
                Action::Fill { .. } => {
                    pool.install(|| points::run(render, plan, root, schedule.groups[group].piece, &sources)).map(alone)
                }
            }
        });
        drop(sources);
        match completed {
            Ok(completed) => self.finish_group(group, completed),
            Err(error) => _ = lock(&self.state).error.get_or_insert(error),
        }
    }

    /// Offers the results to the caches, frees what has no reader left, and queues the groups that are now ready.
    fn finish_group(&self, group: GroupId, completed: Vec<Completion>) {
        let state = &mut *lock(&self.state);
        for Completion { task: id, value, seconds } in completed {
            let task = &self.schedule.plan.tasks[id];
            let cost = seconds + task.sources().map(|source| state.costs[source]).fold(0.0, f64::max);
            let worth_keeping = value.as_ref().filter(|_| !self.schedule.memberships[id].is_transient);
            let on_disk = worth_keeping.is_some_and(|value| self.render.cache.store(task, value, cost));
            state.costs[id] = if on_disk { 0.0 } else { cost };
            state.values.extend(value.filter(|_| self.schedule.memberships[id].is_output).map(|value| (id, value)));
        }
        for source in self.schedule.sources(group) {
            state.readers[source] -= 1;
            if state.readers[source] == 0 {
                state.values.remove(&source);
            }
        }
        for &dependent in &self.dependents[group] {
            state.waiting[dependent] -= 1;
            if state.waiting[dependent] == 0 {
                state.ready.push(Reverse(dependent));
            }
        }
    }
}
