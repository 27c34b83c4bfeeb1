//! Fields that are compared with a node's input, such as `sea_level`.

use crate::{Context, Error};

/// No place on earth lies this many metres down, so a lower level is a way to say "none".
const DEEPEST: f32 = -12_000.0;

/// Warns if `level` lies so far outside the input's `range` that it was probably given in metres.
pub fn warn_if_in_metres(cx: &Context, field: &str, level: f32, range: [f32; 2]) {
    let [lowest, highest] = range;
    let span = highest - lowest;
    let side = if level > (highest + span).max(1.0) {
        "above"
    } else if (DEEPEST..(lowest - span).min(-1.0)).contains(&level) {
        "below"
    } else {
        return;
    };
    let message = format!("`{field}` is {level}, far {side} the input, which runs from {lowest:.3} to {highest:.3}");
    let hint = format!("it is in the input's units, not metres; for {level} m, write `{field}: \"{level} / height\"`");
    cx.warn(Error::new(message).hint(hint).field(field));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harness::NodeHarness;
    use crate::kernel::Settings;

    #[test]
    fn only_a_level_far_outside_the_input_is_reported() {
        let is_reported = |level, range| {
            let harness = NodeHarness::new(1, 1);
            let settings = Settings::default();
            warn_if_in_metres(
                &Context { monitor: &harness, ..Context::new(harness.map, &settings) },
                "line",
                level,
                range,
            );
            !harness.remarks.lock().unwrap().is_empty()
        };
        for level in [120.0, 2.0, -20.0, 1e9] {
            assert!(is_reported(level, [0.2, 0.8]), "{level}");
        }
        for level in [0.5, 0.0, 1.0, -1.0, -1e9] {
            assert!(!is_reported(level, [0.45, 0.55]), "{level}");
        }
        assert!(!is_reported(120.0, [0.0, 100.0]) && !is_reported(0.0, [1000.0, 1100.0]));
    }
}
