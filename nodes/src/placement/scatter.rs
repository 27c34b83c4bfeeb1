use super::interpolation::bilinear;
use super::poisson_disk::{self, CELLS_PER_SPACING, POINTS_PER_SQUARE};
use landloom_core::random::{hash, unit};
use landloom_core::{Context, Error, Field, Grid, Needs, Piece, Point, PointKernel, Reads, Rect, Result, View};
use landloom_core::{math, node};
use std::ops::Range;

node! {
    /// Scatters points over the ground, for trees, rocks or houses: evenly, but with no rows or lattice.
    ///
    /// Each has a random yaw and scale, and the height and normal of `input` as it is written, interpolated between
    /// its pixels. The points are the same at any `--size` and in any tile. At full density there are about 0.6 for each
    /// square of `spacing`, and the map may have room for at most 100 million.
    pub struct Scatter: PointKernel {
        /// The ground that the points stand on.
        input: Field;
        /// No two points are nearer than this, seen from above.
        spacing: f64 = 16.0, range(1e-3, 1e9), unit("m");
        /// The share of the points that is kept, from 0 to 1. Lowering it removes points and moves none.
        density: Field = Field::constant(1.0), range(0, 1);
        /// The least and the greatest scale of a point.
        scale: (f32, f32) = (0.8, 1.2), range(1e-3, 1e3);
        /// The size of the cells on which `density` is read. A point takes the least of the 3 x 3 cells around it, so
        /// it keeps off any strip of 0 that is two and a half cells wide. Left out, it is a quarter of `spacing`, but
        /// no more than 2 m or a 4096th of the map, whichever is larger.
        cell: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// Varies the points.
        seed: u64 = 0;
    }
    outputs {
        /// The points.
        points: Points;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "slope": Slope(input: "hills"),
        "forest": Scatter(input: "hills", spacing: 14, density: "smoothstep(0.45, 0.5, hills) * (slope < 0.35)"),
    "#
}

/// The most points that the map may have room for.
const MOST_POINTS: f64 = 1e8;
/// The most cells on which `density` may be read.
const MOST_DENSITY_CELLS: f64 = 1e10;
/// Cells of the pattern on each side of a block that is made at once: many for its margin, and few for the cache.
const BLOCK: usize = 320;

impl Scatter {
    /// The size of the pattern's cells.
    fn pattern_cell(&self) -> f64 {
        self.spacing / CELLS_PER_SPACING
    }

    /// Along each wrapped axis, how many of them span the map. They are widened to fit, which keeps the spacing.
    fn repeats(&self, cx: &Context) -> [Option<i64>; 2] {
        let count = |axis: usize| (cx.bounds().size[axis] / self.pattern_cell()).floor().max(1.0) as i64;
        [0, 1].map(|axis| cx.wrap().axes()[axis].then(|| count(axis)))
    }

    /// The size of the cells of `density`, of which a whole number spans the map.
    fn density_cell(&self, cx: &Context) -> f64 {
        let [width, depth] = cx.bounds().size;
        let cell = self.cell.unwrap_or((self.spacing / 4.0).min((width.max(depth) / 4096.0).max(2.0)));
        width / (width / cell).ceil()
    }

    /// The cells of `density` that the window's points read.
    fn density_grid(&self, cx: &Context) -> Grid {
        let grid =
            cx.grid().window(nearest_part(cx.grid().rect, cx.limits().grown(1))).covered_by(self.density_cell(cx));
        // One cell for the neighbours, and one for rounding.
        grid.window(grid.rect.grown(2))
    }

    /// The pixels of `input` that the window's points read.
    fn ground_rect(cx: &Context) -> Rect {
        nearest_part(cx.grid().rect.grown(2), cx.limits())
    }

    /// The part of the map that the window covers, in metres along each axis.
    fn spans(cx: &Context) -> [Range<f64>; 2] {
        let grid = cx.grid();
        let pixels = [grid.rect.columns(), grid.rect.rows()];
        [0, 1].map(|axis| {
            let edge = |pixel: i64| grid.origin[axis] + (pixel as f64 * grid.cell).clamp(0.0, cx.bounds().size[axis]);
            edge(pixels[axis].start)..edge(pixels[axis].end)
        })
    }
}

impl PointKernel for Scatter {
    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        let (least, greatest) = self.scale;
        if least > greatest {
            return Err(Error::new(format!("`scale` runs backwards, from {least} to {greatest}"))
                .hint(format!("write `scale: ({greatest}, {least})`"))
                .field("scale"));
        }
        let squares = |side: f64| cx.bounds().size.iter().map(|length| (length / side).max(1.0)).product::<f64>();
        let points = POINTS_PER_SQUARE * squares(self.spacing);
        if points > MOST_POINTS {
            let count = if points < 1e12 {
                format!("{:.1} million", (points / 1e5).ceil() / 10.0)
            } else {
                format!("{points:.0e}")
            };
            return Err(Error::new(format!("the map has room for {count} points, and the limit is 100 million"))
                .hint("raise `spacing`, or scatter over a smaller `extent`")
                .field("spacing"));
        }
        if self.density.as_constant().is_none() && squares(self.density_cell(cx)) > MOST_DENSITY_CELLS {
            return Err(Error::new("`density` would be read on more than 10 billion cells")
                .hint("raise `cell`, or leave it out")
                .field("cell"));
        }
        Ok(())
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.window(self.input, Self::ground_rect(cx));
        if self.density.as_constant().is_none() {
            needs.on_grid(self.density, self.density_grid(cx));
        }
    }

    fn piece(&self, cx: &Context) -> Piece {
        // The cells that cover a window reach a little past it.
        let side = (((BLOCK - 4) as f64 * self.pattern_cell() / cx.grid().cell) as usize).clamp(1, 1 << 20);
        Piece { width: side, height: side }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        // A list that grows may hold twice its length.
        poisson_disk::memory(Rect::new(0, 0, BLOCK, BLOCK)) + self.most_points(cx) * size_of::<Point>() as u64
    }

    fn most_points(&self, cx: &Context) -> u64 {
        // Hexagonal packing is the densest.
        let squares =
            |span: &Range<f64>| if span.is_empty() { 0.0 } else { (span.end - span.start) / self.spacing + 1.0 };
        let squares: f64 = Self::spans(cx).iter().map(squares).product();
        (squares * 1.155).ceil() as u64
    }

    fn points(&self, cx: &Context) -> Result<Vec<Point>> {
        let grid = cx.grid();
        let bounds = cx.bounds();
        let repeats = self.repeats(cx);
        let cell =
            [0, 1].map(|axis| repeats[axis].map_or(self.pattern_cell(), |count| bounds.size[axis] / count as f64));
        let spans = Self::spans(cx);
        let [columns, rows] = [0, 1].map(|axis| {
            (spans[axis].start / cell[axis]).floor() as i64 - 1..(spans[axis].end / cell[axis]).floor() as i64 + 2
        });
        let is_wanted = |at: [f64; 2]| {
            let [column, row] = grid.pixel(at);
            let is_on_map = |axis: usize| (0.0..bounds.size[axis]).contains(&(at[axis] - bounds.origin[axis]));
            grid.rect.columns().contains(&column) && grid.rect.rows().contains(&row) && is_on_map(0) && is_on_map(1)
        };
        let density_grid = self.density_grid(cx);
        let uniform = self.density.as_constant();
        let density = uniform.is_none().then(|| cx.window(self.density, density_grid.rect));
        let density_at = |at| density.as_ref().map(|view| least_around(view, density_grid.pixel(at))).or(uniform);
        let ground = cx.window(self.input, Self::ground_rect(cx));
        let pattern_seed = hash(cx.seed(self.seed), 0);
        let point_seed = hash(cx.seed(self.seed), 1);

        let mut points = Vec::new();
        for block in Rect::spanning(columns, rows).pieces(BLOCK, BLOCK) {
            cx.checkpoint()?;
            poisson_disk::for_each_point(cx.simd(), pattern_seed, repeats, block, |[column, row], [x, y]| {
                let at = [(column as f64 + f64::from(x)) * cell[0], (row as f64 + f64::from(y)) * cell[1]];
                let bits = hash(hash(point_seed, row as u64), column as u64);
                if is_wanted(at) && density_at(at).is_some_and(|density| unit(bits) < f64::from(density)) {
                    let mut point = standing(cx, &ground, at);
                    let (least, greatest) = self.scale;
                    point.yaw = (hash(bits, 0) >> 48) as f32 * (360.0 / 65536.0);
                    point.scale = math::min(math::lerp(least, greatest, unit(hash(bits, 1)) as f32), greatest);
                    points.push(point);
                }
            });
        }
        Ok(points)
    }
}

/// The pixels of `within` that are nearest to those of `rect`: their intersection, if they have one.
fn nearest_part(rect: Rect, within: Rect) -> Rect {
    let span = |pixels: Range<i64>, within: Range<i64>| {
        pixels.start.clamp(within.start, within.end - 1)..pixels.end.clamp(within.start + 1, within.end)
    };
    Rect::spanning(span(rect.columns(), within.columns()), span(rect.rows(), within.rows()))
}

/// The least of a pixel and its eight neighbours.
fn least_around(field: &View, [column, row]: [i64; 2]) -> f32 {
    let rect = field.rect();
    let line = |row: i64| &field.row((row - rect.y) as usize)[(column - 1 - rect.x) as usize..][..3];
    (row - 1..=row + 1).flat_map(line).copied().fold(f32::MAX, math::min)
}

/// A point on the ground. Its normal is from central differences, which are one-sided at the border.
fn standing(cx: &Context, ground: &View, at: [f64; 2]) -> Point {
    let limits = [cx.limits().columns(), cx.limits().rows()];
    let on_map = |axis: usize, pixel: f64| pixel.clamp(limits[axis].start as f64, (limits[axis].end - 1) as f64);
    let height = |pixel| f64::from(bilinear(ground, pixel)) * cx.height();
    let pixel = cx.grid().locate(at);
    let pixel = [on_map(0, pixel[0]), on_map(1, pixel[1])];
    let [east, south] = [0, 1].map(|axis| {
        let [mut before, mut after] = [pixel; 2];
        before[axis] = on_map(axis, pixel[axis] - 1.0);
        after[axis] = on_map(axis, pixel[axis] + 1.0);
        (height(before) - height(after)) / ((after[axis] - before[axis]).max(1.0) * cx.grid().cell)
    });
    let length = (east * east + south * south + 1.0).sqrt();
    let mut point = Point::new(at, Some(math::clamp(height(pixel) as f32, f32::MIN, f32::MAX)));
    point.normal = [east, south, 1.0].map(|part| (part / length) as f32);
    point
}
