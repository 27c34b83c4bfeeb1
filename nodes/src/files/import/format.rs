//! Tells formats apart, by extension and by their first bytes, which must agree.

use super::image_in::{ByteOrder, ImageIn};
use super::raster::{Raster, Unpack};
use super::raw::Description;
use super::{asc, exr, npy, picture, raw, tiff};
use landloom_core::{Error, InputFile, Result, text};
use std::io::Read;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Png,
    Bmp,
    Jpeg,
    Tiff,
    Exr,
    Npy,
    Hgt,
    Asc,
    R16,
    R32,
}

const EXTENSIONS: [(&str, Format); 13] = [
    ("png", Format::Png),
    ("bmp", Format::Bmp),
    ("jpg", Format::Jpeg),
    ("jpeg", Format::Jpeg),
    ("tif", Format::Tiff),
    ("tiff", Format::Tiff),
    ("exr", Format::Exr),
    ("npy", Format::Npy),
    ("hgt", Format::Hgt),
    ("asc", Format::Asc),
    ("r16", Format::R16),
    ("raw", Format::R16),
    ("r32", Format::R32),
];

const SIGNATURES: [(&[u8], &str); 9] = [
    (b"\x89PNG\r\n\x1a\n", "png"),
    (b"BM", "bmp"),
    (b"\xff\xd8\xff", "jpg"),
    (b"II*\0", "tif"),
    (b"MM\0*", "tif"),
    (b"II+\0", "tif"),
    (b"MM\0+", "tif"),
    (b"v/1\x01", "exr"),
    (b"\x93NUMPY", "npy"),
];

/// What downloads turn out to be.
const IMPOSTORS: [(&[u8], &str, &str); 7] = [
    (b"PK\x03\x04", "a ZIP archive", "unpack it first"),
    (b"\x1f\x8b\x08", "a gzip archive", "unpack it first"),
    (b"RIFF", "a WebP picture", "convert it to PNG"),
    (b"GIF8", "a GIF picture", "convert it to PNG"),
    (b"<!DOCTYPE", "a web page", "download the file itself"),
    (b"<html", "a web page", "download the file itself"),
    (b"version https://git-lfs", "a Git LFS pointer", "run `git lfs pull`"),
];

/// Text is held twice while it is parsed, so it has a limit of its own.
const LONGEST_TEXT: u64 = 2 << 30;

impl Format {
    fn from_extension(extension: &str) -> Option<Self> {
        EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, format)| format)
    }

    pub fn of(file: &InputFile) -> Result<Self> {
        let extension = file.extension();
        let mut head = Vec::new();
        file.open()?.take(32).read_to_end(&mut head)?;
        if head.is_empty() {
            return Err(Error::new("the file is empty").hint("copy or download it again"));
        }
        let format = Self::from_extension(&extension);
        let is_bare = matches!(format, Some(Self::Hgt | Self::R16 | Self::R32));
        // Samples can spell a signature by chance, but hardly in a file that is also the right size.
        let is_square = |bytes: u64| (file.len / bytes).isqrt().pow(2) * bytes == file.len;
        let shortest = match is_bare {
            true if is_square(2) || is_square(4) => 6,
            true => 3,
            false => 0,
        };
        let starts_with = |signature: &[u8]| signature.len() >= shortest && head.starts_with(signature);

        if let Some((_, what, hint)) = IMPOSTORS.iter().find(|(signature, ..)| starts_with(signature)) {
            return Err(Error::new(format!("it is {what}")).hint(*hint));
        }
        let actual = SIGNATURES.iter().find(|(signature, _)| starts_with(signature)).map(|&(_, actual)| actual);
        match (format, actual) {
            (_, Some(actual)) if Self::from_extension(actual) != format => {
                Err(Error::new(format!("it is really a {} file", actual.to_uppercase()))
                    .hint(format!("end its name in .{actual}")))
            }
            (None, _) => Err(Error::new("its extension is not that of a format that can be read")
                .hint(format!("use one of .{}", EXTENSIONS.map(|(known, _)| known).join(", .")))),
            (Some(format), None) if !is_bare && format != Self::Asc => {
                Err(Error::new(format!("it does not start as a {} file does", extension.to_uppercase()))
                    .hint("it is damaged or has the wrong extension"))
            }
            (Some(format), _) => Ok(format),
        }
    }

    pub fn open(self, node: &ImageIn, how: Unpack) -> Result<Raster> {
        let (mut file, length) = (node.path.open()?, node.path.len);
        match self {
            Self::Png => picture::open_png(&mut *file, length, how),
            Self::Bmp => picture::open_bmp(&mut *file, length, how),
            Self::Jpeg => picture::open_jpeg(&mut *file, length, how),
            Self::Exr => exr::open(&mut *file, length, how),
            Self::Tiff => tiff::open(&mut *file, length),
            Self::Npy => npy::open(&mut *file, length),
            Self::Hgt => raw::open_hgt(length, &description(node)?),
            Self::R16 => raw::open(length, 16, &description(node)?),
            Self::R32 => raw::open(length, 32, &description(node)?),
            Self::Asc if length > LONGEST_TEXT => {
                Err(Error::new(format!("its {} of text pass the limit of 2 GiB", text::bytes(length)))
                    .hint("convert it to a TIFF, which is read by window"))
            }
            Self::Asc => {
                let mut bytes = Vec::new();
                file.read_to_end(&mut bytes)?;
                asc::parse(&text::decode(&bytes))
            }
        }
    }
}

/// The node's fields, and for what they leave out, the sidecar.
fn description(node: &ImageIn) -> Result<Description> {
    let sidecar = node.path.sidecar.as_ref().map(|bytes| Description::from_sidecar(&text::decode(bytes)));
    let mut description = sidecar.transpose()?.unwrap_or_default();
    if let Some((width, height)) = node.size {
        (description.width, description.height) = (Some(width.into()), Some(height.into()));
    }
    if let Some(order) = node.byte_order {
        description.byte_order = Some(if order == ByteOrder::Big { "big" } else { "little" }.into());
    }
    Ok(description)
}
