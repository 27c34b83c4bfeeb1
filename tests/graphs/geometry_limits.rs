//! The limits on lines and points, from both sides. Those that take long to reach are in `largest`.

use crate::folder_with;
use crate::limits::{assert_limit, many};
use crate::program::{files, landloom, run};

/// Renders the node `a` of a graph that may read `a.csv` or `a.svg`, and gives the first line of its error.
fn refusal(settings: &str, nodes: &str, file: &str) -> Option<String> {
    let name = if file.starts_with('<') { "a.svg" } else { "a.csv" };
    let text = format!(r#"({settings}, nodes: {{ "in": VectorIn(path: "{name}"), {nodes} }})"#);
    let folder = folder_with(&[("0.ron", text.as_str()), (name, file)]);
    let outcome = run(landloom(folder.path()).args("render 0.ron --no-cache -q --node a --to a.npy".split(' ')));
    assert!(matches!(outcome.code, Some(0 | 1)), "{nodes}: {:?} {}", outcome.code, outcome.stderr);
    outcome.stderr.lines().next().map(String::from)
}

/// The file for the first count renders, and that for the second is refused.
#[track_caller]
fn assert_sides(counts: [usize; 2], expected: &str, settings: &str, nodes: &str, file: impl Fn(usize) -> String) {
    let [within, past] = counts.map(|count| refusal(settings, nodes, &file(count)));
    assert_eq!(within, None);
    assert!(past.as_ref().is_some_and(|past| past.contains(expected)), "{past:?}");
}

pub fn points(count: usize) -> String {
    (0..count).fold("x,y\n".into(), |text, index| text + &format!("{},{}\n", index % 1000, index / 1000 % 1000))
}

/// Separate triangles, a hundred to a row.
fn triangles(count: usize) -> String {
    (0..count).fold("line,x,y\n".into(), |text, line| {
        let [x, y] = [line % 100 * 10, line / 100 * 10];
        text + &format!("{line},{x},{y}\n{line},{},{y}\n{line},{x},{}\n{line},{x},{y}\n", x + 3, y + 3)
    })
}

pub fn straight_line(metres: usize) -> String {
    format!("line,x,y\n1,0,9\n1,{metres},9\n")
}

pub fn drawing(shapes: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 99">{shapes}</svg>"#)
}

#[test]
fn what_is_known_on_loading() {
    let assert_graph = |limit, expected, text: &str| {
        assert_limit(limit, expected, |count| text.replace('#', &count.to_string()));
    };
    assert_graph(12_549, "limit is 100 million", r#"(extent: #, nodes: { "a": Scatter(input: 0, spacing: 1) })"#);
    let density = r#"(extent: #, nodes: { "a": Scatter(input: 0, spacing: 99, density: "u", cell: 1) })"#;
    assert_graph(100_000, "10 billion cells", density);
    assert_graph(32_768, "`cell`", r#"(extent: #, nodes: { "a": Amplify(input: 0, cell: 1) })"#);
    assert_graph(1024, "`cell`", r#"(nodes: { "a": Amplify(input: 0, cell: #) })"#);
    let stamp = r#"(wrap: X, nodes: { "p": Scatter(input: 0), "a": Stamp(input: 0, stamp: 1, at: "p", radius: #) })"#;
    assert_graph(2048, "16 times round", stamp);
    for (limit, start) in [(10_000, "Path("), (100, "Route(input: 0, ")] {
        assert_limit(limit, "number of items", |count| {
            format!(r#"(nodes: {{ "a": {start}points: [{}]) }})"#, many(count, |n| format!("({}, 9)", n % 999)))
        });
    }
}

#[test]
fn lines_for_a_glb_are_refused_on_loading() {
    let text = r#"(nodes: { "a": Path(points: [(1, 2)]), "b": VectorOut(input: "a", path: "a.glb") })"#;
    assert!(landloom::Graph::parse(text).unwrap_err().to_string().contains("holds points"));
    landloom::Graph::parse(&text.replace(r#"input: "a""#, r#"input: "a.points""#)).unwrap();
}

#[test]
fn what_lies_on_top_of_one_another() {
    let stamp = r#""a": Stamp(input: 0, stamp: 1, at: "in.points", radius: 2000)"#;
    assert_sides([1000, 1001], "more than 1000 copies", "size: 8", stamp, points);
    assert_eq!(refusal("size: 1", &stamp.replace("2000", "2"), &points(5000)), None);
    let flatten = r#""a": Flatten(input: 0, within: "in", level: 9)"#;
    assert_sides([1000, 1001], "1000 times over", "size: 8", flatten, triangles);
    assert_sides([16_384, 16_385], "16 times round", "size: 8, wrap: X", r#""a": Draw(input: "in")"#, straight_line);
}

#[test]
fn counts_of_lines_and_vertices() {
    let flatten = r#""a": Flatten(input: 0, within: "in", level: 0, resolution: 256)"#;
    assert_sides([10_000, 10_001], "too many to level", "size: 8", flatten, triangles);
    // A straight contour across 98 cells has 100 vertices.
    let contours = r#""lines": Contours(input: "u", interval: 1, smooth: false), "a": Draw(input: "lines", width: 0)"#;
    let [within, past] = [4999, 5001].map(|height| refusal(&format!("size: 98, height: {height}"), contours, "x,y"));
    assert!(within.is_none() && past.is_some_and(|past| past.contains("500000 vertices")));
}

#[test]
fn the_markup_of_a_drawing() {
    let draw = r#""a": Draw(input: "in")"#;
    assert_sides([63, 64], "64 deep", "size: 8", draw, |depth| {
        drawing(&("<g>".repeat(depth) + r#"<circle r="9"/>"# + &"</g>".repeat(depth)))
    });
    assert_sides([1000, 1001], "1000 attributes", "size: 8", draw, |count| {
        drawing(&format!(r#"<circle r="9" {}/>"#, many(count - 1, |n| format!("a{n}='=>'")).replace(',', "")))
    });
}

#[test]
fn the_windows_that_transforms_multiply() {
    // Each step reads the one before at two places, too far apart to share a window.
    let [within, past] = [12, 13].map(|steps| {
        let step = |n: usize| {
            let moved = format!(r#""m{n}": Transform(input: "n{n}", offset: ({}, {0}))"#, 200_000 << n);
            format!(r#"{moved}, "n{}": "n{n} + m{n}""#, n + 1)
        };
        refusal("size: 8, extent: 8", &format!(r#""n0": PerlinNd(), {}, "a": "n{steps}""#, many(steps, step)), "x,y")
    });
    assert!(
        within.is_none() && past.as_ref().is_some_and(|past| past.contains("4096 different")),
        "{within:?} {past:?}"
    );
}

#[test]
fn lines_are_counted_where_room_for_the_most_would_not_fit() {
    let text = r#"(size: 1500, nodes: {
        "lines": Contours(input: "u * v", interval: 20), "a": Draw(input: "lines"), "b": Draw(input: "lines", width: 9),
        "mask": ImageOut(input: "a + b", path: "a.npy"), "list": VectorOut(input: "lines", path: "a.csv") })"#;
    let folder = folder_with(&[("0.ron", text)]);
    let render = |flags: &str| run(landloom(folder.path()).args(format!("render 0.ron --no-cache {flags}").split(' ')));
    for flags in ["--out roomy --memory 9G", "--out tight --memory 600M", "--memory 600M --node a --to a.png"] {
        let outcome = render(flags);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    }
    assert!(files(&folder.path().join("roomy")) == files(&folder.path().join("tight")));
    assert!(render("--memory 400M").stderr.contains("`lines` works on the whole map"));

    let engine = landloom::Engine::builder().memory(600 << 20).build().unwrap();
    let mask = engine.buffer(&landloom::Graph::parse(text).unwrap(), "a").unwrap();
    assert!(mask.values().contains(&1.0));
}

#[test]
fn a_reach_far_past_the_map_costs_nothing() {
    for node in [
        r#"Stamp(input: 0, stamp: 1, at: "points", radius: 1e9, max_scale: 1000)"#,
        r#"Draw(input: "points", width: 1e6)"#,
        r#""far.distance", "far": Draw(input: "points", reach: 1e9)"#,
    ] {
        let nodes = format!(r#""points": Scatter(input: 0, spacing: 0.05), "a": {node}"#);
        assert_eq!(refusal("size: 16, extent: 1", &nodes, "x,y"), None);
    }
}
