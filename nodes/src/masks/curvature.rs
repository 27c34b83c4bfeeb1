use landloom_core::border::Halo;
use landloom_core::gradient::{STEEPEST, factor};
use landloom_core::simd::{RUN, dispatch, prefetch};
use landloom_core::{Context, Field, Grid, Kernel, Needs, Piece, Reads, Result, ViewMut, math, node};

/// Pairs of opposite points that stand for the disc about a pixel.
const PAIRS: usize = 24;
/// The widest margin, in pixels, at which it runs among other nodes.
const WIDEST_FUSED: usize = 48;
/// About as much of its input as the processor's cache holds.
const MOST_ROWS_FETCHED: usize = 400;
const MOST_COLUMNS_FETCHED: usize = 700;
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

    /// A wide disc reads so much around each piece that it needs the processor's cache to itself.
    fn piece(&self, cx: &Context) -> Piece {
        if self.margin(cx.grid()) > WIDEST_FUSED { Piece { width: 256, height: 512 } } else { Piece::CACHED }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        let margin = self.margin(cx.grid());
        let rows = (cx.grid().rect.height + 2 * margin) * size_of::<&[f32]>();
        Halo::memory(cx, self.input, margin).saturating_add(rows as u64)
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
        let scale = factor(self.strength * 9.0 * 128.0 * cx.height() / (total * grid.cell));
        let rows: Vec<_> = (0..grid.rect.height + 2 * margin).map(|row| heights.row(row)).collect();
        dispatch!(cx.simd(), simd => {
            for row in rows.iter().take((2 * margin + 2).min(MOST_ROWS_FETCHED)) {
                prefetch(simd, &row[..row.len().min(MOST_COLUMNS_FETCHED)]);
            }
            out.fill_rows(simd, #[inline(always)] |row, out| {
                if 2 * margin <= MOST_ROWS_FETCHED {
                    heights.fetch_ahead(simd, row + 2 * margin);
                }
                let at = |x: isize, y: isize| {
                    &rows[(row + margin).wrapping_add_signed(y)][margin.wrapping_add_signed(x)..][..width]
                };
                let mut pairs = [[&[][..]; 2]; PAIRS];
                for (pair, &(x, y)) in pairs.iter_mut().zip(&offsets) {
                    *pair = [at(x, y), at(-x, -y)];
                }
                if width < RUN {
                    (0..width).for_each(|x| bend::<1>(at(0, 0), &pairs, x, scale, out));
                    return;
                }
                // The last run overlaps the one before.
                for x in (0..width).step_by(RUN) {
                    bend::<RUN>(at(0, 0), &pairs, x.min(width - RUN), scale, out);
                }
            });
        });
        Ok(())
    }
}

/// Fills `N` pixels of a row from column `x` on. Their sums stay in registers.
#[inline(always)]
fn bend<const N: usize>(here: &[f32], pairs: &[[&[f32]; 2]], x: usize, scale: f32, out: &mut [f32]) {
    // Heights are scaled down before they are summed, to keep the sum finite.
    const SHRINK: f32 = 1.0 / 256.0;
    let (mut centre, mut sums) = ([0.0; N], [0.0; N]);
    centre.iter_mut().zip(&here[x..][..N]).for_each(|(centre, here)| *centre = here * SHRINK);
    for [ahead, behind] in pairs {
        let (ahead, behind) = (&ahead[x..][..N], &behind[x..][..N]);
        for lane in 0..N {
            sums[lane] += (centre[lane] - ahead[lane] * SHRINK) + (centre[lane] - behind[lane] * SHRINK);
        }
    }
    for (out, sum) in out[x..][..N].iter_mut().zip(sums) {
        let bend = math::clamp(sum * scale, -STEEPEST, STEEPEST);
        *out = 0.5 + 0.5 * bend / (1.0 + bend.abs());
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
