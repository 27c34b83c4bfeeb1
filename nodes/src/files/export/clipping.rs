//! Tells the user what did not fit a file's range.

use landloom_core::{Error, View};

/// The pixels clipped so far.
#[derive(Clone, Copy)]
pub(super) struct Clipping {
    pixels: u64,
    /// The lowest and highest value in the bands that had any.
    extremes: [f32; 2],
}

impl Clipping {
    pub const NONE: Self = Self { pixels: 0, extremes: [f32::INFINITY, f32::NEG_INFINITY] };

    pub fn add(&mut self, band: &View, pixels: u64) {
        if pixels > 0 {
            let [lowest, highest] = band.range();
            self.pixels += pixels;
            self.extremes = [self.extremes[0].min(lowest), self.extremes[1].max(highest)];
        }
    }

    /// A heightmap, for which `metres` is the graph's `height`, may lose nothing. A picture may lose 1% of
    /// its `total` pixels.
    pub fn warning(self, total: u64, (low, high): (f64, f64), metres: Option<f64>) -> Option<Error> {
        if self.pixels <= if metres.is_some() { 0 } else { total / 100 } {
            return None;
        }
        let percent = 100.0 * self.pixels as f64 / total as f64;
        let share = if percent >= 0.1 { format!("{percent:.1}%") } else { self.pixels.to_string() };
        let mut message = format!("{share} of the pixels lie outside {low} to {high} and are clipped");
        if let Some(metres) = metres {
            let [lowest, highest] = self.extremes.map(f64::from);
            let losses = [(highest - low.max(high), "top"), (low.min(high) - lowest, "bottom")];
            let losses = losses.into_iter().filter(|(loss, _)| *loss > 0.0);
            let losses: Vec<_> =
                losses.map(|(loss, end)| format!("{} m off the {end}", round_up(loss * metres))).collect();
            message += &format!(", which cuts {}", losses.join(" and "));
        }
        Some(Error::new(message).hint("set `range: Auto`, or pass the input through Normalize"))
    }
}

/// To whole metres, or to two significant digits if that is more: a `range` wider by this much clips nothing.
fn round_up(metres: f64) -> String {
    /// The error of an f32, which is not worth a whole step.
    const NOISE: f64 = 1e-6;
    let places = if metres > 9.9 { 0 } else { (1.0 - libm::log10(metres).floor()).min(12.0) as usize };
    let step = libm::exp10(-(places as f64));
    let metres = (metres * (1.0 - NOISE) / step).ceil() * step;
    if metres < 1e9 { format!("{metres:.places$}") } else { format!("{metres:.1e}") }
}
