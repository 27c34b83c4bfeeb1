//! PNG, BMP, JPEG and WebP, which are unpacked whole.

use std::io::{self, Cursor, Read, SeekFrom};

use image::codecs::{bmp::BmpDecoder, jpeg::JpegDecoder, png::PngDecoder};
use image::{ImageDecoder, ImageError, ImageResult};
use image_webp::{DecodingError, WebPDecoder};

use super::bands::BandRoles;
use super::errors::{check_plausible, check_room, checked_size, damaged, truncated, unsupported};
use super::orientation::Orientation;
use super::raster::{DefaultRange, FileRaster, SampleStorage, Unpack};
use super::sample::{ByteLayout, NumberKind, SampleType};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

/// The most that is set aside for text, colour profiles and the like.
const METADATA_BYTES: u64 = 64 << 20;

pub(super) fn open_png(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<FileRaster> {
    const GREY: u8 = 0;
    let mut head = [0; 26];
    file.read_exact(&mut head).map_err(|_| damaged("PNG", "it ends within its header"))?;
    file.rewind()?;
    let [.., bits, color_type] = head;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(METADATA_BYTES);
    // A pixel of fewer than 8 bits grows to 8, and each grows to as many as four with a palette.
    let growth = 32 / u64::from(bits.clamp(1, 32));
    let mut raster = unpack("PNG", PngDecoder::with_limits(&mut *file, limits), length, growth, how)?;
    if how == Unpack::Whole {
        // The picture itself is whole, so a flaw in what follows it is no matter.
        read_png_extras(file, &mut raster).ok();
    }
    // A grey PNG has alpha only by naming one level as transparent, which is how GDAL writes no data.
    if color_type == GREY && bits == 16 {
        raster.bands.mask = raster.bands.alpha;
    }
    Ok(raster)
}

/// The decoder reports only the chunks before the pixels, and ImageMagick puts `eXIf` after them.
fn read_png_extras(file: &mut dyn ReadSeek, raster: &mut FileRaster) -> io::Result<()> {
    const SIGNATURE_BYTES: u64 = 8;
    const CHECKSUM_BYTES: i64 = 4;
    file.seek(SeekFrom::Start(SIGNATURE_BYTES))?;
    loop {
        let mut header = [[0; 4]; 2];
        file.read_exact(header.as_flattened_mut())?;
        let [length, name] = header;
        let length = u32::from_be_bytes(length);
        let mut data = Vec::new();
        if matches!(&name, b"eXIf" | b"acTL") {
            file.take(METADATA_BYTES.min(length.into())).read_to_end(&mut data)?;
        }
        match (&name, data.first_chunk().copied().map(u32::from_be_bytes)) {
            (b"IEND", _) => return Ok(()),
            (b"eXIf", _) => raster.orientation = exif_orientation(&data),
            (b"acTL", Some(frames @ 2..)) => raster.notes.push(format!("has {frames} frames; the first is read")),
            _ => {}
        }
        file.seek_relative(i64::from(length) - data.len() as i64 + CHECKSUM_BYTES)?;
    }
}

pub(super) fn open_bmp(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<FileRaster> {
    unpack("BMP", BmpDecoder::new(file), length, 1, how)
}

pub(super) fn open_jpeg(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<FileRaster> {
    const HEADER_BYTES: u64 = 16 << 20;
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    let wanted = if how == Unpack::Header { length.min(HEADER_BYTES) } else { length };
    let mut bytes = Vec::new();
    file.take(wanted).read_to_end(&mut bytes)?;

    let is_frame = |marker| matches!(marker, 0xc0..=0xcf) && !matches!(marker, 0xc4 | 0xc8 | 0xcc);
    if let Some(&[_, marker, _, _, bits, ..]) = first_segment(&bytes, is_frame)
        && (marker > 0xc2 || bits == 12)
    {
        return Err(unsupported("JPEG", "it is lossless, arithmetic-coded or of 12 bits"));
    }
    // The decoder would make up the missing part in grey.
    let scan = first_segment(&bytes, |marker| marker == 0xda);
    if wanted == length && !scan.is_some_and(|scan| scan.windows(2).any(|pair| pair == END_OF_IMAGE)) {
        return Err(damaged("JPEG", "it has no end marker"));
    }
    let raster = unpack("JPEG", JpegDecoder::new(Cursor::new(bytes)), length, 1, how)?;
    Ok(FileRaster { scratch: length, ..raster })
}

/// The rest of a JPEG from the first segment with a wanted marker, stepping over any thumbnail.
fn first_segment(jpeg: &[u8], is_wanted: impl Fn(u8) -> bool) -> Option<&[u8]> {
    let mut rest = jpeg.get(2..)?;
    loop {
        rest = match *rest {
            [0xff, marker, ..] if is_wanted(marker) => return Some(rest),
            [0xff, 0xc0..=0xfe, high, low, ..] => rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?,
            _ => rest.get(1..)?,
        };
    }
}

pub(super) fn open_webp(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<FileRaster> {
    let failed = |error| match error {
        DecodingError::UnsupportedFeature(_) => unsupported("WebP", error),
        _ => damaged("WebP", error),
    };
    let mut head = [0; 8];
    file.read_exact(&mut head).map_err(|_| damaged("WebP", "it ends within its header"))?;
    file.rewind()?;
    let needed = 8 + u64::from(u32::from_le_bytes([head[4], head[5], head[6], head[7]]));
    // The last byte may be only padding.
    if length + 1 < needed {
        return Err(truncated(needed, length));
    }
    let mut decoder = WebPDecoder::new(file).map_err(failed)?;
    decoder.set_memory_limit(METADATA_BYTES as usize);
    let (width, height) = decoder.dimensions();
    let size = checked_size(width.into(), height.into())?;
    let pixels = u64::from(width) * u64::from(height);
    let bands = if decoder.has_alpha() { 4 } else { 3 };
    let unpacked = check_room(size, pixels * bands as u64)?;
    let exif = decoder.exif_metadata().ok().flatten();

    let mut bytes = Vec::new();
    if how == Unpack::Whole {
        bytes = vec![0; unpacked];
        decoder.read_image(&mut bytes).map_err(failed)?;
    }
    let mut raster = picture(size, bands, 1, exif, bytes);
    raster.scratch = length + if decoder.is_animated() { 12 } else { 4 } * pixels;
    if decoder.num_frames() > 1 {
        raster.notes.push(format!("has {} frames; the first is read", decoder.num_frames()));
    }
    Ok(raster)
}

/// `growth` bounds how many times larger the pixels get as they are widened to whole bytes and colours.
fn unpack(
    format: &str,
    decoder: ImageResult<impl ImageDecoder>,
    length: u64,
    growth: u64,
    how: Unpack,
) -> Result<FileRaster> {
    let failed = |error: ImageError| match error {
        ImageError::Unsupported(_) => unsupported(format, error),
        ImageError::Limits(_) => Error::new("one of its rows, or its metadata, passes the limit of 64 MiB"),
        _ => damaged(format, error),
    };
    let mut decoder = decoder.map_err(failed)?;
    let (width, height) = decoder.dimensions();
    let size = checked_size(width.into(), height.into())?;
    let color = decoder.color_type();
    let bands = usize::from(color.channel_count());
    check_plausible(size, decoder.total_bytes() / growth, length)?;
    let unpacked = check_room(size, decoder.total_bytes())?;

    let mut bytes = Vec::new();
    let mut exif = None;
    if how == Unpack::Whole {
        exif = decoder.exif_metadata().ok().flatten();
        bytes = vec![0; unpacked];
        decoder.read_image(&mut bytes).map_err(failed)?;
    }
    Ok(picture(size, bands, usize::from(color.bytes_per_pixel()) / bands, exif, bytes))
}

fn picture(
    size: (usize, usize),
    bands: usize,
    sample_bytes: usize,
    exif: Option<Vec<u8>>,
    bytes: Vec<u8>,
) -> FileRaster {
    let sample = SampleType::native(NumberKind::Unsigned, sample_bytes);
    let storage = SampleStorage::Memory(ByteLayout::interleaved(0, size.0, bands, sample), bytes);
    let raster = FileRaster::new(size, sample, BandRoles::picture(bands), DefaultRange::FullScale, storage);
    FileRaster { orientation: exif_orientation(&exif.unwrap_or_default()), ..raster }
}

fn exif_orientation(exif: &[u8]) -> Orientation {
    // Some writers keep JPEG's prefix in the other formats too.
    let found = image::metadata::Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
    Orientation::from_tag(found.map_or(1, |found| found.to_exif().into()))
}
