//! Wraps every kind, to compare what each call allocates with what the node said that it would.

use allocation_counter::measure;
use landloom::Loader;
use landloom_core::declare::{CanonicalValue, Decoder, Slot};
use landloom_core::kernel::{
    BlockMaker, FileJob, FileLayout, GeometrySize, Input, Instance, Memory, OutputFile, PointMaker, SinkInstance,
    Solution, Solver, Writer,
};
use landloom_core::pyramid::AnyBlock;
use landloom_core::raster::pool;
use landloom_core::{
    Context, Geometry, Grid, Kind, OutputPath, Piece, Point, Reads, Rect, Resolution, Result, ViewMut,
};
use std::sync::Mutex;

/// What any call may take unannounced, for small tables and lists.
const FIXED_ALLOWANCE: u64 = 256 << 10;
/// And a fill or a writer, for each pixel of its window.
const PIXEL_ALLOWANCE: u64 = 24;

pub struct Reading {
    pub kind: &'static str,
    pub what: &'static str,
    pub used: u64,
    pub declared: u64,
    /// What may be used beyond that.
    pub allowance: u64,
}

pub static READINGS: Mutex<Vec<Reading>> = Mutex::new(Vec::new());

pub fn kinds() -> impl Iterator<Item = Kind> {
    landloom_nodes::FAMILIES.iter().flat_map(|(_, kinds)| kinds.iter().copied())
}

/// Allocations are counted for each thread, so the engine must have only one.
pub fn loader() -> Loader {
    kinds().fold(Loader::new(), |loader, kind| loader.register(Kind { decode, ..kind }))
}

fn decode(decoder: &mut Decoder) -> Option<Box<dyn Instance>> {
    let kind = kinds().find(|kind| kind.name == decoder.owner).unwrap();
    Some(Box::new(MeteredNode { kind: kind.name, node: (kind.decode)(decoder)? }))
}

/// What some work gives, the most bytes that it held of the heap and of the pool, and those that it kept.
fn metered<T>(work: impl FnOnce() -> T) -> (T, u64, u64) {
    let mut result = None;
    let mut pooled = 0;
    let counts = measure(|| pooled = pool::peak_of(|| result = Some(work())));
    (result.unwrap(), counts.bytes_max + pooled, counts.bytes_current.max(0) as u64)
}

fn record(kind: &'static str, what: &'static str, used: u64, declared: u64, allowance: u64) {
    READINGS.lock().unwrap().push(Reading { kind, what, used, declared, allowance: FIXED_ALLOWANCE + allowance });
}

/// The tightest bound that the engine can give, which is that once the inputs have been counted.
fn input_geometry(cx: &Context) -> GeometrySize {
    let mut all = Geometry::default();
    for input in cx.inputs {
        match input {
            Input::Lines(lines) => all.lines.extend_from_slice(lines),
            Input::Points(points) => all.points.extend_from_slice(points),
            Input::Pixels(_) | Input::Absent => {}
        }
    }
    GeometrySize::of(&all)
}

struct MeteredNode {
    kind: &'static str,
    node: Box<dyn Instance>,
}

/// Methods that pass straight on to the node.
macro_rules! forward {
    ($part:ident: $(fn $name:ident($($argument:ident: $ty:ty),*) -> $result:ty;)*) => {
        $(fn $name(&self, $($argument: $ty),*) -> $result {
            self.$part().$name($($argument),*)
        })*
    };
}

impl MeteredNode {
    fn inner(&self) -> &dyn Instance {
        &*self.node
    }

    fn inner_solver(&self) -> &dyn Solver {
        self.node.solver().unwrap()
    }

    fn inner_blocks(&self) -> &dyn BlockMaker {
        self.node.block_maker().unwrap()
    }

    fn inner_points(&self) -> &dyn PointMaker {
        self.node.point_maker().unwrap()
    }

    fn inner_sink(&self) -> &dyn SinkInstance {
        self.node.sink().unwrap()
    }
}

impl Instance for MeteredNode {
    forward! { inner:
        fn canonical_values() -> Vec<CanonicalValue>;
        fn reads() -> Reads;
        fn check(cx: &Context) -> Result;
        fn needs(cx: &Context, windows: &mut [Option<Grid>]) -> ();
        fn ends_at_border() -> bool;
        fn piece(cx: &Context) -> Piece;
        fn fill_memory(cx: &Context) -> u64;
        fn always_finite() -> bool;
        fn only_remaps() -> bool;
    }

    fn fill(&self, solution: Option<&dyn Solution>, cx: &Context, out: &mut ViewMut) -> Result {
        let (result, peak, _) = metered(|| self.node.fill(solution, cx, out));
        record(self.kind, "fill", peak, self.fill_memory(cx), PIXEL_ALLOWANCE * out.rect().area());
        result
    }

    fn solver(&self) -> Option<&dyn Solver> {
        self.node.solver().and(Some(self))
    }

    fn block_maker(&self) -> Option<&dyn BlockMaker> {
        self.node.block_maker().and(Some(self))
    }

    fn point_maker(&self) -> Option<&dyn PointMaker> {
        self.node.point_maker().and(Some(self))
    }

    fn sink(&self) -> Option<&dyn SinkInstance> {
        self.node.sink().and(Some(self))
    }
}

impl Solver for MeteredNode {
    forward! { inner_solver:
        fn resolution() -> Option<Resolution>;
        fn canvas() -> Option<[usize; 2]>;
        fn memory(cx: &Context) -> Memory;
        fn most_geometry(cx: &Context) -> GeometrySize;
        fn solve_needs(cx: &Context, windows: &mut [Option<Grid>]) -> ();
        fn load(bytes: &[u8]) -> Option<Box<dyn Solution>>;
        fn geometry(solution: &dyn Solution) -> Geometry;
    }

    fn solve(&self, cx: &Context) -> Result<Box<dyn Solution>> {
        // The engine holds a solution's lines and points beside it.
        let solve = || self.inner_solver().solve(cx).map(|solution| (self.geometry(&*solution), solution));
        let (result, peak, kept) = metered(solve);
        let planned = Context { input_geometry: input_geometry(cx), ..*cx };
        let own_geometry = result.as_ref().map_or(GeometrySize::UNKNOWN, |(geometry, _)| GeometrySize::of(geometry));
        if result.is_ok() {
            let most = self.most_geometry(&planned);
            record(self.kind, "geometry", own_geometry.line_bytes, most.line_bytes, 0);
            assert!(own_geometry.points <= most.points, "{} gave more than {} points", self.kind, most.points);
        }
        let memory = Solver::memory(self, &Context { own_geometry, ..planned });
        record(self.kind, "solve", peak, memory.peak, 0);
        record(self.kind, "solution", kept, memory.solution, 0);
        result.map(|(_, solution)| solution)
    }
}

impl BlockMaker for MeteredNode {
    forward! { inner_blocks:
        fn cell() -> Option<f64>;
        fn halo() -> usize;
        fn memory(level: u32) -> Memory;
        fn block_needs(level: u32, cx: &Context, windows: &mut [Option<Grid>]) -> ();
        fn cells(cx: &Context) -> Option<(u32, Rect)>;
    }

    fn block(&self, cx: &Context) -> Result<AnyBlock> {
        let (result, peak, _) = metered(|| self.inner_blocks().block(cx));
        let level = cx.blocks.map_or(0, |above| above.level + 1);
        record(self.kind, "block", peak, BlockMaker::memory(self, level).peak, 0);
        result
    }
}

impl PointMaker for MeteredNode {
    forward! { inner_points:
        fn most_points(cx: &Context) -> u64;
    }

    fn points(&self, cx: &Context) -> Result<Vec<Point>> {
        let (result, peak, _) = metered(|| self.inner_points().points(cx));
        let most = self.most_points(cx);
        assert!(result.as_ref().map_or(0, Vec::len) as u64 <= most, "{} gave more than {most} points", self.kind);
        record(self.kind, "points", peak, self.fill_memory(cx) + most * size_of::<Point>() as u64, 0);
        result
    }
}

impl SinkInstance for MeteredNode {
    forward! { inner_sink:
        fn path() -> &OutputPath;
        fn tiles() -> bool;
        fn writes_vertices() -> bool;
        fn measured() -> Option<Slot>;
        fn value_range(job: &FileJob) -> [f32; 2];
        fn layout(job: &FileJob) -> Result<FileLayout>;
    }

    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        let declared_for = |line_bytes| {
            let cx = &Context { input_geometry: GeometrySize { line_bytes, points: 0 }, ..*job.cx };
            self.layout(&FileJob { cx, ..*job }).map(|layout| layout.memory)
        };
        let declared = declared_for(0)?;
        let sizes = (0..600).map(|step| 1.04_f64.powi(step) as u64);
        let for_lines = sizes.map(|line_bytes| Ok((line_bytes, declared_for(line_bytes)?))).collect::<Result<_>>()?;
        let (writer, peak, held) = metered(|| self.inner_sink().open(job, targets));
        record(self.kind, "writer", peak, declared, 0);
        Ok(Box::new(MeteredWriter { kind: self.kind, writer: writer?, declared, for_lines, held }))
    }
}

struct MeteredWriter {
    kind: &'static str,
    writer: Box<dyn Writer>,
    declared: u64,
    /// Its lines are not known when it is opened, so this lists what it declares for each size of them.
    for_lines: Vec<(u64, u64)>,
    held: u64,
}

impl Writer for MeteredWriter {
    fn write(&mut self, cx: &Context) -> Result {
        let line_bytes = input_geometry(cx).line_bytes;
        self.declared = self.for_lines.iter().rfind(|(size, _)| *size <= line_bytes).map_or(self.declared, |row| row.1);
        let mut result = Ok(());
        let counts = measure(|| result = self.writer.write(cx));
        // The engine leaves room for an encoded copy of each band.
        let encoded = cx.inputs.iter().map(|input| match input {
            Input::Pixels(view) => PIXEL_ALLOWANCE * view.rect().area(),
            Input::Points(points) => size_of_val(*points) as u64,
            Input::Lines(_) | Input::Absent => 0,
        });
        record(self.kind, "writer", self.held + counts.bytes_max, self.declared, encoded.sum());
        self.held = self.held.saturating_add_signed(counts.bytes_current);
        result
    }

    fn finish(self: Box<Self>, cx: &Context) -> Result {
        let Self { kind, writer, declared, held, .. } = *self;
        let (result, peak, _) = metered(|| writer.finish(cx));
        record(kind, "writer", held + peak, declared, 0);
        result
    }
}
