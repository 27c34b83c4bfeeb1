//! Baseline JPEG.

use std::io;

use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::encoder::{Batch, Encoder, Shape};
use landloom_core::kernel::OutputFile;

pub(super) struct Jpeg {
    pub shape: Shape,
    pub quality: u8,
}

impl Encoder for Jpeg {
    fn batch_rows(&self) -> usize {
        self.shape.height
    }

    fn stride(&self) -> usize {
        self.shape.row_bytes()
    }

    fn memory(&self) -> u64 {
        self.shape.frame_bytes()
    }

    fn write(&mut self, batch: Batch, out: &mut dyn OutputFile) -> io::Result<()> {
        let Shape { width, height, channels, .. } = self.shape;
        let color = if channels == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
        let mut file = Vec::new();
        JpegEncoder::new_with_quality(&mut file, self.quality)
            .encode(batch.bytes, width as u32, height as u32, color)
            .map_err(io::Error::other)?;
        out.write_all(&file)
    }
}
