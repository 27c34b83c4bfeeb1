//! Takes lines or points band by band, gives them heights, and hands them to an encoder.

use super::instances::InstanceEncoder;
use super::line_part::LinePart;
use super::region::FileRegion;
use super::text::{NameCounts, TextEncoder};
use crate::vector::limits::LONGEST_NAME;
use landloom_core::kernel::{OutputFile, Writer};
use landloom_core::{Context, Error, Field, GeometryInput, Point, Rect, Result, Vertex};
use rayon::prelude::*;
use std::io::Write;

/// The points or entries of lines that one thread encodes at a time, and how many such chunks are held.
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
    parts: Vec<LinePart>,
    /// The ground under each of their vertices in turn, if any has no height.
    heights: Vec<f32>,
    has_header: bool,
    has_record: bool,
    lacked_height: bool,
}

impl GeometryWriter {
    /// What it holds while writing text, given a bound on the bytes of its lines.
    pub fn memory(region: &FileRegion, line_bytes: u64) -> u64 {
        // Escaping can make a label six times as long as its name. It is held, and written into a list that doubles.
        let labels = line_bytes.saturating_mul(32).min((CHUNKS * CHUNK * 3 * 6 * LONGEST_NAME) as u64);
        // Where lines are cut, each segment may be a part.
        let parts = line_bytes.saturating_mul(if region.cuts() { 4 } else { 1 });
        parts.saturating_add(labels + (CHUNKS * CHUNK * TextEncoder::ENTRY_BYTES) as u64)
    }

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
            parts: Vec::new(),
            heights: Vec::new(),
            has_header: false,
            has_record: false,
            lacked_height: false,
        }
    }

    /// Encodes items on every thread, and writes them in order.
    fn write_records<T: Sync>(
        &mut self,
        text: &TextEncoder,
        mut items: impl Iterator<Item = T>,
        cx: &Context,
        encode: impl Fn(&mut Vec<u8>, &T) + Sync,
    ) -> Result {
        let mut buffers = vec![Vec::new(); CHUNKS];
        loop {
            let batch: Vec<_> = items.by_ref().take(CHUNKS * CHUNK).collect();
            if batch.is_empty() {
                return Ok(());
            }
            cx.checkpoint()?;
            buffers.iter_mut().for_each(Vec::clear);
            buffers
                .par_iter_mut()
                .zip(batch.par_chunks(CHUNK))
                .for_each(|(out, items)| items.iter().for_each(|item| encode(out, item)));
            for bytes in buffers.iter().filter(|bytes| !bytes.is_empty()) {
                self.file.write_all(&bytes[if self.has_record { 0 } else { text.separator().len() }..])?;
                self.has_record = true;
            }
        }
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
                self.write_records(text, points.into_iter(), cx, |out, &&point| text.point(out, &standing(point)))
            }
            GeometryEncoder::Instances(glb) => {
                points.into_iter().try_for_each(|&point| glb.push(standing(point), &mut *self.file))
            }
        }
    }

    fn write_lines(&mut self, text: &TextEncoder, cx: &Context) -> Result {
        let (lines, missing) = (cx.lines(self.input), self.missing);
        for (height, vertex) in self.heights.iter_mut().zip(self.parts.iter().flat_map(|part| part.vertices(lines))) {
            if vertex.height.is_none() && self.region.is_in_band(vertex.at, cx) {
                *height = missing.at(vertex.at, cx).unwrap_or(0.0);
            }
        }
        if !self.region.is_last_band(cx) {
            return Ok(());
        }
        let (parts, heights) = (std::mem::take(&mut self.parts), std::mem::take(&mut self.heights));
        // `before` counts the vertices of earlier parts.
        let standing = |part: &LinePart, before: usize, index: usize| -> Vertex {
            let mut vertex = part.vertex(lines, index);
            let ground = heights.get(before + index).copied();
            vertex.height = vertex.height.or(ground).or_else(|| missing.at(vertex.at, cx));
            vertex
        };
        let name = |part: &LinePart| lines[part.line as usize].name.trim();
        let counts = NameCounts::of(parts.iter().map(name));
        let mut numbered = parts.iter().enumerate().scan(0, |vertices, (number, part)| {
            Some((number, part, std::mem::replace(vertices, *vertices + part.count as usize)))
        });
        loop {
            let batch: Vec<_> = numbered.by_ref().take(CHUNKS * CHUNK).collect();
            if batch.is_empty() {
                return Ok(());
            }
            let heading = |&(number, part, before): &(usize, &LinePart, usize)| {
                let vertices = (0..part.count as usize).map(|index| standing(part, before, index));
                text.heading(text.label(name(part), number, &counts), vertices)
            };
            let headings: Vec<_> = batch.par_iter().map(heading).collect();
            let entries = headings.iter().enumerate();
            let entries =
                entries.flat_map(|(line, heading)| (0..text.entries(heading)).map(move |entry| (line, entry)));
            self.write_records(text, entries, cx, |out, &(line, entry)| {
                let (_, part, before) = batch[line];
                text.entry(out, &headings[line], entry, |index| standing(part, before, index));
            })?;
        }
    }
}

impl Writer for GeometryWriter {
    fn write(&mut self, cx: &Context) -> Result {
        let has_lines = cx.is_lines(self.input);
        if let GeometryEncoder::Text(text) = &self.encoder
            && !self.has_header
        {
            self.file.write_all(text.header(has_lines).as_bytes())?;
            let lines = cx.lines(self.input);
            self.parts = self.region.parts(lines);
            let mut vertices = self.parts.iter().flat_map(|part| part.vertices(lines));
            self.lacked_height = vertices.any(|vertex| vertex.height.is_none());
            if self.lacked_height && matches!(self.missing, MissingHeight::Ground(_)) {
                self.heights = vec![0.0; self.parts.iter().map(|part| part.count as usize).sum()];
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
