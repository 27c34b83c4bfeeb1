//! A kill in the middle of a write leaves the old file or the new one, and nothing that troubles the next run.

use crate::killing::Moment;
use crate::project::{Project, graph};
use landloom_core::random::Stream;
use std::collections::BTreeMap;
use std::process::{Child, Command, Stdio};

fn run_until(moment: Moment, project: &Project, arguments: &str) {
    // The shell waits for its input to close, so that the limits are set before the program starts.
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("read go; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_landloom")]);
    let mut process = shell.current_dir(project.path("")).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let start = |process: &mut Child| drop(process.stdin.take());
    moment.kill(&mut process, &project.path("").canonicalize().unwrap(), start, || false);
    process.wait().unwrap();
}

fn visible(project: &Project, folder: &str) -> BTreeMap<String, Vec<u8>> {
    project.files(folder).into_iter().filter(|(name, _)| !name.starts_with('.')).collect()
}

/// Kills a command that turns `out` from a copy of `old` into one of `new`, and then runs it to its end.
fn survives_kills(project: &Project, arguments: &str, rounds: usize, random: &mut Stream) {
    let [old, new] = ["old", "new"].map(|folder| visible(project, folder));
    assert!(old.keys().eq(new.keys()) && old != new);
    for moment in Moment::random(rounds, new.values().map(Vec::len).max().unwrap(), random) {
        old.iter().for_each(|(name, bytes)| project.write(&format!("out/{name}"), bytes));
        run_until(moment, project, arguments);
        let left = visible(project, "out");
        assert!(left.keys().eq(old.keys()), "{moment:?} leaves {:?}", left.keys());
        for (name, bytes) in &left {
            assert!(*bytes == old[name] || *bytes == new[name], "{moment:?} spoils {name}");
        }
        project.ok(arguments);
        assert!(visible(project, "out") == new, "after {moment:?}");
    }
}

#[test]
fn fmt_survives_kills() {
    let project = Project::new();
    for name in ["a", "b", "c"] {
        let nodes: String = (0..100).map(|number| format!("\"{name}{number}\":\"u\",//{:.>200}\n", "")).collect();
        for folder in ["old", "new"] {
            project.write(&format!("{folder}/{name}.ron"), graph((4, 4), &nodes));
        }
    }
    project.ok("fmt new");
    // What a kill between naming a file and renaming it leaves.
    project.write("out/.a.ron.Ab3dEf.landloom-tmp", "Graph(");
    survives_kills(&project, "fmt out", 12, &mut Stream::new(1));
}

const GEOMETRY: &str =
    r#""land": PerlinNd(), "trees": Scatter(input: "land", spacing: 25), "lines": Contours(input: "land")"#;

#[test]
fn each_vector_output_survives_kills() {
    let mut random = Stream::new(2);
    for (kind, input, extension) in [
        ("VectorOut", "trees", "csv"),
        ("VectorOut", "trees", "geojson"),
        ("VectorOut", "trees", "glb"),
        ("VectorOut", "lines", "csv"),
        ("VectorOut", "lines", "geojson"),
        ("SvgOut", "lines", "svg"),
    ] {
        let project =
            Project::with((64, 64), &format!(r#"{GEOMETRY}, "file": {kind}(input: "{input}", path: "a.{extension}")"#));
        project.ok("render g.ron --no-cache --seed 1 --out old");
        project.ok("render g.ron --no-cache --seed 2 --out new");
        survives_kills(&project, "render g.ron --no-cache --seed 2", 4, &mut random);
    }
}

#[test]
fn tiles_of_points_and_lines_survive_kills() {
    let outputs = r#""a": VectorOut(input: "trees", path: "a.glb"), "b": VectorOut(input: "lines", path: "b.geojson")"#;
    let project = Project::with((64, 64), &format!("{GEOMETRY}, {outputs}"));
    let render = "render g.ron --no-cache --tile-size 33 --overlap 1";
    project.ok(&format!("{render} --seed 1 --out old"));
    project.ok(&format!("{render} --seed 2 --out new"));
    survives_kills(&project, &format!("{render} --seed 2"), 8, &mut Stream::new(3));
}
