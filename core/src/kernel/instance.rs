//! A decoded node of any kind, as the engine drives it.

use super::{Context, FileJob, FileLayout, GeometrySize, Memory, OutputFile, Piece, Reads, Writer};
use crate::declare::{CanonicalValue, Resolution, Slot};
use crate::pyramid::AnyBlock;
use crate::{Geometry, Grid, OutputPath, Point, Rect, Result, ViewMut};
use serde::Serialize;
use std::any::Any;
use std::io::Write;

/// A whole-map node's solution, of whatever type.
pub trait Solution: Any + Send + Sync {
    /// Its size when saved, which is close to its size in memory.
    fn bytes(&self) -> u64;
    fn save(&self, out: &mut dyn Write) -> Result;
}

impl<T: Serialize + Any + Send + Sync> Solution for T {
    fn bytes(&self) -> u64 {
        postcard::serialize_with_flavor(self, postcard::ser_flavors::Size::default())
            .map_or(0, |size: usize| size as u64)
    }

    fn save(&self, out: &mut dyn Write) -> Result {
        let mut out = std::io::BufWriter::with_capacity(1 << 16, out);
        postcard::to_io(self, &mut out).map_err(|error| crate::Error::new(error.to_string()))?;
        Ok(out.flush()?)
    }
}

/// Any node. Each `windows` has one entry for each linked input.
pub trait Instance: Send + Sync {
    fn canonical_values(&self) -> Vec<CanonicalValue>;
    fn reads(&self) -> Reads;
    fn check(&self, cx: &Context) -> Result;
    fn needs(&self, cx: &Context, windows: &mut [Option<Grid>]);

    fn ends_at_border(&self) -> bool {
        false
    }

    fn piece(&self, _cx: &Context) -> Piece {
        Piece::CACHED
    }

    fn fill_memory(&self, _cx: &Context) -> u64 {
        0
    }

    fn always_finite(&self) -> bool {
        false
    }

    fn only_remaps(&self) -> bool {
        self.reads() == Reads::NOTHING
    }

    /// `solution` is there for a node that has a [`Solver`]. A node that writes files has nothing to fill.
    fn fill(&self, _solution: Option<&dyn Solution>, _cx: &Context, _out: &mut ViewMut) -> Result {
        Ok(())
    }

    fn solver(&self) -> Option<&dyn Solver> {
        None
    }

    fn block_maker(&self) -> Option<&dyn BlockMaker> {
        None
    }

    fn point_maker(&self) -> Option<&dyn PointMaker> {
        None
    }

    fn sink(&self) -> Option<&dyn SinkInstance> {
        None
    }
}

/// The solving half of a [`WholeMap`](super::WholeMap) node.
pub trait Solver: Sync {
    fn resolution(&self) -> Option<Resolution>;
    fn canvas(&self) -> Option<[usize; 2]>;
    fn memory(&self, cx: &Context) -> Memory;
    fn most_geometry(&self, cx: &Context) -> GeometrySize;
    fn solve_needs(&self, cx: &Context, windows: &mut [Option<Grid>]);
    fn solve(&self, cx: &Context) -> Result<Box<dyn Solution>>;
    /// Reads what [`Solution::save`] wrote.
    fn load(&self, bytes: &[u8]) -> Option<Box<dyn Solution>>;
    fn geometry(&self, solution: &dyn Solution) -> Geometry;
}

/// The levels of a [`Pyramid`](super::Pyramid).
pub trait BlockMaker: Sync {
    fn cell(&self) -> Option<f64>;
    fn halo(&self) -> usize;
    fn memory(&self, level: u32) -> Memory;
    fn block_needs(&self, level: u32, cx: &Context, windows: &mut [Option<Grid>]);
    /// The context holds the level above.
    fn block(&self, cx: &Context) -> Result<AnyBlock>;
    fn cells(&self, cx: &Context) -> Option<(u32, Rect)>;
}

/// A [`PointKernel`](super::PointKernel).
pub trait PointMaker: Sync {
    fn most_points(&self, cx: &Context) -> u64;
    fn points(&self, cx: &Context) -> Result<Vec<Point>>;
}

/// A [`Sink`](super::Sink).
pub trait SinkInstance: Sync {
    fn path(&self) -> &OutputPath;
    fn tiles(&self) -> bool;
    fn writes_vertices(&self) -> bool;
    fn measured(&self) -> Option<Slot>;
    fn value_range(&self, job: &FileJob) -> [f32; 2];
    fn layout(&self, job: &FileJob) -> Result<FileLayout>;
    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>>;
}
