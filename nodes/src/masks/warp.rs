use landloom_core::mask;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Image, Kernel, Needs, Reads, Result, View, ViewMut, math, node, random};

node! {
    /// Moves a field or a colour image sideways, by a different amount at each point.
    ///
    /// It bends straight edges, and gives noise a folded, flowing look. With neither `dx` nor `dy`,
    /// it is moved by noise of its own.
    pub struct Warp: Kernel {
        /// What to move.
        input: Image;
        /// The movement along x: 0 is `strength` west, 0.5 is none and 1 is `strength` east.
        dx: Option<Field> = None;
        /// The movement along y: 0 is `strength` north, 0.5 is none and 1 is `strength` south.
        dy: Option<Field> = None;
        /// The farthest that anything moves along each axis.
        strength: f64 = 64.0, range(0, 1e6), unit("m");
        /// The size of the bends of its own noise.
        period: f64 = 160.0, range(1e-3, 1e9), unit("m");
        /// The octaves of its own noise. More make ragged edges in place of smooth ones.
        octaves: u32 = 3, range(1, 16);
        /// Varies its own noise.
        seed: u64 = 0;
        /// How much of the result replaces the input, from 0 to 1.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The moved input.
        value: AsInput;
    }
    example r#"
        "cells": Worley(period: 160, feature: F2MinusF1),
        "bent": Warp(input: "cells", strength: 90),
    "#
}

impl Warp {
    fn uses_noise(&self) -> bool {
        self.dx.is_none() && self.dy.is_none()
    }

    /// Two pixels more than the movement, for the cubic's outer taps.
    fn margin(&self, cx: &Context) -> usize {
        cx.grid().pixels(self.strength) + 2
    }

    /// One axis of the movement over the window, as packed rows.
    fn movement(&self, cx: &Context, given: Option<Field>, axis: u64) -> Vec<f32> {
        if !self.uses_noise() {
            return cx.view(given.unwrap_or(Field::constant(0.5))).to_vec();
        }
        let grid = cx.grid();
        let mut values = vec![0.0; grid.rect.width * grid.rect.height];
        let params = NoiseParams::perlin(random::hash(cx.seed(self.seed), axis), self.period, self.octaves);
        let noise = Fractal::new(params, cx.wrap());
        noise.fill(cx.simd(), grid, Gain::Uniform(0.5), &mut ViewMut::new(grid.rect, &mut values));
        values
    }
}

impl Kernel for Warp {
    fn reads(&self) -> Reads {
        if self.uses_noise() { Reads::SEED } else { Reads::NOTHING }
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.window(self.input, cx.grid().rect.grown(self.margin(cx)));
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (rect, margin) = (out.rect(), self.margin(cx));
        let (input, reach) = (cx.window(self.input, rect.grown(margin)), self.strength / cx.grid().cell);
        let movements = [self.movement(cx, self.dx, 0), self.movement(cx, self.dy, 1)];
        let mut taps = [(); 2].map(|()| vec![WarpWeights::default(); rect.width]);
        let sources: Vec<_> = (0..out.channels()).map(|channel| rows_of(&input, channel)).collect();
        dispatch!(cx.simd(), _ => {
            for row in 0..rect.height {
                for (taps, movement) in taps.iter_mut().zip(&movements) {
                    for (tap, &amount) in taps.iter_mut().zip(&movement[row * rect.width..]) {
                        *tap = WarpWeights::new(margin, reach * f64::from(1.0 - 2.0 * math::saturate(amount)));
                    }
                }
                for (channel, source) in sources.iter().enumerate() {
                    let out = out.channel_row(channel, row);
                    for (column, ((out, across), down)) in out.iter_mut().zip(&taps[0]).zip(&taps[1]).enumerate() {
                        *out = bicubic(&source[row + down.first..][..4], column + across.first, across, down);
                    }
                }
            }
        });
        mask::apply(cx, self.input, self.mask, out);
        Ok(())
    }
}

fn rows_of<'a>(view: &'a View, channel: usize) -> Vec<&'a [f32]> {
    (0..view.rect().height).map(|row| view.channel_row(channel, row)).collect()
}

/// Four pixels in a line, and their Catmull-Rom weights.
#[derive(Clone, Copy, Default)]
struct WarpWeights {
    first: usize,
    /// Halved, so that no sum can overflow.
    weights: [f32; 4],
}

impl WarpWeights {
    /// For a point `offset` pixels from pixel `centre`.
    #[inline(always)]
    fn new(centre: usize, offset: f64) -> Self {
        let t = (offset - offset.floor()) as f32;
        let cubic = |[a, b, c, d]: [f32; 4]| ((a * t + b) * t + c) * t + d;
        let weights = [
            cubic([-0.25, 0.5, -0.25, 0.0]),
            cubic([0.75, -1.25, 0.0, 0.5]),
            cubic([-0.75, 1.0, 0.25, 0.0]),
            cubic([0.25, -0.25, 0.0, 0.0]),
        ];
        Self { first: centre.wrapping_add_signed(offset.floor() as isize - 1), weights }
    }
}

/// The result is held between the four nearest pixels, so that edges do not ring and masks keep their range.
#[inline(always)]
fn bicubic(rows: &[&[f32]], column: usize, across: &WarpWeights, down: &WarpWeights) -> f32 {
    let block = [&rows[0][column..][..4], &rows[1][column..][..4], &rows[2][column..][..4], &rows[3][column..][..4]];
    let mut sums = [0.0; 4];
    for (values, weight) in block.iter().zip(down.weights) {
        for (sum, value) in sums.iter_mut().zip(*values) {
            *sum += value * weight;
        }
    }
    let part = |i: usize| sums[i] * across.weights[i];
    let (a, b, c, d) = (block[1][1], block[1][2], block[2][1], block[2][2]);
    let (low, high) = (math::min(math::min(a, b), math::min(c, d)), math::max(math::max(a, b), math::max(c, d)));
    math::clamp(((part(0) + part(2)) + (part(1) + part(3))) * 4.0, low, high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn moves_by_the_strength_and_no_farther() {
        let mut harness = NodeHarness::new(5, 1);
        harness.map.cell = 2.0;
        let input = harness.image(|x, y| [x as f32, y as f32, 0.25]);
        let dx = Some(harness.samples(vec![-9.0, 0.25, 0.5, 1.0, 9.0]));
        let node = Warp { input, dx, strength: 3.0, ..Warp::default() };
        assert_eq!(harness.fill(&node), [[4.0, 4.5, 5.0, 4.0, 6.0], [1.0; 5], [0.25; 5]].concat());
        let south = Warp { dy: Some(Field::constant(1.0)), mask: Field::constant(0.5), ..node };
        assert_eq!(harness.fill(&south)[5..10], [-0.5; 5]);
    }

    #[test]
    fn its_own_noise_bends_an_edge_without_ringing() {
        let mut harness = NodeHarness::new(32, 32);
        let input = harness.image(|x, _| [if x < 16.0 { f32::MIN } else { f32::MAX }]);
        let bent = harness.fill(&Warp { input, strength: 12.0, period: 16.0, ..Warp::default() });
        assert!(bent.iter().all(|value| value.is_finite()));
        let edges: Vec<_> = bent.chunks(32).map(|row| row.iter().filter(|&&value| value < 0.0).count()).collect();
        assert!(edges.iter().any(|&edge| edge.abs_diff(edges[0]) > 2), "{edges:?}");
    }
}
