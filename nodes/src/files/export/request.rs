//! What a node asks to have written.

use super::format::OutputFormat;
use super::preset::Preset;
use crate::files::value_range::ValueRange;
use landloom_core::Image;

/// The fields of ImageOut, which documents them, with the format that the path names.
pub(super) struct ImageRequest {
    pub input: Image,
    pub format: OutputFormat,
    /// As the path has it, in lowercase.
    pub extension: String,
    pub range: ValueRange,
    pub flip: Option<bool>,
    pub metres: Option<bool>,
    pub preset: Option<Preset>,
    pub bits: Option<u32>,
    pub quality: u32,
    pub fps: f64,
    pub epsg: Option<u32>,
}
