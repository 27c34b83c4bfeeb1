//! The results of tasks.

use super::lock::SolveLock;
use landloom_core::kernel::{GeometrySize, Input, Remark, Solution, Solver};
use landloom_core::pyramid::{AnyBlock, BlockSet};
use landloom_core::{Buffer, Geometry, Point, PortType, Rect, View};
use rayon::prelude::*;
use std::sync::{Arc, Mutex};

/// What a whole-map node's solve gave.
pub struct Solved {
    pub solution: Box<dyn Solution>,
    /// Reported again whenever the solution is used.
    pub remarks: Vec<Remark>,
    geometry: Geometry,
    pub(super) geometry_size: GeometrySize,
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
        let geometry = solver.geometry(&*solution);
        let geometry_size = GeometrySize::of(&geometry);
        let bytes = solution.bytes() + geometry_size.copies(1);
        Self { solution, remarks, geometry, geometry_size, bytes, claim: Mutex::new(claim) }
    }
}

/// The points on a window.
pub struct PointWindow {
    pub rect: Rect,
    /// From north to south, and then from west to east, so that the order is the same however a map is divided.
    pub points: Vec<Point>,
}

impl PointWindow {
    pub fn new(rect: Rect, mut points: Vec<Point>) -> Self {
        points.par_sort_unstable_by(|a, b| a.at[1].total_cmp(&b.at[1]).then(a.at[0].total_cmp(&b.at[0])));
        Self { rect, points }
    }
}

/// A task's result.
#[derive(Clone)]
pub enum TaskResult {
    Pixels(Arc<Buffer>),
    /// Buffers that cover a window between them, each across all of it.
    Strips(Arc<[Arc<Buffer>]>),
    Points(Arc<PointWindow>),
    Solved(Arc<Solved>),
    Blocks(Arc<BlockSet>),
    /// One block as the memory cache holds it, with its bytes.
    Block(AnyBlock, u64),
}

impl TaskResult {
    /// As a node's input of some type. Pixels are cut to the window that it asked for.
    pub fn input(&self, shape: PortType, rect: Rect) -> Input<'_> {
        match self {
            Self::Pixels(buffer) => Input::Pixels(buffer.view().crop(rect)),
            Self::Strips(strips) => Input::Pixels(View::stacked(rect, strips.iter().map(|strip| strip.view()))),
            Self::Points(window) => Input::Points(&window.points),
            Self::Solved(solved) if shape == PortType::Points => Input::Points(&solved.geometry.points),
            Self::Solved(solved) => Input::Lines(&solved.geometry.lines),
            Self::Blocks(_) | Self::Block(..) => Input::Absent,
        }
    }

    pub fn buffers(&self) -> &[Arc<Buffer>] {
        match self {
            Self::Pixels(buffer) => std::slice::from_ref(buffer),
            Self::Strips(strips) => strips,
            _ => &[],
        }
    }

    pub fn solution(&self) -> Option<&dyn Solution> {
        match self {
            Self::Solved(solved) => Some(&*solved.solution),
            _ => None,
        }
    }

    pub fn blocks(&self) -> Option<&BlockSet> {
        match self {
            Self::Blocks(blocks) => Some(blocks),
            _ => None,
        }
    }

    /// What it takes in a cache. Strips and blocks are cached one by one.
    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Pixels(buffer) => size_of_val(buffer.values()) as u64,
            Self::Points(window) => size_of_val(&window.points[..]) as u64,
            Self::Solved(solved) => solved.bytes,
            Self::Strips(_) | Self::Blocks(_) => 0,
            Self::Block(_, bytes) => *bytes,
        }
    }
}
