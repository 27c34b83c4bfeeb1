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

/// A line, or the part of one that is in the file.
pub struct LinePart {
    /// Its place in the file, and that of its line in the input.
    pub number: usize,
    pub line: usize,
    pub vertices: Vec<Vertex>,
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
    /// The most bytes of one point.
    pub const POINT_BYTES: usize = 320;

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

    pub fn line(&self, out: &mut Vec<u8>, label: &str, vertices: &[Vertex]) {
        if self.format == TextFormat::Csv {
            for vertex in vertices {
                out.extend(label.as_bytes());
                out.push(b',');
                self.position(out, vertex.at, vertex.height, 0.0);
                number(out, ",", self.axes.length(vertex.width));
                out.push(b'\n');
            }
            return;
        }
        out.extend(format!(",\n{{\"type\":\"Feature\",\"properties\":{{\"name\":{label}").as_bytes());
        let first = vertices[0];
        let mean_width = vertices.iter().map(|vertex| f64::from(vertex.width)).sum::<f64>() / vertices.len() as f64;
        number(out, r#","width":"#, self.axes.length(mean_width as f32));
        if vertices.iter().any(|vertex| vertex.width != first.width) {
            for (index, vertex) in vertices.iter().enumerate() {
                number(out, if index == 0 { r#","widths":["# } else { "," }, self.axes.length(vertex.width));
            }
            out.push(b']');
        }
        // A contour's height, for labels and styles.
        if let Some(height) = first.height.filter(|_| vertices.iter().all(|vertex| vertex.height == first.height)) {
            number(out, r#","z":"#, self.axes.length(height));
        }
        out.extend(br#"},"geometry":{"type":"LineString","coordinates":["#);
        let turns = self.turns(first.at);
        // A LineString needs two positions.
        for (index, vertex) in vertices.iter().cycle().take(vertices.len().max(2)).enumerate() {
            out.extend(if index == 0 { "[" } else { ",[" }.as_bytes());
            self.position(out, vertex.at, vertex.height, turns);
            out.push(b']');
        }
        out.extend(b"]}}");
    }
}
