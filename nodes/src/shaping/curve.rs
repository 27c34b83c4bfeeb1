use super::remap::remap;
use landloom_core::{Context, Error, Field, Kernel, Result, ViewMut, math, node};

node! {
    /// Remaps a field through a smooth curve that never overshoots its points.
    ///
    /// Beyond the first and last point the curve is level.
    pub struct Curve: Kernel {
        /// The field to remap.
        input: Field;
        /// Pairs of (input, output), with the inputs rising.
        points: Vec<(f32, f32)> = vec![(0.0, 0.0), (0.35, 0.15), (0.65, 0.45), (1.0, 1.0)], range(-1e9, 1e9), length(2, 1000);
    }
    outputs {
        /// The remapped field.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 7),
        "plateaus": Curve(input: "hills", points: [(0.2, 0.1), (0.47, 0.25), (0.53, 0.7), (0.8, 0.8)]),
    "#
}

impl Curve {
    /// The slope at each point. The harmonic mean of the chords on either side keeps a cubic monotone.
    fn slopes(&self) -> Vec<f64> {
        let chord = |pair: &[(f32, f32)]| f64::from(pair[1].1 - pair[0].1) / f64::from(pair[1].0 - pair[0].0);
        let chords: Vec<_> = self.points.windows(2).map(chord).collect();
        let slope = |point: usize| {
            let (before, after) = (chords[point.saturating_sub(1)], chords[point.min(chords.len() - 1)]);
            if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
        };
        (0..self.points.len()).map(slope).collect()
    }
}

impl Kernel for Curve {
    fn check(&self, _: &Context) -> Result {
        match self.points.windows(2).find(|pair| pair[0].0 >= pair[1].0) {
            Some(pair) => Err(Error::new(format!("the point at {} follows the one at {}", pair[1].0, pair[0].0))
                .hint("list the points by rising input, each once")
                .field("points")),
            None => Ok(()),
        }
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let first = self.points[0].1;
        remap(cx, self.input, out, move |_| first);
        let input = cx.view(self.input);
        let [lowest, highest] = input.range();
        for (pair, slopes) in self.points.windows(2).zip(self.slopes().windows(2)) {
            let ((left, from), (right, to)) = (pair[0], pair[1]);
            let last = right == self.points[self.points.len() - 1].0;
            if left > highest || (right < lowest && !last) {
                continue;
            }
            let bend = |slope: f64| (slope * f64::from(right - left)) as f32 - (to - from);
            let span = [left, from, right, to, bend(slopes[0]), bend(slopes[1])];
            // Each span overwrites everything from its left end on, which vectorises where a search would not.
            landloom_core::simd::dispatch!(cx.simd(), _ => {
                // Copies, which stay in registers.
                let [left, from, right, to, leaving, arriving] = span;
                for (row, out) in out.rows().enumerate() {
                    for (out, &value) in out.iter_mut().zip(input.row(row)) {
                        let t = math::saturate((value - left) / (right - left));
                        let cubic = math::lerp_precise(from, to, t) + t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t);
                        *out = if value >= left { math::clamp(cubic, math::min(from, to), math::max(from, to)) } else { *out };
                    }
                }
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn passes_through_its_points_without_overshoot() {
        let mut harness = NodeHarness::new(141, 1);
        let input = harness.field(|x, _| (x as f32 - 20.5) / 100.0);
        let curve = harness.fill(&Curve { input, points: vec![(0.0, 0.1), (0.5, 0.15), (0.55, 0.9), (1.0, 0.9)] });
        assert!(curve.is_sorted());
        assert_eq!(
            [curve[0], curve[20], curve[70], curve[75], curve[100], curve[140]],
            [0.1, 0.1, 0.15, 0.9, 0.9, 0.9]
        );
    }
}
