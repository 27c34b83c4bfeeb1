//! The `cost` of a route, and the blocks of the map where it is nothing.

use crate::earthworks::plan::Xy;
use crate::earthworks::surface::BilinearField;

/// The side of a block in cells.
const BLOCK: usize = 8;

pub struct CostField<'a> {
    pub field: BilinearField<'a>,
    /// Whether each block has a cell that costs something.
    is_priced: Vec<bool>,
    columns: usize,
}

impl<'a> CostField<'a> {
    pub fn new(field: BilinearField<'a>) -> Self {
        let rect = field.grid.rect;
        let columns = rect.width.div_ceil(BLOCK);
        let mut is_priced = vec![false; columns * rect.height.div_ceil(BLOCK)];
        for row in 0..rect.height {
            for column in (0..rect.width).filter(|&column| field.cell(column, row) > 0.0) {
                is_priced[row / BLOCK * columns + column / BLOCK] = true;
            }
        }
        Self { field, is_priced, columns }
    }

    /// Whether every cell that a straight step draws on surely costs nothing. Most do, and then need no sampling.
    #[inline]
    pub fn is_free(&self, from: Xy, to: Xy) -> bool {
        let grid = &self.field.grid;
        let (from, to) = (grid.locate(from), grid.locate(to));
        // A cell more on each side allows for rounding.
        let blocks = |axis: usize, cells: usize| {
            let block = |place: f64| (place as usize).min(cells - 1) / BLOCK;
            block(from[axis].min(to[axis]) - 1.0)..block(from[axis].max(to[axis]) + 2.0) + 1
        };
        let columns = blocks(0, grid.rect.width);
        blocks(1, grid.rect.height).all(|row| !self.is_priced[row * self.columns..][columns.clone()].contains(&true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::earthworks::plan::{moved, offset};
    use landloom_core::random::Stream;
    use landloom_core::{Grid, Rect};

    #[test]
    fn a_free_step_costs_nothing_anywhere() {
        let mut random = Stream::new(2);
        let values: Vec<_> = (0..70 * 50).map(|_| f32::from(random.below(400) == 0)).collect();
        let cost =
            CostField::new(BilinearField::new(Grid::new([3.0, -4.0], 2.0, Rect::new(0, 0, 70, 50)), values, 1.0));
        let mut free = 0;
        for _ in 0..4000 {
            let from = [random.between(-10.0, 150.0), random.between(-10.0, 110.0)];
            let to = from.map(|along| along + random.between(-12.0, 12.0));
            if cost.is_free(from, to) {
                free += 1;
                assert!(
                    (0..=32).all(|step| cost.field.at(moved(from, offset(from, to), f64::from(step) / 32.0)) == 0.0)
                );
            }
        }
        assert!((1000..4000).contains(&free), "{free}");
    }
}
