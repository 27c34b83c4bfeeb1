//! Takes lines or points band by band, gives them heights, and hands them to an encoder.

use super::instances::InstanceEncoder;
use super::region::FileRegion;
use super::text::{LinePart, NameCounts, TextEncoder};
use landloom_core::kernel::{OutputFile, Writer};
use landloom_core::{Context, Error, Field, GeometryInput, Point, Rect, Result};
use rayon::prelude::*;
use std::io::Write;

/// The points that one thread encodes at a time, and how many such chunks are held.
const CHUNK: usize = 512;
const CHUNKS: usize = 16;

pub enum GeometryEncoder {
    Text(TextEncoder),
    Instances(InstanceEncoder),
}

/// What a height falls back on, where a vertex or point has none.
#[derive(Clone, Copy)]
pub enum MissingHeight {
    Blank,
    Zero,
    Ground(Field),
}

/// The pixels of the ground that a band needs.
pub fn ground_window(cx: &Context) -> Rect {
    cx.grid().rect.grown(1).intersection(cx.limits())
}

impl MissingHeight {
    fn at(self, at: [f64; 2], cx: &Context) -> Option<f32> {
        let ground = match self {
            Self::Blank => return None,
            Self::Zero => return Some(0.0),
            Self::Ground(ground) => cx.window(ground, ground_window(cx)),
        };
        let rect = ground.rect();
        let [x, y] = cx.grid().locate(at);
        let [(west, east, across), (north, south, down)] =
            [(x, rect.columns()), (y, rect.rows())].map(|(place, pixels)| {
                let place = place.clamp(pixels.start as f64, (pixels.end - 1) as f64);
                (place.floor() as i64, place.ceil() as i64, place - place.floor())
            });
        let row = |y: i64| f64::from(ground.at(west, y)) * (1.0 - across) + f64::from(ground.at(east, y)) * across;
        Some(((row(north) * (1.0 - down) + row(south) * down) * cx.height()).clamp(-1e30, 1e30) as f32)
    }
}

pub struct GeometryWriter {
    input: GeometryInput,
    missing: MissingHeight,
    region: FileRegion,
    encoder: GeometryEncoder,
    file: Box<dyn OutputFile>,
    /// Lines wait for the last band, since the ground under them comes band by band.
    lines: Vec<LinePart>,
    has_header: bool,
    has_record: bool,
    lacked_height: bool,
}

impl GeometryWriter {
    /// What it holds while writing text.
    pub const MEMORY: usize = CHUNKS * CHUNK * TextEncoder::POINT_BYTES;

    pub fn new(
        input: GeometryInput,
        missing: MissingHeight,
        region: FileRegion,
        encoder: GeometryEncoder,
        file: Box<dyn OutputFile>,
    ) -> Self {
        Self {
            input,
            missing,
            region,
            encoder,
            file,
            lines: Vec::new(),
            has_header: false,
            has_record: false,
            lacked_height: false,
        }
    }

    /// Encodes items on every thread, and writes them in order.
    fn write_records<T: Sync>(
        &mut self,
        text: &TextEncoder,
        items: &[T],
        chunk: usize,
        cx: &Context,
        encode: impl Fn(&mut Vec<u8>, &T) + Sync,
    ) -> Result {
        let mut buffers = vec![Vec::new(); CHUNKS];
        for batch in items.chunks(CHUNKS * chunk) {
            cx.checkpoint()?;
            buffers.iter_mut().for_each(Vec::clear);
            buffers
                .par_iter_mut()
                .zip(batch.par_chunks(chunk))
                .for_each(|(out, items)| items.iter().for_each(|item| encode(out, item)));
            for bytes in &buffers {
                self.file.write_all(&bytes[if self.has_record { 0 } else { text.separator().len() }..])?;
                self.has_record = true;
            }
        }
        Ok(())
    }

    fn write_points(&mut self, cx: &Context) -> Result {
        let points = self.region.points(cx.points(self.input), cx);
        let missing = self.missing;
        self.lacked_height |= points.par_iter().any(|point| point.height.is_none());
        let standing = |mut point: Point| {
            point.height = point.height.or_else(|| missing.at(point.at, cx));
            point
        };
        match &mut self.encoder {
            GeometryEncoder::Text(text) => {
                let text = &text.clone();
                self.write_records(text, &points, CHUNK, cx, |out, &&point| text.point(out, &standing(point)))
            }
            GeometryEncoder::Instances(glb) => {
                points.into_iter().try_for_each(|&point| glb.push(standing(point), &mut *self.file))
            }
        }
    }

    fn write_lines(&mut self, text: &TextEncoder, cx: &Context) -> Result {
        for vertex in self.lines.iter_mut().flat_map(|line| &mut line.vertices) {
            if vertex.height.is_none() && self.region.is_in_band(vertex.at, cx) {
                vertex.height = self.missing.at(vertex.at, cx);
                self.lacked_height = true;
            }
        }
        if !self.region.is_last_band(cx) {
            return Ok(());
        }
        let parts = std::mem::take(&mut self.lines);
        let lines = cx.lines(self.input);
        let name = |part: &LinePart| lines[part.line].name.trim();
        let counts = NameCounts::of(parts.iter().map(name));
        self.write_records(text, &parts, 8, cx, |out, part| {
            text.line(out, &text.label(name(part), part.number, &counts), &part.vertices);
        })
    }
}

impl Writer for GeometryWriter {
    fn write(&mut self, cx: &Context) -> Result {
        let has_lines = cx.is_lines(self.input);
        if let GeometryEncoder::Text(text) = &self.encoder
            && !self.has_header
        {
            self.file.write_all(text.header(has_lines).as_bytes())?;
            self.lines.reserve_exact(cx.lines(self.input).len());
            for (line, whole) in cx.lines(self.input).iter().enumerate() {
                for mut vertices in self.region.parts(whole) {
                    vertices.shrink_to_fit();
                    self.lines.push(LinePart { number: self.lines.len(), line, vertices });
                }
            }
            self.has_header = true;
        }
        match &self.encoder {
            GeometryEncoder::Text(text) if has_lines => self.write_lines(&text.clone(), cx),
            _ => self.write_points(cx),
        }
    }

    fn finish(mut self: Box<Self>, cx: &Context) -> Result {
        match self.encoder {
            GeometryEncoder::Text(text) => self.file.write_all(text.footer().as_bytes())?,
            GeometryEncoder::Instances(glb) => glb.finish(&mut *self.file)?,
        }
        if self.lacked_height && matches!(self.missing, MissingHeight::Zero) {
            cx.warn(
                Error::new("lines or points without a height were put at 0")
                    .hint("name the heightmap as `ground`")
                    .field("input"),
            );
        }
        Ok(self.file.flush()?)
    }
}
