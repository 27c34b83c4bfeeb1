use super::palette::Palette;
use fearless_simd::{f32x16, prelude::*};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Error, Field, Kernel, Result, Rgb, ViewMut, math, node};

node! {
    /// Colours a field by its value, from a named palette or from stops of your own.
    ///
    /// Values beyond the first and last stop take those stops' colours.
    pub struct Colorize: Kernel {
        /// The field to colour.
        input: Field;
        /// The colours, unless `stops` is given. `Terrain` and `Arctic` have sea below 0.3.
        /// `Viridis` and `Magma` are for reading data, and `Diverging` for data about 0.5.
        palette: Palette = Palette::Terrain;
        /// Pairs of (value, colour) by rising value, as in `[(0.0, "#1b3a5c"), (1.0, "#ffffff")]`.
        /// Two stops at one value make a hard edge.
        stops: Option<Vec<(f32, Rgb)>> = None, range(-1e9, 1e9), length(1, 1000);
        /// Holds each stop's colour up to the next stop, in place of fading to it.
        banded: bool = false;
        /// The values of the input that stand for 0 and 1 among the stops. Swap them to reverse the colours.
        range: (f32, f32) = (0.0, 1.0), range(-1e12, 1e12);
    }
    outputs {
        /// The coloured map.
        color: Color;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "full": Normalize(input: "hills"),
        "map": Colorize(input: "full", palette: Terrain),
    "#
}

impl Kernel for Colorize {
    fn check(&self, _: &Context) -> Result {
        if self.range.0 == self.range.1 {
            return Err(Error::new("`range` is empty").hint("give two different values").field("range"));
        }
        match self.stops.iter().flat_map(|stops| stops.windows(2)).find(|pair| pair[0].0 > pair[1].0) {
            Some(pair) => Err(Error::new(format!("the stop at {} follows the one at {}", pair[1].0, pair[0].0))
                .hint("list the stops by rising value")
                .field("stops")),
            None => Ok(()),
        }
    }

    fn only_remaps(&self) -> bool {
        true
    }

    fn always_finite(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let stops = self.stops.clone().unwrap_or_else(|| self.palette.stops());
        let input = cx.view(self.input);
        let span_of = |value: f32| stops.partition_point(|stop| stop.0 <= value).saturating_sub(1);
        let mut stretched = vec![0.0; out.rect().width];
        dispatch!(cx.simd(), simd => {
            let (low, high) = self.range;
            for row in 0..out.rect().height {
                input.fetch_ahead(simd, row);
                out.fetch_ahead(simd, row);
                let values = if (low.to_bits(), high) == (0, 1.0) {
                    input.row(row)
                } else {
                    for (value, &input) in stretched.iter_mut().zip(input.row(row)) {
                        *value = (input - low) / (high - low);
                    }
                    &stretched
                };
                // Only the spans that this row's values fall in need be painted.
                let [first, last] = range(simd, values).map(span_of);
                for span in first..=last {
                    let from = stops[span];
                    let to = stops.get(span + 1).copied().filter(|to| !self.banded && to.0 > from.0);
                    let start = if span == first { f32::NEG_INFINITY } else { from.0 };
                    let [red, green, blue] = out.rgb_row(row);
                    paint_span(values, start, from, to, red, green, blue);
                }
            }
        });
        Ok(())
    }
}

/// The lowest and highest value. The compiler makes a poor job of [`math::range`] in wide vectors.
#[inline(always)]
fn range<S: Simd>(simd: S, values: &[f32]) -> [f32; 2] {
    let (vectors, rest) = values.as_chunks();
    let (mut low, mut high) = (f32x16::splat(simd, values[0]), f32x16::splat(simd, values[0]));
    for vector in vectors {
        let vector = f32x16::load_array_ref(simd, vector);
        (low, high) = (low.min(vector), high.max(vector));
    }
    let ends = [low.reduce_min(), high.reduce_max()];
    rest.iter().fold(ends, |[low, high], &value| [math::min(low, value), math::max(high, value)])
}

/// Overwrites every pixel from the value `start` up, which vectorises where a search would not.
#[inline(always)]
fn paint_span(
    values: &[f32],
    start: f32,
    from: (f32, Rgb),
    to: Option<(f32, Rgb)>,
    red: &mut [f32],
    green: &mut [f32],
    blue: &mut [f32],
) {
    let scale = to.map_or(1.0, |to| math::min(1.0 / (to.0 - from.0), f32::MAX));
    let (Rgb(low), Rgb(high)) = (from.1, to.unwrap_or(from).1);
    for (((red, green), blue), &value) in red.iter_mut().zip(green).zip(blue).zip(values) {
        let share = math::saturate((value - from.0) * scale);
        // Blending the bits keeps the compiler from masked stores, which are slow on some processors.
        let kept = std::hint::select_unpredictable(value >= start, 0, u32::MAX);
        for (channel, out) in [red, green, blue].into_iter().enumerate() {
            let color = math::lerp(low[channel], high[channel], share);
            *out = f32::from_bits(out.to_bits() & kept | color.to_bits() & !kept);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::Rect;
    use landloom_core::harness::NodeHarness;

    fn reds(node: Colorize, values: &[f32]) -> Vec<f32> {
        let mut harness = NodeHarness::new(values.len(), 1);
        let node = Colorize { input: harness.samples(values.to_vec()), ..node };
        let whole = harness.fill(&node)[..values.len()].to_vec();
        for (x, &red) in whole.iter().enumerate() {
            assert_eq!(harness.fill_window(&node, Rect::new(x as i64, 0, 1, 1))[0], red);
        }
        whole
    }

    #[test]
    fn fades_between_stops_and_holds_beyond_them() {
        let stops = [(0.0, 0.0), (0.5, 0.5), (0.5, 1.0), (1.0, 0.75)].map(|(at, red)| (at, Rgb([red, 0.0, 0.0])));
        let node = Colorize { stops: Some(stops.to_vec()), ..Colorize::default() };
        let values = [f32::MIN, 0.25, 0.5, 0.75, 1.0, f32::MAX];
        assert_eq!(reds(node.clone(), &values), [0.0, 0.25, 1.0, 0.875, 0.75, 0.75]);
        assert_eq!(reds(Colorize { banded: true, ..node }, &values), [0.0, 0.0, 1.0, 1.0, 0.75, 0.75]);
    }

    #[test]
    fn a_swapped_range_reverses_the_palette() {
        let node = Colorize { palette: Palette::Grey, range: (8.0, 4.0), ..Colorize::default() };
        assert_eq!(reds(node, &[3.0, 5.0, 9.0]), [1.0, 0.75, 0.0]);
    }
}
