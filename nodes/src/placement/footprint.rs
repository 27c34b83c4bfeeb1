//! Where one copy of a stamp lies, and what it reads there.
//!
//! A place in a copy runs from -1 to 1 along each of the stamp's axes.

use super::interpolation::{CubicTaps, bilinear};
use super::rotation::Rotation;
use landloom_core::{Grid, Point, Rect, View, choice, math};

choice! {
    pub enum Rim { Square, Round }
}

/// One copy on the output's pixels.
pub struct Footprint {
    centre: [f64; 2],
    /// In pixels.
    radius: f64,
    /// A pixel's width, in radii.
    pixel: f64,
    rotation: Rotation,
    rim: Rim,
    /// The distances from the centre, in radii, at which the fade begins and ends.
    fade: [f32; 2],
}

impl Footprint {
    /// `radius` is in metres, before the point's scale, and `fade` is a share of it.
    pub fn new(grid: &Grid, point: &Point, radius: f64, rim: Rim, fade: f32) -> Self {
        let radius = radius * f64::from(point.scale) / grid.cell;
        let pixel = 1.0 / radius;
        // A fade of less than a pixel is widened both ways, to anti-alias the rim.
        let widening = math::max(pixel as f32 - fade, 0.0) / 2.0;
        let fade = [1.0 - fade - widening, 1.0 + widening];
        Self { centre: grid.locate(point.at), radius, pixel, rotation: Rotation::new(point.yaw.into()), rim, fade }
    }

    /// Holds every pixel that it changes.
    pub fn rect(&self) -> Rect {
        let corner = match self.rim {
            Rim::Square => self.rotation.sin.abs() + self.rotation.cos.abs(),
            Rim::Round => 1.0,
        };
        let reach = ((self.radius + 0.5) * corner).min(1e15);
        let [columns, rows] = self.centre.map(|centre| (centre - reach).ceil() as i64..(centre + reach).ceil() as i64);
        Rect::spanning(columns, rows)
    }

    #[inline(always)]
    pub fn place(&self, column: i64, row: i64) -> [f64; 2] {
        self.rotation.undo([(column as f64 - self.centre[0]) * self.pixel, (row as f64 - self.centre[1]) * self.pixel])
    }

    /// 1 in the middle, and 0 beyond the rim.
    #[inline(always)]
    pub fn weight(&self, [x, y]: [f64; 2]) -> f32 {
        let [inner, outer] = self.fade;
        let faded = |distance: f64| 1.0 - math::smoothstep(inner, outer, distance as f32);
        // A copy that is smaller than a pixel counts by its area.
        let width = math::min(2.0 * self.radius as f32, 1.0);
        let weight = match self.rim {
            Rim::Square => faded(x.abs()) * faded(y.abs()),
            Rim::Round => faded((x * x + y * y).sqrt()),
        };
        weight * width * width
    }
}

/// The whole map of a stamp.
pub struct StampImage<'a> {
    view: View<'a>,
    /// Half the map's width and depth, in its cells.
    half: [f64; 2],
}

impl<'a> StampImage<'a> {
    /// The most samples across a pixel.
    const MOST_SAMPLES: f64 = 16.0;

    /// `size` is the map's, in the view's cells.
    pub fn new(view: View<'a>, size: [f64; 2]) -> Self {
        Self { view, half: size.map(|cells| cells / 2.0) }
    }

    /// The stamp under one pixel of a copy: interpolated where it is enlarged, and averaged where it is shrunk.
    #[inline(always)]
    pub fn sample(&self, footprint: &Footprint, place: [f64; 2]) -> f32 {
        let centre = [0, 1].map(|axis| (place[axis] + 1.0) * self.half[axis] - 0.5);
        let cells = self.half.map(|half| half * footprint.pixel);
        if cells[0] <= 1.25 && cells[1] <= 1.25 {
            return CubicTaps::new(centre).sample(&self.view, 0);
        }
        let counts = cells.map(|cells| (cells + 0.75).clamp(1.0, Self::MOST_SAMPLES) as u32);
        let steps = [0, 1].map(|axis| cells[axis] / f64::from(counts[axis]));
        let position =
            |axis: usize, sample: u32| centre[axis] - cells[axis] / 2.0 + (f64::from(sample) + 0.5) * steps[axis];
        let mut sum = 0.0;
        for down in 0..counts[1] {
            for across in 0..counts[0] {
                sum += f64::from(bilinear(&self.view, [position(0, across), position(1, down)]));
            }
        }
        (sum / f64::from(counts[0] * counts[1])) as f32
    }
}
