//! Decoding the fields that can take another node's output.

use super::{
    Accepts, Color, Data, Decoder, Field, GeometryInput, Image, LinesInput, Param, PointsInput, Rgb, Slot, Type, Value,
};
use crate::Result;

fn field(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    decoder.slot(value, Accepts::Field)
}

fn pixels(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    let plain = match value.data {
        Data::Text(_) => decoder.text(value)?.trim_start().starts_with('#'),
        Data::Tuple(None, _) => true,
        _ => false,
    };
    if plain { Rgb::decode(value, decoder).map(Slot::Rgb) } else { decoder.slot(value, Accepts::Pixels) }
}

fn linked(value: &Value, decoder: &mut Decoder, accepts: Accepts) -> Result<Slot> {
    match decoder.slot(value, accepts)? {
        link @ Slot::Link(_) => Ok(link),
        _ => Err(crate::Error::new(format!("expected {}, found a number", accepts.noun())).hint(accepts.advice())),
    }
}

fn lines(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    linked(value, decoder, Accepts::Lines)
}

fn points(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    linked(value, decoder, Accepts::Points)
}

fn geometry(value: &Value, decoder: &mut Decoder) -> Result<Slot> {
    linked(value, decoder, Accepts::Geometry)
}

macro_rules! slot_params {
    ($($ty:ident: $kind:ident, $decode:ident;)+) => {$(
        impl Param for $ty {
            fn describe() -> Type {
                Type::$kind
            }

            fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
                $decode(value, decoder).map(Self)
            }

            fn canonical(&self) -> String {
                match self.0 {
                    Slot::Number(value) => (value as f32).canonical(),
                    Slot::Rgb(color) => color.canonical(),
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
    PointsInput: Points, points;
    GeometryInput: Geometry, geometry;
}
