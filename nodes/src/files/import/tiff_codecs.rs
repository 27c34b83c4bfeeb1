//! Hands a TIFF block to the crate that decompresses it.
//!
//! The `tiff` crate reads only the directories here: its own decoder takes no palettes, masks or LERC,
//! and needs a C library for ZSTD.

use std::io::{BufRead, Read};

use serde::{Deserialize, Serialize};

use super::errors::{damaged, unsupported};
use super::sample::SampleType;
use super::tiff_picture_codecs::{CodecResult, fax, jpeg, lerc, webp};
use super::tiff_rows::TiffBlockShape;
use super::tiff_tags::TiffTags;
use landloom_core::Result;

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
    pub fn decompress(&self, stored: &mut dyn BufRead, shape: TiffBlockShape, sample: SampleType) -> Result<Vec<u8>> {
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
    fn decompress(&self, stored: &mut dyn BufRead, shape: TiffBlockShape, sample: SampleType) -> CodecResult<Vec<u8>> {
        match self {
            Self::Fax3 | Self::Fax4 => Ok(fax(&read_all(stored)?, *self == Self::Fax4, shape)),
            Self::Jpeg { tables } => jpeg(tables, read_all(stored)?, shape),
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
