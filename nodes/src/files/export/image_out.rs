use super::format::OutputFormat;
use super::plan::ImagePlan;
use super::preset::Preset;
use super::request::ImageRequest;
use crate::files::value_range::ValueRange;
use landloom_core::declare::Slot;
use landloom_core::kernel::{FileJob, FileLayout, OutputFile, Writer};
use landloom_core::{Context, Image, OutputPath, Reads, Result, Sink, node};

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
        /// The EPSG code of a projection in metres, for a `.tif`. The graph's `origin` is then the
        /// easting and minus the northing of the top-left corner.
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

impl Sink for ImageOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn reads(&self) -> Reads {
        if self.metres == Some(true) || self.preset.is_some() { Reads::HEIGHT } else { Reads::NOTHING }
    }

    fn check(&self, _: &Context) -> Result {
        OutputFormat::from_extension(&self.path.extension()).map(drop)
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
