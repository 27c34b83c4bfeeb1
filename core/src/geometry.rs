//! Lines and points: the values on edges that are not pixels. Everything is in world metres, with y to the south.

use serde::{Deserialize, Serialize};

/// A corner of a line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vertex {
    /// East and south.
    pub at: [f64; 2],
    /// Its height, if the line has one of its own.
    pub height: Option<f32>,
    /// The line's width here.
    pub width: f32,
}

impl Vertex {
    /// A vertex from its position, height and width.
    pub fn new(at: [f64; 2], height: Option<f32>, width: f32) -> Self {
        Self { at, height, width }
    }
}

/// Straight segments from vertex to vertex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Polyline {
    /// In order. A closed line does not repeat its first.
    pub vertices: Vec<Vertex>,
    /// Whether the last vertex joins the first. Closed lines enclose an area by the nonzero winding rule.
    pub closed: bool,
    /// What its source called it, if anything.
    pub name: String,
}

impl Polyline {
    /// A line with no name.
    pub fn new(vertices: Vec<Vertex>, closed: bool) -> Self {
        Self { vertices, closed, name: String::new() }
    }

    /// The two ends of each segment, the closing one included.
    pub fn segments(&self) -> impl Iterator<Item = [Vertex; 2]> {
        let closing = self.vertices.first().filter(|_| self.closed && self.vertices.len() > 1);
        self.vertices.iter().zip(self.vertices.iter().skip(1).chain(closing)).map(|(from, to)| [*from, *to])
    }
}

/// A place for an object.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// East and south.
    pub at: [f64; 2],
    /// Its height, if it has one.
    pub height: Option<f32>,
    /// The ground's unit normal: east, south and up.
    pub normal: [f32; 3],
    /// Degrees clockwise from north, seen from above.
    pub yaw: f32,
    /// 1 for an object of the usual size.
    pub scale: f32,
}

impl Point {
    /// Upright, unturned and of the usual size.
    pub fn new(at: [f64; 2], height: Option<f32>) -> Self {
        Self { at, height, normal: [0.0, 0.0, 1.0], yaw: 0.0, scale: 1.0 }
    }
}

/// A node's lines and points. An output of type `Lines` gives the first, and one of type `Points` the second.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// In drawing order.
    pub lines: Vec<Polyline>,
    /// In no particular order, but always the same one.
    pub points: Vec<Point>,
}

impl Geometry {
    /// From both parts, either of which may be empty.
    pub fn new(lines: Vec<Polyline>, points: Vec<Point>) -> Self {
        Self { lines, points }
    }

    /// Joins each run of segments that follow on from one another at one width.
    #[doc(hidden)]
    pub fn from_segments(segments: &[Segment]) -> Self {
        let runs = segments.chunk_by(|a, b| a.to == b.from && a.width == b.width).map(|run| {
            let corners = std::iter::once(run[0].from).chain(run.iter().map(|segment| segment.to));
            Polyline::new(corners.map(|at| Vertex::new(at, None, run[0].width)).collect(), false)
        });
        Self::new(runs.collect(), Vec::new())
    }

    /// The size of its lines in memory.
    pub(crate) fn line_bytes(&self) -> u64 {
        let line = |line: &Polyline| size_of::<Polyline>() + size_of_val(&line.vertices[..]) + line.name.len();
        self.lines.iter().map(line).sum::<usize>() as u64
    }
}

/// A straight stroke with round ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub width: f32,
}
