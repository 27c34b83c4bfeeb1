//! Decoding the plain types that a node's fields can have.

use super::{Data, Decoder, InputFile, OutputPath, Param, Resolution, Rgb, Slot, Type, Value};
use crate::formula::{Op, Program};
use crate::{Error, Result};

macro_rules! number_params {
    ($($ty:ty: $kind:ident, $decode:expr;)+) => {$(
        impl Param for $ty {
            fn describe() -> Type {
                Type::$kind
            }

            fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
                Ok($decode(value, decoder)? as Self)
            }

            fn canonical(&self) -> String {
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

    fn canonical(&self) -> String {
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

    fn canonical(&self) -> String {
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

    fn canonical(&self) -> String {
        self.as_ref().map_or("None".into(), T::canonical)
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

    fn canonical(&self) -> String {
        format!("[{}]", self.iter().map(T::canonical).collect::<Vec<_>>().join(", "))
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

            fn canonical(&self) -> String {
                let ($($item,)+) = self;
                format!("({})", [$($item.canonical()),+].join(", "))
            }
        }
    };
}

tuple_param!("a pair such as `(1, 2)`": A a, B b);
tuple_param!("three values such as `(1, 2, 3)`": A a, B b, C c);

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

    fn canonical(&self) -> String {
        let code = self.0.iter().fold(0, |code, channel| code << 8 | (channel * 255.0).round() as u32);
        if Self::hex(code) == *self { format!("\"#{code:06x}\"") } else { <(f32, f32, f32)>::from(self.0).canonical() }
    }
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

    fn canonical(&self) -> String {
        self.0.canonical()
    }
}

impl Param for InputFile {
    fn describe() -> Type {
        Type::InputPath
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let path = decoder.text(value)?;
        decoder.scope.file(&path, value.span)
    }

    fn canonical(&self) -> String {
        format!(
            "{:032x}.{} {:?}",
            self.hash,
            self.extension(),
            self.sidecar.as_deref().map(xxhash_rust::xxh3::xxh3_128)
        )
    }
}

impl Param for OutputPath {
    fn describe() -> Type {
        Type::OutputPath
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        decoder.text(value).map(Self)
    }

    fn canonical(&self) -> String {
        self.0.canonical()
    }
}

impl Param for Program {
    fn describe() -> Type {
        Type::Field
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Text(formula) => decoder.scope.program(formula, value.span),
            _ => Ok(Self(vec![Op::Number(decoder.number(value)? as f32)])),
        }
    }

    fn canonical(&self) -> String {
        format!("{:?}", self.0)
    }
}
