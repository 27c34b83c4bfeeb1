//! Runs groups as their inputs come ready, and frees each result after its last reader.

use super::cache::{Solved, Value};
use super::chain;
use super::evaluation::Evaluation;
use super::group::Groups;
use super::plan::{Plan, Task};
use super::report::Status;
use crate::graph::{Error, Key, Remarks};
use landloom_core::kernel::{Input, Monitor, Remark};
use landloom_core::sync::lock;
use landloom_core::{Context, Rect};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// The finished results that a group reads, by task.
pub type Sources = HashMap<usize, Value>;

/// A result, and the seconds in its own kernel.
pub struct Made {
    pub task: usize,
    pub value: Option<Value>,
    pub seconds: f64,
}

struct State {
    values: Vec<Option<Value>>,
    readers: Vec<usize>,
    /// What it would take to compute each task again from what is on disk, in seconds.
    costs: Vec<f64>,
    /// How many unfinished results each group still waits for.
    waiting: Vec<usize>,
    ready: BinaryHeap<Reverse<usize>>,
    running: usize,
    error: Option<Error>,
}

struct Schedule<'a> {
    evaluation: Evaluation<'a>,
    plan: &'a Plan,
    groups: &'a Groups,
    /// The groups that read each group's result.
    followers: Vec<Vec<usize>>,
    state: Mutex<State>,
}

/// Gives the goals' values.
pub fn run(evaluation: Evaluation, mut plan: Plan, groups: &Groups, side_by_side: bool) -> Result<Vec<Value>, Error> {
    let count = groups.groups.len();
    let (mut followers, mut waiting) = (vec![Vec::new(); count], vec![0; count]);
    for (group, waiting) in waiting.iter_mut().enumerate() {
        for source in groups.sources(&plan, group).filter(|&source| !plan.tasks[source].done) {
            followers[groups.placements[source].group].push(group);
            *waiting += 1;
        }
    }
    let state = State {
        values: plan.tasks.iter_mut().map(|task| task.found.take_if(|_| task.done)).collect(),
        readers: groups.readers(&plan),
        costs: vec![0.0; plan.tasks.len()],
        ready: (0..count).filter(|&group| waiting[group] == 0).map(Reverse).collect(),
        waiting,
        running: 0,
        error: None,
    };
    let schedule = Schedule { evaluation, plan: &plan, groups, followers, state: Mutex::new(state) };
    if side_by_side {
        evaluation.run.engine.pool.scope(|scope| schedule.start_ready(scope));
    } else {
        // This thread is not one of the pool's, so it may wait for another process.
        (0..count).take_while(|_| lock(&schedule.state).error.is_none()).for_each(|group| schedule.run_group(group));
    }
    let mut state = lock(&schedule.state);
    state
        .error
        .take()
        .map_or_else(|| Ok(plan.goals.iter().filter_map(|&task| state.values[task].clone()).collect()), Err)
}

impl Schedule<'_> {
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

    fn run_group(&self, group: usize) {
        let (evaluation, root) = (self.evaluation, self.groups.groups[group].root());
        let sources: Sources = {
            let state = lock(&self.state);
            self.groups.sources(self.plan, group).filter_map(|task| Some((task, state.values[task].clone()?))).collect()
        };
        let made = evaluation.run.control.checkpoint().and_then(|()| match self.plan.tasks[root].port {
            Some(_) => {
                evaluation.run.engine.pool.install(|| chain::run(evaluation, self.plan, self.groups, group, &sources))
            }
            None => solve(evaluation, self.plan, root, &sources).map(|made| vec![made]),
        });
        drop(sources);
        let state = &mut *lock(&self.state);
        let made = match made {
            Ok(made) => made,
            Err(error) => {
                state.error.get_or_insert(error);
                return;
            }
        };
        for Made { task: number, value, seconds } in made {
            let task = &self.plan.tasks[number];
            let cost = seconds + task.sources().map(|source| state.costs[source]).fold(0.0, f64::max);
            let on_disk = value.as_ref().is_some_and(|value| evaluation.store(task, value, cost));
            state.costs[number] = if on_disk { 0.0 } else { cost };
            state.values[number] = value.filter(|_| number == root);
        }
        for source in self.groups.sources(self.plan, group) {
            state.readers[source] -= 1;
            state.values[source].take_if(|_| state.readers[source] == 0);
        }
        for &follower in &self.followers[group] {
            state.waiting[follower] -= 1;
            if state.waiting[follower] == 0 {
                state.ready.push(Reverse(follower));
            }
        }
    }
}

fn solve(evaluation: Evaluation, plan: &Plan, number: usize, sources: &Sources) -> Result<Made, Error> {
    let (task, run) = (&plan.tasks[number], evaluation.run);
    let key = evaluation.key(task);
    let claim = run.engine.disk.as_ref().filter(|_| run.sharing).and_then(|disk| disk.claim(key));
    if let Some(solved) = claim.as_ref().and_then(|_| evaluation.find_solution(task.step)) {
        run.tally.mark(task.step, Status::Cached);
        return Ok(Made { task: number, value: Some(Value::Solved(solved)), seconds: 0.0 });
    }
    run.engine.memory.make_room();
    let inputs: Vec<_> = task
        .inputs
        .iter()
        .map(|input| input.map_or(Input::Absent, |(source, rect)| sources[&source].input(rect)))
        .collect();
    let observer = Observer::new(evaluation, task.step, key);
    let cx = Context { inputs: &inputs, monitor: &observer, ..evaluation.context(task, task.rect) };
    let stage = evaluation.scene.steps[task.step].node.solver().expect("only staged steps are solved");
    let solution = run.engine.pool.install(|| observer.call(|| stage.solve(&cx)))?;
    let (seconds, remarks) = observer.finish();
    let solved = Solved::new(stage, solution, remarks, claim);
    Ok(Made { task: number, value: Some(Value::Solved(Arc::new(solved))), seconds })
}

/// The engine's side of one running step.
pub struct Observer<'a> {
    evaluation: Evaluation<'a>,
    step: usize,
    key: Key,
    seconds: Mutex<f64>,
    remarks: Remarks,
}

impl<'a> Observer<'a> {
    /// `key` is what the work is cancelled by.
    pub fn new(evaluation: Evaluation<'a>, step: usize, key: Key) -> Self {
        Self { evaluation, step, key, seconds: Mutex::default(), remarks: Remarks::default() }
    }

    /// Calls into the node: times it, and blames it for any failure.
    pub fn call<T>(&self, kernel: impl FnOnce() -> landloom_core::Result<T>) -> Result<T, Error> {
        let start = Instant::now();
        let result = catch_unwind(AssertUnwindSafe(kernel)).unwrap_or_else(|panic| {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(landloom_core::Error::new(format!("internal error: {}", cause.unwrap_or("a panic")))
                .hint("this is a bug in the node; please report it"))
        });
        self.add_time(start.elapsed().as_secs_f64());
        result.map_err(|mut error| {
            let scene = self.evaluation.scene;
            error.message = format!("`{}`: {}", scene.outline.name(scene.steps[self.step].label), error.message);
            scene.blame(self.step, error).into()
        })
    }

    /// Records that the step ran, and returns its seconds and remarks.
    pub fn finish(self) -> (f64, Vec<Remark>) {
        let (run, seconds, remarks) = (self.evaluation.run, *lock(&self.seconds), self.remarks.into_vec());
        // Sampling a solution that another process or render found is not what users mean by computing.
        let sampling =
            self.evaluation.scene.steps[self.step].solve.is_some_and(|solve| lock(&run.inherited).contains(&solve.key));
        run.tally.mark(self.step, if sampling { Status::Cached } else { Status::Computed });
        run.tally.add_time(self.step, seconds);
        remarks.iter().for_each(|remark| run.tally.remark(self.step, remark.clone()));
        run.control.advance(|progress| progress.node = None);
        (seconds, remarks)
    }
}

impl Monitor for Observer<'_> {
    fn cancelled(&self) -> bool {
        self.evaluation.run.control.cancels(self.key)
    }

    fn progress(&self, fraction: f64) {
        let scene = self.evaluation.scene;
        let name = scene.outline.name(scene.steps[self.step].label);
        self.evaluation.run.control.advance(|progress| progress.node = Some((name, fraction)));
    }

    fn remark(&self, remark: Remark) {
        self.remarks.remark(remark);
    }

    fn add_time(&self, seconds: f64) {
        *lock(&self.seconds) += seconds;
    }
}

/// The parts of a task's window that are not cached: all of it, or the strips of a rim, left to right in any row.
pub fn missing(task: &Task) -> Vec<Rect> {
    let Some(middle) = task.middle().map(|buffer| buffer.rect()) else { return vec![task.rect] };
    let (columns, rows) = (task.rect.columns(), task.rect.rows());
    let strips = [
        Rect::spanning(columns.clone(), rows.start..middle.y),
        Rect::spanning(columns.start..middle.x, middle.rows()),
        Rect::spanning(middle.columns().end..columns.end, middle.rows()),
        Rect::spanning(columns, middle.rows().end..rows.end),
    ];
    strips.into_iter().filter(|strip| strip.area() > 0).collect()
}
