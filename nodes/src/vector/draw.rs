use landloom_core::drawing::{IndexedLines, Rasterizer, RoundStroke, distances, points_within, simplified};
use landloom_core::kernel::Memory;
use landloom_core::segment_index::WorldBox;
use landloom_core::{
    Context, Declared, GeometryInput, Grid, Needs, Point, Polyline, Reads, Rect, Resolution, Result, ViewMut, WholeMap,
    node,
};

node! {
    /// Lines or points as a mask, and the distance to them.
    ///
    /// Each pixel holds the share of it that is covered, so a line thinner than a pixel is faint and unbroken.
    /// Lines have round ends and corners, and shapes that overlap count once. Both outputs are exact at any size.
    pub struct Draw: WholeMap {
        /// The lines or points.
        input: GeometryInput;
        /// The width of every line, or of a point's disc, which its scale multiplies by up to 4. Left out, lines
        /// have their own widths, filled ones have none, and discs are 4 m wide.
        width: Option<f32> = None, range(0, 1e6), unit("m");
        /// Whether to cover what closed lines enclose, by the nonzero winding rule.
        fill: bool = false;
        /// The greatest `distance`. Left out, it is 100 m for points, since only those within reach of a window are
        /// made, and there is none for lines.
        reach: Option<f64> = None, range(0, 1e9), unit("m");
    }
    outputs {
        /// The covered share of each pixel, from 0 to 1.
        value: Field;
        /// Metres to the nearest point or to the middle of the nearest line, and 0 in a filled area.
        distance: Field;
    }
    example r#"
        "trail": Path(points: [(120, 820), (380, 640), (330, 330), (640, 420), (880, 160)]),
        "mask": Draw(input: "trail", width: 30),
    "#
}

const DISC_WIDTH: f32 = 4.0;
const LARGEST_SCALE: f32 = 4.0;
const POINT_REACH: f64 = 100.0;
/// Vertices that move a line by less than this many metres, and this share of the map, are dropped.
const TOLERANCE: f64 = 1e-3;
const RELATIVE_TOLERANCE: f64 = 1e-6;

impl Draw {
    fn disc_width(&self) -> f64 {
        f64::from(self.width.unwrap_or(DISC_WIDTH))
    }

    /// How far from a pixel's centre a point can matter.
    fn point_reach(&self, cx: &Context) -> f64 {
        match Self::wanted(cx) {
            <Self as Declared>::Port::value => self.disc_width() * f64::from(LARGEST_SCALE) / 2.0 + cx.grid().cell,
            <Self as Declared>::Port::distance => self.reach.unwrap_or(POINT_REACH),
        }
    }

    fn points_near<'a>(&self, cx: &Context<'a>, window: &Grid) -> impl Iterator<Item = Point> + use<'a> {
        let area = WorldBox::of_centres(window).grown_to_nearest(self.point_reach(cx), cx.wrap());
        points_within(cx.points(self.input), area, cx.wrap())
    }

    fn cover(&self, lines: &IndexedLines, cx: &Context, out: &mut ViewMut) {
        let thinnest = if lines.lines().is_empty() { self.disc_width() } else { lines.thinnest() };
        Rasterizer::draw(cx.grid(), thinnest, out, |rasterizer| {
            lines.stroke(rasterizer);
            if self.fill {
                lines.fill(rasterizer);
            }
            self.points_near(cx, rasterizer.grid()).for_each(|point| {
                let radius = self.disc_width() * f64::from(point.scale.clamp(0.0, LARGEST_SCALE)) / 2.0;
                rasterizer.add_stroke(RoundStroke { ends: [point.at; 2], radii: [radius; 2] });
            });
        });
    }

    fn measure(&self, lines: &IndexedLines, cx: &Context, out: &mut ViewMut) {
        let mut metres = if lines.lines().is_empty() {
            let points = self.points_near(cx, cx.grid()).map(|point| [point.at; 2]);
            distances(cx.simd(), cx.grid(), points, self.point_reach(cx))
        } else {
            lines.distances(cx.simd(), cx.grid(), self.reach.unwrap_or(f64::INFINITY))
        };
        if self.fill {
            let enclosed = metres.iter_mut().zip(lines.encloses(cx.grid())).filter(|(_, enclosed)| *enclosed);
            enclosed.for_each(|(metres, _)| *metres = 0.0);
        }
        for (out, metres) in out.rows().zip(metres.chunks(cx.grid().rect.width)) {
            out.iter_mut().zip(metres).for_each(|(out, &metres)| *out = metres as f32);
        }
    }
}

impl WholeMap for Draw {
    type Solution = IndexedLines;

    fn resolution(&self) -> Option<Resolution> {
        Some(Resolution(Some(1)))
    }

    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn memory(&self, cx: &Context) -> Memory {
        let solution = cx.input_geometry.line_bytes.saturating_mul(IndexedLines::BYTES_PER_LINE_BYTE);
        Memory { peak: solution, solution }
    }

    /// Lines come whole on any window, and the least window spares making points.
    fn solve_needs(&self, needs: &mut Needs) {
        let grid = needs.cx().grid();
        needs.on_grid(self.input, grid.with_cells(grid.cell.min(1.0), Rect::new(0, 0, 1, 1)));
    }

    fn solve(&self, cx: &Context) -> Result<IndexedLines> {
        let tolerance = TOLERANCE.min(RELATIVE_TOLERANCE * cx.bounds().size[0]);
        let drawn = |line: &Polyline| {
            let mut line = line.clone();
            let width = self.width.or((self.fill && line.closed).then_some(0.0));
            for vertex in &mut line.vertices {
                vertex.height = None;
                vertex.width = width.unwrap_or(vertex.width);
            }
            simplified(&line, tolerance)
        };
        let lines = cx.lines(self.input).iter().filter(|line| !line.vertices.is_empty()).map(drawn).collect();
        IndexedLines::new(lines).wrapping(cx.wrap())
    }

    fn needs(&self, needs: &mut Needs) {
        needs.margin(self.input, self.point_reach(needs.cx()));
    }

    fn fill_memory(&self, _: &Context) -> u64 {
        Rasterizer::BYTES
    }

    fn sample(&self, lines: &IndexedLines, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => self.cover(lines, cx, out),
            Self::Port::distance => self.measure(lines, cx, out),
        }
        Ok(())
    }
}
