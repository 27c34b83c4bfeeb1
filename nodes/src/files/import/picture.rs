//! PNG, BMP and JPEG, which are unpacked whole.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, jpeg::JpegDecoder, png::PngDecoder};
use image::{ImageDecoder, ImageResult};

use super::raster::{Raster, Storage, Units, Unpack, check_room, checked_size, damaged};
use super::sample::{Layout, Number, Sample};
use landloom_core::Result;
use landloom_core::declare::ReadSeek;

pub(super) fn open_png(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<Raster> {
    // This bounds what is set aside for text and colour profiles; the pixels are checked apart.
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(64 << 20);
    unpack("PNG", PngDecoder::with_limits(file, limits), length, how)
}

pub(super) fn open_bmp(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<Raster> {
    unpack("BMP", BmpDecoder::new(file), length, how)
}

pub(super) fn open_jpeg(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<Raster> {
    const START_OF_SCAN: [u8; 2] = [0xff, 0xda];
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    // The decoder would make up the missing part in grey.
    let scan = first_segment(&bytes, START_OF_SCAN);
    if !scan.is_some_and(|scan| scan.windows(2).any(|pair| pair == END_OF_IMAGE)) {
        return Err(damaged("JPEG", "it has no end marker"));
    }
    unpack("JPEG", JpegDecoder::new(Cursor::new(bytes)), length, how)
}

/// The rest of a JPEG from the segment with this marker, stepping over any thumbnail.
fn first_segment(jpeg: &[u8], marker: [u8; 2]) -> Option<&[u8]> {
    let mut rest = jpeg.get(2..)?;
    while !rest.starts_with(&marker) {
        rest = match *rest {
            [0xff, 0xc0..=0xfe, high, low, ..] => rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?,
            _ => rest.get(1..)?,
        };
    }
    Some(rest)
}

fn unpack(format: &str, decoder: ImageResult<impl ImageDecoder>, length: u64, how: Unpack) -> Result<Raster> {
    let decoder = decoder.map_err(|error| damaged(format, error))?;
    let (width, height) = decoder.dimensions();
    let (width, height) = checked_size(width.into(), height.into())?;
    let color = decoder.color_type();
    let bands = usize::from(color.channel_count());
    let sample = Sample::native(Number::Unsigned, usize::from(color.bytes_per_pixel()) / bands);

    // A picture of one bit a pixel grows further as its palette is applied.
    let growth = (color.bits_per_pixel() / decoder.original_color_type().bits_per_pixel().max(1)).max(1);
    let unpacked = check_room((width, height), decoder.total_bytes(), length * u64::from(growth))?;
    let mut bytes = Vec::new();
    if how == Unpack::Whole {
        bytes = vec![0; unpacked];
        decoder.read_image(&mut bytes).map_err(|error| damaged(format, error))?;
    }
    let storage = Storage::Held(Layout::interleaved(0, width, bands, sample), bytes);
    Ok(Raster { width, height, bands, sample, units: Units::FullScale, no_data: None, storage })
}
