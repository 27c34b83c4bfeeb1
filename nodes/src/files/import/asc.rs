//! The ESRI ASCII grid: keywords with a number each, then the samples, wrapped in any way.

use super::raster::{Raster, Storage, Units, checked_size};
use super::sample::{Layout, Number, Sample};
use landloom_core::{Error, Result};

/// Keywords that place the grid on the earth, which stretching it over the map makes moot.
const PLACEMENT: [&str; 9] =
    ["xllcorner", "yllcorner", "xllcenter", "yllcenter", "xllcentre", "yllcentre", "cellsize", "dx", "dy"];
const DEFAULT_NO_DATA: f32 = -9999.0;

/// A word of the file, which is kept beside it only to find the word's line for an error.
#[derive(Clone, Copy)]
struct Word<'a> {
    word: &'a str,
    text: &'a str,
}

impl Word<'_> {
    fn error(self, what: &str) -> Error {
        let before = &self.text[..self.word.as_ptr().addr() - self.text.as_ptr().addr()];
        let line = 1 + before.matches('\n').count().max(before.matches('\r').count());
        let shown: String = self.word.chars().take(24).flat_map(char::escape_debug).collect();
        Error::new(format!("line {line}: `{shown}` {what}"))
    }

    fn number(self) -> Result<f32> {
        let typeset_minus = || self.word.replace(['\u{2212}', '\u{2013}'], "-").parse();
        self.word.parse().or_else(|_| typeset_minus()).map_err(|_| {
            if self.word.replacen(',', ".", 1).parse::<f32>().is_ok() {
                self.error("has a decimal comma")
                    .hint("write numbers with a point, as in 12.5, and put spaces between them")
            } else {
                self.error("is not a number").hint("an ESRI grid holds only numbers, with spaces between them")
            }
        })
    }
}

pub(super) fn parse(text: &str) -> Result<Raster> {
    const DOS_END_OF_FILE: char = '\u{1a}';
    let words = text.trim_end().trim_end_matches([DOS_END_OF_FILE, '\0']).split_whitespace();
    let mut words = words.map(|word| Word { word, text }).peekable();

    let (mut columns, mut rows, mut no_data) = (None, None, DEFAULT_NO_DATA);
    let is_keyword =
        |word: &Word| word.word.starts_with(|c: char| c.is_alphabetic() || c == '#') && word.number().is_err();
    while let Some(keyword) = words.next_if(is_keyword) {
        let mut value = || words.next().ok_or_else(|| keyword.error("has no value").hint("the file is truncated"));
        match keyword.word.to_lowercase().as_str() {
            "ncols" => columns = Some(count(value()?)?),
            "nrows" => rows = Some(count(value()?)?),
            "nodata_value" | "nodata" => no_data = value()?.number()?,
            other if PLACEMENT.contains(&other) => drop(value()?),
            _ => {
                return Err(keyword
                    .error("is not a keyword of an ESRI grid")
                    .hint("the header has ncols, nrows, xllcorner, yllcorner, cellsize and NODATA_value"));
            }
        }
    }
    let (columns, rows) = columns.zip(rows).ok_or_else(|| {
        Error::new("its header lacks `ncols` or `nrows`")
            .hint("an ESRI grid starts with lines such as `ncols 100` and `nrows 80`")
    })?;
    let (width, height) = checked_size(columns, rows)?;

    let mut bytes = Vec::new();
    for word in words {
        bytes.extend(word.number()?.to_ne_bytes());
    }
    let (found, needed) = (bytes.len() as u64 / 4, columns * rows);
    if found != needed {
        let hint = if found < needed {
            "the file is truncated, or `ncols` or `nrows` is wrong"
        } else {
            "`ncols` or `nrows` is wrong"
        };
        return Err(Error::new(format!("it has {found} values, but {width} x {height} needs {needed}")).hint(hint));
    }
    let sample = Sample::native(Number::Float, 4);
    let storage = Storage::Held(Layout::interleaved(0, width, 1, sample), bytes);
    Ok(Raster { width, height, bands: 1, sample, units: Units::MetresOrFractions, no_data: Some(no_data), storage })
}

fn count(word: Word) -> Result<u64> {
    match word.word.parse::<f64>() {
        Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as u64),
        _ => Err(word.error("is not a whole number").hint("`ncols` and `nrows` count the samples")),
    }
}
