//! PNG, as strips that are filtered and compressed independently, one `IDAT` chunk each.

use std::io;

use rayon::prelude::*;

use super::deflate;
use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use landloom_core::kernel::OutputFile;
use landloom_core::simd::{Level, dispatch};

const STRIP_BYTES: usize = 1 << 17;
/// A strip's first row cannot be predicted from the one above, so short strips compress badly.
const FEWEST_STRIP_ROWS: usize = 8;
const STRIPS_IN_BATCH: usize = 16;

pub(super) struct PngEncoder {
    shape: ImageShape,
    strip_rows: usize,
    header: Vec<u8>,
    /// The checksum of the strips written so far.
    checksum: Adler32,
}

impl PngEncoder {
    pub fn new(shape: ImageShape) -> Self {
        let color_type = match shape.channels {
            1 => 0,
            3 => 2,
            _ => 6,
        };
        let mut header = b"\x89PNG\r\n\x1a\n".to_vec();
        chunk(b"IHDR", &mut header, |out| {
            out.extend((shape.width as u32).to_be_bytes());
            out.extend((shape.height as u32).to_be_bytes());
            out.extend([8 * shape.sample_bytes as u8, color_type, 0, 0, 0]);
        });
        chunk(b"IDAT", &mut header, |out| out.extend([0x78, 1])); // the zlib header
        Self {
            shape,
            strip_rows: (STRIP_BYTES / shape.row_bytes()).max(FEWEST_STRIP_ROWS),
            header,
            checksum: Adler32::EMPTY,
        }
    }

    fn strip(&self, rows: &[u8], simd: Level) -> (Vec<u8>, Adler32) {
        let row_bytes = self.shape.row_bytes();
        let pixel_bytes = self.shape.channels * self.shape.sample_bytes;
        let mut filtered = vec![0; rows.len() + rows.len() / row_bytes];
        let mut out = Vec::new();
        dispatch!(simd, _simd => filter(rows, row_bytes, pixel_bytes, &mut filtered));
        chunk(b"IDAT", &mut out, |out| deflate::compress(simd, &filtered, out));
        (out, Adler32::of(&filtered))
    }
}

impl ImageEncoder for PngEncoder {
    fn batch_rows(&self) -> usize {
        (self.strip_rows * STRIPS_IN_BATCH).min(self.shape.height)
    }

    fn stride(&self) -> usize {
        self.shape.row_bytes()
    }

    fn memory(&self) -> u64 {
        3 * self.batch_rows() as u64 * self.stride() as u64
    }

    fn takes_any_order(&self) -> bool {
        false
    }

    fn begin(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        out.write_all(&self.header)
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        let strips = batch.bytes.par_chunks(self.strip_rows * self.stride()).map(|rows| self.strip(rows, batch.simd));
        for (bytes, checksum) in strips.collect::<Vec<_>>() {
            out.write_all(&bytes)?;
            self.checksum = self.checksum.append(checksum);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        let mut end = Vec::new();
        chunk(b"IDAT", &mut end, |out| {
            out.extend(deflate::LAST_BLOCK);
            out.extend(self.checksum.value().to_be_bytes());
        });
        chunk(b"IEND", &mut end, |_| {});
        out.write_all(&end)
    }
}

fn chunk(name: &[u8; 4], out: &mut Vec<u8>, contents: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0; 4]);
    out.extend(name);
    contents(out);
    let length = (out.len() - start - 8) as u32;
    out[start..start + 4].copy_from_slice(&length.to_be_bytes());
    let checksum = crc32fast::hash(&out[start + 4..]);
    out.extend(checksum.to_be_bytes());
}

/// Predicts the first row from the left and the others by Paeth's rule.
#[inline(always)]
fn filter(rows: &[u8], row_bytes: usize, pixel_bytes: usize, out: &mut [u8]) {
    const SUB: u8 = 1;
    const PAETH: u8 = 4;
    let mut above: Option<&[u8]> = None;
    for (row, out) in rows.chunks(row_bytes).zip(out.chunks_mut(row_bytes + 1)) {
        out[0] = if above.is_some() { PAETH } else { SUB };
        let (first, rest) = out[1..].split_at_mut(pixel_bytes);
        let rest = rest.iter_mut().zip(&row[pixel_bytes..]).zip(row);
        if let Some(above) = above {
            for ((out, byte), up) in first.iter_mut().zip(row).zip(above) {
                *out = byte.wrapping_sub(*up);
            }
            for (((out, byte), left), (up, corner)) in rest.zip(above[pixel_bytes..].iter().zip(above)) {
                *out = byte.wrapping_sub(paeth(*left, *up, *corner));
            }
        } else {
            first.copy_from_slice(&row[..pixel_bytes]);
            for ((out, byte), left) in rest {
                *out = byte.wrapping_sub(*left);
            }
        }
        above = Some(row);
    }
}

/// Paeth's predictor in byte arithmetic, which fills a vector with twice as many lanes.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    // The compiler would widen `abs_diff` to 32 bits.
    let gap = |a: u8, b: u8| a.saturating_sub(b) | b.saturating_sub(a);
    let (left_cost, up_cost) = (gap(up, corner), gap(left, corner));
    // With both on one side of the corner, its cost is the sum of theirs and it cannot win.
    let corner_cost = if (left < corner) == (up < corner) { u8::MAX } else { gap(left_cost, up_cost) };
    let (best, best_cost) = if left_cost <= up_cost { (left, left_cost) } else { (up, up_cost) };
    if best_cost <= corner_cost { best } else { corner }
}

/// An Adler-32 checksum that can be combined with that of the bytes which follow.
#[derive(Clone, Copy)]
struct Adler32 {
    sum: u64,
    sum_of_sums: u64,
    length: u64,
}

impl Adler32 {
    const MODULUS: u64 = 65521;
    const EMPTY: Self = Self { sum: 1, sum_of_sums: 0, length: 0 };

    fn of(bytes: &[u8]) -> Self {
        let value = u64::from(simd_adler32::adler32(&bytes));
        Self { sum: value & 0xffff, sum_of_sums: value >> 16, length: bytes.len() as u64 }
    }

    fn append(self, next: Self) -> Self {
        let carried = self.sum + Self::MODULUS - 1;
        Self {
            sum: (carried + next.sum) % Self::MODULUS,
            sum_of_sums: (self.sum_of_sums + next.sum_of_sums + carried * next.length) % Self::MODULUS,
            length: (self.length + next.length) % Self::MODULUS,
        }
    }

    fn value(self) -> u32 {
        (self.sum_of_sums << 16 | self.sum) as u32
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn paeth_follows_the_standard() {
        for case in 0..1u32 << 24 {
            let [left, up, corner, _] = case.to_le_bytes();
            let guess = i32::from(left) + i32::from(up) - i32::from(corner);
            let nearest = [left, up, corner].into_iter().min_by_key(|&byte| guess.abs_diff(byte.into()));
            assert_eq!(Some(super::paeth(left, up, corner)), nearest);
        }
    }
}
