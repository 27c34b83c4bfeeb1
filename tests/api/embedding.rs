//! What a program that embeds the library relies on.

use landloom::kernel::{self, Context, Memory, Plane, Resolution, ViewMut, WholeMap};
use landloom::{Control, Engine, Error, Graph, Loader, ParamValue, Point, Rect, Render, node};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// How many solves each `counter` has begun.
static SOLVES: [AtomicUsize; 4] = [const { AtomicUsize::new(0) }; 4];

node! {
    /// Takes its time, and counts its solves.
    struct Slow: WholeMap {
        /// Its place in `SOLVES`.
        counter: u32;
        /// How long a solve takes.
        ms: u32;
    }
    outputs {
        /// One everywhere.
        value: Field;
    }
    example r#""slow": Slow(counter: 0, ms: 1)"#
}

impl WholeMap for Slow {
    type Solution = Plane;

    fn resolution(&self) -> Option<Resolution> {
        Some(Resolution(Some(4)))
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 4, 4)
    }

    fn solve(&self, cx: &Context) -> kernel::Result<Plane> {
        SOLVES[self.counter as usize].fetch_add(1, Ordering::SeqCst);
        cx.warn(kernel::Error::new("it is slow").field("ms"));
        for ms in 0..self.ms {
            cx.progress(f64::from(ms) / f64::from(self.ms))?;
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(Plane::new(*cx.grid(), vec![1.0; cx.grid().rect.area() as usize]))
    }

    fn sample(&self, plane: &Plane, cx: &Context, out: &mut ViewMut) -> kernel::Result {
        plane.sample(cx, out);
        Ok(())
    }
}

fn slow(counter: usize, ms: u32) -> Graph {
    let text = format!(
        r#"Graph(size: 64, nodes: {{
            "slow": Slow(counter: {counter}, ms: {ms}), "land": "slow * x", "file": ImageOut(input: "land", path: "a.npy"),
        }})"#
    );
    Loader::new().register(Slow::KIND).parse(&text).unwrap()
}

fn engine() -> Engine {
    Engine::builder().threads(3).build().unwrap()
}

fn message<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().diagnostics()[0].message()
}

const WITH_GROUND: &str = r#"Graph(size: (6, 4), params: { "ground": 0, "name": "a", "lift": 1, "on": true }, nodes: {
    "land": "ground + lift",
    "soft": Smooth(input: "ground", radius: 200),
})"#;

fn ramp() -> Vec<f32> {
    (0..24).map(|index| index as f32 * 0.37).collect()
}

#[test]
fn an_array_passes_through_untouched_and_is_keyed_by_its_content() {
    let engine = engine();
    for values in [ramp(), ramp().into_iter().rev().collect()] {
        let graph = Loader::new().input("ground", 6, 4, values.clone()).parse(WITH_GROUND).unwrap();
        assert_eq!(engine.buffer(&graph, "ground").unwrap().values(), values);
        let lifted: Vec<_> = values.iter().map(|value| value + 1.0).collect();
        assert_eq!(engine.buffer(&graph, "land").unwrap().values(), lifted);
    }
    let turned = Loader::new().input("ground", 4, 6, ramp()).parse(WITH_GROUND).unwrap();
    assert_ne!(engine.buffer(&turned, "ground").unwrap().values(), ramp());
}

#[test]
fn an_array_is_stretched_over_the_map_without_seams() {
    let loader = Loader::new().input("ground", 6, 4, ramp());
    let halved = loader.clone().width(3).parse(WITH_GROUND).unwrap();
    assert!((engine().buffer(&halved, "ground").unwrap().values()[0] - 3.5 * 0.37).abs() < 1e-6);
    for wrap in ["None", "Both"] {
        let graph = loader.clone().width(300).set("wrap", wrap).parse(WITH_GROUND).unwrap();
        let rect = Rect::new(250, 120, 50, 80);
        for node in ["ground", "soft"] {
            let whole = engine().buffer(&graph, node).unwrap();
            assert_eq!(engine().window(&graph, node, rect).unwrap().values(), whole.view().crop(rect).to_vec());
        }
    }
    let graph = loader.parse(WITH_GROUND).unwrap();
    assert_eq!(engine().window(&graph, "ground", Rect::new(-2, -9, 4, 1)).unwrap().values(), [0.0, 0.0, 0.0, 0.37]);
}

#[test]
fn a_wrong_array_is_an_error_that_names_it() {
    let load = |name, width, values: &[f32]| message(Loader::new().input(name, width, 1, values).parse(WITH_GROUND));
    assert!(load("ground", 2, &[0.0]).starts_with("cannot use the array `ground`: it is 2 x 1, but has 1 values"));
    assert!(load("ground", 0, &[]).contains("at least one"));
    assert!(load("ground", 2, &[0.0, f32::NAN]).contains("NaN in row 0, column 1"));
    assert!(load("gruond", 1, &[0.0]).contains("did you mean `ground`"));
    assert!(load("land", 1, &[0.0]).contains("it is a node"));
    assert!(load("name", 1, &[0.0]).contains("is text"));
    let as_number = Loader::new().set("soft.radius", "lift").input("lift", 1, 1, [2.0]).parse(WITH_GROUND);
    assert!(message(as_number).contains("`lift` varies across the map"));
}

#[test]
fn params_nodes_and_kinds_are_data() {
    let graph = Loader::new().set("lift", 2.5).input("ground", 6, 4, ramp()).parse(WITH_GROUND).unwrap();
    let params: Vec<_> = graph.params().into_iter().map(|param| (param.name, param.value)).collect();
    let expected = [
        ("ground", ParamValue::Array([6, 4])),
        ("name", ParamValue::Text("a".into())),
        ("lift", ParamValue::Number(2.5)),
        ("on", ParamValue::Bool(true)),
    ];
    assert_eq!(params, expected.map(|(name, value)| (name.to_string(), value)));
    let nodes = graph.nodes();
    assert_eq!(nodes.iter().map(|node| node.kind).collect::<Vec<_>>(), ["Formula", "Smooth"]);
    assert_eq!(nodes[1].outputs, [("value".to_string(), "field")]);

    let smooth = landloom::kinds().into_iter().find(|kind| kind.kind == "Smooth").unwrap();
    assert_eq!(smooth.fields.iter().find(|field| field.name == "radius").unwrap().unit, Some("m"));
    Graph::parse(&smooth.example).unwrap();
}

#[test]
fn an_error_has_its_whole_span() {
    let span = |text: &str| {
        let error = Graph::parse(text).unwrap_err();
        let first = &error.diagnostics()[0];
        (first.line().zip(first.column()).unwrap(), first.end().unwrap())
    };
    assert_eq!(span("Graph(nodes: {\n\"é\": \"1 + höhe\" })"), ((2, 11), (2, 15)));
    assert_eq!(span("Graph(nodes: { \"a\": Smooth(input: 1, radius: [1,\r\n 2]) })"), ((1, 46), (2, 4)));
}

#[test]
fn any_frame_can_be_taken() {
    let graph = Graph::parse(r#"Graph(size: 1, frames: 4, nodes: { "time": "frame + t" })"#).unwrap();
    let engine = engine();
    let request = engine.request(&graph);
    assert_eq!([3, 0].map(|frame| request.frame(frame).pixels("time").unwrap().values()[0]), [3.75, 0.0]);
    assert!(message(request.frame(4).pixels("time")).starts_with("there is no frame 4"));
    assert!(message(request.frame(1).render(&Render::to_folder("unused")).into_result()).contains("every frame"));
}

const WITH_GEOMETRY: &str = r#"Graph(size: 128, extent: 256, origin: (1000, -50), nodes: {
    "trail": Path(points: [(1010, 0), (1100, 100), (1400, 100)], smooth: false, width: 3),
    "trees": Scatter(input: 0.5, spacing: 9),
})"#;

#[test]
fn lines_and_points_come_in_world_metres() {
    let (graph, engine) = (Graph::parse(WITH_GEOMETRY).unwrap(), engine());
    let request = engine.request(&graph);
    let corners: Vec<_> = request.lines("trail").unwrap()[0].vertices.iter().map(|vertex| vertex.at).collect();
    assert_eq!(corners, [[1010.0, 0.0], [1100.0, 100.0], [1400.0, 100.0]]);
    assert_eq!(request.points("trail.points").unwrap().len(), 3);
    assert_eq!(request.window(Rect::new(0, 0, 10, 128)).points("trail.points").unwrap().len(), 1);
    assert_eq!(request.points("trees").unwrap()[0].height, Some(0.5 * graph.height() as f32));
    assert_eq!(message(request.lines("trees")), "`trees` gives points, not lines");
    assert_eq!(message(request.pixels("trail")), "`trail` gives lines, not pixels");
}

#[test]
fn windows_divide_the_points_between_them_and_repeat_those_of_a_wrapped_map() {
    let graph = Loader::new().set("wrap", "X").parse(WITH_GEOMETRY).unwrap();
    let warm = engine();
    let whole = warm.request(&graph).points("trees").unwrap();
    assert!(whole.len() > 100);
    for engine in [&warm, &engine()] {
        let points = |rect| engine.request(&graph).window(rect).points("trees").unwrap();
        let strips: Vec<Point> = Rect::new(0, 0, 128, 128).pieces(128, 50).flat_map(points).collect();
        assert_eq!(strips, whole);
        let astride = points(Rect::new(64, 0, 128, 128));
        assert_eq!(astride.len(), whole.len());
        assert!(astride.iter().all(|point| (1128.0..1384.0).contains(&point.at[0])));
    }
}

#[test]
fn another_thread_sees_progress_and_cancels() {
    let (graph, engine, folder) = (slow(0, 600_000), engine(), tempfile::tempdir().unwrap());
    for renders in [false, true] {
        let control = Control::new();
        let request = engine.request(&graph).control(&control);
        let result = std::thread::scope(|scope| {
            let work = scope.spawn(|| match renders {
                true => request.render(&Render::to_folder(folder.path())).into_result().map(drop),
                false => request.pixels("land").map(drop),
            });
            while !control.progress().node.is_some_and(|(name, done)| name == "slow" && done > 0.0) {
                assert!(!work.is_finished());
                std::thread::sleep(Duration::from_millis(1));
            }
            control.cancel();
            work.join().unwrap()
        });
        assert_eq!(message(result), "cancelled");
        assert!(control.is_cancelled());
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    assert_eq!(engine.buffer(&slow(0, 1), "slow").unwrap().values()[0], 1.0);
}

#[test]
fn a_control_gathers_warnings_and_a_render_takes_a_window() {
    let (graph, engine, control) = (slow(1, 1), engine(), Control::new());
    let request = engine.request(&graph).control(&control).window(Rect::new(8, 8, 5, 3));
    let pixels = [(); 2].map(|()| request.pixels("land").unwrap());
    let warnings = control.take_warnings();
    assert_eq!(warnings.iter().map(|warning| warning.message()).collect::<Vec<_>>(), ["it is slow"]);
    assert_eq!((warnings[0].line(), control.take_warnings().len()), (Some(2), 0));

    let folder = tempfile::tempdir().unwrap();
    let report = request.render(&Render::to_folder(folder.path())).into_result().unwrap();
    assert!(std::fs::read(&report.outputs[0]).unwrap().ends_with(bytemuck::cast_slice(pixels[0].values())));
    assert_eq!(control.progress().written, 1.0);
}

#[test]
fn many_threads_share_one_solve_and_get_the_pixels_of_the_whole() {
    let windows: Vec<_> = Rect::new(0, 0, 64, 64).pieces(16, 16).collect();
    let (graph, engine) = (slow(2, 100), engine());
    let window = |rect: &Rect| engine.window(&graph, "land", *rect).unwrap();
    // Half the callers are plain threads, and half belong to a rayon pool of the caller's.
    let callers = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let parts = std::thread::scope(|scope| {
        let plain: Vec<_> = windows[..8].iter().map(|rect| scope.spawn(|| window(rect))).collect();
        let mut parts: Vec<_> = callers.install(|| windows[8..].par_iter().map(window).collect());
        parts.extend(plain.into_iter().map(|thread| thread.join().unwrap()));
        parts
    });
    let whole = engine.buffer(&graph, "land").unwrap();
    assert!(parts.iter().all(|part| part.values() == whole.view().crop(part.rect()).to_vec()));
    assert_eq!(SOLVES[2].load(Ordering::SeqCst), 1);
}

#[test]
fn a_thread_takes_over_a_solve_whose_caller_cancelled() {
    let (graph, engine, control) = (slow(3, 300), engine(), Control::new());
    std::thread::scope(|scope| {
        scope.spawn(|| engine.request(&graph).control(&control).pixels("slow"));
        let start = Instant::now();
        while SOLVES[3].load(Ordering::SeqCst) == 0 && start.elapsed().as_secs() < 60 {
            std::thread::yield_now();
        }
        let second = scope.spawn(|| engine.buffer(&graph, "slow"));
        std::thread::sleep(Duration::from_millis(30));
        control.cancel();
        assert_eq!(second.join().unwrap().unwrap().values()[0], 1.0);
    });
}
