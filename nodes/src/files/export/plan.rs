//! From a node's fields and its job to an encoder, or to the reason why the file cannot be written.

use super::asc::Asc;
use super::encoder::{Encoder, Shape};
use super::exr::Exr;
use super::flat::Flat;
use super::format::Format;
use super::geotiff::{self, Placement};
use super::gif::Gif;
use super::image_out::ImageOut;
use super::jpeg::Jpeg;
use super::pack::{Depth, Packing};
use super::png::Png;
use super::preset::Convention;
use super::rows::Rows;
use landloom_core::kernel::{FileJob, FileLayout, FileName, OutputFile, Writer};
use landloom_core::{Context, Error, Image, Result, text};

pub(super) struct Plan {
    input: Image,
    rows: Rows,
    convention: Convention,
    pixels: u64,
    range: (f64, f64),
}

impl Plan {
    pub fn new(node: &ImageOut, format: Format, job: &FileJob) -> Result<Self> {
        let channels = job.channels(node.input);
        let name = format!("a `.{}` file", node.path.extension());
        let depth = depth(node, format.depths(channels), &name)?;
        let range = node.range.ends(job.measured);
        // Colour and 8-bit masks are textures, which every engine takes as they are.
        let preset = node.preset.filter(|_| channels == 1 && node.bits != Some(8));
        let convention = preset.map(|preset| preset.convention(node, format, job)).transpose()?.unwrap_or_default();

        let sources = if convention.rgb { Some(&[0; 3][..]) } else { format.sources(channels) };
        let sources = sources.ok_or_else(|| {
            Error::new(format!("{name} cannot hold colour"))
                .hint("give it a field, or write .png, .tif, .exr or .npy")
                .field("input")
        })?;
        let metres = node.metres.unwrap_or(convention.metres);
        if metres && channels > 1 {
            return Err(Error::new("a colour image has no metres").hint("leave out `metres`").field("metres"));
        }
        if metres && depth != Depth::F32 {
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
        let shape = Shape {
            width: rect.width,
            height: rect.height,
            frames,
            channels: sources.len(),
            sample_bytes: depth.bytes(),
        };
        let packing = Packing::new(sources, depth, range, if metres { job.cx.height() } else { 1.0 });
        let bottom_first = node.flip.unwrap_or(convention.flip) != (format == Format::Bmp);
        let rows = Rows::new(encoder(node, format, shape, job)?, packing, shape, bottom_first);
        Ok(Self { input: node.input, rows, convention, pixels: rect.area().saturating_mul(job.frames.into()), range })
    }

    pub fn layout(&self) -> FileLayout {
        let sidecar =
            self.convention.sidecar.as_ref().map(|_| FileName { extension: Some("json"), ..FileName::default() });
        FileLayout {
            files: [FileName::default()].into_iter().chain(sidecar).collect(),
            feed: self.rows.feed(),
            memory: self.rows.memory(),
        }
    }

    pub fn open(mut self, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        let mut targets = targets.into_iter();
        let mut file = targets.next().expect("there is a target for each file of the layout");
        for (mut target, text) in targets.zip(&self.convention.sidecar) {
            target.write_all(text.as_bytes())?;
            target.flush()?;
        }
        self.rows.begin(&mut *file)?;
        Ok(Box::new(Writing { plan: self, file }))
    }
}

fn depth(node: &ImageOut, depths: &[Depth], name: &str) -> Result<Depth> {
    let Some(wanted) = node.bits else { return Ok(depths[0]) };
    let bits = |depth: &Depth| 8 * depth.bytes() as u32;
    depths.iter().copied().find(|depth| bits(depth) == wanted).ok_or_else(|| {
        let choices: Vec<_> = depths.iter().map(|depth| bits(depth).to_string()).collect();
        Error::new(format!("{name} cannot have {wanted} bits a sample"))
            .hint(format!("use {}", choices.join(" or ")))
            .field("bits")
    })
}

fn encoder(node: &ImageOut, format: Format, shape: Shape, job: &FileJob) -> Result<Box<dyn Encoder>> {
    let too_large = |message: String| {
        Error::new(message).hint("write a .png or .tif with ImageOut, or cut it with `--tile-size`").field("path")
    };
    let Shape { width, height, .. } = shape;
    if let Some(longest) = format.longest_side().filter(|&longest| width.max(height) > longest) {
        let extension = node.path.extension();
        return Err(too_large(format!(
            "{width} x {height} is too large for `.{extension}`, which allows {longest} pixels a side"
        )));
    }
    let grid = job.cx.grid();
    let placement = Placement {
        west: grid.origin[0] + grid.rect.x as f64 * grid.cell,
        north: 0.0 - (grid.origin[1] + grid.rect.y as f64 * grid.cell),
        cell: grid.cell,
        epsg: node.epsg.map(|code| code as u16),
    };
    Ok(match format {
        Format::Png => Box::new(Png::new(shape)),
        Format::Bmp => Box::new(Flat::bmp(shape).map_err(|size| {
            too_large(format!(
                "a BMP of {width} x {height} would take {}, past the format's limit of 4 GiB",
                text::bytes(size)
            ))
        })?),
        Format::Jpeg => Box::new(Jpeg { shape, quality: node.quality as u8 }),
        Format::Gif => Box::new(Gif::new(shape, node.fps)),
        Format::Tiff => Box::new(Flat::new(geotiff::header(shape, placement), shape)),
        Format::Exr => Box::new(Exr(shape)),
        Format::Npy => Box::new(Flat::npy(shape)),
        Format::R16 | Format::R32 => Box::new(Flat::new(Vec::new(), shape)),
        Format::Asc => Box::new(Asc::new(shape, placement)),
    })
}

struct Writing {
    plan: Plan,
    file: Box<dyn OutputFile>,
}

impl Writer for Writing {
    fn write(&mut self, cx: &Context) -> Result {
        self.plan.rows.write(&cx.view(self.plan.input), cx, &mut *self.file)
    }

    fn finish(mut self: Box<Self>, cx: &Context) -> Result {
        let Plan { rows, convention, pixels, range: (low, high), .. } = self.plan;
        let clipped = rows.finish(&mut *self.file)?;
        if clipped > pixels / 100 {
            let percent = 100.0 * clipped as f64 / pixels as f64;
            cx.warn(
                Error::new(format!("{percent:.1}% of the pixels lie outside {low} to {high} and are clipped"))
                    .hint("set `range: Auto`, or pass the input through Normalize"),
            );
        }
        convention.warning.into_iter().for_each(|warning| cx.warn(warning));
        convention.note.into_iter().for_each(|note| cx.note(note));
        Ok(())
    }
}
