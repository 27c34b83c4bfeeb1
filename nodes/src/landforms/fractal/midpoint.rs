use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::random::Stream;
use landloom_core::simd::dispatch;
use landloom_core::{
    Context, Declared, Geometry, Grid, Polyline, Reads, Resolution, Result, Vertex, ViewMut, WholeMap, math, node,
};
use serde::{Deserialize, Serialize};

node! {
    /// A ridgeline seen from the side, by midpoint displacement.
    ///
    /// A line across the map is split in two and its midpoint moved up or down at random; then each
    /// half is, within a smaller range. Heights here run from 0 at the bottom of the map to 1 at
    /// the top. Past the map's sides the line stays level.
    pub struct Midpoint: WholeMap {
        /// How often every segment is split, giving 2^iterations of them. Raising it keeps the points so far.
        iterations: u32 = 8, range(0, 20);
        /// What each iteration multiplies the range by. More is more jagged.
        roughness: f64 = 0.5, range(0, 1);
        /// The furthest that the first midpoint moves, as a share of the map's height.
        amplitude: f64 = 0.3, range(0, 1000);
        /// The heights of the left and right ends.
        ends: (f64, f64) = (0.5, 0.5), range(-1000, 1000);
        /// The stroke width of `.line`.
        width: f32 = 2.0, range(0, 1e6), unit("m");
        /// Picks another ridge.
        seed: u64 = 0;
    }
    outputs {
        /// The silhouette: 1 below the line and 0 above, anti-aliased.
        value: Field;
        /// How far each pixel lies below the line, as a share of the map's height; negative above it.
        depth: Field;
        /// The line, for SvgOut.
        line: Lines;
    }
    example r#"
        "ridge": Midpoint(iterations: 10, roughness: 0.55),
    "#
}

/// Places across a pixel at which the line's height is taken.
const SAMPLES: usize = 8;

/// A line through evenly spaced points.
#[derive(Serialize, Deserialize)]
pub struct Ridgeline {
    left: f64,
    spacing: f64,
    /// The world y of each point.
    ys: Vec<f64>,
}

impl Ridgeline {
    /// Where the line crosses each column, in rows, at a share of the way across the pixel.
    fn crossings(&self, grid: &Grid, share: f64) -> Vec<f64> {
        let row = |column| (self.y_at(grid.x(column) + (share - 0.5) * grid.cell) - grid.origin[1]) / grid.cell;
        grid.rect.columns().map(row).collect()
    }

    fn fill_depth(&self, cx: &Context, out: &mut ViewMut) {
        let grid = cx.grid();
        let crossings = self.crossings(grid, 0.5);
        let per_row = grid.cell / cx.bounds().size[1];
        for (row, values) in grid.rect.rows().zip(out.rows()) {
            for (value, crossing) in values.iter_mut().zip(&crossings) {
                *value = ((row as f64 + 0.5 - crossing) * per_row) as f32;
            }
        }
    }

    fn fill_silhouette(&self, cx: &Context, out: &mut ViewMut) {
        let grid = cx.grid();
        let samples: [_; SAMPLES] =
            std::array::from_fn(|sample| self.crossings(grid, (sample as f64 + 0.5) / SAMPLES as f64));
        let (top, bottom) = samples.iter().flatten().fold((f64::MAX, f64::MIN), |(a, b), &y| (a.min(y), b.max(y)));
        dispatch!(cx.simd(), _ => for (row, values) in grid.rect.rows().zip(out.rows()) {
            let row = row as f64;
            values.fill(if row >= bottom { 1.0 } else { 0.0 });
            for crossings in samples.iter().filter(|_| row + 1.0 > top && row < bottom) {
                for (value, crossing) in values.iter_mut().zip(crossings) {
                    *value += math::saturate((row + 1.0 - crossing) as f32) / SAMPLES as f32;
                }
            }
        });
    }

    fn y_at(&self, x: f64) -> f64 {
        let last = self.ys.len() - 1;
        let place = ((x - self.left) / self.spacing).clamp(0.0, last as f64);
        let index = (place as usize).min(last - 1);
        self.ys[index] + (self.ys[index + 1] - self.ys[index]) * (place - index as f64)
    }
}

impl WholeMap for Midpoint {
    type Solution = Ridgeline;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        cx.cannot_wrap([self.ends.0 != self.ends.1, false], "its two ends differ", "give `ends` the same height twice");
        cx.cannot_wrap([false, true], "it has sky at the top and ground at the bottom", "use `wrap: X`");
        Ok(())
    }

    fn memory(&self, _: &Context) -> Memory {
        Memory { peak: 48 << self.iterations, solution: 8 << self.iterations }
    }

    fn most_geometry(&self, _: &Context) -> GeometrySize {
        let vertices = (1 << self.iterations) + 1;
        GeometrySize { line_bytes: (size_of::<Polyline>() + vertices * size_of::<Vertex>()) as u64, points: 0 }
    }

    fn solve(&self, cx: &Context) -> Result<Ridgeline> {
        let (segments, mut random) = (1usize << self.iterations, Stream::new(cx.seed(self.seed)));
        let mut heights = vec![0.0; segments + 1];
        (heights[0], heights[segments]) = self.ends;
        let mut range = self.amplitude;
        for half in (0..self.iterations).rev().map(|level| 1 << level) {
            for middle in (half..segments).step_by(2 * half) {
                heights[middle] =
                    (heights[middle - half] + heights[middle + half]) / 2.0 + random.between(-range, range);
            }
            range *= self.roughness;
        }
        let map = cx.bounds();
        let ys = heights.into_iter().map(|height| map.origin[1] + (1.0 - height) * map.size[1]).collect();
        Ok(Ridgeline { left: map.origin[0], spacing: map.size[0] / segments as f64, ys })
    }

    fn sample(&self, line: &Ridgeline, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => line.fill_silhouette(cx, out),
            Self::Port::depth => line.fill_depth(cx, out),
            Self::Port::line => unreachable!("lines are not sampled"),
        }
        Ok(())
    }

    fn geometry(&self, line: &Ridgeline) -> Geometry {
        let point = |index: usize| [line.left + index as f64 * line.spacing, line.ys[index]];
        let vertices = (0..line.ys.len()).map(|index| Vertex::new(point(index), None, self.width));
        Geometry::new(vec![Polyline::new(vertices.collect(), false)], Vec::new())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn keeps_both_ends_and_has_two_to_the_iterations_segments() {
        let node = Midpoint { iterations: 5, ends: (0.25, 0.75), ..Midpoint::default() };
        let lines = node.geometry(&NodeHarness::new(200, 100).solve(&node).unwrap()).lines;
        let corners = &lines[0].vertices;
        assert_eq!((lines.len(), corners.len(), corners[0].at, corners[32].at), (1, 33, [0.0, 75.0], [200.0, 25.0]));
    }

    #[test]
    fn midpoints_move_both_ways_within_a_range_that_shrinks_by_roughness() {
        let ys = NodeHarness::new(1, 1)
            .solve(&Midpoint { iterations: 12, roughness: 0.7, ..Midpoint::default() })
            .unwrap()
            .ys;
        for level in 8..12 {
            let (half, range) = (2048 >> level, 0.3 * 0.7f64.powi(level));
            let moves = (half..4096).step_by(2 * half).map(|i| (ys[i] - (ys[i - half] + ys[i + half]) / 2.0) / range);
            let (down, up) = moves.fold((0.0f64, 0.0f64), |(down, up), moved| (down.max(moved), up.max(-moved)));
            assert!((0.9..=1.0).contains(&down) && (0.9..=1.0).contains(&up), "level {level}: {down}, {up}");
        }
    }

    #[test]
    fn the_silhouette_is_the_area_below_the_line() {
        let (harness, node) =
            (NodeHarness::new(2, 2), Midpoint { iterations: 0, ends: (0.0, 1.0), ..Midpoint::default() });
        assert_eq!(harness.staged(&node), [0.0, 0.5, 0.5, 1.0]);
        assert_eq!(
            harness.sample(&node, &harness.solve(&node).unwrap(), "depth", harness.map.rect),
            [-0.5, 0.0, 0.0, 0.5]
        );
    }
}
