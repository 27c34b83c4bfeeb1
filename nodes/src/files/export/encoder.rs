//! What every image format implements: bytes of packed rows in, a file out.

use landloom_core::kernel::OutputFile;
use landloom_core::simd::Level;
use std::io;

/// The usual size of a batch: enough to share among threads, yet still in cache when written.
const BATCH_BYTES: usize = 1 << 20;

/// The shape of the packed rows that an encoder is given.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImageShape {
    pub width: usize,
    pub height: usize,
    pub frames: usize,
    pub channels: usize,
    pub sample_bytes: usize,
}

impl ImageShape {
    pub fn row_bytes(&self) -> usize {
        self.width * self.channels * self.sample_bytes
    }

    pub fn frame_bytes(&self) -> u64 {
        self.row_bytes() as u64 * self.height as u64
    }

    /// The rows in a batch of the usual size.
    pub fn streamed_rows(&self) -> usize {
        (BATCH_BYTES / self.row_bytes()).clamp(1, self.height)
    }
}

/// Whole rows of one frame. A batch starts at a multiple of [`ImageEncoder::batch_rows`], however the
/// rows arrived, which is what keeps a file's bytes independent of bands and threads.
pub(super) struct RowBatch<'a> {
    pub frame: usize,
    /// The first row, counted in the file's order.
    pub row: usize,
    pub bytes: &'a [u8],
    pub simd: Level,
}

pub(super) trait ImageEncoder: Send {
    /// Rows in a batch. A format that cannot stream asks for the frame's height.
    fn batch_rows(&self) -> usize;

    /// Bytes from one row to the next. Any padding is zero.
    fn stride(&self) -> usize;

    /// Bytes needed beside the batch itself.
    fn memory(&self) -> u64 {
        0
    }

    /// Whether a frame's batches may come last to first.
    fn takes_any_order(&self) -> bool {
        true
    }

    fn begin(&mut self, _out: &mut dyn OutputFile) -> io::Result<()> {
        Ok(())
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()>;

    fn finish(&mut self, _out: &mut dyn OutputFile) -> io::Result<()> {
        Ok(())
    }
}
