//! A contact sheet: one small picture from each render of a batch, labelled with its seed.

use crate::eval::atomic_file::{unwritable, write_whole};
use crate::eval::evaluation::Evaluation;
use crate::eval::inspect::{NodeOutput, evaluate_output};
use crate::eval::plan::WindowRequest;
use crate::eval::state::RenderState;
use crate::graph::{Error, Scene, StepId};
use font8x8::UnicodeFonts;
use image::{Rgb, RgbImage, imageops};
use landloom_core::declare::Slot;
use landloom_core::sync::lock;
use landloom_core::{Buffer, Error as CoreError, Grid, PortType};
use std::path::Path;
use std::sync::Mutex;

const PICTURE: u32 = 320;
/// With many renders the pictures shrink, to keep the sheet about this wide.
const WIDEST: u32 = 8192;
const GAP: u32 = 8;
const PAPER: Rgb<u8> = Rgb([24, 26, 30]);
const MARK: Rgb<u8> = Rgb([255, 96, 48]);
const INK: Rgb<u8> = Rgb([225, 228, 232]);

pub struct ContactSheet {
    columns: u32,
    side: u32,
    /// Whether labels name the graph as well.
    named: bool,
    pictures: Mutex<Vec<Option<(String, RgbImage)>>>,
}

/// The output step that shows a graph best: a landscape, or else colour, or else any pixels, or else lines or
/// points; of equals, the last.
fn best_output(scene: &Scene) -> Option<StepId> {
    let steps = scene.outputs.iter().map(|output| (output.step, &scene.steps[output.step]));
    let shapes =
        steps.filter_map(|(number, step)| Some((number, step.canvas.is_some(), scene.shape(*step.links.first()?))));
    let best = shapes.max_by_key(|&(_, canvas, shape)| (!shape.is_geometry(), canvas, shape == PortType::Color));
    best.map(|(number, ..)| number)
}

fn to_image(buffer: &Buffer, [low, high]: [f32; 2]) -> RgbImage {
    let view = buffer.view();
    let rect = buffer.rect();
    RgbImage::from_fn(rect.width as u32, rect.height as u32, |x, y| {
        Rgb(view.rgb_row(y as usize).map(|row| ((row[x as usize] - low) / (high - low) * 255.0).round() as u8))
    })
}

/// Draws lines or points on a picture of `grid`, two pixels wide.
fn mark(picture: &mut RgbImage, grid: Grid, output: &NodeOutput) {
    let side = f64::from(picture.width().max(picture.height()));
    let mut dot = |[x, y]: [f64; 2]| {
        for [x, y] in [[x, y], [x + 1.0, y], [x, y + 1.0], [x + 1.0, y + 1.0]] {
            if let Some(pixel) = picture.get_pixel_mut_checked(x as u32, y as u32).filter(|_| x.min(y) >= 0.0) {
                *pixel = MARK;
            }
        }
    };
    match output {
        NodeOutput::Pixels(_) => {}
        NodeOutput::Points(points) => points.iter().for_each(|point| dot(grid.locate(point.at))),
        NodeOutput::Lines(lines) => {
            for ends in lines.iter().flat_map(|line| line.segments()) {
                let [from, to] = ends.map(|vertex| grid.locate(vertex.at));
                // Steps go along the longer axis, and only where that is within the picture.
                let axis = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
                let [first, last] =
                    [from[axis].min(to[axis]), from[axis].max(to[axis])].map(|end| end.clamp(0.0, side));
                dot(from);
                for along in first.ceil() as u32..last.ceil() as u32 {
                    let share = (f64::from(along) - from[axis]) / (to[axis] - from[axis]);
                    dot([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
                }
            }
        }
    }
}

impl ContactSheet {
    pub fn new(count: usize, named: bool) -> Self {
        let columns = ((count as f64).sqrt().ceil() as u32).max(1);
        Self { columns, side: (WIDEST / columns).clamp(4, PICTURE), named, pictures: Mutex::new(vec![None; count]) }
    }

    /// Draws a render's picture afresh at a small size, which is the same land.
    pub fn add(&self, place: usize, state: &RenderState) -> Result<(), Error> {
        let scene = state.graph.first();
        let Some(number) = best_output(scene) else { return Ok(()) };
        let step = &scene.steps[number];
        let full = scene.grid(number).rect;
        let fitted = |side: u32| {
            let scale = (f64::from(side) / full.width.max(full.height) as f64).min(1.0);
            [full.width, full.height].map(|pixels| ((pixels as f64 * scale).round() as usize).max(1))
        };
        let map = scene.map.grid_of(fitted(2 * self.side));
        let output = |link| evaluate_output(Evaluation { state, scene }, WindowRequest { link, map, rect: map.rect });
        let shown = output(step.links[0])?;
        let mut picture = if let NodeOutput::Pixels(buffer) = &shown {
            let found = buffer.view().range();
            let stretched = step.node.sink().and_then(|writer| writer.measured()) == Some(Slot::Link(0))
                || found[0] < -0.5
                || found[1] > 1.5;
            to_image(buffer, if stretched { found } else { [0.0, 1.0] })
        } else if let Some(NodeOutput::Pixels(ground)) = scene.ground_under(step.links[0]).map(output).transpose()? {
            to_image(&ground, ground.view().range())
        } else {
            RgbImage::new(map.rect.width as u32, map.rect.height as u32)
        };
        mark(&mut picture, map, &shown);
        let [width, height] = fitted(self.side).map(|pixels| pixels as u32);
        let picture = imageops::thumbnail(&picture, width, height);
        let label = format!("{} {}", if self.named { &state.graph.text().stem } else { "seed" }, state.graph.seed());
        lock(&self.pictures)[place] = Some((label, picture));
        Ok(())
    }

    /// A failed render leaves its place empty.
    pub fn write(self, path: &Path) -> Result<(), Error> {
        let pictures = lock(&self.pictures);
        let largest = |size: &dyn Fn(&(String, RgbImage)) -> u32| pictures.iter().flatten().map(size).max();
        let Some(height) = largest(&|(_, picture)| picture.height()) else {
            return Err(CoreError::new("no render gave a picture for the sheet").into());
        };
        let scale = if self.side >= 200 && largest(&|(_, picture)| picture.width()) >= Some(200) { 2 } else { 1 };
        let letters = |label: &str| (label.chars().count() as u32 * 8 * scale).min(self.side.max(64));
        let width = largest(&|(label, picture)| picture.width().max(letters(label))).unwrap_or(0);
        let cell = [width + GAP, height + 8 * scale + 2 * GAP];
        let rows = (pictures.len() as u32).div_ceil(self.columns);
        let mut sheet = RgbImage::from_pixel(self.columns * cell[0] + GAP, rows * cell[1] + GAP, PAPER);
        for (place, (label, picture)) in
            (0..).zip(pictures.iter()).filter_map(|(place, picture)| Some((place, picture.as_ref()?)))
        {
            let left = GAP + place % self.columns * cell[0];
            let top = GAP + place / self.columns * cell[1];
            imageops::replace(&mut sheet, picture, left.into(), top.into());
            // A label that is too long loses its start, since the seed is at its end.
            let cut = label.chars().count().saturating_sub((width / (8 * scale)) as usize);
            for (index, letter) in (0..).zip(label.chars().skip(cut)) {
                let glyph = font8x8::BASIC_FONTS.get(letter).or(font8x8::LATIN_FONTS.get(letter)).unwrap_or([0; 8]);
                for (x, y) in (0..8 * scale).flat_map(|y| (0..8 * scale).map(move |x| (x, y))) {
                    if glyph[(y / scale) as usize] >> (x / scale) & 1 == 1 {
                        sheet.put_pixel(left + index * 8 * scale + x, top + height + GAP / 2 + y, INK);
                    }
                }
            }
        }
        let mut bytes = std::io::Cursor::new(Vec::new());
        let encoded = sheet.write_to(&mut bytes, image::ImageFormat::Png).map_err(std::io::Error::other);
        encoded.and_then(|()| write_whole(path, bytes.get_ref())).map_err(|error| unwritable(path, &error))
    }
}
