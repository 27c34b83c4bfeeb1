use landloom_core::border::Halo;
use landloom_core::horizons::Horizons;
use landloom_core::{Context, Field, Kernel, Needs, Reads, Result, ViewMut, node};

node! {
    /// Ambient occlusion: the share of the sky's light that reaches the ground past the land around it.
    ///
    /// It is 1 on plains and summits and falls towards 0 in gorges, so it can multiply a colour directly.
    pub struct Occlusion: Kernel {
        /// The heights.
        input: Field;
        /// How far away land can hide the sky. It is at least one pixel.
        radius: f64 = 48.0, range(0, 1e6), unit("m");
        /// Multiplies the heights, which deepens the shade.
        exaggeration: f64 = 1.0, range(0, 1000);
    }
    outputs {
        /// How open the sky is.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 7, style: Billow),
        "open": Occlusion(input: "hills"),
    "#
}

impl Occlusion {
    fn horizons(&self, cx: &Context) -> Horizons {
        let grid = cx.grid();
        Horizons::new(self.radius / grid.cell, cx.height() * self.exaggeration / grid.cell)
    }
}

impl Kernel for Occlusion {
    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BORDER
    }

    fn needs(&self, needs: &mut Needs) {
        Halo::needs(needs, self.input, self.horizons(needs.cx()).margin);
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        Halo::memory(cx, self.input, self.horizons(cx).margin)
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let horizons = self.horizons(cx);
        let halo = Halo::new(cx, self.input, horizons.margin);
        let heights = halo.view();
        for (row, out) in out.rows().enumerate() {
            horizons.open_sky(cx.simd(), &heights, row, out);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn a_funnel_of_45_degrees_hides_half_the_light_and_a_summit_none() {
        for (steepness, cell, open) in [(1.0, 1.0, 0.5), (1.0, 7.0, 0.5), (3.0, 0.5, 0.1), (-1.0, 1.0, 1.0)] {
            let mut harness = NodeHarness::new(1, 1);
            (harness.map.cell, harness.map.origin, harness.height) = (cell, [-cell / 2.0; 2], 1.0);
            let input = harness.field(move |x, y| (steepness * libm::hypot(x, y)) as f32);
            assert!((harness.fill(&Occlusion { input, ..Occlusion::default() })[0] - open).abs() < 1e-5);
        }
    }

    #[test]
    fn a_wall_shades_only_within_the_radius() {
        let mut harness = NodeHarness::new(30, 1);
        let input = harness.field(|x, _| f32::from(x < 0.0));
        let open = harness.fill(&Occlusion { input, radius: 20.0, exaggeration: 1.0 });
        assert!(open.is_sorted() && open[0] < 0.7 && open[15] < 1.0 && open[20] == 1.0, "{open:?}");
    }
}
