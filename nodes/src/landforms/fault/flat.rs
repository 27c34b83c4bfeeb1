use super::blocks::{self, BlockRow, FuzzyCut};
use super::cut::{FaultCut, FaultDistribution, FaultShape, heading};
use super::scanline::{FaultEdges, STRIP_ROWS, StripEdges};
use super::tally::SumScale;
use landloom_core::kernel::Memory;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::random::{Stream, hash};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Error, Piece, Reads, Resolution, Result, View, ViewMut, WholeMap, node};
use serde::{Deserialize, Serialize};

node! {
    /// Breaks the ground along random edges, raising one side of each and lowering the other.
    ///
    /// Each fault moves the ground by an amount uniform in -1..1, and the value is
    /// `0.5 + sum / (6 * sqrt(count / 3))`, so nearly all of it lies within 0..1. Faults fall evenly
    /// over a disc that covers the map as it lies at origin (0, 0), and closed shapes overhang that
    /// disc, so no direction or place is favoured.
    pub struct Fault: WholeMap {
        /// The number of faults. Raising it keeps the earlier ones.
        count: u32 = 1000, range(0, 1_000_000);
        /// Each fault takes one of these at random. List a shape twice to make it twice as common.
        shapes: Vec<FaultShape> = vec![FaultShape::Line], length(1, 100);
        /// The smallest and largest radius of a closed shape. Left out, 5% and 60% of the disc's radius.
        shape_radius: Option<(f64, f64)> = None, range(1e-3, 1e9), unit("m");
        /// The radius of the disc, which then lies about (0, 0), so that the map can grow or move
        /// within it and keep its terrain.
        span: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// The furthest that Perlin noise moves an edge. It hides the straight scars of low counts.
        fuzz: f64 = 0.0, range(0, 1e6), unit("m");
        /// The length of the longest wiggles in a fuzzy edge.
        fuzz_period: f64 = 128.0, range(1e-3, 1e9), unit("m"), after_solve();
        /// How many ever finer layers of noise a fuzzy edge has.
        fuzz_octaves: u32 = 5, range(1, 16), after_solve();
        /// Draws only the edges: 1 on them and 0 elsewhere.
        outline: bool = false;
        /// The width of an outline. It is drawn at least a pixel wide.
        width: f64 = 1.0, range(0, 1e6), unit("m"), after_solve();
        /// Picks other faults.
        seed: u64 = 0;
    }
    outputs {
        /// The height, or the outlines.
        value: Field;
    }
    example r#"
        "land": Fault(count: 600, shapes: [Line, Circle], fuzz: 30),
    "#
}

/// The most faults that each pixel may have to be tested against.
const MOST_NEAR: f64 = 50_000.0;

/// The faults, in the form that their kernel reads.
#[derive(Serialize, Deserialize)]
pub struct Faults {
    layout: FaultLayout,
    /// Every copy of a fault moves all the ground outside it. This puts back what any but the first has moved.
    lift: f32,
}

#[derive(Serialize, Deserialize)]
enum FaultLayout {
    Sharp(FaultEdges),
    Whole(Vec<FuzzyCut>),
}

impl Fault {
    fn is_sharp(&self) -> bool {
        self.fuzz == 0.0 && !self.outline
    }

    fn scatter(&self, cx: &Context) -> FaultDistribution<'_> {
        let (centre, radius) = self.span.map(|span| ([0.0; 2], span)).unwrap_or_else(|| {
            let [x, y] = cx.bounds().size.map(|side| side / 2.0);
            ([x, y], (x * x + y * y).sqrt())
        });
        let shape_radius = self.shape_radius.map_or([0.05 * radius, 0.6 * radius], Into::into);
        FaultDistribution { centre, radius, shapes: &self.shapes, shape_radius, wrap: cx.wrap() }
    }

    /// How far from a fault's edge it can show.
    fn band(&self) -> f64 {
        self.fuzz + if self.outline { 2.0 * self.width } else { 0.0 }
    }

    /// At least as many as the faults and their copies.
    fn most_cuts(&self, cx: &Context) -> u64 {
        let across = 2.0 * (self.scatter(cx).shape_radius[1] + self.band());
        let copies = |axis| cx.wrap().period(axis).map_or(1.0, |period| (across / period).floor() + 2.0);
        (f64::from(self.count) * copies(0) * copies(1)) as u64
    }

    /// A fault, and its copies across each wrapped border.
    fn copies(&self, cx: &Context, cut: FaultCut) -> Vec<FaultCut> {
        let Some([low, high]) = cut.region.corners().filter(|_| cx.wrap().any()) else { return vec![cut] };
        let shifts = cx.wrap().shifts(low.map(|low| low - self.band()), high.map(|high| high + self.band()));
        shifts.map(|shift| FaultCut { region: cut.region.moved(shift), amount: cut.amount }).collect()
    }

    fn fill_sharp(&self, edges: &FaultEdges, cx: &Context, out: &mut ViewMut) -> Result {
        let scale = SumScale::new(self.count);
        let mut strip = StripEdges::default();
        for rect in cx.grid().rect.pieces(usize::MAX, STRIP_ROWS) {
            cx.checkpoint()?;
            dispatch!(cx.simd(), simd => strip.fill(simd, edges, &cx.grid().window(rect), scale, out));
        }
        Ok(())
    }

    fn fill_blocks(&self, cuts: &[FuzzyCut], cx: &Context, out: &mut ViewMut) -> Result {
        let covered = blocks::covering(cx.grid().rect);
        let noise = [1, 2].map(|axis| {
            let mut values = vec![0.5; covered.width * covered.height];
            if self.fuzz > 0.0 {
                let recipe = NoiseParams::perlin(hash(cx.seed(self.seed), axis), self.fuzz_period, self.fuzz_octaves);
                let view = &mut ViewMut::new(covered, &mut values);
                Fractal::new(recipe, cx.wrap()).fill(cx.simd(), &cx.grid().window(covered), Gain::Uniform(0.55), view);
            }
            values
        });
        let mut values = vec![0.0; covered.width * blocks::SIDE];
        let noise = noise[0].chunks_exact(values.len()).zip(noise[1].chunks_exact(values.len()));
        for (rect, noise) in covered.pieces(usize::MAX, blocks::SIDE).zip(noise) {
            let filled = dispatch!(cx.simd(), simd => {
                let row = BlockRow::new(cx.grid().window(rect), noise.into(), self.fuzz);
                if self.outline {
                    row.outlines(simd, cuts, self.width, cx)
                } else {
                    row.heights(simd, cuts, SumScale::new(self.count), cx)
                }
            })?;
            blocks::unpack(&filled, &mut values);
            out.copy_from(&View::new(rect, 1, &values));
        }
        Ok(())
    }
}

impl WholeMap for Fault {
    type Solution = Faults;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        if self.span.is_some() { Reads::SEED } else { Reads::SEED | Reads::BOUNDS }
    }

    fn check(&self, cx: &Context) -> Result {
        let has_lines = self.shapes.contains(&FaultShape::Line);
        cx.cannot_wrap(
            [has_lines; 2],
            "a straight fault never meets itself",
            "use closed `shapes`, such as `[Circle, Triangle]`",
        );
        let across = 2.0 * (self.scatter(cx).shape_radius[1] + self.band());
        cx.wrap().check_laps([across; 2], "a fault").map_err(|error| error.field("shape_radius"))?;
        let near = f64::from(self.count) * (self.band() / self.scatter(cx).radius).min(1.0);
        if near > MOST_NEAR {
            return Err(Error::new(format!("{near:.0} edges pass near every pixel, and the limit is {MOST_NEAR}"))
                .hint("lower `count`, `fuzz` or `width`")
                .field("count"));
        }
        match self.shape_radius {
            Some((smallest, largest)) if smallest > largest => Err(Error::new("`shape_radius` runs backwards")
                .hint(format!("write the smaller radius first: ({largest}, {smallest})"))
                .field("shape_radius")),
            _ => Ok(()),
        }
    }

    fn memory(&self, cx: &Context) -> Memory {
        let solution = self.most_cuts(cx).saturating_mul(224);
        Memory { peak: solution.saturating_mul(2), solution }
    }

    fn solve(&self, cx: &Context) -> Result<Faults> {
        let (scatter, mut random) = (self.scatter(cx), Stream::new(cx.seed(self.seed)));
        if self.is_sharp() && !cx.wrap().any() {
            let edges = (0..self.count).map(|_| scatter.draw(&mut random)).collect();
            return Ok(Faults { layout: FaultLayout::Sharp(edges), lift: 0.0 });
        }
        let mut surplus = 0i32;
        let faults = (0..self.count).map(|_| {
            let copies = self.copies(cx, scatter.draw(&mut random));
            surplus = copies.iter().skip(1).fold(surplus, |sum, copy| sum.wrapping_add(copy.amount));
            copies
        });
        let layout = if self.is_sharp() {
            FaultLayout::Sharp(faults.flatten().collect())
        } else {
            let mut twists = Stream::new(hash(cx.seed(self.seed), 0));
            let twisted = |copies: Vec<FaultCut>| {
                let twist = heading(twists.unit()).map(|part| part as f32);
                copies.into_iter().map(move |cut| FuzzyCut { cut, twist })
            };
            FaultLayout::Whole(faults.flat_map(twisted).collect())
        };
        Ok(Faults { layout, lift: if self.outline { 0.0 } else { SumScale::new(self.count).value(surplus) - 0.5 } })
    }

    fn piece(&self, _: &Context) -> Piece {
        Piece::rows(if self.is_sharp() { STRIP_ROWS } else { 4 * blocks::SIDE })
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        if self.is_sharp() { self.most_cuts(cx).saturating_mul(160) } else { 0 }
    }

    fn sample(&self, Faults { layout, lift }: &Faults, cx: &Context, out: &mut ViewMut) -> Result {
        match layout {
            FaultLayout::Sharp(edges) => self.fill_sharp(edges, cx, out)?,
            FaultLayout::Whole(cuts) => self.fill_blocks(cuts, cx, out)?,
        }
        if *lift != 0.0 {
            out.rows().flatten().for_each(|value| *value += lift);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
