use landloom_core::noise::{Basis, Fade, Fractal, Recipe, Style};
use landloom_core::{Context, Field, Kernel, Reads, Result, ViewMut, node};

node! {
    /// Value noise: random heights on a square lattice, blended smoothly.
    ///
    /// Bolder and blockier than PerlinNd, whose fields it shares. It is always within 0 to 1,
    /// centred on 0.5 when `Plain`, and goes on past the map.
    pub struct ValueNoise: Kernel {
        /// The distance between the random heights of the first octave.
        period: f64 = 256.0, range(0.001, 1_000_000_000), unit("m");
        /// How many layers of ever finer noise are added up.
        octaves: u32 = 1, range(1, 24);
        /// How many times finer each octave is than the one before.
        lacunarity: f64 = 2.0, range(1, 16);
        /// Each octave's height as a share of the one before; higher is rougher. A field here
        /// gives a multifractal, with plains beside mountains, and is held within the range.
        gain: Field = Field::constant(0.5), range(0, 4);
        /// Where the map cuts through each further dimension. Move it to animate the noise.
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
    example r#"
        "hills": ValueNoise(period: 200, octaves: 8),
    "#
}

impl Kernel for ValueNoise {
    fn reads(&self) -> Reads {
        Reads::SEED
    }

    fn always_finite(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let Self { period, octaves, lacunarity, gain, ref slice, fade, style, contrast, seed } = *self;
        let recipe = Recipe {
            basis: Basis::Value,
            seed: cx.seed(seed),
            period,
            octaves,
            lacunarity,
            slice,
            fade,
            style,
            contrast,
        };
        Fractal::new(recipe).fill_node(cx, gain, out);
        Ok(())
    }
}
