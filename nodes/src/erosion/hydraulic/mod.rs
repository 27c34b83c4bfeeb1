//! The HydraulicErosion node. `docs/erosion.md` describes the method.

mod fans;
mod incision;
mod land;
mod level;
#[cfg(test)]
mod realism;
mod streams;
mod survey;
#[cfg(test)]
mod tests;

use super::flow;
use incision::Law;
use land::Land;
use landloom_core::Reshaped;
use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::raster::Resampler;
use landloom_core::{Context, Field, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, math, node};
use level::Level;
use serde::{Deserialize, Serialize};
use survey::Survey;

node! {
    /// Lets rivers cut the input into mountains: branching valleys, sharp divides, valley floors and fans.
    ///
    /// High ground stays high and low ground low, and every hollow is drained or silted up. The result
    /// is solved coarse to fine, so raising `resolution` keeps the valleys and adds smaller ones. It
    /// scales with the input's own relief, and so looks alike at any `extent` and `height`.
    pub struct HydraulicErosion: WholeMap {
        /// The ground.
        input: Field;
        /// How long the rivers have worked. At 0.3 they furrow the slopes, at 1 they carve a range, at 3 hills remain.
        strength: f32 = 1.0, range(0, 10);
        /// How the rock resists, from 0 (soft) to 1 (never worn). Hard rock stands higher and steeper.
        hardness: Field = Field::constant(0.5);
        /// How much rain falls, from 0 to 100 times the usual. Rivers carry it on through dry land.
        rain: Field = Field::constant(1.0);
        /// Rivers end at this height, and ground below it is left alone. Left out, they end at the border.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// The width of valley floors and the size of fans. At 0 every valley is a V.
        sediment: f32 = 1.0, range(0, 4);
        /// How steeply valley sides can stand, as a multiple of the usual.
        steepness: f32 = 1.0, range(0.1, 10);
        /// Roughly how far apart the main valleys lie. Left out, it suits the input's hills, up to a quarter of the map.
        period: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// Varies the rock, and so the course of the smaller valleys.
        seed: u64 = 0;
        /// Where to erode: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The eroded ground: the input, less `wear`, plus `deposit`.
        value: Field;
        /// The water that passes, on Flow's log scale from 0 to 1. Rivers are above about 0.6.
        flow: Field;
        /// The depth of rock removed, in the input's units.
        wear: Field;
        /// The depth of sediment laid down, in the input's units.
        deposit: Field;
        /// A mask that is 1 on valley floors and fans, and 0 on bare slopes.
        alluvium: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8, contrast: 8),
        "eroded": HydraulicErosion(input: "hills"),
        "relief": Hillshade(input: "eroded"),
    "#
}

#[derive(Serialize, Deserialize)]
pub struct Eroded {
    ground: Reshaped,
    /// Rain that passes through each cell, counted in cells of usual rain.
    discharge: Plane,
    deposit: Plane,
    alluvium: Plane,
}

impl WholeMap for HydraulicErosion {
    type Solution = Eroded;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED
    }

    fn memory(&self, cx: &Context) -> Memory {
        let cells = Level::finest(cx.grid().rect).grid_size.cells() as u64;
        Memory { peak: cells * (Drainage::BYTES + 44), solution: cx.grid().rect.area() * 20 }
    }

    fn solve(&self, cx: &Context) -> Result<Eroded> {
        let survey = Survey::new(self, cx);
        let law = Law::new(self, &survey);
        let levels = Level::ladder(cx.grid().rect);
        // The finishing passes cost about as much as two rounds on the finest level.
        let work = |level: &Level, rounds: usize| (level.grid_size.cells() * rounds) as f64;
        let total: f64 = levels.iter().map(|level| work(level, level.rounds())).sum::<f64>()
            + work(&Level::finest(cx.grid().rect), 2);
        let mut done = 0.0;
        let mut land: Option<Land> = None;
        for level in levels {
            let mut finer = Land::new(cx, self, &survey, level, land.take())?;
            for _ in 0..level.rounds() {
                incision::incise(cx, &law, &mut finer)?;
                done += work(&level, 1);
                cx.progress(done / total)?;
            }
            land = Some(finer);
        }
        let mut land = land.expect("the ladder ends with the node's own grid");
        let sediment = fans::spread(cx, &law, &mut land)?;
        streams::cut(cx, &mut land)?;
        self.publish(cx, &survey, &land, &sediment)
    }

    fn needs(&self, needs: &mut Needs) {
        if needs.cx().port() != "flow" {
            needs.point(self.mask);
        }
        if !matches!(needs.cx().port(), "flow" | "wear" | "deposit" | "alluvium") {
            needs.point(self.input);
        }
    }

    fn sample(&self, eroded: &Eroded, cx: &Context, out: &mut ViewMut) -> Result {
        match cx.port() {
            "flow" => flow::sample_log_scale(&eroded.discharge, cx, out),
            "alluvium" => self.sample_masked(&eroded.alluvium, cx, out, None),
            "deposit" => self.sample_masked(&eroded.deposit, cx, out, None),
            "wear" => self.sample_masked(&eroded.deposit, cx, out, Some(&eroded.ground)),
            _ => eroded.ground.sample(cx, self.input, self.mask, out),
        }
        Ok(())
    }
}

impl HydraulicErosion {
    /// Crops the finest level to the map and returns it to the input's units.
    fn publish(&self, cx: &Context, survey: &Survey, land: &Land, sediment: &fans::Sediment) -> Result<Eroded> {
        let (grid, level) = (*cx.grid(), land.level);
        let before = Plane::new(grid, cx.view(self.input).to_vec());
        let plane =
            |value: &(dyn Fn(usize, usize) -> f32 + Sync)| level.crop(cx, value).map(|cells| Plane::new(grid, cells));
        // Rivers of any strength would fill hollows and round off ridges, so their work fades out with it.
        let worked =
            |cell: usize| if land.is_sea(cell) { 0.0 } else { math::saturate(land.rock[cell].erodibility * 300.0) };
        let after = plane(&|own, cell| match worked(cell) {
            0.0 => before.values[own],
            worked => math::lerp_precise(before.values[own], survey.restore(land.height[cell]), worked),
        })?;
        let deposit = plane(&|own, cell| {
            let laid = (f64::from(sediment.depth[cell] * worked(cell)) * survey.relief) as f32;
            math::min(math::max(laid, after.values[own] - before.values[own]), f32::MAX)
        })?;
        Ok(Eroded {
            discharge: plane(&|_, cell| land.discharge[cell])?,
            alluvium: plane(&|_, cell| math::saturate(sediment.cover[cell]) * worked(cell))?,
            ground: Reshaped { before, after },
            deposit,
        })
    }

    /// Samples a plane where `mask` allows, after adding how far `lowered` sank.
    fn sample_masked(&self, plane: &Plane, cx: &Context, out: &mut ViewMut, lowered: Option<&Reshaped>) {
        plane.sample(cx, out);
        if let Some(ground) = lowered {
            let sinking = ground.change(&Resampler::between(&plane.grid, cx.grid()), |before, after| before - after);
            out.rows().flatten().zip(sinking).for_each(|(out, sunk)| *out = math::max(*out + sunk, 0.0));
        }
        for (out, mask) in out.rows().zip(cx.view(self.mask).rows()) {
            out.iter_mut().zip(mask).for_each(|(out, &mask)| *out *= math::saturate(mask));
        }
    }
}
