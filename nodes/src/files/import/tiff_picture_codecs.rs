//! The TIFF compressions that code a block as a picture: fax, JPEG, WebP and LERC.

use std::io::Cursor;

use zune_jpeg::zune_core::{bytestream::ZCursor, options::DecoderOptions};

use super::sample::{NumberKind, SampleType};
use super::tiff_rows::TiffBlockShape;

/// A decompressor's own error, which the caller words for the user.
pub(super) type CodecResult<T> = Result<T, Box<dyn std::error::Error>>;

/// Gives the rows up to any that cannot be read. A black pixel is a 1.
pub(super) fn fax(stored: &[u8], is_group_4: bool, shape: TiffBlockShape) -> Vec<u8> {
    let mut bytes = Vec::new();
    let add_row = |transitions: &[u16]| {
        let start = bytes.len();
        if (start as u64) < shape.packed_bytes() {
            bytes.resize(start + shape.packed_row_bytes(), 0);
            for (x, color) in fax::decoder::pels(transitions, shape.width as u16).enumerate() {
                bytes[start + x / 8] |= u8::from(color == fax::Color::Black) << (7 - x % 8);
            }
        }
    };
    // The decoders look ahead, and in a TIFF the last row of group 3 lacks the end-of-line code they wait for.
    let ending: &[u8] = if is_group_4 { &[0, 0x10, 0x01, 0] } else { &[0, 0x01, 0x80, 0, 0] };
    let input = stored.iter().chain(ending).copied();
    if is_group_4 {
        fax::decoder::decode_g4(input, shape.width as u16, None, add_row);
    } else {
        fax::decoder::decode_g3(input, add_row);
    }
    bytes
}

fn check_shape(shape: TiffBlockShape, width: usize, height: usize) -> CodecResult<()> {
    // The last strip may be padded to a multiple of 16 rows.
    if width == shape.width && height <= shape.height.next_multiple_of(16) {
        return Ok(());
    }
    Err(format!("a block is {width} x {height}, not {} x {}", shape.width, shape.height).into())
}

pub(super) fn jpeg(tables: &[u8], block: Vec<u8>, shape: TiffBlockShape) -> CodecResult<Vec<u8>> {
    // The tables and the block are each a whole JPEG stream, with a two-byte marker at either end.
    let stream = match tables.split_last_chunk::<2>() {
        Some((tables, _)) => [tables, block.get(2..).unwrap_or_default()].concat(),
        None => block,
    };
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(stream), options);
    decoder.decode_headers()?;
    let ((width, height), color_space) =
        decoder.dimensions().zip(decoder.input_colorspace()).ok_or("JPEG: no header")?;
    check_shape(shape, width, height)?;
    if color_space.num_components() != shape.samples {
        return Err("a block has the wrong number of bands".into());
    }
    // The TIFF's tags say what the components are, so they are left as they are stored.
    decoder.set_options(options.jpeg_set_out_colorspace(color_space));
    Ok(decoder.decode()?)
}

pub(super) fn webp(stored: Vec<u8>, shape: TiffBlockShape) -> CodecResult<Vec<u8>> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(stored))?;
    let (width, height) = decoder.dimensions();
    check_shape(shape, width as usize, height as usize)?;
    let mut bytes = vec![0; decoder.output_buffer_size().ok_or("WebP: too large")?];
    decoder.read_image(&mut bytes)?;
    match (decoder.has_alpha(), shape.samples) {
        (true, 4) | (false, 3) => Ok(bytes),
        // An opaque block leaves its alpha out.
        (false, 4) => Ok(bytes.as_chunks().0.iter().flat_map(|&[red, green, blue]| [red, green, blue, 255]).collect()),
        _ => Err("a block has the wrong number of bands".into()),
    }
}

/// A blob's mask stands for NaN among floats, or for an alpha band that the blob leaves out.
pub(super) fn lerc(blob: &[u8], shape: TiffBlockShape, sample: SampleType) -> CodecResult<Vec<u8>> {
    let info = lerc_reader::inspect_first(blob)?;
    check_shape(shape, info.width as usize, info.height as usize)?;
    let depth = info.depth as usize;
    if depth > shape.samples {
        return Err("a block has the wrong number of bands".into());
    }
    let (_, planes, masks) = lerc_reader::decode_band_set(blob)?.into_parts();
    let bands = planes.len() * depth;
    if bands != shape.samples && (bands + 1 != shape.samples || sample.bytes != 1) {
        return Err("a block has the wrong number of bands".into());
    }
    let pixel_bytes = shape.samples * sample.bytes;
    let mut bytes = vec![0; shape.width * info.height as usize * pixel_bytes];
    for (number, (plane, mask)) in planes.into_iter().zip(masks).enumerate() {
        let values = plane.to_f64();
        for (index, (values, pixel)) in values.chunks(depth).zip(bytes.chunks_mut(pixel_bytes)).enumerate() {
            let is_valid = mask.as_ref().is_none_or(|mask| mask.get(index) != Some(&0));
            let is_missing = !is_valid && sample.number == NumberKind::Float;
            for (&value, out) in values.iter().zip(pixel[number * depth * sample.bytes..].chunks_mut(sample.bytes)) {
                sample.encode(if is_missing { f64::NAN } else { value }, out);
            }
            if bands < shape.samples {
                pixel[bands] = if is_valid { 255 } else { 0 };
            }
        }
    }
    Ok(bytes)
}
