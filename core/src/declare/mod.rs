//! The types of a node's fields, and how they are decoded from a graph file and checked.

mod choice;
mod decoder;
mod file;
mod info;
mod param;
mod resolution;
mod rgb;
mod slot;
mod slot_params;
mod value;

pub use crate::span::Span;
pub use decoder::{Decoder, Param, Scope};
pub use file::{InputFile, OutputPath, ReadSeek, Source, TileFile};
pub use info::{CanonicalValue, FieldInfo, Port, PortType, Type, doc_text};
pub use resolution::Resolution;
pub use rgb::Rgb;
pub use slot::{Accepts, Color, Field, GeometryInput, Image, LinesInput, PointsInput, Slot};
pub use value::{Data, Entry, Value};
