//! PerlinNd and ValueNoise, which differ only in what is drawn at each lattice point.

use landloom_core::noise::{Basis, Fade, Fractal, NoiseParams, Style};
use landloom_core::{Context, Field, Kernel, Reads, Result, ViewMut, node};

/// Declares a kind with the fields that the two share, given the docs in which they differ.
macro_rules! fractal_noise {
    (
        $(#[doc = $doc:literal])+
        $name:ident: $basis:ident {
            $(#[doc = $period_doc:literal])+
            period;
            $(#[doc = $slice_doc:literal])*
            slice;
        }
        example $example:literal
    ) => {
        node! {
            $(#[doc = $doc])+
            pub struct $name: Kernel {
                $(#[doc = $period_doc])+
                period: f64 = 256.0, range(0.001, 1_000_000_000), unit("m");
                /// How many layers of ever finer noise are added up.
                octaves: u32 = 1, range(1, 24);
                /// How many times finer each octave is than the one before.
                lacunarity: f64 = 2.0, range(1, 16);
                /// Each octave's height as a share of the one before; higher is rougher. A field here
                /// gives a multifractal, with plains beside mountains, and is held within the range.
                gain: Field = Field::constant(0.5), range(0, 4);
                /// Where the map cuts through each further dimension. Move it to animate the noise.
                $(#[doc = $slice_doc])*
                slice: Vec<f64> = Vec::new(), range(-1_000_000_000, 1_000_000_000), length(0, 6), unit("m");
                /// The blend between lattice points. `Quintic` hides the lattice best, even in shading.
                fade: Fade = Fade::Quintic;
                /// `Ridged` folds each octave into sharp crests, and `Billow` into sharp creases.
                style: Style = Style::Plain;
                /// Pushes values away from 0.5 along a sigmoid. At 2 the middle is about twice as steep.
                contrast: f32 = 0.0, range(0, 100);
                /// Picks another noise of the same kind.
                seed: u64 = 0;
            }
            outputs {
                /// The noise.
                value: Field;
            }
            example $example
        }

        impl Kernel for $name {
            fn reads(&self) -> Reads {
                Reads::SEED
            }

            fn always_finite(&self) -> bool {
                true
            }

            fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
                let Self { period, octaves, lacunarity, gain, ref slice, fade, style, contrast, seed } = *self;
                let basis = Basis::$basis;
                let seed = cx.seed(seed);
                let params = NoiseParams { basis, seed, period, octaves, lacunarity, slice, fade, style, contrast };
                Fractal::new(params, cx.wrap()).fill_node(cx, gain, out);
                Ok(())
            }
        }
    };
}

fractal_noise! {
    /// Perlin noise: smooth random hills, and with more octaves rough ground or clouds.
    ///
    /// Gradient noise with random unit gradients, in two dimensions and one more for each number in
    /// `slice`. It is always within 0 to 1, centred on 0.5 when `Plain`, and goes on past the map.
    PerlinNd: Gradient {
        /// The width of the largest hills.
        period;
        /// Each further dimension makes the hills a little squarer.
        slice;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
    "#
}

fractal_noise! {
    /// Value noise: random heights on a square lattice, blended smoothly.
    ///
    /// Bolder and blockier than PerlinNd, whose fields it shares. It is always within 0 to 1,
    /// centred on 0.5 when `Plain`, and goes on past the map.
    ValueNoise: Value {
        /// The distance between the random heights of the first octave.
        period;
        slice;
    }
    example r#"
        "hills": ValueNoise(period: 200, octaves: 8),
    "#
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn a_field_of_gains_puts_plains_beside_mountains() {
        let mut harness = NodeHarness::new(256, 64);
        let gain = harness.field(|x, _| if x < 128.0 { 0.2 } else { 0.7 });
        let node = PerlinNd { period: 64.0, octaves: 5, gain, ..PerlinNd::default() };
        let mixed = harness.fill(&node);
        let [plains, mountains] =
            [0.2, 0.7].map(|gain| harness.fill(&PerlinNd { gain: Field::constant(gain), ..node.clone() }));
        for (index, value) in mixed.into_iter().enumerate() {
            assert!((value - if index % 256 < 128 { plains[index] } else { mountains[index] }).abs() < 1e-6);
        }
    }
}
