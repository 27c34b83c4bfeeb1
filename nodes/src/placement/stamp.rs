use super::cell_size::fitting_cell;
use super::footprint::{Footprint, Rim, StampImage};
use landloom_core::drawing::points_within;
use landloom_core::segment_index::WorldBox;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Error, Field, Grid, Kernel, Needs, Piece, Point, PointsInput, Reads, Rect, Result};
use landloom_core::{ViewMut, choice, mask, math, node};
use std::f64::consts::SQRT_2;

choice! {
    pub enum StampMode { Add, Subtract, Max, Min, Replace, Multiply }
}

node! {
    /// Lays a copy of a field at each of some points: a peak, a crater, or thousands of mounds.
    ///
    /// Each copy is turned and scaled as its point is, and fades out at its rim. Where copies overlap they are laid in
    /// the order of the points, which for a Scatter is from north to south. The stamp is computed once, finely enough
    /// for the output's pixels, on up to about 8192 cells a side.
    pub struct Stamp: Kernel {
        /// The ground to stamp.
        input: Field;
        /// The field whose whole map is laid, stretched to a square.
        stamp: Field;
        /// The points to lay it at.
        at: PointsInput;
        /// From a point to each side of its copy, at a scale of 1.
        radius: f64 = 64.0, range(1e-3, 1e9), unit("m");
        /// How a copy and the ground combine.
        mode: StampMode = StampMode::Add;
        /// The outline of a copy. `Round` leaves out the corners of the stamp.
        rim: Rim = Rim::Square;
        /// The share of `radius` over which a copy fades out.
        softness: f32 = 0.3, range(0, 1);
        /// Multiplies the stamp's values by each point's scale, so that a wider copy is also taller.
        proportional: bool = false;
        /// For `Max`, `Min` and `Replace`, counts the stamp's values from each point's height, if it has one.
        from_height: bool = false;
        /// The largest scale that a point may have. Points are looked for this many radii around each window.
        max_scale: f32 = 4.0, range(1e-3, 1e3);
        /// How much of the result replaces the input, from 0 to 1.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The stamped ground.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "sites": Scatter(input: "hills", spacing: 170, scale: (0.5, 1.3)),
        "cone": "0.5 - abs(sqrt((u - 0.5) * (u - 0.5) + (v - 0.5) * (v - 0.5)) - 0.15) * 1.4",
        "volcanoes": Stamp(input: "hills", stamp: "cone * (0.2 + 0.4 * hills)", at: "sites", radius: 90, rim: Round, proportional: true),
    "#
}

/// The most cells on a side of the stamp.
const MOST_CELLS: f64 = 8192.0;
/// Up to this many cells a side, the stamp is made finer than the output's pixels, for points that enlarge it.
const OVERSAMPLED_CELLS: f64 = 2048.0;
/// The most copies that may lie on top of one another.
const MOST_DEPTH: usize = 1000;

impl Stamp {
    /// The whole map, on cells that suit a copy.
    fn stamp_grid(&self, cx: &Context) -> Grid {
        let [width, depth] = cx.bounds().size;
        let pixels = 2.0 * self.radius / cx.grid().cell;
        let finer = pixels * f64::from(self.max_scale).min(2.0);
        let cells = finer.min(pixels.max(OVERSAMPLED_CELLS)).max(16.0);
        let cell = (width.min(depth) / cells).max(width.max(depth) / MOST_CELLS);
        let cell = fitting_cell([width, depth], (width / cell).round());
        let count = |metres: f64| (metres / cell).round().max(1.0) as usize;
        cx.grid().with_cells(cell, Rect::new(0, 0, count(width), count(depth)))
    }

    /// The pixels that hold the points whose copies can touch the window.
    fn reach(&self, cx: &Context) -> Rect {
        let corner = if self.rim == Rim::Square { SQRT_2 } else { 1.0 };
        cx.grid().rect.grown(cx.grid().pixels(self.radius * f64::from(self.max_scale) * corner) + 2)
    }

    /// Refuses copies that lie too deep on some pixel of the window, since each costs as much as a whole node.
    fn check_depth(&self, cx: &Context, points: impl Iterator<Item = Point>) -> Result {
        let window = cx.grid().rect;
        // Summed from the north-west, the marks on each copy's corners count the copies on each pixel.
        let stride = window.width + 1;
        let mut depths = vec![0_i32; stride * (window.height + 1)];
        // Copies smaller than a pixel are cheap, and on a small preview there are any number in one.
        for point in points.filter(|point| self.radius * f64::from(point.scale) > cx.grid().cell) {
            let rect =
                Footprint::new(cx.grid(), &point, self.radius, self.rim, self.softness).rect().intersection(window);
            if rect.area() > 0 {
                let first = (rect.y - window.y) as usize * stride + (rect.x - window.x) as usize;
                for (corner, sign) in [(first, 1), (first + rect.height * stride, -1)] {
                    depths[corner] += sign;
                    depths[corner + rect.width] -= sign;
                }
            }
        }
        let mut above = vec![0; stride];
        for row in depths.chunks(stride) {
            let mut along = 0;
            for (depth, mark) in above.iter_mut().zip(row) {
                along += mark;
                *depth += along;
            }
            if above.iter().any(|&depth| depth as usize > MOST_DEPTH) {
                return Err(Error::new(format!("more than {MOST_DEPTH} copies lie on top of one another"))
                    .hint("lower `radius`, or use fewer points")
                    .field("radius"));
            }
        }
        Ok(())
    }

    /// Lays one copy.
    #[inline(always)]
    fn lay(&self, cx: &Context, image: &StampImage, point: &Point, out: &mut ViewMut) {
        let window = out.rect();
        let footprint = Footprint::new(cx.grid(), point, self.radius, self.rim, self.softness);
        let gain = if self.proportional { point.scale } else { 1.0 };
        let is_level = matches!(self.mode, StampMode::Max | StampMode::Min | StampMode::Replace);
        let base = point.height.filter(|_| self.from_height && is_level);
        let base = base.map_or(0.0, |metres| (f64::from(metres) / cx.height()) as f32);
        let rect = footprint.rect().intersection(window);
        for row in rect.rows() {
            let out = out.row((row - window.y) as usize);
            for column in rect.columns() {
                let place = footprint.place(column, row);
                let weight = footprint.weight(place);
                if weight > 0.0 {
                    let ground = &mut out[(column - window.x) as usize];
                    *ground = self.mode.combine(*ground, base + gain * image.sample(&footprint, place), weight);
                }
            }
        }
    }
}

impl StampMode {
    #[inline(always)]
    fn combine(self, ground: f32, stamp: f32, weight: f32) -> f32 {
        match self {
            Self::Add => ground + stamp * weight,
            Self::Subtract => ground - stamp * weight,
            Self::Max if stamp <= ground => ground,
            Self::Min if stamp >= ground => ground,
            Self::Max | Self::Min | Self::Replace => math::lerp_precise(ground, stamp, weight),
            Self::Multiply => ground * math::lerp_precise(1.0, stamp, weight),
        }
    }
}

impl Kernel for Stamp {
    fn reads(&self) -> Reads {
        if self.from_height { Reads::BOUNDS | Reads::HEIGHT } else { Reads::BOUNDS }
    }

    fn check(&self, cx: &Context) -> Result {
        let widest = 2.0 * self.radius * f64::from(self.max_scale);
        cx.wrap().check_laps([widest; 2], "a copy at `max_scale`").map_err(|error| error.field("radius"))
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.on_grid(self.stamp, self.stamp_grid(cx));
        needs.window(self.at, self.reach(cx));
    }

    /// Each piece looks through all the points, so there are few.
    fn piece(&self, _: &Context) -> Piece {
        Piece::rows(64)
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        out.copy_from(&cx.view(self.input));
        let stamp_grid = self.stamp_grid(cx);
        let size = cx.bounds().size.map(|metres| metres / stamp_grid.cell);
        let image = StampImage::new(cx.window(self.stamp, stamp_grid.rect), size);
        let reach = self.reach(cx);
        let area = WorldBox::of_centres(&cx.grid().window(reach)).grown(cx.grid().cell);
        let points = || {
            points_within(cx.points(self.at), area, cx.wrap()).filter(|point| {
                let [column, row] = cx.grid().pixel(point.at);
                reach.rows().contains(&row) && reach.columns().contains(&column) && point.scale > 0.0
            })
        };
        if points().nth(MOST_DEPTH).is_some() {
            self.check_depth(cx, points())?;
        }
        for point in points() {
            if point.scale > self.max_scale {
                let [x, y] = point.at;
                let scale = point.scale;
                return Err(Error::new(format!(
                    "the point at ({x:.1}, {y:.1}) has a scale of {scale}, above `max_scale`"
                ))
                .hint("raise `max_scale` to the largest scale of any point")
                .field("max_scale"));
            }
            cx.checkpoint()?;
            dispatch!(cx.simd(), _ => self.lay(cx, &image, &point, out));
        }
        mask::apply(cx, self.input, self.mask, out);
        Ok(())
    }
}
