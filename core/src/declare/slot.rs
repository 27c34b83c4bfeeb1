//! Fields that can take another node's output.

use super::Rgb;

/// What an input slot was given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    Number(f64),
    Rgb(Rgb),
    /// The node's nth input.
    Link(usize),
}

impl Default for Slot {
    fn default() -> Self {
        Self::Number(0.0)
    }
}

/// The buffers that a slot accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepts {
    Field,
    /// A field or a colour image.
    Pixels,
    Lines,
    Points,
    /// Lines or points.
    Geometry,
    Anything,
}

impl Accepts {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Field => "a field",
            Self::Pixels | Self::Anything => "pixels",
            Self::Lines => "lines",
            Self::Points => "points",
            Self::Geometry => "lines or points",
        }
    }

    /// A hint for a slot of geometry that was given something else.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Points => "name an output such as \"path.points\", or a Scatter",
            Self::Geometry => "name a Path or a Scatter, or an output such as \"tree.branches\"",
            _ => "name an output such as \"tree.branches\" or \"ridge.line\"",
        }
    }
}

/// A number that may vary from pixel to pixel: a number, a node or a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Field(#[doc(hidden)] pub Slot);

/// A colour that may vary from pixel to pixel. A field stands for grey; read it with `rgb_row`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color(#[doc(hidden)] pub Slot);

/// A field or a colour image, with however many channels it has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Image(#[doc(hidden)] pub Slot);

/// Another node's lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinesInput(#[doc(hidden)] pub Slot);

/// Another node's points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PointsInput(#[doc(hidden)] pub Slot);

/// Another node's lines or points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GeometryInput(#[doc(hidden)] pub Slot);

impl Field {
    /// The same number everywhere.
    pub const fn constant(value: f64) -> Self {
        Self(Slot::Number(value))
    }

    /// Its value, if that is the same everywhere.
    pub fn as_constant(self) -> Option<f32> {
        match self.0 {
            Slot::Number(value) => Some(value as f32),
            _ => None,
        }
    }
}

impl Color {
    /// The same colour everywhere.
    pub const fn constant(color: Rgb) -> Self {
        Self(Slot::Rgb(color))
    }
}

macro_rules! into_slot {
    ($($ty:ident),+) => {$(
        impl From<$ty> for Slot {
            fn from(input: $ty) -> Self {
                input.0
            }
        }
    )+};
}

into_slot!(Field, Color, Image, LinesInput, PointsInput, GeometryInput);
