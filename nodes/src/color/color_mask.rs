use landloom_core::{Context, Image, Kernel, Needs, Result, Rgb, View, ViewMut, math, node};

node! {
    /// A mask of where an image is near one colour, such as the forests of a painted map.
    ///
    /// The difference between two colours is the largest in any of red, green and blue, from 0 to 1. The mask is
    /// multiplied by the image's alpha, and where the colour changes gradually its edge is anti-aliased.
    pub struct ColorMask: Kernel {
        /// The image.
        input: Image;
        /// The colour to find.
        color: Rgb;
        /// The difference at which the mask is half.
        tolerance: f32 = 0.1, range(0, 1);
        /// The mask falls from 1 to 0 between this share of `tolerance` below it and as much above.
        softness: f32 = 0.25, range(0, 1);
    }
    outputs {
        /// 1 near the colour, and 0 far from it.
        value: Field;
    }
    example r##"
        "hills": PerlinNd(period: 400, octaves: 8),
        "paint": Blend(under: "#2f6b3a", over: "#d8c89a", mask: "smoothstep(0.3, 0.7, hills)"),
        "forest": ColorMask(input: "paint", color: "#2f6b3a", tolerance: 0.25),
    "##
}

/// Lets a colour match itself at a `tolerance` of 0, however it was rounded. It is far below one step of 8 bits.
const ROUNDING: f32 = 1e-5;

impl ColorMask {
    /// Each pixel's difference from the colour, as packed rows.
    fn differences(&self, image: &View) -> Vec<f32> {
        let rect = image.rect();
        let mut differences = vec![0.0; rect.width * rect.height];
        for (row, differences) in differences.chunks_exact_mut(rect.width).enumerate() {
            for (channel, wanted) in image.rgb_row(row).into_iter().zip(self.color.0) {
                for (difference, &value) in differences.iter_mut().zip(channel) {
                    *difference = math::max(*difference, (math::saturate(value) - wanted).abs());
                }
            }
        }
        differences
    }
}

impl Kernel for ColorMask {
    fn needs(&self, needs: &mut Needs) {
        needs.window(self.input, needs.cx().grid().rect.grown(1));
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let image = cx.window(self.input, out.rect().grown(1));
        let differences = self.differences(&image);
        let width = image.rect().width;
        let edge = self.tolerance + ROUNDING;
        let soft = self.softness * self.tolerance;
        for (row, out) in out.rows().enumerate() {
            let [above, here, below] = [0, 1, 2].map(|line| &differences[(row + line) * width..][..width]);
            for (((out, here), above), below) in out.iter_mut().zip(here.windows(3)).zip(&above[1..]).zip(&below[1..]) {
                let across = gentler_slope(here[0], here[1], here[2]);
                let down = gentler_slope(*above, here[1], *below);
                let half = math::max(math::max(soft, (across * across + down * down).sqrt() * 0.75), ROUNDING / 2.0);
                *out = 1.0 - math::smoothstep(edge - half, edge + half, here[1]);
            }
            if image.channels() == 4 {
                let alpha = &image.channel_row(3, row + 1)[1..];
                out.iter_mut().zip(alpha).for_each(|(out, &alpha)| *out *= math::saturate(alpha));
            }
        }
        Ok(())
    }
}

/// The lesser of the steps to each side, or 0 at a peak or trough, so that flat colours keep a hard edge between them.
#[inline(always)]
fn gentler_slope(before: f32, here: f32, after: f32) -> f32 {
    math::max(math::max(math::min(here - before, after - here), math::min(before - here, here - after)), 0.0)
}
