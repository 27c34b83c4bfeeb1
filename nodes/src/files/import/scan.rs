//! One pass over a file, to learn what every window of it needs to know.

use super::holes::HoleFiller;
use super::options::{Encoding, ImportOptions};
use super::patch::{SLAB_SAMPLES, SampleBuffer, SampleRect};
use super::raster::{Calibration, DefaultRange, FileRaster};
use super::reader::RasterReader;
use crate::files::value_range::ValueRange;
use landloom_core::{Context, Error, Rect, Result, View, math};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A raster and what a scan of it found. Heights are on the scale of its samples, not yet in metres.
#[derive(Debug, Serialize, Deserialize)]
pub struct ScannedFile {
    pub(super) raster: FileRaster,
    pub(super) stats: FileStats,
    /// The heights that become 0 and 1.
    pub(super) ends: (f64, f64),
    pub(super) holes: HoleFill,
}

/// What cells with no data become.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum HoleFill {
    NoHoles,
    Constant(f32),
    FromNeighbours(HoleFiller),
}

impl ScannedFile {
    pub(super) fn new(options: &ImportOptions, mut raster: FileRaster, cx: &Context) -> Result<Self> {
        // Until the range is known, it is not known whether floats are shades of grey or metres.
        let zero_is_white = std::mem::take(&mut raster.zero_is_white);
        let mut stats = FileStats::scan(options, &raster, cx)?;
        let [lowest, highest] = stats.extremes;
        if lowest > highest && options.void_height.is_none() {
            return Err(Error::new("every cell is marked as having no data")
                .hint("check the area that was exported, and its no-data value; or set `void_height`"));
        }
        raster.default_range = match raster.default_range {
            _ if options.encoding != Encoding::Plain => DefaultRange::Metres,
            DefaultRange::MetresOrFractions if lowest >= 0.0 && highest <= 1.0 => DefaultRange::Fractions,
            DefaultRange::MetresOrFractions => DefaultRange::Metres,
            other => other,
        };
        if zero_is_white && raster.default_range != DefaultRange::Metres {
            raster.zero_is_white = true;
            stats.extremes = [highest, lowest].map(|end| raster.white as f32 - end);
        }

        let holes = match options.void_height {
            _ if stats.holes == 0 => HoleFill::NoHoles,
            Some(height) => HoleFill::Constant(raster.calibration.sample(height) as f32),
            None => {
                let mut reader = RasterReader::new(options, &raster)?;
                let read = |rect: &SampleRect| cx.checkpoint().and_then(|()| reader.heights(rect));
                HoleFill::FromNeighbours(HoleFiller::new(raster.upright_size(), SLAB_SAMPLES, read)?)
            }
        };
        let mut scanned = Self { raster, stats, ends: (0.0, 1.0), holes };
        scanned.ends = scanned.choose_ends(options);
        Ok(scanned)
    }

    /// The lowest and highest height once the holes are filled.
    pub(super) fn extremes(&self) -> [f32; 2] {
        let [lowest, highest] = self.stats.extremes;
        match self.holes {
            HoleFill::Constant(height) => [lowest.min(height), highest.max(height)],
            _ => [lowest, highest],
        }
    }

    fn choose_ends(&self, options: &ImportOptions) -> (f64, f64) {
        let calibration = self.raster.calibration;
        let range = options.range.unwrap_or(match self.raster.default_range {
            DefaultRange::FullScale => ValueRange::Fixed(0.0, self.raster.white),
            DefaultRange::Fractions => ValueRange::UNIT,
            DefaultRange::Metres | DefaultRange::MetresOrFractions => ValueRange::Auto,
        });
        let (low, high) = range.ends(self.extremes());
        match range {
            ValueRange::Auto if calibration.scale < 0.0 => (high, low),
            ValueRange::Auto => (low, high),
            ValueRange::Fixed(..) if self.range_is_in_samples(options) => (low, high),
            ValueRange::Fixed(..) => (calibration.sample(low), calibration.sample(high)),
        }
    }

    /// Whether `range` can only be meant in stored samples: it reaches those, and lies wholly above or
    /// below the heights in metres.
    pub(super) fn range_is_in_samples(&self, options: &ImportOptions) -> bool {
        let Some(ValueRange::Fixed(first, second)) = options.range else { return false };
        let overlaps = |[a, b]: [f64; 2]| a.min(b) <= first.max(second) && a.max(b) >= first.min(second);
        let calibration = self.raster.calibration;
        let samples = self.stats.extremes.map(f64::from);
        calibration != Calibration::IDENTITY
            && overlaps(samples)
            && !overlaps(samples.map(|sample| calibration.metres(sample)))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct FileStats {
    /// The lowest and highest height of the cells with data.
    pub extremes: [f32; 2],
    /// Cells with no data.
    pub holes: u64,
    /// Wholly transparent pixels of a grey picture whose alpha is not a mask.
    pub transparent: u64,
}

impl FileStats {
    const EMPTY: Self = Self { extremes: [f32::INFINITY, f32::NEG_INFINITY], holes: 0, transparent: 0 };

    fn scan(options: &ImportOptions, raster: &FileRaster, cx: &Context) -> Result<Self> {
        let (width, height) = raster.size;
        let slab_rows = (SLAB_SAMPLES / width).max(1);
        let alpha = raster.bands.alpha.filter(|_| raster.bands.color.is_none() && raster.bands.mask.is_none());
        let slabs = (0..height).into_par_iter().step_by(slab_rows).map(|top| {
            cx.checkpoint()?;
            let rect = SampleRect { columns: 0..width, rows: top..height.min(top + slab_rows) };
            let mut reader = RasterReader::new(options, raster)?;
            let mut stats = Self::of(reader.stored_heights(&rect)?);
            if let Some(alpha) = alpha {
                let alpha = reader.stored_band(&rect, alpha)?.values;
                stats.transparent = alpha.iter().filter(|&&alpha| alpha == 0.0).count() as u64;
            }
            Ok(stats)
        });
        // Collected in order, so that a damaged file always gives the same error.
        slabs.collect::<Vec<Result<Self>>>().into_iter().try_fold(Self::EMPTY, |all, slab| Ok(all.merge(slab?)))
    }

    fn of(SampleBuffer { mut values, .. }: SampleBuffer) -> Self {
        let holes = values.iter().filter(|value| value.is_nan()).count();
        if holes == values.len() {
            return Self { holes: holes as u64, ..Self::EMPTY };
        }
        if holes > 0 {
            values.retain(|value| !value.is_nan());
        }
        let known = View::new(Rect::new(0, 0, values.len(), 1), 1, &values);
        Self { extremes: known.range(), holes: holes as u64, transparent: 0 }
    }

    fn merge(self, other: Self) -> Self {
        let extremes = [math::min(self.extremes[0], other.extremes[0]), math::max(self.extremes[1], other.extremes[1])];
        Self { extremes, holes: self.holes + other.holes, transparent: self.transparent + other.transparent }
    }
}
