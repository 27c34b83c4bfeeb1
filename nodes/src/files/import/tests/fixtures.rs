//! Ways to make files and to read them back.

use crate::files::export::ImageOut;
use crate::files::import::ImageIn;
use crate::files::import::options::ChannelName;
use crate::files::import::source::ImportSource;
use landloom_core::harness::NodeHarness;
use landloom_core::kernel::Remark;
use landloom_core::{InputFile, OutputPath};

pub fn hills(x: f64, y: f64) -> f32 {
    (0.5 + 0.4 * libm::sin(x / 7.0) * libm::cos(y / 5.0)) as f32
}

pub fn node(name: &str, bytes: impl AsRef<[u8]>) -> ImageIn {
    ImageIn {
        path: ImportSource { file: InputFile::from_bytes(name, bytes.as_ref()), tiles: None },
        ..ImageIn::default()
    }
}

/// A file that ImageOut makes of a square picture.
pub fn written<const N: usize>(name: &str, side: usize, paint: fn(f64, f64) -> [f32; N]) -> Vec<u8> {
    let mut harness = NodeHarness::new(side, side);
    let out = ImageOut { input: harness.image(paint), path: OutputPath(name.into()), ..ImageOut::default() };
    harness.write(&out, harness.map.rect, 1, side).unwrap().remove(0)
}

pub fn port(harness: &NodeHarness, node: &ImageIn, name: &str) -> Vec<f32> {
    harness.sample(node, &harness.solve(node).unwrap(), name, harness.map.rect)
}

pub fn error(node: &ImageIn) -> String {
    NodeHarness::new(4, 4).solve(node).unwrap_err().to_string()
}

/// The notes and warnings so far, a line each.
pub fn notes(harness: &NodeHarness) -> String {
    let note = |remark| match remark {
        Remark::Note(note) => note + "\n",
        Remark::Warning(warning) => format!("warning: {warning}\n"),
    };
    harness.remarks.lock().unwrap().drain(..).map(note).collect()
}

/// The size of the ramp, whose sides differ so that a transposed file shows.
pub const WIDTH: usize = 8;
pub const HEIGHT: usize = 6;
/// The cell that files leave out, which is neither the lowest nor the highest.
pub const HOLE: usize = 3 * WIDTH + 2;

/// From 1000 to 1520 m, row by row.
pub fn ramp() -> Vec<f32> {
    (0..WIDTH * HEIGHT).map(|cell| (1000 + 10 * (cell % WIDTH) + 90 * (cell / WIDTH)) as f32).collect()
}

/// The ramp from 0 to 1.
pub fn fractions() -> Vec<f32> {
    ramp().into_iter().map(|metres| ((f64::from(metres) - 1000.0) / 520.0) as f32).collect()
}

pub fn with_hole<T>(mut samples: Vec<T>, mark: T) -> Vec<T> {
    samples[HOLE] = mark;
    samples
}

/// The ramp's `upright` samples as a file with this Orientation tag stores them, with their width and height.
pub fn stored_as<T: Copy>(upright: &[T], orientation: u16) -> (Vec<T>, [usize; 2]) {
    let [width, height] = if orientation >= 5 { [HEIGHT, WIDTH] } else { [WIDTH, HEIGHT] };
    let (right, bottom) = (WIDTH - 1, HEIGHT - 1);
    // Where TIFF 6.0 says that the first row and the first column lie.
    let place = |column: usize, row: usize| match orientation {
        1 => (column, row),
        2 => (right - column, row),
        3 => (right - column, bottom - row),
        4 => (column, bottom - row),
        5 => (row, column),
        6 => (right - row, column),
        7 => (right - row, bottom - column),
        _ => (row, bottom - column),
    };
    let places = (0..width * height).map(|cell| place(cell % width, cell / width));
    (places.map(|(x, y)| upright[y * WIDTH + x]).collect(), [width, height])
}

pub fn with_channel(node: &ImageIn, channel: &str) -> ImageIn {
    ImageIn { channel: Some(ChannelName(channel.into())), ..node.clone() }
}

/// What ImageIn gives on a map of the ramp's size.
pub struct ImportResult {
    pub values: Vec<f32>,
    /// The cells where `valid` is not 1.
    pub holes: Vec<usize>,
    pub said: String,
}

pub fn import(node: &ImageIn) -> ImportResult {
    let harness = NodeHarness::new(WIDTH, HEIGHT);
    let scanned = harness.solve(node).unwrap();
    let valid = harness.sample(node, &scanned, "valid", harness.map.rect);
    ImportResult {
        values: harness.sample(node, &scanned, "value", harness.map.rect),
        holes: (0..valid.len()).filter(|&cell| valid[cell] != 1.0).collect(),
        said: notes(&harness),
    }
}

impl ImportResult {
    /// Checks that it is the ramp, lacking only these cells, and that what was said includes `words`.
    #[track_caller]
    pub fn assert_ramp(&self, holes: &[usize], words: &str) {
        assert_eq!(self.holes, holes, "{}", self.said);
        assert!(self.said.contains(words), "{}", self.said);
        for (cell, (value, truth)) in self.values.iter().zip(fractions()).enumerate() {
            let tolerance = if holes.contains(&cell) { 0.05 } else { 1e-4 };
            assert!((value - truth).abs() < tolerance, "cell {cell} is {value}, not {truth}; {}", self.said);
        }
    }
}
