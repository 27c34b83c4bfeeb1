//! NumPy's `.npy`: a header that is a Python dictionary, then the array.

use std::io::Read;

use super::bands::BandRoles;
use super::errors::{checked_size, damaged, truncated};
use super::raster::{DefaultRange, FileRaster, SampleStorage};
use super::sample::{ByteLayout, NumberKind, SampleType};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

const LONGEST_HEADER: u64 = 1 << 16;
const MOST_BANDS: u64 = 10_000;

/// An array of three axes that is not a picture is read only if the graph `picks_band`.
pub(super) fn open(file: &mut dyn ReadSeek, length: u64, picks_band: bool) -> Result<FileRaster> {
    let mut head = Vec::new();
    file.take(LONGEST_HEADER).read_to_end(&mut head)?;
    let (text_start, text_length) = match *head.get(6..).unwrap_or_default() {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => return Err(damaged(".npy file", "it has no known version")),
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
    let (rows, columns, bands, is_planar) = match *shape
        .ok_or_else(|| damaged(".npy file", "the header has no shape"))?
    {
        [rows, columns] | [1, 1, rows, columns] | [1, rows, columns, 1] => (rows, columns, 1, false),
        [rows, columns, bands @ 1..=4] => (rows, columns, bands as usize, false),
        [1, rows, columns] => (rows, columns, 1, false),
        // The bands are taken to be along the shorter of the outer axes.
        [bands @ 1..=MOST_BANDS, rows, columns] if picks_band && bands <= columns => {
            (rows, columns, bands as usize, true)
        }
        [rows, columns, bands @ 1..=MOST_BANDS] if picks_band => (rows, columns, bands as usize, false),
        ref other => {
            return Err(Error::new(format!("its shape, {other:?}, is not that of a picture"))
                .hint("save (height, width), or (height, width, channels) with up to 4 channels; or pick one layer with `channel`"));
        }
    };
    let (width, height) = checked_size(columns, rows)?;
    let band_bytes = rows * columns * sample.bytes as u64;
    let needed = start + band_bytes * bands as u64;
    if length < needed {
        return Err(truncated(needed, length));
    }
    let step = sample.bytes as u64;
    let pixel = step * bands as u64;
    let layout = match (text.contains("'fortran_order':True"), is_planar) {
        (false, false) => ByteLayout::interleaved(start, width, bands, sample),
        (false, true) => ByteLayout { start, column: step, row: columns * step, band: band_bytes },
        (true, false) => ByteLayout { start, column: rows * step, row: step, band: band_bytes },
        (true, true) => ByteLayout { start, column: rows * pixel, row: pixel, band: step },
    };
    let roles = if is_planar || bands > 4 { BandRoles::grey(bands) } else { BandRoles::picture(bands) };
    let default_range = match sample.number {
        NumberKind::Unsigned if !descr.ends_with("b1") => DefaultRange::FullScale,
        NumberKind::Signed => DefaultRange::Metres,
        _ => DefaultRange::Fractions,
    };
    Ok(FileRaster::new((width, height), sample, roles, default_range, SampleStorage::File(layout)))
}

/// Reads a code such as `<f4`: byte order, kind, size.
fn sample_type(descr: &str) -> Option<SampleType> {
    let &[order, kind, size @ b'1'..=b'8'] = descr.as_bytes() else { return None };
    let number = match kind {
        b'u' | b'b' => NumberKind::Unsigned,
        b'i' => NumberKind::Signed,
        b'f' => NumberKind::Float,
        _ => return None,
    };
    let sample = SampleType { number, bytes: (size - b'0').into(), big_endian: order == b'>' };
    sample.is_supported().then_some(sample)
}
