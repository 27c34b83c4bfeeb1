//! Windows, points and vertices, as C lays them out.

use landloom::{Point, Polyline, Rect};

/// A window of the map's pixels. Column 0 is the west, and row 0 the north.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct LandloomRect {
    pub x: i64,
    pub y: i64,
    pub width: u32,
    pub height: u32,
}

impl From<LandloomRect> for Rect {
    fn from(LandloomRect { x, y, width, height }: LandloomRect) -> Self {
        Self::new(x, y, width as usize, height as usize)
    }
}

/// A place for an object, in world metres.
#[repr(C)]
pub struct LandloomPoint {
    /// East.
    pub x: f64,
    /// South.
    pub y: f64,
    /// Up, or NaN if it has no height.
    pub z: f32,
    /// The ground's unit normal: east, south and up.
    pub normal: [f32; 3],
    /// Degrees clockwise from north.
    pub yaw: f32,
    /// 1 for an object of the usual size.
    pub scale: f32,
}

impl From<&Point> for LandloomPoint {
    fn from(&Point { at: [x, y], height, normal, yaw, scale, .. }: &Point) -> Self {
        Self { x, y, z: height.unwrap_or(f32::NAN), normal, yaw, scale }
    }
}

/// A corner of a line, in world metres.
#[repr(C)]
pub struct LandloomVertex {
    /// East.
    pub x: f64,
    /// South.
    pub y: f64,
    /// Up, or NaN if the line has no height of its own.
    pub z: f32,
    /// The line's width here.
    pub width: f32,
    /// Which line it belongs to, from 0.
    pub line: u32,
    /// Whether that line's last vertex joins its first, which it does not repeat.
    pub closed: bool,
}

/// One line after another.
pub fn vertices(lines: &[Polyline]) -> impl Iterator<Item = LandloomVertex> {
    (0..).zip(lines).flat_map(|(number, line)| {
        line.vertices.iter().map(move |vertex| LandloomVertex {
            x: vertex.at[0],
            y: vertex.at[1],
            z: vertex.height.unwrap_or(f32::NAN),
            width: vertex.width,
            line: number,
            closed: line.closed,
        })
    })
}
