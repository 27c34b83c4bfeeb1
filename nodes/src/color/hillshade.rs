use landloom_core::gradient::Gradient;
use landloom_core::simd::dispatch;
use landloom_core::srgb;
use landloom_core::{Color, Context, Field, Kernel, Needs, Reads, Result, Rgb, ViewMut, math, node};

node! {
    /// Shaded relief: the land as seen from straight above, lit by the sun and the sky.
    ///
    /// Level ground keeps its colour. Slopes that face the sun are brighter, and the rest darker.
    pub struct Hillshade: Kernel {
        /// The heights.
        input: Field;
        /// The colour of the ground.
        color: Color = Color::constant(Rgb::hex(0xb4b4b4));
        /// The compass direction of the sun: 0 is north, at the top, and 90 east.
        azimuth: f32 = 315.0, range(-720, 720), unit("degrees");
        /// The sun's angle above the horizon.
        altitude: f32 = 40.0, range(0, 90), unit("degrees");
        /// The share of the light that comes from the sky, and so reaches slopes in the shade.
        ambient: f32 = 0.15, range(0, 1);
        /// Multiplies the heights, to bring out gentle relief.
        exaggeration: f64 = 1.0, range(0, 1000);
    }
    outputs {
        /// The shaded map.
        color: Color;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "full": Normalize(input: "hills"),
        "map": Colorize(input: "full", palette: Land),
        "relief": Hillshade(input: "hills", color: "map"),
    "#
}

impl Kernel for Hillshade {
    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BORDER
    }

    fn needs(&self, needs: &mut Needs) {
        Gradient::needs(needs, self.input, 0.0);
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (azimuth, altitude) = (self.azimuth.to_radians(), self.altitude.to_radians());
        let (sun_up, sun_level) = (math::sin(altitude), math::cos(altitude));
        let (sun_east, sun_south) = (sun_level * math::sin(azimuth), -sun_level * math::cos(azimuth));
        let on_level_ground = (self.ambient + (1.0 - self.ambient) * sun_up).max(0.05);
        let (sky, sun) = (self.ambient / on_level_ground, (1.0 - self.ambient) / on_level_ground);

        let mut gradient = Gradient::new(cx, self.input, 0.0, self.exaggeration);
        let color = cx.view(self.color);
        let mut lights = vec![0.0; out.rect().width];
        dispatch!(cx.simd(), simd => {
            for row in 0..out.rect().height {
                gradient.fetch_ahead(simd, row);
                color.fetch_ahead(simd, row);
                out.fetch_ahead(simd, row);
                for (light, (east, south)) in lights.iter_mut().zip(gradient.row(row)) {
                    let up = 1.0 / (1.0 + east * east + south * south).sqrt();
                    let facing = (sun_up - east * sun_east - south * sun_south) * up;
                    *light = sun * math::max(facing, 0.0) + sky * (up * up * 0.7 + 0.3);
                }
                for (out, color) in out.rgb_row(row).into_iter().zip(color.rgb_row(row)) {
                    // In one loop, each pixel would be too long a chain for the processor to overlap with the next.
                    for (out, &color) in out.iter_mut().zip(color) {
                        *out = srgb::to_linear(color);
                    }
                    for (albedo, &light) in out.iter_mut().zip(&lights) {
                        // Bright colours approach white without reaching it, so snow keeps its relief.
                        *albedo = *albedo * light / (1.0 + *albedo * math::max(light - 1.0, 0.0));
                    }
                    for out in out {
                        *out = srgb::from_linear(*out);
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
    fn level_ground_keeps_its_colour() {
        let node = Hillshade { color: Color::constant(Rgb([0.2, 0.5, 0.9])), ..Hillshade::default() };
        for (got, wanted) in NodeHarness::new(1, 1).fill(&node).into_iter().zip([0.2, 0.5, 0.9]) {
            assert!((got - wanted).abs() < 1e-5, "{got}");
        }
    }

    #[test]
    fn a_cone_is_brightest_on_the_side_of_the_sun() {
        let mut harness = NodeHarness::new(9, 9);
        let input = harness.field(|x, y| -0.3 * libm::hypot(x - 4.5, y - 4.5) as f32);
        let sides = [(0.0, 4), (90.0, 4 * 9 + 8), (180.0, 8 * 9 + 4), (270.0, 4 * 9)];
        for (azimuth, lit) in sides {
            let shade = harness.fill(&Hillshade { input, azimuth, ..Hillshade::default() });
            assert!(sides.iter().all(|&(_, other)| other == lit || shade[other] < shade[lit] - 0.05), "{azimuth}");
        }
    }
}
