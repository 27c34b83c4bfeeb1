//! Nodes that write files.

use super::{Context, Declared, FileJob, FileLayout, Needs, OutputFile, Reads, Writer};
use crate::declare::Slot;
use crate::{OutputPath, Result};

/// A node that writes files.
pub trait Sink: Declared {
    /// The file to write, relative to the output folder.
    fn path(&self) -> &OutputPath;

    /// The graph settings that it uses.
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

    /// Whether it writes the corners of a grid, so that on a map that wraps its last row and column repeat its first.
    #[doc(hidden)]
    fn writes_vertices(&self) -> bool {
        false
    }

    /// The input whose whole-map range it needs before it can write.
    fn measured(&self) -> Option<Slot> {
        None
    }

    /// The input values at the bottom and top of the file's scale, for a tile manifest.
    fn value_range(&self, job: &FileJob) -> [f32; 2] {
        job.measured
    }

    /// Says what it will write, or refuses the job: several frames in a still format, a size past the format's limit.
    fn layout(&self, job: &FileJob) -> Result<FileLayout>;

    /// Asks for margins around each band. Any input not mentioned comes on the band's window.
    fn needs(&self, _needs: &mut Needs) {}

    /// Starts writing, with one target for each of the layout's files.
    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>>;
}
