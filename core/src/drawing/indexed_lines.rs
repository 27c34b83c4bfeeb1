//! Lines that are ready to draw on any window.

use super::distance::distances;
use super::rasterizer::{Rasterizer, RoundStroke};
use crate::segment_index::{SegmentIndex, WorldBox};
use crate::{Grid, Polyline, Vertex};
use serde::{Deserialize, Serialize};

/// Lines with an index of their segments.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct IndexedLines {
    lines: Vec<Polyline>,
    index: SegmentIndex,
    /// The least width above 0, and the greatest.
    widths: [f32; 2],
}

impl IndexedLines {
    /// Indexes the lines as they are.
    pub fn new(lines: Vec<Polyline>) -> Self {
        let widths = lines.iter().flat_map(|line| &line.vertices).map(|vertex| vertex.width).filter(|&w| w > 0.0);
        let widths = widths.fold([f32::MAX, 0.0], |[least, most], width| [least.min(width), width.max(most)]);
        Self { index: SegmentIndex::new(&lines), lines, widths }
    }

    /// In drawing order.
    pub fn lines(&self) -> &[Polyline] {
        &self.lines
    }

    /// The box round their middles, if there are any.
    pub fn bounds(&self) -> Option<WorldBox> {
        self.index.bounds()
    }

    /// The width of the thinnest stroke that shows.
    pub fn thinnest(&self) -> f64 {
        f64::from(self.widths[0])
    }

    /// The ends of every segment within `reach` metres of a window's pixel centres, and of a few more.
    pub fn near(&self, grid: &Grid, reach: f64) -> impl Iterator<Item = [Vertex; 2]> + use<'_> {
        self.index.near(WorldBox::of_centres(grid), reach).into_iter().map(|segment| segment.ends(&self.lines))
    }

    /// Adds the lines at their own widths.
    pub fn stroke(&self, rasterizer: &mut Rasterizer) {
        let grid = *rasterizer.grid();
        if self.widths[1] > 0.0 {
            for ends in self.near(&grid, f64::from(self.widths[1]) / 2.0 + grid.cell) {
                let radii = ends.map(|end| f64::from(end.width) / 2.0);
                rasterizer.add_stroke(RoundStroke { ends: ends.map(|end| end.at), radii });
            }
        }
    }

    /// Adds what the closed lines enclose.
    pub fn fill(&self, rasterizer: &mut Rasterizer) {
        let mut strip = WorldBox::of_centres(rasterizer.grid()).grown(rasterizer.grid().cell);
        let Some(bounds) = self.bounds().filter(|bounds| bounds.meets(strip)) else { return };
        // A winding number counts every edge to the west.
        strip.min[0] = strip.min[0].min(bounds.min[0] - rasterizer.grid().cell);
        for segment in self.index.near(strip, 0.0) {
            if self.lines[segment.line as usize].closed {
                rasterizer.add_edge(segment.ends(&self.lines).map(|end| end.at));
            }
        }
    }

    /// Whether the closed lines enclose each pixel's centre, row by row.
    pub fn encloses(&self, grid: &Grid) -> Vec<bool> {
        let mut rasterizer = Rasterizer::new(grid, f64::INFINITY);
        self.fill(&mut rasterizer);
        rasterizer.enclosed_centres()
    }

    /// The metres from each pixel's centre to the middle of the nearest line, up to `reach`, row by row.
    pub fn distances(&self, grid: &Grid, reach: f64) -> Vec<f64> {
        let area = WorldBox::of_centres(grid);
        let half = [0, 1].map(|axis| (area.max[axis] - area.min[axis]) / 2.0);
        let radius = (half[0] * half[0] + half[1] * half[1]).sqrt() + grid.cell;
        let nearest = self.index.nearest([area.min[0] + half[0], area.min[1] + half[1]], reach + radius);
        let segments = nearest.into_iter().flat_map(|nearest| self.near(grid, reach.min(nearest.distance + radius)));
        distances(grid, &segments.map(|ends| ends.map(|end| end.at)).collect::<Vec<_>>(), reach)
    }
}
