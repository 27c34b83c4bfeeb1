//! The surface that the ice cuts down to: the lower envelope of a bowl around every section.
//!
//! Along a line the bowls merge into a trough. Where two troughs meet from either side of a ridge they leave an arête,
//! and where a small one meets a deep one it hangs.

use super::super::metric_grid::MetricGrid;
use super::sections::TroughSection;
use landloom_core::math;
use landloom_core::simd::{LANES, Level, dispatch};
use std::ops::Range;

/// The height of a trough's shoulder over its half width.
const FORM: f32 = 0.62;
/// How many half widths from its middle a bowl reaches.
const REACH: f32 = 2.3;
/// Bowls within about this many metres of each other's height merge smoothly.
const SOFTNESS: f32 = 3.0;
/// Higher than any ground.
const UNCUT: f32 = 1e9;

/// In metres, for each cell.
pub struct Troughs {
    /// The height of the trough, which is far above the ground where there is none.
    pub surface: Vec<f32>,
    /// How far the ice that remains stands above it. It is negative on the walls above the ice.
    pub ice: Vec<f32>,
}

/// A running soft minimum over a vector of cells, as a sum of exponentials relative to the lowest bowl so far.
#[derive(Clone, Copy)]
struct Envelope {
    lowest: [f32; LANES],
    weight: [f32; LANES],
    ice: [f32; LANES],
    /// The thickest ice of any bowl, which is what spills over the lip of a hanging valley.
    draped: [f32; LANES],
}

impl Envelope {
    const EMPTY: Self =
        Self { lowest: [UNCUT; LANES], weight: [1.0; LANES], ice: [-UNCUT; LANES], draped: [-UNCUT; LANES] };

    /// `easts` are the cells' places in metres, and `south` is from the section to their row in half widths.
    #[inline(always)]
    fn add(&mut self, section: TroughSection, easts: &[f32; LANES], south: f32, firmness: &[f32; LANES]) {
        let scale = 1.0 / section.half_width;
        for lane in 0..LANES {
            let across = (easts[lane] - section.place[0]) * scale;
            let squared = across * across + south * south;
            let rise = section.half_width * profile(squared * firmness[lane], squared);
            let rise = if squared < REACH * REACH { rise } else { 2.0 * UNCUT };
            let above = section.floor + rise - self.lowest[lane];
            let fade = decay(above.abs() * (1.0 / SOFTNESS));
            let (old, new) = if above < 0.0 { (fade, 1.0) } else { (1.0, fade) };
            self.lowest[lane] = math::min(self.lowest[lane], section.floor + rise);
            self.weight[lane] = self.weight[lane] * old + new;
            self.ice[lane] = self.ice[lane] * old + (section.ice - rise) * new;
            self.draped[lane] = math::max(self.draped[lane], 0.7 * section.ice - rise);
        }
    }

    /// The fields of [`Troughs`].
    #[inline(always)]
    fn finish(&self) -> [[f32; LANES]; 2] {
        let (mut surface, mut ice) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            surface[lane] = self.lowest[lane] - SOFTNESS * (math::ln(self.weight[lane]) - 1.0);
            ice[lane] = math::max(self.ice[lane] / self.weight[lane], self.draped[lane]);
        }
        [surface, ice]
    }
}

/// The rise in half widths: a broad floor that turns up into walls of about 60 degrees.
///
/// `squared` is the square of the distance as the rock makes it seem, and `true_squared` as it is.
#[inline(always)]
fn profile(squared: f32, true_squared: f32) -> f32 {
    let bowl = FORM * squared * (0.45 + 1.15 * squared) / (1.0 + squared * (0.49 + 0.11 * squared));
    // The wall ends by growing ever steeper, so that it leaves no step on ground that is higher still.
    let rim = math::max(true_squared - 0.7 * REACH * REACH, 0.0);
    bowl + rim * rim * rim
}

/// Close to `exp(-x)`, and 0 from 16 on.
#[inline(always)]
fn decay(x: f32) -> f32 {
    let base = math::max(1.0 - x / 16.0, 0.0);
    let fourth = (base * base) * (base * base);
    // Smaller weights would soon be subnormal, which is slow.
    if base < 0.2 { 0.0 } else { (fourth * fourth) * (fourth * fourth) }
}

/// The troughs on a window of pixels, which lie at `columns` and `rows` metres from the map's corner.
///
/// `firmness` is about 1, and higher where the walls stand out as buttresses.
pub fn carve(
    level: Level,
    map: MetricGrid,
    sections: &[TroughSection],
    places: [&[f32]; 2],
    firmness: &[f32],
) -> Troughs {
    let [columns, rows] = places;
    let near = within_reach(map, sections, places);
    let vectors = columns.len().div_ceil(LANES);
    let mut easts = vec![[columns[columns.len() - 1]; LANES]; vectors];
    easts.as_flattened_mut()[..columns.len()].copy_from_slice(columns);
    let mut rock = vec![[1.0; LANES]; vectors];
    let mut envelopes = vec![Envelope::EMPTY; vectors];
    let mut troughs = Troughs { surface: Vec::with_capacity(firmness.len()), ice: Vec::with_capacity(firmness.len()) };
    for (&y, firmness) in rows.iter().zip(firmness.chunks_exact(columns.len())) {
        rock.as_flattened_mut()[..columns.len()].copy_from_slice(firmness);
        envelopes.fill(Envelope::EMPTY);
        dispatch!(level, _ => {
            for (section, reached) in &near {
                let south = (y - section.place[1]) / section.half_width;
                if south.abs() < REACH {
                    for index in reached.clone() {
                        let (mut envelope, easts, firmness) = (envelopes[index], easts[index], rock[index]);
                        envelope.add(*section, &easts, south, &firmness);
                        envelopes[index] = envelope;
                    }
                }
            }
            for (envelope, columns) in envelopes.iter().zip(columns.chunks(LANES)) {
                let [surface, ice] = envelope.finish();
                troughs.surface.extend_from_slice(&surface[..columns.len()]);
                troughs.ice.extend_from_slice(&ice[..columns.len()]);
            }
        });
    }
    troughs
}

/// Each copy of a section that reaches a window, with the vectors of columns that it reaches.
fn within_reach(
    map: MetricGrid,
    sections: &[TroughSection],
    places: [&[f32]; 2],
) -> Vec<(TroughSection, Range<usize>)> {
    let mut near = Vec::new();
    for section in sections {
        // A little over, so that rounding never decides which windows a section touches.
        let reach = 1.01 * REACH * section.half_width;
        let copies = |axis: usize| {
            let span = places[axis][0] - reach..places[axis][places[axis].len() - 1] + reach;
            map.copies(axis, section.place[axis], reach).filter(move |place| span.contains(place))
        };
        for y in copies(1) {
            near.extend(copies(0).map(|x| {
                let [first, end] =
                    [x - reach, x + reach].map(|edge| places[0].partition_point(|&column| column < edge));
                (TroughSection { place: [x, y], ..*section }, first / LANES..end.div_ceil(LANES))
            }));
        }
    }
    near
}
