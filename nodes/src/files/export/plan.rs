//! From a node's fields and its job to an encoder, or to the reason why the file cannot be written.

use super::asc::AscEncoder;
use super::batcher::RowBatcher;
use super::encoder::{ImageEncoder, ImageShape};
use super::engine_setup::EngineSetup;
use super::engines;
use super::exr::ExrEncoder;
use super::format::OutputFormat;
use super::geotiff::{self, Georeference};
use super::gif::GifEncoder;
use super::jpeg::JpegEncoder;
use super::pack::{SampleDepth, SamplePacker};
use super::png::PngEncoder;
use super::request::ImageRequest;
use super::uncompressed::UncompressedEncoder;
use crate::files::crs::MapProjection;
use landloom_core::kernel::{FileJob, FileLayout, FileName, OutputFile, Writer};
use landloom_core::{Context, Error, Grid, Image, Result, text};

pub(super) struct ImagePlan {
    input: Image,
    rows: RowBatcher,
    setup: EngineSetup,
    /// The extension and text of each file beside it.
    sidecars: Vec<(&'static str, String)>,
    pixels: u64,
    range: (f64, f64),
    /// The graph's `height`, if this is a field in 16 bits.
    heightmap_height: Option<f64>,
}

impl ImagePlan {
    pub fn new(request: &ImageRequest, job: &FileJob) -> Result<Self> {
        let format = request.format;
        let channels = job.channels(request.input);
        let name = format!("a `.{}` file", request.extension);
        let depth = depth(request, format.depths(channels), &name)?;
        let range = request.range.ends(job.measured);
        let setup = engines::setup(request, job)?;

        let sources = if setup.rgb { Some(&[0; 3][..]) } else { format.sources(channels) };
        let sources = sources.ok_or_else(|| {
            Error::new(format!("{name} cannot hold colour"))
                .hint("give it a field, or write .png, .tif, .exr or .npy")
                .field("input")
        })?;
        let metres = request.metres.unwrap_or(setup.metres);
        if metres && channels > 1 {
            return Err(Error::new("a colour image has no metres").hint("leave out `metres`").field("metres"));
        }
        if metres && depth != SampleDepth::F32 {
            return Err(Error::new(format!("{name} of whole numbers cannot hold metres"))
                .hint("write floats to .tif, .exr, .r32, .asc or .npy, or leave out `metres`")
                .field("metres"));
        }
        if job.frames > 1 && !format.holds_frames() {
            return Err(Error::new(format!("{name} cannot hold {} frames", job.frames))
                .hint("put `{frame}` in the path, or write a .gif or .npy with ImageOut")
                .field("path"));
        }

        let rect = job.cx.grid().rect;
        let frames = job.frames as usize;
        let shape = ImageShape {
            width: rect.width,
            height: rect.height,
            frames,
            channels: sources.len(),
            sample_bytes: depth.bytes(),
        };
        let packing = SamplePacker::new(sources, depth, range, if metres { job.cx.height() } else { 1.0 });
        let bottom_first = request.flip.unwrap_or(setup.flip) != (format == OutputFormat::Bmp);
        let projection = job.cx.place().map(MapProjection::new).transpose()?;
        let georeference = georeference(request, job.cx.grid(), projection.as_ref(), metres);
        let projection_file =
            projection.filter(|_| format == OutputFormat::Asc).and_then(|map| map.system.well_known_text());
        let sidecars = [("json", setup.sidecar.clone()), ("prj", projection_file.map(String::from))];
        let sidecars = sidecars.into_iter().filter_map(|(extension, text)| Some((extension, text?))).collect();
        let rows = RowBatcher::new(encoder(request, shape, georeference)?, packing, shape, bottom_first);
        let pixels = rect.area().saturating_mul(job.frames.into());
        let heightmap_height = (channels == 1 && depth.bytes() == 2).then(|| job.cx.height());
        Ok(Self { input: request.input, rows, setup, sidecars, pixels, range, heightmap_height })
    }

    pub fn layout(&self) -> FileLayout {
        let sidecars =
            self.sidecars.iter().map(|&(extension, _)| FileName { extension: Some(extension), ..FileName::default() });
        FileLayout {
            files: [FileName::default()].into_iter().chain(sidecars).collect(),
            feed: self.rows.feed(),
            memory: self.rows.memory(),
        }
    }

    pub fn open(mut self, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        let mut targets = targets.into_iter();
        let mut file = targets.next().expect("there is a target for each file of the layout");
        for (mut target, (_, text)) in targets.zip(&self.sidecars) {
            target.write_all(text.as_bytes())?;
            target.flush()?;
        }
        self.rows.begin(&mut *file)?;
        Ok(Box::new(ImageWriter { plan: self, file }))
    }
}

fn depth(request: &ImageRequest, depths: &[SampleDepth], name: &str) -> Result<SampleDepth> {
    let Some(wanted) = request.bits else { return Ok(depths[0]) };
    let bits = |depth: &SampleDepth| 8 * depth.bytes() as u32;
    depths.iter().copied().find(|depth| bits(depth) == wanted).ok_or_else(|| {
        let choices: Vec<_> = depths.iter().map(|depth| bits(depth).to_string()).collect();
        Error::new(format!("{name} cannot have {wanted} bits a sample"))
            .hint(format!("use {}", choices.join(" or ")))
            .field("bits")
    })
}

fn georeference(request: &ImageRequest, grid: &Grid, projection: Option<&MapProjection>, metres: bool) -> Georeference {
    let corner = [grid.origin[0] + grid.rect.x as f64 * grid.cell, grid.origin[1] + grid.rect.y as f64 * grid.cell];
    let [west, north] = projection.map_or([corner[0], 0.0 - corner[1]], |map| map.coordinates(corner));
    let unit = projection.map_or(1.0, |map| map.system.unit_in_metres());
    Georeference {
        west,
        north,
        cell: grid.cell / unit,
        south_first: request.flip == Some(true),
        epsg: projection.and_then(|map| map.system.epsg).or(request.epsg).map(|code| code as u16),
        states_metres: metres && unit != 1.0,
    }
}

fn encoder(request: &ImageRequest, shape: ImageShape, georeference: Georeference) -> Result<Box<dyn ImageEncoder>> {
    let too_large = |message: String| {
        Error::new(message).hint("write a .png or .tif with ImageOut, or cut it with `--tile-size`").field("path")
    };
    let ImageShape { width, height, .. } = shape;
    if let Some(longest) = request.format.longest_side().filter(|&longest| width.max(height) > longest) {
        let extension = &request.extension;
        return Err(too_large(format!(
            "{width} x {height} is too large for `.{extension}`, which allows {longest} pixels a side"
        )));
    }
    Ok(match request.format {
        OutputFormat::Png => Box::new(PngEncoder::new(shape)),
        OutputFormat::Bmp => Box::new(UncompressedEncoder::bmp(shape).map_err(|size| {
            too_large(format!(
                "a BMP of {width} x {height} would take {}, past the format's limit of 4 GiB",
                text::bytes(size)
            ))
        })?),
        OutputFormat::Jpeg => Box::new(JpegEncoder { shape, quality: request.quality as u8 }),
        OutputFormat::Gif => Box::new(GifEncoder::new(shape, request.fps)),
        OutputFormat::Tiff => Box::new(UncompressedEncoder::new(geotiff::header(shape, georeference), shape)),
        OutputFormat::Exr => Box::new(ExrEncoder(shape)),
        OutputFormat::Npy => Box::new(UncompressedEncoder::npy(shape)),
        OutputFormat::R16 | OutputFormat::R32 => Box::new(UncompressedEncoder::new(Vec::new(), shape)),
        OutputFormat::Asc => Box::new(AscEncoder::new(shape, georeference)),
    })
}

struct ImageWriter {
    plan: ImagePlan,
    file: Box<dyn OutputFile>,
}

impl Writer for ImageWriter {
    fn write(&mut self, cx: &Context) -> Result {
        self.plan.rows.write(&cx.view(self.plan.input), cx, &mut *self.file)
    }

    fn finish(mut self: Box<Self>, cx: &Context) -> Result {
        let ImagePlan { rows, setup, pixels, range, heightmap_height, .. } = self.plan;
        let clipping = rows.finish(&mut *self.file)?.warning(pixels, range, heightmap_height);
        clipping.into_iter().chain(setup.warnings).for_each(|warning| cx.warn(warning));
        setup.note.into_iter().for_each(|note| cx.note(note));
        Ok(())
    }
}
