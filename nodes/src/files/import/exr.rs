//! OpenEXR: the chosen channels of one part at full resolution, unpacked whole.

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::error::Error as ExrError;
use exr::meta::attribute::{self, IntegerBounds};
use exr::meta::header::Header;
use exr::prelude::f16;

use super::bands::BandIndex;
use super::errors::{check_plausible, check_room, checked_size, damaged, unsupported};
use super::exr_channels::{self, ChannelChoice};
use super::raster::{CellAspect, DefaultRange, FileRaster, SampleStorage, Unpack};
use super::sample::{ByteLayout, NumberKind, SampleType};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Rect, Result};

/// A display window with more than this many pixels for each one stored is taken for a mistake.
const MOST_EMPTINESS: u64 = 1 << 12;

fn failed(error: ExrError) -> Error {
    match error {
        ExrError::NotSupported(cause) => unsupported("EXR", cause),
        _ => damaged("EXR", error),
    }
}

pub(super) fn open(file: &mut dyn ReadSeek, length: u64, channel: Option<&str>, how: Unpack) -> Result<FileRaster> {
    let reader = exr::block::read(file, false).map_err(failed)?;
    for header in reader.headers() {
        let size = checked_size(header.layer_size.width() as u64, header.layer_size.height() as u64)?;
        let pixels = size.0 as u64 * size.1 as u64;
        check_plausible(size, pixels.saturating_mul(header.channels.bytes_per_pixel as u64), length)?;
    }
    let ChannelChoice { part, channels, roles, note } = exr_channels::choose(reader.headers(), channel)?;
    let header = reader.headers()[part].clone();
    let data = rect(header.data_window());
    let (picture, window_note) = picture_window(&header);
    let size = checked_size(picture.width as u64, picture.height as u64)?;
    let band_bytes = 4 * picture.area();
    let unpacked = check_room(size, band_bytes.saturating_mul(channels.len() as u64))?;
    let layout = ByteLayout { start: 0, column: 4, row: 4 * picture.width as u64, band: band_bytes };

    let mut bytes = Vec::new();
    if how == Unpack::Whole {
        let stored = data.intersection(picture);
        bytes = if stored == picture { vec![0; unpacked] } else { f32::NAN.to_ne_bytes().repeat(unpacked / 4) };
        let blocks =
            reader.filter_chunks(false, |_, tile, block| block.layer == part && tile.is_largest_resolution_level());
        let mut copied = 0;
        let copy_block = |_: &_, block: exr::block::UncompressedBlock| {
            if block.index.layer != part {
                return Err(ExrError::Invalid("a block of another layer".into()));
            }
            for line in block.lines(&header.channels) {
                let location = line.location;
                let Some(band) = channels.iter().position(|&channel| channel == location.channel) else { continue };
                let left = data.x + location.position.x() as i64;
                let y = data.y + location.position.y() as i64;
                let columns = left.max(stored.x)..(left + location.sample_count as i64).min(stored.columns().end);
                if columns.is_empty() || !stored.rows().contains(&y) {
                    continue;
                }
                let start =
                    layout.offset((columns.start - picture.x) as usize, (y - picture.y) as usize, BandIndex(band));
                let out = &mut bytes[start as usize..][..4 * (columns.end - columns.start) as usize];
                copied += out.len() as u64;
                let kind = header.channels.list[location.channel].sample_type;
                copy_line(line, kind, (columns.start - left) as usize, out.as_chunks_mut().0)?;
            }
            Ok(())
        };
        blocks.map_err(failed)?.decompress_sequential(false, copy_block).map_err(failed)?;
        if copied != 4 * stored.area() * channels.len() as u64 {
            return Err(damaged("EXR", "parts of the picture are missing"));
        }
    }
    let sample = SampleType::native(NumberKind::Float, 4);
    Ok(FileRaster {
        cell_aspect: CellAspect::Projected(header.shared_attributes.pixel_aspect.into()),
        notes: note.into_iter().chain(window_note).collect(),
        ..FileRaster::new(size, sample, roles, DefaultRange::Fractions, SampleStorage::Memory(layout, bytes))
    })
}

fn rect(bounds: IntegerBounds) -> Rect {
    Rect::new(bounds.position.x().into(), bounds.position.y().into(), bounds.size.width(), bounds.size.height())
}

/// The picture is the display window. The data window may leave parts of it empty, or reach past it.
fn picture_window(header: &Header) -> (Rect, Option<String>) {
    let data = rect(header.data_window());
    let display = rect(header.shared_attributes.display_window);
    if data == display {
        return (data, None);
    }
    let describe = |rect: Rect| format!("{} x {} at ({}, {})", rect.width, rect.height, rect.x, rect.y);
    let is_sound = data.intersection(display).area() > 0 && display.area() / MOST_EMPTINESS <= data.area();
    let (picture, which) = if is_sound { (display, "display") } else { (data, "data") };
    let (data, display) = (describe(data), describe(display));
    (
        picture,
        Some(format!("has a data window of {data} and a display window of {display}; the {which} window is read")),
    )
}

/// Copies a line's samples, but for the first `skip`.
fn copy_line(line: LineRef, kind: attribute::SampleType, skip: usize, out: &mut [[u8; 4]]) -> exr::error::UnitResult {
    fn copy<T: exr::io::Data>(
        line: LineRef,
        skip: usize,
        out: &mut [[u8; 4]],
        widen: impl Fn(T) -> f32,
    ) -> exr::error::UnitResult {
        let mut samples = line.read_samples();
        samples.by_ref().take(skip).for_each(drop);
        out.iter_mut()
            .zip(samples)
            .try_for_each(|(out, sample)| sample.map(|sample| *out = widen(sample).to_ne_bytes()))
    }
    match kind {
        attribute::SampleType::F16 => copy(line, skip, out, f16::to_f32),
        attribute::SampleType::F32 => copy(line, skip, out, |sample: f32| sample),
        attribute::SampleType::U32 => copy(line, skip, out, |sample: u32| sample as f32),
    }
}
