use super::lattice::JitteredLattice;
use super::measure::{DistanceQuery, Feature, Metric};
use super::scatter::{self, ScatterVolume, SiteTree};
use super::sites::Sites;
use super::{blocks, pixels};
use landloom_core::kernel::Memory;
use landloom_core::random::Stream;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Reads, Resolution, Result, ViewMut, WholeMap, node};

node! {
    /// Cellular noise: the distance to the nearest random point, divided by `period`.
    ///
    /// There is one point in each cell of a lattice that goes on past the map, in two dimensions
    /// and one more for each number in `slice`. Values start at 0 and can pass 1.
    pub struct Worley: WholeMap {
        /// The width of a cell, and the distance that gives a value of 1.
        period: f64 = 64.0, range(0.001, 1_000_000_000), unit("m");
        /// `F1` is the distance to the nearest point and `F2` to the second nearest. `F2MinusF1`
        /// is 0 where cells meet, like cracks. `Cell` is a random value from 0 to 1 for each cell.
        feature: Feature = Feature::F1;
        /// `Euclidean` gives round bowls, `Manhattan` diamonds and `Chebyshev` squares.
        metric: Metric = Metric::Euclidean;
        /// 0 puts each point in the middle of its cell, and 1 anywhere in it.
        jitter: f64 = 1.0, range(0, 1);
        /// Where the map cuts through each further dimension. Move it to animate the noise.
        slice: Vec<f64> = Vec::new(), range(-1_000_000_000, 1_000_000_000), length(0, 4), unit("m");
        /// Scatters exactly this many points uniformly over the map, in place of one in each cell.
        /// With only one, `F2` is the same as `F1`.
        points: Option<u32> = None, range(1, 4_000_000);
        /// With `points`: they lie from 0 to this far along each further dimension. Left out, it
        /// is the width of the map.
        depth: Option<f64> = None, range(0, 1_000_000_000), unit("m");
        /// Picks another set of points.
        seed: u64 = 0;
    }
    outputs {
        /// The chosen feature.
        value: Field;
    }
    example r#"
        "cells": Worley(period: 160),
    "#
}

/// Cells narrower than this many pixels are searched pixel by pixel.
const NARROWEST_BLOCK: f64 = 8.0;

impl WholeMap for Worley {
    type Solution = Sites;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        if self.points.is_some() { Reads::SEED | Reads::BOUNDS } else { Reads::SEED }
    }

    fn memory(&self, _: &Context) -> Memory {
        let solution = match self.points {
            Some(count) => u64::from(count) * size_of::<scatter::TreeSite>() as u64,
            // Each further dimension has at most 15 cells in reach, and a layer takes under 100 bytes.
            None => 100 * 15_u64.pow(self.slice.len() as u32),
        };
        Memory { peak: 2 * solution, solution }
    }

    fn solve(&self, cx: &Context) -> Result<Sites> {
        let in_periods = |metres: f64| metres / self.period;
        let slice: Vec<f64> = self.slice.iter().copied().map(in_periods).collect();
        let seed = cx.seed(self.seed);
        let Some(count) = self.points else {
            let repeats = [0, 1].map(|axis| cx.wrap().count(axis, self.period));
            return Ok(Sites::Lattice(JitteredLattice::new(seed, self.metric, self.jitter, &slice, repeats)));
        };
        let map = cx.bounds();
        let depth = in_periods(self.depth.unwrap_or(map.size[0]));
        let volume = ScatterVolume {
            origin: map.origin.map(in_periods),
            size: map.size.map(in_periods),
            depth,
            slice,
            wraps: cx.wrap().axes(),
        };
        Ok(Sites::Scattered(SiteTree::new(&mut Stream::new(seed), self.metric, count, &volume)))
    }

    /// Scattered points can be too many periods away for an `f32`.
    fn always_finite(&self) -> bool {
        self.points.is_none()
    }

    fn sample(&self, sites: &Sites, cx: &Context, out: &mut ViewMut) -> Result {
        let grid = cx.grid();
        let period = if self.points.is_some() { [self.period; 2] } else { cx.wrap().fit(self.period) };
        let query = DistanceQuery { period, metric: self.metric, feature: self.feature };
        match sites {
            Sites::Lattice(lattice) if period[0].min(period[1]) < NARROWEST_BLOCK * grid.cell => {
                dispatch!(cx.simd(), simd => pixels::fill(simd, query, lattice, grid, out));
            }
            _ => dispatch!(cx.simd(), simd => blocks::fill(simd, query, sites, grid, out)),
        }
        Ok(())
    }
}
