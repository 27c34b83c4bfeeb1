//! Rows of CSV and features of GeoJSON.
//!
//! They are put together by hand, so that every thread can encode its own share. Numbers get the shortest
//! digits that read back the same.

use super::axes::Axes;
use crate::files::crs::{Reprojection, WGS84};
use landloom_core::{Point, Vertex};
use serde_json::json;
use std::collections::HashMap;

/// What GIS programs take for plain metres. Without a `crs`, GeoJSON means degrees.
const LOCAL_METRES: &str = r#"LOCAL_CS["Landloom map",UNIT["metre",1]]"#;

#[derive(Clone, Copy, PartialEq)]
pub enum TextFormat {
    Csv,
    GeoJson { epsg: Option<u32> },
}

#[derive(Clone)]
pub struct TextEncoder {
    pub format: TextFormat,
    pub axes: Axes,
    /// For GeoJSON of a map that has a place on the earth, the way to the file's coordinates.
    pub placement: Option<Reprojection>,
}

/// What is written before the vertices of a line.
pub struct LineHeading {
    label: String,
    count: usize,
    mean_width: f32,
    is_tapered: bool,
    /// A contour's height, for labels and styles.
    level: Option<f32>,
    /// Those of its first vertex.
    turns: f64,
}

/// How many parts have each name, by the hash of its cell in CSV.
pub struct NameCounts(HashMap<u64, usize>);

impl NameCounts {
    pub fn of<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let mut counts = HashMap::new();
        names.filter(|name| !name.is_empty()).for_each(|name| *counts.entry(Self::key(name)).or_default() += 1);
        Self(counts)
    }

    fn key(name: &str) -> u64 {
        xxhash_rust::xxh3::xxh3_64(csv_text(name).as_bytes())
    }
}

fn number(out: &mut Vec<u8>, before: &str, value: impl zmij::Float) {
    out.extend(before.as_bytes());
    out.extend(zmij::Buffer::new().format_finite(value).as_bytes());
}

/// A cell that a spreadsheet shows as it is, and never runs as a formula.
fn csv_text(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let text = text.trim();
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

impl TextEncoder {
    /// The most bytes of one point, and of one entry of a line beside its label.
    pub const ENTRY_BYTES: usize = 320;

    pub fn header(&self, has_lines: bool) -> String {
        match self.format {
            TextFormat::Csv if has_lines => "line,x,y,z,width\n".into(),
            TextFormat::Csv => "x,y,z,yaw,scale,nx,ny,nz\n".into(),
            TextFormat::GeoJson { epsg: Some(WGS84) } if self.placement.is_some() => {
                r#"{"type":"FeatureCollection","features":["#.into()
            }
            TextFormat::GeoJson { epsg } => {
                let system = json!(epsg.map_or(LOCAL_METRES.into(), |code| format!("urn:ogc:def:crs:EPSG::{code}")));
                format!(
                    r#"{{"type":"FeatureCollection","crs":{{"type":"name","properties":{{"name":{system}}}}},"features":["#
                )
            }
        }
    }

    /// Every record starts with this, and the file's first goes without.
    pub fn separator(&self) -> &'static str {
        if self.format == TextFormat::Csv { "" } else { "," }
    }

    pub fn footer(&self) -> &'static str {
        if self.format == TextFormat::Csv { "" } else { "\n]}\n" }
    }

    /// In CSV, the whole cell of the `line` column. Only that keeps parts apart, so no two are alike.
    pub fn label(&self, name: &str, number: usize, counts: &NameCounts) -> String {
        // A name is judged as it will be written.
        let blanked = name.replace(|letter: char| self.format == TextFormat::Csv && letter.is_control(), " ");
        let name = blanked.trim();
        let is_distinct =
            || counts.0[&NameCounts::key(name)] == 1 && name.parse::<f64>().is_err() && !name.contains(" #");
        match self.format {
            TextFormat::GeoJson { .. } => json!(name).to_string(),
            TextFormat::Csv if name.is_empty() => number.to_string(),
            TextFormat::Csv if is_distinct() => csv_text(name),
            TextFormat::Csv => csv_text(&format!("{name} #{number}")),
        }
    }

    /// How many times round the earth a longitude must be taken back, to lie from -180 to 180. A line is moved as
    /// its first vertex is, so that one across the 180th meridian stays in one piece.
    fn turns(&self, at: [f64; 2]) -> f64 {
        let in_degrees = self.placement.as_ref().filter(|placement| placement.system.is_in_degrees());
        let east = in_degrees.and_then(|placement| placement.to_file(at)).map_or(0.0, |[east, _]| east);
        if east.abs() > 180.0 { east.signum() } else { 0.0 }
    }

    /// A height that is missing is an empty cell, or a position of two numbers.
    fn position(&self, out: &mut Vec<u8>, at: [f64; 2], height: Option<f32>, turns: f64) {
        let mut position = self.axes.position(at, height.unwrap_or(0.0));
        if let Some(placement) = &self.placement {
            let [east, north] = placement.to_file(at).unwrap_or_default();
            let parts = if placement.system.is_in_degrees() { 1e8 } else { 1e3 };
            [position[0], position[1]] = [east - 360.0 * turns, north].map(|part| (part * parts).round() / parts + 0.0);
        }
        for (axis, value) in position.into_iter().enumerate() {
            let comma = if axis == 0 { "" } else { "," };
            if axis != self.axes.up() {
                number(out, comma, value);
            } else if height.is_some() {
                number(out, comma, value as f32);
            } else if self.format == TextFormat::Csv {
                out.push(b',');
            }
        }
    }

    pub fn point(&self, out: &mut Vec<u8>, point: &Point) {
        let [nx, ny, nz] = self.axes.direction(point.normal);
        let values = [self.axes.yaw(point.yaw), point.scale, nx, ny, nz];
        if self.format == TextFormat::Csv {
            self.position(out, point.at, point.height, 0.0);
            values.into_iter().for_each(|value| number(out, ",", value));
            return out.push(b'\n');
        }
        out.extend(b",\n{\"type\":\"Feature\",\"properties\":{");
        let keys = [r#""yaw":"#, r#","scale":"#, r#","nx":"#, r#","ny":"#, r#","nz":"#];
        keys.into_iter().zip(values).for_each(|(key, value)| number(out, key, value));
        out.extend(br#"},"geometry":{"type":"Point","coordinates":["#);
        self.position(out, point.at, point.height, self.turns(point.at));
        out.extend(b"]}}");
    }

    /// For a line of one vertex or more.
    pub fn heading(&self, label: String, mut vertices: impl Iterator<Item = Vertex>) -> LineHeading {
        let first = vertices.next().expect("a line has a vertex");
        let (mut count, mut widths, mut is_tapered, mut level) = (1, f64::from(first.width), false, first.height);
        for vertex in vertices {
            count += 1;
            widths += f64::from(vertex.width);
            is_tapered |= vertex.width != first.width;
            level = level.filter(|_| vertex.height == first.height);
        }
        let mean_width = (widths / count as f64) as f32;
        LineHeading { label, count, mean_width, is_tapered, level, turns: self.turns(first.at) }
    }

    /// A line is written as this many entries: rows, or widths and then positions.
    pub fn entries(&self, line: &LineHeading) -> usize {
        match self.format {
            TextFormat::Csv => line.count,
            // A LineString needs two positions.
            TextFormat::GeoJson { .. } => usize::from(line.is_tapered) * line.count + line.count.max(2),
        }
    }

    /// Writes one entry of a line, with whatever goes before or after it.
    pub fn entry(&self, out: &mut Vec<u8>, line: &LineHeading, entry: usize, vertex: impl Fn(usize) -> Vertex) {
        let vertex = vertex(entry % line.count);
        if self.format == TextFormat::Csv {
            out.extend(line.label.as_bytes());
            out.push(b',');
            self.position(out, vertex.at, vertex.height, 0.0);
            number(out, ",", self.axes.length(vertex.width));
            return out.push(b'\n');
        }
        if entry == 0 {
            out.extend(b",\n{\"type\":\"Feature\",\"properties\":{\"name\":");
            out.extend(line.label.as_bytes());
            number(out, r#","width":"#, self.axes.length(line.mean_width));
        }
        let widths = usize::from(line.is_tapered) * line.count;
        if entry < widths {
            number(out, if entry == 0 { r#","widths":["# } else { "," }, self.axes.length(vertex.width));
            return out.extend((entry + 1 == widths).then_some(b']'));
        }
        if entry == widths {
            line.level.into_iter().for_each(|height| number(out, r#","z":"#, self.axes.length(height)));
            out.extend(br#"},"geometry":{"type":"LineString","coordinates":["#);
        }
        out.extend(if entry == widths { "[" } else { ",[" }.as_bytes());
        self.position(out, vertex.at, vertex.height, line.turns);
        out.extend(if entry + 1 == self.entries(line) { "]]}}" } else { "]" }.as_bytes());
    }
}
