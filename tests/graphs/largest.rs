//! The limits that take long to reach, from both sides and under a cap on time and memory:
//!
//! ```text
//! cargo test --release --test graphs largest -- --ignored --nocapture --test-threads 1
//! ```

use crate::folder_with;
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
