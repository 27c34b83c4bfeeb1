use super::curves::{self, MOST_SEGMENTS};
use super::limits::FARTHEST;
use landloom_core::declare::{Data, Decoder, Param, Type, Value};
use landloom_core::kernel::Memory;
use landloom_core::{
    Context, Error, Geometry, Point, Polyline, Reads, Resolution, Result, Vertex, ViewMut, WholeMap, node,
};

node! {
    /// A curve through points of your choosing: a road's course, a village's outline, places for objects.
    ///
    /// The curve passes through every point and makes no loop between two of them. It may cross itself and
    /// leave the map. A point given twice in a row counts once in the line.
    pub struct Path: WholeMap {
        /// Up to 10,000 world points, each `(x, y)` or `(x, y, height)`, with y to the south. If any has a height
        /// then all of the line has, at an even grade from one given height to the next.
        points: Vec<Waypoint>, range(-FARTHEST, FARTHEST), unit("m"), length(1, 10_000);
        /// Whether the last point joins the first, enclosing an area.
        closed: bool = false;
        /// Whether it curves. If not, it runs straight from point to point.
        smooth: bool = true;
        /// The width of the line.
        width: f32 = 4.0, range(0, 1e6), unit("m");
    }
    outputs {
        /// The curve.
        lines: Lines;
        /// The points themselves, in order.
        points: Points;
    }
    example r#"
        "trail": Path(points: [(120, 820), (380, 640), (330, 330), (640, 420), (880, 160)], width: 12),
    "#
}

/// How far the line may stray from the true curve: in metres, and as a share of the distance between two points.
const TOLERANCE: f64 = 0.02;
const RELATIVE_TOLERANCE: f64 = 5e-4;
/// Points nearer than this, in metres, are the same point.
const SAME_PLACE: f64 = 1e-9;

/// A point as a graph writes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    at: kurbo::Point,
    height: Option<f32>,
}

impl Param for Waypoint {
    fn describe() -> Type {
        Type::Either(vec![<(f64, f64)>::describe(), <(f64, f64, f64)>::describe()])
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Tuple(None, items) | Data::List(items) if (2..=3).contains(&items.len()) => Ok(Self {
                at: kurbo::Point::new(decoder.number(&items[0])?, decoder.number(&items[1])?),
                height: items.get(2).map(|height| f32::decode(height, decoder)).transpose()?,
            }),
            _ => Err(value.mismatch("a point such as `(100, 200)` or `(100, 200, 35)`")),
        }
    }

    fn canonical(&self) -> String {
        match self.height {
            Some(height) => (self.at.x, self.at.y, height).canonical(),
            None => (self.at.x, self.at.y).canonical(),
        }
    }
}

impl Path {
    /// The points without those that repeat the one before.
    fn distinct_points(&self) -> Result<Vec<Waypoint>> {
        let merge = |kept: &mut Waypoint, repeat: Waypoint, number: usize| {
            if kept.height.zip(repeat.height).is_some_and(|(kept, repeat)| kept != repeat) {
                let message =
                    format!("point {number}, {}, is straight above or below its neighbour", repeat.canonical());
                return Err(Error::new(message)
                    .hint("move one of the two, or give them the same height")
                    .field("points"));
            }
            kept.height = kept.height.or(repeat.height);
            Ok(())
        };
        let same = |a: &Waypoint, b: &Waypoint| curves::length(a.at - b.at) < SAME_PLACE;
        let mut distinct: Vec<Waypoint> = Vec::new();
        for (point, number) in self.points.iter().zip(1..) {
            match distinct.last_mut() {
                Some(last) if same(last, point) => merge(last, *point, number)?,
                _ => distinct.push(*point),
            }
        }
        while let [first, .., last] = &mut distinct[..]
            && self.closed
            && same(first, last)
        {
            merge(first, *last, self.points.len())?;
            distinct.pop();
        }
        Ok(distinct)
    }

    fn line(&self) -> Result<Polyline> {
        let points = self.distinct_points()?;
        let count = points.len() as isize;
        let closed = self.closed && count > 2;
        let nth = |index: isize| points.get(if closed { index.rem_euclid(count) } else { index } as usize);
        let place = |index: isize| nth(index).map(|point| point.at);
        let vertex = |at: kurbo::Point, height| Vertex::new([at.x, at.y], height, self.width);
        let mut vertices = Vec::new();
        for (from, index) in points.iter().zip(0..) {
            vertices.push(vertex(from.at, from.height));
            if let Some(to) = place(index + 1).filter(|_| self.smooth) {
                let span = curves::spline_span(place(index - 1), from.at, to, place(index + 2));
                let tolerance = TOLERANCE.min(curves::length(to - from.at) * RELATIVE_TOLERANCE);
                vertices.extend(curves::flatten(span, tolerance).map(|at| vertex(at, None)));
                vertices.pop();
            }
        }
        let mut line = Polyline::new(vertices, closed);
        curves::fill_heights(&mut line);
        Ok(line)
    }
}

impl WholeMap for Path {
    type Solution = Polyline;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn check(&self, cx: &Context) -> Result {
        self.distinct_points()?;
        let bounds = cx.bounds();
        let [west, north] = bounds.origin;
        let east = west + bounds.size[0];
        let south = north + bounds.size[1];
        let all = |outside: &dyn Fn(kurbo::Point) -> bool| self.points.iter().all(|point| outside(point.at));
        let misses =
            all(&|at| at.x < west) || all(&|at| at.x > east) || all(&|at| at.y < north) || all(&|at| at.y > south);
        if let Some(first) = self.points.first().filter(|_| misses) {
            cx.warn(
                Error::new(format!("every point, from {} on, is off the map", first.canonical()))
                    .hint(format!("the map runs from ({west}, {north}) to ({east}, {south}), with y to the south"))
                    .field("points"),
            );
        }
        Ok(())
    }

    fn memory(&self, _: &Context) -> Memory {
        let vertices = self.points.len() * if self.smooth { MOST_SEGMENTS } else { 1 };
        let solution =
            (size_of::<Polyline>() + vertices * size_of::<Vertex>() + self.points.len() * size_of::<Point>()) as u64;
        Memory { peak: 3 * solution, solution: 2 * solution }
    }

    fn solve(&self, _: &Context) -> Result<Polyline> {
        self.line()
    }

    fn sample(&self, _: &Polyline, _: &Context, _: &mut ViewMut) -> Result {
        unreachable!("Path has no pixels")
    }

    fn geometry(&self, line: &Polyline) -> Geometry {
        let points = self.points.iter().map(|point| Point::new([point.at.x, point.at.y], point.height));
        Geometry::new(vec![line.clone()], points.collect())
    }
}
