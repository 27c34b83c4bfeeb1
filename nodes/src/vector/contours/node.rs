use super::tracing::{LevelGrid, Trace};
use crate::vector::curves;
use crate::vector::limits::MOST_VERTICES;
use kurbo::Point;
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::{
    Context, Error, Field, Geometry, Polyline, Reads, Resolution, Result, Vertex, ViewMut, WholeMap, node,
};

node! {
    /// Lines of equal height, lowest first, each with its height.
    ///
    /// A line is a closed ring or runs from border to border, and has the higher ground on its right. They may
    /// have 2 vertices for each cell of the grid or 500,000 if that is more, and never over 4 million.
    pub struct Contours: WholeMap {
        /// The heights. A value of 1 is the graph's `height`.
        input: Field;
        /// The height from one line to the next. Left out, a round number that gives 10 to 25 levels.
        interval: Option<f64> = None, range(1e-6, 1e12), unit("m");
        /// The height of one line, from which the others are counted both up and down.
        datum: f64 = 0.0, range(-1e12, 1e12), unit("m");
        /// Whether lines curve from cell to cell. Straight ones never cross, even on a cliff.
        smooth: bool = true;
        /// The width of the lines.
        width: f32 = 2.0, range(0, 1e6), unit("m");
        /// Cells on the longer side of the grid it traces on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The contours.
        lines: Lines;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 4),
        "contours": Contours(input: "hills", interval: 10),
    "#
}

/// How far a smooth line may stray from its curve, in cells.
const TOLERANCE: f64 = 0.03;
/// A line that grazes a sample crosses two edges at almost one place, which would put a kink in a curve.
const LEAST_SMOOTH_STEP: f64 = 0.05;

fn most_vertices(cx: &Context) -> u64 {
    (2 * cx.grid().rect.area()).clamp(500_000, MOST_VERTICES as u64)
}

/// The least of 1, 2, 5, 10 and so on that cuts `relief` into at most 25 steps.
fn round_interval(relief: f64) -> f64 {
    let steps = (-6..60).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * libm::exp10(power.into())));
    steps.into_iter().find(|step| step * 25.0 >= relief).filter(|_| relief > 0.0).unwrap_or(1.0)
}

impl Contours {
    /// The vertices of a trace, in cells. One that only touches its level has none.
    fn course(&self, Trace { mut crossings, closed, .. }: Trace) -> Vec<Point> {
        let least = if self.smooth { LEAST_SMOOTH_STEP } else { 1e-9 };
        let near = |a: Point, b: Point| curves::length(a - b) < least;
        let end = crossings[if closed { 0 } else { crossings.len() - 1 }];
        crossings.dedup_by(|a, b| near(*a, *b));
        while crossings.pop_if(|last| near(*last, end)).is_some() {}
        crossings.extend((!closed).then_some(end));
        if crossings.len() < 2 + usize::from(closed) {
            return Vec::new();
        } else if !self.smooth {
            return crossings;
        }
        let count = crossings.len() as isize;
        let place =
            |index: isize| crossings.get(if closed { index.rem_euclid(count) } else { index } as usize).copied();
        let mut course = Vec::with_capacity(crossings.len());
        for (&from, index) in crossings.iter().zip(0..) {
            course.push(from);
            if let Some(to) = place(index + 1) {
                course.extend(curves::flatten(
                    curves::spline_span(place(index - 1), from, to, place(index + 2)),
                    TOLERANCE,
                ));
                course.pop();
            }
        }
        course
    }
}

impl WholeMap for Contours {
    type Solution = Vec<Polyline>;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BOUNDS
    }

    fn memory(&self, cx: &Context) -> Memory {
        // The engine keeps a copy of the lines, and their lists may have as much room again.
        let most = self.most_geometry(cx).copies(2);
        Memory { peak: most + 12 * cx.grid().rect.grown(1).area(), solution: most.min(cx.own_geometry.copies(3)) }
    }

    /// A line has at least two vertices.
    fn most_geometry(&self, cx: &Context) -> GeometrySize {
        let line_bytes = most_vertices(cx) * (size_of::<Vertex>() + size_of::<Polyline>() / 2) as u64;
        GeometrySize { line_bytes, points: 0 }
    }

    fn solve(&self, cx: &Context) -> Result<Vec<Polyline>> {
        let heights = cx.view(self.input);
        let height = cx.height();
        let [low, high] = heights.range().map(|value| f64::from(value) * height);
        let interval = self.interval.unwrap_or_else(|| round_interval(high - low));
        let levels =
            LevelGrid::new(&heights, cx.wrap().axes(), |value| (f64::from(value) * height - self.datum) / interval);
        let most = most_vertices(cx);
        let too_many = || {
            Error::new(format!("contours every {interval} m would have more than {most} vertices"))
                .hint(format!(
                    "raise `interval`, or smooth the input; it runs from {} to {} m",
                    low as f32, high as f32
                ))
                .field("interval")
        };
        if !levels.is_in_range() {
            return Err(Error::new(format!("the ground is over 2 billion intervals of {interval} m from `datum`"))
                .hint("raise `interval`, or bring `datum` nearer")
                .field("interval"));
        } else if levels.crossing_count() > most {
            return Err(too_many());
        }
        let grid = cx.grid();
        let size = cx.bounds().size;
        let mut lines = Vec::new();
        let mut count = 0;
        levels.trace(|trace| {
            let height = (self.datum + f64::from(trace.level) * interval) as f32;
            let closed = trace.closed;
            let course = self.course(trace);
            let vertex = |at: &Point| {
                let at = [0, 1].map(|axis| grid.origin[axis] + ([at.x, at.y][axis] * grid.cell).clamp(0.0, size[axis]));
                Vertex::new(at, Some(height), self.width)
            };
            count += course.len() as u64;
            if count > most {
                return Err(too_many());
            } else if !course.is_empty() {
                lines.push(Polyline::new(course.iter().map(vertex).collect(), closed));
            }
            cx.checkpoint()
        })?;
        let height_of = |line: &Polyline| line.vertices[0].height.unwrap_or_default();
        lines.sort_by(|a, b| height_of(a).total_cmp(&height_of(b)));
        Ok(lines)
    }

    fn sample(&self, _: &Vec<Polyline>, _: &Context, _: &mut ViewMut) -> Result {
        unreachable!("Contours has no pixels")
    }

    fn geometry(&self, lines: &Vec<Polyline>) -> Geometry {
        Geometry::new(lines.clone(), Vec::new())
    }
}
