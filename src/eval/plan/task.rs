//! The unit of work: one step on one grid.

use crate::graph::{Key, Step, StepId};
use landloom_core::kernel::Memory;
use landloom_core::{Context, Grid, Rect};

index_vec::define_index_type! {
    /// A task of a plan.
    pub struct TaskId = u32;
}

/// What a task does with its step. A step's solve sorts before its fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// Solves a whole-map node on its own grid.
    Solve,
    /// Fills a window of one output.
    Fill { port: usize },
}

/// How much of a task's result is at hand.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    Missing,
    /// This window, so that only the rim around it is left to fill.
    Middle(Rect),
    Complete,
}

pub struct Task<'a> {
    pub step_id: StepId,
    pub step: &'a Step,
    pub action: Action,
    /// The whole map on the task's grid.
    pub map: Grid,
    /// Covers all that its readers need.
    pub rect: Rect,
    /// For each of the step's links, the task that gives it and the window needed.
    pub inputs: Vec<Option<(TaskId, Rect)>>,
    /// The task that solves the same step.
    pub solution: Option<TaskId>,
    pub is_goal: bool,
    pub coverage: Coverage,
}

impl<'a> Task<'a> {
    pub fn is_solve(&self) -> bool {
        self.action == Action::Solve
    }

    /// Whether there is nothing to do.
    pub fn is_done(&self) -> bool {
        self.coverage == Coverage::Complete
    }

    /// The tasks that it reads.
    pub fn sources(&self) -> impl Iterator<Item = TaskId> {
        self.inputs.iter().flatten().map(|(task, _)| *task).chain(self.solution)
    }

    /// Its node's context for a window, with no inputs.
    pub fn context(&self, rect: Rect) -> Context<'a> {
        let port = match self.action {
            Action::Solve => "",
            Action::Fill { port } => self.step.kind.ports[port].name,
        };
        Context { grid: self.map.window(rect), port, ..Context::new(self.map, &self.step.settings) }
    }

    /// The key that its result is cached and cancelled by.
    pub fn key(&self) -> Key {
        self.step.solve.filter(|_| self.is_solve()).map_or(self.step.key, |solve| solve.key)
    }

    pub fn channels(&self) -> usize {
        match self.action {
            Action::Solve => 0,
            Action::Fill { port } => self.step.shapes[port].channels(),
        }
    }

    /// What its node says that it takes, if it is a solve.
    pub fn solve_memory(&self) -> Option<Memory> {
        let solver = self.step.node.solver().filter(|_| self.is_solve())?;
        Some(solver.memory(&self.context(self.rect)))
    }

    /// The size of its result.
    pub fn bytes(&self) -> u64 {
        let pixels = || self.rect.area().saturating_mul(4 * self.channels() as u64);
        self.solve_memory().map_or_else(pixels, |memory| memory.solution)
    }

    /// The parts of its window that are not at hand: all of it, or the strips of a rim, left to right in any row.
    pub fn missing(&self) -> Vec<Rect> {
        let Coverage::Middle(middle) = self.coverage else { return vec![self.rect] };
        let columns = self.rect.columns();
        let rows = self.rect.rows();
        let strips = [
            Rect::spanning(columns.clone(), rows.start..middle.y),
            Rect::spanning(columns.start..middle.x, middle.rows()),
            Rect::spanning(middle.columns().end..columns.end, middle.rows()),
            Rect::spanning(columns, middle.rows().end..rows.end),
        ];
        strips.into_iter().filter(|strip| strip.area() > 0).collect()
    }
}
