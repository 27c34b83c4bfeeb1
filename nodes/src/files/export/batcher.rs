//! Regroups bands of any height into the fixed batches that an encoder takes.

use super::clipping::Clipping;
use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use super::pack::{SampleDepth, SamplePacker};
use super::png::PngEncoder;
use landloom_core::kernel::{OutputFile, RowOrder};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Result, View};
use rayon::prelude::*;
use std::io::Cursor;

/// The smallest task, in bytes, that is worth running on another thread.
const TASK_BYTES: usize = 1 << 16;

pub(super) struct RowBatcher {
    encoder: Box<dyn ImageEncoder>,
    packing: SamplePacker,
    shape: ImageShape,
    /// Whether the file starts with the bottom row.
    bottom_first: bool,
    batch: Vec<u8>,
    frame: usize,
    /// Rows of this frame so far.
    received: usize,
    clipping: Clipping,
}

impl RowBatcher {
    pub fn new(encoder: Box<dyn ImageEncoder>, packing: SamplePacker, shape: ImageShape, bottom_first: bool) -> Self {
        Self {
            encoder,
            packing,
            shape,
            bottom_first,
            batch: Vec::new(),
            frame: 0,
            received: 0,
            clipping: Clipping::NONE,
        }
    }

    /// From the top where the format allows, so as to share a pass over the map with other outputs.
    pub fn feed(&self) -> RowOrder {
        if self.bottom_first && !self.encoder.takes_any_order() { RowOrder::BottomUp } else { RowOrder::TopDown }
    }

    pub fn memory(&self) -> u64 {
        self.encoder.batch_rows() as u64 * self.encoder.stride() as u64 + self.encoder.memory()
    }

    pub fn begin(&mut self, out: &mut dyn OutputFile) -> Result {
        self.batch = vec![0; self.encoder.batch_rows() * self.encoder.stride()];
        Ok(self.encoder.begin(out)?)
    }

    pub fn write(&mut self, band: &View, cx: &Context, out: &mut dyn OutputFile) -> Result {
        let (height, band_height) = (self.shape.height, band.rect().height);
        let (batch_rows, stride) = (self.encoder.batch_rows(), self.encoder.stride());
        // From here on rows are counted as in the file, which may be filled from its end.
        let backwards = self.bottom_first && self.feed() == RowOrder::TopDown;
        let first = if backwards { height - self.received - band_height } else { self.received };
        let end = first + band_height;
        let mut batches: Vec<_> = (first / batch_rows..end.div_ceil(batch_rows)).collect();
        if backwards {
            batches.reverse();
        }
        let mut clipped = 0;
        for index in batches {
            cx.checkpoint()?;
            let batch = index * batch_rows..height.min((index + 1) * batch_rows);
            let part = batch.start.max(first)..batch.end.min(end);
            let bytes = &mut self.batch[(part.start - batch.start) * stride..(part.end - batch.start) * stride];
            let band_row =
                |row: usize| if self.bottom_first { end - 1 - part.start - row } else { part.start + row - first };
            clipped += pack(&self.packing, band, band_row, cx, stride, bytes);

            if if backwards { part.start == batch.start } else { part.end == batch.end } {
                let bytes = &self.batch[..batch.len() * stride];
                self.encoder.write(RowBatch { frame: self.frame, row: batch.start, bytes, simd: cx.simd() }, out)?;
            }
        }
        self.clipping.add(band, clipped);
        self.received += band_height;
        if self.received == height {
            (self.frame, self.received) = (self.frame + 1, 0);
        }
        Ok(())
    }

    /// Completes the file, and says what was clipped.
    pub fn finish(mut self, out: &mut dyn OutputFile) -> Result<Clipping> {
        self.encoder.finish(out)?;
        out.flush()?;
        Ok(self.clipping)
    }
}

fn pack(
    packing: &SamplePacker,
    band: &View,
    band_row: impl Fn(usize) -> usize + Sync,
    cx: &Context,
    stride: usize,
    out: &mut [u8],
) -> u64 {
    let task_rows = TASK_BYTES.div_ceil(stride);
    let tasks = out.par_chunks_mut(task_rows * stride).enumerate().map_init(Vec::new, |scratch, (task, out)| {
        let mut clipped = 0;
        for (row, out) in (task * task_rows..).zip(out.chunks_mut(stride)) {
            let channels =
                [0, 1, 2, 3].map(|channel| band.channel_row(channel.min(band.channels() - 1), band_row(row)));
            clipped += dispatch!(cx.simd(), _simd => packing.row(&channels, scratch, out)) as u64;
        }
        clipped
    });
    tasks.sum()
}

/// An 8-bit RGB PNG in memory, for a file that embeds its picture.
pub fn texture(view: &View, cx: &Context) -> Result<Vec<u8>> {
    let shape =
        ImageShape { width: view.rect().width, height: view.rect().height, frames: 1, channels: 3, sample_bytes: 1 };
    let sources = if view.channels() == 1 { &[0, 0, 0] } else { &[0, 1, 2] };
    let mut rows = RowBatcher::new(
        Box::new(PngEncoder::new(shape)),
        SamplePacker::new(sources, SampleDepth::U8, (0.0, 1.0), 1.0),
        shape,
        false,
    );
    let mut file = Cursor::new(Vec::new());
    rows.begin(&mut file)?;
    rows.write(view, cx, &mut file)?;
    rows.finish(&mut file)?;
    Ok(file.into_inner())
}
