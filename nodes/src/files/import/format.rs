//! Tells formats apart, by extension and by their first bytes, which must agree.

use landloom_core::{Error, Result};
use std::io::Read;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum InputFormat {
    Png,
    Bmp,
    Jpeg,
    WebP,
    Tiff,
    Exr,
    Npy,
    Hgt,
    Asc,
    Raw { bits: u64 },
    Zip,
    Gzip,
}

const EXTENSIONS: [(&str, InputFormat); 17] = [
    ("png", InputFormat::Png),
    ("bmp", InputFormat::Bmp),
    ("jpg", InputFormat::Jpeg),
    ("jpeg", InputFormat::Jpeg),
    ("webp", InputFormat::WebP),
    ("tif", InputFormat::Tiff),
    ("tiff", InputFormat::Tiff),
    ("exr", InputFormat::Exr),
    ("npy", InputFormat::Npy),
    ("hgt", InputFormat::Hgt),
    ("asc", InputFormat::Asc),
    ("r8", InputFormat::Raw { bits: 8 }),
    ("r16", InputFormat::Raw { bits: 16 }),
    ("raw", InputFormat::Raw { bits: 16 }),
    ("r32", InputFormat::Raw { bits: 32 }),
    ("zip", InputFormat::Zip),
    ("gz", InputFormat::Gzip),
];

const SIGNATURES: [(&[u8], &str); 13] = [
    (b"\x89PNG\r\n\x1a\n", "png"),
    (b"BM", "bmp"),
    (b"\xff\xd8\xff", "jpg"),
    (b"RIFF", "webp"),
    (b"II*\0", "tif"),
    (b"MM\0*", "tif"),
    (b"II+\0", "tif"),
    (b"MM\0+", "tif"),
    (b"v/1\x01", "exr"),
    (b"\x93NUMPY", "npy"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b\x08", "gz"),
];

/// The signatures of files that a download may be in place of the data: what each is, and what to do.
const UNREADABLE: [(&[u8], &str, &str); 4] = [
    (b"GIF8", "a GIF picture", "convert it to PNG"),
    (b"<!DOCTYPE", "a web page", "download the file itself"),
    (b"<html", "a web page", "download the file itself"),
    (b"version https://git-lfs", "a Git LFS pointer", "run `git lfs pull`"),
];

/// What follows the last dot of a name, in lowercase.
pub(super) fn extension(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

/// The extension of the format whose signature starts `head`.
pub(super) fn extension_by_signature(head: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|&(_, extension)| extension)
}

impl InputFormat {
    pub fn from_name(name: &str) -> Option<Self> {
        let extension = extension(name);
        EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, format)| format)
    }

    pub fn is_archive(self) -> bool {
        matches!(self, Self::Zip | Self::Gzip)
    }

    pub fn detect(name: &str, length: u64, file: impl Read) -> Result<Self> {
        let mut head = Vec::new();
        file.take(32).read_to_end(&mut head)?;
        if head.is_empty() {
            return Err(Error::new("the file is empty").hint("copy or download it again"));
        }
        let format = Self::from_name(name);
        let is_headerless = matches!(format, Some(Self::Hgt | Self::Raw { .. }));
        // Samples can spell a short signature by chance, so one is not believed of a file of a likely size.
        let is_square = |bytes: u64| (length / bytes).isqrt().pow(2) * bytes == length;
        let shortest = match is_headerless {
            true if [1, 2, 4].into_iter().any(is_square) => 6,
            true => 3,
            false => 0,
        };
        let starts_with = |signature: &[u8]| signature.len() >= shortest && head.starts_with(signature);

        if let Some((_, what, hint)) = UNREADABLE.iter().find(|(signature, ..)| starts_with(signature)) {
            return Err(Error::new(format!("it is {what}")).hint(*hint));
        }
        let actual = SIGNATURES.iter().find(|(signature, _)| starts_with(signature)).map(|&(_, actual)| actual);
        match (format, actual) {
            (Some(format), Some(actual)) if Self::from_name(&format!(".{actual}")) == Some(format) => Ok(format),
            (_, Some("zip")) => Err(Error::new("it is a ZIP archive").hint("unpack it first, or add .zip to its name")),
            (_, Some("gz")) => Err(Error::new("it is a gzip archive").hint("unpack it first, or add .gz to its name")),
            (_, Some(actual)) => Err(Error::new(format!("it is really a {} file", actual.to_uppercase()))
                .hint(format!("end its name in .{actual}"))),
            (None, None) => Err(Error::new("its extension is not that of a format that can be read")
                .hint(format!("use one of .{}", EXTENSIONS.map(|(known, _)| known).join(", .")))),
            (Some(format), None) if is_headerless || format == Self::Asc => Ok(format),
            (Some(_), None) => {
                Err(Error::new(format!("it does not start as a {} file does", extension(name).to_uppercase()))
                    .hint("it is damaged or has the wrong extension"))
            }
        }
    }
}
