//! What has been read of a file so far, and which of its layers.

use crate::vector::curves;
use crate::vector::limits::{FARTHEST, LONGEST_NAME};
use landloom_core::{Error, Point, Polyline, Result, Vertex, text};
use std::collections::BTreeSet;

pub struct Shapes {
    pub lines: Vec<Polyline>,
    pub points: Vec<Point>,
    /// The width of a line that has none.
    pub width: f32,
    /// The vertices and points that were left out, for lying beyond the reach of the map's projection.
    pub dropped: usize,
    count: usize,
    most: usize,
    /// Those of the lines.
    bytes: u64,
}

impl Shapes {
    /// At worst a vertex is a line of its own. Lines that short may not all have long names.
    pub const BYTES_PER_VERTEX: u64 = (size_of::<Polyline>() + size_of::<Vertex>() + 8) as u64;

    pub fn new(most: usize, width: f32) -> Self {
        Self { lines: Vec::new(), points: Vec::new(), width, dropped: 0, count: 0, most, bytes: 0 }
    }

    /// Counts a vertex or point against the limits.
    fn admit(&mut self, at: [f64; 2], numbers: &[f32]) -> Result {
        self.count += 1;
        if self.count > self.most {
            return Err(Error::new(format!("it has more than {} vertices and points", self.most))
                .hint("simplify it, or read one `layer` at a time"));
        }
        if self.bytes > self.most as u64 * Self::BYTES_PER_VERTEX {
            return Err(Error::new(format!("its {} lines have too many long names", self.lines.len()))
                .hint("shorten the names, join the lines, or read one `layer` at a time"));
        }
        let mut numbers = at.into_iter().chain(numbers.iter().map(|&number| number.into()));
        match numbers.find(|number| !(-FARTHEST..=FARTHEST).contains(number)) {
            Some(number) => {
                Err(Error::new(format!("{number:e} is out of range")).hint("keep numbers within 1e12 of zero"))
            }
            None => Ok(()),
        }
    }

    pub fn vertex(&mut self, at: [f64; 2], height: Option<f32>, width: Option<f32>) -> Result<Vertex> {
        let width = width.unwrap_or(self.width);
        self.admit(at, &[height.unwrap_or(0.0), width])?;
        if width < 0.0 {
            return Err(Error::new(format!("the width {width} is negative")).hint("use 0 or more"));
        }
        Ok(Vertex::new(at, height, width))
    }

    pub fn add_point(&mut self, mut point: Point) -> Result {
        let [east, south, up] = point.normal;
        self.admit(point.at, &[point.height.unwrap_or(0.0), point.yaw, point.scale, east, south, up])?;
        if point.scale < 0.0 {
            return Err(Error::new(format!("the scale {} is negative", point.scale)).hint("use 0 or more"));
        }
        let length = (east * east + south * south + up * up).sqrt();
        if (length - 1.0).abs() > 1e-4 {
            point.normal = if length.is_normal() { point.normal.map(|part| part / length) } else { [0.0, 0.0, 1.0] };
        }
        self.points.push(point);
        Ok(())
    }

    /// Adds a line without its repeated vertices. One that ends where it began is closed.
    pub fn add_line(&mut self, mut vertices: Vec<Vertex>, mut closed: bool, name: &str) {
        vertices.dedup_by_key(|vertex| vertex.at);
        if let [first, _, _, .., last] = vertices[..]
            && first.at == last.at
        {
            vertices.pop();
            closed = true;
        }
        if !vertices.is_empty() {
            vertices.shrink_to_fit();
            // One that only goes there and back encloses nothing.
            closed &= vertices.len() > 2 && vertices[0].at != vertices[vertices.len() - 1].at;
            let mut line = Polyline::new(vertices, closed);
            line.name = name[..name.floor_char_boundary(LONGEST_NAME)].into();
            curves::fill_heights(&mut line);
            self.bytes += (size_of::<Polyline>() + size_of_val(&line.vertices[..]) + line.name.len()) as u64;
            self.lines.push(line);
        }
    }

    /// The least and greatest coordinates.
    pub fn extent(&self) -> Option<[[f64; 2]; 2]> {
        let vertices = self.lines.iter().flat_map(|line| &line.vertices).map(|vertex| vertex.at);
        vertices.chain(self.points.iter().map(|point| point.at)).map(|at| [at, at]).reduce(|[least, most], [at, _]| {
            [[0, 1].map(|axis| least[axis].min(at[axis])), [0, 1].map(|axis| most[axis].max(at[axis]))]
        })
    }
}

/// Picks out the layer that was asked for, and remembers others to suggest if there is none.
pub struct LayerFilter<'a> {
    wanted: Option<&'a str>,
    found: bool,
    others: BTreeSet<String>,
}

impl<'a> LayerFilter<'a> {
    const MOST_SUGGESTED: usize = 24;

    pub fn new(wanted: Option<&'a str>) -> Self {
        Self { wanted, found: false, others: BTreeSet::new() }
    }

    /// Whether something with these names is wanted.
    pub fn accepts<'b>(&mut self, names: impl IntoIterator<Item = &'b str>) -> bool {
        let Some(wanted) = self.wanted else { return true };
        for name in names.into_iter().map(str::trim).filter(|name| !name.is_empty()) {
            if text::same_name(name, wanted.trim()) {
                self.found = true;
                return true;
            } else if self.others.len() < Self::MOST_SUGGESTED {
                self.others.insert(excerpt(name));
            }
        }
        false
    }

    pub fn finish(&self) -> Result {
        let Some(wanted) = self.wanted.filter(|_| !self.found) else { return Ok(()) };
        let others: Vec<_> = self.others.iter().map(String::as_str).collect();
        let hint = if others.is_empty() { "leave out `layer`".into() } else { text::suggest(wanted, &others) };
        Err(Error::new(format!("it has no layer `{wanted}`")).hint(hint).field("layer"))
    }
}

/// A file's text, made short and printable for a message.
pub fn excerpt(text: &str) -> String {
    let shown = text.chars().take(60).map(|letter| if letter.is_control() { ' ' } else { letter });
    shown.chain(text.chars().nth(60).map(|_| '…')).collect()
}

/// Says where in the file an error is.
pub fn located(mut error: Error, place: &str) -> Error {
    error.message = format!("{place}: {}", error.message);
    error
}
