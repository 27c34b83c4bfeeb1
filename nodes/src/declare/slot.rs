//! Fields that can take another node's output.

use super::{Data, Decoder, Param, Rgb, Type, Value};
use crate::Result;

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
pub enum Wants {
    Field,
    /// A field or a colour image.
    Pixels,
    Lines,
    Anything,
}

/// A number that may vary from pixel to pixel: a number, a node or a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Field(pub(crate) Slot);

/// A colour that may vary from pixel to pixel. A field stands for grey; read it with `rgb_row`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color(pub(crate) Slot);

/// A field or a colour image, with however many channels it has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Image(pub(crate) Slot);

/// Another node's lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LinesInput(pub(crate) Slot);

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

fn field(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    decoder.slot(value, Wants::Field)
}

fn pixels(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    let plain = match value.data {
        Data::Text(_) => decoder.text(value)?.trim_start().starts_with('#'),
        Data::Tuple(None, _) => true,
        _ => false,
    };
    if plain { Rgb::decode(value, decoder).map(Slot::Rgb) } else { decoder.slot(value, Wants::Pixels) }
}

fn lines(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    match decoder.slot(value, Wants::Lines)? {
        link @ Slot::Link(_) => Ok(link),
        _ => Err(crate::Error::new("expected lines, found a number")
            .hint("name an output such as \"tree.branches\" or \"ridge.line\"")),
    }
}

macro_rules! slot_params {
    ($($ty:ident: $kind:ident, $decode:ident;)+) => {$(
        impl From<$ty> for Slot {
            fn from(input: $ty) -> Self {
                input.0
            }
        }

        impl Param for $ty {
            fn describe() -> Type {
                Type::$kind
            }

            fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
                $decode(value, decoder).map(Self)
            }

            fn spell(&self) -> String {
                match self.0 {
                    Slot::Number(value) => (value as f32).spell(),
                    Slot::Rgb(color) => color.spell(),
                    Slot::Link(_) => "input".into(),
                }
            }

            fn slot(&self) -> Option<Slot> {
                Some(self.0)
            }
        }
    )+};
}

slot_params! {
    Field: Field, field;
    Color: Color, pixels;
    Image: Image, pixels;
    LinesInput: Lines, lines;
}
