//! The ESRI ASCII grid: keywords with a number each, then the samples, wrapped in any way.

use super::bands::BandRoles;
use super::errors::checked_size;
use super::georeference::{FileGeoreference, GeoTransform};
use super::no_data::NoData;
use super::raster::{CellAspect, DefaultRange, FileRaster, SampleStorage};
use super::sample::{ByteLayout, NumberKind, SampleType};
use landloom_core::{Error, Result};
use std::iter::Peekable;

/// The header does not say whether it is in degrees. Cells are hardly ever smaller than this in metres.
pub(super) const LARGEST_CELL_IN_DEGREES: f64 = 0.02;
/// More than any header takes.
pub(super) const HEADER_BYTES: u64 = 4096;
const TYPESET_MINUS: [char; 2] = ['\u{2212}', '\u{2013}'];
const DEFAULT_NO_DATA: f32 = -9999.0;

/// A word of the file, with the whole text so that an error can give the word's line.
#[derive(Clone, Copy)]
struct AscToken<'a> {
    word: &'a str,
    text: &'a str,
}

impl AscToken<'_> {
    fn error(self, what: &str) -> Error {
        let before = &self.text[..self.word.as_ptr().addr() - self.text.as_ptr().addr()];
        let line = 1 + before.matches('\n').count().max(before.matches('\r').count());
        let shown: String = self.word.chars().take(24).flat_map(char::escape_debug).collect();
        Error::new(format!("line {line}: `{shown}` {what}"))
    }

    fn number(self) -> Result<f32> {
        let typeset_minus = || self.word.replace(TYPESET_MINUS, "-").parse();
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

fn tokens(text: &str) -> Peekable<impl Iterator<Item = AscToken<'_>>> {
    const DOS_END_OF_FILE: char = '\u{1a}';
    let words = text.trim_end().trim_end_matches([DOS_END_OF_FILE, '\0']).split_whitespace();
    words.map(move |word| AscToken { word, text }).peekable()
}

/// The raster without its samples, from the start of a file of `length` bytes.
pub(super) fn parse_header(text: &str, length: u64) -> Result<FileRaster> {
    let raster = header(&mut tokens(text))?;
    let (width, height) = raster.size;
    if width as u64 * height as u64 > length {
        return Err(Error::new(format!("its {length} bytes cannot hold {width} x {height} values"))
            .hint("the file is truncated, or `ncols` or `nrows` is wrong"));
    }
    Ok(FileRaster { scratch: 2 * length, ..raster })
}

fn header<'a>(words: &mut Peekable<impl Iterator<Item = AscToken<'a>>>) -> Result<FileRaster> {
    let sample = SampleType::native(NumberKind::Float, 4);
    let mut columns = None;
    let mut rows = None;
    let mut no_data = NoData::exactly(DEFAULT_NO_DATA);
    let mut cell = [None; 2];
    let mut west = None;
    let mut south = None;
    // In cells, from the south-west corner to the point that the header gives.
    let mut inset = [0.0; 2];
    // The grid is read whatever its placement, so a mistake there is passed over.
    let coordinate = |word: AscToken| word.word.replace(',', ".").parse::<f64>().ok();
    let is_keyword =
        |word: &AscToken| word.word.starts_with(|c: char| c.is_alphabetic() || c == '#') && word.number().is_err();
    while let Some(keyword) = words.next_if(is_keyword) {
        let mut value = || words.next().ok_or_else(|| keyword.error("has no value").hint("the file is truncated"));
        match keyword.word.to_lowercase().as_str() {
            "ncols" => columns = Some(count(value()?)?),
            "nrows" => rows = Some(count(value()?)?),
            "nodata_value" | "nodata" => {
                let value = value()?;
                value.number()?;
                no_data = NoData::parse(&value.word.replace(TYPESET_MINUS, "-"), sample);
            }
            "cellsize" => cell = [coordinate(value()?); 2],
            "dx" => cell[0] = coordinate(value()?),
            "dy" => cell[1] = coordinate(value()?).map(f64::abs),
            "xllcorner" => west = coordinate(value()?),
            "yllcorner" => south = coordinate(value()?),
            "xllcenter" | "xllcentre" => (west, inset[0]) = (coordinate(value()?), 0.5),
            "yllcenter" | "yllcentre" => (south, inset[1]) = (coordinate(value()?), 0.5),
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

    let transform = west.zip(south).zip(cell[0].zip(cell[1])).map(|((west, south), (across, down))| {
        GeoTransform::north_up([west - inset[0] * across, south + (rows as f64 - inset[1]) * down], [across, down])
    });
    let cell = cell.map(|side| side.unwrap_or(1.0));
    let cell_aspect = match south {
        Some(south) if south.abs() <= 90.0 && cell[1] <= LARGEST_CELL_IN_DEGREES => {
            CellAspect::at_latitude(cell[0] / cell[1], south + cell[1] * rows as f64 / 2.0)
        }
        _ => CellAspect::Projected(cell[0] / cell[1]),
    };
    let storage = SampleStorage::Memory(ByteLayout::interleaved(0, width, 1, sample), Vec::new());
    let raster = FileRaster::new((width, height), sample, BandRoles::grey(1), DefaultRange::MetresOrFractions, storage);
    Ok(FileRaster { no_data, cell_aspect, georeference: FileGeoreference { transform, system: None }, ..raster })
}

pub(super) fn parse(text: &str) -> Result<FileRaster> {
    let mut words = tokens(text);
    let raster = header(&mut words)?;
    let (width, height) = raster.size;
    let mut bytes = Vec::new();
    for word in words {
        bytes.extend(word.number()?.to_ne_bytes());
    }
    let (found, needed) = (bytes.len() as u64 / 4, width as u64 * height as u64);
    if found != needed {
        let hint = if found < needed {
            "the file is truncated, or `ncols` or `nrows` is wrong"
        } else {
            "`ncols` or `nrows` is wrong"
        };
        return Err(Error::new(format!("it has {found} values, but {width} x {height} needs {needed}")).hint(hint));
    }
    let storage = SampleStorage::Memory(ByteLayout::interleaved(0, width, 1, raster.sample), bytes);
    Ok(FileRaster { storage, ..raster })
}

fn count(word: AscToken) -> Result<u64> {
    match word.word.parse::<f64>() {
        Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as u64),
        _ => Err(word.error("is not a whole number").hint("`ncols` and `nrows` count the samples")),
    }
}
