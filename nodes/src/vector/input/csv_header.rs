//! Finding a table's header, its separator and its columns.

use super::shapes::excerpt;
use csv::{Reader, ReaderBuilder, StringRecord, Trim};
use landloom_core::{Error, Result};
use std::io::{Read, Take};

/// How far down the header may be, below titles and notes.
const MOST_TITLE_LINES: usize = 100;
const LONGEST_HEADER: usize = 1 << 16;
/// A row takes up to 50 times its length while it is read.
pub const LONGEST_ROW: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CsvColumn {
    X,
    Y,
    Northing,
    Z,
    Width,
    Yaw,
    Scale,
    NormalX,
    NormalY,
    NormalZ,
    Line,
    Layer,
    Name,
}

impl CsvColumn {
    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::Line | Self::Layer | Self::Name)
    }

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "x" | "easting" => Self::X,
            "y" => Self::Y,
            "northing" => Self::Northing,
            "z" | "elevation" => Self::Z,
            "width" => Self::Width,
            "yaw" => Self::Yaw,
            "scale" => Self::Scale,
            "nx" => Self::NormalX,
            "ny" => Self::NormalY,
            "nz" => Self::NormalZ,
            "line" => Self::Line,
            "layer" => Self::Layer,
            "name" => Self::Name,
            _ => return None,
        })
    }
}

/// A heading in lowercase, and the unit after it: `X (m)`, `x [m]` or `x_m`.
fn name_and_unit(heading: &str) -> (String, String) {
    let heading = heading
        .trim_matches(|letter: char| letter.is_whitespace() || "\u{feff}\u{200b}#\"'".contains(letter))
        .to_lowercase();
    let bare = [" m", "_m"].into_iter().find_map(|unit| heading.strip_suffix(unit)).unwrap_or(&heading);
    let (name, unit) = bare.split_once(['(', '[']).unwrap_or((bare, ""));
    (name.trim().into(), unit.trim_matches([' ', ')', ']']).into())
}

/// They end early, unless the limit is raised as they are read.
pub fn records(text: &str, separator: u8) -> Reader<Take<&[u8]>> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes().take(LONGEST_ROW))
}

pub struct CsvHeader {
    pub separator: u8,
    pub headings: StringRecord,
    /// The columns that are read, and their places.
    pub columns: Vec<(CsvColumn, usize)>,
    /// The byte at which the rows begin.
    pub end: usize,
}

impl CsvHeader {
    pub fn find(text: &str) -> Result<Self> {
        let mut end = 0;
        let mut has_degrees = false;
        let lines = text.split_inclusive(['\n', '\r']).map(|line| {
            end += line.len();
            (line, end)
        });
        for (line, end) in
            lines.filter(|(line, _)| !line.trim().is_empty() && line.len() < LONGEST_HEADER).take(MOST_TITLE_LINES)
        {
            for separator in *b",;\t|" {
                let Some(Ok(headings)) = records(line, separator).into_records().next() else { continue };
                let names: Vec<_> = headings.iter().map(|heading| name_and_unit(heading).0).collect();
                let columns: Vec<_> =
                    names.iter().zip(0..).filter_map(|(name, place)| Some((CsvColumn::named(name)?, place))).collect();
                has_degrees |= names.iter().any(|name| name == "lat" || name == "latitude");
                let header = Self { separator, headings, columns, end };
                if header
                    .place(CsvColumn::X)
                    .and(header.place(CsvColumn::Y).or(header.place(CsvColumn::Northing)))
                    .is_some()
                {
                    return header.check().map(|()| header);
                }
            }
        }
        Err(if has_degrees {
            Error::new("it has latitudes and longitudes")
                .hint("give it columns `x` and `y`, or `easting` and `northing`, in metres")
        } else {
            Error::new("it has no header with columns `x` and `y`")
                .hint("start it with a row such as `x,y,z`, or `line,x,y` for lines")
        })
    }

    pub fn place(&self, wanted: CsvColumn) -> Option<usize> {
        self.columns.iter().find(|(column, _)| *column == wanted).map(|&(_, place)| place)
    }

    fn check(&self) -> Result {
        let meaning = |column| if column == CsvColumn::Northing { CsvColumn::Y } else { column };
        for (index, &(column, place)) in self.columns.iter().enumerate() {
            let heading = excerpt(&self.headings[place]);
            if let Some(&(_, other)) =
                self.columns[..index].iter().find(|(other, _)| meaning(*other) == meaning(column))
            {
                return Err(Error::new(format!(
                    "the columns `{}` and `{heading}` mean the same",
                    excerpt(&self.headings[other])
                ))
                .hint("rename or delete one"));
            }
            let (units, hint): (&[&str], _) = match column {
                CsvColumn::Yaw => (&["", "°", "deg", "degrees"], "convert it to degrees"),
                CsvColumn::X | CsvColumn::Y | CsvColumn::Northing | CsvColumn::Z | CsvColumn::Width => {
                    (&["", "m", "metres", "meters", "metre", "meter"], "convert it to metres")
                }
                _ => continue,
            };
            if !units.contains(&name_and_unit(&self.headings[place]).1.as_str()) {
                return Err(Error::new(format!("the column `{heading}` is in another unit")).hint(hint));
            }
        }
        Ok(())
    }
}
