//! Scatter, Transform, Stamp, Split and ColorMask, measured on what they give.

use landloom::kernel::{self, Context, FileJob, FileLayout, FileName, OutputFile, OutputPath, PointsInput};
use landloom::kernel::{RowOrder, Sink, Writer};
use landloom::{Buffer, Engine, Graph, Loader, Rect, Render, node};
use std::collections::HashMap;
use std::f64::consts::TAU;
use std::io::Write;
use std::sync::Arc;

const HILLS: &str = r#""hills": PerlinNd(period: 90, octaves: 4)"#;
const MAP: &str = "size: (256, 192), extent: 256, height: 100";

fn load(map: &str, nodes: &str, loader: Loader) -> Graph {
    loader.register(ExactPoints::KIND).parse(&format!("Graph({map}, nodes: {{ {HILLS}, {nodes} }})")).unwrap()
}

fn graph(nodes: &str) -> Graph {
    load(MAP, nodes, Loader::new())
}

fn engine() -> Engine {
    Engine::builder().cache(false).build().unwrap()
}

fn pixels(graph: &Graph, node: &str) -> Arc<Buffer> {
    engine().buffer(graph, node).unwrap()
}

fn refusal(nodes: &str) -> String {
    let graph = Graph::parse(&format!("Graph({MAP}, nodes: {{ {HILLS}, {nodes} }})"));
    graph.and_then(|graph| engine().buffer(&graph, "it")).unwrap_err().to_string()
}

fn largest_difference(a: &Buffer, b: &Buffer) -> f32 {
    assert_eq!(a.values().len(), b.values().len());
    a.values().iter().zip(b.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[track_caller]
fn assert_windows_are_crops(graph: &Graph) {
    let whole = pixels(graph, "it");
    for window in [Rect::new(0, 0, 1, 1), Rect::new(37, 61, 90, 7), Rect::new(200, 120, 56, 72)] {
        assert_eq!(engine().window(graph, "it", window).unwrap().values(), whole.view().crop(window).to_vec());
    }
}

node! {
    /// Writes points with every digit, and in the world's own axes.
    pub struct ExactPoints: Sink {
        /// The points.
        input: PointsInput;
        /// The CSV file, which has no header.
        path: OutputPath;
    }
    example ""
}

impl Sink for ExactPoints {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn layout(&self, _: &FileJob) -> kernel::Result<FileLayout> {
        Ok(FileLayout { files: vec![FileName::default()], feed: RowOrder::TopDown, memory: 0 })
    }

    fn open(&self, _: &FileJob, mut targets: Vec<Box<dyn OutputFile>>) -> kernel::Result<Box<dyn Writer>> {
        Ok(Box::new(ExactPointsWriter { input: self.input, file: targets.remove(0) }))
    }
}

struct ExactPointsWriter {
    input: PointsInput,
    file: Box<dyn OutputFile>,
}

impl Writer for ExactPointsWriter {
    fn write(&mut self, cx: &Context) -> kernel::Result {
        let mut text = Vec::new();
        for point in cx.points(self.input) {
            let [column, row] = cx.grid().pixel(point.at);
            if cx.grid().rect.contains(Rect::new(column, row, 1, 1)) {
                let [x, y] = point.at;
                let [nx, ny, nz] = point.normal;
                writeln!(text, "{x},{y},{},{},{},{nx},{ny},{nz}", point.height.unwrap(), point.yaw, point.scale)?;
            }
        }
        Ok(self.file.write_all(&text)?)
    }

    fn finish(mut self: Box<Self>, _: &Context) -> kernel::Result {
        Ok(self.file.flush()?)
    }
}

/// A row of the CSV file.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Placed {
    x: f64,
    y: f64,
    z: f64,
    yaw: f64,
    scale: f64,
    normal: [f64; 3],
}

const POINTS_FILE: &str = r#""file": ExactPoints(input: "points", path: "points.csv")"#;

/// The points of all the files written, from north to south.
fn written(graph: &Graph, tile: Option<usize>) -> Vec<Placed> {
    let folder = tempfile::tempdir().unwrap();
    let render = Render::to_folder(folder.path());
    engine().render(graph, &tile.map_or(render.clone(), |size| render.tiles(size, 0))).into_result().unwrap();
    let mut points = Vec::new();
    for path in folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "csv") {
            for line in std::fs::read_to_string(path).unwrap().lines() {
                let numbers: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
                let [x, y, z, yaw, scale, nx, ny, nz] = numbers[..] else { panic!("{line}") };
                points.push(Placed { x, y, z, yaw, scale, normal: [nx, ny, nz] });
            }
        }
    }
    points.sort_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    points
}

fn scatter(fields: &str, loader: Loader) -> Graph {
    load(MAP, &format!(r#""points": Scatter({fields}), {POINTS_FILE}"#), loader)
}

fn scattered(fields: &str) -> Vec<Placed> {
    written(&scatter(fields, Loader::new()), None)
}

fn layout(points: &[Placed]) -> Vec<[f64; 4]> {
    points.iter().map(|point| [point.x, point.y, point.yaw, point.scale]).collect()
}

#[test]
fn points_are_dense_and_keep_their_spacing_across_tiles() {
    let spacing = 0.9;
    let graph = scatter(&format!(r#"input: "hills", spacing: {spacing}, scale: (0.5, 2)"#), Loader::new());
    let points = written(&graph, Some(50));
    assert_eq!(points, written(&graph, None));
    let density = points.len() as f64 * spacing * spacing / (256.0 * 192.0);
    assert!((0.62..0.65).contains(&density), "{density}");

    let cell = |point: &Placed| [point.x, point.y].map(|metres| (metres / spacing) as i64);
    let mut cells = HashMap::<_, Vec<Placed>>::new();
    for point in &points {
        assert!((0.0..=256.0).contains(&point.x) && (0.0..=192.0).contains(&point.y));
        assert!((0.0..360.0).contains(&point.yaw) && (0.5..=2.0).contains(&point.scale));
        let [column, row] = cell(point);
        let near = (-1..=1).flat_map(|x| (-1..=1).map(move |y| [column + x, row + y]));
        for other in near.filter_map(|cell| cells.get(&cell)).flatten() {
            assert!((other.x - point.x).hypot(other.y - point.y) >= spacing, "{point:?} and {other:?}");
        }
        cells.entry([column, row]).or_default().push(*point);
    }
    let mean = |of: fn(&Placed) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    assert!((mean(|point| point.yaw) - 180.0).abs() < 3.0 && (mean(|point| point.scale) - 1.25).abs() < 0.02);
}

#[test]
fn the_pattern_is_blue_noise_with_no_lattice() {
    let points = scattered(r#"input: 0, spacing: 2"#);
    // White noise has a power of 1 at every frequency, and a lattice has as much as it has points.
    let power = |x: f64, y: f64| {
        let phases = points.iter().map(|point| TAU * (point.x * x + point.y * y));
        let (sin, cos) = phases.fold((0.0, 0.0), |(sin, cos), phase| (sin + phase.sin(), cos + phase.cos()));
        (sin * sin + cos * cos) / points.len() as f64
    };
    let low = (5..25).map(|waves| power(f64::from(waves) / 256.0, 0.0)).sum::<f64>() / 20.0;
    assert!(low < 0.2, "{low}");
    let cells = 2_f64.sqrt() / 2.0;
    for (x, y) in [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0), (2.0, 0.0), (0.5, 0.0), (0.5, 0.5)] {
        assert!(power(x * cells, y * cells) < 10.0, "{x}, {y}: {}", power(x * cells, y * cells));
    }
}

#[test]
fn points_are_the_same_at_any_size_and_differ_by_seed() {
    let fields = r#"input: "hills", spacing: 5, density: "smoothstep(0.4, 0.6, hills)""#;
    let usual = layout(&scattered(fields));
    assert!(usual.len() > 300);
    for width in [4, 100, 1000] {
        assert_eq!(layout(&written(&scatter(fields, Loader::new().width(width)), None)), usual, "{width}");
    }
    assert!(layout(&scattered(&format!("{fields}, seed: 1"))).iter().all(|point| !usual.contains(point)));
}

#[test]
fn thinning_keeps_a_share_and_moves_no_point() {
    let [all, half, tenth, none] =
        [1.0, 0.5, 0.1, 0.0].map(|density| scattered(&format!("input: 0, spacing: 4, density: {density}")));
    assert!(tenth.iter().all(|point| half.contains(point)) && half.iter().all(|point| all.contains(point)));
    assert!((half.len() as f64 / all.len() as f64 - 0.5).abs() < 0.04);
    assert!(none.is_empty());
    let east = |points: &[Placed]| points.iter().filter(|point| point.x > 104.0).copied().collect::<Vec<_>>();
    assert_eq!(east(&scattered(r#"input: 0, spacing: 4, density: "x > 100""#)), east(&all));
}

#[test]
fn no_point_stands_on_a_narrow_road() {
    // Roads 6 m wide and 40 m apart, whose edges fade over 2 m as an anti-aliased mask's do.
    for (east, south) in [(1.0, 0.0), (0.6, 0.8), (0.707, -0.707)] {
        for spacing in [10, 30] {
            let along = format!("(x * {east} + y * {south}) / 40");
            let density = format!("smoothstep(2, 4, abs({along} - round({along})) * 40)");
            let text =
                format!(r#""points": Scatter(input: 0, spacing: {spacing}, density: "{density}"), {POINTS_FILE}"#);
            let points = written(&load("size: (16, 16), extent: 1024", &text, Loader::new()), None);
            assert!(points.len() * spacing * spacing > 300_000, "{}", points.len());
            for point in points {
                let along = (point.x * east + point.y * south) / 40.0;
                assert!((along - along.round()).abs() * 40.0 > 3.0, "{point:?}");
            }
        }
    }
}

#[test]
fn points_stand_on_the_pixels_that_are_written() {
    let nodes =
        format!(r#""land": Amplify(input: "hills"), "points": Scatter(input: "land", spacing: 6), {POINTS_FILE}"#);
    let graph = load("size: (64, 48), extent: 256, height: 100", &nodes, Loader::new().width(256));
    let land = pixels(&graph, "land");
    for point in written(&graph, Some(100)) {
        let x = (point.x - 0.5).clamp(0.0, 254.9999);
        let y = (point.y - 0.5).clamp(0.0, 190.9999);
        let at = |right: i64, down: i64| f64::from(land.view().at(x as i64 + right, y as i64 + down)) * 100.0;
        let along = |down| at(0, down) + (at(1, down) - at(0, down)) * x.fract();
        assert!((along(0) + (along(1) - along(0)) * y.fract() - point.z).abs() < 0.01, "{point:?}");
    }
}

#[test]
fn normals_are_those_of_the_ground_up_to_the_border() {
    for point in scattered(r#"input: "(2 * y - x) / 200", spacing: 4"#) {
        let right = [1.0 / 3.0, -2.0 / 3.0, 2.0 / 3.0];
        assert!(point.normal.iter().zip(right).all(|(found, right)| (found - right).abs() < 2e-3), "{point:?}");
    }
}

#[test]
fn impossible_scatters_are_refused() {
    assert!(refusal(r#""it": Scatter(input: 0, spacing: 0.01)"#).contains("million points"));
    assert!(refusal(r#""it": Scatter(input: 0, scale: (2, 1))"#).contains("runs backwards"));
}

#[test]
fn whole_pixel_moves_and_quarter_turns_are_exact() {
    let graph = graph(
        r#""paint": Colorize(input: "hills"), "same": Transform(input: "paint", rotate: 360),
           "moved": Transform(input: "paint", offset: (7, -3), pivot: (0.3, 0.1)),
           "turned": Transform(input: "hills", rotate: 90)"#,
    );
    assert_eq!(pixels(&graph, "same").values(), pixels(&graph, "paint").values());
    let source = engine().window(&graph, "paint", Rect::new(-7, 3, 256, 192)).unwrap();
    assert_eq!(pixels(&graph, "moved").values(), source.values());
    // What was north of the middle is now east of it.
    let hills = pixels(&graph, "hills");
    let turned = pixels(&graph, "turned");
    for (east, north) in [(0, 0), (5, 60), (-40, 17)] {
        assert_eq!(turned.view().at(128 + north, 96 + east), hills.view().at(128 + east, 95 - north));
    }
}

#[test]
fn a_field_is_scaled_and_turned_about_the_pivot_and_then_moved() {
    let wave = |x: &str, y: &str| format!("sin(({x}) / 7) * cos(({y}) / 9)");
    for scale in [0.7, 1.0, 3.3] {
        let graph = graph(&format!(
            r#""it": Transform(input: "{}", scale: {scale}, rotate: 36.869898, pivot: (50, 20), offset: (10.5, 4)),
               "right": "{}""#,
            wave("x", "y"),
            wave(
                &format!("50 + (0.8 * (x - 60.5) + 0.6 * (y - 24)) / {scale}"),
                &format!("20 + (0.8 * (y - 24) - 0.6 * (x - 60.5)) / {scale}")
            ),
        ));
        assert!(largest_difference(&pixels(&graph, "it"), &pixels(&graph, "right")) < 0.01);
        assert_windows_are_crops(&graph);
    }
}

#[test]
fn a_generator_keeps_its_detail_at_any_scale() {
    for scale in [100.0, 0.001] {
        let graph = graph(&format!(
            r#""source": PerlinNd(period: {}, octaves: 5), "right": PerlinNd(period: 64, octaves: 5),
               "it": Transform(input: "source", scale: {scale}, pivot: (0, 0))"#,
            64.0 / scale
        ));
        let error = largest_difference(&pixels(&graph, "it"), &pixels(&graph, "right"));
        assert!(error < 0.01, "{scale}: {error}");
    }
}

#[test]
fn a_transform_takes_a_mask_and_a_value_for_outside() {
    let graph = graph(
        r#""it": Transform(input: "hills", scale: 0.5, outside: -1, mask: "y > 96"),
           "plain": Transform(input: "hills", scale: 0.5)"#,
    );
    let [it, plain, hills] = ["it", "plain", "hills"].map(|node| pixels(&graph, node));
    assert_eq!(it.values()[..96 * 256], hills.values()[..96 * 256]);
    assert_eq!([it.view().at(63, 100), it.view().at(64, 100)], [-1.0, plain.view().at(64, 100)]);
    assert_eq!([it.view().at(191, 143), it.view().at(191, 144)], [plain.view().at(191, 143), -1.0]);
    assert_windows_are_crops(&graph);
}

const SITE: &str = r#""site": Path(points: [(100.5, 80.5, 50)])"#;

#[test]
fn each_mode_combines_a_stamp_within_its_radius_only() {
    let modes = [
        ("Add", 0.75),
        ("Subtract", 0.25),
        ("Max", 0.5),
        ("Min", 0.25),
        ("Replace", 0.25),
        ("Multiply", 0.125),
        ("Max, from_height: true", 0.75),
        ("Add, mask: 0.5", 0.625),
    ];
    for (mode, middle) in modes {
        let node =
            format!(r#"{SITE}, "it": Stamp(input: 0.5, stamp: 0.25, at: "site.points", radius: 20, mode: {mode})"#);
        let it = pixels(&graph(&node), "it");
        let it = it.view();
        assert_eq!([it.at(100, 80), it.at(113, 67)], [middle; 2], "{mode}");
        assert!((it.at(117, 80) - f32::midpoint(0.5, middle)).abs() < 1e-5, "{mode}");
        assert_eq!([it.at(120, 80), it.at(80, 80), it.at(100, 100), it.at(100, 60)], [0.5; 4], "{mode}");
    }
}

#[test]
fn the_whole_map_of_a_stamp_is_turned_and_scaled_as_its_point_is() {
    let graph = graph(&format!(
        r#""points": Scatter(input: 0, spacing: 70, scale: (0.5, 1.5)), {POINTS_FILE},
           "it": Stamp(input: 0, stamp: "u + 2 * v", at: "points", radius: 20, rim: Round, softness: 0, proportional: true)"#
    ));
    let it = pixels(&graph, "it");
    let points = written(&graph, None);
    assert!(points.len() > 3);
    for (index, &value) in it.values().iter().enumerate() {
        let places = points.iter().map(|point| {
            let x = ((index % 256) as f64 + 0.5 - point.x) / (20.0 * point.scale);
            let y = ((index / 256) as f64 + 0.5 - point.y) / (20.0 * point.scale);
            let (sin, cos) = point.yaw.to_radians().sin_cos();
            (x.hypot(y), point.scale * (1.5 + (x * cos + y * sin) / 2.0 + (y * cos - x * sin)))
        });
        match places.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap() {
            (..0.9, right) => assert!((f64::from(value) - right).abs() < 2e-3, "{value} for {right}"),
            (1.06.., _) => assert_eq!(value, 0.0),
            _ => {}
        }
    }
}

#[test]
fn thousands_of_overlapping_stamps_are_the_same_in_any_window() {
    let graph = graph(
        r#""points": Scatter(input: "hills", spacing: 3, scale: (0.2, 4)),
           "it": Stamp(input: "hills", stamp: "hills * u", at: "points", radius: 2, mode: Replace, from_height: true)"#,
    );
    assert!(largest_difference(&pixels(&graph, "it"), &pixels(&graph, "hills")) > 0.2);
    assert_windows_are_crops(&graph);
}

#[test]
fn a_stamp_is_as_fine_as_the_pixels_and_does_not_alias() {
    let stripes = |radius: u32, waves: u32| {
        let stamp = format!(r#"stamp: "sin(u * {TAU} * {waves})", at: "site.points", radius: {radius}"#);
        let it = pixels(&graph(&format!(r#"{SITE}, "it": Stamp(input: 0, {stamp})"#)), "it");
        it.view().crop(Rect::new(90, 80, 20, 1)).range()[1]
    };
    assert!(stripes(500, 100) > 0.9);
    assert!(stripes(20, 37) < 0.15);
}

#[test]
fn a_point_too_large_to_be_found_from_every_window_is_refused() {
    let nodes = r#""points": Scatter(input: 0, scale: (5, 5)), "it": Stamp(input: 0, stamp: 1, at: "points")"#;
    assert!(refusal(nodes).contains("max_scale"));
}

#[test]
fn split_undoes_channels() {
    let graph = graph(
        r#""packed": Channels(r: "u", g: "v", b: 0.25, a: "u * v"), "parts": Split(input: "packed"),
           "r": "u", "g": "v", "b": 0.25, "a": "u * v", "grey": Split(input: "hills")"#,
    );
    for channel in ["r", "g", "b", "a"] {
        assert_eq!(pixels(&graph, &format!("parts.{channel}")).values(), pixels(&graph, channel).values());
    }
    assert_eq!(pixels(&graph, "grey").values(), pixels(&graph, "hills").values());
    assert!(pixels(&graph, "grey.a").values().iter().all(|&alpha| alpha == 1.0));
}

#[test]
fn a_colour_mask_is_exact_on_flat_colours_and_anti_aliased_on_gradients() {
    let graph = graph(
        r##""paint": Blend(under: "#2f6b3a", over: "#306b3a", mask: "x > y"), "right": "x <= y",
            "exact": ColorMask(input: "paint", color: "#2f6b3a", tolerance: 0),
            "ramp": Channels(r: "(x + y / 16) / 256", a: "y < 100"),
            "it": ColorMask(input: "ramp", color: "#000", tolerance: 0.5, softness: 0)"##,
    );
    assert_eq!(pixels(&graph, "exact").values(), pixels(&graph, "right").values());
    for (y, row) in pixels(&graph, "it").view().rows().enumerate() {
        let covered = if y < 100 { 128.0 - (y as f32 + 0.5) / 16.0 } else { 0.0 };
        assert!((row.iter().sum::<f32>() - covered).abs() < 0.05, "{y}");
    }
    assert_windows_are_crops(&graph);
}
