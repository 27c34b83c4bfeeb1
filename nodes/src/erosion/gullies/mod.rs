//! The Gullies node.

mod hillside;
mod octave;
#[cfg(test)]
mod tests;

use hillside::Hillside;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Grid, Kernel, Needs, Piece, Reads, Result, ViewMut, math, node};
use octave::Octave;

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
        let grid = needs.cx().grid();
        needs.margin(self.input, Hillside::REACH * self.spacing(grid) + 2.0 * grid.cell);
    }

    fn piece(&self, _: &Context) -> Piece {
        Piece { width: 512, height: 256 }
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (grid, rect) = (cx.grid(), out.rect());
        let spacing = self.spacing(grid);
        let margin = grid.pixels(Hillside::REACH * spacing + 2.0 * grid.cell);
        let hillside = Hillside::new(grid, &cx.window(self.input, rect.grown(margin)), spacing);
        let mut octaves: Vec<_> = (0..self.octaves).map(|index| Octave::new(self, cx, index)).collect();
        let (input, strength, mask) = (cx.view(self.input), cx.view(self.strength), cx.view(self.mask));
        let wants_wear = cx.port() == "wear";
        let mut line = Line::new(rect.width);
        dispatch!(cx.simd(), _ => {
            for (row, y) in rect.rows().enumerate() {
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
}

/// One row of pixels while it is being carved.
struct Line {
    /// The way uphill, east and south. Once started, the bare hillside's has length 1.
    uphill: [Vec<f32>; 2],
    /// The bare hillside's rise over [`Gullies::spacing`].
    steepness: Vec<f32>,
    /// The depth so far, over `steepness`.
    depth: Vec<f32>,
    /// How much room larger gullies leave: none on their ribs and beds, which must stay unbroken.
    room: Vec<f32>,
    /// For the octave at work: the unit way along the contour, and the cosine and sine of its waves' phase.
    across: [Vec<f32>; 2],
    waves: [Vec<f32>; 2],
}

impl Line {
    fn new(width: usize) -> Self {
        let zeros = || vec![0.0; width];
        let pair = || [zeros(), zeros()];
        Self { uphill: pair(), steepness: zeros(), depth: zeros(), room: zeros(), across: pair(), waves: pair() }
    }

    #[inline(always)]
    fn start(&mut self) {
        let [east, south] = &mut self.uphill;
        for ((east, south), steepness) in east.iter_mut().zip(south).zip(&mut self.steepness) {
            let (x, y) = (f64::from(*east), f64::from(*south));
            *steepness = (x * x + y * y).sqrt() as f32;
            let length = math::max(*steepness, f32::MIN_POSITIVE);
            (*east, *south) = (*east / length, *south / length);
        }
        self.depth.fill(0.0);
        self.room.fill(1.0);
    }

    /// Writes the carved ground, or the depth removed.
    #[inline(always)]
    fn cut(&self, input: &[f32], strength: &[f32], mask: &[f32], wants_wear: bool, out: &mut [f32]) {
        let depths = self.depth.iter().zip(&self.steepness).zip(strength).zip(mask);
        for ((out, input), (((depth, steepness), strength), &mask)) in out.iter_mut().zip(input).zip(depths) {
            let wear = depth * steepness * strength * math::saturate(mask);
            *out = if wants_wear { wear } else { input - wear };
        }
    }
}
