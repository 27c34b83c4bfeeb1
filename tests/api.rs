//! Names every documented public item with its signature, so that losing or changing one breaks the build.
//!
//! Lines are only ever added here.
#![allow(clippy::type_complexity)]

#[path = "api/embedding.rs"]
mod embedding;

use landloom::kernel::{self, Bounds, Color, Context, Field, Grid, Kernel, Kind, Needs, Reads, Rgb, ViewMut};
use landloom::{Buffer, Diagnostic, Engine, EngineBuilder, Error, Graph, Loader, NodeReport, Rect, Render, Report};
use landloom::{Status, View, choice, node};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

macro_rules! implements {
    ($($ty:ty: [$($bound:tt)+];)+) => {$({
        fn check<T: $($bound)+>() {}
        check::<$ty>();
    })+};
}

fn _traits() {
    implements! {
        Engine: [Debug + Send + Sync];
        EngineBuilder: [Clone + Debug + Send + Sync];
        Graph: [Clone + Debug + Send + Sync];
        Loader: [Clone + Debug + Default + Send + Sync];
        Render: [Clone + Debug + Send + Sync];
        Report: [Clone + Debug + Default + Serialize + Send + Sync];
        NodeReport: [Clone + Debug + Serialize];
        Status: [Copy + Debug + Ord + Serialize];
        Diagnostic: [Clone + Debug + Display + Eq + Serialize + From<kernel::Error>];
        Error: [Clone + Eq + std::error::Error + Send + Sync + From<Diagnostic> + From<kernel::Error>];
        Buffer: [Debug + Send + Sync];
        View<'static>: [Clone];
        Rect: [Copy + Debug + Default + Eq + Hash + Serialize + DeserializeOwned];
        Grid: [Copy + Debug + PartialEq + Serialize + DeserializeOwned];
        Bounds: [Copy + Debug + PartialEq];
        Field: [Copy + Debug + Default + PartialEq];
        Color: [Copy + Debug + Default + PartialEq];
        Rgb: [Copy + Debug + Default + PartialEq];
        Reads: [Copy + Debug + Eq + std::ops::BitOr<Output = Reads>];
        Kind: [Copy + Debug];
        Context<'static>: [Copy];
        kernel::Error: [Clone + Default + PartialEq + std::error::Error + From<std::io::Error> + Serialize + DeserializeOwned];
    }
}

fn _loading_and_rendering(report: Report, node: NodeReport) {
    let _: fn(PathBuf) -> Result<Graph, Error> = Graph::load;
    let _: fn(&str) -> Result<Graph, Error> = Graph::parse;
    let _: fn(&Graph) -> [usize; 2] = Graph::size;
    let _: [fn(&Graph) -> f64; 2] = [Graph::extent, Graph::height];
    let _: fn(&Graph) -> u64 = Graph::seed;
    let _: fn(&Graph) -> u32 = Graph::frames;
    let _: fn(&Graph) -> &[Diagnostic] = Graph::warnings;

    let _: fn() -> Loader = Loader::new;
    let _: fn(Loader, u64) -> Loader = Loader::seed;
    let _: fn(Loader, u32) -> Loader = Loader::width;
    let _: fn(Loader, u32, u32) -> Loader = Loader::size;
    let _: fn(Loader, &str, f64) -> Loader = Loader::set;
    let _: fn(Loader, Kind) -> Loader = Loader::register;
    let _: fn(&Loader, PathBuf) -> Result<Graph, Error> = Loader::load;
    let _: fn(&Loader, &str) -> Result<Graph, Error> = Loader::parse;

    let _: fn() -> Result<Engine, Error> = Engine::new;
    let _: fn() -> EngineBuilder = Engine::builder;
    let _: fn(&Engine, &Graph, &Render) -> Report = Engine::render;
    let _: fn(&Engine, &Graph, &str) -> Result<Arc<Buffer>, Error> = Engine::buffer;
    let _: fn(&Engine, &Graph, &str, Rect) -> Result<Arc<Buffer>, Error> = Engine::window;
    let _: fn(EngineBuilder, usize) -> EngineBuilder = EngineBuilder::threads;
    let _: fn(EngineBuilder, u64) -> EngineBuilder = EngineBuilder::memory;
    let _: fn(EngineBuilder, bool) -> EngineBuilder = EngineBuilder::cache;
    let _: fn(EngineBuilder, String) -> EngineBuilder = EngineBuilder::cache_dir;
    let _: fn(EngineBuilder) -> Result<Engine, Error> = EngineBuilder::build;
    let _: fn(String) -> Render = Render::to_folder;
    let _: fn(Render, usize, usize) -> Render = Render::tiles;

    let _: fn(Report) -> Result<Report, Error> = Report::into_result;
    let _: (String, Option<u64>, bool, f64) = (report.graph, report.seed, report.ok, report.ms);
    let _: (Vec<PathBuf>, Vec<NodeReport>, Vec<String>) = (report.outputs, report.nodes, report.notes);
    let _: [Vec<Diagnostic>; 2] = [report.errors, report.warnings];
    let _: (String, &'static str, Status, f64) = (node.name, node.kind, node.status, node.ms);
    let _ = [Status::Skipped, Status::Cached, Status::Computed];

    let _: fn(&Error) -> &[Diagnostic] = Error::diagnostics;
    let _: fn(&Diagnostic) -> String = Diagnostic::message;
    let _: fn(&Diagnostic) -> Option<&str> = Diagnostic::file;
    let _: [fn(&Diagnostic) -> Option<usize>; 2] = [Diagnostic::line, Diagnostic::column];
}

fn _embedding<'a>(progress: landloom::Progress, param: landloom::GraphParam, node: landloom::GraphNode, _: &'a ()) {
    use landloom::{Control, FieldEntry, GraphNode, GraphParam, KindEntry, OutputEntry, ParamValue};
    use landloom::{Point, Polyline, Progress, Request, Vertex};
    implements! {
        Control: [Debug + Default + Send + Sync];
        Progress: [Clone + Debug + Default + PartialEq];
        Request<'static>: [Copy + Debug + Send + Sync];
        GraphParam: [Clone + Debug + PartialEq];
        GraphNode: [Clone + Debug + Eq];
        KindEntry: [Clone + Debug + Serialize];
        Vertex: [Copy + Debug + PartialEq];
    }
    let _: fn(Loader, &str, usize, usize, Vec<f32>) -> Loader = Loader::input;
    let _: fn(&Graph) -> [f64; 2] = Graph::origin;
    let _: fn(&Graph) -> Vec<GraphParam> = Graph::params;
    let _: fn(&Graph) -> Vec<GraphNode> = Graph::nodes;
    let _: (String, ParamValue) = (param.name, param.value);
    let _ =
        [ParamValue::Number(0f64), ParamValue::Bool(true), ParamValue::Text(String::new()), ParamValue::Array([1, 1])];
    let _: (String, &'static str, Vec<(String, &'static str)>) = (node.name, node.kind, node.outputs);
    let _: fn(&Diagnostic) -> Option<(usize, usize)> = Diagnostic::end;

    let _: fn(&'a Engine, &'a Graph) -> Request<'a> = Engine::request;
    let _: fn(Request<'a>, u32) -> Request<'a> = Request::frame;
    let _: fn(Request<'a>, Rect) -> Request<'a> = Request::window;
    let _: fn(Request<'a>, &'a Control) -> Request<'a> = Request::control;
    let _: fn(Request<'a>, &str) -> Result<Arc<Buffer>, Error> = Request::pixels;
    let _: fn(Request<'a>, &str) -> Result<Vec<Polyline>, Error> = Request::lines;
    let _: fn(Request<'a>, &str) -> Result<Vec<Point>, Error> = Request::points;
    let _: fn(Request<'a>, &Render) -> Report = Request::render;

    let _: fn() -> Control = Control::new;
    let _: fn(&Control) = Control::cancel;
    let _: fn(&Control) -> bool = Control::is_cancelled;
    let _: fn(&Control) -> Progress = Control::progress;
    let _: fn(&Control) -> Vec<Diagnostic> = Control::take_warnings;
    let _: (Option<(String, f64)>, f64) = (progress.node, progress.written);

    let KindEntry { kind, family, doc, fields, outputs, example, .. } = landloom::kinds().remove(0);
    let _: ([&'static str; 2], [String; 2]) = ([kind, family], [doc, example]);
    let FieldEntry { name, takes, doc, required, default, range, unit, .. } = fields[0].clone();
    let _: (&'static str, [String; 2], bool, Option<String>) = (name, [takes, doc], required, default);
    let _: (Option<(f64, f64)>, Option<&'static str>) = (range, unit);
    let OutputEntry { name, gives, doc, .. } = outputs[0].clone();
    let _: ([&'static str; 2], String) = ([name, gives], doc);
}

fn _pixels(buffer: &Buffer, view: &View, out: &mut ViewMut, grid: Grid) {
    let _: (Rect, usize, &[f32], View) = (buffer.rect(), buffer.channels(), buffer.values(), buffer.view());
    let _: Rect = Rect { x: 0i64, y: 0i64, width: 0usize, height: 0usize };
    const _: Rect = Rect::new(0, 0, 1, 1);
    let _: fn(Range<i64>, Range<i64>) -> Rect = Rect::spanning;
    let _: [fn(Rect) -> Range<i64>; 2] = [Rect::columns, Rect::rows];
    let _: fn(Rect) -> u64 = Rect::area;
    let _: fn(Rect, usize) -> Rect = Rect::grown;
    let _: [fn(Rect, Rect) -> Rect; 2] = [Rect::intersection, Rect::union];
    let _: fn(Rect, Rect) -> bool = Rect::contains;

    let _: (Rect, usize, View, f32) = (view.rect(), view.channels(), view.crop(view.rect()), view.at(0i64, 0i64));
    let _: (&[f32], &[f32], [&[f32]; 3]) = (view.channel_row(0usize, 0usize), view.row(0usize), view.rgb_row(0usize));
    let _: (Option<&[f32]>, Vec<f32>, [f32; 2]) = (view.rows().next(), view.to_vec(), view.range());
    let _: (Rect, usize) = (out.rect(), out.channels());
    let _: &mut [f32] = out.channel_row(0usize, 0usize);
    let _: &mut [f32] = out.row(0usize);
    let _: [&mut [f32]; 3] = out.rgb_row(0usize);
    let _: Option<&mut [f32]> = out.rows().next();
    out.copy_from(view);

    let _: ([f64; 2], f64, Rect) = (grid.origin, grid.cell, grid.rect);
    let _: [fn(&Grid, i64) -> f64; 2] = [Grid::x, Grid::y];
    let _: fn(&Grid, [f64; 2]) -> [f64; 2] = Grid::locate;
    let _: fn(&Grid, f64) -> usize = Grid::pixels;
    let _: fn(&Grid, Rect) -> Grid = Grid::window;
}

fn _kernels(cx: &Context, needs: &mut Needs, error: kernel::Error, field: Field, color: Color) {
    let _: (&Grid, &str, u64, f64, Rect) = (cx.grid(), cx.port(), cx.seed(0u64), cx.height(), cx.map());
    let _: [View; 3] = [cx.view(field), cx.view(color), cx.window(field, cx.map())];
    let _: kernel::Result = cx.checkpoint();
    let bounds: Bounds = cx.bounds();
    let _: [[f64; 2]; 3] = [bounds.origin, bounds.size, bounds.centre()];
    let _: &Context = needs.cx();
    needs.point(field);
    needs.margin(color, 1f64);
    needs.window(field, cx.map());
    needs.skip(field);
    let _ = [Reads::NOTHING, Reads::SEED, Reads::HEIGHT, Reads::BOUNDS];
    const _: (Field, Color) = (Field::constant(1f64), Color::constant(Rgb::hex(0u32)));
    let _: (Option<f32>, Rgb) = (field.as_constant(), Rgb([0f32; 3]));
    let _: (String, Option<String>, Option<String>) = (error.message, error.hint, error.field);
    let _: kernel::Result<u8> = Err(kernel::Error::new("message").hint("hint").field("field"));
}

/// Whole-map nodes, pyramids, points and writers.
fn _further_kinds(cx: &Context, needs: &mut Needs, job: &kernel::FileJob, plane: kernel::Plane, out: &mut ViewMut) {
    use kernel::{FileLayout, FileName, Geometry, Memory, Piece, Point, Polyline, Resolution, RowOrder, Vertex};
    use kernel::{math, random};
    fn _roles<W: kernel::WholeMap, P: kernel::Pyramid, K: kernel::PointKernel, S: kernel::Sink, D: kernel::Declared>() {
        let _ = (W::resolution, W::canvas, W::reads, W::check, W::memory, W::solve_needs, W::solve, W::needs);
        let _ = (W::piece, W::fill_memory, W::ends_at_border, W::sample, W::geometry);
        let _ =
            (P::HALO, P::cell, P::reads, P::check, P::memory, P::block_needs, P::block, P::cells, P::needs, P::sample);
        let _ = (K::reads, K::check, K::needs, K::piece, K::fill_memory, K::most_points, K::points);
        let _ = (S::path, S::reads, S::check, S::tiles, S::measured, S::value_range, S::layout, S::needs, S::open);
        let _: fn(&Context) -> D::Port = D::wanted;
    }
    fn _writes(mut writer: Box<dyn kernel::Writer>, _: Box<dyn kernel::OutputFile>, cx: &Context) -> kernel::Result {
        writer.write(cx)?;
        writer.finish(cx)
    }
    fn _blocks(blocks: kernel::Blocks<'_, u8>) -> (u32, Grid, Option<(Rect, &u8)>, usize) {
        (blocks.level(), blocks.grid(), blocks.touching(Rect::default()).next(), kernel::BLOCK)
    }
    let _: (kernel::Result, kernel::Result) = (cx.progress(0.5), cx.for_each(0..2, |_| {}));
    cx.note("note");
    cx.warn(kernel::Error::new("warning"));
    let _: (&[Polyline], &[Point]) =
        (cx.lines(kernel::LinesInput::default()), cx.points(kernel::PointsInput::default()));
    let _: [kernel::Slot; 2] = [kernel::GeometryInput::default().into(), kernel::Image::default().into()];
    needs.on_grid(Field::default(), cx.base_grid().with_cells(1.0, Rect::default()).covered_by(2.0));
    let _: [i64; 2] = cx.grid().pixel([0.0; 2]);

    let _: [Memory; 2] = [Memory { peak: 0, solution: 0 }, Memory::per_cell(cx.grid(), 0, 0)];
    let _ = [Piece::CACHED, Piece::rows(1), Piece { width: 1, height: 1 }];
    let _ = [Resolution::AUTO, Resolution(Some(Resolution::CAP))];
    let _: View = plane.view();
    plane.sample(cx, out);
    let after = kernel::Plane::new(plane.grid, plane.values.clone());
    kernel::Reshaped { before: plane, after }.sample(cx, Field::default(), Field::default(), out);

    let _: (&Context, u32, Option<usize>, &str, [f32; 2]) = (job.cx, job.frames, job.overlap, job.stem, job.measured);
    let _: usize = job.channels(Field::default());
    let _ = FileLayout {
        files: vec![FileName { suffix: String::new(), extension: None }],
        feed: RowOrder::Whole,
        memory: 0,
    };
    let _ = [RowOrder::TopDown, RowOrder::BottomUp];
    let _: String = kernel::OutputPath(String::new()).extension();
    let _ = kernel::InputFile::default().open();

    let line = Polyline::new(vec![Vertex::new([0.0; 2], None, 1.0)], false);
    let _: Option<[Vertex; 2]> = line.segments().next();
    let Geometry { lines, points, .. } = Geometry::new(vec![line], vec![Point::new([0.0; 2], None)]);
    let (vertex, point) = (lines[0].vertices[0], points[0]);
    let _: ([f64; 2], Option<f32>, f32, bool, &String) =
        (vertex.at, vertex.height, vertex.width, lines[0].closed, &lines[0].name);
    let _: ([f64; 2], Option<f32>, [f32; 3], f32, f32) = (point.at, point.height, point.normal, point.yaw, point.scale);

    let _: [fn(f32) -> f32; 6] = [math::saturate, math::exp, math::ln, math::sigmoid, math::sin, math::cos];
    let _: [fn(f32, f32) -> f32; 4] = [math::min, math::max, math::pow, math::atan2];
    let _: [fn(f32, f32, f32) -> f32; 4] = [math::clamp, math::lerp, math::lerp_precise, math::smoothstep];
    let _: [f32; 2] = math::range([&[0.0][..]]);
    let mut stream = random::Stream::new(random::hash(0, 0));
    let _: [f64; 4] = [random::unit(stream.bits()), stream.unit(), stream.between(0.0, 1.0), stream.normal()];
    let _: usize = stream.below(1);
}

choice! {
    /// Which way to count.
    enum Direction { Up, Down }
}

node! {
    /// Uses every type and option that a field can have.
    struct Everything: Kernel {
        /// A field.
        input: Field;
        /// A colour.
        tint: Color = Color::constant(Rgb::hex(0x102030));
        /// Numbers.
        numbers: (f32, f64) = (1.0, 2.0), range(0, 10), unit("m");
        /// Whole numbers and a switch.
        counts: (u32, u64, bool) = (1, 2, true);
        /// A list.
        names: Vec<String> = Vec::new(), length(0, 3);
        /// Something optional.
        plain: Option<Rgb> = None;
        /// A choice.
        direction: Direction = Direction::Up;
    }
    outputs {
        /// A field.
        value: Field;
        /// A colour.
        color: Color;
        /// With alpha.
        layers: Rgba;
        /// Like the input.
        same: AsInput;
    }
    example r#""all": Everything(input: 1)"#
}

impl Kernel for Everything {
    fn reads(&self) -> Reads {
        Reads::NOTHING
    }

    fn check(&self, _: &Context) -> kernel::Result {
        Ok(())
    }

    fn needs(&self, _: &mut Needs) {}

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> kernel::Result {
        let sign = if self.direction == Direction::Down { -1.0 } else { 1.0 };
        out.rows().for_each(|row| row.fill(sign * cx.port().len() as f32));
        Ok(())
    }
}

#[test]
fn a_kind_of_ones_own_takes_every_type_of_field() {
    let text = r#"Graph(size: (2, 1), nodes: { "all": Everything(input: 1, names: ["a"], plain: (0, 0, 1), direction: Down) })"#;
    let graph = Loader::new().register(Everything::KIND).parse(text).unwrap();
    assert_eq!(Engine::new().unwrap().buffer(&graph, "all.layers").unwrap().values(), [-6.0; 8]);
    assert_eq!(Everything::default().counts, (1, 2, true));
}
