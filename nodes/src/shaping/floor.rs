use super::remap::remap;
use landloom_core::{Context, Error, Field, Kernel, Result, ViewMut, node};

node! {
    /// Cuts a field at a threshold, or rounds it down to a number of levels.
    ///
    /// With neither field given, `threshold` is 0.5.
    pub struct Floor: Kernel {
        /// The field to cut.
        input: Field;
        /// Gives 1 below this value and 0 at or above it, so ridged noise becomes bright paths.
        threshold: Option<f32> = None;
        /// Gives `floor(v * levels) / levels`. Exactly 1 belongs to the step below it.
        levels: Option<u32> = None, range(1, 1_000_000);
    }
    outputs {
        /// The cut field.
        value: Field;
    }
    example r#"
        "noise": PerlinNd(period: 200, octaves: 3),
        "creases": Ridge(input: "noise"),
        "paths": Floor(input: "creases", threshold: 0.04),
    "#
}

/// The number of the step that a value lies on.
#[inline(always)]
pub(super) fn step_below(value: f32, levels: f32) -> f32 {
    if value == 1.0 { levels - 1.0 } else { (value * levels).floor() }
}

impl Kernel for Floor {
    fn check(&self, _: &Context) -> Result {
        match (self.threshold, self.levels) {
            (Some(_), Some(_)) => {
                Err(Error::new("Floor has both `threshold` and `levels`").hint("keep one of them").field("levels"))
            }
            _ => Ok(()),
        }
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let threshold = self.threshold.unwrap_or(0.5);
        match self.levels.map(|levels| levels as f32) {
            Some(levels) => remap(cx, self.input, out, move |value| step_below(value, levels) / levels),
            None => remap(cx, self.input, out, move |value| f32::from(value < threshold)),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn cuts_and_steps() {
        let mut harness = NodeHarness::new(5, 1);
        let floor = Floor { input: harness.samples(vec![-0.1, 0.49, 0.5, 1.0, 1.3]), ..Floor::default() };
        assert_eq!(harness.fill(&floor), [1.0, 1.0, 0.0, 0.0, 0.0]);
        assert_eq!(harness.fill(&Floor { levels: Some(4), ..floor }), [-0.25, 0.25, 0.5, 0.75, 1.25]);
    }
}
