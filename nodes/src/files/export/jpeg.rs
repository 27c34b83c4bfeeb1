//! Baseline JPEG.

use std::io;

use image::ExtendedColorType;
use image::codecs::jpeg;

use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use landloom_core::kernel::OutputFile;

pub(super) struct JpegEncoder {
    pub shape: ImageShape,
    pub quality: u8,
}

impl ImageEncoder for JpegEncoder {
    fn batch_rows(&self) -> usize {
        self.shape.height
    }

    fn stride(&self) -> usize {
        self.shape.row_bytes()
    }

    fn memory(&self) -> u64 {
        self.shape.frame_bytes()
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        let ImageShape { width, height, channels, .. } = self.shape;
        let color = if channels == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
        let mut file = Vec::new();
        jpeg::JpegEncoder::new_with_quality(&mut file, self.quality)
            .encode(batch.bytes, width as u32, height as u32, color)
            .map_err(io::Error::other)?;
        out.write_all(&file)
    }
}
