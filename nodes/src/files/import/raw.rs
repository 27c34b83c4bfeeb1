//! Files that are nothing but samples: `.r16`, `.raw`, `.r32` and SRTM's `.hgt`.

use serde::Deserialize;

use super::raster::{Raster, Storage, Units, checked_size};
use super::sample::{Layout, Number, Sample};
use landloom_core::{Error, Result};

/// What the graph or a sidecar says about a raw file. The sidecar's form is Unreal's.
#[derive(Debug, Default, Deserialize)]
pub(super) struct Description {
    pub width: Option<u64>,
    pub height: Option<u64>,
    /// Bits per pixel, in Unreal's spelling.
    #[serde(alias = "bpp")]
    pub bbp: Option<u64>,
    pub byte_order: Option<String>,
}

impl Description {
    pub fn from_sidecar(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|error| {
            Error::new(format!("its .json sidecar is not valid: {error}"))
                .hint(r#"write it as {"width": 1009, "height": 505, "bbp": 16}"#)
        })
    }
}

/// `bits` is what the extension implies.
pub(super) fn open(length: u64, bits: u64, description: &Description) -> Result<Raster> {
    let invalid = |what: String, allowed: &str| {
        Error::new(format!("its .json sidecar gives {what}")).hint(format!("use {allowed}"))
    };
    let (number, bytes, units) = match description.bbp.unwrap_or(bits) {
        8 => (Number::Unsigned, 1, Units::FullScale),
        16 => (Number::Unsigned, 2, Units::FullScale),
        32 => (Number::Float, 4, Units::Fractions),
        other => return Err(invalid(format!("a `bbp` of {other}"), "8, 16 or 32")),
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
    Ok(raster(size, Sample { number, bytes, big_endian }, units, None))
}

pub(super) fn open_hgt(length: u64, description: &Description) -> Result<Raster> {
    const VOID: f32 = -32768.0;
    let size = match description.width.zip(description.height) {
        Some(_) => open(length, 16, description).map(|raster| (raster.width, raster.height))?,
        None => square(length, 2, "an SRTM tile has 1201 or 3601 samples a side; this one may be truncated")?,
    };
    Ok(raster(size, Sample { number: Number::Signed, bytes: 2, big_endian: true }, Units::Metres, Some(VOID)))
}

fn square(length: u64, sample_bytes: usize, hint: &str) -> Result<(usize, usize)> {
    let side = (length / sample_bytes as u64).isqrt();
    if side * side * sample_bytes as u64 != length {
        let bits = 8 * sample_bytes;
        return Err(Error::new(format!("its {length} bytes are not a square of {bits}-bit samples")).hint(hint));
    }
    checked_size(side, side)
}

fn raster((width, height): (usize, usize), sample: Sample, units: Units, no_data: Option<f32>) -> Raster {
    let storage = Storage::File(Layout::interleaved(0, width, 1, sample));
    Raster { width, height, bands: 1, sample, units, no_data, storage }
}
