//! Files that are nothing but samples: `.r8`, `.r16`, `.raw`, `.r32` and SRTM's `.hgt`.

use super::bands::BandRoles;
use super::errors::checked_size;
use super::georeference::{FileGeoreference, GeoTransform};
use super::no_data::NoData;
use super::options::{ByteOrder, ImportOptions};
use super::raster::{CellAspect, DefaultRange, FileRaster, SampleStorage};
use super::sample::{ByteLayout, NumberKind, SampleType};
use crate::files::crs::{SystemDescription, WGS84};
use crate::files::sidecar::RawDescription;
use landloom_core::{Error, Result};

/// The node's fields, and for what they leave out, the sidecar.
pub(super) fn describe(options: &ImportOptions, sidecar: Option<&[u8]>) -> Result<RawDescription> {
    let mut description = sidecar.map(RawDescription::parse).transpose()?.unwrap_or_default();
    if let Some((width, height)) = options.size {
        description.width = Some(width.into());
        description.height = Some(height.into());
    }
    if let Some(order) = options.byte_order {
        description.byte_order = Some(if order == ByteOrder::Big { "big" } else { "little" }.into());
    }
    Ok(description)
}

/// `bits` is what the extension implies.
pub(super) fn open(length: u64, bits: u64, description: &RawDescription) -> Result<FileRaster> {
    let invalid = |what: String, allowed: &str| {
        Error::new(format!("its .json sidecar gives {what}")).hint(format!("use {allowed}"))
    };
    let key = if description.bpp.is_some() { "bpp" } else { "bbp" };
    let (number, bytes, default_range) = match description.bpp.or(description.bbp).unwrap_or(bits) {
        8 => (NumberKind::Unsigned, 1, DefaultRange::FullScale),
        16 => (NumberKind::Unsigned, 2, DefaultRange::FullScale),
        32 => (NumberKind::Float, 4, DefaultRange::Fractions),
        other => return Err(invalid(format!("a `{key}` of {other}"), "8, 16 or 32")),
    };
    let big_endian = match description.byte_order.as_deref().map(str::to_lowercase).as_deref() {
        None | Some("little") => false,
        Some("big") => true,
        Some(other) => return Err(invalid(format!("a `byte_order` of {other:?}"), r#""little" or "big""#)),
    };
    let size = match description.width.zip(description.height) {
        Some((width, height)) => {
            let size = checked_size(width, height)?;
            let needed = width * height * bytes as u64;
            if needed != length {
                let bits = 8 * bytes;
                return Err(Error::new(format!(
                    "it has {length} bytes, but {width} x {height} samples of {bits} bits take {needed}"
                ))
                .hint("the size is wrong or the file is truncated"));
            }
            size
        }
        None => square(length, bytes, "give `size: (width, height)`, or check that the file is not truncated")?,
    };
    Ok(raster(size, SampleType { number, bytes, big_endian }, default_range))
}

pub(super) fn open_hgt(name: &str, length: u64, description: &RawDescription) -> Result<FileRaster> {
    const VOID: f32 = -32768.0;
    /// Past 50° of latitude, tiles may have half as many columns.
    const OBLONG: [(usize, usize); 2] = [(601, 1201), (1801, 3601)];
    let oblong = OBLONG.into_iter().find(|(width, height)| (2 * width * height) as u64 == length);
    let size = match (description.width.zip(description.height), oblong) {
        (Some(_), _) => open(length, 16, description)?.size,
        (None, Some(size)) => size,
        (None, None) => square(length, 2, "an SRTM tile has 1201 or 3601 samples a side; this one may be truncated")?,
    };
    let sample = SampleType { number: NumberKind::Signed, bytes: 2, big_endian: true };
    let mut raster = raster(size, sample, DefaultRange::Metres);
    raster.no_data = NoData::exactly(VOID);
    if let Some([_, south]) = hgt_corner(name) {
        raster.cell_aspect = CellAspect::at_latitude(size.1 as f64 / size.0 as f64, south + 0.5);
    }
    raster.georeference = hgt_georeference(name, size);
    Ok(raster)
}

/// The longitude and latitude after which a one-degree tile is named, as in `N44W072.hgt`: its south-west corner.
fn hgt_corner(path: &str) -> Option<[f64; 2]> {
    let name = path.rsplit(['/', '\\']).next()?.to_ascii_uppercase();
    let degrees = |text: &[u8], signs: &[u8; 2], most: f64| {
        let number =
            text[1..].iter().try_fold(0, |number, &digit| Some(10 * number + char::from(digit).to_digit(10)?))?;
        let sign = [1.0, -1.0][signs.iter().position(|&sign| sign == text[0])?];
        Some(sign * f64::from(number)).filter(|degrees| degrees.abs() <= most)
    };
    let corner = |text: &[u8]| Some([degrees(&text[3..], b"EW", 180.0)?, degrees(&text[..3], b"NS", 90.0)?]);
    name.as_bytes().windows(7).find_map(corner)
}

/// The outer samples of a tile lie on its whole degrees.
pub(super) fn hgt_georeference(name: &str, (width, height): (usize, usize)) -> FileGeoreference {
    let cell = [width, height].map(|samples| 1.0 / (samples as f64 - 1.0));
    let transform = |[west, south]: [f64; 2]| GeoTransform::north_up([west, south + 1.0], cell).moved_to_corner();
    FileGeoreference { transform: hgt_corner(name).map(transform), system: Some(SystemDescription::Epsg(WGS84)) }
}

fn square(length: u64, sample_bytes: usize, hint: &str) -> Result<(usize, usize)> {
    let side = (length / sample_bytes as u64).isqrt();
    if side * side * sample_bytes as u64 != length {
        let bits = 8 * sample_bytes;
        return Err(Error::new(format!("its {length} bytes are not a square of {bits}-bit samples")).hint(hint));
    }
    checked_size(side, side)
}

fn raster(size: (usize, usize), sample: SampleType, default_range: DefaultRange) -> FileRaster {
    let storage = SampleStorage::File(ByteLayout::interleaved(0, size.0, 1, sample));
    FileRaster::new(size, sample, BandRoles::grey(1), default_range, storage)
}
