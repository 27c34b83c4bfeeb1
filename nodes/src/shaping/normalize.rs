use super::remap::remap;
use landloom_core::kernel::Memory;
use landloom_core::{Context, Field, Needs, Resolution, Result, ViewMut, WholeMap, math, node};

node! {
    /// Stretches a field so that its lowest and highest values on the whole map are the ones given.
    ///
    /// The two are measured on the node's own grid, so tiles and previews agree, and the result is
    /// clamped to them. A level field goes to the middle of the range.
    pub struct Normalize: WholeMap {
        /// The field to stretch.
        input: Field;
        /// What the lowest and the highest value become.
        to: (f32, f32) = (0.0, 1.0), range(-1e12, 1e12), after_solve();
        /// Cells on the longer side of the grid it measures on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The stretched field.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "full": Normalize(input: "hills"),
    "#
}

impl WholeMap for Normalize {
    type Solution = [f32; 2];

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn memory(&self, _: &Context) -> Memory {
        Memory::default()
    }

    fn solve(&self, cx: &Context) -> Result<[f32; 2]> {
        Ok(cx.view(self.input).range())
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
    }

    fn sample(&self, &[low, high]: &[f32; 2], cx: &Context, out: &mut ViewMut) -> Result {
        let (from, to) = self.to;
        // Halving first keeps the span finite whatever the values.
        let (low, span) = (low * 0.5, high * 0.5 - low * 0.5);
        remap(cx, self.input, out, move |value| {
            let share = if span > 0.0 { math::saturate((value * 0.5 - low) / span) } else { 0.5 };
            math::clamp(math::lerp_precise(from, to, share), math::min(from, to), math::max(from, to))
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn reaches_both_ends_and_stays_within_them_on_a_finer_grid() {
        let mut harness = NodeHarness::new(5, 1);
        let node = Normalize { input: harness.field(|x, _| x as f32), to: (4.0, 2.0), ..Normalize::default() };
        assert_eq!(harness.staged(&node), [4.0, 3.5, 3.0, 2.5, 2.0]);
        let finer = harness.staged(&Normalize { resolution: Resolution(Some(2)), ..node });
        assert_eq!((finer[0], finer[4]), (4.0, 2.0));
    }

    #[test]
    fn a_level_field_goes_to_the_middle() {
        assert_eq!(
            NodeHarness::new(1, 1).staged(&Normalize { input: Field::constant(7.0), ..Normalize::default() }),
            [0.5]
        );
    }
}
