//! Maps that wrap: every kind joins at the seam or says that it cannot.

use crate::assert_no_faults;
use crate::cases::{Case, WAVES, examples, variations};
use crate::sketch::Sketch;
use landloom::{Buffer, Engine, Graph, Loader, Rect};

/// As [`WAVES`], but repeating with the map.
const ROUND_WAVES: &str =
    r#""0.5 + 0.25 * sin(4 * pi * u + 1 + sin(2 * pi * v)) + 0.15 * cos(4 * pi * v + 2 * pi * u + 2)""#;

/// The kinds that may warn in place of wrapping.
const MAY_WARN: [&str; 6] = ["Fault", "Formula", "ImageIn", "Midpoint", "Planet", "Transform"];

fn engine() -> Engine {
    Engine::builder().threads(1).build().unwrap()
}

fn seam_warnings(graph: &Graph) -> Vec<String> {
    let warnings = graph.warnings().iter().map(ToString::to_string);
    warnings.filter(|warning| warning.contains("does not wrap")).collect()
}

/// Each channel's lines of pixels along an axis.
fn lines(buffer: &Buffer, axis: usize) -> Vec<Vec<f32>> {
    let Rect { width, height, .. } = buffer.rect();
    let rows = buffer.values().chunks(width);
    let columns = buffer.values().chunks(width * height).flat_map(|channel| {
        (0..width).map(move |column| channel[column..].iter().step_by(width).copied().collect::<Vec<_>>())
    });
    if axis == 0 { rows.map(<[f32]>::to_vec).collect() } else { columns.collect() }
}

/// How many times larger the steps or the bends across the seam are than the largest anywhere else.
fn seam(buffer: &Buffer, axis: usize) -> f64 {
    let lines = lines(buffer, axis);
    let length = lines[0].len();
    let ratio = |weights: &[f64]| {
        let total = |first: usize| {
            let change = |line: &Vec<f32>| {
                (first..).zip(weights).map(|(at, weight)| weight * f64::from(line[at % length])).sum::<f64>().abs()
            };
            lines.iter().map(change).sum::<f64>() + 1e-4
        };
        let crossing = length + 1 - weights.len();
        (crossing..length).map(total).fold(0.0, f64::max) / (0..crossing).map(total).fold(0.0, f64::max)
    };
    ratio(&[1.0, -1.0]).max(ratio(&[1.0, -2.0, 1.0]))
}

/// The case with inputs that wrap, and its lines and points drawn.
fn wrapped(case: &Case, wrap: &str) -> (Sketch, Vec<String>) {
    let mut sketch = case.sketch.clone().setting("wrap", wrap);
    let fields = sketch.nodes.iter_mut().flat_map(|node| node.fields.values_mut());
    fields.filter(|value| *value == WAVES).for_each(|value| *value = ROUND_WAVES.into());
    let mut outputs: Vec<_> = case.pixels().map(String::from).collect();
    for (number, (output, _)) in case.geometry().enumerate() {
        sketch = sketch.with(&format!(r#""drawn{number}": Draw(input: "{output}", reach: 40)"#));
        outputs.push(format!("drawn{number}.distance"));
    }
    (sketch, outputs)
}

#[test]
fn every_kind_steps_no_more_across_the_seam_than_beside_it_or_warns() {
    let engine = engine();
    // At another width, whole-map nodes resample.
    let resized =
        examples().into_iter().flat_map(|case| [("X", 0..1), ("Y", 1..2)].map(|wrap| (case.clone(), wrap, 122)));
    let cases = variations().into_iter().map(|case| (case, ("Both", 0..2), 53)).chain(resized);
    let mut faults = Vec::new();
    for (case, (wrap, axes), width) in cases.filter(|(case, ..)| !case.title.starts_with("Landscape")) {
        let (sketch, outputs) = wrapped(&case, wrap);
        let graph = Loader::new().width(width).parse(&sketch.to_string()).unwrap();
        if !seam_warnings(&graph).is_empty() {
            if !sketch.nodes.iter().any(|node| MAY_WARN.contains(&&*node.kind) || node.kind.is_empty()) {
                faults.push(case.fault(format!("it warns under `wrap: {wrap}`: {:?}", seam_warnings(&graph))));
            }
            continue;
        }
        for output in outputs {
            let ratio = |(origin, seed): (&str, u64)| {
                let graph =
                    Loader::new().width(width).seed(seed).parse(&sketch.clone().setting("origin", origin).to_string());
                match graph.and_then(|graph| engine.buffer(&graph, &output)) {
                    Ok(buffer) => axes.clone().map(|axis| seam(&buffer, axis)).fold(0.0, f64::max),
                    Err(error) if case.title.contains(" with ") && !error.to_string().contains("internal") => 0.0,
                    Err(error) => panic!("{}", case.fault(error)),
                }
            };
            // A line of the terrain may lie along the seam by chance, but not wherever the seam is put.
            if [("(0, 0)", 5), ("(-37, -111)", 6), ("(23, -250)", 7)].into_iter().all(|world| ratio(world) > 1.2) {
                let ratio = ratio(("(0, 0)", 5));
                faults.push(format!(
                    "{}: with `wrap: {wrap}`, the seam of {output} is {ratio:.2} times as rough",
                    case.title
                ));
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn the_measure_finds_a_seam_and_a_mirror() {
    let graph = |nodes: &str| Graph::parse(&format!("Graph(size: (53, 37), nodes: {{ {nodes} }})")).unwrap();
    for nodes in [r#""a": PerlinNd(period: 400, octaves: 4)"#, r#""a": "(u - 0.5) ^ 2""#] {
        assert!(seam(&engine().buffer(&graph(nodes), "a").unwrap(), 0) > 2.0, "{nodes}");
    }
}

#[test]
fn any_window_repeats_the_map_bit_for_bit() {
    let engine = Engine::builder().threads(1).cache(false).build().unwrap();
    let mut faults = Vec::new();
    for case in examples().into_iter().filter(|case| !case.title.starts_with("Landscape")) {
        let (sketch, outputs) = wrapped(&case, "Both");
        let graph = Loader::new().width(71).parse(&sketch.to_string()).unwrap();
        let [width, height] = graph.size().map(|side| side as i64);
        for output in outputs {
            let whole = engine.buffer(&graph, &output).unwrap();
            for rect in [Rect::new(-9, -6, 20, 15), Rect::new(60, 20, 100, 3)] {
                let window = engine.window(&graph, &output, rect).unwrap();
                let is_same = |x: i64, y: i64| {
                    window.view().at(x, y).to_bits()
                        == whole.view().at(x.rem_euclid(width), y.rem_euclid(height)).to_bits()
                };
                if !rect.rows().all(|y| rect.columns().all(|x| is_same(x, y))) {
                    faults.push(case.fault(format!("{output} differs in {rect:?}")));
                }
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn maps_of_any_shape_wrap() {
    let engine = engine();
    let mut faults = Vec::new();
    for case in examples() {
        for (size, wrap) in
            [("(1, 1)", "Both"), ("(1, 19)", "X"), ("(2, 2)", "Both"), ("(3, 33)", "Both"), ("(35, 3)", "Y")]
        {
            let (sketch, outputs) = wrapped(&case.edited(|sketch| sketch.setting("size", size)), wrap);
            let errors =
                outputs.iter().filter_map(|output| sketch.load().and_then(|graph| engine.buffer(&graph, output)).err());
            let errors = errors.filter(|error| {
                !["times round the map", "no way leads"].iter().any(|cause| error.to_string().contains(cause))
            });
            faults.extend(errors.map(|error| format!("{} on {size} with `wrap: {wrap}`: {error}", case.title)));
        }
    }
    assert_no_faults(faults);
}

/// A node that has no randomness and no place of its own cannot tell where the seam is.
#[test]
fn rolling_the_input_rolls_the_result() {
    let nodes = [
        "Smooth(input: IN, radius: 3)",
        "Smooth(input: IN, radius: 64)",
        "Smooth(input: IN, radius: 128)",
        "Slope(input: IN, radius: 20)",
        "Curvature(input: IN)",
        "Occlusion(input: IN)",
        "Hillshade(input: IN)",
        "NormalMap(input: IN)",
        "Distance(input: IN, threshold: 0.62, signed: true)",
        "Distance(input: IN, threshold: 0.7)",
        "Warp(input: IN, dx: IN, strength: 700)",
    ];
    for node in nodes {
        let [plain, rolled] = ["\"land\"", "\"rolled\""].map(|input| node.replace("IN", input));
        let graph = Graph::parse(&format!(
            r#"Graph(size: (512, 128), extent: 2048, wrap: Both, nodes: {{
                "land": PerlinNd(period: 300, octaves: 4),
                "rolled": Transform(input: "land", offset: (1024, 256)),
                "plain": {plain},
                "before": Transform(input: "plain", offset: (1024, 256)),
                "after": {rolled},
            }})"#
        ))
        .unwrap();
        let [before, after] = ["before", "after"].map(|name| crate::pixels(&graph, name));
        assert!(before.iter().zip(&after).all(|(before, after)| (before - after).abs() < 1e-5), "{node}");
    }
}

#[test]
fn built_in_parts_wrap_without_warnings() {
    let parts = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/graphs/parts")).unwrap();
    let mut faults = Vec::new();
    for path in parts.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "ron") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let paints = std::fs::read_to_string(&path).unwrap().contains("\"input\":");
        let with = if paints { r#", with: {"input": "land"}"# } else { "" };
        let text = format!(
            r#"Graph(size: (120, 96), extent: 3000, wrap: Both, nodes: {{
                "land": PerlinNd(period: 900, octaves: 4),
                "part": Subgraph(path: "builtin:{name}"{with}),
            }})"#
        );
        let graph = Graph::parse(&text).unwrap();
        faults.extend(seam_warnings(&graph));
        let buffer = engine().buffer(&graph, "part").unwrap();
        let ratio = seam(&buffer, 0).max(seam(&buffer, 1));
        faults.extend((ratio > 1.3).then(|| format!("the seam of {name} is {ratio:.2} times as rough")));
    }
    assert_no_faults(faults);
}

#[test]
fn a_warning_names_where_a_seam_starts_if_it_can_show() {
    let warned = |wrap: &str, nodes: &str| {
        let text = format!(r#"Graph(wrap: {wrap}, nodes: {{ "noise": PerlinNd(), {nodes} }})"#);
        seam_warnings(&Graph::parse(&text).unwrap()).len()
    };
    for (wrap, nodes, count) in [
        ("X", r#""a": "noise * u""#, 1),
        ("X", r#""a": "noise * v + sin(2 * pi * u) + cos(x / extent * 6 * pi)""#, 0),
        ("Both", r#""a": "noise * u + y""#, 2),
        ("X", r#""a": Smooth(input: "sin(x / 50)")"#, 1),
        ("X", r#""a": "3 * u", "b": "fract(a + noise)", "c": Smooth(input: "b")"#, 0),
        ("X", r#""a": "3.5 * u", "b": "fract(a + noise)", "c": Smooth(input: "b")"#, 1),
        ("Both", r#""a": "noise * smoothstep(0.5, 0.2, hypot(u - 0.5, v - 0.4))""#, 1),
        ("Both", r#""a": "noise * smoothstep(0.3, 0.2, hypot(u - 0.5, v - 0.4))""#, 0),
        ("Both", r#""at": Scatter(input: "noise"), "a": Stamp(input: "noise", stamp: "u", at: "at")"#, 0),
        ("X", r#""a": Planet()"#, 0),
        ("Y", r#""a": Planet()"#, 1),
        ("X", r#""a": Fault()"#, 1),
        ("X", r#""a": Fault(shapes: [Circle])"#, 0),
        ("Both", r#""a": Transform(input: "noise", scale: 0.5, rotate: 90, offset: (3, 4))"#, 0),
        ("X", r#""a": Transform(input: "noise", rotate: 90)"#, 1),
        ("Both", r#""a": Transform(input: "noise", scale: 0.7)"#, 1),
        ("Both", r#""a": Transform(input: "noise", scale: 0.5, rotate: 30, outside: 0)"#, 0),
        ("None", r#""a": "noise * u", "b": Fault()"#, 0),
    ] {
        assert_eq!(warned(wrap, nodes), count, "{wrap}: {nodes}");
    }
}

#[test]
fn scattered_points_keep_their_spacing_and_density_across_the_seam() {
    let folder = tempfile::tempdir().unwrap();
    let graph = Graph::parse(
        r#"Graph(size: (64, 48), extent: 1000, origin: (130, -70), wrap: Both, nodes: {
            "trees": Scatter(input: 0, spacing: 13), "list": VectorOut(input: "trees", path: "trees.csv") })"#,
    )
    .unwrap();
    let report = engine().render(&graph, &landloom::Render::to_folder(folder.path())).into_result().unwrap();
    let text = std::fs::read_to_string(&report.outputs[0]).unwrap();
    let place = |line: &str| [0, 1].map(|column| line.split(',').nth(column).unwrap().parse::<f64>().unwrap());
    let points: Vec<_> = text.lines().skip(1).map(place).collect();
    let gap = |a: f64, b: f64, period: f64| (a - b).abs().min(period - (a - b).abs());
    for (number, a) in points.iter().enumerate() {
        assert!(
            points[..number].iter().all(|b| gap(a[0], b[0], 1000.0).hypot(gap(a[1], b[1], 750.0)) >= 12.99),
            "{a:?}"
        );
    }
    let near_seam = points.iter().filter(|at| gap(at[0], 130.0, 1000.0) < 20.0).count() as f64;
    assert!((near_seam / (0.04 * points.len() as f64) - 1.0).abs() < 0.12, "{near_seam} of {}", points.len());
}
