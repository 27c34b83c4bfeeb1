//! The samples of one TIFF page, unpacked a strip or tile at a time as windows need them.

use std::io::Read;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bands::BandIndex;
use super::bounded_cache::BoundedCache;
use super::errors::{BEST_COMPRESSION, check_plausible, check_room, checked_size, damaged, truncated, unsupported};
use super::patch::{SampleBuffer, SampleRect, pieces};
use super::sample::{ByteLayout, NumberKind, SampleType};
use super::tiff_codecs::TiffCodec;
use super::tiff_rows::{RowCoding, TiffBlockShape};
use super::tiff_tags::TiffTags;
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

/// Unpacked blocks are cached up to this size, which is a row of 256-pixel f32 tiles 32768 wide.
const CACHE_BYTES: u64 = 32 << 20;
/// What a file may unpack to however small it is, by leaving blocks out or storing them as constants.
const MOST_SPARSE_BYTES: u64 = 64 << 30;

/// A strip or tile, counted by rows and then by planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct TiffBlockId(usize);

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct TiffBlocks {
    pub image_size: (usize, usize),
    /// Once unpacked.
    pub sample: SampleType,
    /// The samples of a block that the file leaves out.
    pub absent_value: f32,
    shape: TiffBlockShape,
    is_tiled: bool,
    codec: TiffCodec,
    coding: RowCoding,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    /// How many blocks are cached.
    capacity: usize,
    #[serde(skip)]
    pub cache: TiffBlockCache,
}

/// Unpacked blocks, by the number of their page and their own.
pub(super) type UnpackedBlocks = BoundedCache<(usize, usize), Vec<u8>>;

/// Where a page keeps its unpacked blocks.
#[derive(Debug, Default)]
pub(super) struct TiffBlockCache {
    pub blocks: Arc<UnpackedBlocks>,
    /// Tells apart the pages that share them.
    pub page: usize,
    /// The bytes that all those pages may keep. Left out, the page's own capacity.
    pub limit: Option<u64>,
}

fn sample_type(tags: &TiffTags) -> Result<SampleType> {
    let (number, bits) = match (tags.sample_format, tags.bits) {
        (1 | 4, bits @ (1..=23 | 25..=32 | 64)) => (NumberKind::Unsigned, bits),
        (2, bits @ (8 | 16 | 32 | 64)) => (NumberKind::Signed, bits),
        (3, bits @ (16 | 32 | 64)) => (NumberKind::Float, bits),
        (5 | 6, _) => return Err(unsupported("TIFF", "its samples are complex numbers").hint("save one part of them")),
        (_, bits) => {
            return Err(unsupported("TIFF", format!("its samples have {bits} bits"))
                .hint("save it with 8, 16, 32 or 64 bits a sample"));
        }
    };
    Ok(SampleType::native(number, bits.div_ceil(8).next_power_of_two() as usize))
}

impl TiffBlocks {
    /// `cache_all` is for a page that will be read across its rows.
    pub fn new(tags: &TiffTags, file_length: u64, cache_all: bool) -> Result<Self> {
        let image_size @ (width, height) = checked_size(tags.size[0], tags.size[1])?;
        let sample = sample_type(tags)?;
        let [block_width, block_height] =
            tags.tile_size.unwrap_or([tags.size[0], tags.rows_per_strip.min(tags.size[1])]);
        let (block_width, block_height) = checked_size(block_width, block_height)?;
        let bands = usize::from(u16::try_from(tags.samples).unwrap_or(0));
        let (planes, samples) = if tags.is_planar { (bands, 1) } else { (1, bands) };
        let count = width.div_ceil(block_width) as u64 * height.div_ceil(block_height) as u64 * planes as u64;
        if bands == 0 || tags.offsets.len() as u64 != count || tags.lengths.len() as u64 != count {
            return Err(damaged("TIFF", "its strips or tiles do not match its size"));
        }
        let ends = tags.offsets.iter().zip(&tags.lengths).map(|(offset, length)| offset.saturating_add(*length));
        let needed = ends.max().unwrap_or(0);
        if needed > file_length {
            return Err(truncated(needed, file_length));
        }

        let shape = TiffBlockShape { width: block_width, height: block_height, samples, bits: tags.bits as usize };
        let codec = TiffCodec::new(tags)?;
        let coding = RowCoding::new(tags, codec.is_bytewise())?;
        let mut blocks = Self {
            image_size,
            sample,
            absent_value: 0.0,
            shape,
            is_tiled: tags.tile_size.is_some(),
            codec,
            coding,
            offsets: tags.offsets.clone(),
            lengths: tags.lengths.clone(),
            capacity: tags.offsets.len(),
            cache: TiffBlockCache::default(),
        };
        let block_bytes = blocks.block_bytes();
        let present = tags.lengths.iter().filter(|&&length| length > 0).count() as u64;
        if blocks.codec.has_bounded_ratio() {
            check_plausible(image_size, shape.packed_bytes().saturating_mul(present), file_length)?;
        }
        if block_bytes.saturating_mul(count) > MOST_SPARSE_BYTES.max(file_length.saturating_mul(BEST_COMPRESSION)) {
            return Err(Error::new(format!("its {width} x {height} samples unpack to more than the limit of 64 GiB"))
                .hint("cut out the part with data: `gdal_translate -srcwin`"));
        }
        if !cache_all {
            // Always enough for every band of a picture that is a single strip.
            blocks.capacity = ((CACHE_BYTES / blocks.cached_block_bytes()).max(4)).min(present.max(1)) as usize;
        }
        Ok(blocks)
    }

    fn block_bytes(&self) -> u64 {
        let TiffBlockShape { width, height, samples, .. } = self.shape;
        (width as u64 * height as u64).saturating_mul((samples * self.sample.bytes) as u64)
    }

    pub fn cached_block_bytes(&self) -> u64 {
        const BOOKKEEPING: u64 = 256;
        self.block_bytes().saturating_add(BOOKKEEPING)
    }

    /// The bytes of its list of blocks.
    pub fn index_bytes(&self) -> u64 {
        (size_of_val(&self.offsets[..]) + size_of_val(&self.lengths[..])) as u64
    }

    pub fn is_tiled(&self) -> bool {
        self.is_tiled
    }

    pub fn memory(&self) -> u64 {
        let scratch = self.codec.scratch_blocks() * rayon::current_num_threads().min(self.capacity) as u64;
        self.cached_block_bytes().saturating_mul(self.capacity as u64 + scratch)
    }

    /// Uncompressed strips that follow one another are one array, however large each is.
    pub fn as_array(&self, file_length: u64) -> Result<Option<(SampleType, ByteLayout)>> {
        let (width, height) = self.image_size;
        let start = self.offsets[0];
        let is_contiguous =
            self.offsets.iter().zip(0..).all(|(&offset, strip)| offset == start + strip * self.block_bytes());
        let is_array = self.codec.is_uncompressed()
            && self.coding.is_plain()
            && self.shape.bits == 8 * self.sample.bytes
            && self.shape.width == width
            && self.offsets.len() == height.div_ceil(self.shape.height)
            && is_contiguous
            && !self.lengths.contains(&0);
        if !is_array {
            check_room((self.shape.width, self.shape.height), self.block_bytes())?;
            return Ok(None);
        }
        let sample = SampleType { big_endian: self.coding.big_endian, ..self.sample };
        let layout = ByteLayout::interleaved(start, width, self.shape.samples, sample);
        let needed = start + layout.row * height as u64;
        if needed > file_length { Err(truncated(needed, file_length)) } else { Ok(Some((sample, layout))) }
    }

    pub fn read(&self, file: &mut dyn ReadSeek, rect: &SampleRect, band: BandIndex) -> Result<SampleBuffer> {
        let TiffBlockShape { width, height, samples, .. } = self.shape;
        let across = self.image_size.0.div_ceil(width);
        let down = self.image_size.1.div_ceil(height);
        let (plane, band) = if samples == 1 { (band.0, BandIndex::FIRST) } else { (0, band) };
        let layout = ByteLayout::interleaved(0, width, samples, self.sample);
        let mut patch = SampleBuffer::zeros(rect);
        let block_bytes = self.cached_block_bytes();
        let limit = self.cache.limit.unwrap_or(block_bytes.saturating_mul(self.capacity as u64));

        for (block_y, rows) in pieces(&rect.rows, height) {
            for (block_x, columns) in pieces(&rect.columns, width) {
                let id = TiffBlockId((plane * down + block_y) * across + block_x);
                let within = columns.start - rect.columns.start..columns.end - rect.columns.start;
                let out = patch.rows_mut().skip(rows.start - rect.rows.start).map(|row| &mut row[within.clone()]);
                if self.lengths[id.0] == 0 {
                    out.take(rows.len()).for_each(|out| out.fill(self.absent_value));
                    continue;
                }
                let rows_on_image = height.min(self.image_size.1 - block_y * height);
                let unpack = || self.unpack(file, id, rows_on_image);
                let block = self.cache.blocks.get((self.cache.page, id.0), block_bytes, limit, unpack)?;
                for (y, out) in rows.clone().zip(out) {
                    let start = layout.offset(columns.start % width, y % height, band);
                    self.sample.decode(&block[start as usize..], layout.column as usize, out);
                }
            }
        }
        Ok(patch)
    }

    /// The first `rows` rows of a block, as whole samples in this machine's byte order.
    fn unpack(&self, file: &mut dyn ReadSeek, id: TiffBlockId, rows: usize) -> Result<Vec<u8>> {
        check_room((self.shape.width, self.shape.height), self.block_bytes())?;
        // Unlike an absolute seek, this keeps what is buffered, which is often the next strip.
        let position = file.stream_position()?;
        file.seek_relative(self.offsets[id.0] as i64 - position as i64)?;
        let mut bytes = self.codec.decompress(&mut file.take(self.lengths[id.0]), self.shape, self.sample)?;
        let needed = rows * self.shape.packed_row_bytes();
        if bytes.len() < needed {
            let block = if self.is_tiled { "tile" } else { "strip" };
            return Err(damaged("TIFF", format!("{block} {} has {} of its {needed} bytes", id.0, bytes.len())));
        }
        bytes.truncate(needed);
        Ok(self.coding.decode(bytes, self.shape, self.sample.bytes))
    }
}
