//! Reads a raster north up, as heights or by band.

use super::bands::{BandIndex, HeightSource};
use super::no_data::{NoData, SMALLEST_SENTINEL};
use super::options::{Encoding, ImportOptions};
use super::patch::{SampleBuffer, SampleRect};
use super::raster::FileRaster;
use landloom_core::Result;
use landloom_core::declare::ReadSeek;
use std::io::Cursor;

pub(super) struct RasterReader<'a> {
    raster: &'a FileRaster,
    encoding: Encoding,
    file: Box<dyn ReadSeek + 'a>,
}

impl<'a> RasterReader<'a> {
    pub fn new(options: &ImportOptions, raster: &'a FileRaster) -> Result<Self> {
        let file: Box<dyn ReadSeek> = match &raster.extracted {
            Some(bytes) => Box::new(Cursor::new(bytes)),
            None => options.file.open()?,
        };
        Ok(Self { raster, encoding: options.encoding, file })
    }

    pub fn band(&mut self, rect: &SampleRect, band: BandIndex) -> Result<SampleBuffer> {
        let orientation = self.raster.orientation;
        let stored = self.stored_band(&orientation.stored_rect(rect, self.raster.size), band)?;
        Ok(orientation.turn_upright(stored))
    }

    /// Heights on the scale of the file's samples, with NaN where there is no data.
    pub fn heights(&mut self, rect: &SampleRect) -> Result<SampleBuffer> {
        let orientation = self.raster.orientation;
        let stored = self.stored_heights(&orientation.stored_rect(rect, self.raster.size))?;
        Ok(orientation.turn_upright(stored))
    }

    /// As [`Self::band`], but in the file's own order.
    pub fn stored_band(&mut self, rect: &SampleRect, band: BandIndex) -> Result<SampleBuffer> {
        self.raster.read(&mut *self.file, rect, band)
    }

    /// As [`Self::heights`], but in the file's own order.
    pub fn stored_heights(&mut self, rect: &SampleRect) -> Result<SampleBuffer> {
        let raster = self.raster;
        let has_palette = !raster.palette.is_empty();
        let no_data = if has_palette { NoData::NONE } else { raster.no_data };
        let (heights, no_data) = match raster.bands.heights {
            HeightSource::Band(band) => (self.stored_band(rect, band)?, no_data),
            HeightSource::Color(bands) => (self.heights_from_color(rect, bands, no_data)?, NoData::NONE),
        };
        let is_height = |value: f32| (value.abs() < SMALLEST_SENTINEL) & !no_data.matches(value);
        let mut heights = heights.map(|value| if is_height(value) { value } else { f32::NAN });

        if has_palette && !raster.no_data.value.is_nan() {
            clear_where(&mut heights, &self.stored_band(rect, BandIndex::FIRST)?, raster.no_data);
        }
        if let Some(band) = raster.bands.mask {
            clear_where(&mut heights, &self.stored_band(rect, band)?, NoData::exactly(0.0));
        }
        if let Some(mask) = &raster.mask {
            clear_where(&mut heights, &mask.read(&mut *self.file, rect, BandIndex::FIRST)?, NoData::exactly(0.0));
        }
        let white = raster.white as f32;
        Ok(if raster.zero_is_white { heights.map(|value| white - value) } else { heights })
    }

    /// A pixel has no data if all three of its samples match `no_data`.
    fn heights_from_color(
        &mut self,
        rect: &SampleRect,
        bands: [BandIndex; 3],
        no_data: NoData,
    ) -> Result<SampleBuffer> {
        fn combine(red: &mut [f32], rest: [&[f32]; 2], no_data: NoData, height: impl Fn([f64; 3]) -> f64) {
            for (red, (&green, &blue)) in red.iter_mut().zip(rest[0].iter().zip(rest[1])) {
                let is_missing = no_data.matches(*red) & no_data.matches(green) & no_data.matches(blue);
                *red = if is_missing { f32::NAN } else { height([*red, green, blue].map(f64::from)) as f32 };
            }
        }
        let mut red = self.stored_band(rect, bands[0])?;
        let green = self.stored_band(rect, bands[1])?;
        let blue = self.stored_band(rect, bands[2])?;
        let rest = [&green.values[..], &blue.values[..]];
        match self.encoding {
            Encoding::Plain => combine(&mut red.values, rest, no_data, luma),
            Encoding::TerrainRgb => combine(&mut red.values, rest, no_data, terrain_rgb),
            Encoding::Terrarium => combine(&mut red.values, rest, no_data, terrarium),
        }
        Ok(red)
    }
}

fn clear_where(heights: &mut SampleBuffer, marks: &SampleBuffer, missing: NoData) {
    for (height, &mark) in heights.values.iter_mut().zip(&marks.values) {
        *height = if missing.matches(mark) { f32::NAN } else { *height };
    }
}

fn terrain_rgb([red, green, blue]: [f64; 3]) -> f64 {
    (red * 65536.0 + green * 256.0 + blue - 100_000.0) / 10.0
}

fn terrarium([red, green, blue]: [f64; 3]) -> f64 {
    red * 256.0 + green + blue / 256.0 - 32_768.0
}

/// Rec. 709 weights, arranged so that a grey stays exactly itself.
fn luma([red, green, blue]: [f64; 3]) -> f64 {
    green + 0.2126 * (red - green) + 0.0722 * (blue - green)
}
