//! A Delaunay triangulation of samples, grown one vertex at a time, in exact integer arithmetic.
//!
//! It is written by hand because refinement knows which triangle holds each new vertex, and must be
//! told which triangles the insertion made; `spade` offers neither. Inserting the same 500,000
//! samples of a 2049 x 2049 grid took 0.61 s here and 1.25 s in `spade` 2.15, given a corner of that
//! triangle as its hint (CPU time, best of five, AMD EPYC).

/// A sample's column and row.
pub(super) type SamplePoint = [u16; 2];

/// The first vertices are a grid this many cells apart. It bounds the size of every triangle, and
/// with that the cost of adding a vertex and the magnitudes in the integer predicates below.
const SPACING: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct TriangleId(u32);

impl TriangleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Edge `i` runs from corner `i` to the next corner.
    fn edges(self) -> [HalfEdgeId; 3] {
        [0, 1, 2].map(|corner| HalfEdgeId(3 * self.0 + corner))
    }
}

#[derive(Clone, Copy, PartialEq)]
struct HalfEdgeId(u32);

impl HalfEdgeId {
    /// The twin of an edge on the border.
    const NONE: Self = Self(u32::MAX);

    fn index(self) -> usize {
        self.0 as usize
    }

    fn triangle(self) -> TriangleId {
        TriangleId(self.0 / 3)
    }

    fn next(self) -> Self {
        Self(self.0 / 3 * 3 + (self.0 + 1) % 3)
    }
}

pub(super) struct Triangulation {
    /// Anticlockwise from above, with north up.
    pub corners: Vec<[SamplePoint; 3]>,
    /// For each half-edge, the one that runs the other way.
    twins: Vec<HalfEdgeId>,
    /// Scratch space: the triangles of the cavity, and the edges around it with their twins.
    cavity: Vec<TriangleId>,
    outline: Vec<(SamplePoint, SamplePoint, HalfEdgeId)>,
}

/// Twice the area, positive if the corners run anticlockwise.
#[inline]
pub(super) fn twice_area(a: SamplePoint, b: SamplePoint, c: SamplePoint) -> i32 {
    let ([bx, by], [cx, cy]) = (offset(a, b), offset(a, c));
    by * cx - bx * cy
}

#[inline]
pub(super) fn offset(from: SamplePoint, to: SamplePoint) -> [i32; 2] {
    [i32::from(to[0]) - i32::from(from[0]), i32::from(to[1]) - i32::from(from[1])]
}

fn circumcircle_holds(corners: [SamplePoint; 3], point: SamplePoint) -> bool {
    let [a, b, c] = corners.map(|corner| offset(point, corner).map(i64::from));
    let term = |[x, y]: [i64; 2], p: [i64; 2], q: [i64; 2]| (x * x + y * y) * (p[1] * q[0] - p[0] * q[1]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Triangulation {
    /// Covers `width` x `height` samples, from 2 to 65,536 each way.
    pub fn new(width: usize, height: usize) -> Self {
        let across = (width - 1).div_ceil(SPACING);
        let down = (height - 1).div_ceil(SPACING);
        let point = |x: usize, y: usize| [(x * (width - 1) / across) as u16, (y * (height - 1) / down) as u16];
        let (mut corners, mut twins) = (Vec::new(), Vec::new());
        for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
            let (north_west, south_east) = (point(x, y), point(x + 1, y + 1));
            corners.extend([[north_west, south_east, point(x + 1, y)], [south_east, north_west, point(x, y + 1)]]);
            // A square's edges in order: diagonal, east, north, diagonal, west, south.
            let edge = |x: usize, y: usize, which: usize| {
                if x < across && y < down {
                    HalfEdgeId((6 * (y * across + x) + which) as u32)
                } else {
                    HalfEdgeId::NONE
                }
            };
            twins.extend([edge(x, y, 3), edge(x + 1, y, 4), edge(x, y.wrapping_sub(1), 5)]);
            twins.extend([edge(x, y, 0), edge(x.wrapping_sub(1), y, 1), edge(x, y + 1, 2)]);
        }
        Self { corners, twins, cavity: Vec::new(), outline: Vec::new() }
    }

    pub fn triangles(&self) -> impl Iterator<Item = TriangleId> + use<> {
        (0..self.corners.len() as u32).map(TriangleId)
    }

    fn ends(&self, edge: HalfEdgeId) -> (SamplePoint, SamplePoint) {
        let corners = self.corners.as_flattened();
        (corners[edge.index()], corners[edge.next().index()])
    }

    /// The edges of a triangle that lie on the border.
    pub fn border_edges(&self, triangle: TriangleId) -> impl Iterator<Item = (SamplePoint, SamplePoint)> {
        let is_on_border = |edge: &HalfEdgeId| self.twins[edge.index()] == HalfEdgeId::NONE;
        triangle.edges().into_iter().filter(is_on_border).map(|edge| self.ends(edge))
    }

    /// Adds a sample in or on `triangle` that is not yet a vertex, and lists the triangles this made.
    ///
    /// Bowyer-Watson: the triangles whose circumcircles hold the point are replaced by a fan around it.
    pub fn insert(&mut self, point: SamplePoint, triangle: TriangleId, made: &mut Vec<TriangleId>) {
        self.cavity.push(triangle);
        triangle.edges().into_iter().for_each(|edge| self.grow_cavity(edge, point));

        made.clear();
        for &(from, to, twin) in &self.outline {
            let triangle = self.cavity.pop().unwrap_or_else(|| {
                self.corners.push(Default::default());
                self.twins.extend([HalfEdgeId::NONE; 3]);
                TriangleId(self.corners.len() as u32 - 1)
            });
            let [outer, ..] = triangle.edges();
            self.corners[triangle.index()] = [from, to, point];
            self.twins[outer.index()..][..3].copy_from_slice(&[twin, HalfEdgeId::NONE, HalfEdgeId::NONE]);
            if twin != HalfEdgeId::NONE {
                self.twins[twin.index()] = outer;
            }
            made.push(triangle);
        }
        for (index, this) in made.iter().enumerate() {
            let next = if index + 1 < made.len() { index + 1 } else { 0 };
            // The fan of a point on the border has a gap.
            if self.outline[index].1 == self.outline[next].0 {
                let [_, inward, _] = this.edges();
                let [_, _, outward] = made[next].edges();
                self.twins[inward.index()] = outward;
                self.twins[outward.index()] = inward;
            }
        }
        self.outline.clear();
    }

    /// Takes the triangle across `edge` into the cavity if it must, listing the outline anticlockwise.
    fn grow_cavity(&mut self, edge: HalfEdgeId, point: SamplePoint) {
        let twin = self.twins[edge.index()];
        if twin != HalfEdgeId::NONE && circumcircle_holds(self.corners[twin.triangle().index()], point) {
            self.cavity.push(twin.triangle());
            self.grow_cavity(twin.next(), point);
            self.grow_cavity(twin.next().next(), point);
            return;
        }
        let (from, to) = self.ends(edge);
        if twice_area(from, to, point) != 0 {
            self.outline.push((from, to, twin));
        }
    }
}
