//! Chooses the triangles: a right-triangle hierarchy, split until it is close enough to the field.
//!
//! The hierarchy covers the least power-of-two square that holds the samples. A triangle is split
//! at the middle of its hypotenuse, always together with the one across it, so no vertex ever lies
//! on another triangle's edge. Triangles that reach past the samples are split until none does.

use crate::{Context, Result};

type Point = [i32; 2];

/// Heights in metres, row by row, at least two samples each way.
#[derive(Clone, Copy)]
pub(super) struct Heights<'a> {
    pub values: &'a [f32],
    pub width: usize,
    pub height: usize,
    /// Samples from one row to the next.
    pub stride: usize,
}

impl Heights<'_> {
    fn at(&self, [x, y]: Point) -> f64 {
        self.values[y as usize * self.stride + x as usize].into()
    }
}

/// Seen from above with north up, `left`, `right` and `apex` run anticlockwise.
#[derive(Clone, Copy)]
struct Triangle {
    left: Point,
    right: Point,
    /// The right angle.
    apex: Point,
}

impl Triangle {
    fn corners(self) -> [Point; 3] {
        [self.left, self.right, self.apex]
    }

    /// The middle of the hypotenuse, unless this is half a cell.
    fn middle(self) -> Option<Point> {
        let sum = [self.left[0] + self.right[0], self.left[1] + self.right[1]];
        (sum[0] % 2 == 0).then_some([sum[0] / 2, sum[1] / 2])
    }

    fn halves(self, middle: Point) -> [Self; 2] {
        [
            Self { left: self.apex, right: self.left, apex: middle },
            Self { left: self.right, right: self.apex, apex: middle },
        ]
    }

    /// The two triangles whose hypotenuses have their middle at this point.
    fn pair_at([x, y]: Point) -> [Self; 2] {
        let step = 1 << (x | y).trailing_zeros();
        let [dx, dy] = match (x & step != 0, y & step != 0) {
            (true, false) => [step, 0],
            (false, _) => [0, step],
            // The centre of a square, whose diagonals alternate like a chessboard.
            (true, true) if (x ^ y) & (2 * step) == 0 => [step, step],
            (true, true) => [step, -step],
        };
        [[dx, dy], [-dx, -dy]].map(|[dx, dy]| Self {
            left: [x - dx, y - dy],
            right: [x + dx, y + dy],
            apex: [x + dy, y - dx],
        })
    }
}

struct Hierarchy<'a> {
    heights: Heights<'a>,
    /// The last sample.
    last: Point,
    side: i32,
    is_vertex: Vec<bool>,
    unchecked: Vec<Triangle>,
}

/// Triangles within `error` of every sample, as indices `y * width + x`, anticlockwise from above.
/// With `full_border`, every sample on the border is a vertex.
pub(super) fn triangulate(heights: Heights, error: f64, full_border: bool, cx: &Context) -> Result<Vec<[u32; 3]>> {
    let side = (heights.width.max(heights.height) - 1).next_power_of_two() as i32;
    let roots = [
        Triangle { left: [0, 0], right: [side, side], apex: [side, 0] },
        Triangle { left: [side, side], right: [0, 0], apex: [0, side] },
    ];
    let last = [heights.width as i32 - 1, heights.height as i32 - 1];
    let is_vertex = vec![false; heights.width * heights.height];
    let mut hierarchy = Hierarchy { heights, last, side, is_vertex, unchecked: roots.to_vec() };
    if full_border {
        let rows = (0..=last[0]).flat_map(|x| [[x, 0], [x, last[1]]]);
        let columns = (0..=last[1]).flat_map(|y| [[0, y], [last[0], y]]);
        rows.chain(columns).for_each(|point| hierarchy.add_vertex(point));
    }
    let mut checked = 0u32;
    while let Some(triangle) = hierarchy.unchecked.pop() {
        hierarchy.check(triangle, error);
        checked = checked.wrapping_add(1);
        if checked.is_multiple_of(1 << 14) {
            cx.checkpoint()?;
        }
    }
    let mut triangles = Vec::new();
    roots.into_iter().for_each(|root| hierarchy.collect(root, &mut triangles));
    Ok(triangles)
}

impl Hierarchy<'_> {
    fn holds(&self, [x, y]: Point) -> bool {
        (0..=self.last[0]).contains(&x) && (0..=self.last[1]).contains(&y)
    }

    fn index(&self, [x, y]: Point) -> usize {
        y as usize * self.heights.width + x as usize
    }

    fn is_inside(&self, triangle: Triangle) -> bool {
        triangle.corners().into_iter().all(|corner| self.holds(corner))
    }

    fn is_outside(&self, triangle: Triangle) -> bool {
        let corners = triangle.corners();
        (0..2).any(|axis| {
            corners.iter().all(|corner| corner[axis] >= self.last[axis])
                || corners.iter().all(|corner| corner[axis] <= 0)
        })
    }

    fn check(&mut self, triangle: Triangle, error: f64) {
        let Some(middle) = triangle.middle() else { return };
        if self.is_outside(triangle) {
            return;
        }
        if !self.holds(middle) {
            self.unchecked.extend(triangle.halves(middle));
        } else if !self.is_vertex[self.index(middle)]
            && (!self.is_inside(triangle) || strays(self.heights, triangle, middle, error))
        {
            self.add_vertex(middle);
        }
    }

    /// Splits the two triangles at `point`, and first whatever must be split for them to exist.
    fn add_vertex(&mut self, point: Point) {
        let is_root_corner = (point[0] | point[1]) & (self.side - 1) == 0;
        if is_root_corner || !self.holds(point) || self.is_vertex[self.index(point)] {
            return;
        }
        let index = self.index(point);
        self.is_vertex[index] = true;
        for triangle in Triangle::pair_at(point) {
            if !self.is_outside(triangle) {
                self.add_vertex(triangle.apex);
                self.unchecked.extend(triangle.halves(point));
            }
        }
    }

    fn collect(&self, triangle: Triangle, out: &mut Vec<[u32; 3]>) {
        if self.is_outside(triangle) {
            return;
        }
        match triangle.middle() {
            Some(middle) if !self.holds(middle) || self.is_vertex[self.index(middle)] => {
                triangle.halves(middle).into_iter().for_each(|half| self.collect(half, out));
            }
            _ => out.push(triangle.corners().map(|corner| self.index(corner) as u32)),
        }
    }
}

/// Whether any sample in or on the triangle is further than `error` from its plane.
///
/// Looking only at the middle of the hypotenuse, as is usual, lets errors add up past the bound.
fn strays(heights: Heights, triangle: Triangle, middle: Point, error: f64) -> bool {
    let Triangle { left, right, apex } = triangle;
    let base = heights.at(apex);
    let (left_rise, right_rise) = (heights.at(left) - base, heights.at(right) - base);
    if (base + (left_rise + right_rise) / 2.0 - heights.at(middle)).abs() > error {
        return true;
    }
    // The legs are at right angles and equally long, so the gradient is a sum along them.
    let leg = |end: Point, axis: usize| f64::from(end[axis] - apex[axis]);
    let leg_squared = leg(left, 0) * leg(left, 0) + leg(left, 1) * leg(left, 1);
    let [east, south] = [0, 1].map(|axis| (left_rise * leg(left, axis) + right_rise * leg(right, axis)) / leg_squared);

    let edges = [(left, right), (right, apex), (apex, left)];
    let (top, bottom) = (left[1].min(right[1]).min(apex[1]), left[1].max(right[1]).max(apex[1]));
    (top..=bottom).any(|y| {
        // Edges run along an axis or a diagonal, so they cross every row on a sample.
        let (mut first, mut last) = (i32::MAX, i32::MIN);
        for (from, to) in edges {
            if (from[1].min(to[1])..=from[1].max(to[1])).contains(&y) {
                let x = from[0] + (to[0] - from[0]).signum() * (y - from[1]).abs();
                (first, last) = (first.min(x), last.max(x));
            }
        }
        let level = base + south * f64::from(y - apex[1]);
        let row = &heights.values[y as usize * heights.stride..][first as usize..=last as usize];
        row.iter().zip(first - apex[0]..).fold(false, |strays, (&sample, dx)| {
            strays | ((level + east * f64::from(dx) - f64::from(sample)).abs() > error)
        })
    })
}
