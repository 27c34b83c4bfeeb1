//! Nodes that write files.

use super::{Context, Needs, Reads};
use crate::declare::{Declared, Slot};
use crate::{OutputPath, Result};
use std::io::{Seek, Write};

/// An empty, unbuffered file. It takes its real name only once the whole render has succeeded.
pub trait Target: Write + Seek + Send {}
impl<T: Write + Seek + Send> Target for T {}

/// One thing to write: the whole map, or one tile of it.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// Its grid is the window that goes into the file. It has no inputs.
    pub cx: &'a Context<'a>,
    /// How many frames go into this one file.
    pub frames: u32,
    /// For a tile, the pixels it shares with each neighbour.
    pub overlap: Option<usize>,
    /// The file's name without folder or extension, for files that refer to each other.
    pub stem: &'a str,
    /// The lowest and highest value of [`Sink::measured`] over the whole map and all frames.
    /// [`Sink::layout`] is asked before this is known, and sees 0 and 1.
    pub measured: [f32; 2],
    /// The channels of each linked input.
    pub link_channels: &'a [usize],
}

impl Job<'_> {
    /// 1 for a field, 3 for colour, 4 for colour with alpha.
    pub fn channels(&self, input: impl Into<Slot>) -> usize {
        match input.into() {
            Slot::Number(_) => 1,
            Slot::Rgb(_) => 3,
            Slot::Link(index) => self.link_channels[index],
        }
    }
}

/// A file's name relative to the node's `path`: `stem` + a tile's `_x0_y0` + `suffix` + `.extension`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileName {
    pub suffix: String,
    /// Replaces the path's own.
    pub extension: Option<&'static str>,
}

/// How a writer takes its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// In bands of any height, top band first. Outputs fed alike share one pass over the map.
    TopDown,
    /// In bands of any height, bottom band first.
    BottomUp,
    /// A frame's whole window at once.
    Whole,
}

/// What a job will write, and what it takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub files: Vec<FileName>,
    pub feed: Feed,
    /// The most bytes that the writer holds, beyond its inputs and one encoded copy of a band.
    pub memory: u64,
}

/// A node that writes files.
pub trait Sink: Declared {
    fn path(&self) -> &OutputPath;

    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    /// Checks what the fields' ranges cannot, whatever the job.
    fn check(&self, _cx: &Context) -> Result {
        Ok(())
    }

    /// Whether `--tile-size` cuts it. If not, it is written once.
    fn tiles(&self) -> bool {
        true
    }

    /// The input whose whole-map range it needs before it can write.
    fn measured(&self) -> Option<Slot> {
        None
    }

    /// The input values at the bottom and top of the file's scale, for a tile manifest.
    fn value_range(&self, job: &Job) -> [f32; 2] {
        job.measured
    }

    /// Says what it will write, or refuses the job: several frames in a still format, a size past the format's limit.
    fn layout(&self, job: &Job) -> Result<Layout>;

    /// Asks for margins around each band. Any input not mentioned comes on the band's window.
    fn needs(&self, _needs: &mut Needs) {}

    /// Starts writing, with one target for each of the layout's files.
    fn open(&self, job: &Job, targets: Vec<Box<dyn Target>>) -> Result<Box<dyn Writer>>;
}

/// Files being written. The bytes must not depend on how the rows are cut into bands.
pub trait Writer: Send {
    /// Takes the next band, which is the context's window. Frames follow one another. It may use every thread.
    fn write(&mut self, cx: &Context) -> Result;

    /// Completes and flushes the files. The context has no inputs.
    fn finish(self: Box<Self>, cx: &Context) -> Result;
}
