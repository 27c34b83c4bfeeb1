//! Round marks on the ground, and the ground that they leave.

use landloom_core::Reshaped;
use landloom_core::{Context, Error, Grid, Plane, Rect, Result, Wrap};

/// Cells that one node may paint: about a minute's work.
const MOST_CELLS: f64 = 1e11;

/// A disc on a whole-map node's own grid, in cells.
#[derive(Clone, Copy)]
pub(super) struct Brush {
    pub radius: f64,
    /// With its periods in cells, and the centre of the first cell at 0.
    pub wrap: Wrap,
}

impl Brush {
    /// Wide enough that it always touches a cell's centre.
    pub fn new(cx: &Context, metres: f64) -> Self {
        let Grid { cell, rect, .. } = *cx.grid();
        let wrap = Wrap::new(cx.wrap().axes(), [-0.5; 2], [rect.width as f64, rect.height as f64]);
        Self { radius: (metres / cell).max(1.5), wrap }
    }

    /// Refuses more marks than can be painted in reasonable time. `counts` names the fields to lower.
    pub fn check(self, grid: &Grid, marks: f64, counts: &str) -> Result {
        self.wrap.check_laps([2.0 * self.radius; 2], "a mark").map_err(|error| error.field("radius"))?;
        let side = |axis: usize, cells: usize| {
            if self.wrap.axes()[axis] { 2.0 * self.radius } else { (2.0 * self.radius).min(cells as f64) }
        };
        let cells = marks * side(0, grid.rect.width) * side(1, grid.rect.height);
        if cells > MOST_CELLS {
            return Err(Error::new(format!("it would paint {cells:.1e} cells, and the limit is {MOST_CELLS:e}"))
                .hint(format!("lower {counts}, `radius` or `resolution`")));
        }
        Ok(())
    }

    /// Calls `paint` on each cell of `values`, the packed rows of `rect`, in the square round the
    /// disc at `centre`. It is told the cell's squared distance, as a share of the squared radius.
    #[inline(always)]
    pub fn mark(self, centre: [f64; 2], rect: Rect, values: &mut [f32], mut paint: impl FnMut(&mut f32, f32)) {
        if !self.wrap.any() {
            return self.mark_once(centre, rect, values, &mut paint);
        }
        let corners = [-self.radius, self.radius].map(|by| centre.map(|middle| middle + by));
        let area =
            [[rect.x, rect.y], [rect.columns().end, rect.rows().end]].map(|corner| corner.map(|cell| cell as f64));
        for [east, south] in self.wrap.shifts_onto(corners, area) {
            self.mark_once([centre[0] + east, centre[1] + south], rect, values, &mut paint);
        }
    }

    #[inline(always)]
    fn mark_once(self, centre: [f64; 2], rect: Rect, values: &mut [f32], paint: &mut impl FnMut(&mut f32, f32)) {
        let reach = |centre: f64, cells: std::ops::Range<i64>| {
            let within = |place: f64| (place.ceil() as i64).clamp(cells.start, cells.end);
            within(centre - self.radius)..within(centre + self.radius)
        };
        let (columns, rows) = (reach(centre[0], rect.columns()), reach(centre[1], rect.rows()));
        let (left, cell) = (((columns.start as f64 - centre[0]) / self.radius) as f32, (1.0 / self.radius) as f32);
        for row in rows {
            let y = (row as f64 - centre[1]) as f32 * cell;
            let values = &mut values[(row - rect.y) as usize * rect.width..];
            let values = &mut values[(columns.start - rect.x) as usize..(columns.end - rect.x) as usize];
            for (column, value) in values.iter_mut().enumerate() {
                let x = left + column as i32 as f32 * cell;
                paint(value, x * x + y * y);
            }
        }
    }
}

/// The ground `before`, and the same with `change` added.
pub(super) fn reshaped(grid: &Grid, before: Vec<f32>, mut change: Vec<f32>) -> Reshaped {
    change.iter_mut().zip(&before).for_each(|(change, before)| *change += before);
    Reshaped { before: Plane::new(*grid, before), after: Plane::new(*grid, change) }
}
