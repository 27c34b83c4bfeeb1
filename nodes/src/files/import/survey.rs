//! One pass over a file, to learn what every window of it needs to know.

use super::holes::Overview;
use super::image_in::{Encoding, ImageIn};
use super::patch::{Area, Patch, SLAB_SAMPLES};
use super::raster::{Raster, Units};
use super::sample::Number;
use crate::files::value_range::ValueRange;
use landloom_core::declare::ReadSeek;
use landloom_core::{Context, Error, Result, View, math};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A file's samples as the node sees them.
pub(super) struct Reader<'a> {
    node: &'a ImageIn,
    raster: &'a Raster,
    file: Box<dyn ReadSeek>,
}

impl<'a> Reader<'a> {
    pub fn new(node: &'a ImageIn, raster: &'a Raster) -> Result<Self> {
        Ok(Self { node, raster, file: node.path.open()? })
    }

    pub fn band(&mut self, area: &Area, band: usize) -> Result<Patch> {
        if !self.node.flip {
            return self.raster.read(&mut *self.file, area, band);
        }
        let rows = self.raster.height - area.rows.end..self.raster.height - area.rows.start;
        let patch = self.raster.read(&mut *self.file, &Area { rows, ..area.clone() }, band)?;
        Ok(Patch { values: patch.values.rchunks(patch.width).collect::<Vec<_>>().concat(), ..patch })
    }

    /// Heights in the file's units, with NaN where there is no data.
    pub fn heights(&mut self, area: &Area) -> Result<Patch> {
        let mut patch = self.band(area, 0)?;
        let mut no_data = self.raster.no_data.unwrap_or(f32::NAN);
        if self.raster.bands >= 3 {
            let (green, blue) = (self.band(area, 1)?.values, self.band(area, 2)?.values);
            let combine = if self.node.encoding == Encoding::TerrainRgb { terrain_rgb } else { luma };
            no_data = combine([no_data; 3]);
            for (red, (green, blue)) in patch.values.iter_mut().zip(green.into_iter().zip(blue)) {
                *red = combine([*red, green, blue]);
            }
        }
        if self.raster.bands == 4 && self.node.encoding == Encoding::TerrainRgb {
            let transparent =
                patch.values.iter_mut().zip(self.band(area, 3)?.values).filter(|(_, alpha)| *alpha == 0.0);
            transparent.for_each(|(value, _)| *value = f32::NAN);
        }
        for value in &mut patch.values {
            *value = if *value == no_data || !value.is_finite() { f32::NAN } else { *value };
        }
        Ok(patch)
    }
}

fn terrain_rgb(color: [f32; 3]) -> f32 {
    let [red, green, blue] = color.map(f64::from);
    ((red * 65536.0 + green * 256.0 + blue - 100_000.0) / 10.0) as f32
}

/// Rec. 709 weights, arranged so that a grey stays exactly itself.
fn luma(color: [f32; 3]) -> f32 {
    let [red, green, blue] = color.map(f64::from);
    (green + 0.2126 * (red - green) + 0.0722 * (blue - green)) as f32
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Survey {
    pub(super) raster: Raster,
    /// The lowest and highest height, in the file's units.
    pub(super) extremes: [f32; 2],
    /// The heights that become 0 and 1.
    pub(super) ends: (f64, f64),
    /// For filling holes, if there are any.
    pub(super) overview: Option<Overview>,
}

impl Survey {
    pub(super) fn new(node: &ImageIn, raster: Raster, cx: &Context) -> Result<Self> {
        let (width, height) = (raster.width, raster.height);
        let slab = (SLAB_SAMPLES / width).max(1);
        let slabs = (0..height).into_par_iter().step_by(slab);
        let tallies = slabs.map(|top| {
            cx.checkpoint()?;
            Reader::new(node, &raster)?
                .heights(&Area { columns: 0..width, rows: top..height.min(top + slab) })
                .map(Tally::of)
        });
        // Collected in order, so that a damaged file always gives the same error.
        let mut tally = Tally::NOTHING;
        for slab in tallies.collect::<Vec<_>>() {
            tally = tally.and(slab?);
        }
        let Tally { extremes, holes } = tally;
        if extremes[0] > extremes[1] {
            return Err(Error::new("every cell is marked as having no data")
                .hint("check the area that was exported, and its no-data value"));
        }

        let mut reader = Reader::new(node, &raster)?;
        let read = |area: &Area| cx.checkpoint().and_then(|()| reader.heights(area));
        let overview = (holes > 0).then(|| Overview::new((width, height), SLAB_SAMPLES, read)).transpose()?;
        let are_fractions = extremes[0] >= 0.0 && extremes[1] <= 1.0;
        let units = match raster.units {
            _ if node.encoding == Encoding::TerrainRgb => Units::Metres,
            Units::MetresOrFractions if are_fractions => Units::Fractions,
            units => units,
        };
        let usual = match units {
            Units::FullScale => ValueRange::Fixed(0.0, raster.sample.full_scale()),
            Units::Fractions => ValueRange::UNIT,
            Units::Metres | Units::MetresOrFractions => ValueRange::Auto,
        };
        let survey = Self { ends: node.range.unwrap_or(usual).ends(extremes), raster, extremes, overview };
        survey.report(node, units, holes, cx)?;
        Ok(survey)
    }

    fn report(&self, node: &ImageIn, units: Units, holes: u64, cx: &Context) -> Result {
        let (name, [lowest, highest]) = (&node.path.name, self.extremes);
        let Raster { width, height, bands, sample, .. } = self.raster;
        match units {
            Units::Metres | Units::MetresOrFractions => {
                let span = (self.ends.1 - self.ends.0).abs() as f32;
                let scale = if span > 0.0 { format!("; `height: {span}` gives it its true relief") } else { String::new() };
                cx.note(format!("`{name}` is {width} x {height}, from {lowest} to {highest} m{scale}"));
            }
            Units::FullScale if sample.bytes == 1 && self.is_grey(node)? => cx.note(format!(
                "`{name}` has 8 bits a sample, so as a heightmap it will show terraces; use 16 bits, or pass it through Smooth"
            )),
            Units::FullScale if node.range.is_none() && f64::from(highest) < sample.full_scale() / 7.0 && sample.bytes > 1 && bands < 3 => cx.note(format!(
                "`{name}` holds only {lowest} to {highest} of a possible {}; if those are metres, set `range: Auto`",
                sample.full_scale()
            )),
            Units::FullScale | Units::Fractions => {}
        }
        if holes > 0 {
            cx.note(format!("`{name}` has no data in {holes} of its cells, which are filled from their neighbours"));
        }
        Ok(())
    }

    /// Whether it is more likely a heightmap than a texture, going by its middle row.
    fn is_grey(&self, node: &ImageIn) -> Result<bool> {
        let Raster { width, height, bands, sample, .. } = self.raster;
        let middle = Area { columns: 0..width, rows: height / 2..height / 2 + 1 };
        let mut reader = Reader::new(node, &self.raster)?;
        let mut band = |band| reader.band(&middle, band).map(|patch| patch.values);
        Ok(sample.number == Number::Unsigned && (bands < 3 || (band(0)? == band(1)? && band(1)? == band(2)?)))
    }
}

struct Tally {
    extremes: [f32; 2],
    holes: u64,
}

impl Tally {
    const NOTHING: Self = Self { extremes: [f32::INFINITY, f32::NEG_INFINITY], holes: 0 };

    fn of(Patch { mut values, .. }: Patch) -> Self {
        let holes = values.iter().filter(|value| value.is_nan()).count();
        if holes > 0 {
            values.retain(|value| !value.is_nan());
        }
        let known = View::new(landloom_core::Rect::new(0, 0, values.len(), 1), 1, &values);
        Self { extremes: known.range(), holes: holes as u64 }
    }

    fn and(self, other: Self) -> Self {
        let extremes = [math::min(self.extremes[0], other.extremes[0]), math::max(self.extremes[1], other.extremes[1])];
        Self { extremes, holes: self.holes + other.holes }
    }
}
