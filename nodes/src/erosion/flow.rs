use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::raster::Resampler;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Declared, Field, Grid, Plane, Resolution, Result, View, ViewMut, WholeMap, math, node};

node! {
    /// Finds the rivers: how much land drains through each point.
    ///
    /// Water runs down the steepest slope, shared between the two nearest neighbours. It crosses each
    /// hollow, leaves by the lowest pass, and ends at the border.
    pub struct Flow: WholeMap {
        /// The ground.
        input: Field;
        /// Rivers also end where the ground is at or below this height. Left out, there is no sea.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The drainage area on a log scale: 0 for one cell, 1 for the whole map. Rivers are above about 0.6.
        value: Field;
        /// The drainage area in square metres.
        area: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "rivers": Flow(input: "hills"),
    "#
}

impl WholeMap for Flow {
    /// The cells that drain through each cell, itself included.
    type Solution = Plane;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), Drainage::BYTES + 4, 4)
    }

    fn solve(&self, cx: &Context) -> Result<Plane> {
        if let Some(sea_level) = self.sea_level {
            warn_if_in_metres(cx, "sea_level", sea_level, cx.view(self.input).range());
        }
        let sea = self.sea_level.unwrap_or(f32::NEG_INFINITY);
        let mut values = cx.view(self.input).to_vec();
        let drainage = Drainage::new(cx, GridSize::of(cx), &values, sea)?;
        cx.progress(0.6)?;
        values.fill(1.0);
        drainage.accumulate_in_parallel(cx, &mut values)?;
        Ok(Plane::new(*cx.grid(), values))
    }

    fn sample(&self, catchments: &Plane, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => sample_log_scale(&catchments.grid, catchments.view(), cx, out),
            Self::Port::area => {
                catchments.sample(cx, out);
                let cell_area = (catchments.grid.cell * catchments.grid.cell) as f32;
                out.rows().flatten().for_each(|cells| *cells *= cell_area);
            }
        }
        Ok(())
    }
}

/// Samples catchments, counted in cells, on a scale from 0 for one cell to 1 for the whole map.
pub fn sample_log_scale(grid: &Grid, catchments: View, cx: &Context, out: &mut ViewMut) {
    let resampler = Resampler::between(cx.simd(), grid, cx.grid(), cx.wrap());
    let needed = resampler.source_rect();
    // Interpolating before taking the logarithm would swell every river to two cells, with square corners.
    let mut values = resampler.gather(&catchments);
    let scale = 1.0 / math::ln(grid.rect.area().max(2) as f32);
    landloom_core::simd::dispatch!(cx.simd(), _ => {
        for value in &mut values {
            *value = math::saturate(math::ln(math::max(*value, 1.0)) * scale);
        }
    });
    resampler.fill(&View::new(needed, 1, &values), out);
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::drainage::oracle::rough_maps;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn the_area_leaving_the_border_is_the_maps() {
        for (mut harness, heights) in rough_maps() {
            harness.map.cell = 3.0;
            let node = Flow { input: harness.samples(heights), ..Flow::default() };
            let area = harness.sample(&node, &harness.solve(&node).unwrap(), "area", harness.map.rect);
            let landloom_core::Rect { width, height, .. } = harness.map.rect;
            let on_border =
                |cell: &usize| [0, width - 1].contains(&(cell % width)) || [0, height - 1].contains(&(cell / width));
            let leaving: f32 = (0..area.len()).filter(on_border).map(|cell| area[cell]).sum();
            assert!((leaving / (9.0 * area.len() as f32) - 1.0).abs() < 1e-4, "{leaving} of {width} x {height}");
            assert!(harness.staged(&node).iter().all(|flow| (0.0..=1.0).contains(flow)));
        }
    }

    #[test]
    fn a_river_runs_on_through_a_hollow() {
        let mut harness = NodeHarness::new(9, 5);
        let bed = [9.0, 8.0, 7.0, 2.0, 1.0, 6.0, 5.0, 4.0, 3.0];
        let input = harness.field(move |x, y| bed[x as usize] + 100.0 * (y as f32 - 2.5).abs());
        let area = harness.solve(&Flow { input, ..Flow::default() }).unwrap().values;
        assert!(area[18..27].is_sorted());
        assert!((area[26] - 22.0).abs() < 0.01, "{}", area[26]);
    }

    #[test]
    fn a_river_ends_at_the_shore() {
        let mut harness = NodeHarness::new(9, 3);
        let input = harness.field(|x, y| 9.0 - x as f32 + 100.0 * (y as f32 - 1.5).abs());
        let area = harness.solve(&Flow { input, sea_level: Some(4.0), ..Flow::default() }).unwrap().values;
        assert_eq!(area[9..18], [1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 1.0, 1.0, 1.0]);
    }

    #[test]
    fn a_cone_sheds_water_evenly_all_round() {
        let mut harness = NodeHarness::new(101, 101);
        let input = harness.field(|x, y| -libm::hypot(x - 50.5, y - 50.5) as f32);
        let area = harness.solve(&Flow { input, ..Flow::default() }).unwrap().values;
        // Radius 40 at 0, 23, 37 and 45 degrees. One receiver to a cell would give spokes.
        for (x, y) in [(90, 50), (87, 66), (82, 74), (78, 78)] {
            assert!((12.0..36.0).contains(&area[y * 101 + x]), "{} at {x}, {y}", area[y * 101 + x]);
        }
    }
}
