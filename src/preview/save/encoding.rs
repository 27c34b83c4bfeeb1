//! Applies changes of a file's text to its bytes, so that it keeps its encoding, its mark and each of its line ends.
//!
//! Nothing is encoded anew, which would lose any bytes that do not decode. In every encoding that a graph may have, the
//! ASCII characters of the text are the ASCII code units of the file, in order, and places are found by counting those.

use super::patch::Splice;
use std::ops::Range;

#[derive(Clone, Copy)]
enum CodeUnit {
    Byte,
    LittleEndian,
    BigEndian,
}

impl CodeUnit {
    /// As `text::decode` tells them apart.
    fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, ..] | [1..=127, 0, ..] => Self::LittleEndian,
            [0xfe, 0xff, ..] | [0, 1..=127, ..] => Self::BigEndian,
            _ => Self::Byte,
        }
    }

    fn encode(self, ascii: u8) -> Vec<u8> {
        match self {
            Self::Byte => vec![ascii],
            Self::LittleEndian => vec![ascii, 0],
            Self::BigEndian => vec![0, ascii],
        }
    }

    /// Each ASCII character of a file with its bytes. Any line end is one `\n`.
    fn ascii(self, bytes: &[u8]) -> Vec<(u8, Range<usize>)> {
        let width = self.encode(0).len();
        let mut found: Vec<(u8, Range<usize>)> = Vec::new();
        let mut previous = None;
        for (unit, at) in bytes.chunks_exact(width).zip((0..).step_by(width)) {
            let ascii = match (self, unit) {
                (Self::Byte, &[byte]) | (Self::LittleEndian, &[byte, 0]) | (Self::BigEndian, &[0, byte]) => {
                    Some(byte).filter(u8::is_ascii)
                }
                _ => None,
            };
            match (previous, ascii, found.last_mut()) {
                (Some(b'\r'), Some(b'\n'), Some((_, range))) => range.end += width,
                (_, Some(b'\r'), _) => found.push((b'\n', at..at + width)),
                _ => found.extend(ascii.map(|ascii| (ascii, at..at + width))),
            }
            previous = ascii;
        }
        found
    }
}

/// `text` is what `bytes` decode to, with `\n` for line ends. The splices are in order, and each of their ends is beside
/// an ASCII character. A new line ends as the one that it is put into does.
pub fn splice(bytes: &[u8], text: &str, splices: &[Splice]) -> Vec<u8> {
    let unit = CodeUnit::of(bytes);
    let ascii = unit.ascii(bytes);
    let offsets: Vec<_> = text.bytes().zip(0..).filter(|(byte, _)| byte.is_ascii()).map(|(_, at)| at).collect();
    let index = |at: usize| offsets.partition_point(|&offset| offset < at).min(ascii.len());
    let place = |at: usize| match index(at).checked_sub(1).filter(|&before| offsets[before] + 1 == at) {
        Some(before) => ascii[before].1.end,
        None => ascii.get(index(at)).map_or(bytes.len(), |(_, range)| range.start),
    };
    let mut spliced = Vec::with_capacity(bytes.len());
    let mut done = 0;
    for Splice { range, text } in splices {
        spliced.extend(&bytes[done..place(range.start)]);
        let (before, after) = ascii.split_at(index(range.start));
        for new in text.bytes() {
            match (new == b'\n').then(|| after.iter().chain(before.iter().rev()).find(|(old, _)| *old == new)).flatten()
            {
                Some((_, line_end)) => spliced.extend(&bytes[line_end.clone()]),
                None => spliced.extend(unit.encode(new)),
            }
        }
        done = place(range.end);
    }
    spliced.extend(&bytes[done..]);
    spliced
}
