//! OpenEXR: the first layer at full resolution, unpacked whole.

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::prelude::f16;

use super::raster::{Raster, Storage, Units, Unpack, check_plausible, check_room, checked_size, damaged};
use super::sample::{Layout, Number, Sample};
use landloom_core::Result;
use landloom_core::declare::ReadSeek;

pub(super) fn open(file: &mut dyn ReadSeek, length: u64, how: Unpack) -> Result<Raster> {
    let failed = |error: exr::error::Error| damaged("EXR", error);
    let reader = exr::block::read(file, false).map_err(failed)?;
    for header in reader.headers() {
        let size = checked_size(header.layer_size.width() as u64, header.layer_size.height() as u64)?;
        let pixels = size.0 as u64 * size.1 as u64;
        check_plausible(size, pixels.saturating_mul(header.channels.bytes_per_pixel as u64), length)?;
    }
    let header = reader.headers().first().filter(|header| !header.deep);
    let header = header.ok_or_else(|| damaged("EXR", "it has no flat picture"))?.clone();
    let (width, height) = (header.layer_size.width(), header.layer_size.height());
    let channels = choose_channels(&header.channels.list);
    let band_bytes = 4 * width as u64 * height as u64;
    let unpacked = check_room((width, height), band_bytes * channels.len() as u64, 2 * length)?;
    let layout = Layout { start: 0, column: 4, row: 4 * width as u64, band: band_bytes };
    let raster = |bytes| {
        let (sample, storage) = (Sample::native(Number::Float, 4), Storage::Held(layout, bytes));
        Raster { width, height, bands: channels.len(), sample, units: Units::Fractions, no_data: None, storage }
    };
    if how == Unpack::Header {
        return Ok(raster(Vec::new()));
    }

    let mut bytes = vec![0; unpacked];
    let blocks = reader.filter_chunks(false, |_, tile, block| block.layer == 0 && tile.is_largest_resolution_level());
    let mut copied = 0;
    blocks
        .map_err(failed)?
        .decompress_sequential(false, |_, block| {
            if block.index.layer != 0 {
                return Err(exr::error::Error::Invalid("a block of another layer".into()));
            }
            for line in block.lines(&header.channels) {
                let Some(band) = channels.iter().position(|&channel| channel == line.location.channel) else {
                    continue;
                };
                let start = layout.offset(line.location.position.x(), line.location.position.y(), band) as usize;
                let out = bytes.get_mut(start..start + 4 * line.location.sample_count);
                let out = out.ok_or_else(|| exr::error::Error::Invalid("a block outside the picture".into()))?;
                copied += out.len();
                copy_line(line, header.channels.list[line.location.channel].sample_type, out.as_chunks_mut().0)?;
            }
            Ok(())
        })
        .map_err(failed)?;
    if copied != bytes.len() {
        return Err(damaged("EXR", "parts of the picture are missing"));
    }
    Ok(raster(bytes))
}

/// RGB with any alpha; failing that, the likeliest height channel.
fn choose_channels(list: &[ChannelDescription]) -> Vec<usize> {
    let find = |name: &str| list.iter().position(|channel| channel.name.to_string().rsplit('.').next() == Some(name));
    match ["R", "G", "B", "A"].map(find) {
        [Some(r), Some(g), Some(b), alpha] => [r, g, b].into_iter().chain(alpha).collect(),
        [red, _, _, alpha] => {
            let any_other = (0..list.len()).find(|&channel| Some(channel) != alpha);
            vec![find("Y").or(red).or(any_other).unwrap_or(0)]
        }
    }
}

fn copy_line(line: LineRef, kind: SampleType, out: &mut [[u8; 4]]) -> exr::error::UnitResult {
    fn copy<T: exr::io::Data>(line: LineRef, out: &mut [[u8; 4]], widen: impl Fn(T) -> f32) -> exr::error::UnitResult {
        out.iter_mut()
            .zip(line.read_samples())
            .try_for_each(|(out, sample)| sample.map(|sample| *out = widen(sample).to_ne_bytes()))
    }
    match kind {
        SampleType::F16 => copy(line, out, f16::to_f32),
        SampleType::F32 => copy(line, out, |sample: f32| sample),
        SampleType::U32 => copy(line, out, |sample: u32| sample as f32),
    }
}
