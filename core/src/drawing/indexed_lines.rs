//! Lines that are ready to draw on any window.

use super::distance::{DistanceBound, lower_distances};
use super::rasterizer::Rasterizer;
use super::scanline::RoundStroke;
use crate::segment_index::{SegmentId, SegmentIndex, WorldBox};
use crate::simd::Level;
use crate::{Grid, Polyline, Result, Vertex, Wrap};
use serde::{Deserialize, Serialize};

/// Lines with an index of their segments.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct IndexedLines {
    lines: Vec<Polyline>,
    index: SegmentIndex,
    /// The least width above 0, and the greatest.
    widths: [f32; 2],
    wrap: Wrap,
}

impl IndexedLines {
    /// With their index, lines take at most this many times their own bytes.
    pub const BYTES_PER_LINE_BYTE: u64 = 1 + SegmentIndex::BYTES_PER_VERTEX / size_of::<Vertex>() as u64;

    /// Indexes the lines as they are.
    pub fn new(mut lines: Vec<Polyline>) -> Self {
        lines.shrink_to_fit();
        let widths = lines.iter().flat_map(|line| &line.vertices).map(|vertex| vertex.width).filter(|&w| w > 0.0);
        let widths = widths.fold([f32::MAX, 0.0], |[least, most], width| [least.min(width), width.max(most)]);
        Self { index: SegmentIndex::new(&lines), lines, widths, wrap: Wrap::default() }
    }

    /// The same lines, with copies of them across each wrapped border.
    pub fn wrapping(self, wrap: Wrap) -> Result<Self> {
        self.bounds().iter().try_for_each(|bounds| wrap.check_laps(bounds.size(), "the lines"))?;
        Ok(Self { wrap, ..self })
    }

    /// What moves them onto each of their copies that can be the nearest within `reach` of an area.
    pub fn shifts(&self, area: WorldBox, reach: f64) -> impl Iterator<Item = [f64; 2]> + use<> {
        let wrap = self.wrap;
        let area = area.grown_to_nearest(reach, wrap);
        let copies = move |bounds: WorldBox| {
            bounds.shifts_onto(area, wrap).filter(move |&shift| bounds.moved(shift).meets(area))
        };
        self.bounds().into_iter().flat_map(copies)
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
    #[cfg(test)]
    pub fn near(&self, grid: &Grid, reach: f64) -> impl Iterator<Item = [Vertex; 2]> + use<'_> {
        let area = WorldBox::of_centres(grid);
        self.shifts(area, reach).flat_map(move |shift| {
            let segments = self.index.near(area.moved(shift.map(|metres| -metres)), reach).into_iter();
            segments.map(move |segment| segment.ends(&self.lines).map(|end| moved(end, shift)))
        })
    }

    /// Adds the lines at their own widths.
    pub fn stroke(&self, rasterizer: &mut Rasterizer) {
        let area = WorldBox::of_centres(rasterizer.grid());
        let reach = f64::from(self.widths[1]) / 2.0 + rasterizer.grid().cell;
        for shift in self.shifts(area, reach).filter(|_| self.widths[1] > 0.0) {
            self.index.for_each_near(area.moved(shift.map(|metres| -metres)), reach, |segment| {
                let ends = segment.ends(&self.lines).map(|end| moved(end, shift));
                let radii = ends.map(|end| f64::from(end.width) / 2.0);
                rasterizer.add_stroke(RoundStroke { ends: ends.map(|end| end.at), radii });
            });
        }
    }

    /// Adds what the closed lines enclose.
    pub fn fill(&self, rasterizer: &mut Rasterizer) {
        let cell = rasterizer.grid().cell;
        let area = WorldBox::of_centres(rasterizer.grid()).grown(cell);
        let Some(bounds) = self.bounds() else { return };
        for shift in self.shifts(area, 0.0) {
            let mut strip = area.moved(shift.map(|metres| -metres));
            // A winding number counts every edge to the west.
            strip.min[0] = strip.min[0].min(bounds.min[0] - cell);
            self.index.for_each_near(strip, 0.0, |segment| {
                if self.lines[segment.line as usize].closed {
                    rasterizer.add_edge(segment.ends(&self.lines).map(|end| moved(end, shift).at));
                }
            });
        }
    }

    /// Whether the closed lines enclose each pixel's centre, row by row.
    pub fn encloses(&self, grid: &Grid) -> Vec<bool> {
        Rasterizer::enclosed_centres(grid, |rasterizer| self.fill(rasterizer))
    }

    /// The metres from each pixel's centre to the middle of the nearest line, up to `reach`, row by row.
    pub fn distances(&self, simd: Level, grid: &Grid, reach: f64) -> Vec<f64> {
        let area = WorldBox::of_centres(grid);
        let ([width, depth], middle) = (area.size(), area.middle());
        let radius = 0.5 * (width * width + depth * depth).sqrt() + grid.cell;
        let ends = |segment: SegmentId, shift: [f64; 2]| segment.ends(&self.lines).map(|end| moved(end, shift).at);
        let nearest = self.shifts(area, reach + radius).fold(None, |nearest: Option<(f64, _)>, [east, south]| {
            let most = nearest.map_or(reach + radius, |(distance, _)| distance);
            let found = self.index.nearest([middle[0] - east, middle[1] - south], most);
            found.map(|found| (found.distance, ends(found.segment, [east, south]))).or(nearest)
        });
        let mut metres = vec![reach; grid.rect.area() as usize];
        if let Some((distance, nearest)) = nearest {
            let bound = DistanceBound::new(area, nearest, reach);
            for shift in self.shifts(area, reach.min(distance + radius)) {
                let lower = |batch: &[SegmentId]| {
                    lower_distances(simd, grid, batch.iter().map(|&segment| ends(segment, shift)), reach, &mut metres);
                };
                self.index.select(|branch| bound.admits_box(branch.moved(shift)), |_| true, lower);
            }
        }
        metres
    }
}

fn moved(vertex: Vertex, [east, south]: [f64; 2]) -> Vertex {
    Vertex { at: [vertex.at[0] + east, vertex.at[1] + south], ..vertex }
}
