use super::hillside::Hillside;
use super::octave::GullyOctave;
use super::row::CarvedRow;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Declared, Field, Grid, Kernel, Needs, Piece, Reads, Result, ViewMut, node};

node! {
    /// Carves fine branching gullies down the input's slopes, deepest where it is steepest.
    ///
    /// Each octave lays furrows along the slope that the larger ones have left, so small gullies run
    /// into big ones. It looks only a short way around each point, and so adds detail at any output
    /// size, also beyond the `resolution` of an erosion before it. Level ground is left alone.
    pub struct Gullies: Kernel {
        /// The ground.
        input: Field;
        /// The distance between the largest gullies.
        period: f64 = 32.0, range(1e-3, 1e9), unit("m");
        /// How many sizes of gully, each half the last. Those too fine for the pixels fade out.
        octaves: u32 = 4, range(1, 12);
        /// The depth of the gullies, as a multiple of the usual.
        strength: Field = Field::constant(1.0);
        /// Varies where the gullies lie.
        seed: u64 = 0;
        /// Where to carve: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The carved ground.
        value: Field;
        /// The depth removed, in the input's units.
        wear: Field;
    }
    example r#"
        "hills": PerlinNd(period: 500, octaves: 3),
        "carved": Gullies(input: "hills", period: 64),
        "relief": Hillshade(input: "carved"),
    "#
}

impl Kernel for Gullies {
    fn reads(&self) -> Reads {
        Reads::SEED
    }

    fn needs(&self, needs: &mut Needs) {
        needs.margin(self.input, self.reach(needs.cx()));
    }

    fn piece(&self, _: &Context) -> Piece {
        Piece { width: 512, height: 256 }
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (grid, rect) = (cx.grid(), out.rect());
        let spacing = self.spacing(grid);
        let margin = grid.pixels(self.reach(cx));
        let hillside = Hillside::new(grid, &cx.window(self.input, rect.grown(margin)), spacing, cx.wrap());
        let mut octaves: Vec<_> = (0..self.octaves)
            .map(|index| GullyOctave::new(grid, cx.wrap(), cx.seed(self.seed), self.period, spacing, index))
            .collect();
        let (input, strength, mask) = (cx.view(self.input), cx.view(self.strength), cx.view(self.mask));
        let wants_wear = match Self::wanted(cx) {
            Self::Port::value => false,
            Self::Port::wear => true,
        };
        let mut line = CarvedRow::new(rect.width);
        dispatch!(cx.simd(), simd => {
            for (row, y) in rect.rows().enumerate() {
                for input in [&input, &strength, &mask] {
                    input.fetch_ahead(simd, row);
                }
                out.fetch_ahead(simd, row);
                hillside.slopes(grid.y(y), &mut line);
                line.start();
                for octave in &mut octaves {
                    octave.carve(grid.y(y), &mut line);
                }
                line.cut(input.row(row), strength.row(row), mask.row(row), wants_wear, out.row(row));
            }
        });
        Ok(())
    }
}

impl Gullies {
    /// The distance at which the input's slope is measured.
    fn spacing(&self, grid: &Grid) -> f64 {
        (self.period / 2.0).max(grid.cell)
    }

    /// How far away a pixel draws on the input.
    fn reach(&self, cx: &Context) -> f64 {
        let [across, down] = cx.wrap().fit(self.spacing(cx.grid()));
        Hillside::REACH * across.max(down) + 2.0 * cx.grid().cell
    }
}
