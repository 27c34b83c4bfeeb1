//! Turns the decompressed rows of a TIFF block into plain samples: byte order, predictors and packed bits.

use serde::{Deserialize, Serialize};

use super::errors::unsupported;
use super::tiff_tags::{TiffTags, photometric};
use landloom_core::Result;

/// The size of a strip or tile.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct TiffBlockShape {
    pub width: usize,
    pub height: usize,
    /// Samples side by side in a pixel: 1 if each band has blocks of its own.
    pub samples: usize,
    /// In one sample.
    pub bits: usize,
}

impl TiffBlockShape {
    /// Each row starts on a byte.
    pub fn packed_row_bytes(self) -> usize {
        (self.width * self.samples * self.bits).div_ceil(8)
    }

    pub fn packed_bytes(self) -> u64 {
        (self.packed_row_bytes() as u64).saturating_mul(self.height as u64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Predictor {
    None,
    /// Each sample is stored less the one to its left.
    Horizontal,
    /// A row's bytes are grouped by significance, and each is stored less the one before.
    FloatingPoint,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct RowCoding {
    pub big_endian: bool,
    predictor: Predictor,
    is_ycbcr: bool,
}

impl RowCoding {
    /// `is_bytewise` tells a codec of plain bytes from one of pictures, which has no predictor or subsampling.
    pub fn new(tags: &TiffTags, is_bytewise: bool) -> Result<Self> {
        let predictor = match (tags.predictor, tags.bits) {
            _ if !is_bytewise => Predictor::None,
            (1, _) => Predictor::None,
            (2, 8 | 16 | 32 | 64) => Predictor::Horizontal,
            (3, 16 | 32 | 64) => Predictor::FloatingPoint,
            (other, bits) => return Err(unsupported("TIFF", format!("predictor {other} on samples of {bits} bits"))),
        };
        let is_ycbcr = tags.photometric == photometric::YCBCR;
        let is_subsampled = is_bytewise && tags.chroma_subsampling != [1, 1];
        if is_ycbcr && (is_subsampled || tags.is_planar || tags.samples != 3 || tags.bits != 8) {
            return Err(unsupported("TIFF", "its YCbCr is subsampled, planar or deep").hint("save it as grey or RGB"));
        }
        // Even LERC is given samples in the file's byte order.
        Ok(Self { big_endian: tags.big_endian, predictor, is_ycbcr })
    }

    /// Whether the rows are the samples themselves, in the file's byte order.
    pub fn is_plain(self) -> bool {
        self.predictor == Predictor::None && !self.is_ycbcr
    }

    /// Gives samples of `sample_bytes` each, in this machine's byte order.
    pub fn decode(self, mut bytes: Vec<u8>, shape: TiffBlockShape, sample_bytes: usize) -> Vec<u8> {
        if shape.bits != 8 * sample_bytes {
            return widen(&bytes, shape, sample_bytes);
        }
        match sample_bytes {
            1 => self.decode_rows(&mut bytes, shape, |[a], [b]| [u8::wrapping_add(a, b)]),
            2 => self.decode_rows(&mut bytes, shape, |a, b| {
                u16::from_ne_bytes(a).wrapping_add(u16::from_ne_bytes(b)).to_ne_bytes()
            }),
            4 => self.decode_rows(&mut bytes, shape, |a, b| {
                u32::from_ne_bytes(a).wrapping_add(u32::from_ne_bytes(b)).to_ne_bytes()
            }),
            _ => self.decode_rows(&mut bytes, shape, |a, b| {
                u64::from_ne_bytes(a).wrapping_add(u64::from_ne_bytes(b)).to_ne_bytes()
            }),
        }
        if self.is_ycbcr {
            bytes.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = to_rgb(*pixel));
        }
        bytes
    }

    fn decode_rows<const N: usize>(
        self,
        bytes: &mut [u8],
        shape: TiffBlockShape,
        add: impl Fn([u8; N], [u8; N]) -> [u8; N],
    ) {
        let rows = bytes.chunks_exact_mut(shape.packed_row_bytes());
        if self.predictor == Predictor::FloatingPoint {
            let mut grouped = Vec::new();
            for row in rows {
                row.clone_into(&mut grouped);
                running_sums(&mut grouped, shape.samples, u8::wrapping_add);
                ungroup::<N>(&grouped, row.as_chunks_mut().0);
            }
            return;
        }
        for row in rows {
            let samples = row.as_chunks_mut::<N>().0;
            if self.big_endian != cfg!(target_endian = "big") {
                samples.iter_mut().for_each(|sample| sample.reverse());
            }
            if self.predictor == Predictor::Horizontal {
                running_sums(samples, shape.samples, &add);
            }
        }
    }
}

/// Adds to each value the sum of those at multiples of `stride` before it.
fn running_sums<T: Copy>(values: &mut [T], stride: usize, add: impl Fn(T, T) -> T) {
    // With the sum in a register, each step does not wait for the store before it.
    if let (1, Some((&mut mut sum, rest))) = (stride, values.split_first_mut()) {
        for value in rest {
            sum = add(sum, *value);
            *value = sum;
        }
        return;
    }
    for index in stride..values.len() {
        values[index] = add(values[index - stride], values[index]);
    }
}

/// `grouped` has the most significant byte of every sample, then the next, and so on.
fn ungroup<const N: usize>(grouped: &[u8], samples: &mut [[u8; N]]) {
    let count = samples.len();
    let groups: [&[u8]; N] = std::array::from_fn(|byte| {
        let group = if cfg!(target_endian = "big") { byte } else { N - 1 - byte };
        &grouped[group * count..][..count]
    });
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample = std::array::from_fn(|byte| groups[byte][index]);
    }
}

/// Unpacks samples that are not whole bytes, which run from the high bit down in either byte order.
fn widen(packed: &[u8], shape: TiffBlockShape, sample_bytes: usize) -> Vec<u8> {
    let row_bytes = shape.width * shape.samples * sample_bytes;
    let rows = packed.chunks_exact(shape.packed_row_bytes());
    let mut bytes = vec![0; rows.len() * row_bytes];
    for (row, out) in rows.zip(bytes.chunks_exact_mut(row_bytes)) {
        let mut row = row.iter();
        let mut buffer = 0u64;
        let mut buffered = 0;
        for out in out.chunks_exact_mut(sample_bytes) {
            while buffered < shape.bits {
                buffer = buffer << 8 | u64::from(row.next().copied().unwrap_or(0));
                buffered += 8;
            }
            buffered -= shape.bits;
            let value = buffer >> buffered & ((1 << shape.bits) - 1);
            match out {
                [byte] => *byte = value as u8,
                [_, _] => out.copy_from_slice(&(value as u16).to_ne_bytes()),
                _ => out.copy_from_slice(&(value as u32).to_ne_bytes()),
            }
        }
    }
    bytes
}

/// JPEG's full-range conversion.
fn to_rgb(ycbcr: [u8; 3]) -> [u8; 3] {
    let [luma, blue, red] = [f32::from(ycbcr[0]), f32::from(ycbcr[1]) - 128.0, f32::from(ycbcr[2]) - 128.0];
    [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue].map(|shift| (luma + shift + 0.5) as u8)
}
