use super::{STEEPEST, factor};
use crate::simd::{Level, dispatch};
use crate::{Context, Field, Kernel, Needs, Reads, Result, View, ViewMut, math, node};
use std::f64::consts::TAU;

const DIRECTIONS: usize = 16;
/// Points looked at in each direction.
const STEPS: usize = 8;

node! {
    /// Ambient occlusion: the share of the sky's light that reaches the ground past the land around it.
    ///
    /// It is 1 on plains and summits and falls towards 0 in gorges, so it can multiply a colour directly.
    pub struct Occlusion: Kernel {
        /// The heights.
        input: Field;
        /// How far away land can hide the sky. It is at least one pixel.
        radius: f64 = 48.0, range(0, 1e6), unit("m");
        /// Multiplies the heights, which deepens the shade.
        exaggeration: f64 = 1.0, range(0, 1000);
    }
    outputs {
        /// How open the sky is.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 7, style: Billow),
        "open": Occlusion(input: "hills"),
    "#
}

impl Occlusion {
    fn horizons(&self, cx: &Context) -> Horizons {
        let grid = cx.grid();
        Horizons::new(self.radius / grid.cell, cx.height() * self.exaggeration / grid.cell)
    }
}

impl Kernel for Occlusion {
    fn reads(&self) -> Reads {
        Reads::HEIGHT
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.window(self.input, cx.grid().rect.grown(self.horizons(cx).margin));
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let horizons = self.horizons(cx);
        let heights = cx.window(self.input, out.rect().grown(horizons.margin));
        for (row, out) in out.rows().enumerate() {
            horizons.open_sky(cx.simd(), &heights, row, out);
        }
        Ok(())
    }
}

/// The points at which a pixel looks for its horizon.
pub(crate) struct Horizons {
    /// How many pixels away the farthest is.
    pub margin: usize,
    /// For each direction: offsets from the corner of the margin, and what turns a rise there into a slope.
    taps: [[(usize, usize, f32); STEPS]; DIRECTIONS],
}

impl Horizons {
    /// `radius` is in pixels, and `rise` is the pixels that a value of 1 stands for.
    pub fn new(radius: f64, rise: f64) -> Self {
        let radius = radius.clamp(1.0, f64::from(1 << 30));
        let margin = radius.ceil();
        let taps = std::array::from_fn(|direction| {
            let (sin, cos) = libm::sincos((direction as f64 + 0.5) * TAU / DIRECTIONS as f64);
            // Directions take their steps at different distances, or a cliff would cast rings.
            let stagger = (direction * 3 % 8) as f64 / 8.0;
            std::array::from_fn(|step| {
                let share = (step as f64 + 1.0 - stagger) / STEPS as f64;
                let distance = (radius * share * share).max(1.0);
                let (x, y) = ((distance * cos).round(), (distance * sin).round());
                ((margin + x) as usize, (margin + y) as usize, factor(rise / libm::hypot(x, y)))
            })
        });
        Self { margin: margin as usize, taps }
    }

    /// Fills one row of a window, from heights on that window and its margin.
    pub fn open_sky(&self, level: Level, heights: &View, row: usize, out: &mut [f32]) {
        let width = out.len();
        let here = &heights.row(row + self.margin)[self.margin..][..width];
        out.fill(0.0);
        dispatch!(level, _ => {
            for taps in &self.taps {
                let mut theres = [(here, 0.0); STEPS];
                for (there, &(x, y, scale)) in theres.iter_mut().zip(taps) {
                    *there = (&heights.row(row + y)[x..][..width], scale);
                }
                add_direction(here, theres, out);
            }
        });
    }
}

/// Adds the light from one direction, given the heights at each step along it and their scales.
#[inline(always)]
fn add_direction(here: &[f32], theres: [(&[f32], f32); STEPS], out: &mut [f32]) {
    for (x, out) in (0..here.len()).zip(out) {
        // A rise that overflows gives an infinite slope, or with no scale a NaN that `max` passes over.
        let steepest =
            theres.iter().fold(0.0, |steepest, (there, scale)| math::max(steepest, (there[x] - here[x]) * scale));
        // Level ground gets cos² of the horizon's angle from the sky above it.
        let slope = math::min(steepest, STEEPEST);
        *out += (1.0 / DIRECTIONS as f32) / (1.0 + slope * slope);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::Rig;

    #[test]
    fn a_funnel_of_45_degrees_hides_half_the_light_and_a_summit_none() {
        for (steepness, cell, open) in [(1.0, 1.0, 0.5), (1.0, 7.0, 0.5), (3.0, 0.5, 0.1), (-1.0, 1.0, 1.0)] {
            let mut rig = Rig::new(1, 1);
            (rig.map.cell, rig.map.origin, rig.height) = (cell, [-cell / 2.0; 2], 1.0);
            let input = rig.field(move |x, y| (steepness * libm::hypot(x, y)) as f32);
            assert!((rig.fill(&Occlusion { input, ..Occlusion::default() })[0] - open).abs() < 1e-5);
        }
    }

    #[test]
    fn a_wall_shades_only_within_the_radius() {
        let mut rig = Rig::new(30, 1);
        let input = rig.field(|x, _| f32::from(x < 0.0));
        let open = rig.fill(&Occlusion { input, radius: 20.0, exaggeration: 1.0 });
        assert!(open.is_sorted() && open[0] < 0.7 && open[15] < 1.0 && open[20] == 1.0, "{open:?}");
    }
}
