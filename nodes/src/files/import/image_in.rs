use super::format::Format;
use super::patch::{Area, Patch, SLAB_SAMPLES};
use super::raster::{Raster, Unpack};
use super::sample::Number;
use super::stretch::{Axis, Enlarge, stretch};
use super::survey::{Reader, Survey};
use crate::files::value_range::ValueRange;
use landloom_core::kernel::Memory;
use landloom_core::{Context, Error, InputFile, Piece, Reads, Resolution, Result, ViewMut, WholeMap, choice, node};

choice! {
    /// How a picture's colours stand for heights.
    pub enum Encoding {
        /// Brighter is higher.
        Plain,
        /// Mapbox's tenths of a metre above -10,000 m, with red as the high byte.
        TerrainRgb,
    }
}

choice! {
    /// Which byte of a raw sample comes first.
    pub enum ByteOrder {
        Little,
        Big,
    }
}

node! {
    /// Reads a picture or elevation data, stretched over the map.
    ///
    /// It reads `.png`, `.bmp`, `.jpg`, `.tif`, `.exr`, `.npy`, `.hgt`, `.asc`, `.r16`, `.raw` and `.r32`.
    /// At the map's size samples pass through untouched; shrinking averages and enlarging is bicubic.
    /// Cells with no data are filled from their neighbours.
    pub struct ImageIn: WholeMap {
        /// The file, relative to the graph.
        path: InputFile;
        /// The values, in the file's units, that become 0 and 1; `Auto` takes its lowest and highest.
        /// Left out: black and white for a picture, `Auto` for elevation in metres, and 0 and 1 for
        /// `.exr`, `.r32`, float `.npy` and any other floats that all lie between those.
        range: Option<ValueRange> = None;
        /// `TerrainRgb` reads metres from the colours of a Mapbox elevation tile.
        encoding: Encoding = Encoding::Plain;
        /// The width and height of a raw file. Left out, those in a `.json` file beside it, or else a square.
        size: Option<(u32, u32)> = None, range(1, 4_194_304);
        /// The byte order of a raw file. Left out, that in a `.json` file beside it, or else `Little`.
        byte_order: Option<ByteOrder> = None;
        /// Takes the file's first row as the southern one, as in Unity's raw files.
        flip: bool = false;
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

/// What a slab of samples and the copies made of it take.
const SLAB_BYTES: u64 = 16 * SLAB_SAMPLES as u64;

impl ImageIn {
    fn open(&self, how: Unpack) -> Result<Raster> {
        let raster = Format::of(&self.path)?.open(self, how)?;
        if self.encoding == Encoding::TerrainRgb && (raster.bands < 3 || raster.sample.bytes != 1) {
            return Err(
                Error::new("Terrain-RGB needs a colour picture of 8 bits a channel").hint("leave out `encoding`")
            );
        }
        Ok(raster)
    }

    fn naming_file<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|mut error| {
            error.message = format!("cannot read `{}`: {}", self.path.name, error.message);
            error.field("path")
        })
    }

    /// Text has no header worth reading apart from the rest.
    fn is_text(&self) -> bool {
        Format::of(&self.path) == Ok(Format::Asc)
    }

    fn fill(&self, survey: &Survey, cx: &Context, out: &mut ViewMut) -> Result {
        let Survey { raster, extremes: [lowest, highest], ends: (low, high), overview } = survey;
        let mut reader = Reader::new(self, raster)?;
        let window = Window { raster, cx };
        let alpha = raster.bands.is_multiple_of(2).then(|| raster.bands - 1);
        match (cx.port(), alpha) {
            ("valid", _) if overview.is_some() => {
                let mark = |value: f32| f32::from(!value.is_nan());
                let read = |area: &Area| reader.heights(area).map(|patch| patch.map(mark));
                window.fill(Enlarge::Coverage, read, |share| (share as f32).min(1.0), 0..1, out)
            }
            ("alpha", Some(band)) => window.band(&mut reader, band, 0, out),
            ("valid" | "alpha", _) => {
                out.rows().for_each(|row| row.fill(1.0));
                Ok(())
            }
            ("color", _) if raster.bands >= 3 => (0..3).try_for_each(|band| window.band(&mut reader, band, band, out)),
            _ => {
                let read = |area: &Area| match overview {
                    Some(overview) => overview.fill(area, |area| reader.heights(area)),
                    None => reader.heights(area),
                };
                let span = if high == low { 1.0 } else { high - low };
                // Clamping cuts off the overshoot of bicubic enlargement.
                let scale = |value: f64| finite((value.clamp((*lowest).into(), (*highest).into()) - low) / span);
                window.fill(Enlarge::Bicubic, read, scale, 0..out.channels(), out)
            }
        }
    }
}

fn finite(value: f64) -> f32 {
    (value as f32).clamp(f32::MIN, f32::MAX)
}

/// The pixels being filled, and the file that is stretched over their map.
struct Window<'a> {
    raster: &'a Raster,
    cx: &'a Context<'a>,
}

impl Window<'_> {
    fn band(&self, reader: &mut Reader, band: usize, channel: usize, out: &mut ViewMut) -> Result {
        let sample = self.raster.sample;
        let (white, is_bounded) = (sample.full_scale(), sample.number == Number::Unsigned);
        let known = |value: f32| if value.is_finite() { value } else { 0.0 };
        let read = |area: &Area| reader.band(area, band).map(|patch| patch.map(known));
        let scale = |value: f64| finite(if is_bounded { value.clamp(0.0, white) } else { value } / white);
        self.fill(Enlarge::Bicubic, read, scale, channel..channel + 1, out)
    }

    fn fill(
        &self,
        enlarge: Enlarge,
        mut read: impl FnMut(&Area) -> Result<Patch>,
        finish: impl Fn(f64) -> f32,
        channels: std::ops::Range<usize>,
        out: &mut ViewMut,
    ) -> Result {
        const BAND_ROWS: usize = 64;
        let (map, rect) = (self.cx.map(), out.rect());
        let across = Axis { samples: self.raster.width, pixels: map.width, window: rect.columns() };
        let mut read = |area: &Area| self.cx.checkpoint().and_then(|()| read(area));
        for band in rect.pieces(usize::MAX, BAND_ROWS) {
            let down = Axis { samples: self.raster.height, pixels: map.height, window: band.rows() };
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
    type Solution = Survey;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn check(&self, _: &Context) -> Result {
        if self.is_text() { Ok(()) } else { self.naming_file(self.open(Unpack::Header).map(drop)) }
    }

    fn memory(&self, _: &Context) -> Memory {
        // Text has at most one sample, of four bytes, for every two characters.
        let (samples, scratch) = if self.is_text() {
            (2 * self.path.len, 2 * self.path.len)
        } else {
            (self.open(Unpack::Header).map_or(0, |raster| raster.memory()), 0)
        };
        let slab = SLAB_BYTES.min(16 * samples.max(self.path.len));
        let solution = samples + slab / 4;
        Memory { solution, peak: solution + scratch + slab * rayon::current_num_threads() as u64 }
    }

    fn solve(&self, cx: &Context) -> Result<Survey> {
        self.naming_file(self.open(Unpack::Whole).and_then(|raster| Survey::new(self, raster, cx)))
    }

    /// Files are stored by rows, so wide pieces take the fewest reads.
    fn piece(&self, _: &Context) -> Piece {
        Piece { width: 4096, height: 64 }
    }

    fn fill_memory(&self, _: &Context) -> u64 {
        SLAB_BYTES.min(64 * self.path.len)
    }

    fn sample(&self, survey: &Survey, cx: &Context, out: &mut ViewMut) -> Result {
        self.naming_file(self.fill(survey, cx, out))
    }
}
