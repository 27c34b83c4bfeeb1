//! A Delaunay triangulation of samples, grown one vertex at a time, in exact integer arithmetic.

/// A sample's column and row.
pub(super) type Point = [u16; 2];

/// The first vertices are a grid this many cells apart. It bounds the size of every triangle, and
/// with that the cost of adding a vertex and the numbers in the tests below.
const SPACING: usize = 64;
/// What lies across an edge on the border.
const NOTHING: u32 = u32::MAX;

/// Edge `3 * t + i` runs from corner `i` of triangle `t` to the next corner.
pub(super) struct Triangulation {
    /// Anticlockwise from above, with north up.
    pub corners: Vec<[Point; 3]>,
    /// For each edge, the one that runs the other way.
    twins: Vec<u32>,
    /// Scratch space: the triangles being replaced, and the edges around them with their twins.
    replaced: Vec<u32>,
    outline: Vec<(Point, Point, u32)>,
}

/// Twice the area, positive if the corners run anticlockwise.
#[inline]
pub(super) fn twice_area(a: Point, b: Point, c: Point) -> i32 {
    let ([bx, by], [cx, cy]) = (offset(a, b), offset(a, c));
    by * cx - bx * cy
}

#[inline]
pub(super) fn offset(from: Point, to: Point) -> [i32; 2] {
    [i32::from(to[0]) - i32::from(from[0]), i32::from(to[1]) - i32::from(from[1])]
}

fn circumcircle_holds(corners: [Point; 3], point: Point) -> bool {
    let [a, b, c] = corners.map(|corner| offset(point, corner).map(i64::from));
    let term = |[x, y]: [i64; 2], p: [i64; 2], q: [i64; 2]| (x * x + y * y) * (p[1] * q[0] - p[0] * q[1]);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl Triangulation {
    /// Covers `width` x `height` samples, from 2 to 65,536 each way.
    pub fn new(width: usize, height: usize) -> Self {
        let (across, down) = ((width - 1).div_ceil(SPACING), (height - 1).div_ceil(SPACING));
        let point = |x: usize, y: usize| [(x * (width - 1) / across) as u16, (y * (height - 1) / down) as u16];
        let (mut corners, mut twins) = (Vec::new(), Vec::new());
        for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
            let (north_west, south_east) = (point(x, y), point(x + 1, y + 1));
            corners.extend([[north_west, south_east, point(x + 1, y)], [south_east, north_west, point(x, y + 1)]]);
            // A square's edges in order: diagonal, east, north, diagonal, west, south.
            let edge = |x: usize, y: usize, which: usize| {
                if x < across && y < down { (6 * (y * across + x) + which) as u32 } else { NOTHING }
            };
            twins.extend([edge(x, y, 3), edge(x + 1, y, 4), edge(x, y.wrapping_sub(1), 5)]);
            twins.extend([edge(x, y, 0), edge(x.wrapping_sub(1), y, 1), edge(x, y + 1, 2)]);
        }
        Self { corners, twins, replaced: Vec::new(), outline: Vec::new() }
    }

    fn ends(&self, edge: usize) -> (Point, Point) {
        let corners = self.corners[edge / 3];
        (corners[edge % 3], corners[(edge + 1) % 3])
    }

    /// The edges of a triangle that lie on the border.
    pub fn border_edges(&self, triangle: usize) -> impl Iterator<Item = (Point, Point)> {
        (3 * triangle..3 * triangle + 3).filter(|&edge| self.twins[edge] == NOTHING).map(|edge| self.ends(edge))
    }

    /// Adds a sample in or on `triangle` that is not yet a vertex, and lists the triangles this made.
    ///
    /// All triangles whose circumcircles hold the point give way to a fan around it (Bowyer and Watson).
    pub fn insert(&mut self, point: Point, triangle: usize, made: &mut Vec<u32>) {
        self.replaced.push(triangle as u32);
        (3 * triangle..3 * triangle + 3).for_each(|edge| self.dig(edge, point));

        made.clear();
        for &(from, to, twin) in &self.outline {
            let slot = self.replaced.pop().unwrap_or_else(|| {
                self.corners.push(Default::default());
                self.twins.extend([NOTHING; 3]);
                self.corners.len() as u32 - 1
            });
            self.corners[slot as usize] = [from, to, point];
            self.twins[3 * slot as usize..][..3].copy_from_slice(&[twin, NOTHING, NOTHING]);
            if twin != NOTHING {
                self.twins[twin as usize] = 3 * slot;
            }
            made.push(slot);
        }
        for (index, &this) in made.iter().enumerate() {
            let next = if index + 1 < made.len() { index + 1 } else { 0 };
            // The fan of a point on the border has a gap.
            if self.outline[index].1 == self.outline[next].0 {
                let (inward, outward) = (3 * this + 1, 3 * made[next] + 2);
                (self.twins[inward as usize], self.twins[outward as usize]) = (outward, inward);
            }
        }
        self.outline.clear();
    }

    /// Grows the hole across an edge if it must, listing its outline anticlockwise.
    fn dig(&mut self, edge: usize, point: Point) {
        let twin = self.twins[edge];
        let neighbour = twin as usize / 3;
        if twin != NOTHING && circumcircle_holds(self.corners[neighbour], point) {
            self.replaced.push(neighbour as u32);
            self.dig(3 * neighbour + (twin as usize + 1) % 3, point);
            self.dig(3 * neighbour + (twin as usize + 2) % 3, point);
            return;
        }
        let (from, to) = self.ends(edge);
        if twice_area(from, to, point) != 0 {
            self.outline.push((from, to, twin));
        }
    }
}
