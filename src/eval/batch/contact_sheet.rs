//! A contact sheet: one small picture from each render of a batch, labelled with its seed.

use crate::eval::atomic_file::{unwritable, write_whole};
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::WindowRequest;
use crate::eval::state::RenderState;
use crate::graph::{Error, Scene, StepId};
use font8x8::UnicodeFonts;
use image::{Rgb, RgbImage, imageops};
use landloom_core::declare::Slot;
use landloom_core::sync::lock;
use landloom_core::{Buffer, Error as CoreError, PortType};
use std::path::Path;
use std::sync::Mutex;

const PICTURE: u32 = 320;
/// With many renders the pictures shrink, to keep the sheet about this wide.
const WIDEST: u32 = 8192;
const GAP: u32 = 8;
const PAPER: Rgb<u8> = Rgb([24, 26, 30]);
const INK: Rgb<u8> = Rgb([225, 228, 232]);

pub struct ContactSheet {
    columns: u32,
    side: u32,
    /// Whether labels name the graph as well.
    named: bool,
    pictures: Mutex<Vec<Option<(String, RgbImage)>>>,
}

/// The output step that shows a graph best: a landscape, or else colour, or else any pixels; of equals, the last.
fn best_output(scene: &Scene) -> Option<StepId> {
    let steps = scene.outputs.iter().map(|output| (output.step, &scene.steps[output.step]));
    let shapes =
        steps.filter_map(|(number, step)| Some((number, step.canvas.is_some(), scene.shape(*step.links.first()?))));
    let best = shapes
        .filter(|(.., shape)| !shape.is_geometry())
        .max_by_key(|&(_, canvas, shape)| (canvas, shape == PortType::Color));
    best.map(|(number, ..)| number)
}

fn to_image(buffer: &Buffer, [low, high]: [f32; 2]) -> RgbImage {
    let view = buffer.view();
    let rect = buffer.rect();
    RgbImage::from_fn(rect.width as u32, rect.height as u32, |x, y| {
        Rgb(view.rgb_row(y as usize).map(|row| ((row[x as usize] - low) / (high - low) * 255.0).round() as u8))
    })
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
        let buffer = Evaluation { state, scene }.pixels(WindowRequest { link: step.links[0], map, rect: map.rect })?;
        let found = buffer.view().range();
        let stretched = step.node.sink().and_then(|writer| writer.measured()) == Some(Slot::Link(0))
            || found[0] < -0.5
            || found[1] > 1.5;
        let [width, height] = fitted(self.side).map(|pixels| pixels as u32);
        let picture =
            imageops::thumbnail(&to_image(&buffer, if stretched { found } else { [0.0, 1.0] }), width, height);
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
