//! What a node that writes files is asked to write, and what it writes with.

use super::Context;
use crate::declare::Slot;
use crate::{Rect, Result};
use std::io::{Seek, Write};

/// An empty, unbuffered file. It takes its real name only once the whole render has succeeded.
pub trait OutputFile: Write + Seek + Send {}
impl<T: Write + Seek + Send> OutputFile for T {}

/// One thing to write: the whole map, or one tile of it.
#[derive(Clone, Copy)]
pub struct FileJob<'a> {
    /// Its grid is the window that goes into the file. It has no inputs.
    pub cx: &'a Context<'a>,
    /// How many frames go into this one file.
    pub frames: u32,
    /// For a tile, the pixels it shares with each neighbour.
    pub overlap: Option<usize>,
    /// The file's name without folder or extension, for files that refer to each other.
    pub stem: &'a str,
    /// The lowest and highest value of [`Sink::measured`](super::Sink::measured) over the whole map and all frames.
    /// [`Sink::layout`](super::Sink::layout) is asked before this is known, and sees 0 and 1.
    pub measured: [f32; 2],
    /// The pixels that all of the output's tiles cover.
    #[doc(hidden)]
    pub covered: Rect,
    /// The channels of each linked input.
    #[doc(hidden)]
    pub link_channels: &'a [usize],
}

impl FileJob<'_> {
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
    /// Added to the stem.
    pub suffix: String,
    /// Replaces the path's own.
    pub extension: Option<&'static str>,
}

/// How a writer takes its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowOrder {
    /// In bands of any height, top band first. Outputs fed alike share one pass over the map.
    TopDown,
    /// In bands of any height, bottom band first.
    BottomUp,
    /// A frame's whole window at once.
    Whole,
}

/// What a job will write, and what it takes.
#[derive(Clone, Debug, PartialEq)]
pub struct FileLayout {
    /// One for each file.
    pub files: Vec<FileName>,
    /// The order in which the writer takes rows.
    pub feed: RowOrder,
    /// The most bytes that the writer holds, beyond its inputs and one encoded copy of a band.
    pub memory: u64,
}

/// Files being written. The bytes must not depend on how the rows are cut into bands.
pub trait Writer: Send {
    /// Takes the next band, which is the context's window. Frames follow one another. It may use every thread.
    fn write(&mut self, cx: &Context) -> Result;

    /// Completes and flushes the files. The context has no inputs.
    fn finish(self: Box<Self>, cx: &Context) -> Result;
}
