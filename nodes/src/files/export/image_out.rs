use super::format::OutputFormat;
use super::plan::ImagePlan;
use super::preset::Preset;
use super::request::ImageRequest;
use crate::files::crs::MapProjection;
use crate::files::epsg::{self, CoordinateUnit};
use crate::files::value_range::ValueRange;
use landloom_core::declare::Slot;
use landloom_core::kernel::{FileJob, FileLayout, OutputFile, Writer};
use landloom_core::{Context, Error, Image, OutputPath, Reads, Result, Sink, node};

node! {
    /// Writes a field or a colour image, in the format that the path's extension names.
    ///
    /// `.png` is 16-bit grey for a field and 8-bit for colour. `.r16` and `.raw` are 16-bit; `.bmp`,
    /// `.jpg` and `.gif` are 8-bit; `.npy`, `.r32`, `.tif`, `.exr` and `.asc` hold floats, unclamped.
    /// An animation goes into one `.gif` or `.npy`; other formats need `{frame}` in the path.
    pub struct ImageOut: Sink {
        /// The field or colour image to write.
        input: Image;
        /// The file, relative to `--out`.
        path: OutputPath;
        /// The values that become black and white, or 0 and 1 in a file of floats. `Auto` takes the
        /// lowest and highest on the whole map.
        range: ValueRange = ValueRange::UNIT;
        /// Writes the southern row first. Left out, the preset decides.
        flip: Option<bool> = None;
        /// Multiplies a field by the graph's `height`, in a file of floats. Left out, the preset decides.
        metres: Option<bool> = None;
        /// Writes a heightmap as this engine expects it, and prints the numbers for its import dialog.
        preset: Option<Preset> = None;
        /// Bits per sample, where the format has a choice: 8 or 16 in `.png`; 8, 16 or 32 in `.tif`.
        bits: Option<u32> = None, range(8, 32);
        /// The quality of a `.jpg`.
        quality: u32 = 92, range(1, 100);
        /// Frames per second in a `.gif`.
        fps: f64 = 25.0, range(0.01, 50);
        /// The EPSG code of a projection in metres, for a `.tif` of a graph with no `location`. The graph's `origin`
        /// is then the easting and minus the northing of the top-left corner.
        epsg: Option<u32> = None, range(1024, 32_766);
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "heightmap": ImageOut(input: "hills", path: "hills.png", range: Auto),
    "#
}

impl ImageOut {
    pub(super) fn request(&self, format: OutputFormat) -> ImageRequest {
        let Self { input, range, flip, metres, preset, bits, quality, fps, epsg, .. } = *self;
        let extension = self.path.extension();
        ImageRequest { input, format, extension, range, flip, metres, preset, bits, quality, fps, epsg }
    }

    fn plan(&self, job: &FileJob) -> Result<ImagePlan> {
        ImagePlan::new(&self.request(OutputFormat::from_extension(&self.path.extension())?), job)
    }
}

fn epsg_warning(code: u32, format: OutputFormat) -> Option<Error> {
    let unit = match epsg::coordinate_unit(code.into()) {
        _ if format != OutputFormat::Tiff => {
            return Some(
                Error::new("only a `.tif` records `epsg`").hint("write a .tif, or leave it out").field("epsg"),
            );
        }
        CoordinateUnit::Metres => return None,
        CoordinateUnit::Degrees => "degrees",
        CoordinateUnit::Other => "feet or another unit",
    };
    let warning = Error::new(format!("EPSG:{code} is in {unit}, but the map's origin and cells are in metres"));
    Some(
        warning
            .hint("use a projection in metres, such as a UTM zone: 32600 plus its number, or 32700 in the south")
            .field("epsg"),
    )
}

impl Sink for ImageOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn reads(&self) -> Reads {
        // Clipping in 16 bits is reported in metres.
        let usual_depth = OutputFormat::from_extension(&self.path.extension()).map(|format| format.depths(1)[0]);
        let may_have_16_bits = self.bits.map_or(usual_depth.is_ok_and(|depth| depth.bytes() == 2), |bits| bits == 16);
        let reads = match self.preset {
            Some(_) => Reads::HEIGHT | Reads::BOUNDS,
            None if self.metres == Some(true) || may_have_16_bits => Reads::HEIGHT,
            None => Reads::NOTHING,
        };
        let format = OutputFormat::from_extension(&self.path.extension());
        if matches!(format, Ok(OutputFormat::Tiff | OutputFormat::Asc)) { reads | Reads::PLACE } else { reads }
    }

    fn check(&self, cx: &Context) -> Result {
        let format = OutputFormat::from_extension(&self.path.extension())?;
        if format == OutputFormat::Asc && self.flip == Some(true) {
            cx.warn(
                Error::new("an `.asc` grid cannot say that its rows are flipped, so a GIS will show it upside down")
                    .hint("leave out `flip`, or write a .tif")
                    .field("flip"),
            );
        }
        if let Some(place) = cx.place() {
            MapProjection::new(place)?.datum_warning().into_iter().for_each(|warning| cx.warn(warning));
            return match self.epsg.filter(|&code| code != place.epsg) {
                Some(code) => Err(Error::new(format!("the map is in EPSG:{}, not EPSG:{code}", place.epsg))
                    .hint("move `epsg` to the graph's settings, or leave it out")
                    .field("epsg")),
                None => Ok(()),
            };
        }
        self.epsg.and_then(|code| epsg_warning(code, format)).into_iter().for_each(|warning| cx.warn(warning));
        Ok(())
    }

    fn writes_vertices(&self) -> bool {
        self.preset.is_some()
    }

    fn measured(&self) -> Option<Slot> {
        (self.range == ValueRange::Auto).then(|| self.input.into())
    }

    fn value_range(&self, job: &FileJob) -> [f32; 2] {
        <[f64; 2]>::from(self.range.ends(job.measured)).map(|end| end as f32)
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        Ok(self.plan(job)?.layout())
    }

    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        self.plan(job)?.open(targets)
    }
}
