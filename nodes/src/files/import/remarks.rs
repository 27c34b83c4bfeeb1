//! What ImageIn tells the user about a file: what it found, what it assumed, and what looks wrong.

use super::bands::{BandIndex, HeightSource};
use super::options::{Encoding, ImportOptions};
use super::patch::SampleRect;
use super::raster::{Calibration, CellAspect, DefaultRange};
use super::reader::RasterReader;
use super::sample::NumberKind;
use super::scan::{HoleFill, ScannedFile};
use landloom_core::{Context, Error, Result};

/// How much more a file may be stretched one way than the other, without a warning.
const MOST_DISTORTION: f64 = 1.2;
/// What programs write in cells with no data.
pub(super) const USUAL_NO_DATA: [f32; 6] = [-9999.0, -32767.0, -32768.0, -99999.0, -999_999.0, 32767.0];

pub(super) fn tell(options: &ImportOptions, scanned: &ScannedFile, cx: &Context) -> Result {
    let name = &options.file.name;
    let notes = [range_note(options, scanned), picture_note(options, scanned)?];
    let assumed = scanned.raster.stretch_notes.iter().chain(&scanned.raster.notes).cloned();
    for note in notes.into_iter().flatten().chain(assumed).chain(sample_notes(scanned)) {
        cx.note(format!("`{name}` {note}"));
    }
    let warnings = [height_warning(options, scanned), range_warning(options, scanned), shape_warning(scanned, cx)];
    for mut warning in warnings.into_iter().flatten().chain(scanned.raster.warnings.clone()) {
        warning.message = format!("`{name}` {}", warning.message);
        cx.warn(warning);
    }
    Ok(())
}

/// Two samples in metres, the lower first.
fn in_metres(scanned: &ScannedFile, samples: [f64; 2]) -> [f32; 2] {
    let [first, second] = samples.map(|sample| scanned.raster.calibration.metres(sample) as f32);
    [first.min(second), first.max(second)]
}

fn range_note(options: &ImportOptions, scanned: &ScannedFile) -> Option<String> {
    let raster = &scanned.raster;
    let [lowest, highest] = in_metres(scanned, scanned.extremes().map(f64::from));
    let is_dark = f64::from(highest) < raster.white / 7.0 && raster.sample.bytes > 1 && raster.bands.color.is_none();
    match raster.default_range {
        DefaultRange::Metres => {
            let (width, height) = raster.upright_size();
            let span = ((scanned.ends.1 - scanned.ends.0) * raster.calibration.scale).abs() as f32;
            let relief =
                if span > 0.0 { format!("; `height: {span}` gives it its true relief") } else { String::new() };
            Some(format!("is {width} x {height}, from {lowest} to {highest} m{relief}"))
        }
        DefaultRange::FullScale if options.range.is_none() && is_dark => Some(format!(
            "holds only {lowest} to {highest} of a possible {}; if those are metres, set `range: Auto`",
            raster.white
        )),
        _ => None,
    }
}

/// Says when a picture is a poor heightmap, or may keep its heights in one channel.
fn picture_note(options: &ImportOptions, scanned: &ScannedFile) -> Result<Option<String>> {
    let raster = &scanned.raster;
    if options.encoding != Encoding::Plain {
        return Ok(None);
    }
    if let HeightSource::Color(bands) = raster.bands.heights {
        let [red, green, blue] = sample_rows(options, scanned, bands)?;
        if red != green || green != blue {
            let varies = |samples: &[f32]| samples.iter().any(|&sample| sample != samples[0]);
            let varying = [("R", &red), ("G", &green), ("B", &blue)].into_iter().filter(|(_, samples)| varies(samples));
            let channel = match varying.collect::<Vec<_>>()[..] {
                [(only, _)] => only,
                _ if raster.sample.number != NumberKind::Unsigned => "R",
                // An ordinary colour picture.
                _ => return Ok(None),
            };
            return Ok(Some(format!(
                "is in colour, so its heights are its brightness; `channel: \"{channel}\"` reads that channel alone"
            )));
        }
    }
    let has_few_levels = raster.default_range == DefaultRange::FullScale && raster.white == 255.0;
    Ok(has_few_levels.then(|| {
        "has 8 bits a sample, so as a heightmap it will show terraces; use 16 bits, or pass it through Smooth".into()
    }))
}

/// Three rows of each band, which are enough to tell grey from colour.
fn sample_rows(options: &ImportOptions, scanned: &ScannedFile, bands: [BandIndex; 3]) -> Result<[Vec<f32>; 3]> {
    let (width, height) = scanned.raster.size;
    let mut reader = RasterReader::new(options, &scanned.raster)?;
    let mut samples = [const { Vec::new() }; 3];
    for y in [1, 2, 3].map(|quarter| quarter * height / 4) {
        for (samples, band) in samples.iter_mut().zip(bands) {
            let row = reader.stored_band(&SampleRect { columns: 0..width, rows: y..y + 1 }, band)?;
            samples.extend(row.map(|sample| if sample.is_nan() { 0.0 } else { sample }).values);
        }
    }
    Ok(samples)
}

fn sample_notes(scanned: &ScannedFile) -> Vec<String> {
    let mut notes = Vec::new();
    let calibration @ Calibration { scale, offset } = scanned.raster.calibration;
    if calibration != Calibration::IDENTITY {
        let offset = if offset == 0.0 { String::new() } else { format!(" from {} m", offset as f32) };
        notes.push(format!("counts in steps of {} m{offset}; `range` and `void_height` are in metres", scale as f32));
    }
    if scanned.raster.zero_is_white {
        let white = scanned.raster.white;
        notes.push(format!("says that 0 is white, so it is inverted; `range: ({white}, 0)` reads it as stored"));
    }
    let holes = scanned.stats.holes;
    match scanned.holes {
        HoleFill::NoHoles => {}
        HoleFill::Constant(sample) => notes.push(format!(
            "has no data in {holes} of its cells, which `void_height` puts at {}",
            calibration.metres(sample.into()) as f32
        )),
        HoleFill::FromNeighbours(_) => notes.push(format!(
            "has no data in {holes} of its cells, which are filled from their neighbours; if they are sea, set `void_height: 0`"
        )),
    }
    let transparent = scanned.stats.transparent;
    if transparent > 0 {
        notes.push(format!(
            "is transparent in {transparent} of its pixels, which count as heights; `.alpha` marks them"
        ));
    }
    notes
}

fn height_warning(options: &ImportOptions, scanned: &ScannedFile) -> Option<Error> {
    let samples = scanned.stats.extremes;
    if samples[0] > samples[1] || scanned.raster.default_range == DefaultRange::FullScale {
        return None;
    }
    let [lowest, highest] = in_metres(scanned, samples.map(f64::from));
    let other_encoding = match options.encoding {
        Encoding::TerrainRgb => "Terrarium",
        Encoding::Terrarium => "TerrainRgb",
        Encoding::Plain => {
            let is_mark = |sample: &f32| USUAL_NO_DATA.contains(sample) || sample.abs() >= 1e9;
            // With such a value at both ends, the samples have been stretched to fill their type.
            let fills_type = samples.iter().all(is_mark);
            let mark = f64::from(samples.into_iter().find(is_mark).filter(|_| !fills_type)?);
            return Some(
                Error::new(format!("holds {mark}, which looks like a mark for no data but is read as a height"))
                    .hint(format!("if it is one, declare it: `gdal_translate -a_nodata {mark}`"))
                    .field("path"),
            );
        }
    };
    (lowest < -12_000.0 || highest > 10_000.0).then(|| {
        Error::new(format!("decodes to heights from {lowest} to {highest} m, which no place on earth has"))
            .hint(format!("try `encoding: {other_encoding}`, or leave `encoding` out for an ordinary picture"))
            .field("encoding")
    })
}

fn range_warning(options: &ImportOptions, scanned: &ScannedFile) -> Option<Error> {
    let [low, high] = <[f64; 2]>::from(scanned.ends).map(|end| scanned.raster.calibration.metres(end) as f32);
    scanned.range_is_in_samples(options).then(|| {
        Error::new("has no height within `range`, which is therefore taken as stored samples rather than metres")
            .hint(format!("write it in metres: `range: ({low}, {high})`"))
            .field("range")
    })
}

fn shape_warning(scanned: &ScannedFile, cx: &Context) -> Option<Error> {
    let raster = &scanned.raster;
    let (width, height) = raster.upright_size();
    let (CellAspect::Projected(aspect) | CellAspect::Geographic(aspect)) = raster.cell_aspect;
    let aspect = if aspect.is_normal() { aspect.abs() } else { 1.0 };
    let ground_width = width as f64 * if raster.orientation.transpose { aspect.recip() } else { aspect };
    let [map_width, map_height] = cx.bounds().size;
    let distortion = |width: f64| {
        let ratio = (width / height as f64) / (map_width / map_height);
        ratio.max(ratio.recip())
    };
    let is_geographic = matches!(raster.cell_aspect, CellAspect::Geographic(_));
    let least = distortion(ground_width).min(if is_geographic { distortion(width as f64) } else { f64::INFINITY });
    // A single row or column is a ramp, which is meant to be stretched.
    if least <= MOST_DISTORTION || width.min(height) == 1 {
        return None;
    }
    let ground_width = (ground_width.round() as usize).max(1);
    let hint = if is_geographic && ground_width != width {
        format!("use `size: ({width}, {height})`, or `size: ({ground_width}, {height})` for the ground's true shape")
    } else {
        format!("use `size: ({ground_width}, {height})`, or any size of that shape")
    };
    let message = format!("is {width} x {height}, and is stretched {least:.1} times more one way to cover the map");
    Some(Error::new(message).hint(hint).field("path"))
}
