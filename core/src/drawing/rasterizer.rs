//! The share of each pixel under a union of strokes and areas.
//!
//! Each row of pixels is crossed by many scanlines. On each, the spans under the shapes are found exactly, merged, and
//! summed as whole numbers, so shapes that overlap count once.

use super::scanline::{Figure, PARTS, RoundStroke, Scanline, crossing_x, direction};
use crate::segment_index::WorldBox;
use crate::{Grid, ViewMut};
use std::ops::Range;

/// The least and most scanlines in a pixel, and how many should cross the thinnest stroke.
const SCANLINES: [f64; 2] = [32.0, 512.0];
const SCANLINES_PER_STROKE: f64 = 16.0;
/// The most figures that are held at once. A window with more is drawn in strips, and a row with more in batches.
const MOST_FIGURES: usize = 1 << 14;
/// A row whose scanlines have room for more spans and edges than this is drawn in parts. They are counted after every
/// few figures.
const MOST_CROSSINGS: usize = 1 << 17;
const FIGURES_BETWEEN_COUNTS: usize = 64;

/// Shapes that are gathered for one window.
pub struct Rasterizer {
    grid: Grid,
    /// How many cross a pixel, and those that are drawn, numbered from the top of the map.
    scanlines: i64,
    drawn: Range<i64>,
    /// Each with the scanlines that may cross it.
    figures: Vec<(Range<i64>, Figure)>,
    /// Whether one disc covers the whole window, so that nothing else matters.
    is_covered: bool,
    excess: ExcessFigures,
}

/// What becomes of the figures that there is no room for.
enum ExcessFigures {
    /// They are counted, and the window is drawn again in strips.
    Counted(usize),
    /// What they cover of the scanlines of a window's only row.
    Crossed(Vec<Scanline>),
    /// Even that took too much room, and the row is drawn again in parts.
    Dropped,
    /// What they add to the winding number from each pixel's centre to the next.
    Wound(Vec<i32>),
}

impl Rasterizer {
    /// The most bytes that drawing holds for its figures and scanlines.
    pub const BYTES: u64 = 10 << 20;

    fn new(grid: Grid, scanlines: i64, excess: ExcessFigures) -> Self {
        let drawn = grid.rect.y * scanlines..grid.rect.rows().end * scanlines;
        Self { grid, scanlines, drawn, figures: Vec::new(), is_covered: false, excess }
    }

    /// Sets every pixel to the share of it that is covered by what `add` adds, which may be called for several strips.
    ///
    /// `thinnest` is the least width to be drawn, and must be the same for every window.
    pub fn draw(grid: &Grid, thinnest: f64, out: &mut ViewMut, add: impl Fn(&mut Self)) {
        let scanlines = (SCANLINES_PER_STROKE * grid.cell / thinnest).clamp(SCANLINES[0], SCANLINES[1]) as i64;
        let mut strips = vec![grid.rect];
        while let Some(strip) = strips.pop() {
            let rows = &mut out.all_rows()[(strip.y - grid.rect.y) as usize..][..strip.height];
            if let [row] = rows {
                Self::draw_row(&grid.window(strip), scanlines, row, &add);
                continue;
            }
            let mut rasterizer = Self::new(grid.window(strip), scanlines, ExcessFigures::Counted(0));
            add(&mut rasterizer);
            match rasterizer.excess {
                _ if rasterizer.is_covered => rows.iter_mut().for_each(|row| row.fill(1.0)),
                ExcessFigures::Counted(excess @ 1..) => {
                    strips.extend(strip.pieces(strip.width, (strip.height / (3 + 2 * excess / MOST_FIGURES)).max(1)));
                }
                _ => rasterizer.write(rows),
            }
        }
    }

    /// Draws a window of one row, under any number of figures. Where they crowd, it takes fewer scanlines at a time, and
    /// at last fewer pixels.
    fn draw_row(grid: &Grid, scanlines: i64, out: &mut [f32], add: &dyn Fn(&mut Self)) {
        let mut covered = vec![0; out.len()];
        let mut parts = vec![(grid.rect, grid.rect.y * scanlines..(grid.rect.y + 1) * scanlines)];
        while let Some((rect, drawn)) = parts.pop() {
            let crossed = ExcessFigures::Crossed(drawn.clone().map(|_| Scanline::default()).collect());
            let mut rasterizer = Self { drawn: drawn.clone(), ..Self::new(grid.window(rect), scanlines, crossed) };
            add(&mut rasterizer);
            rasterizer.make_room();
            let count = drawn.end - drawn.start;
            let covered = &mut covered[(rect.x - grid.rect.x) as usize..][..rect.width];
            match rasterizer.excess {
                _ if rasterizer.is_covered => covered.iter_mut().for_each(|covered| *covered += PARTS * count),
                ExcessFigures::Crossed(crossed) => {
                    let mut steps = vec![0; rect.width + 2];
                    crossed.into_iter().for_each(|mut scanline| scanline.drain_into(&mut steps));
                    covered.iter_mut().zip(sums(&steps)).for_each(|(covered, more)| *covered += more);
                }
                _ if count > 1 => {
                    let middle = drawn.start + count / 2;
                    parts.extend([(rect, drawn.start..middle), (rect, middle..drawn.end)]);
                }
                _ => parts.extend(rect.pieces(rect.width.div_ceil(2), 1).map(|half| (half, drawn.clone()))),
            }
        }
        out.iter_mut().zip(covered).for_each(|(out, covered)| *out = share(covered, scanlines));
    }

    /// Whether the edges that `add` adds enclose each pixel's centre, row by row.
    pub fn enclosed_centres(grid: &Grid, add: impl FnOnce(&mut Self)) -> Vec<bool> {
        let windings = ExcessFigures::Wound(vec![0; grid.rect.area() as usize]);
        let mut rasterizer = Self::new(*grid, SCANLINES[0] as i64, windings);
        add(&mut rasterizer);
        rasterizer.make_room();
        let ExcessFigures::Wound(mut windings) = rasterizer.excess else { unreachable!("it was made to wind") };
        for row in windings.chunks_mut(grid.rect.width) {
            (1..row.len()).for_each(|column| row[column] += row[column - 1]);
        }
        windings.into_iter().map(|winding| winding != 0).collect()
    }

    /// The window.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Adds a stroke, unless it misses the window.
    pub fn add_stroke(&mut self, stroke: RoundStroke) {
        let RoundStroke { ends: [from, to], radii } = stroke;
        let low = [0, 1].map(|axis| (from[axis] - radii[0]).min(to[axis] - radii[1]));
        let high = [0, 1].map(|axis| (from[axis] + radii[0]).max(to[axis] + radii[1]));
        if self.is_covered || self.part(low[0]) == self.part(high[0]) {
            return;
        } else if radii[0] > self.grid.cell {
            let area = WorldBox::of_centres(&self.grid).grown(self.grid.cell);
            let [x, y] = [0, 1].map(|axis| (from[axis] - area.min[axis]).max(area.max[axis] - from[axis]));
            self.is_covered = x * x + y * y < radii[0] * radii[0] * (1.0 - 1e-9);
        }
        let step = [to[0] - from[0], to[1] - from[1]];
        let length = (step[0] * step[0] + step[1] * step[1]).sqrt();
        let tangents = (length > (radii[0] - radii[1]).abs()).then(|| {
            let sine = (radii[0] - radii[1]) / length;
            let cosine = (1.0 - sine * sine).sqrt();
            [cosine, -cosine].map(|side| {
                let normal = [step[0] * sine - step[1] * side, step[1] * sine + step[0] * side];
                [0, 1].map(|end| [0, 1].map(|axis| stroke.ends[end][axis] + normal[axis] / length * radii[end]))
            })
        });
        self.add(low[1], high[1], Figure::Stroke(stroke, tangents));
    }

    /// Adds a segment of a closed line. All that cross the window's rows, in it or to its west, must be added.
    pub fn add_edge(&mut self, ends: [[f64; 2]; 2]) {
        self.add(ends[0][1].min(ends[1][1]), ends[0][1].max(ends[1][1]), Figure::Edge(ends));
    }

    fn add(&mut self, top: f64, bottom: f64, figure: Figure) {
        let scanline = |y: f64| ((y - self.grid.origin[1]) / self.grid.cell * self.scanlines as f64).floor() as i64;
        let first = scanline(top).max(self.drawn.start);
        let end = scanline(bottom).saturating_add(1).min(self.drawn.end);
        if first < end {
            if self.figures.len() == MOST_FIGURES {
                self.make_room();
            }
            self.figures.push((first..end, figure));
        }
    }

    /// Moves every figure into the excess.
    fn make_room(&mut self) {
        let mut excess = std::mem::replace(&mut self.excess, ExcessFigures::Counted(0));
        match &mut excess {
            ExcessFigures::Counted(count) => *count += self.figures.len(),
            ExcessFigures::Crossed(scanlines) => {
                if !self.cross_row(scanlines) {
                    excess = ExcessFigures::Dropped;
                }
            }
            ExcessFigures::Dropped => {}
            ExcessFigures::Wound(windings) => self.wind(windings),
        }
        self.excess = excess;
        self.figures.clear();
    }

    /// Where a world x falls, in parts of a pixel from the window's west side, and held within it.
    fn part(&self, x: f64) -> i64 {
        let columns = self.grid.rect.columns();
        let part = ((x - self.grid.origin[0]) * (PARTS as f64 / self.grid.cell)) as i64;
        part.clamp(columns.start * PARTS, columns.end * PARTS) - columns.start * PARTS
    }

    #[inline(always)]
    fn cross(&self, figure: &Figure, number: i64, scanline: &mut Scanline) {
        let y = self.grid.origin[1] + (number as f64 + 0.5) * (self.grid.cell / self.scanlines as f64);
        scanline.cross(figure, y, |x| self.part(x));
    }

    /// Adds the figures to all of the scanlines that are drawn, and says whether there was room.
    fn cross_row(&self, scanlines: &mut [Scanline]) -> bool {
        self.figures.chunks(FIGURES_BETWEEN_COUNTS).all(|figures| {
            for (crossing, figure) in figures {
                for number in crossing.clone() {
                    self.cross(figure, number, &mut scanlines[(number - self.drawn.start) as usize]);
                }
            }
            scanlines.iter().map(Scanline::capacity).sum::<usize>() <= MOST_CROSSINGS
        })
    }

    /// Draws one scanline after another, so that only its spans are held.
    fn write(mut self, rows: &mut [&mut [f32]]) {
        self.figures.sort_unstable_by_key(|(scanlines, _)| scanlines.start);
        let mut waiting = self.figures.iter().peekable();
        let mut active: Vec<&(Range<i64>, Figure)> = Vec::new();
        let mut scanline = Scanline::default();
        let mut steps = vec![0; self.grid.rect.width + 2];
        for (row, out) in self.grid.rect.rows().zip(rows) {
            let numbers = row * self.scanlines..(row + 1) * self.scanlines;
            if active.is_empty() && waiting.peek().is_none_or(|(crossing, _)| crossing.start >= numbers.end) {
                out.fill(0.0);
                continue;
            }
            steps.fill(0);
            for number in numbers {
                active.extend(std::iter::from_fn(|| waiting.next_if(|(crossing, _)| crossing.start <= number)));
                active.retain(|(crossing, figure)| {
                    self.cross(figure, number, &mut scanline);
                    crossing.end > number + 1
                });
                scanline.drain_into(&mut steps);
            }
            out.iter_mut().zip(sums(&steps)).for_each(|(out, covered)| *out = share(covered, self.scanlines));
        }
    }

    fn wind(&self, windings: &mut [i32]) {
        let rect = self.grid.rect;
        for (crossing, figure) in &self.figures {
            let Figure::Edge(ends) = figure else { continue };
            for row in crossing.start.div_euclid(self.scanlines)..=(crossing.end - 1).div_euclid(self.scanlines) {
                let Some(x) = crossing_x(*ends, self.grid.y(row)) else { continue };
                let column = ((self.part(x) + PARTS / 2) / PARTS) as usize;
                if column < rect.width {
                    windings[(row - rect.y) as usize * rect.width + column] += direction(*ends);
                }
            }
        }
    }
}

/// The parts that are covered of each pixel, from the differences between them.
fn sums(steps: &[i64]) -> impl Iterator<Item = i64> {
    steps.iter().scan(0, |covered, step| {
        *covered += step;
        Some(*covered)
    })
}

fn share(covered: i64, scanlines: i64) -> f32 {
    covered as f32 / (PARTS * scanlines) as f32
}
