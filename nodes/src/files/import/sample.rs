//! Number types that files store, and where in a run of bytes each sample lies.

use exr::prelude::f16;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sample {
    pub number: Number,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Sample {
    pub fn native(number: Number, bytes: usize) -> Self {
        Self { number, bytes, big_endian: cfg!(target_endian = "big") }
    }

    pub fn is_supported(self) -> bool {
        matches!(self.bytes, 2 | 4 | 8) || (self.bytes == 1 && self.number != Number::Float)
    }

    /// The value that stands for white.
    pub fn full_scale(self) -> f64 {
        match self.number {
            Number::Unsigned => (u64::MAX >> (64 - 8 * self.bytes)) as f64,
            Number::Signed => (i64::MAX >> (64 - 8 * self.bytes)) as f64,
            Number::Float => 1.0,
        }
    }

    /// Reads one sample from every `stride` bytes.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut [f32]) {
        let run = Run { bytes, stride, out, big_endian: self.big_endian };
        match (self.number, self.bytes) {
            (Number::Unsigned, 1) => run.decode(|b| u8::from_le_bytes(b).into()),
            (Number::Unsigned, 2) => run.decode(|b| u16::from_le_bytes(b).into()),
            (Number::Unsigned, 4) => run.decode(|b| u32::from_le_bytes(b) as f32),
            (Number::Unsigned, _) => run.decode(|b| u64::from_le_bytes(b) as f32),
            (Number::Signed, 1) => run.decode(|b| i8::from_le_bytes(b).into()),
            (Number::Signed, 2) => run.decode(|b| i16::from_le_bytes(b).into()),
            (Number::Signed, 4) => run.decode(|b| i32::from_le_bytes(b) as f32),
            (Number::Signed, _) => run.decode(|b| i64::from_le_bytes(b) as f32),
            (Number::Float, 2) => run.decode(|b| f16::from_le_bytes(b).to_f32()),
            (Number::Float, 4) => run.decode(f32::from_le_bytes),
            (Number::Float, _) => run.decode(|b| f64::from_le_bytes(b) as f32),
        }
    }
}

struct Run<'a> {
    bytes: &'a [u8],
    stride: usize,
    out: &'a mut [f32],
    big_endian: bool,
}

impl Run<'_> {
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
pub(super) struct Layout {
    pub start: u64,
    pub column: u64,
    pub row: u64,
    pub band: u64,
}

impl Layout {
    /// Row after row, with the bands of a pixel together.
    pub fn interleaved(start: u64, width: usize, bands: usize, sample: Sample) -> Self {
        let column = (bands * sample.bytes) as u64;
        Self { start, column, row: column * width as u64, band: sample.bytes as u64 }
    }

    pub fn offset(self, x: usize, y: usize, band: usize) -> u64 {
        self.start + x as u64 * self.column + y as u64 * self.row + band as u64 * self.band
    }
}
