use landloom_core::simd::dispatch;
use landloom_core::{Color, Context, Field, Kernel, Result, ViewMut, choice, math, node};

choice! {
    pub enum BlendMode { Normal, Multiply, Screen, Overlay, SoftLight, Add, Darken, Lighten }
}

node! {
    /// Lays one colour image or plain colour over another, as layers do in a paint program.
    pub struct Blend: Kernel {
        /// The lower layer.
        under: Color;
        /// The upper layer.
        over: Color;
        /// How much of the upper layer shows, from 0 to 1.
        mask: Field = Field::constant(1.0);
        /// How the two combine. `Overlay` and `SoftLight` lighten where `over` is above 0.5 and darken where it is below.
        mode: BlendMode = BlendMode::Normal;
    }
    outputs {
        /// The two layers as one.
        color: Color;
    }
    example r##"
        "hills": PerlinNd(period: 400, octaves: 8),
        "slope": Slope(input: "hills"),
        "ground": Blend(under: "#5f8443", over: "#8b8076", mask: "smoothstep(0.25, 0.35, slope)"),
    "##
}

impl Blend {
    #[inline(always)]
    fn layer(&self, cx: &Context, out: &mut ViewMut, combine: impl Fn(f32, f32) -> f32) {
        let (under, over, mask) = (cx.view(self.under), cx.view(self.over), cx.view(self.mask));
        dispatch!(cx.simd(), simd => {
            for row in 0..out.rect().height {
                for input in [&under, &over, &mask] {
                    input.fetch_ahead(simd, row);
                }
                out.fetch_ahead(simd, row);
                for ((out, under), over) in out.rgb_row(row).into_iter().zip(under.rgb_row(row)).zip(over.rgb_row(row)) {
                    for (((out, &under), &over), &mask) in out.iter_mut().zip(under).zip(over).zip(mask.row(row)) {
                        let under = math::saturate(under);
                        let both = combine(under, math::saturate(over));
                        *out = math::saturate(math::lerp_precise(under, both, math::saturate(mask)));
                    }
                }
            }
        });
    }
}

impl Kernel for Blend {
    fn only_remaps(&self) -> bool {
        true
    }

    fn always_finite(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        match self.mode {
            BlendMode::Normal => self.layer(cx, out, |_, over| over),
            BlendMode::Multiply => self.layer(cx, out, |under, over| under * over),
            BlendMode::Screen => self.layer(cx, out, |under, over| under + over - under * over),
            BlendMode::Overlay => self.layer(cx, out, |under, over| {
                if under < 0.5 { 2.0 * under * over } else { 1.0 - 2.0 * (1.0 - under) * (1.0 - over) }
            }),
            BlendMode::SoftLight => {
                self.layer(cx, out, |under, over| under + (2.0 * over - 1.0) * under * (1.0 - under))
            }
            BlendMode::Add => self.layer(cx, out, |under, over| math::min(under + over, 1.0)),
            BlendMode::Darken => self.layer(cx, out, math::min),
            BlendMode::Lighten => self.layer(cx, out, math::max),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::Rgb;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn each_mode_combines_and_the_mask_mixes() {
        let (under, over) = (Color::constant(Rgb([0.25; 3])), Color::constant(Rgb([0.75; 3])));
        let mut harness = NodeHarness::new(3, 1);
        let mask = harness.samples(vec![-1.0, 0.5, 2.0]);
        for (mode, both) in [
            (BlendMode::Normal, 0.75),
            (BlendMode::Multiply, 0.1875),
            (BlendMode::Screen, 0.8125),
            (BlendMode::Overlay, 0.375),
            (BlendMode::SoftLight, 0.34375),
            (BlendMode::Add, 1.0),
            (BlendMode::Darken, 0.25),
            (BlendMode::Lighten, 0.75),
        ] {
            assert_eq!(
                harness.fill(&Blend { under, over, mask, mode })[6..],
                [0.25, (0.25 + both) / 2.0, both],
                "{mode:?}"
            );
        }
    }
}
