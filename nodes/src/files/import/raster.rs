//! A file's grid of samples, whatever its format, and how to read a rectangle of it.

use std::io::{Cursor, Read, Seek, SeekFrom};

use serde::{Deserialize, Serialize};

use super::patch::{Area, Patch};
use super::sample::{Layout, Sample};
use super::tiff::Chunks;
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

/// The most samples a file may have on a side.
const LONGEST_SIDE: u64 = 1 << 22;
/// The most bytes a format that cannot be read by window may unpack to.
const MOST_HELD_BYTES: u64 = 2 << 30;
/// No compression in these formats does better than this, even on a blank picture.
const BEST_COMPRESSION: u64 = 4096;

/// Which values become 0 and 1 when the graph does not say.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Units {
    /// Black and white.
    FullScale,
    /// The lowest and highest.
    Metres,
    /// 0 and 1 if all values lie between them, else the lowest and highest.
    MetresOrFractions,
    /// 0 and 1.
    Fractions,
}

/// How much of a compressed picture to read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unpack {
    /// Enough to check it and to learn its size. `Storage::Held` is left empty.
    Header,
    Whole,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Storage {
    /// Uncompressed, in the file.
    File(Layout),
    /// Unpacked, in memory.
    Held(Layout, Vec<u8>),
    Tiff(Chunks),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Raster {
    pub width: usize,
    pub height: usize,
    /// Grey, grey and alpha, RGB, or RGB and alpha.
    pub bands: usize,
    pub sample: Sample,
    pub units: Units,
    pub no_data: Option<f32>,
    pub storage: Storage,
}

impl Raster {
    /// The most bytes of samples that it keeps in memory.
    pub fn memory(&self) -> u64 {
        let unpacked = self.width as u64 * self.height as u64 * (self.bands * self.sample.bytes) as u64;
        match &self.storage {
            Storage::File(_) => 0,
            Storage::Held(..) => unpacked,
            Storage::Tiff(chunks) => chunks.memory(self.sample).min(2 * unpacked),
        }
    }

    pub fn read(&self, file: &mut dyn ReadSeek, area: &Area, band: usize) -> Result<Patch> {
        match &self.storage {
            Storage::File(layout) => read_flat(file, *layout, self.sample, area, band),
            Storage::Held(layout, bytes) => read_flat(&mut Cursor::new(bytes), *layout, self.sample, area, band),
            Storage::Tiff(chunks) => chunks.read(self, file, area, band),
        }
    }
}

fn read_flat(
    file: &mut (impl Read + Seek + ?Sized),
    layout: Layout,
    sample: Sample,
    area: &Area,
    band: usize,
) -> Result<Patch> {
    let mut patch = Patch::zeros(area);
    let mut bytes = Vec::new();
    let mut read_run = |x: usize, y: usize, stride: u64, out: &mut [f32]| {
        bytes.resize((out.len() - 1) * stride as usize + sample.bytes, 0);
        file.seek(SeekFrom::Start(layout.offset(x, y, band)))?;
        file.read_exact(&mut bytes)?;
        sample.decode(&bytes, stride as usize, out);
        std::io::Result::Ok(())
    };
    if layout.column <= layout.row {
        for (y, row) in area.rows.clone().zip(patch.rows_mut()) {
            read_run(area.columns.start, y, layout.column, row)?;
        }
    } else {
        let mut column = vec![0.0; area.rows.len()];
        for (offset, x) in area.columns.clone().enumerate() {
            read_run(x, area.rows.start, layout.row, &mut column)?;
            patch.rows_mut().zip(&column).for_each(|(row, &value)| row[offset] = value);
        }
    }
    Ok(patch)
}

/// A width and height from a header, once they are known to be sane.
pub(super) fn checked_size(width: u64, height: u64) -> Result<(usize, usize)> {
    if [width, height].iter().all(|side| (1..=LONGEST_SIDE).contains(side)) {
        return Ok((width as usize, height as usize));
    }
    Err(Error::new(format!("it claims a size of {width} x {height}"))
        .hint(format!("each side must be from 1 to {LONGEST_SIDE}; the file may be damaged")))
}

/// Refuses a header that claims more than `stored` compressed bytes could hold.
pub(super) fn check_plausible((width, height): (usize, usize), unpacked: u64, stored: u64) -> Result<()> {
    if unpacked / BEST_COMPRESSION <= stored {
        return Ok(());
    }
    Err(Error::new(format!("it claims a size of {width} x {height}, far more than its {stored} bytes can hold"))
        .hint("the file is truncated or damaged"))
}

/// Checks that a picture can be unpacked whole, and gives the bytes that takes.
pub(super) fn check_room(size: (usize, usize), unpacked: u64, stored: u64) -> Result<usize> {
    check_plausible(size, unpacked, stored)?;
    if unpacked > MOST_HELD_BYTES {
        let (width, height) = size;
        return Err(Error::new(format!("{width} x {height} is too large to unpack whole: the limit is 2 GiB"))
            .hint("convert it to a tiled TIFF, .npy or raw file, which are read by window"));
    }
    Ok(unpacked as usize)
}

pub(super) fn truncated(needed: u64, length: u64) -> Error {
    Error::new(format!("the file is truncated: it has {length} bytes of the {needed} it needs"))
        .hint("copy or download it again")
}

/// A decoder's complaint. Theirs come in mixed case and sometimes run over several lines.
pub(super) fn damaged(format: &str, cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let cause: String = cause.lines().next().unwrap_or_default().trim_end_matches('.').chars().take(200).collect();
    Error::new(format!("the {format} is truncated, damaged or of an unsupported kind ({cause})"))
        .hint("save or download it again")
}
