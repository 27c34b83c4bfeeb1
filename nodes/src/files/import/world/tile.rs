//! One georeferenced file: where it lies, and how its samples are read.

use super::area::BoundingBox;
use super::companions;
use crate::files::crs::{CoordinateSystem, SystemDescription, WGS84};
use crate::files::epsg::FOOT;
use crate::files::import::asc::LARGEST_CELL_IN_DEGREES;
use crate::files::import::bands::HeightSource;
use crate::files::import::format::InputFormat;
use crate::files::import::georeference::{FileGeoreference, GeoTransform};
use crate::files::import::no_data::NoData;
use crate::files::import::options::{Encoding, HeightUnit, ImportOptions};
use crate::files::import::raster::{Calibration, FileRaster, SampleStorage};
use crate::files::import::{open, raw};
use landloom_core::declare::TileFile;
use landloom_core::{Context, Error, Result};
use std::collections::HashMap;
use std::sync::Arc;

/// The fields of ImageIn, which documents them. The file of `import` only lends its name: the graph's `path`.
#[derive(Clone, Copy)]
pub(in crate::files::import) struct TileOptions<'a> {
    pub import: ImportOptions<'a>,
    pub epsg: Option<u32>,
    pub unit: Option<HeightUnit>,
}

/// Each system is set up once, however many files are in it.
#[derive(Default)]
pub(super) struct KnownSystems(HashMap<SystemDescription, Arc<CoordinateSystem>>);

/// Where a file lies.
#[derive(Clone)]
pub(super) struct TileOutline {
    pub size: (usize, usize),
    pub transform: GeoTransform,
    pub system: Arc<CoordinateSystem>,
}

pub(super) struct Tile {
    pub files: TileFile,
    pub outline: TileOutline,
    /// The size of the full picture, and then of each overview.
    pub pages: Vec<(usize, usize)>,
    pub calibration: Calibration,
    no_data: NoData,
    /// The sample that stands for white, if it is a colour picture and so has brightness rather than heights.
    pub picture_white: Option<f64>,
    pub has_color: bool,
    pub has_alpha: bool,
    /// Whether it is stored in square blocks, not in rows.
    pub has_blocks: bool,
    /// The bytes that it takes while open, its unpacked blocks apart.
    pub open_bytes: u64,
    pub block_bytes: u64,
    /// More bytes, while it is being opened.
    pub scratch_bytes: u64,
    /// What was assumed in reading it. Each goes on from the file's name.
    pub notes: Vec<String>,
    pub warnings: Vec<Error>,
}

pub(super) fn naming_file<T>(files: &TileFile, result: Result<T>) -> Result<T> {
    result.map_err(|mut error| {
        error.message = format!("cannot read `{}`: {}", files.file.name, error.message);
        error.field.get_or_insert_with(|| "path".into());
        error
    })
}

impl KnownSystems {
    fn get(&mut self, description: &SystemDescription) -> Result<Arc<CoordinateSystem>> {
        if !self.0.contains_key(description) {
            self.0.insert(description.clone(), Arc::new(description.system()?));
        }
        Ok(self.0[description].clone())
    }
}

impl TileOutline {
    /// Of an SRTM tile, from its name alone, which spares unpacking those that are not needed. Its size is a guess.
    pub fn from_name(files: &TileFile, options: &TileOptions, systems: &mut KnownSystems) -> Option<Self> {
        const SIZE: (usize, usize) = (1201, 1201);
        let name = files.file.name.to_lowercase();
        let is_hgt = [".hgt", ".hgt.gz", ".hgt.zip"].iter().any(|end| name.ends_with(end));
        let is_plain = is_hgt && files.companions.is_empty() && options.epsg.is_none();
        let FileGeoreference { transform, system } = raw::hgt_georeference(&name, SIZE);
        Some(Self { size: SIZE, transform: transform.filter(|_| is_plain)?, system: systems.get(&system?).ok()? })
    }

    pub fn moved_east(&self, shift: f64) -> Self {
        let [east, north] = self.transform.corner;
        Self { transform: GeoTransform { corner: [east + shift, north], ..self.transform }, ..self.clone() }
    }

    /// In the file's coordinates.
    pub fn area(&self) -> BoundingBox {
        let cells = BoundingBox { least: [0.0; 2], most: [self.size.0 as f64, self.size.1 as f64] };
        BoundingBox::around(cells.lattice(1).map(|corner| self.transform.coordinates(corner))).unwrap_or(cells)
    }

    /// The longer side of a cell, in the file's coordinates.
    pub fn cell(&self) -> f64 {
        let length = |[east, north]: [f64; 2]| libm::hypot(east, north);
        length(self.transform.column_step).max(length(self.transform.row_step))
    }

    fn new(raster: &mut FileRaster, name: &str, epsg: Option<u32>, systems: &mut KnownSystems) -> Result<Self> {
        let transform = raster.georeference.transform.ok_or_else(|| {
            Error::new("it has no georeference, so it cannot be placed").hint(match InputFormat::from_name(name) {
                Some(InputFormat::Hgt) => "name it after its south-west corner, as in N44W072.hgt",
                Some(InputFormat::Asc) => "its header needs `xllcorner`, `yllcorner` and `cellsize`",
                _ => "put a world file and a .prj beside it, or leave out `fit` to stretch it over the map",
            })
        })?;
        if !transform.is_usable() {
            return Err(Error::new("its georeference gives its cells no sensible size, shape or position")
                .hint("export it again"));
        }
        let far_corner = transform.coordinates([raster.size.0 as f64, raster.size.1 as f64]);
        let fits_degrees = [transform.corner, far_corner].iter().all(|[x, y]| x.abs() <= 361.0 && y.abs() <= 91.0);
        let description = match epsg.map(SystemDescription::Epsg).or(raster.georeference.system.clone()) {
            Some(description) => description,
            None if fits_degrees && transform.area().abs().sqrt() <= LARGEST_CELL_IN_DEGREES => {
                raster.notes.push("names no coordinate system, and is taken as degrees on WGS 84".into());
                SystemDescription::Epsg(WGS84)
            }
            None => {
                return Err(Error::new("it does not say which coordinate system it is in")
                    .hint("put its .prj beside it, or give this node the system's code, as in `epsg: 32632`"));
            }
        };
        let system = systems.get(&description).map_err(|error| match epsg {
            Some(_) => error.hint("give the code of the file's coordinate system, or leave it out").field("epsg"),
            None => error.hint("give this node its `epsg` code, or convert it with `gdalwarp -t_srs EPSG:4326`"),
        })?;
        Ok(Self { size: raster.size, transform, system })
    }
}

impl Tile {
    /// Reads its header and its companions.
    pub fn read(files: &TileFile, options: &TileOptions, systems: &mut KnownSystems) -> Result<Self> {
        let (mut raster, member) = open::header(&ImportOptions { file: &files.file, ..options.import })?;
        let packed = member.as_ref().map(|member| member.companions(&files.file)).transpose()?.unwrap_or_default();
        companions::apply(&mut raster, packed.iter().chain(&files.companions))?;
        let name = member.as_ref().map_or(&files.file.name, |member| &member.name);
        let outline = TileOutline::new(&mut raster, name, options.epsg, systems)?;

        let is_plain = options.import.encoding == Encoding::Plain;
        let is_picture = is_plain && matches!(raster.bands.heights, HeightSource::Color(_));
        let by_field = options.unit.map(|unit| if unit == HeightUnit::Feet { FOOT } else { 1.0 });
        let by_system = raster.georeference.system.as_ref().and_then(SystemDescription::height_unit);
        let unit = if raster.states_unit { Some(1.0) } else { by_field.or(by_system) };
        if unit.is_none() && !is_picture && !outline.system.is_in_degrees() && outline.system.unit_in_metres() != 1.0 {
            let message =
                "has coordinates that are not in metres, and no unit for its heights, which are taken as metres";
            raster.warnings.push(Error::new(message).hint("set `unit: Feet` or `unit: Metres`").field("path"));
        }
        let metres = unit.unwrap_or(1.0);
        let Calibration { scale, offset } = raster.calibration;

        let is_tiff = matches!(raster.storage, SampleStorage::Tiff(_));
        let samples = if is_tiff || raster.mask.is_some() { 0 } else { raster.memory() };
        let indexes: u64 = raster.tiff_blocks().map(|blocks| blocks.index_bytes()).sum();
        Ok(Self {
            files: files.clone(),
            pages: [raster.size].into_iter().chain(raster.overviews.iter().copied()).collect(),
            outline,
            calibration: Calibration { scale: scale * metres, offset: offset * metres },
            no_data: raster.no_data,
            picture_white: is_picture.then_some(raster.white),
            has_color: raster.bands.color.is_some(),
            has_alpha: raster.bands.alpha.is_some(),
            has_blocks: matches!(&raster.storage, SampleStorage::Tiff(blocks) if blocks.is_tiled()),
            open_bytes: samples + indexes + member.map_or(0, |member| member.length) + size_of::<FileRaster>() as u64,
            block_bytes: raster.tiff_blocks().map(|blocks| blocks.cached_block_bytes()).max().unwrap_or(0),
            scratch_bytes: raster.scratch,
            notes: raster.notes,
            warnings: raster.warnings,
        })
    }

    /// Opens one of its `pages`.
    pub fn open(&self, page: usize, options: &TileOptions, cx: &Context) -> Result<FileRaster> {
        let options = ImportOptions { file: &self.files.file, overview: page.checked_sub(1), ..options.import };
        let mut raster = open::open(&options, cx)?;
        if raster.size != self.pages[page] {
            return Err(Error::new("its size is not the one that its header gave").hint("save it again"));
        }
        raster.no_data = self.no_data;
        raster.zero_is_white = false;
        // What is transparent lets the tile below show.
        raster.bands.mask = raster.bands.mask.or(raster.bands.alpha);
        Ok(raster)
    }

    /// Changes whenever what it gives does.
    pub fn key(&self) -> Result<String> {
        let files = [&self.files.file].into_iter().chain(&self.files.companions).map(|file| {
            let sidecar = file.sidecar.as_deref().map(xxhash_rust::xxh3::xxh3_128);
            Ok((file.source.fingerprint()?, file.extension(), sidecar))
        });
        Ok(format!("{:?} {:?}", files.collect::<Result<Vec<_>>>()?, self.outline.transform))
    }
}
