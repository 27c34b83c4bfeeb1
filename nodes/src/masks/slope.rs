use landloom_core::gradient::Gradient;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Declared, Field, Kernel, Needs, Reads, Result, ViewMut, math, node};
use std::f32::consts::{FRAC_PI_2, TAU};

node! {
    /// How steep the ground is, in degrees divided by 90: 0 is level and 0.5 is 45°.
    pub struct Slope: Kernel {
        /// The heights.
        input: Field;
        /// How far to each side the slope is measured, and at least one pixel. A finer map has
        /// more small slopes; a radius makes the mask ignore them, and so agree at every size.
        radius: f64 = 0.0, range(0, 1e6), unit("m");
    }
    outputs {
        /// The steepness.
        value: Field;
        /// The compass direction that the slope faces, divided by 360: 0 is north and 0.25 east. 0 on level ground.
        aspect: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "slope": Slope(input: "hills"),
    "#
}

impl Kernel for Slope {
    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BORDER
    }

    fn needs(&self, needs: &mut Needs) {
        Gradient::needs(needs, self.input, self.radius);
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        Gradient::memory(cx, self.input, self.radius)
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let mut gradient = Gradient::new(cx, self.input, self.radius, 1.0);
        let wanted = Self::wanted(cx);
        dispatch!(cx.simd(), simd => out.fill_rows(simd, #[inline(always)] |row, out| {
            gradient.fetch_ahead(simd, row);
            let pixels = out.iter_mut().zip(gradient.row(row));
            match wanted {
                Self::Port::aspect => {
                    for (out, (east, south)) in pixels {
                        let turns = math::atan2(0.0 - east, south) / TAU;
                        *out = if turns < 0.0 { turns + 1.0 } else { turns };
                    }
                }
                Self::Port::value => {
                    for (out, (east, south)) in pixels {
                        *out = math::atan2((east * east + south * south).sqrt(), 1.0) / FRAC_PI_2;
                    }
                }
            }
        }));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn a_plane_has_its_angle_at_any_cell_size_and_radius() {
        for (cell, radius) in [(1.0, 0.0), (0.25, 2.0), (30.0, 5.0)] {
            let mut harness = NodeHarness::new(3, 2);
            (harness.map.cell, harness.height) = (cell, 100.0);
            let input = harness.field(|x, y| ((0.6 * x - 0.8 * y) / 3.0_f64.sqrt() / 100.0) as f32);
            assert!(harness.fill(&Slope { input, radius }).iter().all(|slope| (slope * 90.0 - 30.0).abs() < 1e-3));
        }
    }

    #[test]
    fn the_greatest_cliff_is_upright() {
        let mut harness = NodeHarness::new(2, 1);
        let input = harness.samples(vec![f32::MIN, f32::MAX]);
        assert_eq!(harness.fill(&Slope { input, radius: 0.0 }), [1.0, 1.0]);
    }
}
