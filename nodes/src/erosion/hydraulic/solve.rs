//! The passes in their order, and the outputs that are sampled from their result.

use super::super::flow;
use super::grid::ErosionGrid;
use super::incision::{self, IncisionLaw};
use super::node::HydraulicErosion;
use super::state::{ErosionState, Rock};
use super::units::{ErosionUnits, range_of};
use super::{creep, fans, streams};
use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::raster::PooledSlice;
use landloom_core::sweep::GridSize;
use landloom_core::{
    Context, Declared, Needs, PooledPlane, Reads, ReshapedView, Resolution, Result, ViewMut, WholeMap, math,
};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Eroded {
    pub(super) before: PooledPlane,
    pub(super) after: PooledPlane,
    /// Rain that passes through each cell, counted in cells of usual rain.
    discharge: PooledPlane,
    deposit: PooledPlane,
    alluvium: PooledPlane,
}

impl Eroded {
    fn ground(&self) -> ReshapedView<'_> {
        ReshapedView { grid: self.after.grid, before: self.before.view(), after: self.after.view() }
    }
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
        let cells = ErosionGrid::finest(GridSize::of(cx)).grid_size.cells() as u64;
        Memory { peak: cells * (Drainage::BYTES + 44), solution: cx.grid().rect.area() * 20 }
    }

    fn solve(&self, cx: &Context) -> Result<Eroded> {
        let units = ErosionUnits::new(self, cx)?;
        let law = IncisionLaw::new(self, &units);
        let levels = ErosionGrid::coarse_to_fine(GridSize::of(cx));
        // The finishing passes cost about as much as two rounds on the finest level.
        let work = |level: &ErosionGrid, rounds: usize| (level.grid_size.cells() * rounds) as f64;
        let total: f64 = levels.iter().map(|level| work(level, level.rounds())).sum::<f64>()
            + work(&ErosionGrid::finest(GridSize::of(cx)), 2);
        let mut done = 0.0;
        let mut land: Option<ErosionState> = None;
        for level in levels {
            let mut finer = ErosionState::new(cx, self, &units, level, land.take())?;
            for _ in 0..level.rounds() {
                incision::incise(cx, &law, &mut finer)?;
                creep::round_hills(cx, &mut finer)?;
                done += work(&level, 1);
                cx.progress(done / total)?;
            }
            land = Some(finer);
        }
        let mut land = land.expect("the last level is the node's own grid");
        let sediment = fans::spread(cx, &law, &mut land)?;
        creep::soften_banks(cx, &mut land)?;
        streams::cut(cx, &mut land)?;
        self.to_solution(cx, &units, &land, &sediment)
    }

    fn needs(&self, needs: &mut Needs) {
        match Self::wanted(needs.cx()) {
            Self::Port::flow => {}
            Self::Port::alluvium => needs.point(self.mask),
            Self::Port::value | Self::Port::wear | Self::Port::deposit => {
                needs.point(self.input);
                needs.point(self.mask);
            }
        }
    }

    fn sample(&self, eroded: &Eroded, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::flow => flow::sample_log_scale(&eroded.discharge.grid, eroded.discharge.view(), cx, out),
            Self::Port::alluvium => self.sample_masked(&eroded.alluvium, cx, out),
            Self::Port::deposit => self.sample_deposit(eroded, cx, out),
            Self::Port::wear => self.sample_wear(eroded, cx, out),
            Self::Port::value => eroded.ground().sample(cx, self.input, self.mask, out),
        }
        Ok(())
    }
}

impl HydraulicErosion {
    /// The share of the result that replaces the input at each cell of the map. The sea has none.
    ///
    /// Rivers of any strength would fill hollows and round off ridges, so the result fades out with the work done.
    /// The share ignores the rock's grain, which would print itself on every filled hollow.
    fn result_shares(&self, cx: &Context, units: &ErosionUnits, land: &ErosionState) -> Result<PooledSlice<f32>> {
        /// The work on the softest rock below which the whole result fades.
        const FULL_WORK: f32 = 0.1;
        /// The work below which it fades on rock that is harder than the rest.
        const FULL_LOCAL_WORK: f32 = 0.036;
        let [softest, _] = range_of(cx, self.hardness);
        let overall = math::smoothstep(0.0, FULL_WORK, units.work(softest));
        let hardness = cx.view(self.hardness);
        GridSize::of(cx).make_pooled(
            cx,
            #[inline(always)]
            |y, shares| {
                let (units, overall, sea) = (*units, overall, land.sea);
                for ((share, &hardness), &rock) in
                    shares.iter_mut().zip(hardness.row(y)).zip(land.level.crop(&land.rock, y))
                {
                    let local = units.work(hardness) / FULL_LOCAL_WORK;
                    *share = if Rock::from(rock).top <= sea { 0.0 } else { math::min(overall, local * local) };
                }
            },
        )
    }

    /// Crops the finest level to the map and returns it to the input's units.
    fn to_solution(
        &self,
        cx: &Context,
        units: &ErosionUnits,
        land: &ErosionState,
        sediment: &fans::Sediment,
    ) -> Result<Eroded> {
        let (own, level, input) = (GridSize::of(cx), land.level, cx.view(self.input));
        let shares = self.result_shares(cx, units, land)?;
        let before = own.make_pooled(cx, |y, row| row.copy_from_slice(input.row(y)))?;
        let after = own.make_pooled(cx, |y, row: &mut [f32]| {
            let cells = input.row(y).iter().zip(level.crop(&land.height, y)).zip(own.row(&shares, y));
            for (after, ((&before, &height), &share)) in row.iter_mut().zip(cells) {
                let mixed = math::lerp_precise(before, units.restore(height), share);
                *after = if share == 0.0 { before } else { mixed };
            }
        })?;
        let deposit = own.make_pooled(cx, |y, row| {
            let rises = own.row(&after, y).iter().zip(input.row(y)).map(|(after, before)| after - before);
            let cells = rises.zip(level.crop(&sediment.depth, y)).zip(own.row(&shares, y));
            for (deposit, ((rise, &depth), &share)) in row.iter_mut().zip(cells) {
                let laid = (f64::from(depth * share) * units.relief) as f32;
                *deposit = math::min(math::max(laid, rise), f32::MAX);
            }
        })?;
        let discharge = own.make_pooled(cx, |y, row| row.copy_from_slice(level.crop(&land.discharge, y)))?;
        let alluvium = own.make_pooled(cx, |y, row| {
            let cells = level.crop(&sediment.cover, y).iter().zip(own.row(&shares, y));
            row.iter_mut().zip(cells).for_each(|(alluvium, (&cover, share))| *alluvium = math::saturate(cover) * share);
        })?;
        let [before, after, deposit, discharge, alluvium] =
            [before, after, deposit, discharge, alluvium].map(|values| PooledPlane { grid: *cx.grid(), values });
        Ok(Eroded { before, after, discharge, deposit, alluvium })
    }

    fn sample_masked(&self, plane: &PooledPlane, cx: &Context, out: &mut ViewMut) {
        plane.sample(cx, out);
        self.apply_mask(cx, out);
    }

    fn apply_mask(&self, cx: &Context, out: &mut ViewMut) {
        for (out, mask) in out.rows().zip(cx.view(self.mask).rows()) {
            out.iter_mut().zip(mask).for_each(|(out, &mask)| *out *= math::saturate(mask));
        }
    }

    /// On another grid the input has other detail, so the ground may rise by more than the resampled deposit.
    fn sample_deposit(&self, eroded: &Eroded, cx: &Context, out: &mut ViewMut) {
        self.sample_masked(&eroded.deposit, cx, out);
        if !eroded.ground().is_on_own_grid(cx) {
            let rises = self.rises(eroded, cx);
            out.rows().flatten().zip(rises).for_each(|(deposit, rise)| *deposit = math::max(*deposit, rise));
        }
    }

    /// Whatever makes the input, less the wear, plus the deposit, equal the result.
    fn sample_wear(&self, eroded: &Eroded, cx: &Context, out: &mut ViewMut) {
        let subtract = |out: &mut ViewMut, rises: Vec<f32>| {
            out.rows().flatten().zip(rises).for_each(|(out, rise)| *out = math::max(*out - rise, 0.0));
        };
        if eroded.ground().is_on_own_grid(cx) {
            eroded.deposit.sample(cx, out);
            subtract(out, eroded.ground().resampled_change(cx, |change| change));
            self.apply_mask(cx, out);
        } else {
            self.sample_masked(&eroded.deposit, cx, out);
            subtract(out, self.rises(eroded, cx));
        }
    }

    /// The result less the input, as packed rows of the context's window.
    fn rises(&self, eroded: &Eroded, cx: &Context) -> Vec<f32> {
        let rect = cx.grid().rect;
        let mut rises = vec![0.0; rect.width * rect.height];
        eroded.ground().sample_change(cx, self.input, self.mask, &mut ViewMut::new(rect, &mut rises));
        rises
    }
}
