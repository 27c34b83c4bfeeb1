//! GIF, still or looping.

use std::collections::BTreeSet;
use std::io;

use color_quant::NeuQuant;
use rayon::prelude::*;

use super::encoder::{ImageEncoder, ImageShape, RowBatch};
use landloom_core::kernel::OutputFile;

/// Frames are buffered up to this size and share a palette, so that still parts do not flicker.
const GROUP_BYTES: u64 = 48 << 20;
/// How many pixels a palette is learnt from.
const TRAINING_PIXELS: usize = 1 << 17;

pub(super) struct GifEncoder {
    shape: ImageShape,
    fps: f64,
    frames_written: usize,
    gathered: Vec<u8>,
    /// Emptied into the target after each group.
    encoder: Option<gif::Encoder<Vec<u8>>>,
}

impl GifEncoder {
    pub fn new(shape: ImageShape, fps: f64) -> Self {
        Self { shape, fps, frames_written: 0, gathered: Vec::new(), encoder: None }
    }

    /// Delays are whole hundredths of a second. Rounding each frame's end, not its length, keeps the rate.
    fn delay(&self, frame: usize) -> u16 {
        let start = |frame: usize| (100.0 * frame as f64 / self.fps).round();
        (start(frame + 1) - start(frame)) as u16
    }

    fn group_bytes(&self) -> u64 {
        let frame = self.shape.frame_bytes();
        (GROUP_BYTES / frame).clamp(1, self.shape.frames as u64) * frame
    }

    fn start(&self, palette: &[u8]) -> Result<gif::Encoder<Vec<u8>>, gif::EncodingError> {
        let mut encoder = gif::Encoder::new(Vec::new(), self.shape.width as u16, self.shape.height as u16, palette)?;
        if self.shape.frames > 1 {
            encoder.set_repeat(gif::Repeat::Infinite)?;
        }
        Ok(encoder)
    }

    fn write_group(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        let palette = GifPalette::choose(&self.gathered, self.shape.channels);
        // The first palette is the file's own. Pillow misreads greys in any other.
        let (mut encoder, own_colors) = match self.encoder.take() {
            Some(encoder) => (encoder, (self.shape.channels > 1).then(|| palette.colors())),
            None => (self.start(&palette.colors()).map_err(io::Error::other)?, None),
        };
        let frames = self.gathered.par_chunks(self.shape.frame_bytes() as usize).enumerate().map(|(index, pixels)| {
            let mut frame = gif::Frame {
                width: self.shape.width as u16,
                height: self.shape.height as u16,
                delay: self.delay(self.frames_written + index),
                palette: own_colors.clone(),
                buffer: palette.indices(pixels).into(),
                ..gif::Frame::default()
            };
            frame.make_lzw_pre_encoded();
            frame
        });
        for frame in frames.collect::<Vec<_>>() {
            self.frames_written += 1;
            encoder.write_lzw_pre_encoded_frame(&frame).map_err(io::Error::other)?;
            out.write_all(&std::mem::take(encoder.get_mut()))?;
        }
        self.gathered.clear();
        self.encoder = Some(encoder);
        Ok(())
    }
}

impl ImageEncoder for GifEncoder {
    fn batch_rows(&self) -> usize {
        self.shape.height
    }

    fn stride(&self) -> usize {
        self.shape.row_bytes()
    }

    fn memory(&self) -> u64 {
        3 * self.group_bytes()
    }

    fn begin(&mut self, _out: &mut dyn OutputFile) -> io::Result<()> {
        self.gathered.reserve_exact(self.group_bytes() as usize);
        Ok(())
    }

    fn write(&mut self, batch: RowBatch, out: &mut dyn OutputFile) -> io::Result<()> {
        self.gathered.extend_from_slice(batch.bytes);
        if self.gathered.len() as u64 == self.group_bytes() || batch.frame + 1 == self.shape.frames {
            self.write_group(out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn OutputFile) -> io::Result<()> {
        let Some(encoder) = self.encoder.take() else { return Ok(()) };
        out.write_all(&encoder.into_inner().map_err(io::Error::other)?)
    }
}

enum GifPalette {
    Greys,
    /// Every colour that occurs, in order.
    Exact(Vec<[u8; 3]>),
    Learnt(NeuQuant),
}

impl GifPalette {
    fn choose(bytes: &[u8], channels: usize) -> Self {
        if channels == 1 {
            return Self::Greys;
        }
        let pixels = bytes.as_chunks::<3>().0;
        let mut distinct = BTreeSet::new();
        if pixels.chunk_by(|a, b| a == b).all(|run| !distinct.insert(run[0]) || distinct.len() <= 256) {
            return Self::Exact(distinct.into_iter().collect());
        }
        // Steps of the golden ratio spread the sample evenly, whatever the picture's width.
        let training = (0..TRAINING_PIXELS as u64).flat_map(|step| {
            let fraction = u128::from(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let [r, g, b] = pixels[((fraction * pixels.len() as u128) >> 64) as usize];
            [r, g, b, 255]
        });
        Self::Learnt(NeuQuant::new(1, 256, &training.collect::<Vec<_>>()))
    }

    fn colors(&self) -> Vec<u8> {
        match self {
            Self::Greys => (0..=255).flat_map(|grey| [grey; 3]).collect(),
            Self::Exact(colors) => colors.concat(),
            Self::Learnt(network) => network.color_map_rgb(),
        }
    }

    fn indices(&self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Greys => bytes.to_vec(),
            Self::Exact(colors) => look_up(bytes, |pixel| colors.partition_point(|color| *color < pixel)),
            Self::Learnt(network) => look_up(bytes, |[r, g, b]| network.index_of(&[r, g, b, 255])),
        }
    }
}

/// Maps pixels to indices, remembering recent answers: terrain repeats a few thousand colours.
fn look_up(bytes: &[u8], index_of: impl Fn([u8; 3]) -> usize) -> Vec<u8> {
    const SLOT_BITS: u32 = 15;
    let mut recent = vec![None; 1 << SLOT_BITS];
    let index = |&pixel: &[u8; 3]| {
        let key = u32::from_le_bytes([pixel[0], pixel[1], pixel[2], 0]);
        let slot = &mut recent[(key.wrapping_mul(0x9e37_79b9) >> (32 - SLOT_BITS)) as usize];
        match *slot {
            Some((color, index)) if color == pixel => index,
            _ => slot.insert((pixel, index_of(pixel) as u8)).1,
        }
    };
    bytes.as_chunks().0.iter().map(index).collect()
}
