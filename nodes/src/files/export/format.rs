//! The image formats, and what each can hold.

use super::pack::SampleDepth;
use landloom_core::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OutputFormat {
    Png,
    Bmp,
    Jpeg,
    Gif,
    Tiff,
    Exr,
    Npy,
    R16,
    R32,
    Asc,
}

const EXTENSIONS: [(&str, OutputFormat); 13] = [
    ("png", OutputFormat::Png),
    ("bmp", OutputFormat::Bmp),
    ("jpg", OutputFormat::Jpeg),
    ("jpeg", OutputFormat::Jpeg),
    ("gif", OutputFormat::Gif),
    ("tif", OutputFormat::Tiff),
    ("tiff", OutputFormat::Tiff),
    ("exr", OutputFormat::Exr),
    ("npy", OutputFormat::Npy),
    ("r16", OutputFormat::R16),
    ("raw", OutputFormat::R16),
    ("r32", OutputFormat::R32),
    ("asc", OutputFormat::Asc),
];

impl OutputFormat {
    pub fn from_extension(extension: &str) -> Result<Self> {
        if let Some(&(_, format)) = EXTENSIONS.iter().find(|(known, _)| *known == extension) {
            return Ok(format);
        }
        let message = match extension {
            "" => "the file name has no extension".into(),
            _ => format!("`.{extension}` is not an image format that can be written"),
        };
        let hint = match extension {
            "glb" | "obj" | "stl" => "write meshes with MeshOut".into(),
            "svg" => "write lines with SvgOut".into(),
            _ => format!("end it in one of .{}", EXTENSIONS.map(|(known, _)| known).join(", .")),
        };
        Err(Error::new(message).hint(hint).field("path"))
    }

    /// The depths it can hold, its usual one for this input first.
    pub fn depths(self, channels: usize) -> &'static [SampleDepth] {
        match self {
            Self::Png if channels == 1 => &[SampleDepth::U16Big, SampleDepth::U8],
            Self::Png => &[SampleDepth::U8, SampleDepth::U16Big],
            Self::Bmp | Self::Jpeg | Self::Gif => &[SampleDepth::U8],
            Self::Tiff => &[SampleDepth::F32, SampleDepth::U16Little, SampleDepth::U8],
            Self::R16 => &[SampleDepth::U16Little],
            Self::Exr | Self::Npy | Self::R32 | Self::Asc => &[SampleDepth::F32],
        }
    }

    /// The input channel for each sample of a pixel, or nothing if it cannot hold colour.
    pub fn sources(self, channels: usize) -> Option<&'static [usize]> {
        match (self, channels) {
            (Self::Bmp, 1) => Some(&[0, 0, 0]),
            (Self::Bmp, _) => Some(&[2, 1, 0]),
            (_, 1) => Some(&[0]),
            (Self::R16 | Self::R32 | Self::Asc, _) => None,
            (Self::Jpeg | Self::Gif, _) | (_, 3) => Some(&[0, 1, 2]),
            _ => Some(&[0, 1, 2, 3]),
        }
    }

    pub fn holds_frames(self) -> bool {
        matches!(self, Self::Gif | Self::Npy)
    }

    /// The most pixels on a side, where that is less than any map could have.
    pub fn longest_side(self) -> Option<usize> {
        match self {
            Self::Gif => Some(65_535),
            // The limit of libjpeg, with which nearly everything reads them.
            Self::Jpeg => Some(65_500),
            _ => None,
        }
    }
}
