//! OpenEXR with 32-bit float channels and lossless ZIP compression.

use std::io::{self, BufWriter, Write};

use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use exr::prelude::Compression;
use rayon::prelude::*;

use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use landloom_core::kernel::OutputFile;

const BLOCKS_AT_ONCE: usize = 16;

pub(super) struct ExrEncoder(pub ImageShape);

impl ExrEncoder {
    fn header(&self) -> Header {
        // The format orders channels by name, which is the reverse of a pixel's order.
        let names: &[&str] = match self.0.channels {
            1 => &["Y"],
            3 => &["B", "G", "R"],
            _ => &["A", "B", "G", "R"],
        };
        let channels = names.iter().map(|&name| ChannelDescription::named(name, SampleType::F32));
        let mut header = Header::new("image".into(), (self.0.width, self.0.height), channels.collect()).with_encoding(
            Compression::ZIP16,
            BlockDescription::ScanLines,
            LineOrder::Increasing,
        );
        header.own_attributes.layer_name = None;
        header
    }

    fn block(&self, index: BlockIndex, frame: &[u8]) -> UncompressedBlock {
        let rows = frame.chunks(self.stride()).skip(index.pixel_position.y());
        let mut data = Vec::with_capacity(index.pixel_size.height() * self.stride());
        for row in rows.take(index.pixel_size.height()) {
            for channel in (0..self.0.channels).rev() {
                for sample in row.as_chunks().0[channel..].iter().step_by(self.0.channels) {
                    data.extend(f32::from_le_bytes(*sample).to_ne_bytes());
                }
            }
        }
        UncompressedBlock { index, data }
    }
}

impl ImageEncoder for ExrEncoder {
    fn batch_rows(&self) -> usize {
        self.0.height
    }

    fn stride(&self) -> usize {
        self.0.row_bytes()
    }

    fn memory(&self) -> u64 {
        3 * (16 * BLOCKS_AT_ONCE).min(self.0.height) as u64 * self.stride() as u64
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        let headers = std::iter::once(self.header()).collect();
        exr::block::write(&mut out, headers, true, |meta, writer| {
            let blocks: Vec<_> = meta.enumerate_ordered_header_block_indices().collect();
            for group in blocks.chunks(BLOCKS_AT_ONCE) {
                let chunks: Vec<_> = group
                    .par_iter()
                    .map(|&(_, index)| self.block(index, batch.bytes).compress_to_chunk(&meta.headers))
                    .collect();
                for (&(place, _), chunk) in group.iter().zip(chunks) {
                    writer.write_chunk(place, chunk?)?;
                }
            }
            Ok(())
        })
        .map_err(|error| match error {
            exr::error::Error::Io(error) => error,
            other => io::Error::other(other),
        })?;
        out.flush()
    }
}
