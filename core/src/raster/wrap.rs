//! The rule for a map whose opposite borders join.

use super::{Grid, Rect, View, ViewMut, repeats};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Which of the map's axes repeat, and after how many metres. Axis 0 runs east and axis 1 south.
///
/// The default is a map that does not wrap, on which every method here changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wrap([Option<WrappedAxis>; 2]);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct WrappedAxis {
    /// Where the map starts.
    start: f64,
    /// The map's length, which decides how many cells a lattice has at any size.
    length: f64,
    /// That length, to the nearest pixel of the grid in use.
    period: f64,
}

impl Wrap {
    /// Farther than any window reaches, in pixels.
    const ENDLESS: i64 = 1 << 48;
    /// The most times that anything may reach round the map, since each time is a copy to draw.
    const MOST_LAPS: f64 = 16.0;

    /// For a map with this top-left corner and size, in metres.
    pub fn new(axes: [bool; 2], origin: [f64; 2], size: [f64; 2]) -> Self {
        let wrapped = |axis: usize| WrappedAxis { start: origin[axis], length: size[axis], period: size[axis] };
        Self([0, 1].map(|axis| axes[axis].then(|| wrapped(axis))))
    }

    /// With periods that are a whole number of the pixels of `map`, which a map that is not square can miss by a part of one.
    #[must_use]
    pub fn on(self, map: Grid) -> Self {
        let pixels = [map.rect.width, map.rect.height];
        let rounded = |own: WrappedAxis, pixels: usize| {
            // Far from the origin, so slight a change of period would slide a lattice by many pixels.
            if own.start.abs() > own.length { own } else { WrappedAxis { period: pixels as f64 * map.cell, ..own } }
        };
        Self([0, 1].map(|axis| self.0[axis].map(|own| rounded(own, pixels[axis]))))
    }

    pub fn axes(self) -> [bool; 2] {
        self.0.map(|axis| axis.is_some())
    }

    pub fn any(self) -> bool {
        self.axes() != [false; 2]
    }

    /// The metres after which an axis repeats.
    pub fn period(self, axis: usize) -> Option<f64> {
        self.0[axis].map(|axis| axis.period)
    }

    /// The whole number of lattice cells, at least one, that comes nearest to `spacing` metres each along a wrapped axis.
    pub fn count(self, axis: usize, spacing: f64) -> Option<i64> {
        self.0[axis].map(|axis| (axis.length / spacing).round().clamp(1.0, (1u64 << 52) as f64) as i64)
    }

    /// The column or row whose random numbers stand at `index`, on a lattice that may repeat after `count` of them.
    #[inline(always)]
    pub fn fold_index(index: i64, count: Option<i64>) -> i64 {
        match count {
            Some(count) if !(0..count).contains(&index) => index.rem_euclid(count),
            _ => index,
        }
    }

    /// The width and depth of the cells that [`count`](Self::count) counts. They stay square if only one axis wraps.
    pub fn fit(self, spacing: f64) -> [f64; 2] {
        let fitted = |axis: usize, period: fn(WrappedAxis) -> f64| {
            Some(period(self.0[axis]?) / self.count(axis, spacing)? as f64)
        };
        [0, 1].map(|axis| fitted(axis, |own| own.period).or(fitted(1 - axis, |other| other.length)).unwrap_or(spacing))
    }

    /// The cells of the whole-map grid `source` in each pixel of `window`, whose periods these are.
    ///
    /// The two grids' periods must meet exactly, though each was rounded to its own pixels.
    pub fn scale(self, source: &Grid, window: &Grid) -> [f64; 2] {
        [0, 1].map(|axis| match self.period(axis) {
            Some(period) => {
                [source.rect.width, source.rect.height][axis] as f64 / (period / window.cell).round().max(1.0)
            }
            None => window.cell / source.cell,
        })
    }

    /// The same place on the map itself.
    pub fn fold(self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| match self.0[axis] {
            Some(WrappedAxis { start, period, .. }) => at[axis] - ((at[axis] - start) / period).floor() * period,
            None => at[axis],
        })
    }

    /// The shortest way from one place to another, which may cross the border.
    pub fn offset(self, from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| {
            let offset = to[axis] - from[axis];
            self.period(axis).map_or(offset, |period| offset - (offset / period).round() * period)
        })
    }

    /// What to add to something that lies from `low` to `high`, to give each of its copies that touches the map.
    pub fn shifts(self, low: [f64; 2], high: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        self.shifts_onto([low, high], self.span())
    }

    /// The map's two corners, which have no end along an axis that does not wrap.
    pub fn span(self) -> [[f64; 2]; 2] {
        let starts = self.0.map(|axis| axis.map_or(f64::MIN, |axis| axis.start));
        [starts, self.0.map(|axis| axis.map_or(f64::MAX, |axis| axis.start + axis.period))]
    }

    /// Refuses something, named by `what`, that is so wide and deep that it would have too many copies.
    pub fn check_laps(self, size: [f64; 2], what: &str) -> Result {
        if (0..2).any(|axis| self.period(axis).is_some_and(|period| size[axis] > Self::MOST_LAPS * period)) {
            let message = format!("{what} would reach more than {} times round the map", Self::MOST_LAPS);
            return Err(Error::new(message).hint("use a smaller size, or a larger `extent`"));
        }
        Ok(())
    }

    /// As [`shifts`](Self::shifts), for the copies that touch an area. Both are given by their two corners.
    pub fn shifts_onto(self, [low, high]: [[f64; 2]; 2], area: [[f64; 2]; 2]) -> impl Iterator<Item = [f64; 2]> {
        let along = move |axis: usize| {
            let (copies, period) = self.period(axis).map_or((0..=0, 0.0), |period| {
                let first = ((area[0][axis] - high[axis]) / period).ceil();
                let last = ((area[1][axis] - low[axis]) / period).floor();
                (first as i64..=last as i64, period)
            });
            copies.map(move |copy| copy as f64 * period)
        };
        along(1).flat_map(move |south| along(0).map(move |east| [east, south]))
    }

    /// Where the ground ends, given the map's pixels: at its border, or nowhere along a wrapped axis.
    pub fn limits(self, map: Rect) -> Rect {
        let along = |axis: usize, own| if self.0[axis].is_some() { -Self::ENDLESS..Self::ENDLESS } else { own };
        Rect::spanning(along(0, map.columns()), along(1, map.rows()))
    }

    /// The up to four separate windows, none past a wrapped border, that hold all the pixels of `window`.
    pub fn parts(self, window: Rect, map: Rect) -> Vec<Rect> {
        let along = |axis: usize, range: Range<i64>, length: usize| -> Vec<Range<i64>> {
            match self.0[axis] {
                None => std::iter::once(range).collect(),
                Some(_) if range.end - range.start >= length as i64 => std::iter::once(0..length as i64).collect(),
                Some(_) => repeats(range, length).map(|(part, start)| part.start - start..part.end - start).collect(),
            }
        };
        let columns = along(0, window.columns(), map.width);
        let rows = along(1, window.rows(), map.height);
        rows.iter()
            .flat_map(|rows| columns.iter().map(|columns| Rect::spanning(columns.clone(), rows.clone())))
            .collect()
    }

    /// Copies `source`, which is a window of the map, to wherever it shows in `out`.
    pub fn copy(self, source: &View, map: Rect, out: &mut ViewMut) {
        let starts = |axis: usize, range: Range<i64>, length: usize| -> Vec<i64> {
            if self.0[axis].is_some() { repeats(range, length).map(|(_, start)| start).collect() } else { vec![0] }
        };
        let lefts = starts(0, out.rect().columns(), map.width);
        for top in starts(1, out.rect().rows(), map.height) {
            lefts.iter().for_each(|&left| out.copy_from(&source.moved([left, top])));
        }
    }

    /// Any window of `whole`, which covers the map, in packed rows.
    pub fn window(self, whole: &View, rect: Rect) -> Vec<f32> {
        let mut values = vec![0.0; rect.area() as usize * whole.channels()];
        self.copy(whole, whole.rect(), &mut ViewMut::new(rect, &mut values));
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    const TORUS: [bool; 2] = [true; 2];

    #[test]
    fn the_parts_of_any_window_give_each_pixel_from_its_place_on_the_map() {
        let mut stream = Stream::new(1);
        let mut below = |limit: usize| (stream.unit() * limit as f64) as usize;
        for _ in 0..300 {
            let map = Rect::new(0, 0, 1 + below(7), 1 + below(7));
            let window = Rect::new(below(30) as i64 - 15, below(30) as i64 - 15, 1 + below(12), 1 + below(12));
            let wrap = Wrap::new(TORUS, [0.0; 2], [1.0; 2]);
            let numbers: Vec<_> = (0..map.area()).map(|pixel| pixel as f32).collect();
            let mut values = vec![f32::NAN; window.area() as usize];
            let parts = wrap.parts(window, map);
            for &part in &parts {
                wrap.copy(&View::new(map, 1, &numbers).crop(part), map, &mut ViewMut::new(window, &mut values));
            }
            assert!(parts.iter().map(|part| part.area()).sum::<u64>() <= window.area().min(map.area()));
            for (pixel, value) in window.pieces(1, 1).zip(values) {
                let (width, height) = (map.width as i64, map.height as i64);
                assert_eq!(value, (pixel.y.rem_euclid(height) * width + pixel.x.rem_euclid(width)) as f32);
            }
        }
    }

    #[test]
    fn lattices_fit_the_map_and_stay_square_where_they_can() {
        let size = [1000.0, 700.0];
        assert_eq!(Wrap::new(TORUS, [0.0; 2], size).fit(300.0), [1000.0 / 3.0, 350.0]);
        assert_eq!(Wrap::new([false, true], [0.0; 2], size).fit(300.0), [350.0; 2]);
        assert_eq!(Wrap::new(TORUS, [0.0; 2], size).fit(1e9), size);
        assert_eq!(Wrap::default().fit(300.0), [300.0; 2]);
    }

    #[test]
    fn places_and_copies_cross_only_a_wrapped_border() {
        let wrap = Wrap::new([true, false], [100.0, 0.0], [10.0; 2]);
        assert_eq!(wrap.fold([97.0, -3.0]), [107.0, -3.0]);
        assert_eq!(wrap.offset([101.0, 1.0], [109.0, 9.0]), [-2.0, 8.0]);
        assert_eq!(wrap.shifts([108.0, 8.0], [112.0, 12.0]).collect::<Vec<_>>(), [[-10.0, 0.0], [0.0, 0.0]]);
        assert_eq!(wrap.shifts([132.0, 0.0], [133.0, 1.0]).collect::<Vec<_>>(), [[-30.0, 0.0]]);
    }
}
