use super::format::OutputFormat;
use super::image_out::ImageOut;
use super::plan::ImagePlan;
use crate::files::value_range::ValueRange;
use landloom_core::declare::Slot;
use landloom_core::kernel::{FileJob, FileLayout, OutputFile, Writer};
use landloom_core::{Context, Error, Image, OutputPath, Result, Sink, node};

node! {
    /// Writes a field, as grey, or a colour image to a 24-bit BMP.
    ///
    /// Its 256 levels suit a picture. For a heightmap, write a 16-bit `.png` with ImageOut.
    pub struct BmpOut: Sink {
        /// The field or colour image to write.
        input: Image;
        /// The file, relative to `--out`.
        path: OutputPath;
        /// The values that become black and white. `Auto` takes the lowest and highest on the whole map.
        range: ValueRange = ValueRange::UNIT;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "picture": BmpOut(input: "hills", path: "hills.bmp"),
    "#
}

impl BmpOut {
    fn as_image_out(&self) -> ImageOut {
        ImageOut { input: self.input, path: self.path.clone(), range: self.range, ..ImageOut::default() }
    }
}

impl Sink for BmpOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn check(&self, _: &Context) -> Result {
        let extension = self.path.extension();
        if OutputFormat::from_extension(&extension).is_ok_and(|format| format != OutputFormat::Bmp) {
            return Err(Error::new(format!("BmpOut cannot write a `.{extension}` file"))
                .hint("use ImageOut, or end the name in .bmp")
                .field("path"));
        }
        Ok(())
    }

    fn measured(&self) -> Option<Slot> {
        self.as_image_out().measured()
    }

    fn value_range(&self, job: &FileJob) -> [f32; 2] {
        self.as_image_out().value_range(job)
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        Ok(ImagePlan::new(&self.as_image_out().request(OutputFormat::Bmp), job)?.layout())
    }

    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        ImagePlan::new(&self.as_image_out().request(OutputFormat::Bmp), job)?.open(targets)
    }
}
