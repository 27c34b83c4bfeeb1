//! The rows of a CSV table, as points or as the vertices of lines.

use super::csv_header::{self, CsvColumn, CsvHeader, LONGEST_ROW};
use super::csv_numbers::DecimalMark;
use super::shapes::{LayerFilter, Shapes, excerpt, located};
use crate::vector::limits::MOST_VERTICES;
use csv::StringRecord;
use landloom_core::{Context, Error, Point, Result, Vertex, text};
use std::collections::HashMap;

struct CsvTable<'a> {
    text: &'a str,
    header: CsvHeader,
    /// Unless the file does not show which it uses.
    decimal: Option<DecimalMark>,
}

fn too_long() -> Error {
    Error::new(format!("a row is longer than {}", text::bytes(LONGEST_ROW)))
        .hint("close its quote, or delete long columns")
}

impl CsvTable<'_> {
    /// Visits the rows that hold data until `visit` says to stop, and adds the line's number to any error.
    fn each_row(&self, cx: &Context, mut visit: impl FnMut(&StringRecord) -> Result<bool>) -> Result {
        let mut records = csv_header::records(&self.text[self.header.end..], self.header.separator);
        let mut row = StringRecord::new();
        while records.read_record(&mut row).map_err(|error| Error::new(error.to_string()))? {
            cx.checkpoint()?;
            let start = self.header.end + row.position().map_or(0, |position| position.byte() as usize);
            let on_its_line = |error| located(error, &format!("line {}", self.line_number(start)));
            if records.get_ref().limit() == 0 {
                return Err(on_its_line(too_long()));
            }
            records.get_mut().set_limit(LONGEST_ROW);
            let is_blank = |cell: &str| cell.is_empty() || cell == "\u{1a}";
            let is_comment = row.get(0).is_some_and(|first| first.starts_with('#'))
                && !row.iter().any(|cell| DecimalMark::Point.parse(cell).or(DecimalMark::Comma.parse(cell)).is_some());
            if row.iter().all(is_blank) || is_comment || row == self.header.headings {
                continue;
            }
            if !visit(&row).map_err(on_its_line)? {
                break;
            }
        }
        // Blank lines can use it up too.
        if records.get_ref().limit() == 0 { Err(too_long()) } else { Ok(()) }
    }

    /// The line on which a record begins, whatever ends the lines.
    fn line_number(&self, start: usize) -> usize {
        let start = self.text.len() - self.text[start..].trim_start_matches(['\r', '\n']).len();
        let before = &self.text[..start];
        1 + before.matches(['\r', '\n']).count() - before.matches("\r\n").count()
    }

    fn cell<'r>(&self, row: &'r StringRecord, column: CsvColumn) -> &'r str {
        self.header.place(column).and_then(|place| row.get(place)).unwrap_or_default()
    }

    fn number(&self, row: &StringRecord, column: CsvColumn) -> Result<Option<f64>> {
        let cell = self.cell(row, column);
        let Some(place) = self.header.place(column).filter(|_| !cell.is_empty()) else { return Ok(None) };
        let subject = || format!("`{}` in column `{}`", excerpt(cell), excerpt(&self.header.headings[place]));
        let by_point = || DecimalMark::Point.parse(cell);
        let by_comma = || DecimalMark::Comma.parse(cell);
        // Between commas, a point is a decimal point unless other numbers show otherwise.
        let assumed = (self.header.separator == b',' && !cell.contains(',')).then_some(DecimalMark::Point);
        let number = match self.decimal.or(assumed) {
            Some(mark) => mark.parse(cell),
            None if let Some((a, b)) = by_point().zip(by_comma()).filter(|(a, b)| a != b) => {
                return Err(Error::new(format!("{} could be {a} or {b}", subject()))
                    .hint("set `decimal: Point` or `decimal: Comma`"));
            }
            None => by_point(),
        };
        number.map(Some).ok_or_else(|| match by_point().or_else(by_comma) {
            Some(_) => Error::new(format!("{} has the wrong decimal mark", subject()))
                .hint("use one mark throughout, and let `decimal` agree"),
            None => {
                Error::new(format!("{} is not a number", subject())).hint("write a plain number, or delete the row")
            }
        })
    }

    fn single(&self, row: &StringRecord, column: CsvColumn) -> Result<Option<f32>> {
        Ok(self.number(row, column)?.map(|number| number as f32))
    }

    fn place(&self, row: &StringRecord) -> Result<[f64; 2]> {
        let named = self.header.headings.len();
        if let Some(extra) = row.iter().skip(named).find(|cell| !cell.is_empty()) {
            return Err(Error::new(format!("`{}` is past the header's {named} columns", excerpt(extra)))
                .hint("name every column, and put quotes round values that hold the separator"));
        } else if let Some(cell) = row.iter().find(|cell| {
            cell.lines().skip(1).any(|line| line.split(char::from(self.header.separator)).count() >= named)
        }) {
            return Err(Error::new(format!("the quote before `{}` takes in the rows below it", excerpt(cell)))
                .hint("close the quote"));
        }
        let south = self.number(row, CsvColumn::Y)?.or(self.number(row, CsvColumn::Northing)?.map(|north| 0.0 - north));
        self.number(row, CsvColumn::X)?.zip(south).map(Into::into).ok_or_else(|| {
            let cells: Vec<_> = row.iter().collect();
            Error::new(format!("`{}` lacks an x or a y", excerpt(&cells.join(", "))))
                .hint("fill it in, or delete the row")
        })
    }

    fn point(&self, row: &StringRecord) -> Result<Point> {
        let mut point = Point::new(self.place(row)?, self.single(row, CsvColumn::Z)?);
        point.yaw = self.single(row, CsvColumn::Yaw)?.unwrap_or(point.yaw);
        point.scale = self.single(row, CsvColumn::Scale)?.unwrap_or(point.scale);
        for (part, column) in point.normal.iter_mut().zip([CsvColumn::NormalX, CsvColumn::NormalY, CsvColumn::NormalZ])
        {
            *part = self.single(row, column)?.unwrap_or(*part);
        }
        if self.header.place(CsvColumn::Northing).is_some() {
            point.normal[1] = 0.0 - point.normal[1];
        }
        Ok(point)
    }
}

pub fn read(
    text: &str,
    layer: Option<&str>,
    decimal: Option<DecimalMark>,
    shapes: &mut Shapes,
    cx: &Context,
) -> Result {
    let mut table = CsvTable { text, header: CsvHeader::find(text)?, decimal };
    if decimal.is_none() {
        let mut shown = None;
        let mut rows = 0;
        table.each_row(cx, |row| {
            let numeric = table.header.columns.iter().filter(|(column, _)| column.is_numeric());
            shown = numeric.filter_map(|&(_, place)| row.get(place)).find_map(DecimalMark::shown_by);
            rows += 1;
            Ok(shown.is_none() && rows <= MOST_VERTICES)
        })?;
        table.decimal = shown;
    }
    let mut filter = LayerFilter::new(layer);
    let mut lines: Vec<(String, Vec<Vertex>)> = Vec::new();
    let mut line_places: HashMap<String, usize> = HashMap::new();
    table.each_row(cx, |row| {
        let [layer, name, line] =
            [CsvColumn::Layer, CsvColumn::Name, CsvColumn::Line].map(|column| table.cell(row, column));
        if !filter.accepts([layer, name, line]) {
            return Ok(true);
        } else if table.header.place(CsvColumn::Line).is_none() {
            return shapes.add_point(table.point(row)?).map(|()| true);
        }
        let vertex =
            shapes.vertex(table.place(row)?, table.single(row, CsvColumn::Z)?, table.single(row, CsvColumn::Width)?)?;
        if line.is_empty() {
            return Err(Error::new("its `line` is blank").hint("fill in the name or number of the line on every row"));
        }
        let place = *line_places.entry(format!("{layer}\n{line}")).or_insert_with(|| {
            lines.push((line_name(line, name), Vec::new()));
            lines.len() - 1
        });
        lines[place].1.push(vertex);
        Ok(true)
    })?;
    // Such as a row of totals, or a slip in a line's name.
    if let Some((key, _)) =
        line_places.iter().filter(|(_, place)| lines[**place].1.len() == 1).min_by_key(|(_, place)| **place)
    {
        let message = format!("the line `{}` has only one row", excerpt(key.trim()));
        cx.warn(Error::new(message).hint("delete the row, or check the spelling of its `line`").field("path"));
    }
    lines.into_iter().for_each(|(name, vertices)| shapes.add_line(vertices, false, &name));
    filter.finish()
}

/// A line's number is no name, and nor is the apostrophe that kept a name from being taken for a formula.
fn line_name(line: &str, name: &str) -> String {
    let name = if name.is_empty() && line.parse::<u64>().is_err() { line } else { name };
    name.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(name).into()
}
