//! Hands a TIFF block to the crate that decompresses it.
//!
//! The `tiff` crate reads only the directories here: its own decoder takes no palettes, masks or LERC,
//! and needs a C library for ZSTD.

use std::io::{BufRead, Cursor, Read};

use serde::{Deserialize, Serialize};
use zune_jpeg::zune_core::{bytestream::ZCursor, options::DecoderOptions};

use super::errors::{damaged, unsupported};
use super::sample::{NumberKind, SampleType};
use super::tiff_rows::BlockShape;
use super::tiff_tags::TiffTags;
use landloom_core::Result;

/// A decompressor's own error, which the caller words for the user.
type CodecResult<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Zstd,
    Fax3,
    Fax4,
    Jpeg { tables: Vec<u8> },
    WebP,
    Lerc { outer: Box<Self> },
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct TiffCodec {
    compression: Compression,
    /// Whether each stored byte has its bits in reverse.
    low_bit_first: bool,
}

impl TiffCodec {
    pub fn new(tags: &TiffTags) -> Result<Self> {
        let is_bilevel = tags.bits == 1 && tags.samples == 1 && tags.tile_size.unwrap_or(tags.size)[0] <= 0xffff;
        let compression = match tags.compression {
            1 => Compression::None,
            3 if is_bilevel && tags.t4_options & 1 == 0 => Compression::Fax3,
            4 if is_bilevel => Compression::Fax4,
            5 => Compression::Lzw,
            7 if tags.bits == 8 => Compression::Jpeg { tables: tags.jpeg_tables.clone() },
            8 | 32946 => Compression::Deflate,
            32773 => Compression::PackBits,
            34887 if tags.bits.is_power_of_two() && tags.bits >= 8 => {
                let outer = match tags.lerc_parameters.get(1) {
                    Some(1) => Compression::Deflate,
                    Some(2) => Compression::Zstd,
                    _ => Compression::None,
                };
                Compression::Lerc { outer: Box::new(outer) }
            }
            34926 | 50000 => Compression::Zstd,
            34927 | 50001 if tags.bits == 8 => Compression::WebP,
            other => {
                let name = match other {
                    2..=4 => "a variant of CCITT fax coding".into(),
                    6 | 7 => "old-style or 12-bit JPEG".into(),
                    34712 => "JPEG 2000".into(),
                    34925 => "LZMA".into(),
                    50002 | 52546 => "JPEG XL".into(),
                    _ => format!("method {other}"),
                };
                return Err(unsupported("TIFF", format!("it is compressed with {name}")));
            }
        };
        let low_bit_first = tags.fill_order == 2 && !matches!(compression, Compression::Jpeg { .. });
        Ok(Self { compression, low_bit_first })
    }

    pub fn is_uncompressed(&self) -> bool {
        self.compression == Compression::None && !self.low_bit_first
    }

    /// Whether it compresses the rows as plain bytes, rather than as a picture.
    pub fn is_bytewise(&self) -> bool {
        !matches!(self.compression, Compression::Jpeg { .. } | Compression::WebP | Compression::Lerc { .. })
    }

    /// Whether a block's length limits what it can unpack to. The others store a constant in a few bytes.
    pub fn has_bounded_ratio(&self) -> bool {
        matches!(self.compression, Compression::None | Compression::PackBits | Compression::Lzw | Compression::Deflate)
    }

    /// The memory that decompressing takes beside its result, in blocks.
    pub fn scratch_blocks(&self) -> u64 {
        match self.compression {
            Compression::Lerc { .. } => 3,
            Compression::Zstd | Compression::WebP => 2,
            _ => 0,
        }
    }

    /// The block's rows, which may be fewer than its shape has.
    pub fn decompress(&self, stored: &mut dyn BufRead, shape: BlockShape, sample: SampleType) -> Result<Vec<u8>> {
        let result = if self.low_bit_first {
            let reversed: Vec<u8> = read_all(stored)?.into_iter().map(u8::reverse_bits).collect();
            self.compression.decompress(&mut &reversed[..], shape, sample)
        } else {
            self.compression.decompress(stored, shape, sample)
        };
        result.map_err(|error| damaged("TIFF", error))
    }
}

impl Compression {
    fn decompress(&self, stored: &mut dyn BufRead, shape: BlockShape, sample: SampleType) -> CodecResult<Vec<u8>> {
        match self {
            Self::Fax3 | Self::Fax4 => Ok(fax(&read_all(stored)?, *self == Self::Fax4, shape)),
            Self::Jpeg { tables } => jpeg(tables, stored, shape),
            Self::WebP => webp(read_all(stored)?, shape),
            Self::Lerc { outer } => {
                // A blob is at worst the samples themselves, with a mask and some headers.
                let longest = 2 * shape.packed_bytes() as usize + (1 << 12) * shape.samples;
                lerc(&outer.decompress_bytes(stored, longest)?, shape, sample)
            }
            _ => self.decompress_bytes(stored, shape.packed_bytes() as usize),
        }
    }

    /// Stops soon after `longest` bytes.
    fn decompress_bytes(&self, stored: &mut dyn BufRead, longest: usize) -> CodecResult<Vec<u8>> {
        // The spare byte lets a decompressor go on to its checksum.
        let mut bytes = vec![0; longest + 1];
        let length = match self {
            Self::PackBits => pack_bits(stored, &mut bytes)?,
            Self::Lzw => lzw(stored, &mut bytes[..longest])?,
            Self::Deflate => inflate(stored, &mut bytes)?,
            Self::Zstd => zstd(stored, &mut bytes)?,
            _ => read_up_to(stored, &mut bytes)?,
        };
        bytes.truncate(length);
        Ok(bytes)
    }
}

fn read_all(stored: &mut dyn BufRead) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stored.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read_up_to(mut reader: impl Read, out: &mut [u8]) -> std::io::Result<usize> {
    let mut length = 0;
    while length < out.len() {
        match reader.read(&mut out[length..])? {
            0 => break,
            count => length += count,
        }
    }
    Ok(length)
}

fn pack_bits(stored: &mut dyn BufRead, out: &mut [u8]) -> CodecResult<usize> {
    let mut length = 0;
    let mut byte = [0];
    while length < out.len() && stored.read(&mut byte)? == 1 {
        let header = byte[0] as i8;
        let end = out.len().min(length + usize::from(header.unsigned_abs()) + 1);
        match header {
            0.. => length += read_up_to(&mut *stored, &mut out[length..end])?,
            -127.. if stored.read(&mut byte)? == 1 => {
                out[length..end].fill(byte[0]);
                length = end;
            }
            _ => {}
        }
    }
    Ok(length)
}

fn lzw(stored: &mut dyn BufRead, out: &mut [u8]) -> CodecResult<usize> {
    let configuration = weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let mut length = 0;
    while length < out.len() {
        let result = decoder.decode_bytes(stored.fill_buf()?, &mut out[length..]);
        stored.consume(result.consumed_in);
        length += result.consumed_out;
        let is_done = matches!(result.status?, weezl::LzwStatus::Done);
        if is_done || result.consumed_in + result.consumed_out == 0 {
            break;
        }
    }
    Ok(length)
}

fn inflate(stored: &mut dyn BufRead, out: &mut [u8]) -> CodecResult<usize> {
    let mut decoder = fdeflate::Decompressor::new();
    let mut length = 0;
    while length < out.len() && !decoder.is_done() {
        let (read, written) =
            decoder.read(stored.fill_buf()?, out, length, false).map_err(|error| format!("deflate: {error:?}"))?;
        stored.consume(read);
        length += written;
        if read + written == 0 {
            break;
        }
    }
    Ok(length)
}

fn zstd(stored: &mut dyn BufRead, out: &mut [u8]) -> CodecResult<usize> {
    let mut decoder = ruzstd::decoding::StreamingDecoder::new(stored)?;
    let length = read_up_to(&mut decoder, out)?;
    let frame = decoder.into_frame_decoder();
    match frame.get_checksum_from_data() {
        Some(stated) if length < out.len() && frame.get_calculated_checksum() != Some(stated) => {
            Err("ZSTD: wrong checksum".into())
        }
        _ => Ok(length),
    }
}

/// Gives the rows up to any that cannot be read. A black pixel is a 1.
fn fax(stored: &[u8], is_group_4: bool, shape: BlockShape) -> Vec<u8> {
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

fn check_shape(shape: BlockShape, width: usize, height: usize) -> CodecResult<()> {
    // The last strip may be padded to a multiple of 16 rows.
    if width == shape.width && height <= shape.height.next_multiple_of(16) {
        return Ok(());
    }
    Err(format!("a block is {width} x {height}, not {} x {}", shape.width, shape.height).into())
}

fn jpeg(tables: &[u8], stored: &mut dyn BufRead, shape: BlockShape) -> CodecResult<Vec<u8>> {
    // The tables and the block are each a whole JPEG stream, with a two-byte marker at either end.
    let block = read_all(stored)?;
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

fn webp(stored: Vec<u8>, shape: BlockShape) -> CodecResult<Vec<u8>> {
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
fn lerc(blob: &[u8], shape: BlockShape, sample: SampleType) -> CodecResult<Vec<u8>> {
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
