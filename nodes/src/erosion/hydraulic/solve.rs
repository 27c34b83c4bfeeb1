//! The passes in their order, and the outputs that are sampled from their result.

use super::super::flow;
use super::grid::ErosionGrid;
use super::incision::{self, IncisionLaw};
use super::node::HydraulicErosion;
use super::state::ErosionState;
use super::units::ErosionUnits;
use super::{fans, streams};
use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::raster::Resampler;
use landloom_core::{Context, Declared, Needs, Plane, Reads, Reshaped, Resolution, Result, ViewMut, WholeMap, math};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Eroded {
    pub(super) ground: Reshaped,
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
        let cells = ErosionGrid::finest(cx.grid().rect).grid_size.cells() as u64;
        Memory { peak: cells * (Drainage::BYTES + 44), solution: cx.grid().rect.area() * 20 }
    }

    fn solve(&self, cx: &Context) -> Result<Eroded> {
        let units = ErosionUnits::new(self, cx);
        let law = IncisionLaw::new(self, &units);
        let levels = ErosionGrid::coarse_to_fine(cx.grid().rect);
        // The finishing passes cost about as much as two rounds on the finest level.
        let work = |level: &ErosionGrid, rounds: usize| (level.grid_size.cells() * rounds) as f64;
        let total: f64 = levels.iter().map(|level| work(level, level.rounds())).sum::<f64>()
            + work(&ErosionGrid::finest(cx.grid().rect), 2);
        let mut done = 0.0;
        let mut land: Option<ErosionState> = None;
        for level in levels {
            let mut finer = ErosionState::new(cx, self, &units, level, land.take())?;
            for _ in 0..level.rounds() {
                incision::incise(cx, &law, &mut finer)?;
                done += work(&level, 1);
                cx.progress(done / total)?;
            }
            land = Some(finer);
        }
        let mut land = land.expect("the last level is the node's own grid");
        let sediment = fans::spread(cx, &law, &mut land)?;
        streams::cut(cx, &mut land)?;
        self.to_solution(cx, &units, &land, &sediment)
    }

    fn needs(&self, needs: &mut Needs) {
        match Self::wanted(needs.cx()) {
            Self::Port::flow => {}
            Self::Port::wear | Self::Port::deposit | Self::Port::alluvium => needs.point(self.mask),
            Self::Port::value => {
                needs.point(self.input);
                needs.point(self.mask);
            }
        }
    }

    fn sample(&self, eroded: &Eroded, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::flow => flow::sample_log_scale(&eroded.discharge, cx, out),
            Self::Port::alluvium => self.sample_masked(&eroded.alluvium, cx, out, None),
            Self::Port::deposit => self.sample_masked(&eroded.deposit, cx, out, None),
            Self::Port::wear => self.sample_masked(&eroded.deposit, cx, out, Some(&eroded.ground)),
            Self::Port::value => eroded.ground.sample(cx, self.input, self.mask, out),
        }
        Ok(())
    }
}

impl HydraulicErosion {
    /// Crops the finest level to the map and returns it to the input's units.
    fn to_solution(
        &self,
        cx: &Context,
        units: &ErosionUnits,
        land: &ErosionState,
        sediment: &fans::Sediment,
    ) -> Result<Eroded> {
        let (grid, level) = (*cx.grid(), land.level);
        let before = Plane::new(grid, cx.view(self.input).to_vec());
        let plane =
            |value: &(dyn Fn(usize, usize) -> f32 + Sync)| level.crop(cx, value).map(|cells| Plane::new(grid, cells));
        // Rivers of any strength would fill hollows and round off ridges, so their work fades out with it.
        let worked =
            |cell: usize| if land.is_sea(cell) { 0.0 } else { math::saturate(land.rock[cell].erodibility * 300.0) };
        let after = plane(&|own, cell| match worked(cell) {
            0.0 => before.values[own],
            worked => math::lerp_precise(before.values[own], units.restore(land.height[cell]), worked),
        })?;
        let deposit = plane(&|own, cell| {
            let laid = (f64::from(sediment.depth[cell] * worked(cell)) * units.relief) as f32;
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
