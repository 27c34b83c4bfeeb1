//! A decoded node of any kind, as the engine drives it.

use super::{Context, Job, Layout, Memory, Piece, Reads, Target, Writer};
use crate::declare::{Resolution, Slot, Spelling};
use crate::{Lines, OutputPath, Rect, Result, ViewMut};
use serde::Serialize;
use std::any::Any;
use std::io::Write;

/// A staged node's solution, of whatever type.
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
    fn spellings(&self) -> Vec<Spelling>;
    fn reads(&self) -> Reads;
    fn check(&self, cx: &Context) -> Result;
    fn needs(&self, cx: &Context, windows: &mut [Option<Rect>]);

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

    /// `solution` is there for a node that has a [`Stage`]. A node that writes files has nothing to fill.
    fn fill(&self, _solution: Option<&dyn Solution>, _cx: &Context, _out: &mut ViewMut) -> Result {
        Ok(())
    }

    fn stage(&self) -> Option<&dyn Stage> {
        None
    }

    fn output(&self) -> Option<&dyn Output> {
        None
    }
}

/// The first half of a [`Staged`](super::Staged) node.
pub trait Stage: Sync {
    fn resolution(&self) -> Option<Resolution>;
    fn canvas(&self) -> Option<[usize; 2]>;
    fn memory(&self, cx: &Context) -> Memory;
    fn solve_needs(&self, cx: &Context, windows: &mut [Option<Rect>]);
    fn solve(&self, cx: &Context) -> Result<Box<dyn Solution>>;
    /// Reads what [`Solution::save`] wrote.
    fn load(&self, bytes: &[u8]) -> Option<Box<dyn Solution>>;
    fn lines(&self, solution: &dyn Solution) -> Lines;
}

/// A [`Sink`](super::Sink).
pub trait Output: Sync {
    fn path(&self) -> &OutputPath;
    fn tiles(&self) -> bool;
    fn measured(&self) -> Option<Slot>;
    fn value_range(&self, job: &Job) -> [f32; 2];
    fn layout(&self, job: &Job) -> Result<Layout>;
    fn open(&self, job: &Job, targets: Vec<Box<dyn Target>>) -> Result<Box<dyn Writer>>;
}
