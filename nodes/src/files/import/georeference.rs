//! Where a file says that its cells lie.

use crate::files::crs::SystemDescription;

#[derive(Clone, Debug, Default)]
pub(super) struct FileGeoreference {
    pub transform: Option<GeoTransform>,
    pub system: Option<SystemDescription>,
}

/// From columns and rows as stored, counted from the outer corner of the first cell, to coordinates east and north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct GeoTransform {
    pub corner: [f64; 2],
    pub column_step: [f64; 2],
    pub row_step: [f64; 2],
}

impl GeoTransform {
    pub fn north_up(corner: [f64; 2], cell: [f64; 2]) -> Self {
        Self { corner, column_step: [cell[0], 0.0], row_step: [0.0, -cell[1]] }
    }

    /// A cell's area, with a sign.
    pub fn area(&self) -> f64 {
        self.column_step[0] * self.row_step[1] - self.column_step[1] * self.row_step[0]
    }

    /// Whether its cells have a position, a size, and a shape that is not a mere sliver.
    pub fn is_usable(&self) -> bool {
        const MOST_OBLONG: f64 = 100.0;
        let is_compact = |[east, north]: [f64; 2]| east * east + north * north <= MOST_OBLONG * self.area().abs();
        let numbers = [self.corner, self.column_step, self.row_step];
        self.area().abs() > 1e-24
            && is_compact(self.column_step)
            && is_compact(self.row_step)
            && numbers.as_flattened().iter().all(|number| number.abs() < 1e12)
    }

    /// For one whose `corner` is really the middle of the first cell.
    pub fn moved_to_corner(self) -> Self {
        Self { corner: self.coordinates([-0.5; 2]), ..self }
    }

    pub fn coordinates(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.corner[axis] + column * self.column_step[axis] + row * self.row_step[axis])
    }

    /// The column and row at some coordinates.
    pub fn position(&self, at: [f64; 2]) -> [f64; 2] {
        let [east, north] = [at[0] - self.corner[0], at[1] - self.corner[1]];
        let column = east * self.row_step[1] - north * self.row_step[0];
        let row = north * self.column_step[0] - east * self.column_step[1];
        [column / self.area(), row / self.area()]
    }
}
