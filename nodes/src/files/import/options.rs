//! What a graph says about how to read a file.

use crate::files::value_range::ValueRange;
use landloom_core::declare::{Data, Decoder, Param, Type, Value};
use landloom_core::{InputFile, Result, choice};

choice! {
    /// How a file is laid on the map.
    pub enum Fit {
        /// Over the whole of it.
        Stretch,
        /// Where its georeference says.
        World,
    }
}

choice! {
    /// What a file's heights are measured in.
    pub enum HeightUnit {
        Metres,
        Feet,
    }
}

choice! {
    /// How a picture's colours stand for heights.
    pub enum Encoding {
        /// Brighter is higher.
        Plain,
        /// Mapbox's tenths of a metre above -10,000 m, with red as the high byte.
        TerrainRgb,
        /// Mapzen's 256ths of a metre above -32,768 m, with red as the high byte.
        Terrarium,
    }
}

choice! {
    /// Which byte of a raw sample comes first.
    pub enum ByteOrder {
        Little,
        Big,
    }
}

/// A channel's name, or its number counted from 1.
#[derive(Clone, Debug)]
pub struct ChannelName(pub String);

impl Param for ChannelName {
    fn describe() -> Type {
        Type::Text
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match value.data {
            Data::Whole(number) => Ok(Self(number.to_string())),
            _ => String::decode(value, decoder).map(Self),
        }
    }

    fn canonical(&self) -> String {
        self.0.canonical()
    }
}

/// The fields of ImageIn, which documents them.
#[derive(Clone, Copy)]
pub(super) struct ImportOptions<'a> {
    pub file: &'a InputFile,
    pub range: Option<ValueRange>,
    pub encoding: Encoding,
    pub size: Option<(u32, u32)>,
    pub byte_order: Option<ByteOrder>,
    pub flip: bool,
    pub channel: Option<&'a str>,
    pub void_height: Option<f64>,
    /// Which of a TIFF's overviews to open in place of the full picture.
    pub overview: Option<usize>,
}
