//! Rectangles in any coordinates.

use landloom_core::Grid;
use landloom_core::kernel::Bounds;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct BoundingBox {
    pub least: [f64; 2],
    pub most: [f64; 2],
}

impl BoundingBox {
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        points.into_iter().map(|at| Self { least: at, most: at }).reduce(Self::union)
    }

    pub fn of_map(bounds: Bounds) -> Self {
        Self { least: bounds.origin, most: [0, 1].map(|axis| bounds.origin[axis] + bounds.size[axis]) }
    }

    pub fn of_window(grid: &Grid) -> Self {
        let corner = |column: i64, row: i64| [grid.x(column), grid.y(row)].map(|middle| middle - grid.cell / 2.0);
        Self { least: corner(grid.rect.x, grid.rect.y), most: corner(grid.rect.columns().end, grid.rect.rows().end) }
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| self.most[axis] - self.least[axis])
    }

    pub fn longer_side(self) -> f64 {
        self.size()[0].max(self.size()[1])
    }

    /// The point at these fractions of its sides.
    pub fn at(self, fractions: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.least[axis] + fractions[axis] * self.size()[axis])
    }

    /// The corners of its parts, when each side is cut into so many.
    pub fn lattice(self, parts: usize) -> impl Iterator<Item = [f64; 2]> {
        let fraction = move |index: usize| index as f64 / parts as f64;
        (0..=parts).flat_map(move |row| (0..=parts).map(move |column| self.at([fraction(column), fraction(row)])))
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { least: self.least.map(|side| side - margin), most: self.most.map(|side| side + margin) }
    }

    pub fn union(self, other: Self) -> Self {
        let least = [0, 1].map(|axis| self.least[axis].min(other.least[axis]));
        Self { least, most: [0, 1].map(|axis| self.most[axis].max(other.most[axis])) }
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let least = [0, 1].map(|axis| self.least[axis].max(other.least[axis]));
        let most = [0, 1].map(|axis| self.most[axis].min(other.most[axis]));
        (least[0] <= most[0] && least[1] <= most[1]).then_some(Self { least, most })
    }

    pub fn contains(self, at: [f64; 2]) -> bool {
        (0..2).all(|axis| (self.least[axis]..=self.most[axis]).contains(&at[axis]))
    }
}
