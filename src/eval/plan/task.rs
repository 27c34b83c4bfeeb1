//! The unit of work: one step on one grid.

use crate::graph::{Key, Link, Scene, Step, StepId};
use landloom_core::kernel::Memory;
use landloom_core::{Context, Grid, Piece, Point, PortType, Rect, pyramid};

index_vec::define_index_type! {
    /// A task of a plan.
    pub struct TaskId = u32;
}

/// A window of one output, on the grid whose whole is `map`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WindowRequest {
    pub link: Link,
    pub map: Grid,
    pub rect: Rect,
}

impl WindowRequest {
    /// The window that a node asked for, while it works on the grid whose whole is `map`.
    pub fn new(scene: &Scene, link: Link, map: Grid, window: Grid) -> Self {
        let map = if window.cell == map.cell {
            map
        } else if scene.steps[link.step].canvas.is_some() {
            map.covered_by(window.cell)
        } else {
            scene.map.grid_with_cells(window.cell)
        };
        Self { link, map, rect: window.rect }
    }
}

/// What a task does with its step. Each sorts after those of the same step that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// Solves a whole-map node on its own grid.
    Solve,
    /// Makes some blocks of one level of a pyramid.
    Blocks { level: u32 },
    /// Fills a window of one output with pixels or points.
    Fill { port: usize },
    /// Puts together a window that crosses a wrapped border, from fills on the map itself.
    Repeat { port: usize },
    /// Puts together a window from strips of rows: those that earlier bands left, and fills or repeats of the rest.
    Stack { port: usize },
}

/// How much of a task's result is at hand.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    Missing,
    /// This window, so that only the rim around it is left to fill.
    Middle(Rect),
    /// Every block outside these cells, and perhaps some within.
    Outside(Rect),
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
    /// For each of the step's links, the task that gives it and the window needed. A repeat or a stack has its parts here.
    pub inputs: Vec<Option<(TaskId, Rect)>>,
    /// The task of the same step that it reads: its solve, or a level of its pyramid.
    pub prior: Option<TaskId>,
    pub is_goal: bool,
    pub coverage: Coverage,
}

impl<'a> Task<'a> {
    pub fn is_solve(&self) -> bool {
        self.action == Action::Solve
    }

    pub fn is_repeat(&self) -> bool {
        matches!(self.action, Action::Repeat { .. })
    }

    pub fn is_stack(&self) -> bool {
        matches!(self.action, Action::Stack { .. })
    }

    /// Whether its node computes pixels or points for it.
    pub fn is_fill(&self) -> bool {
        matches!(self.action, Action::Fill { .. })
    }

    fn port(&self) -> Option<usize> {
        match self.action {
            Action::Fill { port } | Action::Repeat { port } | Action::Stack { port } => Some(port),
            Action::Solve | Action::Blocks { .. } => None,
        }
    }

    /// The window that it gives, if it gives one.
    pub fn window(&self) -> Option<WindowRequest> {
        Some(WindowRequest { link: Link { step: self.step_id, port: self.port()? }, map: self.map, rect: self.rect })
    }

    /// The type of that window.
    pub fn shape(&self) -> Option<PortType> {
        Some(self.step.shapes[self.port()?])
    }

    /// The piece that its node prefers.
    pub fn piece(&self) -> Piece {
        if self.port().is_some() { self.step.node.piece(&self.context(self.rect)) } else { Piece::rows(usize::MAX) }
    }

    pub fn is_pixels(&self) -> bool {
        self.channels() > 0
    }

    /// Whether there is nothing to do.
    pub fn is_done(&self) -> bool {
        self.coverage == Coverage::Complete
    }

    /// The tasks that it reads.
    pub fn sources(&self) -> impl Iterator<Item = TaskId> {
        self.inputs.iter().flatten().map(|(task, _)| *task).chain(self.prior)
    }

    /// Its node's context for a window, with no inputs.
    pub fn context(&self, rect: Rect) -> Context<'a> {
        let port = self.port().map_or("", |port| self.step.kind.ports[port].name);
        Context {
            grid: self.map.window(rect),
            port,
            base: self.step.base.unwrap_or(self.map),
            ..Context::new(self.map, &self.step.settings)
        }
    }

    /// The key that its result is cached and cancelled by.
    pub fn key(&self) -> Key {
        self.step.solve.filter(|_| self.is_solve()).map_or(self.step.key, |solve| solve.key)
    }

    pub fn channels(&self) -> usize {
        self.shape().map_or(0, PortType::channels)
    }

    /// What its node says that one block takes, if it makes blocks.
    pub fn block_memory(&self) -> Option<Memory> {
        let Action::Blocks { level } = self.action else { return None };
        self.step.node.block_maker().map(|maker| maker.memory(level))
    }

    /// What its node says that it takes, if it is a solve.
    pub fn solve_memory(&self) -> Option<Memory> {
        let solver = self.step.node.solver().filter(|_| self.is_solve())?;
        Some(solver.memory(&self.step.estimating(self.context(self.rect))))
    }

    /// The size of its result.
    pub fn bytes(&self) -> u64 {
        if self.is_stack() {
            0
        } else if let Some(memory) = self.solve_memory() {
            memory.solution
        } else if let Some(memory) = self.block_memory() {
            pyramid::covering(self.rect).area().saturating_mul(memory.solution)
        } else if let Some(maker) = self.step.node.point_maker() {
            maker.most_points(&self.context(self.rect)).saturating_mul(size_of::<Point>() as u64)
        } else {
            self.rect.area().saturating_mul(4 * self.channels() as u64)
        }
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
