use super::floor::step_below;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Kernel, Result, ViewMut, math, node};

node! {
    /// Mixes a field with a terraced copy of itself.
    ///
    /// The value is `mix(v, floor(v * levels) / levels, clamp(mask, 0, 1))`. With a fractal as the
    /// mask, terraces appear and fade back into the slope.
    pub struct TerraceBlend: Kernel {
        /// The ground to terrace.
        input: Field;
        /// 0 leaves the slope as it is, and 1 is fully terraced.
        mask: Field = Field::constant(0.5);
        /// The number of steps from 0 to 1. Exactly 1 belongs to the step below it.
        levels: u32 = 8, range(1, 1_000_000);
        /// The share of each step that is a rounded riser.
        softness: f32 = 0.0, range(0, 1);
    }
    outputs {
        /// The terraced ground.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 500, octaves: 6),
        "patches": PerlinNd(period: 400, octaves: 2, seed: 1),
        "terraced": TerraceBlend(input: "hills", mask: "smoothstep(0.4, 0.6, patches)", levels: 24, softness: 0.4),
        "relief": Hillshade(input: "terraced"),
    "#
}

impl Kernel for TerraceBlend {
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (input, mask) = (cx.view(self.input), cx.view(self.mask));
        dispatch!(cx.simd(), simd => {
            let (levels, tread) = (self.levels as f32, 1.0 - self.softness);
            out.fill_rows(simd, #[inline(always)] |row, out| {
                input.fetch_ahead(simd, row);
                for ((out, &value), &mask) in out.iter_mut().zip(input.row(row)).zip(mask.row(row)) {
                    let step = step_below(value, levels);
                    let riser = if tread < 1.0 { math::smoothstep(tread, 1.0, value * levels - step) } else { 0.0 };
                    *out = math::lerp_precise(value, (step + riser) / levels, math::saturate(mask));
                }
            });
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn the_mask_is_clamped_and_mixes() {
        let mut harness = NodeHarness::new(4, 1);
        let (input, mask) =
            (harness.samples(vec![0.375, 0.375, 0.375, 1.0]), harness.samples(vec![-1.0, 0.5, 2.0, 1.0]));
        assert_eq!(harness.fill(&TerraceBlend { input, mask, levels: 4, softness: 0.0 }), [0.375, 0.3125, 0.25, 0.75]);
    }

    #[test]
    fn soft_risers_climb_without_a_jump() {
        let mut harness = NodeHarness::new(1000, 1);
        let input = harness.field(|x, _| x as f32 / 1000.0);
        let slope = harness.fill(&TerraceBlend { input, mask: Field::constant(1.0), levels: 5, softness: 0.5 });
        assert!(slope.windows(2).all(|pair| (0.0..0.004).contains(&(pair[1] - pair[0]))));
        assert_eq!(slope[210], slope[290]);
    }
}
