//! NumPy's `.npy`: a header that is a Python dictionary, then the array.

use std::io::Read;

use super::raster::{Raster, Storage, Units, checked_size, damaged, truncated};
use super::sample::{Layout, Number, Sample};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

const LONGEST_HEADER: u64 = 1 << 16;

pub(super) fn open(file: &mut dyn ReadSeek, length: u64) -> Result<Raster> {
    let mut head = Vec::new();
    file.take(LONGEST_HEADER).read_to_end(&mut head)?;
    let (text_start, text_length) = match *head.get(6..).unwrap_or_default() {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => return Err(damaged(".npy file", "unknown version")),
    };
    let start = text_start as u64 + u64::from(text_length);
    let text = head[text_start..]
        .get(..text_length as usize)
        .ok_or_else(|| damaged(".npy file", "the header does not end"))?;
    let text: String = String::from_utf8_lossy(text).replace('"', "'").split_whitespace().collect();
    let entry = |opening: &str, closing: char| Some(text.split_once(opening)?.1.split_once(closing)?.0);

    let descr = entry("'descr':'", '\'').unwrap_or("a record");
    let sample = sample_type(descr).ok_or_else(|| {
        Error::new(format!("its type, {descr:?}, is not a plain number")).hint("save it with `array.astype('float32')`")
    })?;
    let shape: Option<Vec<u64>> = entry("'shape':(", ')')
        .and_then(|axes| axes.split_terminator(',').map(|axis| axis.trim_end_matches('L').parse().ok()).collect());
    let (rows, columns, bands) = match *shape.ok_or_else(|| damaged(".npy file", "the header has no shape"))? {
        [rows, columns] => (rows, columns, 1),
        [rows, columns, bands @ 1..=4] => (rows, columns, bands as usize),
        [1, rows, columns] => (rows, columns, 1),
        ref other => {
            return Err(Error::new(format!("its shape, {other:?}, is not that of a picture"))
                .hint("save (height, width), or (height, width, channels) with up to 4 channels"));
        }
    };
    let (width, height) = checked_size(columns, rows)?;
    let band_bytes = rows * columns * sample.bytes as u64;
    let needed = start + band_bytes * bands as u64;
    if length < needed {
        return Err(truncated(needed, length));
    }
    let layout = if text.contains("'fortran_order':True") {
        Layout { start, column: rows * sample.bytes as u64, row: sample.bytes as u64, band: band_bytes }
    } else {
        Layout::interleaved(start, width, bands, sample)
    };
    let units = match sample.number {
        Number::Unsigned if !descr.ends_with("b1") => Units::FullScale,
        Number::Signed => Units::Metres,
        _ => Units::Fractions,
    };
    Ok(Raster { width, height, bands, sample, units, no_data: None, storage: Storage::File(layout) })
}

/// Reads a code such as `<f4`: byte order, kind, size.
fn sample_type(descr: &str) -> Option<Sample> {
    let &[order, kind, size @ b'1'..=b'8'] = descr.as_bytes() else { return None };
    let number = match kind {
        b'u' | b'b' => Number::Unsigned,
        b'i' => Number::Signed,
        b'f' => Number::Float,
        _ => return None,
    };
    let sample = Sample { number, bytes: (size - b'0').into(), big_endian: order == b'>' };
    sample.is_supported().then_some(sample)
}
