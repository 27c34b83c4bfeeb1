//! The plain types that a node's fields can have.

use super::{Data, Decoder, Slot, Type, Value};
use crate::{Error, Result};

/// A type that a node's field can have.
pub trait Param: Sized {
    fn describe() -> Type;

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self>;

    /// The value as a graph would write it. It is also what the cache key is made of, so values
    /// that give different results must be spelled differently.
    fn spell(&self) -> String;

    /// The input it stands for, if it is one.
    fn slot(&self) -> Option<Slot> {
        None
    }
}

macro_rules! number_params {
    ($($ty:ty: $kind:ident, $decode:expr;)+) => {$(
        impl Param for $ty {
            fn describe() -> Type {
                Type::$kind
            }

            fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
                Ok($decode(value, decoder)? as Self)
            }

            fn spell(&self) -> String {
                self.to_string()
            }
        }
    )+};
}

number_params! {
    f32: Number, number;
    f64: Number, number;
    u32: Whole, whole::<{ u32::MAX as u64 }>;
    u64: Whole, whole::<{ u64::MAX }>;
}

fn number(value: &Value, decoder: &mut Decoder) -> Result<f64> {
    decoder.number(value)
}

fn whole<const MOST: u64>(value: &Value, decoder: &mut Decoder) -> Result<u64> {
    let number = decoder.number(value)?;
    decoder.within(number, (0.0, MOST as f64))?;
    match value.data {
        Data::Whole(exact) => u64::try_from(exact).map_err(|_| {
            Error::new(format!("`{}` is out of range: {exact}", decoder.info().name)).hint("use a value below 2^64")
        }),
        // A formula such as "0.1 * 30" misses its whole number by a rounding error.
        _ if (number - number.round()).abs() < 1e-9 => Ok(number.round() as u64),
        _ => Err(Error::new(format!("`{}` must be a whole number, not {number}", decoder.info().name))
            .hint("round it, with `round(..)` in a formula")),
    }
}

impl Param for bool {
    fn describe() -> Type {
        Type::Switch
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Bool(on) => Ok(*on),
            Data::Text(text) if text == "true" || text == "false" => Ok(text == "true"),
            Data::Text(_) => Ok(decoder.number(value)? != 0.0),
            _ => Err(value.mismatch("`true` or `false`").hint("write `true` or `false`, in lowercase")),
        }
    }

    fn spell(&self) -> String {
        self.to_string()
    }
}

impl Param for String {
    fn describe() -> Type {
        Type::Text
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        decoder.text(value)
    }

    fn spell(&self) -> String {
        format!("{self:?}")
    }
}

impl<T: Param> Param for Option<T> {
    fn describe() -> Type {
        Type::Optional(Box::new(T::describe()))
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        T::decode(value, decoder).map(Some)
    }

    fn spell(&self) -> String {
        self.as_ref().map_or("None".into(), T::spell)
    }

    fn slot(&self) -> Option<Slot> {
        self.as_ref()?.slot()
    }
}

impl<T: Param> Param for Vec<T> {
    fn describe() -> Type {
        Type::List(Box::new(T::describe()))
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let Data::List(items) = &value.data else {
            return Err(value.mismatch("a list in square brackets").hint("put it in square brackets: [..]"));
        };
        let (name, (fewest, most)) = (decoder.info().name, decoder.info().length);
        if !(fewest..=most).contains(&items.len()) {
            return Err(Error::new(format!("`{name}` has the wrong number of items: {}", items.len()))
                .hint(format!("give it {fewest} to {most}")));
        }
        items.iter().map(|item| T::decode(item, decoder).map_err(|error| error.at(item.span))).collect()
    }

    fn spell(&self) -> String {
        format!("[{}]", self.iter().map(T::spell).collect::<Vec<_>>().join(", "))
    }
}

macro_rules! tuple_param {
    ($expected:literal: $($ty:ident $item:ident),+) => {
        impl<$($ty: Param),+> Param for ($($ty,)+) {
            fn describe() -> Type {
                Type::Tuple(vec![$($ty::describe()),+])
            }

            fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
                let items = match &value.data {
                    Data::Tuple(None, items) | Data::List(items) => &items[..],
                    _ => &[],
                };
                let [$($item),+] = items else { return Err(value.mismatch($expected)) };
                Ok(($($ty::decode($item, decoder).map_err(|error| error.at($item.span))?,)+))
            }

            fn spell(&self) -> String {
                let ($($item,)+) = self;
                format!("({})", [$($item.spell()),+].join(", "))
            }
        }
    };
}

tuple_param!("a pair such as `(1, 2)`": A a, B b);
tuple_param!("three values such as `(1, 2, 3)`": A a, B b, C c);

/// A plain colour: sRGB from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb(pub [f32; 3]);

impl Rgb {
    /// From `0xrrggbb`.
    pub const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self([red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0])
    }

    fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let code = u32::from_str_radix(digits, 16).ok()?;
        match digits.len() {
            3 => Some(Self::hex(((code & 0xf00) << 8 | (code & 0xf0) << 4 | code & 0xf) * 0x11)),
            6 => Some(Self::hex(code)),
            _ => None,
        }
    }
}

impl Param for Rgb {
    fn describe() -> Type {
        Type::Rgb
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let hint = "write a colour as \"#rrggbb\", or as (red, green, blue) from 0 to 1";
        if let Data::Text(_) = value.data {
            let text = decoder.text(value)?;
            return Self::parse(&text).ok_or_else(|| Error::new(format!("`{text}` is not a colour")).hint(hint));
        }
        let channels: [f32; 3] = <(f32, f32, f32)>::decode(value, decoder).map_err(|error| error.hint(hint))?.into();
        if channels.iter().all(|channel| (0.0..=1.0).contains(channel)) {
            Ok(Self(channels))
        } else {
            Err(Error::new("a colour's channel is out of range").hint(hint))
        }
    }

    fn spell(&self) -> String {
        let code = self.0.iter().fold(0, |code, channel| code << 8 | (channel * 255.0).round() as u32);
        if Self::hex(code) == *self { format!("\"#{code:06x}\"") } else { <(f32, f32, f32)>::from(self.0).spell() }
    }
}

/// Cells on the longer side of a whole-map node's own grid.
///
/// Without one it is the graph's `size`, capped at [`Resolution::CAP`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Resolution(pub Option<u32>);

impl Resolution {
    pub const AUTO: Self = Self(None);
    pub const CAP: u32 = 2048;
    pub const RANGE: (u32, u32) = (1, 32_768);
}

impl Param for Resolution {
    fn describe() -> Type {
        Option::<u32>::describe()
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let cells = u32::decode(value, decoder)?;
        decoder.within(cells.into(), (Self::RANGE.0.into(), Self::RANGE.1.into()))?;
        Ok(Self(Some(cells)))
    }

    fn spell(&self) -> String {
        self.0.spell()
    }
}
