use landloom_core::border::Halo;
use landloom_core::gradient::{STEEPEST, factor};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Grid, Kernel, Needs, Reads, Result, ViewMut, math, node};

/// Pairs of opposite points that stand for the disc about a pixel.
const PAIRS: usize = 24;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

node! {
    /// How the ground bends: above 0.5 on ridges and knolls, below it in gullies and hollows.
    ///
    /// It compares each point with the mean of the disc around it, so an even slope gives 0.5.
    /// Values stay within 0..1.
    pub struct Curvature: Kernel {
        /// The heights.
        input: Field;
        /// The radius of the disc, and so the size of the forms that show. It is at least a pixel and a half.
        radius: f64 = 12.0, range(0, 1e6), unit("m");
        /// The contrast. At 1, a crest whose sides fall at 10° gives about 0.75.
        strength: f64 = 1.0, range(0, 1e4);
    }
    outputs {
        /// The curvature.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6, style: Ridged),
        "bends": Curvature(input: "hills"),
    "#
}

impl Curvature {
    fn reach(&self, grid: &Grid) -> f64 {
        self.radius.max(1.5 * grid.cell)
    }

    fn margin(&self, grid: &Grid) -> usize {
        grid.pixels(self.reach(grid))
    }
}

impl Kernel for Curvature {
    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BORDER
    }

    fn needs(&self, needs: &mut Needs) {
        Halo::needs(needs, self.input, self.margin(needs.cx().grid()));
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        Halo::memory(cx, self.input, self.margin(cx.grid()))
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let grid = cx.grid();
        let (reach, width) = (self.reach(grid), grid.rect.width);
        let margin = self.margin(grid);
        let heights = Halo::new(cx, self.input, margin);
        // A sunflower's spiral covers the disc evenly and favours no direction.
        let offsets: [_; PAIRS] = std::array::from_fn(|i| {
            let distance = reach / grid.cell * ((i as f64 + 0.5) / PAIRS as f64).sqrt();
            let (sin, cos) = libm::sincos(i as f64 * GOLDEN_ANGLE / 2.0);
            ((distance * cos).round() as isize, (distance * sin).round() as isize)
        });
        let total: f64 = offsets.iter().map(|&(x, y)| libm::hypot(x as f64, y as f64)).sum();
        // Heights are scaled down before they are summed, to keep the sum finite.
        let shrink = 1.0 / 256.0;
        let scale = factor(self.strength * 9.0 * 128.0 * cx.height() / (total * grid.cell));
        dispatch!(cx.simd(), _ => {
            for (row, out) in out.rows().enumerate() {
                let at = |x: isize, y: isize| {
                    &heights.row((row + margin).wrapping_add_signed(y))[margin.wrapping_add_signed(x)..][..width]
                };
                out.fill(0.0);
                for &(x, y) in &offsets {
                    for (((sum, &here), &ahead), &behind) in out.iter_mut().zip(at(0, 0)).zip(at(x, y)).zip(at(-x, -y)) {
                        *sum += (here * shrink - ahead * shrink) + (here * shrink - behind * shrink);
                    }
                }
                for out in out {
                    let bend = math::clamp(*out * scale, -STEEPEST, STEEPEST);
                    *out = 0.5 + 0.5 * bend / (1.0 + bend.abs());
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

    fn at_origin(cell: f64, metres: impl Fn(f64, f64) -> f64 + Sync + 'static) -> f32 {
        let mut harness = NodeHarness::new(1, 1);
        (harness.map.cell, harness.map.origin, harness.height) = (cell, [-cell / 2.0; 2], 1.0);
        let input = harness.field(move |x, y| metres(x, y) as f32);
        harness.fill(&Curvature { input, ..Curvature::default() })[0]
    }

    #[test]
    fn a_crest_is_the_same_in_any_direction_and_at_any_cell_size() {
        for (cell, angle) in [(1.0, 0.0), (1.0, 0.8), (0.25, 1.57), (3.0, 2.0), (50.0, 0.3)] {
            let (sin, cos) = libm::sincos(angle);
            let crest = move |x: f64, y: f64| -0.176 * (x * cos + y * sin).abs();
            assert!((at_origin(cell, crest) - 0.75).abs() < 0.02, "{cell} {angle}");
            assert!((at_origin(cell, move |x, y| -crest(x, y)) - 0.25).abs() < 0.02);
        }
    }

    #[test]
    fn an_even_slope_does_not_bend() {
        assert_eq!(at_origin(1.0, |x, y| 0.5 * x - 2.0 * y), 0.5);
    }
}
