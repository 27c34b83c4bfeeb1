//! Anti-aliased strokes.

use super::vector::VectorN;
use landloom_core::segment_index::WorldBox;
use landloom_core::{Context, Grid, Result, Segment, ViewMut};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Segments that share a bounding box. Those that follow each other lie close together.
const BUNDLE: usize = 64;

/// Segments, with what it takes to find those in a window quickly.
#[derive(Serialize, Deserialize)]
pub struct BranchDrawing {
    pub(super) segments: Vec<Segment>,
    /// For each bundle, the least and greatest x and then y that it covers.
    boxes: Vec<[[f64; 2]; 2]>,
}

impl BranchDrawing {
    pub(super) fn new(segments: Vec<Segment>) -> Self {
        let extent = |bundle: &[Segment], axis: usize| {
            bundle.iter().fold([f64::MAX, f64::MIN], |[low, high], Segment { from, to, width }| {
                let half = f64::from(*width) / 2.0;
                [low.min(from[axis].min(to[axis]) - half), high.max(from[axis].max(to[axis]) + half)]
            })
        };
        let boxes = segments.chunks(BUNDLE).map(|bundle| [extent(bundle, 0), extent(bundle, 1)]).collect();
        Self { segments, boxes }
    }

    /// Sets each pixel to how much of it a stroke covers. Strokes are at least a pixel wide.
    pub(super) fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        out.rows().for_each(|row| row.fill(0.0));
        let Some(bounds) = self.bounds() else { return Ok(()) };
        cx.wrap().check_laps(bounds.size(), "the branches")?;
        let area = WorldBox::of_centres(cx.grid()).grown(2.0 * cx.grid().cell);
        bounds.shifts_onto(area, cx.wrap()).try_for_each(|shift| self.draw(cx, &cx.grid().under(shift), out))
    }

    fn bounds(&self) -> Option<WorldBox> {
        let corners = |[across, down]: &[[f64; 2]; 2]| WorldBox::spanning([across[0], down[0]], [across[1], down[1]]);
        self.boxes.iter().map(corners).reduce(WorldBox::union)
    }

    fn draw(&self, cx: &Context, grid: &Grid, out: &mut ViewMut) -> Result {
        let near = grid.rect.grown(2);
        let (left, right) = (grid.x(near.x), grid.x(near.columns().end));
        let (top, bottom) = (grid.y(near.y), grid.y(near.rows().end));
        for (bundle, [across, down]) in self.segments.chunks(BUNDLE).zip(&self.boxes) {
            if across[0] <= right && across[1] >= left && down[0] <= bottom && down[1] >= top {
                cx.checkpoint()?;
                if bundle
                    .iter()
                    .any(|segment| hides(segment, [[left, top], [right, top], [left, bottom], [right, bottom]]))
                {
                    out.rows().for_each(|row| row.fill(1.0));
                    break;
                }
                bundle.iter().for_each(|segment| stroke(segment, grid, out));
            }
        }
        Ok(())
    }
}

/// Whether a stroke covers all that lies between some corners, so that no other need be drawn.
fn hides(segment: &Segment, corners: [[f64; 2]; 4]) -> bool {
    let (from, to, half) = (VectorN(segment.from), VectorN(segment.to), f64::from(segment.width) / 2.0);
    corners.into_iter().all(|corner| VectorN(corner).distance_to_segment(from, to) < half)
}

fn stroke(segment: &Segment, grid: &Grid, out: &mut ViewMut) {
    let rect = grid.rect;
    let (from, to) = (grid.locate(segment.from), grid.locate(segment.to));
    let reach = (f64::from(segment.width) / grid.cell).max(1.0) / 2.0 + 0.5;
    let pixels = |a: f64, b: f64, within: Range<i64>| {
        let pixel = |place: f64| (place as i64).clamp(within.start, within.end);
        pixel((a.min(b) - reach).floor())..pixel((a.max(b) + reach).floor() + 1.0)
    };
    let along = [to[0] - from[0], to[1] - from[1]];
    let per_square = 1.0 / (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    for row in pixels(from[1], to[1], rect.rows()) {
        let y = row as f64 - from[1];
        // Only the part of the segment within reach of this row matters.
        let shares = if along[1].abs() > reach { [(y - reach) / along[1], (y + reach) / along[1]] } else { [0.0, 1.0] };
        let [start, end] = shares.map(|share| from[0] + along[0] * share.clamp(0.0, 1.0));
        let values = out.row((row - rect.y) as usize);
        for column in pixels(start, end, rect.columns()) {
            let x = column as f64 - from[0];
            let share = ((x * along[0] + y * along[1]) * per_square).clamp(0.0, 1.0);
            let (x, y) = (x - along[0] * share, y - along[1] * share);
            let value = &mut values[(column - rect.x) as usize];
            *value = value.max((reach - (x * x + y * y).sqrt()).min(1.0) as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::kernel::Settings;
    use landloom_core::{Rect, View, random::Stream};

    fn draw(segments: &[Segment], rect: Rect) -> Vec<f32> {
        let (world, mut values) = (Settings::default(), vec![f32::NAN; rect.width * rect.height]);
        let cx = Context::new(Grid::new([0.0; 2], 1.0, rect), &world);
        BranchDrawing::new(segments.to_vec()).fill(&cx, &mut ViewMut::new(rect, &mut values)).unwrap();
        values
    }

    #[test]
    fn ink_is_the_area_of_the_stroke_at_any_angle_and_at_least_a_pixel_wide() {
        for to in [[70.0, 10.3], [10.3, 70.0], [58.0, 46.3]] {
            for (width, drawn) in [(5.0, 5.0), (0.01, 1.0)] {
                let ink: f32 = draw(&[Segment { from: [10.0, 10.3], to, width }], Rect::new(0, 0, 80, 80)).iter().sum();
                let area = 60.0 * drawn + std::f32::consts::FRAC_PI_4 * drawn * drawn;
                assert!((ink / area - 1.0).abs() < 0.02, "{to:?}, {width}: {ink}");
            }
        }
    }

    #[test]
    fn a_window_is_a_crop() {
        let mut random = Stream::new(1);
        let (map, window) = (Rect::new(0, 0, 60, 60), Rect::new(17, 23, 20, 15));
        for _ in 0..200 {
            let [from, to] = [(); 2].map(|()| [random.between(-9.0, 69.0), random.between(-9.0, 69.0)]);
            let segment = [Segment { from, to, width: (random.unit().powi(4) * 80.0) as f32 }];
            assert_eq!(draw(&segment, window), View::new(map, 1, &draw(&segment, map)).crop(window).to_vec());
        }
    }
}
