use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Kernel, Result, ViewMut, math, node};

node! {
    /// Packs up to four fields into the channels of one image, such as a splat map for a game engine.
    ///
    /// Each is clamped to 0..1.
    pub struct Channels: Kernel {
        /// The red channel.
        r: Field = Field::constant(0.0);
        /// The green channel.
        g: Field = Field::constant(0.0);
        /// The blue channel.
        b: Field = Field::constant(0.0);
        /// The alpha channel. Left out, the image is opaque.
        a: Option<Field> = None;
        /// Scales the channels so that they add up to 1, as the weights of a splat map must.
        /// Where all are 0, red becomes 1. An `a` that is left out does not count.
        normalize: bool = false;
    }
    outputs {
        /// All four channels.
        color: Rgba;
        /// Red, green and blue alone.
        rgb: Color;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "slope": Slope(input: "hills"),
        "splat": Channels(r: "smoothstep(0.25, 0.35, slope)", g: 0.3, b: "smoothstep(0.45, 0.4, hills)", normalize: true),
    "#
}

impl Kernel for Channels {
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let given: Vec<_> = [self.r, self.g, self.b].into_iter().chain(self.a).map(|field| cx.view(field)).collect();
        let mut totals = vec![1.0; out.rect().width];
        dispatch!(cx.simd(), _ => {
            for row in 0..out.rect().height {
                if self.normalize {
                    totals.fill(0.0);
                    for field in &given {
                        for (total, &value) in totals.iter_mut().zip(field.row(row)) {
                            *total += math::saturate(value);
                        }
                    }
                }
                for channel in 0..out.channels() {
                    let out = out.channel_row(channel, row);
                    let Some(field) = given.get(channel) else {
                        out.fill(1.0);
                        continue;
                    };
                    for ((out, &value), &total) in out.iter_mut().zip(field.row(row)).zip(&totals) {
                        *out = if total > 0.0 { math::saturate(value) / total } else { f32::from(channel == 0) };
                    }
                }
            }
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn packs_clamps_and_normalizes() {
        let (harness, value) = (NodeHarness::new(1, 1), Field::constant);
        let node = Channels { r: value(0.5), g: value(3.0), b: value(0.5), ..Channels::default() };
        assert_eq!(harness.fill(&node), [0.5, 1.0, 0.5, 1.0]);
        assert_eq!(harness.fill(&Channels { normalize: true, ..node }), [0.25, 0.5, 0.25, 1.0]);
        assert_eq!(
            harness.fill(&Channels { normalize: true, b: value(0.0), a: Some(value(0.5)), ..node }),
            [0.25, 0.5, 0.0, 0.25]
        );
        assert_eq!(harness.fill(&Channels { normalize: true, ..Channels::default() }), [1.0, 0.0, 0.0, 1.0]);
    }
}
