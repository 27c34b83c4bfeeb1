//! Results kept by content key: in memory within a budget, and on disk if they cost more to compute than to read.

mod disk;
mod entry;
mod memory;
mod policy;

pub(crate) use disk::{Claim, DiskCache};
pub(crate) use memory::MemoryCache;

use landloom_core::kernel::{Input, Remark, Solution, Solver};
use landloom_core::{Buffer, Lines, Rect};
use std::sync::{Arc, Mutex};

/// What a staged node's solve gave.
pub struct Solved {
    pub solution: Box<dyn Solution>,
    /// Said again whenever the solution is used.
    pub remarks: Vec<Remark>,
    lines: Lines,
    bytes: u64,
    /// Keeps other processes waiting until this is on disk.
    claim: Mutex<Option<Claim>>,
}

impl Solved {
    pub fn new(stage: &dyn Solver, solution: Box<dyn Solution>, remarks: Vec<Remark>, claim: Option<Claim>) -> Self {
        let lines = stage.lines(&*solution);
        let bytes = solution.bytes() + size_of_val(&lines[..]) as u64;
        Self { solution, remarks, lines, bytes, claim: Mutex::new(claim) }
    }
}

/// A task's result.
#[derive(Clone)]
pub enum Value {
    Pixels(Arc<Buffer>),
    Solved(Arc<Solved>),
}

impl Value {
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

    fn bytes(&self) -> u64 {
        match self {
            Self::Pixels(buffer) => size_of_val(buffer.values()) as u64,
            Self::Solved(solved) => solved.bytes,
        }
    }
}
