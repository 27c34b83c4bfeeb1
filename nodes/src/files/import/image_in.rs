use super::bands::BandIndex;
use super::format::InputFormat;
use super::no_data::SMALLEST_SENTINEL;
use super::open::{self, ImportCost};
use super::options::{ByteOrder, ChannelName, Encoding, Fit, HeightUnit, ImportOptions};
use super::patch::{SLAB_SAMPLES, SampleBuffer, SampleRect};
use super::reader::RasterReader;
use super::remarks;
use super::sample::NumberKind;
use super::scan::{HoleFill, ScannedFile};
use super::source::ImportSource;
use super::stretch::{Enlargement, StretchAxis, stretch};
use super::world::{MosaicSurvey, TileOptions, WorldImport, WorldOutput};
use crate::files::value_range::ValueRange;
use landloom_core::kernel::Memory;
use landloom_core::{Context, Declared, Error, Piece, Reads, Resolution, Result, ViewMut, WholeMap, node};
use serde::{Deserialize, Serialize};
use std::ops::Range;

node! {
    /// Reads a picture or elevation data, stretched over the map or laid where it belongs on the earth.
    ///
    /// It reads `.png`, `.bmp`, `.jpg`, `.webp`, `.tif`, `.exr`, `.npy`, `.hgt`, `.asc`, `.r8`, `.r16`, `.raw`
    /// and `.r32`, and a `.zip` or `.gz` that holds one of those.
    /// At the map's size samples pass through untouched; shrinking averages and enlarging is bicubic.
    /// Cells with no data are filled from their neighbours, or set to `void_height`.
    pub struct ImageIn: WholeMap {
        /// The file, relative to the graph. With `fit: World`, `*` matches any part of a name, for a mosaic.
        path: ImportSource;
        /// `World` reprojects the file to the graph's `location`. Its value is then metres over the graph's
        /// `height`, unless there is a `range`.
        fit: Fit = Fit::Stretch;
        /// The values that become 0 and 1: metres if the file states a scale or unit, else its own numbers.
        /// `Auto` takes its lowest and highest.
        /// Left out: black and white for a picture, `Auto` for elevation in metres, and 0 and 1 for
        /// `.exr`, `.r32`, float `.npy` and any other floats that all lie between those.
        range: Option<ValueRange> = None;
        /// `TerrainRgb` and `Terrarium` read metres from the colours of a Mapbox or Mapzen elevation tile.
        encoding: Encoding = Encoding::Plain;
        /// The width and height of a raw file. Left out, those in a `.json` file beside it, or else a square.
        size: Option<(u32, u32)> = None, range(1, 4_194_304);
        /// The byte order of a raw file. Left out, that in a `.json` file beside it, or else `Little`.
        byte_order: Option<ByteOrder> = None;
        /// Takes the file's first row as the southern one, as in Unity's raw files.
        flip: bool = false;
        /// The channel or band that holds the heights: a name such as `"R"` or `"height"`, or a number from 1.
        channel: Option<ChannelName> = None;
        /// The height of cells with no data, in the units of `range`: 0 for a sea. Left out, they are filled
        /// from their neighbours.
        void_height: Option<f64> = None, range(-1e9, 1e9);
        /// With `fit: World`, the EPSG code of the file's coordinate system. Left out, the one that it states.
        epsg: Option<u32> = None, range(1024, 32_766);
        /// With `fit: World`, the unit of the file's heights if it states none. Left out, `Metres`.
        unit: Option<HeightUnit> = None;
    }
    outputs {
        /// The heights. Of a colour picture, its brightness.
        value: Field;
        /// 1 where the file has data, 0 where it was filled in.
        valid: Field;
        /// The picture in colour.
        color: Color;
        /// The picture's alpha, or 1 if it has none.
        alpha: Field;
    }
    example r#"
        "valley": ImageIn(path: "builtin:sample.png"),
    "#
}

#[derive(Debug, Serialize, Deserialize)]
pub enum ImportSolution {
    Stretched(Box<ScannedFile>),
    Placed(Box<MosaicSurvey>),
}

/// What a slab of samples and the copies made of it take.
const SLAB_BYTES: u64 = 16 * SLAB_SAMPLES as u64;

impl ImageIn {
    fn options(&self) -> ImportOptions<'_> {
        let Self { range, encoding, size, byte_order, flip, void_height, .. } = *self;
        let channel = self.channel.as_ref().map(|channel| channel.0.as_str());
        ImportOptions {
            file: &self.path.file,
            range,
            encoding,
            size,
            byte_order,
            flip,
            channel,
            void_height,
            overview: None,
        }
    }

    fn world(&self) -> Option<WorldImport<'_>> {
        let options = TileOptions { import: self.options(), epsg: self.epsg, unit: self.unit };
        Some(WorldImport { tiles: self.path.tiles.as_deref()?, options })
    }

    fn naming_file<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|mut error| {
            error.message = format!("cannot read `{}`: {}", self.path.file.name, error.message);
            error.field.get_or_insert_with(|| "path".into());
            error
        })
    }
}

fn finite(value: f64) -> f32 {
    (value as f32).clamp(f32::MIN, f32::MAX)
}

/// The pixels being filled, and the file that is stretched over their map.
struct ImportWindow<'a> {
    scanned: &'a ScannedFile,
    cx: &'a Context<'a>,
}

impl ImportWindow<'_> {
    fn heights(&self, reader: &mut RasterReader, out: &mut ViewMut) -> Result {
        let read = |rect: &SampleRect| match &self.scanned.holes {
            HoleFill::NoHoles => reader.heights(rect),
            HoleFill::Constant(fill) => {
                Ok(reader.heights(rect)?.map(|value| if value.is_nan() { *fill } else { value }))
            }
            HoleFill::FromNeighbours(filler) => filler.fill(rect, |rect| reader.heights(rect)),
        };
        let [lowest, highest] = self.scanned.extremes().map(f64::from);
        let (low, high) = self.scanned.ends;
        let span = if high == low { 1.0 } else { high - low };
        // Clamping cuts off the overshoot of bicubic enlargement.
        let scale = |value: f64| finite((value.clamp(lowest, highest) - low) / span);
        self.fill(Enlargement::Bicubic, read, scale, 0..out.channels(), out)
    }

    fn valid(&self, reader: &mut RasterReader, out: &mut ViewMut) -> Result {
        let read = |rect: &SampleRect| Ok(reader.heights(rect)?.map(|value| f32::from(!value.is_nan())));
        self.fill(Enlargement::Coverage, read, |share| (share as f32).min(1.0), 0..1, out)
    }

    fn band(&self, reader: &mut RasterReader, band: BandIndex, channel: usize, out: &mut ViewMut) -> Result {
        let white = self.scanned.raster.white;
        let is_bounded = self.scanned.raster.sample.number == NumberKind::Unsigned;
        let known = |value: f32| if value.abs() < SMALLEST_SENTINEL { value } else { 0.0 };
        let read = |rect: &SampleRect| reader.band(rect, band).map(|patch| patch.map(known));
        let scale = |value: f64| finite(if is_bounded { value.clamp(0.0, white) } else { value } / white);
        self.fill(Enlargement::Bicubic, read, scale, channel..channel + 1, out)
    }

    fn fill(
        &self,
        enlarge: Enlargement,
        mut read: impl FnMut(&SampleRect) -> Result<SampleBuffer>,
        finish: impl Fn(f64) -> f32,
        channels: Range<usize>,
        out: &mut ViewMut,
    ) -> Result {
        const BAND_ROWS: usize = 64;
        let map = self.cx.map();
        let rect = out.rect();
        let (width, height) = self.scanned.raster.upright_size();
        let across = StretchAxis { samples: width, pixels: map.width, window: rect.columns() };
        let mut read = |rect: &SampleRect| self.cx.checkpoint().and_then(|()| read(rect));
        for band in rect.pieces(usize::MAX, BAND_ROWS) {
            let down = StretchAxis { samples: height, pixels: map.height, window: band.rows() };
            let mut values = vec![0.0; band.width * band.height];
            stretch([&across, &down], enlarge, &mut read, &finish, &mut values)?;
            for (row, values) in ((band.y - rect.y) as usize..).zip(values.chunks(band.width)) {
                channels.clone().for_each(|channel| out.channel_row(channel, row).copy_from_slice(values));
            }
        }
        Ok(())
    }
}

impl WholeMap for ImageIn {
    type Solution = ImportSolution;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn reads(&self) -> Reads {
        if self.fit == Fit::World { Reads::BOUNDS | Reads::HEIGHT | Reads::PLACE } else { Reads::BOUNDS }
    }

    fn check(&self, cx: &Context) -> Result {
        if let Some(world) = self.world() {
            return world.check(cx);
        }
        for (field, _) in
            [("epsg", self.epsg.is_some()), ("unit", self.unit.is_some())].iter().filter(|(_, is_set)| *is_set)
        {
            let warning = Error::new(format!("`{field}` has no effect on a file that is stretched"));
            cx.warn(warning.hint("add `fit: World`, or leave it out").field(field));
        }
        cx.cannot_wrap([true; 2], "a file is read as it is", "unless the file tiles, fade it out towards the border");
        self.naming_file(open::inspect(&self.options()).map(drop))
    }

    fn memory(&self, cx: &Context) -> Memory {
        if let Some(world) = self.world() {
            return world.memory(cx);
        }
        let ImportCost { kept, scratch, cells } = open::inspect(&self.options()).unwrap_or_default();
        let slab = SLAB_BYTES.min(cells.saturating_mul(16));
        let slabs_at_once = cells.div_ceil(SLAB_SAMPLES as u64).min(rayon::current_num_threads() as u64);
        let solution = kept.saturating_add(slab / 4);
        Memory { solution, peak: solution.saturating_add(scratch + slab * slabs_at_once) }
    }

    fn solve(&self, cx: &Context) -> Result<ImportSolution> {
        if let Some(world) = self.world() {
            return Ok(ImportSolution::Placed(Box::new(world.solve(cx)?)));
        }
        let options = self.options();
        let scanned = open::open(&options, cx).and_then(|raster| ScannedFile::new(&options, raster, cx));
        let scanned = self.naming_file(scanned)?;
        self.naming_file(remarks::tell(&options, &scanned, cx))?;
        Ok(ImportSolution::Stretched(Box::new(scanned)))
    }

    /// Files are stored by rows, so wide pieces take the fewest reads.
    fn piece(&self, _: &Context) -> Piece {
        if self.fit == Fit::World { WorldImport::PIECE } else { Piece { width: 4096, height: 64 } }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        if let Some(world) = self.world() {
            return world.fill_memory(cx);
        }
        let is_archive = InputFormat::from_name(&self.path.file.name).is_some_and(InputFormat::is_archive);
        if is_archive { SLAB_BYTES } else { SLAB_BYTES.min(64 * self.path.file.len) }
    }

    fn sample(&self, solution: &ImportSolution, cx: &Context, out: &mut ViewMut) -> Result {
        let scanned = match solution {
            ImportSolution::Stretched(scanned) => scanned,
            ImportSolution::Placed(survey) => {
                let output = match Self::wanted(cx) {
                    Self::Port::value => WorldOutput::Value,
                    Self::Port::valid => WorldOutput::Valid,
                    Self::Port::color => WorldOutput::Color,
                    Self::Port::alpha => WorldOutput::Alpha,
                };
                return self.world().expect("only `fit: World` makes a survey").sample(survey, output, cx, out);
            }
        };
        let raster = &scanned.raster;
        let mut reader = self.naming_file(RasterReader::new(&self.options(), raster))?;
        let window = ImportWindow { scanned, cx };
        let result = match (Self::wanted(cx), raster.bands.color, raster.bands.alpha) {
            (Self::Port::valid, ..) if scanned.stats.holes > 0 => window.valid(&mut reader, out),
            (Self::Port::alpha, _, Some(band)) => window.band(&mut reader, band, 0, out),
            (Self::Port::valid | Self::Port::alpha, ..) => {
                out.rows().for_each(|row| row.fill(1.0));
                Ok(())
            }
            (Self::Port::color, Some(bands), _) => {
                (0..3).try_for_each(|channel| window.band(&mut reader, bands[channel], channel, out))
            }
            (Self::Port::value | Self::Port::color, ..) => window.heights(&mut reader, out),
        };
        self.naming_file(result)
    }
}
