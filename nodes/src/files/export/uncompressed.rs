//! Formats that are a header followed by the rows as they are: BMP, raw, `.npy` and TIFF.

use std::io::{self, SeekFrom};

use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use landloom_core::kernel::OutputFile;

pub(super) struct UncompressedEncoder {
    header: Vec<u8>,
    shape: ImageShape,
    stride: usize,
}

impl UncompressedEncoder {
    pub fn new(header: Vec<u8>, shape: ImageShape) -> Self {
        Self { header, shape, stride: shape.row_bytes() }
    }

    /// A 24-bit BMP, or the size it would have if that is more than its header can state.
    pub fn bmp(shape: ImageShape) -> Result<Self, u64> {
        const PIXEL_OFFSET: u32 = 54;
        const INFO_HEADER_BYTES: u32 = 40;
        let stride = shape.row_bytes().next_multiple_of(4);
        let size = u64::from(PIXEL_OFFSET) + stride as u64 * shape.height as u64;
        let size = u32::try_from(size).map_err(|_| size)?;
        let (width, height) = (shape.width as u32, shape.height as u32);

        let mut header = b"BM".to_vec();
        for word in [size, 0, PIXEL_OFFSET, INFO_HEADER_BYTES, width, height] {
            header.extend(word.to_le_bytes());
        }
        header.extend(1u16.to_le_bytes()); // planes
        header.extend(24u16.to_le_bytes()); // bits per pixel
        header.resize(PIXEL_OFFSET as usize, 0);
        Ok(Self { header, shape, stride })
    }

    /// A NumPy array of little-endian f32, without the axes for frames and channels if it has one.
    pub fn npy(shape: ImageShape) -> Self {
        let several = |count: usize| Some(count).filter(|&count| count > 1);
        let axes = [several(shape.frames), Some(shape.height), Some(shape.width), several(shape.channels)];
        let axes: Vec<String> = axes.iter().flatten().map(usize::to_string).collect();
        let axes = axes.join(", ");
        let text = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({axes}), }}");

        let mut header = b"\x93NUMPY\x01\x00".to_vec();
        let end = (header.len() + 2 + text.len() + 1).next_multiple_of(64);
        header.extend(((end - header.len() - 2) as u16).to_le_bytes());
        header.extend(text.bytes());
        header.resize(end - 1, b' ');
        header.push(b'\n');
        Self::new(header, shape)
    }
}

impl ImageEncoder for UncompressedEncoder {
    fn batch_rows(&self) -> usize {
        self.shape.streamed_rows()
    }

    fn stride(&self) -> usize {
        self.stride
    }

    fn begin(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        out.write_all(&self.header)
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        let row = batch.frame as u64 * self.shape.height as u64 + batch.row as u64;
        out.seek(SeekFrom::Start(self.header.len() as u64 + row * self.stride as u64))?;
        out.write_all(batch.bytes)
    }
}
