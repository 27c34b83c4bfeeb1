//! TIFF and GeoTIFF, read one strip or tile at a time.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock};

use serde::{Deserialize, Serialize};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError, TiffResult};

use super::patch::{Area, Patch, pieces};
use super::raster::{Raster, Storage, Units, check_plausible, check_room, checked_size, damaged, truncated};
use super::sample::{Layout, Number, Sample};
use landloom_core::declare::ReadSeek;
use landloom_core::sync::lock;
use landloom_core::{Error, Result};

/// Unpacked chunks are kept up to this size, which is a row of 256-pixel f32 tiles 32768 wide.
const KEPT_BYTES: u64 = 32 << 20;
/// What a file that leaves its empty chunks out may claim beyond what its bytes could hold.
const SPARSE_ALLOWANCE: u64 = 64 << 20;

type Tiff<'a> = Decoder<&'a mut dyn ReadSeek>;

/// How a file is cut into strips or tiles.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Chunks {
    width: usize,
    height: usize,
    /// Samples side by side in a pixel: 1 if each band has chunks of its own.
    interleaved: usize,
    /// Bytes in the file for each chunk. A chunk without any has no data.
    lengths: Vec<u64>,
    #[serde(skip)]
    recent: Mutex<Recent>,
}

#[derive(Debug)]
struct Chunk {
    bytes: Vec<u8>,
    layout: Layout,
}

type SharedChunk = Arc<OnceLock<Result<Chunk>>>;

#[derive(Debug, Default)]
struct Recent {
    chunks: HashMap<usize, SharedChunk>,
    oldest_first: VecDeque<usize>,
}

fn failed(error: TiffError) -> Error {
    damaged("TIFF", error)
}

fn decoder(file: &mut dyn ReadSeek) -> Result<Tiff<'_>> {
    file.rewind()?;
    let mut limits = Limits::default();
    // Chunks are checked against the file's length instead.
    limits.intermediate_buffer_size = usize::MAX;
    Ok(Decoder::new(file).map_err(failed)?.with_limits(limits))
}

/// The tags that say how samples are stored.
struct Tags {
    color: ColorType,
    samples: usize,
    number: Number,
    planar: bool,
    predicted: bool,
    /// Whether the stored bytes are the samples themselves.
    plain: bool,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    no_data: Option<f32>,
}

impl Tags {
    fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        let mut first = |tag| -> TiffResult<u16> {
            Ok(tiff.find_tag_unsigned_vec(tag)?.and_then(|values| values.first().copied()).unwrap_or(1))
        };
        let number = match first(Tag::SampleFormat)? {
            2 => Number::Signed,
            3 => Number::Float,
            _ => Number::Unsigned,
        };
        let (samples, planar) = (first(Tag::SamplesPerPixel)?.into(), first(Tag::PlanarConfiguration)? == 2);
        let white_is_zero = first(Tag::PhotometricInterpretation)? == 0;
        let predicted = first(Tag::Predictor)? != 1;
        let plain = first(Tag::Compression)? == 1 && !predicted && !white_is_zero;
        let (offsets, lengths) = match tiff.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
        };
        let no_data = tiff.get_tag_ascii_string(Tag::GdalNodata).ok();
        Ok(Self {
            color: tiff.colortype()?,
            samples,
            number,
            planar,
            predicted,
            plain,
            offsets: tiff.get_tag_u64_vec(offsets)?,
            lengths: tiff.get_tag_u64_vec(lengths)?,
            no_data: no_data.and_then(|text| text.trim().parse::<f64>().ok()).map(|value| value as f32),
        })
    }

    /// How many bands are used, and how many the decoder yields.
    fn bands(&self) -> Option<(usize, usize)> {
        match self.color {
            ColorType::Gray(_) => Some((1, 1)),
            ColorType::RGB(_) => Some((3, 3)),
            ColorType::YCbCr(8) if !self.plain && !self.planar => Some((3, 3)),
            ColorType::RGBA(_) => Some((4, 4)),
            // GDAL marks only 8-bit pictures as RGB.
            ColorType::Multiband { .. } if self.number == Number::Unsigned && matches!(self.samples, 3 | 4) => {
                Some((self.samples, self.samples))
            }
            ColorType::Multiband { .. } => Some((1, self.samples)),
            _ => None,
        }
    }
}

pub(super) fn open(file: &mut dyn ReadSeek, length: u64) -> Result<Raster> {
    let mut tiff = decoder(file)?;
    let (width, height) = tiff.dimensions().map_err(failed)?;
    let (width, height) = checked_size(width.into(), height.into())?;
    let tags = Tags::read(&mut tiff).map_err(failed)?;
    let bits = usize::from(tags.color.bit_depth());
    let mut sample = Sample::native(tags.number, bits / 8);
    let Some((bands, yielded)) = tags.bands().filter(|_| bits % 8 == 0 && sample.is_supported()) else {
        return Err(Error::new(format!("its pixels are {:?}, which is not supported", tags.color))
            .hint("save it as grey or RGB with 8, 16, 32 or 64 bits a sample"));
    };

    // The decoder drops the further bands before it undoes the predictor, and so garbles the rest.
    if tags.predicted && !tags.planar && yielded != tags.samples {
        return Err(Error::new("it has bands beyond red, green, blue and alpha, and a predictor")
            .hint("keep the first three: `gdal_translate -b 1 -b 2 -b 3`"));
    }

    let ends = tags.offsets.iter().zip(&tags.lengths).map(|(offset, length)| offset.saturating_add(*length));
    let needed = ends.max().unwrap_or(0);
    if needed > length {
        return Err(truncated(needed, length));
    }
    let (chunk_width, chunk_height) = tiff.chunk_dimensions();
    let (chunk_width, chunk_height) = checked_size(chunk_width.into(), u64::from(chunk_height).min(height as u64))?;
    let pixel_bytes = (tags.samples * sample.bytes) as u64;
    let unpacked = (width.next_multiple_of(chunk_width) as u64 * height as u64).saturating_mul(pixel_bytes);
    let allowance = if tags.lengths.contains(&0) { SPARSE_ALLOWANCE } else { 0 };
    check_plausible((width, height), unpacked.saturating_sub(allowance), length)?;

    // Plain strips that follow one another are one array, however large each is.
    let strip_bytes = chunk_height as u64 * width as u64 * pixel_bytes;
    let start = tags.offsets.first().copied().unwrap_or(0);
    let in_one_run = tags.offsets.iter().zip(0..).all(|(&offset, strip)| offset == start + strip * strip_bytes);
    let is_array =
        tags.plain && chunk_width == width && (!tags.planar || tags.samples == 1) && in_one_run && allowance == 0;
    let storage = if is_array {
        if start + unpacked > length {
            return Err(truncated(start + unpacked, length));
        }
        sample.big_endian = matches!(tiff.byte_order(), ByteOrder::BigEndian);
        Storage::File(Layout::interleaved(start, width, tags.samples, sample))
    } else {
        let interleaved = if tags.planar { 1 } else { yielded };
        Storage::Tiff(Chunks {
            width: chunk_width,
            height: chunk_height,
            interleaved,
            lengths: tags.lengths,
            recent: Mutex::default(),
        })
    };
    let units = match sample.number {
        Number::Unsigned => Units::FullScale,
        Number::Signed => Units::Metres,
        Number::Float => Units::MetresOrFractions,
    };
    Ok(Raster { width, height, bands, sample, units, no_data: tags.no_data, storage })
}

impl Chunks {
    fn chunk_bytes(&self, sample: Sample) -> u64 {
        const BOOKKEEPING: u64 = 256;
        (self.width as u64 * self.height as u64)
            .saturating_mul((self.interleaved * sample.bytes) as u64)
            .saturating_add(BOOKKEEPING)
    }

    /// Always enough for every band of a picture that is a single strip.
    pub fn memory(&self, sample: Sample) -> u64 {
        KEPT_BYTES.max(self.chunk_bytes(sample).saturating_mul(self.lengths.len().min(4) as u64))
    }

    pub fn read(&self, raster: &Raster, file: &mut dyn ReadSeek, area: &Area, band: usize) -> Result<Patch> {
        let (across, down) = (raster.width.div_ceil(self.width), raster.height.div_ceil(self.height));
        let (plane, band) = if self.interleaved == 1 { (band, 0) } else { (0, band) };
        let mut patch = Patch::zeros(area);
        // Reading the directory is put off until a chunk turns out not to be at hand.
        let (mut file, mut tiff) = (Some(file), None);

        for (chunk_y, rows) in pieces(&area.rows, self.height) {
            for (chunk_x, columns) in pieces(&area.columns, self.width) {
                let index = (plane * down + chunk_y) * across + chunk_x;
                let within = columns.start - area.columns.start..columns.end - area.columns.start;
                let out = patch.rows_mut().skip(rows.start - area.rows.start).map(|row| &mut row[within.clone()]);
                let stored = self.lengths.get(index).copied().unwrap_or(0);
                if stored == 0 {
                    out.take(rows.len()).for_each(|out| out.fill(raster.no_data.unwrap_or(0.0)));
                    continue;
                }
                let shared = self.slot(index, raster.sample);
                let chunk = shared.get_or_init(|| {
                    let tiff = tiff.get_or_insert_with(|| decoder(file.take().expect("it is taken once")));
                    self.unpack(tiff.as_mut().map_err(|error| error.clone())?, raster, index, stored)
                });
                let chunk = chunk.as_ref().map_err(Error::clone)?;
                for (y, out) in rows.clone().zip(out) {
                    let start = chunk.layout.offset(columns.start % self.width, y % self.height, band);
                    let bytes = chunk.bytes.get(start as usize..).unwrap_or_default();
                    raster.sample.decode(bytes, chunk.layout.column as usize, out);
                }
            }
        }
        Ok(patch)
    }

    /// Threads that want the same chunk share one slot, so only the first unpacks it.
    fn slot(&self, index: usize, sample: Sample) -> SharedChunk {
        let capacity = (self.memory(sample) / self.chunk_bytes(sample)) as usize;
        let mut recent = lock(&self.recent);
        if !recent.chunks.contains_key(&index) {
            recent.oldest_first.push_back(index);
            if recent.oldest_first.len() > capacity
                && let Some(oldest) = recent.oldest_first.pop_front()
            {
                recent.chunks.remove(&oldest);
            }
        }
        recent.chunks.entry(index).or_default().clone()
    }

    fn unpack(&self, tiff: &mut Tiff, raster: &Raster, index: usize, stored: u64) -> Result<Chunk> {
        let layout = Layout::interleaved(0, self.width, self.interleaved, raster.sample);
        let (columns, rows) = tiff.chunk_data_dimensions(index as u32);
        let length = check_room((raster.width, raster.height), layout.row * u64::from(rows), stored)?;
        let mut bytes;
        if columns as usize == self.width {
            bytes = vec![0; length];
            tiff.read_chunk_bytes(index as u32, &mut bytes).map_err(failed)?;
        } else {
            // The tile's padding is kept. To drop it the decoder reads row by row, which fails on some valid LZW.
            let mut padded = DecodingResult::U8(Vec::new());
            tiff.read_chunk_to_buffer(&mut padded, index as u32, layout.row as usize).map_err(failed)?;
            bytes = padded.as_buffer(0).as_bytes().to_vec();
        }
        if let Ok(ColorType::YCbCr(_)) = tiff.colortype() {
            bytes.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = to_rgb(*pixel));
        }
        Ok(Chunk { bytes, layout })
    }
}

/// JPEG's full-range conversion, which the decoder leaves undone.
fn to_rgb(ycbcr: [u8; 3]) -> [u8; 3] {
    let [luma, blue, red] = [f32::from(ycbcr[0]), f32::from(ycbcr[1]) - 128.0, f32::from(ycbcr[2]) - 128.0];
    [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue].map(|shift| (luma + shift + 0.5) as u8)
}
