use super::remap::remap;
use landloom_core::{Context, Field, Kernel, Result, ViewMut, node};

node! {
    /// Folds a field about a level, so that its contour at that level becomes a sharp crease or crest.
    ///
    /// The value is `|v - median| / max(median, 1 - median)`.
    pub struct Ridge: Kernel {
        /// The field to fold.
        input: Field;
        /// The level to fold about.
        median: f32 = 0.5, range(0, 1);
        /// Gives one minus the result, so that creases become crests.
        invert: bool = false;
    }
    outputs {
        /// The folded field.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 4),
        "crests": Ridge(input: "hills", invert: true),
    "#
}

impl Kernel for Ridge {
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (median, reach) = (self.median, self.median.max(1.0 - self.median));
        let (base, sign) = if self.invert { (1.0, -1.0) } else { (0.0, 1.0) };
        remap(cx, self.input, out, move |value| base + sign * ((value - median).abs() / reach));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn folds_about_the_median() {
        let mut harness = NodeHarness::new(4, 1);
        let ridge = Ridge { input: harness.samples(vec![0.0, 0.25, 0.625, 1.0]), median: 0.25, invert: false };
        assert_eq!(harness.fill(&ridge), [1.0 / 3.0, 0.0, 0.5, 1.0]);
        assert_eq!(harness.fill(&Ridge { invert: true, ..ridge })[1..], [1.0, 0.5, 0.0]);
    }
}
