//! The ESRI ASCII grid.

use std::io;

use rayon::prelude::*;

use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use super::geotiff::Georeference;
use landloom_core::kernel::OutputFile;

/// Room for the longest number and a separator.
const NUMBER_BYTES: usize = 18;

pub(super) struct AscEncoder {
    header: String,
    shape: ImageShape,
}

impl AscEncoder {
    pub fn new(shape: ImageShape, Georeference { west, north, cell, .. }: Georeference) -> Self {
        let ImageShape { width, height, .. } = shape;
        let south = north - height as f64 * cell;
        let header = format!("ncols {width}\nnrows {height}\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}\n");
        Self { header, shape }
    }

    fn line(&self, row: &[u8]) -> io::Result<Vec<u8>> {
        let mut line = Vec::with_capacity(self.shape.width * NUMBER_BYTES);
        for sample in row.as_chunks().0 {
            // The shortest digits that read back as the same f32, faster than `Display`.
            serde_json::to_writer(&mut line, &f32::from_le_bytes(*sample))?;
            line.push(b' ');
        }
        line.pop();
        line.push(b'\n');
        Ok(line)
    }
}

impl ImageEncoder for AscEncoder {
    fn batch_rows(&self) -> usize {
        self.shape.streamed_rows()
    }

    fn stride(&self) -> usize {
        self.shape.row_bytes()
    }

    fn memory(&self) -> u64 {
        (2 * self.batch_rows() * self.shape.width * NUMBER_BYTES) as u64
    }

    fn takes_any_order(&self) -> bool {
        false
    }

    fn begin(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        out.write_all(self.header.as_bytes())
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        let lines = batch.bytes.par_chunks(self.stride()).map(|row| self.line(row));
        out.write_all(&lines.collect::<io::Result<Vec<_>>>()?.concat())
    }
}
