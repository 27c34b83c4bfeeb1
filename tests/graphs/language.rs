//! What settings, formulas, params, placeholders, overrides and frames mean.

use crate::pixels;
use crate::program::{files, npy_values};
use landloom::{Engine, Graph, Loader, Render};

/// A formula's values on a row of four pixels.
#[track_caller]
fn row(formula: &str) -> Vec<f32> {
    let text = format!(
        r#"Graph(size: (4, 1), extent: 8, origin: (100, 20), params: {{ "k": 3, "on": true }},
            nodes: {{ "n": "floor(u * 4)", "it": "{formula}" }})"#
    );
    pixels(&Graph::parse(&text).unwrap(), "it")
}

/// Each file that a graph writes, with its values.
#[track_caller]
fn written(graph: &Graph) -> Vec<(String, Vec<f32>)> {
    let folder = tempfile::tempdir().unwrap();
    let _ = Engine::new().unwrap().render(graph, &Render::to_folder(folder.path())).into_result().unwrap();
    let files = files(folder.path()).into_iter();
    files.map(|(path, bytes)| (path.to_string_lossy().replace('\\', "/"), npy_values(&bytes).collect())).collect()
}

#[test]
fn formulas_give_their_documented_values() {
    for (formula, expected) in [
        ("x", [101.0, 103.0, 105.0, 107.0]),
        ("y + v", [21.5; 4]),
        ("u", [0.125, 0.375, 0.625, 0.875]),
        ("(104 - x) / 2 * k", [4.5, 1.5, -1.5, -4.5]),
        ("extent + height + on + frame + t + floor(pi)", [14.0; 4]),
        ("-n^2 + 1", [1.0, 0.0, -3.0, -8.0]),
        ("n.value ^ 4 - n ^ 1", [0.0, 0.0, 14.0, 78.0]),
        ("(n - 2) % k", [1.0, 2.0, 0.0, 1.0]),
        ("(n < 1) + (n <= 1) * 2 + (n == 2) * 4 + (n != 2) * 8 + (n > 2) * 16", [11.0, 10.0, 4.0, 24.0]),
        ("if(n >= 2, n, -1)", [-1.0, -1.0, 2.0, 3.0]),
        ("if(n, 1 / n, 7) * 3", [21.0, 3.0, 1.5, 1.0]),
        ("min(n, 2, 5) + max(1, n, 0)", [1.0, 2.0, 4.0, 5.0]),
        ("clamp(n, 1, 2) + step(2, n)", [1.0, 1.0, 3.0, 3.0]),
        ("mix(4, 8, n / 2)", [4.0, 6.0, 8.0, 10.0]),
        ("smoothstep(2, 0, n)", [1.0, 0.5, 0.0, 0.0]),
        ("round(n - 1.5)", [-2.0, -1.0, 1.0, 2.0]),
        ("fract(-n / 4) + ceil(n / 4)", [0.0, 1.75, 1.5, 1.25]),
        ("hypot(3 * n, 4 * n) + sqrt(abs(-n * n))", [0.0, 6.0, 12.0, 18.0]),
        ("saturate(n - 1.5) + 10 * sign(n - 1)", [-10.0, 0.0, 10.5, 11.0]),
        ("round(100 * tan(radians(20 * n)))", [0.0, 36.0, 84.0, 173.0]),
        ("round(degrees(atan(n)))", [0.0, 45.0, 63.0, 72.0]),
        ("tan(radians(45)) + degrees(pi) + sign(-2) + saturate(7)", [181.0; 4]),
        ("1_000 * 1e-3\\n + .5", [1.5; 4]),
    ] {
        assert_eq!(row(formula), expected, "{formula}");
    }
}

#[test]
fn the_users_names_hide_built_in_ones() {
    let text = r#"(size: (1, 1), params: { "x": 2, "t": 3, "sin": 4 },
        nodes: { "height": 5, "u": 6, "高さ": "x + t + sin + height + u + sin(0)" })"#;
    assert_eq!(pixels(&Graph::parse(text).unwrap(), "高さ"), [20.0]);
}

#[test]
fn optional_spellings_change_nothing() {
    let noise = |text: &str| pixels(&Graph::parse(text).unwrap(), "a");
    let expected = noise(r#"Graph(size: (4, 3), nodes: { "a": PerlinNd(period: 400, octaves: 2, style: Ridged) })"#);
    for text in [
        r#"(version: 1, size: [4, 3], nodes: { "a": perlin_nd(period: 400.0, octaves: 2.0, style: "ridged",), },)"#,
        r#"#![enable(implicit_some)] Graph(nodes: { "a": PERLINND(period: Some(4e2), octaves: 0x2, style: RIDGED,
            gain: None) }, size: ("2 * n", 3), params: { "n": 2 }, origin: ("n - 2", +0), height: "extent / n")"#,
    ] {
        assert_eq!(noise(text), expected, "{text}");
    }
}

#[test]
fn one_number_is_a_square_size() {
    assert_eq!(Graph::parse("(size: 256, nodes: {})").unwrap().size(), [256, 256]);
    assert_eq!(Loader::new().set("size", "2 * n").parse(r#"(params: { "n": 3 }, nodes: {})"#).unwrap().size(), [6, 6]);
    let graph = Graph::parse(r#"(size: 8, nodes: { "view": Landscape(input: "u", size: 5) })"#).unwrap();
    assert_eq!(pixels(&graph, "view").len(), 3 * 5 * 5);
}

#[test]
fn a_seed_keeps_all_its_bits() {
    let graph = |seed: u64, own: u64| {
        Graph::parse(&format!(r#"(size: (2, 2), seed: {seed}, nodes: {{ "a": PerlinNd(seed: {own}) }})"#)).unwrap()
    };
    assert_eq!(graph(u64::MAX - 1, 0).seed(), u64::MAX - 1);
    assert_ne!(pixels(&graph(0, u64::MAX), "a"), pixels(&graph(0, u64::MAX - 1), "a"));
}

const TUNABLE: &str = r#"Graph(size: (4, 2), seed: 7, params: { "level": 0.25, "name": "alps" }, nodes: {
    "a": Ridge(input: "level", median: 0),
    "file": ImageOut(input: "a", path: "{graph}/./{name}\\{seed:03}_{level}_{{x}}.npy"),
})"#;

#[test]
fn overrides_replace_params_fields_and_settings() {
    let first = |loader: Loader| {
        let (path, values) = written(&loader.parse(TUNABLE).unwrap()).remove(0);
        format!("{path}: {} x {}", values.len(), values[0])
    };
    assert_eq!(first(Loader::new()), "graph/alps/007_0.25_{x}.npy: 8 x 0.25");
    assert_eq!(first(Loader::new().set("level", 1).set("name", 12).seed(1234)), "graph/12/1234_1_{x}.npy: 8 x 1");
    assert_eq!(first(Loader::new().set("a.invert", true).width(8)), "graph/alps/007_0.25_{x}.npy: 32 x 0.75");
    assert_eq!(first(Loader::new().set("a.input", "level * 2").set("file.path", "b.npy").size(1, 3)), "b.npy: 3 x 0.5");
    assert_eq!(Loader::new().set("extent", 50).parse(TUNABLE).unwrap().height(), 12.5);
}

#[test]
fn a_wrong_override_is_named() {
    for (name, value, expected) in [
        ("levle", "1", "did you mean `level`?"),
        ("level", "high", "the param `level` is a number"),
        ("level", "NaN", "`level` is NaN"),
        ("a", "1", "it is a node"),
        ("b.median", "1", "unknown node `b`"),
        ("a.medain", "1", "did you mean `median`?"),
        ("a.median", "2", "out of range"),
        ("a.median", "", "the formula ends"),
        ("name", "../..", "outside the output folder"),
    ] {
        let error = Loader::new().set(name, value).parse(TUNABLE).unwrap_err();
        assert!(error.to_string().contains(expected), "{name}={value}: {error}");
    }
}

#[test]
fn time_reaches_formulas_numbers_and_paths() {
    let text = r#"Graph(size: (1, 1), frames: 2, nodes: {
        "fold": Ridge(input: 0, median: "t / 2"),
        "each": ImageOut(input: "frame + 0 * fold", path: "each_{frame:02}.npy"),
        "folds": ImageOut(input: "fold", path: "folds.npy"),
        "times": ImageOut(input: "t", path: "times.npy"),
    })"#;
    let expected = [
        ("each_00.npy", vec![0.0]),
        ("each_01.npy", vec![1.0]),
        ("folds.npy", vec![0.0, 1.0 / 3.0]),
        ("times.npy", vec![0.0, 0.5]),
    ];
    assert_eq!(written(&Graph::parse(text).unwrap()), expected.map(|(path, values)| (path.to_string(), values)));
}
