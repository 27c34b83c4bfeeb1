//! The results of tasks.

use super::lock::SolveLock;
use landloom_core::kernel::{Input, Remark, Solution, Solver};
use landloom_core::{Buffer, Lines, Rect};
use std::sync::{Arc, Mutex};

/// What a whole-map node's solve gave.
pub struct Solved {
    pub solution: Box<dyn Solution>,
    /// Reported again whenever the solution is used.
    pub remarks: Vec<Remark>,
    lines: Lines,
    bytes: u64,
    /// Keeps other processes waiting until this is on disk.
    pub(super) claim: Mutex<Option<SolveLock>>,
}

impl Solved {
    pub fn new(
        solver: &dyn Solver,
        solution: Box<dyn Solution>,
        remarks: Vec<Remark>,
        claim: Option<SolveLock>,
    ) -> Self {
        let lines = solver.lines(&*solution);
        let bytes = solution.bytes() + size_of_val(&lines[..]) as u64;
        Self { solution, remarks, lines, bytes, claim: Mutex::new(claim) }
    }
}

/// A task's result.
#[derive(Clone)]
pub enum TaskResult {
    Pixels(Arc<Buffer>),
    Solved(Arc<Solved>),
}

impl TaskResult {
    /// As a node's input, cut to the window that it asked for.
    pub fn input(&self, rect: Rect) -> Input<'_> {
        match self {
            Self::Pixels(buffer) => Input::Pixels(buffer.view().crop(rect)),
            Self::Solved(solved) => Input::Lines(&solved.lines),
        }
    }

    pub fn solution(&self) -> Option<&dyn Solution> {
        match self {
            Self::Pixels(_) => None,
            Self::Solved(solved) => Some(&*solved.solution),
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Pixels(buffer) => size_of_val(buffer.values()) as u64,
            Self::Solved(solved) => solved.bytes,
        }
    }
}
