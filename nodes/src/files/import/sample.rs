//! NumberKind types that files store, and where in a run of bytes each sample lies.

use super::bands::BandIndex;
use super::patch::{SampleBuffer, SampleRect};
use exr::prelude::f16;
use serde::{Deserialize, Serialize};
use std::io::{self, Read, Seek, SeekFrom};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SampleType {
    pub number: NumberKind,
    pub bytes: usize,
    pub big_endian: bool,
}

impl SampleType {
    pub fn native(number: NumberKind, bytes: usize) -> Self {
        Self { number, bytes, big_endian: cfg!(target_endian = "big") }
    }

    pub fn is_supported(self) -> bool {
        matches!(self.bytes, 2 | 4 | 8) || (self.bytes == 1 && self.number != NumberKind::Float)
    }

    /// The value that stands for white.
    pub fn full_scale(self) -> f64 {
        match self.number {
            NumberKind::Unsigned => (u64::MAX >> (64 - 8 * self.bytes)) as f64,
            NumberKind::Signed => (i64::MAX >> (64 - 8 * self.bytes)) as f64,
            NumberKind::Float => 1.0,
        }
    }

    /// Writes one sample in this machine's byte order.
    #[inline]
    pub fn encode(self, value: f64, out: &mut [u8]) {
        match (self.number, self.bytes) {
            (NumberKind::Float, 2) => out.copy_from_slice(&f16::from_f64(value).to_ne_bytes()),
            (NumberKind::Float, 4) => out.copy_from_slice(&(value as f32).to_ne_bytes()),
            (NumberKind::Float, _) => out.copy_from_slice(&value.to_ne_bytes()),
            (_, 1) => out.copy_from_slice(&(value as i64 as u8).to_ne_bytes()),
            (_, 2) => out.copy_from_slice(&(value as i64 as u16).to_ne_bytes()),
            (_, 4) => out.copy_from_slice(&(value as i64 as u32).to_ne_bytes()),
            _ => out.copy_from_slice(&(value as i64).to_ne_bytes()),
        }
    }

    /// Reads one sample from every `stride` bytes.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut [f32]) {
        let run = StridedSamples { bytes, stride, out, big_endian: self.big_endian };
        match (self.number, self.bytes) {
            (NumberKind::Unsigned, 1) => run.decode(|b| u8::from_le_bytes(b).into()),
            (NumberKind::Unsigned, 2) => run.decode(|b| u16::from_le_bytes(b).into()),
            (NumberKind::Unsigned, 4) => run.decode(|b| u32::from_le_bytes(b) as f32),
            (NumberKind::Unsigned, _) => run.decode(|b| u64::from_le_bytes(b) as f32),
            (NumberKind::Signed, 1) => run.decode(|b| i8::from_le_bytes(b).into()),
            (NumberKind::Signed, 2) => run.decode(|b| i16::from_le_bytes(b).into()),
            (NumberKind::Signed, 4) => run.decode(|b| i32::from_le_bytes(b) as f32),
            (NumberKind::Signed, _) => run.decode(|b| i64::from_le_bytes(b) as f32),
            (NumberKind::Float, 2) => run.decode(|b| f16::from_le_bytes(b).to_f32()),
            (NumberKind::Float, 4) => run.decode(f32::from_le_bytes),
            (NumberKind::Float, _) => run.decode(|b| f64::from_le_bytes(b) as f32),
        }
    }
}

struct StridedSamples<'a> {
    bytes: &'a [u8],
    stride: usize,
    out: &'a mut [f32],
    big_endian: bool,
}

impl StridedSamples<'_> {
    fn decode<const N: usize>(self, from_little_endian: impl Fn([u8; N]) -> f32) {
        let samples = self.bytes.as_chunks::<N>().0;
        if self.stride == N && !self.big_endian {
            // The usual case, kept apart so that it vectorises.
            self.out.iter_mut().zip(samples).for_each(|(out, &sample)| *out = from_little_endian(sample));
            return;
        }
        for (out, &(mut sample)) in self.out.iter_mut().zip(samples.iter().step_by(self.stride / N)) {
            if self.big_endian {
                sample.reverse();
            }
            *out = from_little_endian(sample);
        }
    }
}

/// Byte offsets of uncompressed samples.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct ByteLayout {
    pub start: u64,
    pub column: u64,
    pub row: u64,
    pub band: u64,
}

impl ByteLayout {
    /// Row after row, with the bands of a pixel together.
    pub fn interleaved(start: u64, width: usize, bands: usize, sample: SampleType) -> Self {
        let column = (bands * sample.bytes) as u64;
        Self { start, column, row: column * width as u64, band: sample.bytes as u64 }
    }

    pub fn offset(self, x: usize, y: usize, band: BandIndex) -> u64 {
        self.start + x as u64 * self.column + y as u64 * self.row + band.0 as u64 * self.band
    }

    pub fn read(
        self,
        file: &mut (impl Read + Seek + ?Sized),
        sample: SampleType,
        rect: &SampleRect,
        band: BandIndex,
    ) -> io::Result<SampleBuffer> {
        let mut patch = SampleBuffer::zeros(rect);
        let mut bytes = Vec::new();
        let mut read_run = |x: usize, y: usize, stride: u64, out: &mut [f32]| {
            bytes.resize((out.len() - 1) * stride as usize + sample.bytes, 0);
            file.seek(SeekFrom::Start(self.offset(x, y, band)))?;
            file.read_exact(&mut bytes)?;
            sample.decode(&bytes, stride as usize, out);
            io::Result::Ok(())
        };
        if self.column <= self.row {
            for (y, row) in rect.rows.clone().zip(patch.rows_mut()) {
                read_run(rect.columns.start, y, self.column, row)?;
            }
        } else {
            let mut column = vec![0.0; rect.rows.len()];
            for (offset, x) in rect.columns.clone().enumerate() {
                read_run(x, rect.rows.start, self.row, &mut column)?;
                patch.rows_mut().zip(&column).for_each(|(row, &value)| row[offset] = value);
            }
        }
        Ok(patch)
    }
}
