//! Lays craters on a window, the youngest first.
//!
//! Each leaves behind how far it has churned every pixel. An older crater is worn by as much there, so a large impact
//! erases the small craters under it, and a small one only dents a large one. No pixel looks at any other.
//!
//! Beyond its reach a crater changes nothing, exactly. So it does not matter how far a vector of pixels overshoots.

use super::morphology::CraterShape;
use super::profile::{CraterOffset, Pixels, RAY_REACH, REACH, SOFTEST, ease};
use fearless_simd::prelude::*;
use landloom_core::Rect;
use landloom_core::raster::Scratch;
use landloom_core::simd::{LANES, apart};
use std::ops::Range;

/// The mask that is made beside the relief.
#[derive(Clone, Copy, PartialEq)]
pub enum CraterMask {
    None,
    /// How much of the older ground is gone.
    Excavation,
    Floor,
    Ejecta,
}

impl CraterMask {
    /// How far from a crater's centre it is needed, in radii.
    pub fn reach(self) -> f32 {
        // A little more, for rounding.
        1.001 * if self == Self::Ejecta { RAY_REACH } else { REACH }
    }
}

pub struct CraterCanvas {
    pub relief: Scratch,
    pub mask: Scratch,
    /// Noise from 0 to 1 for complex craters. It may be empty if there is none.
    pub rubble: Scratch,
    /// The radius in pixels of the largest crater that the younger ones have erased.
    churn: Scratch,
    kind: CraterMask,
    footprint: CraterFootprint,
}

/// The pixels of a window that one crater reaches.
struct CraterFootprint {
    window: Rect,
    rows: Range<usize>,
    /// For each column and each row, its offset from the crater's centre in radii.
    offsets: [Vec<f32>; 2],
    /// For each row, the first column and the one past the last.
    spans: [Vec<i32>; 2],
}

const BOWL: u8 = 0;
const CORNERED: u8 = 1;
const COMPLEX: u8 = 2;

impl CraterCanvas {
    /// The pixels that stand for a window, with room for the last vector of a row.
    pub fn rect(window: Rect) -> Rect {
        Rect { width: window.width + LANES, ..window }
    }

    pub fn new(window: Rect, kind: CraterMask) -> Self {
        let (area, rows) = (Self::rect(window).area() as usize, || vec![0; window.height + LANES]);
        let offsets = [vec![0.0; window.width + 2 * LANES], vec![0.0; window.height + LANES]];
        Self {
            relief: Scratch::new(area),
            mask: Scratch::new(if kind == CraterMask::None { 0 } else { area }),
            rubble: Scratch::default(),
            churn: Scratch::new(area),
            kind,
            footprint: CraterFootprint { window, rows: 0..0, offsets, spans: [rows(), rows()] },
        }
    }

    /// Adds a crater that is older than all before it. Its centre is in pixels.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, centre: [f64; 2], shape: &CraterShape) {
        if self.kind != CraterMask::None && (self.kind != CraterMask::Ejecta || shape.freshness > 0.0) {
            self.footprint.place(simd, centre, shape.radius, self.kind.reach());
            apart(
                simd,
                #[inline(always)]
                || self.add_to_mask(simd, *shape),
            );
        }
        self.footprint.place(simd, centre, shape.radius, CraterMask::None.reach());
        if shape.complexity > 0.0 {
            apart(
                simd,
                #[inline(always)]
                || self.add_relief::<S, COMPLEX>(simd, *shape),
            );
        } else if shape.detail > 0.0 {
            apart(
                simd,
                #[inline(always)]
                || self.add_relief::<S, CORNERED>(simd, *shape),
            );
        } else {
            apart(
                simd,
                #[inline(always)]
                || self.add_relief::<S, BOWL>(simd, *shape),
            );
        }
    }

    #[inline(always)]
    fn add_relief<S: Simd, const FORM: u8>(&mut self, simd: S, shape: CraterShape) {
        let (relief, churn, rubble) = (&mut *self.relief, &mut *self.churn, &*self.rubble);
        self.footprint.for_each(
            simd,
            #[inline(always)]
            |pixels, at| {
                let surfaces = match FORM {
                    BOWL => shape.bowl(at),
                    CORNERED => shape.cornered(at),
                    _ => shape.complex(at, Pixels::<S>::from_slice(simd, &rubble[pixels.clone()]) - 0.5),
                };
                let (relief, churn) = (&mut relief[pixels.clone()], &mut churn[pixels]);
                let churned = Pixels::<S>::from_slice(simd, churn);
                let worn = shape.worn::<S>(churned);
                let height = surfaces.height(worn * (SOFTEST - shape.softness) + shape.softness);
                (Pixels::<S>::from_slice(simd, relief) + height * (kept::<S>(worn) * shape.depth)).store_slice(relief);
                churned.max(shape.churn(at)).store_slice(churn);
            },
        );
    }

    #[inline(always)]
    fn add_to_mask<S: Simd>(&mut self, simd: S, shape: CraterShape) {
        let (kind, mask, churn, rubble) = (self.kind, &mut *self.mask, &*self.churn, &*self.rubble);
        self.footprint.for_each(
            simd,
            #[inline(always)]
            |pixels, at| {
                let kept = kept::<S>(shape.worn::<S>(Pixels::<S>::from_slice(simd, &churn[pixels.clone()])));
                let own = match kind {
                    CraterMask::Ejecta => shape.brightness(at) * kept,
                    CraterMask::Floor if shape.complexity > 0.0 => {
                        let floor =
                            shape.complex(at, Pixels::<S>::from_slice(simd, &rubble[pixels.clone()]) - 0.5).floor;
                        floor * (at.nearness * 2.0).min(1.0) * kept * shape.visibility
                    }
                    CraterMask::Floor => shape.bowl(at).floor * kept * shape.visibility,
                    CraterMask::Excavation | CraterMask::None => ease::<S>(at.squared * -1.2 + 1.5) * shape.visibility,
                };
                let mask = &mut mask[pixels];
                Pixels::<S>::from_slice(simd, mask).max(own).store_slice(mask);
            },
        );
    }
}

impl CraterShape {
    /// The radius in pixels of the largest crater that it erases: its own at the centre, and none at its reach.
    #[inline(always)]
    fn churn<S: Simd>(&self, at: CraterOffset<S>) -> Pixels<S> {
        const CENTRE: f32 = (REACH * REACH / (REACH * REACH - 1.0)) * (REACH * REACH / (REACH * REACH - 1.0));
        let (near, radius) = (at.nearness * at.nearness, self.radius * self.visibility);
        near * (near * (-radius / (CENTRE * CENTRE)) + 2.0 * radius / CENTRE)
    }

    /// How far younger craters have worn it, from 0 to 1.
    #[inline(always)]
    fn worn<S: Simd>(&self, churn: Pixels<S>) -> Pixels<S> {
        (churn * (0.92 / self.radius)).min(1.0)
    }
}

/// The share of its relief that a worn crater keeps. Wear rounds the rim long before it fills the bowl.
#[inline(always)]
fn kept<S: Simd>(worn: Pixels<S>) -> Pixels<S> {
    let rest = (worn * worn) * (worn * worn) - 1.0;
    rest * rest
}

impl CraterFootprint {
    /// Moves it to a crater, out to `reach` radii. The centre and the radius are in pixels.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, centre: [f64; 2], radius: f32, reach: f32) {
        let window = self.window;
        let (scale, pixels) = (1.0 / f64::from(radius), f64::from(radius * reach));
        let columns = pixels_near(centre[0], pixels, window.x, window.width);
        let rows = pixels_near(centre[1], pixels, window.y, window.height);
        // One vector covers each row of a small crater.
        let is_small = columns.len() <= Pixels::<S>::LEN && rows.len() < LANES;
        let [across, down] = &mut self.offsets;
        let end = if is_small { columns.start + LANES } else { columns.end + 2 * LANES };
        fill_offsets(&mut across[columns.start..end], window.x + columns.start as i64, centre[0], scale);
        fill_offsets(&mut down[rows.start..rows.end + LANES], window.y + rows.start as i64, centre[1], scale);
        self.rows = rows.clone();
        if is_small {
            self.spans[0][rows.start..][..LANES].fill(columns.start as i32);
            return self.spans[1][rows.start..][..LANES].fill(columns.end as i32);
        }
        // Positions lose precision far from a crater's centre, which the slack makes up for.
        let (middle, slack) = ((centre[0] - window.x as f64) as f32, 1e-3 * radius + 1e-6 * window.width as f32);
        let (left, right) = (columns.start as f32, columns.end as f32);
        for row in rows.step_by(Pixels::<S>::LEN) {
            let lanes = row..row + Pixels::<S>::LEN;
            let y = Pixels::<S>::from_slice(simd, &down[lanes.clone()]);
            let half = (y * -y + reach * reach).max(0.0).sqrt() * radius + slack;
            (-half + middle)
                .ceil()
                .max(left)
                .min(right)
                .to_int::<S::i32s>()
                .store_slice(&mut self.spans[0][lanes.clone()]);
            (half + middle).ceil().min(right).max(left).to_int::<S::i32s>().store_slice(&mut self.spans[1][lanes]);
        }
    }

    /// Calls `work` with each vector of pixels: where it lies in the canvas, and where from the crater's centre.
    #[inline(always)]
    fn for_each<S: Simd>(&self, simd: S, mut work: impl FnMut(Range<usize>, CraterOffset<S>)) {
        let ([across, down], [starts, ends]) = (&self.offsets, &self.spans);
        let (across, stride) = (&across[..], self.window.width + LANES);
        for row in self.rows.clone() {
            let (mut column, end, y) = (starts[row] as usize, ends[row] as usize, down[row]);
            while column < end {
                let x = Pixels::<S>::from_slice(simd, &across[column..column + Pixels::<S>::LEN]);
                let start = row * stride + column;
                work(start..start + Pixels::<S>::LEN, CraterOffset::new(x, y));
                column += Pixels::<S>::LEN;
            }
        }
    }
}

/// Of `count` pixels from `first` on, those within `reach` of `centre`, counted from 0.
#[inline(always)]
fn pixels_near(centre: f64, reach: f64, first: i64, count: usize) -> Range<usize> {
    let [start, end] = [(centre - reach).ceil() - first as f64, (centre + reach).ceil() - first as f64];
    (start as i64).clamp(0, count as i64) as usize..(end as i64).clamp(0, count as i64) as usize
}

/// The offsets from `centre` of the pixels from `first` on, in whole vectors. Each comes from its own global index.
#[inline(always)]
fn fill_offsets(offsets: &mut [f32], first: i64, centre: f64, scale: f64) {
    let mut first = first as f64;
    for vector in offsets.as_chunks_mut::<LANES>().0 {
        for (offset, lane) in vector.iter_mut().zip(0..) {
            *offset = ((first + f64::from(lane) - centre) * scale) as f32;
        }
        first += LANES as f64;
    }
}
