//! Subgraph: a graph file as a node.

use crate::program::files;
use crate::{folder_with, pixels};
use landloom::{Engine, Graph, Loader, Render, Status};
use tempfile::TempDir;

const HILLS: &str = r##"Graph(
    size: (9, 9),
    params: { "input": 0.5, "octaves": 2, "style": "Plain", "tint": "#ff0000" },
    outputs: { "height": "sum", "noise": "noise", "depth": "lakes.depth", "paint": "paint" },
    nodes: {
        "noise": PerlinNd(period: "extent / 2", octaves: "octaves", style: "style"),
        "sum": "noise + input",
        "lakes": FillLakes(input: "noise"),
        "paint": Blend(under: "tint", over: 0, mask: 0),
        "file": ImageOut(input: "sum", path: "inner.npy"),
    },
)"##;

const OUTER: &str = r#"Graph(params: { "input": 0 }, outputs: { "height": "inner" }, nodes: {
    "inner": Subgraph(path: "hills.ron", with: { "input": "input * 2" }),
})"#;

fn load(folder: &TempDir, nodes: &str) -> Graph {
    let text = format!(r#"(size: (6, 4), extent: 600, seed: 3, params: {{ "look": "Billow" }}, nodes: {{ {nodes} }})"#);
    std::fs::write(folder.path().join("main.ron"), text).unwrap();
    Graph::load(folder.path().join("main.ron")).unwrap()
}

fn library() -> TempDir {
    folder_with(&[("parts/hills.ron", HILLS), ("parts/outer.ron", OUTER)])
}

#[test]
fn a_part_equals_its_nodes_written_out() {
    let graph = load(
        &library(),
        r##""plain": Subgraph(path: "parts/hills.ron"),
        "bound": Subgraph(path: "parts/hills.ron", with: { "input": "ramp", "octaves": "1 + 2", "style": "look", "tint": "#00ff00" }),
        "painted": Subgraph(path: "parts/hills.ron", with: { "tint": "map", "style": Ridged }),
        "nested": Subgraph(path: "parts/outer.ron", with: { "input": "ramp" }),
        "ramp": "u",
        "map": Colorize(input: "ramp"),
        "noise": PerlinNd(period: 300, octaves: 2),
        "billows": PerlinNd(period: 300, octaves: 3, style: Billow),
        "lakes": FillLakes(input: "noise"),
        "a": "noise + 0.5", "b": "billows + ramp", "c": "noise + ramp * 2",
        "green": Blend(under: "#0f0", over: 0, mask: 0), "mapped": Blend(under: "map", over: 0, mask: 0)"##,
    );
    for (part, written_out) in [
        ("plain", "a"),
        ("plain.depth", "lakes.depth"),
        ("plain/lakes.depth", "lakes.depth"),
        ("bound", "b"),
        ("bound.paint", "green"),
        ("painted.paint", "mapped"),
        ("nested", "c"),
        ("nested/inner/noise", "noise"),
    ] {
        assert_eq!(pixels(&graph, part), pixels(&graph, written_out), "{part}");
    }
}

const TWO_USES: &str = r#""ramp": "u", "a": Subgraph(path: "parts/hills.ron", with: { "octaves": 3 }),
    "b": Subgraph(path: "parts/hills.ron"), "nested": Subgraph(path: "parts/outer.ron"),
    "two": PerlinNd(period: 300, octaves: 2), "three": PerlinNd(period: 300, octaves: 3),
    "sloped": "three + ramp", "billows": PerlinNd(period: 300, octaves: 2, style: Billow)"#;

#[test]
fn overrides_reach_a_parts_params_and_inner_nodes() {
    let folder = library();
    load(&folder, TWO_USES);
    for (name, value, node, same_as) in [
        ("a.octaves", "2", "a.noise", "two"),
        ("a.input", "ramp", "a", "sloped"),
        ("b.with.octaves", "1 + 2", "b.noise", "three"),
        ("b.style", "Billow", "b.noise", "billows"),
        ("b/noise.octaves", "octaves + 1", "b.noise", "three"),
        ("b/noise.style", "Billow", "a.noise", "three"),
        ("nested/inner.octaves", "3", "nested/inner/noise", "three"),
        ("nested/inner/noise.style", "Billow", "nested/inner/noise", "billows"),
        ("nested/inner/noise.style", "Billow", "b.noise", "two"),
    ] {
        let graph = Loader::new().set(name, value).load(folder.path().join("main.ron")).unwrap();
        assert_eq!(pixels(&graph, node), pixels(&graph, same_as), "{name}={value}");
    }
}

#[test]
fn a_wrong_override_of_a_part_is_named() {
    let folder = library();
    load(&folder, TWO_USES);
    for (name, value, expected) in [
        ("a.octave", "1", "did you mean `octaves`?"),
        ("a/nosie.octaves", "1", "did you mean `noise`?"),
        ("a/noise.octave", "1", "unknown field `octave` in PerlinNd"),
        ("a/noise.octaves", "99", "out of range"),
        ("a/noise.octaves", "ramp", "unknown name `ramp`"),
        ("a/octaves", "1", "`a.param=VALUE`"),
        ("ramp/noise.octaves", "1", "`ramp` has no nodes inside it"),
        ("c/noise.octaves", "1", "unknown node `c`"),
    ] {
        let error = Loader::new().set(name, value).load(folder.path().join("main.ron")).unwrap_err();
        assert!(error.to_string().contains(expected), "{name}={value}: {error}");
    }
}

#[test]
fn a_seed_varies_a_part_and_the_parts_inside_it() {
    let nodes: Vec<_> =
        (0..3).map(|seed| format!(r#""p{seed}": Subgraph(path: "parts/outer.ron", seed: {seed})"#)).collect();
    let graph = load(&library(), &nodes.join(","));
    let [a, b, c] = ["p0", "p1", "p2"].map(|node| pixels(&graph, node));
    assert!(a != b && b != c && a != c);
}

#[test]
fn each_inner_node_is_cached_by_itself_and_writes_no_file() {
    let (folder, out, engine) = (library(), tempfile::tempdir().unwrap(), Engine::new().unwrap());
    let computed = |input: &str| {
        let nodes = format!(
            r#""part": Subgraph(path: "parts/hills.ron", with: {{ "input": {input} }}),
            "file": ImageOut(input: "part", path: "outer.npy")"#
        );
        let nodes = engine.render(&load(&folder, &nodes), &Render::to_folder(out.path())).into_result().unwrap().nodes;
        nodes.into_iter().filter(|node| node.status == Status::Computed).map(|node| node.name).collect::<Vec<_>>()
    };
    assert_eq!(computed("0"), ["part", "file", "part/noise", "part/sum"]);
    assert_eq!(computed("0.1"), ["part", "file", "part/sum"]);
    std::fs::write(folder.path().join("parts/hills.ron"), HILLS.replace("noise + input", "noise - input")).unwrap();
    assert_eq!(computed("0.1"), ["part", "file", "part/sum"]);
    assert_eq!(files(out.path()).into_keys().collect::<Vec<_>>(), [std::path::Path::new("outer.npy")]);
}

#[test]
fn a_part_sees_none_of_the_names_around_it() {
    let folder = folder_with(&[
        ("part.ron", r#"(outputs: { "a": "a" }, nodes: { "a": "outside" })"#),
        (
            "main.ron",
            r#"(nodes: { "outside": 1, "one": Subgraph(path: "part.ron"), "two": Subgraph(path: "part.ron") })"#,
        ),
    ]);
    let error = Graph::load(folder.path().join("main.ron")).unwrap_err();
    assert!(matches!(error.diagnostics(), [only] if only.message().starts_with("unknown name `outside`")), "{error}");
}

#[test]
fn every_built_in_part_works_with_its_defaults() {
    let paths = std::fs::read_dir("graphs/parts").unwrap().map(|entry| entry.unwrap().file_name());
    for name in paths.filter_map(|name| name.to_str()?.strip_suffix(".ron").map(String::from)) {
        let graph =
            Graph::parse(&format!(r#"(size: (24, 16), nodes: {{ "part": Subgraph(path: "builtin:{name}") }})"#));
        assert!(pixels(&graph.unwrap(), "part").iter().all(|value| (-0.5..1.5).contains(value)), "{name}");
    }
}
