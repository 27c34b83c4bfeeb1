//! One declaration per node: decoding, checks, cache keys, the reference and sliders all come from it.

mod choice;
mod decoder;
mod file;
mod info;
mod node;
mod param;
mod slot;
mod value;

pub use decoder::{Decoder, Scope};
pub use file::{InputFile, OutputPath, ReadSeek, Source};
pub use info::{Declared, FieldInfo, Kind, Port, Shape, Spelling, Type, doc_text};
pub use param::{Param, Resolution, Rgb};
pub use slot::{Color, Field, Image, LinesInput, Slot, Wants};
pub use value::{Data, Entry, Span, Value};
