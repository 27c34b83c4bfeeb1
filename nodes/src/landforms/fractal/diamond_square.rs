use landloom_core::random::hash;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Grid, Kernel, Reads, Rect, Result, ViewMut, Wrap, math, node};
use std::ops::Range;

node! {
    /// Midpoint displacement in two dimensions: rugged terrain, or clouds.
    ///
    /// Random heights on a lattice are refined again and again, first at the centre of each square
    /// and then at the centre of each diamond. The lattice has no end, so the map may have any size
    /// or origin. A new point starts from a cubic through twelve neighbours, which avoids the
    /// creases that the mean of four leaves. Values are centred on 0.5 and nearly all within 0..1.
    pub struct DiamondSquare: Kernel {
        /// The spacing of the first lattice, and so the size of the largest features.
        period: f64 = 256.0, range(1e-3, 1e9), unit("m");
        /// What each iteration multiplies the range of displacement by. More is more rugged.
        roughness: f32 = 0.5, range(0, 1);
        /// The most refinements that add detail. Those finer than a pixel are never computed.
        iterations: u32 = 16, range(0, 32);
        /// Picks other terrain.
        seed: u64 = 0;
    }
    outputs {
        /// The height.
        value: Field;
    }
    example r#"
        "rock": DiamondSquare(period: 300, roughness: 0.55),
    "#
}

/// Points that a refinement reads beyond its result on each side, on the coarser lattice.
const RIM: usize = 3;

/// The neighbours of a square's centre, with their weights. Turned by 45° they are a diamond's.
#[rustfmt::skip]
const TAPS: [([i64; 2], f32); 12] = {
    let (near, far) = (10.0 / 32.0, -1.0 / 32.0);
    [
        ([-1, -1], near), ([1, -1], near), ([-1, 1], near), ([1, 1], near),
        ([-1, -3], far), ([1, -3], far), ([-1, 3], far), ([1, 3], far),
        ([-3, -1], far), ([3, -1], far), ([-3, 1], far), ([3, 1], far),
    ]
};

/// One level of the lattice.
#[derive(Clone, Copy)]
struct Subdivision {
    seed: u64,
    /// The furthest that a square's centre and a diamond's centre are displaced.
    ranges: [f32; 2],
    /// The points after which it repeats, along a wrapped axis.
    repeats: [Option<i64>; 2],
}

/// A number in -1..1 for a lattice point, from its row's seed.
#[inline(always)]
fn displacement(row_seed: u64, x: i64) -> f32 {
    (hash(row_seed, x as u64) >> 32) as i32 as f32 / 2_147_483_648.0
}

/// The points one level up from which `rect` is refined.
fn coarser(rect: Rect) -> Rect {
    let halve = |range: Range<i64>| range.start >> 1..((range.end - 1) >> 1) + 1;
    Rect::spanning(halve(rect.columns()), halve(rect.rows())).grown(RIM)
}

impl Subdivision {
    /// The column or row whose displacements stand at `index`.
    #[inline(always)]
    fn fold(self, axis: usize, index: i64) -> i64 {
        Wrap::fold_index(index, self.repeats[axis])
    }

    /// Heights on `rect`, from those on [`coarser`] of it.
    #[inline(always)]
    fn refine(self, corners: &[f32], rect: Rect) -> Vec<f32> {
        let coarse = coarser(rect);
        // The centre of the square whose top-left corner has the same index.
        let mut centres = vec![0.0; corners.len()];
        for row in 1..coarse.height - 2 {
            let centres = &mut centres[row * coarse.width..][1..coarse.width - 2];
            self.new_points([corners, &[]], coarse, [3, 2 * row as i64 + 1], centres);
        }
        let inner = RIM..coarse.width - RIM;
        let (mut diamonds, mut line) = (vec![0.0; inner.len()], vec![[0.0; 2]; inner.len()]);
        let mut values = Vec::with_capacity(rect.width * rect.height);
        for y in rect.rows().map(|y| y - 2 * coarse.y) {
            let odd = (y & 1) as usize;
            let known = [corners, &centres];
            self.new_points(known, coarse, [2 * RIM as i64 + 1 - odd as i64, y], &mut diamonds);
            let known = &known[odd][y as usize / 2 * coarse.width..][inner.clone()];
            let (evens, odds) = if odd == 0 { (known, &diamonds[..]) } else { (&diamonds[..], known) };
            for ((pair, &even), &odd) in line.iter_mut().zip(evens).zip(odds) {
                *pair = [even, odd];
            }
            values.extend_from_slice(&line.as_flattened()[(rect.x & 1) as usize..][..rect.width]);
        }
        values
    }

    /// Makes every second point of a row from `[x, y]` on, counted on the finer lattice from the
    /// corner of `coarse`. `known` holds the corners and the centres of squares.
    #[inline(always)]
    fn new_points(self, known: [&[f32]; 2], coarse: Rect, [x, y]: [i64; 2], points: &mut [f32]) {
        let diamond = (x ^ y) & 1 == 1;
        let (row_seed, range) =
            (hash(self.seed, self.fold(1, 2 * coarse.y + y) as u64), self.ranges[usize::from(diamond)]);
        let mut done = 0;
        while done < points.len() {
            let first = self.fold(0, 2 * (coarse.x + done as i64) + x);
            let to_border = self.repeats[0].map_or(usize::MAX, |count| ((count - first) as usize).div_ceil(2));
            let run = to_border.min(points.len() - done);
            for (index, point) in points[done..][..run].iter_mut().enumerate() {
                *point = range * displacement(row_seed, first + 2 * index as i64);
            }
            done += run;
        }
        for ([dx, dy], weight) in TAPS {
            let [dx, dy] = if diamond { [(dx + dy) / 2, (dx - dy) / 2] } else { [dx, dy] };
            let (x, y) = ((x + dx) as usize, (y + dy) as usize);
            for (point, neighbour) in points.iter_mut().zip(&known[x & 1][y / 2 * coarse.width + x / 2..]) {
                *point += weight * neighbour;
            }
        }
    }
}

impl DiamondSquare {
    /// The first lattice, and then each refinement.
    fn levels(&self, seed: u64, wrap: Wrap) -> impl Iterator<Item = Subdivision> {
        let shrinking = || std::iter::successors(Some(1.0f32), |range| Some(range * self.roughness));
        // Detail beyond the eighth refinement is left out, so that `iterations` never rescales the land.
        let first = 0.29 / shrinking().take(9).map(|range| range * range).sum::<f32>().sqrt();
        (0..).zip(shrinking()).map(move |(level, range)| {
            let range = if level <= self.iterations { first * range } else { 0.0 };
            // Diamonds are smaller than squares by half an octave, and the two straddle the level.
            let half_octave = self.roughness.sqrt();
            let square = if level == 0 || range == 0.0 { range } else { range / half_octave.sqrt() };
            let count = |axis| wrap.count(axis, self.period).map(|count| count.saturating_mul(1 << level.min(62)));
            Subdivision {
                seed: hash(seed, level.into()),
                ranges: [square, square * half_octave],
                repeats: [0, 1].map(count),
            }
        })
    }
}

/// For each pixel along one axis, the lattice point before it and how far it is towards the next.
fn places(pixels: Range<i64>, position: impl Fn(i64) -> f64, spacing: f64) -> Vec<(i64, f32)> {
    let place = |pixel| (position(pixel) / spacing).clamp(-1e18, 1e18);
    pixels.map(place).map(|place| (place.floor() as i64, (place - place.floor()) as f32)).collect()
}

/// Fills a window bilinearly from a lattice of the given spacing.
#[inline(always)]
fn interpolate(grid: &Grid, spacing: [f64; 2], out: &mut ViewMut, height: impl Fn(i64, i64) -> f32) {
    let columns = places(grid.rect.columns(), |column| grid.x(column), spacing[0]);
    for ((y, down), values) in places(grid.rect.rows(), |row| grid.y(row), spacing[1]).into_iter().zip(out.rows()) {
        for (value, &(x, across)) in values.iter_mut().zip(&columns) {
            let upper = math::lerp_precise(height(x, y), height(x + 1, y), across);
            let lower = math::lerp_precise(height(x, y + 1), height(x + 1, y + 1), across);
            *value = 0.5 + math::lerp_precise(upper, lower, down);
        }
    }
}

impl Kernel for DiamondSquare {
    fn reads(&self) -> Reads {
        Reads::SEED
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let grid = cx.grid();
        let finer = |&[across, down]: &[f64; 2]| (across.max(down) > grid.cell).then_some([across / 2.0, down / 2.0]);
        let spacings = std::iter::successors(Some(cx.wrap().fit(self.period)), finer);
        let (levels, spacings): (Vec<_>, Vec<_>) = self.levels(cx.seed(self.seed), cx.wrap()).zip(spacings).unzip();
        let spacing = spacings[spacings.len() - 1];
        let top = levels[0];
        let first = |x, y| top.ranges[0] * displacement(hash(top.seed, top.fold(1, y) as u64), top.fold(0, x));
        if levels.len() == 1 {
            // The lattice may be far finer than the pixels, so it is not stored.
            interpolate(grid, spacing, out, first);
            return Ok(());
        }
        let reach = |pixels: Range<i64>, position: &dyn Fn(i64) -> f64, spacing: f64| {
            let point = |pixel| places(pixel..pixel + 1, position, spacing)[0].0;
            point(pixels.start)..point(pixels.end - 1) + 2
        };
        let finest = Rect::spanning(
            reach(grid.rect.columns(), &|x| grid.x(x), spacing[0]),
            reach(grid.rect.rows(), &|y| grid.y(y), spacing[1]),
        );
        let mut rects: Vec<_> =
            std::iter::successors(Some(finest), |&rect| Some(coarser(rect))).take(levels.len()).collect();
        rects.reverse();
        let mut heights: Vec<f32> = rects[0].pieces(1, 1).map(|point| first(point.x, point.y)).collect();
        dispatch!(cx.simd(), _ => {
            for (level, &rect) in levels.iter().zip(&rects).skip(1) {
                heights = level.refine(&heights, rect);
            }
        });
        let width = finest.width;
        interpolate(grid, spacing, out, |x, y| heights[(y - finest.y) as usize * width + (x - finest.x) as usize]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::View;
    use landloom_core::harness::NodeHarness;

    /// A lattice point's height, straight from the definition.
    fn height(levels: &[Subdivision], x: i64, y: i64) -> f32 {
        let (level, coarser) = levels.split_last().unwrap();
        let moved = displacement(hash(level.seed, y as u64), x);
        let around = |turn: fn(i64, i64) -> [i64; 2]| -> f32 {
            let tap = |&([dx, dy], weight): &([i64; 2], f32)| {
                weight * height(levels, x + turn(dx, dy)[0], y + turn(dx, dy)[1])
            };
            TAPS.iter().map(tap).sum()
        };
        match (x & 1, y & 1) {
            _ if coarser.is_empty() => level.ranges[0] * moved,
            (0, 0) => height(coarser, x / 2, y / 2),
            (1, 1) => around(|dx, dy| [dx, dy]) + level.ranges[0] * moved,
            _ => around(|dx, dy| [(dx + dy) / 2, (dx - dy) / 2]) + level.ranges[1] * moved,
        }
    }

    #[test]
    fn a_refinement_matches_the_definition() {
        let levels: Vec<_> = DiamondSquare::default().levels(7, Wrap::default()).take(2).collect();
        for rect in [Rect::new(-5, -3, 9, 6), Rect::new(4, 2, 1, 1)] {
            let corners: Vec<_> = coarser(rect).pieces(1, 1).map(|at| height(&levels[..1], at.x, at.y)).collect();
            for (at, value) in rect.pieces(1, 1).zip(levels[1].refine(&corners, rect)) {
                assert!((value - height(&levels, at.x, at.y)).abs() < 1e-6, "{at:?}");
            }
        }
    }

    #[test]
    fn a_window_is_a_crop_whatever_the_period() {
        let (harness, window) = (NodeHarness::new(75, 52), Rect::new(11, 7, 30, 41));
        for period in [0.001, 1.0, 37.3, 1e9] {
            let node = DiamondSquare { period, ..DiamondSquare::default() };
            assert_eq!(
                harness.fill_window(&node, window),
                View::new(harness.map.rect, 1, &harness.fill(&node)).crop(window).to_vec()
            );
        }
    }

    #[test]
    fn larger_cells_show_the_same_land() {
        let (fine, mut coarse) = (NodeHarness::new(96, 96), NodeHarness::new(32, 32));
        coarse.map.cell = 3.0;
        let node = DiamondSquare { period: 64.0, ..DiamondSquare::default() };
        let detailed = fine.fill(&node);
        for (at, value) in coarse.map.rect.pieces(1, 1).zip(coarse.fill(&node)) {
            assert!((value - View::new(fine.map.rect, 1, &detailed).at(3 * at.x + 1, 3 * at.y + 1)).abs() < 0.02);
        }
    }

    #[test]
    fn values_fill_the_range_at_any_roughness() {
        for roughness in [0.0, 0.5, 0.8] {
            let values =
                NodeHarness::new(256, 256).fill(&DiamondSquare { period: 16.0, roughness, ..DiamondSquare::default() });
            let deviation = (values.iter().map(|value| (value - 0.5).powi(2)).sum::<f32>() / 65536.0).sqrt();
            assert!((0.11..0.17).contains(&deviation), "{roughness}: {deviation}");
        }
    }
}
