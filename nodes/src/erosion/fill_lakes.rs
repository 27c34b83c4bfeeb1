use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::simd::dispatch;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Declared, Field, Needs, Plane, Resolution, Result, ViewMut, WholeMap, math, node};
use std::ops::Range;

node! {
    /// Fills each closed hollow exactly to the level at which it spills.
    ///
    /// Water moves between the eight neighbours of a cell and drains away at the border. On a finer
    /// grid than the node's own, lakes stay level and their shores follow the input's detail.
    pub struct FillLakes: WholeMap {
        /// The ground.
        input: Field;
        /// Ground at or below this height is sea: water drains into it, and it is left alone. Left out, there is none.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// How far to fill: 0 leaves the input, 1 reaches the spill level.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground, or the lake's surface where there is one.
        value: Field;
        /// The depth of the water in the input's units, and 0 on dry land.
        depth: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 6),
        "lakes": FillLakes(input: "hills"),
        "relief": Hillshade(input: "lakes"),
    "#
}

impl WholeMap for FillLakes {
    /// The level of the lake over each cell, or minus infinity.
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
        let levels = Drainage::lake_levels_above(cx, GridSize::of(cx), &cx.view(self.input).packed(), sea)?;
        Ok(Plane::new(*cx.grid(), levels))
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, lakes: &Plane, cx: &Context, out: &mut ViewMut) -> Result {
        let (input, mask, rect, own) = (cx.view(self.input), cx.view(self.mask), out.rect(), lakes.grid.rect);
        let scale = cx.wrap().scale(&lakes.grid, cx.grid());
        let size = GridSize { wraps: cx.wrap().axes(), ..own.into() };
        let columns = cells_around(size, 0, rect.columns(), scale[0]);
        let wants_depth = match Self::wanted(cx) {
            Self::Port::value => false,
            Self::Port::depth => true,
        };
        let is_own_grid = scale == [1.0; 2] && own.contains(rect);
        let mut between = vec![0.0; rect.width];
        dispatch!(cx.simd(), _ => {
            for (row, rows) in cells_around(size, 1, rect.rows(), scale[1]).into_iter().enumerate() {
                let [north, south] = rows.map(|row| &lakes.values[row * own.width..][..own.width]);
                let levels = if is_own_grid {
                    &north[rect.x as usize..]
                } else {
                    // Cells that touch are in one lake or above it, so the highest level is the only one.
                    for (level, &[west, east]) in between.iter_mut().zip(&columns) {
                        *level = math::max(math::max(north[west], north[east]), math::max(south[west], south[east]));
                    }
                    &between
                };
                flood(levels, input.row(row), mask.row(row), wants_depth, out.row(row));
            }
        });
        Ok(())
    }
}

#[inline(always)]
fn flood(levels: &[f32], ground: &[f32], mask: &[f32], wants_depth: bool, out: &mut [f32]) {
    for (((out, &ground), &mask), &level) in out.iter_mut().zip(ground).zip(mask).zip(levels) {
        let surface = if level > ground { math::lerp_precise(ground, level, math::saturate(mask)) } else { ground };
        let surface = math::max(surface, ground);
        *out = if wants_depth { math::min(surface - ground, f32::MAX) } else { surface };
    }
}

/// For each pixel, the cells on either side of its centre. `scale` is cells per pixel.
fn cells_around(size: GridSize, axis: usize, pixels: Range<i64>, scale: f64) -> Vec<[usize; 2]> {
    let around = pixels.map(|pixel| size.between(axis, (pixel as f64 + 0.5) * scale - 0.5));
    around.map(|([first, second], share)| [first, if share > 0.0 { second } else { first }]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::drainage::oracle::{flood, rough_maps};
    use landloom_core::harness::NodeHarness;

    #[test]
    fn matches_plain_flooding_exactly() {
        for (mut harness, heights) in rough_maps() {
            let expected = flood(harness.map.rect.into(), &heights).surface;
            let node = FillLakes { input: harness.samples(heights.clone()), ..FillLakes::default() };
            assert_eq!(harness.staged(&node), expected);
            let depth = harness.sample(&node, &harness.solve(&node).unwrap(), "depth", harness.map.rect);
            assert!(depth.iter().zip(expected).zip(heights).all(|((&depth, lake), bed)| depth == lake - bed));
        }
    }

    #[test]
    fn a_basin_that_reaches_the_sea_stays_empty_and_a_higher_one_fills() {
        let mut harness = NodeHarness::new(8, 3);
        let bed = [9.0, 4.0, 6.0, 3.0, 2.0, 0.5, 1.0, 7.0];
        let input = harness.samples([[9.0; 8], bed, [9.0; 8]].concat());
        let middle =
            |sea_level| harness.staged(&FillLakes { input, sea_level, ..FillLakes::default() })[8..16].to_vec();
        assert_eq!(middle(None), [9.0, 7.0, 7.0, 7.0, 7.0, 7.0, 7.0, 7.0]);
        assert_eq!(middle(Some(1.0)), [9.0, 6.0, 6.0, 3.0, 2.0, 0.5, 1.0, 7.0]);
    }

    #[test]
    fn a_lake_stays_level_on_a_finer_grid_and_dry_land_keeps_its_detail() {
        let crater = |x: f64, y: f64| {
            let radius = libm::hypot(x - 64.0, y - 64.0);
            (1.0 - (radius - 40.0).abs() / 40.0 + 0.01 * libm::sin(x * 2.0)) as f32
        };
        let mut harness = NodeHarness::new(128, 128);
        let node = FillLakes { input: harness.field(crater), resolution: Resolution(Some(32)), ..FillLakes::default() };
        let filled = harness.staged(&node);
        let level = filled[64 * 128 + 64];
        assert!(level > 0.9);
        for (cell, &surface) in filled.iter().enumerate() {
            let (x, y) = ((cell % 128) as f64 + 0.5, (cell / 128) as f64 + 0.5);
            match libm::hypot(x - 64.0, y - 64.0) {
                ..38.0 => assert_eq!(surface, level.max(crater(x, y))),
                45.0.. => assert_eq!(surface, crater(x, y)),
                _ => {}
            }
        }
    }
}
