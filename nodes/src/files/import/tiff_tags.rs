//! The pages of a TIFF, and every tag that is read from one.

use std::collections::{BTreeSet, VecDeque};
use std::io::ErrorKind;

use tiff::decoder::{Decoder, IfdDecoder};
use tiff::tags::{ByteOrder, IfdPointer, Tag, Type, ValueBuffer};
use tiff::{TiffError, TiffResult};

use super::errors::{damaged, unsupported};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result, text};

const MOST_PAGES: usize = 4096;

/// The values of `PhotometricInterpretation`.
pub(super) mod photometric {
    pub const WHITE_IS_ZERO: u64 = 0;
    pub const BLACK_IS_ZERO: u64 = 1;
    pub const RGB: u64 = 2;
    pub const PALETTE: u64 = 3;
    pub const MASK: u64 = 4;
    pub const CMYK: u64 = 5;
    pub const YCBCR: u64 = 6;
}

/// One image of the file: a picture, an overview of one, or a mask.
#[derive(Clone, Copy)]
pub(super) struct TiffPage {
    pointer: IfdPointer,
    pub size: [u64; 2],
    pub is_overview: bool,
    pub is_mask: bool,
}

/// A page's tags, each with the format's default if it is absent.
pub(super) struct TiffTags {
    pub size: [u64; 2],
    pub big_endian: bool,
    pub bits: u64,
    pub samples: u64,
    pub sample_format: u64,
    pub photometric: u64,
    pub extra_samples: Vec<u64>,
    pub color_map: Vec<u64>,
    pub chroma_subsampling: Vec<u64>,
    pub orientation: u64,

    pub is_planar: bool,
    pub tile_size: Option<[u64; 2]>,
    pub rows_per_strip: u64,
    pub offsets: Vec<u64>,
    pub lengths: Vec<u64>,
    pub compression: u64,
    pub predictor: u64,
    pub fill_order: u64,
    pub t4_options: u64,
    pub jpeg_tables: Vec<u8>,
    pub lerc_parameters: Vec<u64>,

    pub pixel_scale: Vec<f64>,
    pub tie_points: Vec<f64>,
    pub transformation: Vec<f64>,
    pub geo_keys: Vec<u64>,
    pub geo_doubles: Vec<f64>,
    pub geo_text: String,
    pub gdal_metadata: String,
    pub gdal_no_data: String,
}

impl TiffTags {
    /// For an overview, whose samples mean what those of the full picture do.
    pub fn with_meaning_of(self, full: Self) -> Self {
        let Self { pixel_scale, tie_points, transformation, geo_keys, gdal_metadata, gdal_no_data, .. } = full;
        Self { pixel_scale, tie_points, transformation, geo_keys, gdal_metadata, gdal_no_data, ..self }
    }

    /// The tag that holds a GeoTIFF key's values, their count, and their offset or else the value itself.
    fn geo_entry(&self, key: u64) -> Option<[u64; 3]> {
        self.geo_keys.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == key).map(|&[_, rest @ ..]| rest)
    }

    /// A GeoTIFF key that is one whole number.
    pub fn geo_key(&self, key: u64) -> Option<u64> {
        self.geo_entry(key).filter(|&[location, ..]| location == 0).map(|[.., value]| value)
    }

    /// A GeoTIFF key that is a list of floats.
    pub fn geo_numbers(&self, key: u64) -> &[f64] {
        let entry =
            self.geo_entry(key).filter(|&[location, ..]| location == u64::from(Tag::GeoDoubleParamsTag.to_u16()));
        let numbers = entry.and_then(|[_, count, start]| self.geo_doubles.get(start as usize..)?.get(..count as usize));
        numbers.unwrap_or_default()
    }
}

pub(super) struct TiffDirectories<'a> {
    decoder: Decoder<&'a mut dyn ReadSeek>,
    /// In the file's order.
    pub pages: Vec<TiffPage>,
    /// Why the list of pages ends early, if it does.
    pub flaw: Option<Error>,
}

fn failed(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(cause) => unsupported("TIFF", cause),
        _ if is_cut_off(&error) => damaged("TIFF", "it ends within its directory"),
        _ => damaged("TIFF", error),
    }
}

fn is_cut_off(error: &TiffError) -> bool {
    matches!(error, TiffError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof)
}

impl<'a> TiffDirectories<'a> {
    pub fn read(file: &'a mut dyn ReadSeek) -> Result<Self> {
        let mut decoder = Decoder::new(file).map_err(failed)?;
        let mut queue: VecDeque<_> = decoder.ifd_pointer().into_iter().collect();
        let mut directories = Self { decoder, pages: Vec::new(), flaw: None };
        let mut visited = BTreeSet::new();
        while let Some(pointer) = queue.pop_front().filter(|_| visited.len() < MOST_PAGES) {
            if !visited.insert(pointer.0) {
                continue;
            }
            match directories.add_page(pointer) {
                Ok(following) => queue.extend(following),
                // What is cut off may be the mask.
                Err(error) if directories.pages.is_empty() || is_cut_off(&error) => return Err(failed(error)),
                Err(error) => directories.flaw = Some(failed(error)),
            }
        }
        Ok(directories)
    }

    /// Gives the directories that this one points to.
    fn add_page(&mut self, pointer: IfdPointer) -> TiffResult<Vec<IfdPointer>> {
        let directory = self.decoder.read_directory(pointer)?;
        let mut tags = TagValues(self.decoder.read_directory_tags(&directory));
        let subfile_type = tags.first(Tag::NewSubfileType, 0)?;
        let size = tags.size()?;
        self.pages.push(TiffPage {
            pointer,
            size,
            is_overview: subfile_type & 1 != 0 || tags.first(Tag::SubfileType, 1)? == 2,
            is_mask: subfile_type & 4 != 0 || tags.first(Tag::PhotometricInterpretation, 1)? == photometric::MASK,
        });
        let children =
            tags.0.find_tag(Tag::SubIfd).and_then(|value| value.map(|value| value.into_ifd_vec()).transpose());
        Ok(children.ok().flatten().into_iter().flatten().chain(directory.next()).collect())
    }

    pub fn tags(&mut self, page: TiffPage) -> Result<TiffTags> {
        let big_endian = matches!(self.decoder.byte_order(), ByteOrder::BigEndian);
        let directory = self.decoder.read_directory(page.pointer).map_err(failed)?;
        TagValues(self.decoder.read_directory_tags(&directory)).read_all(big_endian).map_err(failed)
    }
}

struct TagValues<'a>(IfdDecoder<'a>);

impl TagValues<'_> {
    fn read_all(&mut self, big_endian: bool) -> TiffResult<TiffTags> {
        const T4_OPTIONS: Tag = Tag::Unknown(292);
        const GDAL_METADATA: Tag = Tag::Unknown(42112);
        const LERC_PARAMETERS: Tag = Tag::Unknown(50674);
        let is_tiled = self.0.find_entry(Tag::TileOffsets).is_some();
        let tile_size = [self.first(Tag::TileWidth, 0)?, self.first(Tag::TileLength, 0)?];
        Ok(TiffTags {
            size: self.size()?,
            big_endian,
            bits: self.first(Tag::BitsPerSample, 1)?,
            samples: self.first(Tag::SamplesPerPixel, 1)?,
            sample_format: self.first(Tag::SampleFormat, 1)?,
            photometric: self.first(Tag::PhotometricInterpretation, photometric::BLACK_IS_ZERO)?,
            extra_samples: self.whole_numbers(Tag::ExtraSamples)?,
            color_map: self.whole_numbers(Tag::ColorMap)?,
            chroma_subsampling: self.whole_numbers(Tag::ChromaSubsampling)?,
            orientation: self.first(Tag::Orientation, 1).unwrap_or(1),
            is_planar: self.first(Tag::PlanarConfiguration, 1)? == 2,
            tile_size: is_tiled.then_some(tile_size),
            rows_per_strip: self.first(Tag::RowsPerStrip, u64::MAX)?,
            offsets: self.whole_numbers(if is_tiled { Tag::TileOffsets } else { Tag::StripOffsets })?,
            lengths: self.whole_numbers(if is_tiled { Tag::TileByteCounts } else { Tag::StripByteCounts })?,
            compression: self.first(Tag::Compression, 1)?,
            predictor: self.first(Tag::Predictor, 1)?,
            fill_order: self.first(Tag::FillOrder, 1)?,
            t4_options: self.first(T4_OPTIONS, 0)?,
            jpeg_tables: self.bytes(Tag::JPEGTables)?,
            lerc_parameters: self.whole_numbers(LERC_PARAMETERS)?,
            pixel_scale: self.floats(Tag::ModelPixelScaleTag)?,
            tie_points: self.floats(Tag::ModelTiepointTag)?,
            transformation: self.floats(Tag::ModelTransformationTag)?,
            geo_keys: self.whole_numbers(Tag::GeoKeyDirectoryTag).or_else(empty_unless_cut_off)?,
            geo_doubles: self.floats(Tag::GeoDoubleParamsTag)?,
            geo_text: self.text(Tag::GeoAsciiParamsTag).unwrap_or_default(),
            gdal_metadata: self.text(GDAL_METADATA)?,
            gdal_no_data: self.text(Tag::GdalNodata)?,
        })
    }

    fn size(&mut self) -> TiffResult<[u64; 2]> {
        Ok([self.0.get_tag_u64(Tag::ImageWidth)?, self.0.get_tag_u64(Tag::ImageLength)?])
    }

    fn whole_numbers(&mut self, tag: Tag) -> TiffResult<Vec<u64>> {
        Ok(self.0.find_tag_unsigned_vec(tag)?.unwrap_or_default())
    }

    fn first(&mut self, tag: Tag, default: u64) -> TiffResult<u64> {
        Ok(self.whole_numbers(tag)?.first().copied().unwrap_or(default))
    }

    fn floats(&mut self, tag: Tag) -> TiffResult<Vec<f64>> {
        self.0.get_tag_f64_vec(tag).or_else(empty_unless_cut_off)
    }

    fn bytes(&mut self, tag: Tag) -> TiffResult<Vec<u8>> {
        let mut value = ValueBuffer::empty(Type::BYTE);
        self.0.find_tag_buf(tag, &mut value)?;
        Ok(value.as_bytes().to_vec())
    }

    fn text(&mut self, tag: Tag) -> TiffResult<String> {
        let bytes = self.bytes(tag)?;
        Ok(text::decode(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into())
    }
}

/// A georeference that is absent, or of the wrong type, does not keep the samples from being read.
fn empty_unless_cut_off<T>(error: TiffError) -> TiffResult<Vec<T>> {
    if is_cut_off(&error) { Err(error) } else { Ok(Vec::new()) }
}
