//! Flags, exit statuses and the small commands.

use crate::project::{Project, finish, graph, npy, with_status};
use std::fs::File;
use std::process::Stdio;

const RAMP: &str = r#""ramp": "u", "spare": PerlinNd(), "file": ImageOut(input: "ramp", path: "ramp.npy")"#;

#[test]
fn the_help_leads_to_a_first_picture() {
    let project = Project::new();
    let help = project.ok("").stdout;
    for command in ["new hills.ron", "render hills.ron"] {
        assert!(help.contains(&format!("landloom {command}")));
        project.ok(command);
    }
    assert_eq!(project.names("out"), ["hills.bmp", "hills.png"]);
}

#[test]
fn new_never_overwrites() {
    let project = Project::new();
    project.write("mine.ron", "precious");
    project.fails("new mine.ron", "already exists");
    assert_eq!(project.read("mine.ron"), b"precious");
    assert!(project.run("new other.ron --from hils").stderr.contains("did you mean `hills`?"));
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = Project::with((4, 4), RAMP);
    for flags in [
        "--size 0",
        "--seeds 5..1",
        "--set x",
        "--shard 2/2",
        "--memory lots",
        "--node ramp",
        "--tile-size 4 --overlap 4",
        "--threads 0",
    ] {
        assert_eq!(project.run(&format!("render g.ron {flags}")).status, Some(2), "{flags}");
    }
    assert_eq!(finish(project.command("render g.ron").env("LANDLOOM_SIMD", "mmx")).status, Some(2));
    assert!(project.names("out").is_empty());
}

#[test]
fn the_report_lists_nodes_outputs_and_warnings() {
    let report = Project::with((4, 2), RAMP).report("g.ron --seed 18446744073709551615");
    assert_eq!(
        (&report["graph"], report["seed"].as_u64(), &report["ok"]),
        (&"g.ron".into(), Some(u64::MAX), &true.into())
    );
    assert!(report["outputs"][0].as_str().unwrap().ends_with("ramp.npy"));
    assert_eq!(
        (with_status(&report, "computed"), with_status(&report, "skipped")),
        (vec!["ramp", "file"], vec!["spare"])
    );
    assert_eq!((&report["warnings"][0]["line"], &report["warnings"][0]["column"]), (&2.into(), &14.into()));
}

#[test]
fn a_failure_is_reported_in_json_too() {
    let project = Project::with((4, 4), r#""root": "sqrt(u - 0.5)", "file": ImageOut(input: "root", path: "a.png")"#);
    let report =
        project.fails("render g.ron --json --quiet", "`root`: it yields non-finite pixels").reports().remove(0);
    assert_eq!((&report["ok"], &report["errors"][0]["file"]), (&false.into(), &"g.ron".into()));
    assert_eq!(
        project.fails("render absent.ron --json", "cannot read `absent.ron`").reports()[0]["errors"][0]["file"],
        "absent.ron"
    );
}

#[test]
fn a_blur_that_overflows_fails_the_render() {
    let project = Project::with(
        (64, 64),
        r#""soft": Smooth(input: "if(u < 0.5, 3e38, -3e38)"), "file": ImageOut(input: "soft", path: "a.npy")"#,
    );
    project.fails("render g.ron --set soft.radius=30", "non-finite pixels");
}

#[test]
fn quiet_prints_nothing_on_success() {
    let finished = Project::with((4, 4), RAMP).ok("render g.ron --quiet");
    assert_eq!(finished.stdout + &finished.stderr, "");
}

#[test]
fn one_node_goes_anywhere_in_place_of_the_outputs() {
    let project = Project::with((8, 4), RAMP);
    project.ok("render g.ron --size 4 --set ramp.value=u*2 --node ramp --to elsewhere/../r.npy");
    assert_eq!(npy(&project.read("r.npy")), (vec![2, 4], [0.25, 0.75, 1.25, 1.75].repeat(2)));
    assert!(project.names("out").is_empty());
}

#[test]
fn one_node_may_be_inside_a_part() {
    let project = Project::with((4, 1), r#""p": Subgraph(path: "part.ron"), "a": 6, "b": 3"#);
    project.write(
        "part.ron",
        r#"(params: { "k": 1 }, outputs: { "out": "half" }, nodes: {
            "ramp": "u * 8 * k", "half": "ramp / 2", "way": Path(points: [(1, 2), (3, 4)]) })"#,
    );
    let values = |flags: &str| {
        project.ok(&format!("render g.ron --to r.npy {flags}"));
        npy(&project.read("r.npy")).1
    };
    assert_eq!(values("--node p/ramp"), [1.0, 3.0, 5.0, 7.0]);
    assert_eq!(values("--node p/ramp.value --set p.k=2"), [2.0, 6.0, 10.0, 14.0]);
    assert_eq!(values("--node p/half --set p/ramp.value=k*5"), [2.5; 4]);
    assert_eq!(values("--node a/b"), [2.0; 4], "outside a part it divides");
    assert_eq!(values("--node p/b --set p.k=6"), [1.0, 3.0, 5.0, 7.0], "so it does if the part has no such node");
    project.ok("render g.ron --node p/way.points --to way.csv");
    project.ok("render g.ron --node p/way --to way.png");
    project.fails("render g.ron --node p/rmap --to r.npy", "did you mean `ramp`?");
    project.fails("render g.ron --node p/ramp/deeper --to r.npy", "only a Subgraph has nodes inside it");
    let broken = project.fails("render g.ron --node p/ramp --to r.npy --set p.path=none.ron", "cannot read");
    assert_eq!(broken.stderr.matches("error:").count(), 1, "{}", broken.stderr);
}

#[test]
fn a_graph_can_come_from_standard_input() {
    let project = Project::with((4, 4), r#""file": ImageOut(input: 0.5, path: "{graph}.npy")"#);
    assert_eq!(finish(project.command("render -").stdin(File::open(project.path("g.ron")).unwrap())).status, Some(0));
    assert_eq!(npy(&project.read("out/stdin.npy")).1, [0.5; 16]);
}

#[test]
fn check_renders_nothing_and_finds_what_a_render_would_refuse() {
    let project = Project::with((4, 4), RAMP);
    assert!(project.ok("check g.ron").stderr.contains("unused node `spare`"));
    project.write(
        "twice.ron",
        graph((4, 4), r#""a": ImageOut(input: 0, path: "x.png"), "b": ImageOut(input: 1, path: "./x.png")"#),
    );
    project.fails("check g.ron twice.ron", "is also written by `a`");
    assert!(!project.path("out").exists());
}

#[test]
fn the_coarse_grid_note_is_given_once() {
    let project = Project::with(
        (16, 16),
        r#""a": FillLakes(input: "u"), "b": Normalize(input: "a * v"), "file": ImageOut(input: "b", path: "{seed}.png")"#,
    );
    assert_eq!(project.ok("render g.ron --size 64 --seeds 1..3").stderr.matches("`resolution`").count(), 1);
    assert!(!project.ok("render g.ron").stderr.contains("resolution"));
    assert!(!project.ok("render g.ron --size 64 --set b.input=u").stderr.contains("resolution"), "it only measures");
}

#[test]
fn dot_keeps_text_as_text() {
    let project = Project::with(
        (4, 4),
        r#""wet": Flow(input: "u"), "file": ImageOut(input: "wet.area + 1", path: "a\"];x<b>&.npy")"#,
    );
    let dot = project.ok("dot g.ron").stdout;
    assert!(dot.contains(r#""wet" -> "file" [label="area"];"#) && dot.contains(r#"a\"];x<b>&amp;.npy""#), "{dot}");
}

#[test]
fn nodes_and_completions_print() {
    let project = Project::new();
    assert_eq!(project.ok("nodes perlin-nd --json").reports()[0]["fields"][0]["default"], "256");
    assert!(project.ok("nodes").stdout.contains("HydraulicErosion"));
    assert!(project.ok("nodes smooth").stdout.contains("radius = 2"));
    project.fails("nodes wolrey", "did you mean `Worley`?");
    assert!(project.ok("completions bash").stdout.contains("--tile-size"));
}

#[test]
fn a_built_in_part_is_listed_described_and_copied_out() {
    let project = Project::with((8, 8), r#""p": Subgraph(path: "builtin:dunes")"#);
    assert!(project.ok("nodes").stdout.contains("builtin:mountain   One eroded mountain"));
    let described = project.ok("nodes builtin:mountain").stdout;
    for expected in [
        "radius = 0.5\n      From the summit to the plain",
        "flow  (field)\n      The streams",
        "eroded, ",
        "\"peak\": Subgraph(",
    ] {
        assert!(described.contains(expected), "no `{expected}` in:\n{described}");
    }
    for part in project.ok("nodes builtin: --json").reports()[0].as_array().unwrap() {
        assert!(
            part["params"].as_array().unwrap().iter().all(|param| param["doc"] != ""),
            "a param needs a comment: {part}"
        );
        assert!(part["outputs"].as_array().unwrap().iter().all(|output| output["type"] != "as the input"), "{part}");
    }
    project.fails("nodes builtin:montain", "did you mean `mountain`?");

    project.ok("new mine.ron --from builtin:dunes");
    assert_eq!(project.ok("nodes mine.ron --json").reports()[0]["params"][0]["name"], "count");
    project.ok("render g.ron --node p --to built_in.npy");
    project.ok("render g.ron --node p --to copied.npy --set p.path=mine.ron");
    assert_eq!(project.read("built_in.npy"), project.read("copied.npy"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::with((4, 4), r#""file": ImageOut(input: "u", path: "{seed}.npy")"#);
    for arguments in ["nodes", "render g.ron --json --quiet --seeds 1..50"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let finished = finish(project.command(arguments).stdout(writer).stderr(Stdio::piped()));
        assert_eq!((finished.status, finished.stderr.as_str()), (Some(0), ""));
    }
}
