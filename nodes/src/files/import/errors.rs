//! The limits on imported files, and the errors that all formats share.

use landloom_core::{Error, Result};
use std::fmt::Display;

/// The most samples a file may have on a side.
const LONGEST_SIDE: u64 = 1 << 22;
/// The most bytes that anything unpacked in one piece may take.
pub(super) const MOST_UNPACKED_BYTES: u64 = 2 << 30;
/// Of a `.prj`, a world file or an `.aux.xml`, which histograms can make long.
pub(super) const LONGEST_COMPANION: u64 = 8 << 20;
/// Deflate, LZW and run lengths never compress better than this, even on a blank picture.
pub(super) const BEST_COMPRESSION: u64 = 4096;

/// Checks a width and height from a header.
pub(super) fn checked_size(width: u64, height: u64) -> Result<(usize, usize)> {
    if [width, height].iter().all(|side| (1..=LONGEST_SIDE).contains(side)) {
        return Ok((width as usize, height as usize));
    }
    Err(Error::new(format!("it claims a size of {width} x {height}"))
        .hint(format!("each side must be from 1 to {LONGEST_SIDE}")))
}

/// Refuses a header that claims more than `stored` compressed bytes could hold.
pub(super) fn check_plausible((width, height): (usize, usize), unpacked: u64, stored: u64) -> Result {
    if unpacked / BEST_COMPRESSION <= stored {
        return Ok(());
    }
    Err(Error::new(format!("it claims a size of {width} x {height}, far more than its {stored} bytes can hold"))
        .hint("the file is truncated or damaged"))
}

/// Checks that a picture may be unpacked whole, and gives the bytes that takes.
pub(super) fn check_room((width, height): (usize, usize), unpacked: u64) -> Result<usize> {
    if unpacked > MOST_UNPACKED_BYTES {
        return Err(Error::new(format!("{width} x {height} is too large to unpack whole: the limit is 2 GiB"))
            .hint("convert it to a tiled TIFF, .npy or raw file, which are read by window"));
    }
    Ok(unpacked as usize)
}

pub(super) fn truncated(needed: u64, length: u64) -> Error {
    Error::new(format!("the file is truncated: it has {length} bytes of the {needed} it needs"))
        .hint("copy or download it again")
}

/// For a file that breaks the rules of its format.
pub(super) fn damaged(format: &str, cause: impl Display) -> Error {
    Error::new(format!("the {format} is truncated or damaged ({})", one_line(cause))).hint("save or download it again")
}

/// For a sound file that uses a part of its format which is not read.
pub(super) fn unsupported(format: &str, cause: impl Display) -> Error {
    Error::new(format!("the {format} is of an unsupported kind ({})", one_line(cause)))
        .hint("convert it to a plain TIFF, as `gdal_translate -co COMPRESS=DEFLATE` does")
}

/// Makes a decoder's message, or text from a file, fit to print within a line.
pub(super) fn one_line(text: impl Display) -> String {
    let text = text.to_string();
    let line = text.lines().next().unwrap_or_default().trim_end_matches('.');
    line.chars().filter(|c| !c.is_control()).take(200).collect()
}

/// The first few of some names from a file, in backticks.
pub(super) fn name_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(SHOWN).map(|name| format!("`{}`", one_line(name))).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
