//! The limits that take long to reach, from both sides and under a cap on time and memory:
//!
//! ```text
//! cargo test --release --test graphs largest -- --ignored --nocapture --test-threads 1
//! ```

use crate::folder_with;
use crate::geometry_limits::{drawing, points, straight_line};
use crate::limits::many;
use crate::program::{landloom, run_within};
use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

const MOST_TIME: Duration = Duration::from_secs(600);
const MOST_MEMORY: u64 = 4 << 30;
const RENDER: &str = "render 0.ron --no-cache --quiet --memory 2G --node a --to a.npy";

/// Runs the program, which must succeed or else give the `refusal`, and prints what that took.
#[track_caller]
fn attempt(what: &str, folder: &Path, arguments: &str, refusal: Option<&str>) {
    let outcome = run_within(landloom(folder).args(arguments.split(' ')), MOST_TIME, MOST_MEMORY);
    let verdict = if refusal.is_some() { "refused" } else { "done" };
    println!("{what}: {verdict} in {:.1} s and {} MiB", outcome.time.as_secs_f64(), outcome.peak >> 20);
    let as_expected = match refusal {
        Some(refusal) => matches!(outcome.code, Some(1 | 2)) && outcome.stderr.contains(refusal),
        None => outcome.code == Some(0),
    };
    assert!(as_expected, "{:?}: {:.2000}", outcome.code, outcome.stderr);
}

/// Renders the node `a` of the graph for `limit`, and is refused that for one more.
#[track_caller]
fn assert_limit(what: &str, limit: usize, refusal: &str, text: impl Fn(usize) -> String) {
    attempt(what, folder_with(&[("0.ron", text(limit))]).path(), RENDER, None);
    attempt("  one more", folder_with(&[("0.ron", text(limit + 1))]).path(), RENDER, Some(refusal));
}

fn graph(nodes: &str) -> String {
    format!("(size: (2, 2), nodes: {{ {nodes} }})")
}

#[test]
#[ignore = "slow"]
fn a_graph_file() {
    assert_limit("32 MiB", 32 << 20, "larger than 32 MiB", |bytes| {
        let text = graph(r#""a": 1"#);
        " ".repeat(bytes - text.len()) + &text
    });
    assert_limit("250,000 nodes", 250_000, "more than 250000", |count| {
        let links = many(count - 2, |n| format!(r#""n{}": "n{n} + u""#, n + 1));
        graph(&format!(r#""n0": 0, {links}, "a": "n{}""#, count - 2))
    });
    assert_limit("250,000 params", 250_000, "more than 250000", |count| {
        format!(r#"(params: {{ {} }}, nodes: {{ "a": "p7" }})"#, many(count, |n| format!(r#""p{n}": 1"#)))
    });
    // With its name, a Curve of 1,000 points is 3,004 values and a number is 2. The graph, its size and `a` are 8.
    let points = many(1000, |n| format!("({n},0)"));
    let curves = many(1331, |n| format!(r#""c{n}": Curve(input: 0, points: [{points}])"#));
    let numbers = many((4_000_000 - 1331 * 3004 - 8) / 2, |n| format!(r#""n{n}": 1"#));
    assert_limit("4 million values", 0, "4000000 values", |extra| {
        graph(&format!(r#""a": Ridge(input: 1{}), {curves}, {numbers}"#, ", median: 1".repeat(extra)))
    });
    // Each sum is 250,000 terms. `a` is one less, since `--node a` is a formula too.
    let tail = "+v".repeat(124_999);
    for (what, last) in
        [("in formulas", r#""b": "u""#), ("with a number slot", r#""b": PerlinNd(gain: 1, period: "9")"#)]
    {
        assert_limit(&format!("4 million terms, {what}"), 0, "terms in all formulas", |extra| {
            let sums = many(15, |n| format!(r#""n{n}": "abs(u){tail}""#));
            graph(&format!(r#""a": "u{tail}", {sums}, {}"#, many(extra, |_| last.into())))
        });
    }
}

#[test]
#[ignore = "slow"]
fn a_file_that_a_node_reads() {
    let folder = folder_with(&[("0.ron", graph(r#""a": ImageIn(path: "a.r32")"#))]);
    let sparse = File::create(folder.path().join("a.r32")).unwrap();
    sparse.set_len(64 << 30).unwrap();
    attempt("A file of 64 GiB", folder.path(), RENDER, None);
    sparse.set_len((64 << 30) + 1).unwrap();
    attempt("  one more", folder.path(), RENDER, Some("too large"));
}

#[test]
#[ignore = "slow"]
fn files_renders_and_threads() {
    let text = r#"(size: (1000, 1000), nodes: { "a": ImageOut(input: "u", path: "{seed}.r32") })"#;
    let folder = folder_with(&[("0.ron", text)]);
    // One shard of a thousand plans everything, and spares the disk all but its own share.
    for (what, arguments, within, past, refusal) in [
        ("A million tiles", "--shard 0/1000 --tile-size 1 --size", "1000", "1000x1001", "limit is 1000000"),
        ("A million seeds", "--shard 0/1000 --size 1 --seeds", "1..1000000", "0..1000000", "more than 1000000"),
        ("1,024 threads", "--threads", "1024", "1025", "1..=1024"),
    ] {
        let arguments = format!("render 0.ron --no-cache --quiet {arguments}");
        attempt(what, folder.path(), &format!("{arguments} {within}"), None);
        attempt("  one more", folder.path(), &format!("{arguments} {past}"), Some(refusal));
        fs::remove_dir_all(folder.path().join("out")).unwrap();
    }
}

/// `limits::work_in_one_node` has the other side of those that are known before they start.
#[test]
#[ignore = "slow"]
fn work_in_one_node() {
    for (node, refusal) in [
        ("RandomWalk(input: 0, walkers: 4, steps: 5000000, radius: 1)", None),
        ("RandomWalk(input: 0, walkers: 1000, steps: 100, step: 1, radius: 500)", None),
        ("Deposition(input: 0, particles: 50000, radius: 500)", None),
        ("Deposition(input: 0, particles: 7812500, radius: 2, volume: 1)", None),
        (r#"DensityErosion(input: "u > 0.5", density: 0, iterations: 12500, resolution: 2000)"#, None),
        ("BucketFill(input: 0, count: 20000, resolution: 1000)", None),
        ("Fault(count: 50000, fuzz: 1e6)", None),
        ("SpaceColonization(attractors: 400000, radius: 6000)", None),
        ("SpaceColonization(attractors: 1000, step: 0.001, reach: 0)", Some("more than 8000000 points")),
        ("SpaceColonization(attractors: 2000000, step: 0.001, attract: 1e9)", Some("too many rounds")),
        (r#"Landscape(input: "u * v", size: (4096, 4096), samples: 6)"#, None),
    ] {
        attempt(node, folder_with(&[("0.ron", format!(r#"(nodes: {{ "a": {node} }})"#))]).path(), RENDER, refusal);
    }
}

/// Renders the node `a` with the file for the first count, and is refused that for the second.
#[track_caller]
fn assert_sides(what: &str, counts: [usize; 2], refusal: &str, nodes: &str, file: impl Fn(usize) -> String) {
    for (count, refusal) in counts.into_iter().zip([None, Some(refusal)]) {
        let file = file(count);
        let name = if file.starts_with('<') { "a.svg" } else { "a.csv" };
        let text = format!(r#"(size: 64, nodes: {{ "in": VectorIn(path: "{name}"), {nodes} }})"#);
        let folder = folder_with(&[("0.ron", text), (name, file)]);
        attempt(&format!("{what}, {count}"), folder.path(), &RENDER.replace("2G", "3G"), refusal);
    }
}

/// Closed lines through each of these lists of places.
fn outlines(lines: impl IntoIterator<Item = Vec<[f64; 2]>>) -> String {
    let rows = lines.into_iter().enumerate().flat_map(|(line, places)| {
        let rows = places.iter().chain(&places[..1]).map(|[x, y]| format!("{line},{x:.4},{y:.4}\n"));
        rows.collect::<Vec<_>>()
    });
    format!("line,x,y\n{}", rows.collect::<String>())
}

#[test]
#[ignore = "slow"]
fn files_of_lines_and_points() {
    let draw = r#""a": Draw(input: "in.points", width: 0.5)"#;
    assert_sides("Points", [4_000_000, 4_000_001], "more than 4000000", draw, points);
    assert_sides("Bytes", [256 << 20, (256 << 20) + 1], "limit is 256 MiB", draw, |bytes| {
        let row = format!("\n1,2,{}", "a".repeat(995));
        let rows = format!("x,y,note{}", row.repeat(bytes / 1000));
        let rest = "a".repeat(bytes - rows.len());
        rows + &rest
    });
    let draw = r#""a": Draw(input: "in", width: 0)"#;
    assert_sides("Shapes", [450_000, 1_000_000], "too many shapes", draw, |count| {
        drawing(&r#"<path d="M1 1h9"/>"#.repeat(count))
    });
    assert_sides("Rings within rings", [7800, 8400], "even-odd", draw, |count| {
        let rings = many(count, |n| format!("M-{0} -{0}H{0}V{0}H-{0}z", n + 1)).replace(',', "");
        drawing(&format!(r#"<path fill-rule="evenodd" d="{rings}"/>"#))
    });
}

#[test]
#[ignore = "slow"]
fn work_on_lines_and_points() {
    let road = r#""a": Road(input: "u", along: "in")"#;
    assert_sides("Metres of road", [1_599_990, 1_600_001], "too much road", road, straight_line);
    let narrow = r#""a": Road(input: "u", along: "in", width: 0.1)"#;
    assert_sides("Roads", [199_900, 200_000], "too much road", narrow, |count| {
        let rows = |line: usize| format!("{line},{line}0,1\n{line},{line}0,1.0001\n");
        format!("line,x,y\n{}", (0..count).map(rows).collect::<String>())
    });
    assert_sides("Doubled roads", [20, 60], "on top of one another", road, |count| {
        format!("line,x,y\n{}", (0..count).map(|line| format!("{line},0,9\n{line},1000,9\n")).collect::<String>())
    });
    let flatten = r#""a": Flatten(input: "u", within: "in", level: 0.5)"#;
    let ring = |count: usize, turn: f64| {
        let place = |index: usize| (turn * index as f64).sin_cos().into();
        (0..count).map(place).map(|place: [f64; 2]| place.map(|part| 512.0 + 400.0 * part)).collect()
    };
    assert_sides("Vertices to level", [500_000, 500_001], "too many to level", flatten, |count| {
        outlines([ring(count, std::f64::consts::TAU / count as f64)])
    });
    assert_sides("Segments that all cross", [4000, 7000], "too often", flatten, |count| {
        outlines([ring(count, 3.0), ring(count, 3.1)])
    });
    let rivers = r#""a": Rivers(input: "u", along: "in", width: 1)"#;
    assert_sides("Rivers", [10_000, 40_000], "65536 vertices", rivers, |count| {
        let rows = |line: usize| format!("{line},{0},{1}\n{line},{0}.9,{1}\n", line % 200 * 5, line / 200 * 5);
        format!("line,x,y\n{}", (0..count).map(rows).collect::<String>())
    });
    let picture = r#""a": Landscape(input: 0, trees: "in.points", tree_height: 1, size: (64, 36))"#;
    assert_sides("Trees", [2_000_000, 2_000_001], "a picture can hold", picture, points);
}

#[test]
#[ignore = "slow"]
fn the_longest_routes_and_searches() {
    let route = |what: &str, settings: &str, fields: &str, refusal| {
        let text = format!(r#"({settings}, nodes: {{ "way": Route({fields}), "a": Draw(input: "way") }})"#);
        attempt(what, folder_with(&[("0.ron", text)]).path(), RENDER, refusal);
    };
    for (points, refusal) in [(40, None), (100, Some("over 400000 vertices"))] {
        let corners = many(points, |n| ["(9, 9)", "(9990, 9)", "(9990, 9990)", "(9, 9990)"][n % 4].into());
        let fields = format!("input: 0, turn: 2, points: [{corners}]");
        route(&format!("A route through {points} corners"), "size: 2048, extent: 10000", &fields, refusal);
    }
    // A ring round the goal is too thin for the estimate to see, so the search tries all the land outside it.
    for (gap, refusal) in [(0.02, None), (-1.0, Some("blocked near"))] {
        let ring = format!("1000 * (abs(max(abs(u - 0.8), abs(v - 0.8)) - 0.1) < 0.0004) * (abs(v - 0.8) > {gap})");
        let fields = format!(r#"input: 0, turn: 2, cost: "{ring}", points: [(9, 9), (8000, 8000)]"#);
        route(&format!("A search for a gap of {gap}"), "size: 2048, extent: 10000", &fields, refusal);
    }
}

#[test]
#[ignore = "slow"]
fn a_scatter_of_100_million_points() {
    let text =
        r#"(extent: 12549, nodes: { "dots": Scatter(input: 0, spacing: 1), "a": Draw(input: "dots", width: 0) })"#;
    attempt("100 million points", folder_with(&[("0.ron", text)]).path(), RENDER, None);
}

#[test]
#[ignore = "slow"]
fn a_mosaic_of_100_000_files() {
    let text = r#"(size: 64, location: (46, 8), nodes: { "a": ImageIn(path: "*.asc", fit: World) })"#;
    let folder = folder_with(&[("0.ron", text)]);
    let add = |index: usize| {
        let [west, south] = [(7.98, index % 400), (45.99, index / 400)].map(|(start, step)| start + 1e-4 * step as f64);
        let tile = format!("ncols 2\nnrows 2\nxllcorner {west}\nyllcorner {south}\ncellsize 0.00005\n1 2 3 4");
        fs::write(folder.path().join(format!("{index}.asc")), tile).unwrap();
    };
    (0..100_000).for_each(add);
    attempt("100,000 files", folder.path(), RENDER, None);
    add(100_000);
    attempt("  one more", folder.path(), RENDER, Some("more than 100"));
}
