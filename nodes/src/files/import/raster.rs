//! A file's grid of samples, whatever its format, and what the file says about them.

use std::io::Cursor;

use serde::{Deserialize, Serialize};

use super::bands::{BandIndex, BandRoles};
use super::georeference::FileGeoreference;
use super::no_data::NoData;
use super::orientation::Orientation;
use super::patch::{SampleBuffer, SampleRect};
use super::sample::{ByteLayout, SampleType};
use super::tiff_blocks::TiffBlocks;
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

/// Which values become 0 and 1 when the graph does not say.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum DefaultRange {
    /// Black and white.
    FullScale,
    /// The lowest and highest.
    Metres,
    /// 0 and 1 if all values lie between them, else the lowest and highest.
    MetresOrFractions,
    /// 0 and 1.
    Fractions,
}

/// How much of a compressed picture to read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unpack {
    /// Enough to check it and to learn its size. `SampleStorage::Memory` is left empty.
    Header,
    Whole,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum SampleStorage {
    /// Uncompressed, in the file.
    File(ByteLayout),
    /// Unpacked, in memory.
    Memory(ByteLayout, Vec<u8>),
    Tiff(Box<TiffBlocks>),
}

/// Metres are `sample * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Calibration {
    pub scale: f64,
    pub offset: f64,
}

impl Calibration {
    pub const IDENTITY: Self = Self { scale: 1.0, offset: 0.0 };

    pub fn metres(self, sample: f64) -> f64 {
        sample * self.scale + self.offset
    }

    pub fn sample(self, metres: f64) -> f64 {
        (metres - self.offset) / self.scale
    }
}

/// The width of a stored cell on the ground, over its length.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum CellAspect {
    Projected(f64),
    /// Of a grid in degrees, which is commonly shown with square cells all the same.
    Geographic(f64),
}

impl CellAspect {
    pub fn at_latitude(aspect_in_degrees: f64, latitude: f64) -> Self {
        Self::Geographic(aspect_in_degrees * libm::cos(latitude.to_radians()))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct FileRaster {
    /// Columns and rows, as stored.
    pub size: (usize, usize),
    pub sample: SampleType,
    /// The sample that stands for white.
    pub white: f64,
    /// Whether the file has that the other way round.
    pub zero_is_white: bool,
    pub bands: BandRoles,
    /// If not empty, the first band holds indices into it, and the next three are their colours.
    pub palette: Vec<[f32; 3]>,
    pub default_range: DefaultRange,
    pub calibration: Calibration,
    pub no_data: NoData,
    pub orientation: Orientation,
    pub cell_aspect: CellAspect,
    pub storage: SampleStorage,
    /// A TIFF's mask page: 0 where there is no data.
    pub mask: Option<Box<TiffBlocks>>,
    /// The bytes of a file that came out of an archive and is read by window.
    pub extracted: Option<Vec<u8>>,
    /// The bytes that unpacking needs beside the samples.
    pub scratch: u64,
    /// What was chosen or assumed in reading it. Each goes on from the file's name.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// Likewise, but true only of a file that is stretched over the map.
    #[serde(skip)]
    pub stretch_notes: Vec<String>,
    #[serde(skip)]
    pub georeference: FileGeoreference,
    /// Whether it names the unit of its heights.
    #[serde(skip)]
    pub states_unit: bool,
    /// The sizes of the smaller copies that it holds, the largest first.
    #[serde(skip)]
    pub overviews: Vec<(usize, usize)>,
    /// Each goes on from the file's name.
    #[serde(skip)]
    pub warnings: Vec<Error>,
}

impl FileRaster {
    /// A north-up raster with square cells, all of which have data.
    pub fn new(
        size: (usize, usize),
        sample: SampleType,
        bands: BandRoles,
        default_range: DefaultRange,
        storage: SampleStorage,
    ) -> Self {
        Self {
            size,
            sample,
            white: sample.full_scale(),
            zero_is_white: false,
            bands,
            palette: Vec::new(),
            default_range,
            calibration: Calibration::IDENTITY,
            no_data: NoData::NONE,
            orientation: Orientation::default(),
            cell_aspect: CellAspect::Projected(1.0),
            storage,
            mask: None,
            extracted: None,
            scratch: 0,
            notes: Vec::new(),
            stretch_notes: Vec::new(),
            georeference: FileGeoreference::default(),
            states_unit: false,
            overviews: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn upright_size(&self) -> (usize, usize) {
        self.orientation.upright_size(self.size)
    }

    /// The most bytes of samples that it keeps in memory.
    pub fn memory(&self) -> u64 {
        let samples = match &self.storage {
            SampleStorage::File(_) => 0,
            SampleStorage::Memory(..) => {
                self.size.0 as u64 * self.size.1 as u64 * (self.bands.count * self.sample.bytes) as u64
            }
            SampleStorage::Tiff(blocks) => blocks.memory(),
        };
        samples.saturating_add(self.mask.as_ref().map_or(0, |mask| mask.memory()))
    }

    /// Its pages that are unpacked block by block.
    pub fn tiff_blocks(&mut self) -> impl Iterator<Item = &mut TiffBlocks> {
        let samples = if let SampleStorage::Tiff(blocks) = &mut self.storage { Some(blocks) } else { None };
        samples.into_iter().chain(&mut self.mask).map(|blocks| &mut **blocks)
    }

    /// A rectangle of one band, as stored.
    pub fn read(&self, file: &mut dyn ReadSeek, rect: &SampleRect, band: BandIndex) -> Result<SampleBuffer> {
        if !self.palette.is_empty() && band != BandIndex::FIRST {
            let color = |index: f32| self.palette.get(index as usize).map_or(0.0, |color| color[band.0 - 1]);
            return Ok(self.read(file, rect, BandIndex::FIRST)?.map(color));
        }
        match &self.storage {
            SampleStorage::File(layout) => Ok(layout.read(file, self.sample, rect, band)?),
            SampleStorage::Memory(layout, bytes) => {
                Ok(layout.read(&mut Cursor::new(bytes), self.sample, rect, band)?)
            }
            SampleStorage::Tiff(blocks) => blocks.read(file, rect, band),
        }
    }
}
