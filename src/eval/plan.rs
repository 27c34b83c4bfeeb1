//! Finds the tasks behind some wanted windows, walking backwards until it meets cached results.

use super::cache::{Solved, Value};
use super::evaluation::Evaluation;
use super::report::Status;
use crate::graph::{Key, Link};
use landloom_core::{Buffer, Context, Grid, PortType, Rect};
use std::sync::Arc;

/// A window of one output, on the grid whose whole is `map`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Want {
    pub link: Link,
    pub map: Grid,
    pub rect: Rect,
}

/// What a plan is to give.
#[derive(Clone, Copy)]
pub enum Goal {
    Window(Want),
    /// The solution of a staged step.
    Solution(usize),
}

/// What a plan may take as done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assume {
    Nothing,
    /// Every solution, as when they have been found before the first band.
    Solutions,
    /// What is cached. Pixels are taken from disk only if there is room to load them all at the start.
    Cached {
        room: bool,
    },
}

/// Filling a window of one output, or solving a staged step.
pub struct Task {
    pub step: usize,
    /// Absent for a solve.
    pub port: Option<usize>,
    pub map: Grid,
    /// Covers all that its readers need.
    pub rect: Rect,
    /// For each of the step's links, the task that gives it and the window needed.
    pub inputs: Vec<Option<(usize, Rect)>>,
    /// The task that solves the same step.
    pub solution: Option<usize>,
    /// Whether it is a goal.
    pub wanted: bool,
    /// Whether there is nothing to do.
    pub done: bool,
    /// Its result if it is done, or else a smaller window that only needs a rim.
    pub found: Option<Value>,
}

impl Task {
    /// The tasks that it reads.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().flatten().map(|(task, _)| *task).chain(self.solution)
    }

    /// The cached middle of a task that computes only a rim.
    pub fn middle(&self) -> Option<&Arc<Buffer>> {
        match &self.found {
            Some(Value::Pixels(buffer)) if !self.done => Some(buffer),
            _ => None,
        }
    }
}

pub struct Plan {
    pub tasks: Vec<Task>,
    /// The task behind each goal.
    pub goals: Vec<usize>,
}

struct Planner<'a> {
    evaluation: Evaluation<'a>,
    assume: Assume,
    tasks: Vec<Task>,
    /// The tasks of each step.
    by_step: Vec<Vec<usize>>,
}

impl Plan {
    pub fn new(evaluation: Evaluation, goals: &[Goal], assume: Assume) -> Self {
        let steps = evaluation.scene.steps.len();
        let mut planner = Planner { evaluation, assume, tasks: Vec::new(), by_step: vec![Vec::new(); steps] };
        let goals = goals.iter().map(|goal| match *goal {
            Goal::Window(want) => planner.demand(want),
            Goal::Solution(step) => planner.demand_solution(step),
        });
        let goals: Vec<_> = goals.collect();
        goals.iter().for_each(|&task| planner.tasks[task].wanted = true);
        // Readers come later than what they read, so each task's window is final when its turn comes.
        for step in (0..steps).rev() {
            let mut index = 0;
            while let Some(&task) = planner.by_step[step].get(index) {
                planner.expand(task);
                index += 1;
            }
        }
        Self { tasks: planner.tasks, goals }
    }
}

impl Planner<'_> {
    fn task(&mut self, step: usize, port: Option<usize>, map: Grid, rect: Rect) -> usize {
        let known = self.by_step[step]
            .iter()
            .copied()
            .find(|&task| self.tasks[task].port == port && self.tasks[task].map == map);
        let task = known.unwrap_or_else(|| {
            let (inputs, solution, found) = (Vec::new(), None, None);
            self.tasks.push(Task { step, port, map, rect, inputs, solution, wanted: false, done: false, found });
            self.by_step[step].push(self.tasks.len() - 1);
            self.tasks.len() - 1
        });
        self.tasks[task].rect = self.tasks[task].rect.union(rect);
        task
    }

    fn mark_cached(&self, step: usize) {
        if let Assume::Cached { .. } = self.assume {
            self.evaluation.run.tally.mark(step, Status::Cached);
        }
    }

    fn demand(&mut self, Want { link, map, rect }: Want) -> usize {
        if self.evaluation.scene.shape(link) == PortType::Lines {
            return self.demand_solution(link.step);
        }
        let twin = self.evaluation.scene.steps[link.step].twin;
        if twin != link.step {
            self.mark_cached(link.step);
        }
        self.task(twin, Some(link.port), map, rect)
    }

    fn demand_solution(&mut self, step: usize) -> usize {
        let solve = self.evaluation.scene.steps[step].solve.expect("only staged steps have solutions and lines");
        if solve.twin != step {
            self.mark_cached(step);
        }
        self.task(solve.twin, None, solve.grid, solve.grid.rect)
    }

    /// Finds a task's result in a cache, or else demands what it needs.
    fn expand(&mut self, number: usize) {
        let (evaluation, task) = (self.evaluation, &self.tasks[number]);
        let step = &evaluation.scene.steps[task.step];
        let (found, done) = match (self.assume, task.port) {
            (Assume::Cached { room }, Some(_)) => evaluation.find_pixels(task, room).map_or((None, false), |buffer| {
                let done = buffer.rect().contains(task.rect);
                (Some(Value::Pixels(buffer)), done)
            }),
            (Assume::Cached { .. }, None) => {
                let solved: Option<Arc<Solved>> = evaluation.find_solution(task.step);
                (solved.clone().map(Value::Solved), solved.is_some())
            }
            (assume, port) => (None, assume == Assume::Solutions && port.is_none()),
        };
        let task = &mut self.tasks[number];
        (task.found, task.done) = (found, done);
        if done {
            return self.mark_cached(self.tasks[number].step);
        }
        if let Some(middle) = task.middle() {
            task.rect = task.rect.union(middle.rect());
        }
        let (map, index) = (task.map, task.step);
        let cx = evaluation.context(task, task.rect);
        let mut windows = vec![None; step.links.len()];
        match (step.node.solver(), task.port) {
            (Some(stage), None) => stage.solve_needs(&cx, &mut windows),
            (stage, _) => {
                step.node.needs(&cx, &mut windows);
                self.tasks[number].solution = stage.map(|_| self.demand_solution(index));
            }
        }
        let inputs = step
            .links
            .iter()
            .zip(windows)
            .map(|(&link, rect)| rect.map(|rect| (self.demand(Want { link, map, rect }), rect)));
        self.tasks[number].inputs = inputs.collect();
    }
}

impl<'a> Evaluation<'a> {
    /// A task's context for a window, with no inputs.
    pub(super) fn context(&self, task: &Task, rect: Rect) -> Context<'a> {
        let step = &self.scene.steps[task.step];
        let port = task.port.map_or("", |port| step.kind.ports[port].name);
        Context { grid: task.map.window(rect), port, simd: self.run.engine.simd, ..Context::new(task.map, &step.world) }
    }

    /// The key that a task's result is kept and cancelled by.
    pub(super) fn key(&self, task: &Task) -> Key {
        let step = &self.scene.steps[task.step];
        step.solve.filter(|_| task.port.is_none()).map_or(step.key, |solve| solve.key)
    }

    pub(super) fn channels(&self, task: &Task) -> usize {
        task.port.map_or(0, |port| self.scene.steps[task.step].shapes[port].channels())
    }
}
