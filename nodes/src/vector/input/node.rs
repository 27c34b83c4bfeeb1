use super::csv_numbers::DecimalMark;
use super::shapes::{Shapes, excerpt};
use super::{csv_reader, geojson_placement, geojson_reader, geojson_size, svg_markup, svg_reader};
use crate::vector::limits::{MOST_FILE_BYTES, MOST_VERTICES};
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::{
    Context, Error, Geometry, InputFile, Point, Polyline, Reads, Resolution, Result, ViewMut, WholeMap, node, text,
};
use std::io::Read;

node! {
    /// Reads lines and points from an SVG drawing, a GeoJSON file or a CSV table.
    ///
    /// An SVG's page is stretched over the map, and its small circles are points. GeoJSON is laid where it belongs if
    /// the graph has a `location`, and is otherwise in metres east and north, like a GeoTIFF of the map.
    /// A CSV file has columns `x` and `y` in world metres; with a `line` column,
    /// its rows are the vertices of lines. A file may have 256 MiB, and 4 million vertices and points.
    pub struct VectorIn: WholeMap {
        /// The file, relative to the graph: `.svg`, `.geojson`, `.json`, `.csv`, `.tsv` or `.txt`.
        path: InputFile;
        /// Reads only this part: in an SVG, a layer or object by its label or id, even if hidden; otherwise the
        /// features or rows with this `layer` or `name`. Left out, everything that is visible.
        layer: Option<String> = None;
        /// The width of lines to which the file gives none.
        width: f32 = 4.0, range(0, 1e6), unit("m");
        /// The decimal mark of a CSV file. Left out, the numbers must show which it is.
        decimal: Option<DecimalMark> = None;
    }
    outputs {
        /// Lines, and the outlines of areas and of their holes.
        lines: Lines;
        /// Points.
        points: Points;
    }
    example r#"
        "coast": VectorIn(path: "builtin:sketch.svg", layer: "Coast"),
    "#
}

#[derive(Clone, Copy, PartialEq)]
enum DrawingFormat {
    Svg,
    GeoJson,
    Csv,
}

impl VectorIn {
    fn format(&self) -> Result<DrawingFormat> {
        let hint = match self.path.extension().as_str() {
            "svg" => return Ok(DrawingFormat::Svg),
            "geojson" | "json" => return Ok(DrawingFormat::GeoJson),
            "csv" | "tsv" | "txt" => return Ok(DrawingFormat::Csv),
            "svgz" => "save it as a plain or Inkscape SVG, uncompressed",
            "shp" | "gpkg" | "kml" | "kmz" | "gpx" | "dxf" => "export it as GeoJSON",
            "xlsx" | "xls" | "ods" => "save the sheet as CSV",
            _ => "give it a .svg, .geojson or .csv file; ImageIn reads pictures and heightmaps",
        };
        Err(Error::new(format!("cannot read lines or points from `{}`", self.path.name)).hint(hint).field("path"))
    }

    /// A bound from the file's length, so that a small file needs little memory.
    fn most_vertices(&self) -> usize {
        let length = self.path.len as usize;
        // A few bytes of SVG can be a long curve, or a clone of many.
        let most =
            if self.format() == Ok(DrawingFormat::Svg) { 50_000 + length.saturating_mul(16) } else { length / 4 + 1 };
        most.min(MOST_VERTICES)
    }

    fn read(&self, cx: &Context) -> Result<Shapes> {
        let mut bytes = Vec::with_capacity(self.path.len as usize);
        self.path.open()?.read_to_end(&mut bytes)?;
        let text = text::decode(&bytes);
        if text.trim().is_empty() {
            return Err(Error::new("it is empty").hint("save it again"));
        }
        let layer = self.layer.as_deref();
        let mut shapes = Shapes::new(self.most_vertices(), self.width);
        match self.format()? {
            DrawingFormat::Svg => svg_reader::read(&text, layer, &mut shapes, cx)?,
            DrawingFormat::GeoJson => geojson_reader::read(&text, layer, &mut shapes, cx)?,
            DrawingFormat::Csv => csv_reader::read(&text, layer, self.decimal, &mut shapes, cx)?,
        }
        let is_unicode = bytes.contains(&0) || str::from_utf8(&bytes).is_ok();
        if let Some(line) = shapes.lines.iter().find(|line| !is_unicode && !line.name.is_ascii()) {
            let message =
                format!("it is not UTF-8, so names such as `{}` were read as Windows-1252", excerpt(&line.name));
            cx.warn(Error::new(message).hint("save it as UTF-8").field("path"));
        }
        Ok(shapes)
    }

    /// Says so if what was read will not show.
    fn remark_on(&self, shapes: &Shapes, cx: &Context) {
        let bounds = cx.bounds();
        let [west, north] = bounds.origin;
        let east = west + bounds.size[0];
        let south = north + bounds.size[1];
        let is_off_map = |&[x, y]: &[f64; 2]| x < west || x > east || y < north || y > south;
        let extent = match self.format() {
            Ok(DrawingFormat::Svg) => "draw on the page".into(),
            Ok(DrawingFormat::GeoJson) if let Some(hint) = geojson_placement::off_map_hint(cx) => hint,
            Ok(DrawingFormat::GeoJson) => format!(
                "in GeoJSON, whose y runs north, the map is from ({west}, {}) to ({east}, {}); `origin` moves it",
                0.0 - south,
                0.0 - north
            ),
            _ => format!("the map runs from ({west}, {north}) to ({east}, {south}), with y to the south"),
        };
        let warn = |message: String, hint: &str| cx.warn(Error::new(message).hint(hint).field("path"));
        let strays = shapes.points.iter().filter(|point| is_off_map(&point.at)).count();
        match shapes.extent() {
            None if shapes.dropped > 0 => warn("all of its lines and points are off the map".into(), &extent),
            None => warn("it has no lines or points to read".into(), "check `layer`; text and pictures are not read"),
            Some([least, most]) if most[0] < west || least[0] > east || most[1] < north || least[1] > south => {
                warn("all of its lines and points are off the map".into(), &extent);
            }
            _ if strays > 0 => warn(format!("points off the map: {strays} of {}", shapes.points.len()), &extent),
            _ if shapes.lines.is_empty() => cx.note("it has no lines, only `.points`"),
            _ => {}
        }
    }
}

impl WholeMap for VectorIn {
    type Solution = (Vec<Polyline>, Vec<Point>);

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn reads(&self) -> Reads {
        if self.format() == Ok(DrawingFormat::GeoJson) { Reads::BOUNDS | Reads::PLACE } else { Reads::BOUNDS }
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn check(&self, _: &Context) -> Result {
        self.format()?;
        if self.path.len > MOST_FILE_BYTES {
            let message = format!(
                "`{}` is {}, and the limit is {}",
                self.path.name,
                text::bytes(self.path.len),
                text::bytes(MOST_FILE_BYTES)
            );
            return Err(Error::new(message).hint("simplify it, or split it into several files").field("path"));
        }
        Ok(())
    }

    fn memory(&self, cx: &Context) -> Memory {
        let length = self.path.len;
        // The engine keeps a copy of the lines and points.
        let most = 2 * self.most_geometry(cx).line_bytes;
        let parsed = match self.format() {
            Ok(DrawingFormat::Svg) => 40 * length + svg_markup::most_memory(length),
            Ok(DrawingFormat::GeoJson) => geojson_size::most_memory(length),
            // The rows of any line may lie anywhere, so each has a list and a place in a table until the end.
            _ => 4 * length + 128 * self.most_vertices() as u64,
        };
        Memory { peak: most + parsed + 4 * length, solution: most.min(cx.own_geometry.copies(2)) }
    }

    fn most_geometry(&self, _: &Context) -> GeometrySize {
        let points = self.most_vertices() as u64;
        GeometrySize { line_bytes: points * Shapes::BYTES_PER_VERTEX, points }
    }

    fn solve(&self, cx: &Context) -> Result<Self::Solution> {
        let mut shapes = self.read(cx).map_err(|mut error| {
            error.message = format!("cannot read `{}`: {}", self.path.name, error.message);
            error.field.get_or_insert_with(|| "path".into());
            error
        })?;
        self.remark_on(&shapes, cx);
        shapes.lines.shrink_to_fit();
        shapes.points.shrink_to_fit();
        Ok((shapes.lines, shapes.points))
    }

    fn sample(&self, _: &Self::Solution, _: &Context, _: &mut ViewMut) -> Result {
        unreachable!("VectorIn has no pixels")
    }

    fn geometry(&self, (lines, points): &Self::Solution) -> Geometry {
        Geometry::new(lines.clone(), points.clone())
    }
}
