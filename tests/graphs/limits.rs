//! Each limit in `docs/limits.md`, from both sides. Those that take long to reach are in `largest`.

use crate::folder_with;
use crate::program::{Outcome, landloom, npy_values, run};
use landloom::{Engine, Graph, Rect};
use std::path::Path;

#[track_caller]
pub fn assert_limit(limit: usize, expected: &str, text: impl Fn(usize) -> String) {
    Graph::parse(&text(limit)).unwrap();
    let error = Graph::parse(&text(limit + 1)).unwrap_err();
    assert!(error.diagnostics()[0].message().contains(expected), "{error}");
}

pub fn many(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}

fn node(text: String) -> String {
    format!(r#"(nodes: {{ "a": {text} }})"#)
}

fn formula(text: String) -> String {
    node(format!("\"{text}\""))
}

#[test]
fn the_map() {
    assert_limit(1 << 20, "out of range", |side| format!("(size: ({side}, 1), nodes: {{}})"));
    assert_limit(1 << 17, "out of range", |side| format!("(size: ({side}, 131072), nodes: {{}})"));
    assert_limit(1_000_000_000, "out of range", |metres| format!("(extent: {metres}, nodes: {{}})"));
    assert_limit(1_000_000_000, "out of range", |metres| format!("(height: {metres}, nodes: {{}})"));
    assert_limit(10_000_000_000, "out of range", |metres| format!("(origin: (0, -{metres}), nodes: {{}})"));
    assert_limit(1000, "out of range", |parts| format!(r#"(extent: "1 / {parts}", nodes: {{}})"#));
    assert_limit(10_000, "out of range", |parts| format!(r#"(height: "1 / {parts}", nodes: {{}})"#));
    assert_limit(32_768, "out of range", |cells| node(format!("Flow(input: 0, resolution: {cells})")));
}

#[test]
fn frames() {
    assert_limit(10_000, "out of range", |frames| format!("(frames: {frames}, nodes: {{}})"));
    assert_limit(100, "too many", |nodes| {
        format!("(frames: 10000, nodes: {{ {} }})", many(nodes, |n| format!("\"n{n}\": 0")))
    });
    let comment = " ".repeat((1 << 20) - 100);
    assert_limit(256, "too many", |frames| format!(r#"(frames: {frames}, nodes: {{ "a": "t" }} /*{comment}*/)"#));
}

#[test]
fn nesting() {
    assert_limit(30, "nested more than 32", |depth| {
        format!(r#"(nodes: {{ "a": {}1{} }})"#, "Some(".repeat(depth), ")".repeat(depth))
    });
    assert_limit(200, "nests more than 200", |depth| formula("(".repeat(depth) + "u" + &")".repeat(depth)));
    for text in [
        "(".repeat(1 << 20),
        formula("-".repeat(1 << 20)),
        formula("abs(".repeat(1 << 18)),
        formula("2^".repeat(1 << 19)),
    ] {
        assert!(Graph::parse(&text).unwrap_err().to_string().contains("nest"));
    }
}

#[test]
fn lengths_and_counts() {
    assert_limit(124_999, "250000 terms", |count| formula("abs(1)".to_string() + &"+1".repeat(count)));
    assert_limit(124_999, "250000 terms", |count| formula("1".to_string() + &"+1".repeat(count)));
    assert_limit(4096, "too long", |length| node(format!(r#"BmpOut(input: 0, path: "{}")"#, "a".repeat(length))));
    assert_limit(10_000, "number of items", |count| {
        node(format!("Deposition(input: 0, sources: [{}])", many(count, |_| "(1, 2)".into())))
    });
    assert_limit(255, "longer than 255", |length| format!(r#"(nodes: {{ "{}": 1 }})"#, "a".repeat(length)));
    assert_limit(4096, "longer than 4096", |length| {
        format!(r#"(params: {{ "a": "{}" }}, nodes: {{}})"#, "a".repeat(length))
    });
    assert_limit(1000, "more than 1000 outputs", |count| {
        format!(r#"(outputs: {{ {} }}, nodes: {{ "a": 1 }})"#, many(count, |n| format!(r#""o{n}": "a""#)))
    });
    let mistakes = format!("(nodes: {{ {} }})", many(3000, |n| format!(r#""n{n}": "typo""#)));
    assert_eq!(Graph::parse(&mistakes).unwrap_err().diagnostics().len(), 1001);
}

#[test]
fn work_in_one_node() {
    let assert_node = |limit, expected, text: &str| {
        assert_limit(limit, expected, |count| node(text.replace('#', &count.to_string())));
    };
    assert_node(5_000_000, "limit is 20000000", "RandomWalk(input: 0, walkers: 4, steps: #, radius: 1)");
    assert_node(100_000, "would paint", "RandomWalk(input: 0, walkers: 1, steps: #, radius: 500)");
    assert_node(50_000, "would paint", "Deposition(input: 0, particles: #, radius: 500)");
    assert_node(7_812_500, "too small steps", "Deposition(input: 0, particles: #, radius: 2)");
    assert_node(10_000, "out of range", "Deposition(input: 0, sources: #)");
    assert_node(10_000, "out of range", "SpaceColonization(roots: #)");
    assert_node(12_500, "too much work", "DensityErosion(input: 0, iterations: #, resolution: 2000)");
    assert_node(20_000, "too much work", "BucketFill(input: 0, count: #, resolution: 1000)");
    assert_node(50_000, "limit is 50000", "Fault(count: #, fuzz: 1e6)");
    assert_node(8192, "rays", "Landscape(input: 0, size: (16384, #), samples: 4)");
}

#[test]
fn entries_of_a_with() {
    let params = |count| many(count, |n| format!(r#""p{n}": 1"#));
    let part = format!(r#"(params: {{ {} }}, outputs: {{ "a": "a" }}, nodes: {{ "a": "p999" }})"#, params(1001));
    let folder = folder_with(&[("part.ron", part)]);
    let path = folder.path().join("part.ron");
    assert_limit(1000, "more than 1000", |count| {
        node(format!("Subgraph(path: {path:?}, with: {{ {} }})", params(count)))
    });
}

#[test]
fn a_sidecar() {
    let folder = folder_with(&[("a.raw", [0, 0])]);
    assert_limit(1 << 20, "too large", |length| {
        std::fs::write(folder.path().join("a.json"), " ".repeat(length - 2) + "{}").unwrap();
        node(format!("ImageIn(path: {:?})", folder.path().join("a.raw")))
    });
}

#[test]
fn a_picture_that_is_unpacked_whole() {
    let folder = folder_with(&[("a.png", "")]);
    let path = folder.path().join("a.png");
    assert_limit(32_768, "2 GiB", |height| {
        // Only the header is read while loading, so a real one is all that the file needs.
        let mut encoder = png::Encoder::new(std::fs::File::create(&path).unwrap(), 65_536, height as u32);
        encoder.set_color(png::ColorType::Grayscale);
        encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[0; 1 << 20]).unwrap();
        node(format!("ImageIn(path: {path:?})"))
    });
}

#[test]
fn a_window() {
    let (engine, graph) = (Engine::new().unwrap(), Graph::parse(&node("PerlinNd()".into())).unwrap());
    let window = |x| engine.window(&graph, "a", Rect::new(x, -(1 << 40), 2, 2));
    assert!(window(1 << 40).unwrap().values().iter().all(|value| (0.0..=1.0).contains(value)));
    assert!(window((1 << 40) + 1).unwrap_err().to_string().contains("out of range"));
}

#[test]
fn formats_with_limits_of_their_own() {
    let verdict = |kind: &str, path: &str, size: [usize; 2]| {
        let text = format!(r#"(size: {size:?}, nodes: {{ "a": {kind}(input: "u", path: "{path}") }})"#);
        run(landloom(folder_with(&[("0.ron", text)]).path()).args(["check", "0.ron"])).stderr
    };
    for (kind, path, [width, height], refusal) in [
        ("ImageOut", "a.gif", [65_535, 1], "too large"),
        ("ImageOut", "a.jpg", [65_500, 1], "too large"),
        ("BmpOut", "a.bmp", [32_768, 43_690], "4 GiB"),
        ("MeshOut", "a.glb", [65_535, 2], "too many"),
        ("MeshOut", "a.glb", [32_768, 32_768], "too many"),
    ] {
        // The largest mesh may still be refused for the memory that it takes.
        let within = verdict(kind, path, [width, height]);
        assert!(within.contains("0.ron: ok") || within.contains("of memory"), "{within}");
        assert!(verdict(kind, path, [width + 1, height]).contains(refusal), "{path}");
    }
}

fn render(folder: &Path) -> Outcome {
    run(landloom(folder).args([
        "render",
        "0.ron",
        "--no-cache",
        "--quiet",
        "--memory=1G",
        "--node",
        "a",
        "--to",
        "a.npy",
    ]))
}

#[track_caller]
fn assert_renders(folder: &Path, expected: f32) {
    let outcome = render(folder);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    assert_eq!(npy_values(&std::fs::read(folder.join("a.npy")).unwrap()).next(), Some(expected));
}

#[track_caller]
fn assert_refused(folder: &Path, expected: &str) {
    let Outcome { code, stderr, .. } = render(folder);
    assert!(code == Some(1) && stderr.contains(expected), "{code:?}: {stderr:.2000}");
}

/// A graph of `count` nodes `n0`, `n1` and so on, and the node `a`.
fn large(count: usize, node: impl Fn(usize) -> String, last: &str) -> tempfile::TempDir {
    let nodes = many(count, |n| format!("\"n{n}\":\"{}\"", node(n)));
    folder_with(&[("0.ron", format!(r#"(size: (2, 2), nodes: {{ {nodes}, "a": "{last}" }})"#))])
}

#[test]
fn a_chain_of_100_000_nodes_renders() {
    let link = |n| if n == 0 { "0".into() } else { format!("n{}+1", n - 1) };
    assert_renders(large(100_000, link, "n99999").path(), 99_999.0);
}

#[test]
fn a_sum_of_many_nodes_renders() {
    let sum = many(10_000, |n| format!("n{n}>0")).replace(", ", ")+(");
    assert_renders(large(10_000, |n| n.to_string(), &format!("({sum})")).path(), 9_999.0);
}

#[test]
fn a_long_cycle_is_reported_whole() {
    assert_refused(large(20_000, |n| format!("n{}", (n + 19_999) % 20_000), "n0").path(), "n19998 -> n19999 -> n0");
}

#[test]
fn a_file_that_is_too_large_is_refused() {
    let folder = folder_with(&[("0.ron", "")]);
    std::fs::File::create(folder.path().join("0.ron")).unwrap().set_len((32 << 20) + 1).unwrap();
    assert_refused(folder.path(), "larger than 32 MiB");
}

#[test]
fn a_margin_too_wide_for_memory_is_refused_whatever_the_input() {
    for input in ["0", "\"u\""] {
        let text = format!(r#"(extent: 1e-3, size: (2, 2), nodes: {{ "a": Occlusion(input: {input}, radius: 1e6) }})"#);
        assert_refused(folder_with(&[("0.ron", text)]).path(), "of memory");
    }
}

/// Files `0.ron` to `{depth}.ron`, each the sum of `copies` of the next. The last is 1, and holds `padding`.
fn tower(depth: usize, copies: usize, by_param: bool, padding: usize) -> tempfile::TempDir {
    let last = format!(r#"(outputs: {{ "a": "a" }}, nodes: {{ "a": 1 }} /*{}*/)"#, " ".repeat(padding));
    let folder = folder_with(&[(format!("{depth}.ron").as_str(), last)]);
    for level in 0..depth {
        let next = format!("{}.ron", level + 1);
        let parts = many(copies, |n| format!(r#""p{n}": Subgraph(path: "{}")"#, if by_param { "next" } else { &next }));
        let sum = many(copies, |n| format!("p{n}")).replace(',', " +");
        let text = format!(
            r#"(size: (1, 1), params: {{ "next": "{next}" }}, outputs: {{ "a": "a" }}, nodes: {{ {parts}, "a": "{sum}" }})"#
        );
        std::fs::write(folder.path().join(format!("{level}.ron")), text).unwrap();
    }
    folder
}

#[test]
fn parts_nest_and_multiply_up_to_their_limits() {
    assert_renders(tower(32, 1, false, 0).path(), 1.0);
    assert_refused(tower(33, 1, false, 0).path(), "nested more than 32");
    assert_renders(tower(3, 10, false, 0).path(), 1000.0);
    assert_refused(tower(30, 10, false, 0).path(), "more than 250000 nodes");
    for by_param in [false, true] {
        assert_renders(tower(3, 10, by_param, 66_000).path(), 1000.0);
        assert_refused(tower(3, 10, by_param, 68_000).path(), "more than 64 MiB of text");
    }
}
