//! Tiles, resuming and shards.

use crate::project::{COSTLY, Project, graph, npy, with_status};
use serde_json::Value;
use std::fs;
use std::process::Stdio;

const RAMP: &str = r#""ramp": "x + 1024 * y", "file": ImageOut(input: "ramp", path: "t.npy", range: Auto)"#;

#[test]
fn tiles_start_where_the_manifest_says_and_share_one_range() {
    let project = Project::with((9, 6), RAMP);
    project.ok("render g.ron --out whole");
    project.ok("render g.ron --tile-size 5 --overlap 1");
    let manifest: Value = serde_json::from_slice(&project.read("out/t.npy.tiles.json")).unwrap();
    let tiles = manifest["tiles"].as_array().unwrap();
    // A third column would hold only overlap.
    assert_eq!(
        tiles.iter().map(|tile| &tile["file"]).collect::<Vec<_>>(),
        ["t_x0_y0.npy", "t_x1_y0.npy", "t_x0_y1.npy", "t_x1_y1.npy"]
    );
    let whole = npy(&project.read("whole/t.npy")).1;
    for tile in tiles {
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|field| tile[field].as_u64().unwrap() as usize);
        let crop: Vec<_> = whole.chunks(9).skip(y).take(height).flat_map(|row| row[x..x + width].to_vec()).collect();
        assert_eq!(npy(&project.read(&format!("out/{}", tile["file"].as_str().unwrap()))), (vec![height, width], crop));
    }
    let cell = 1024.0 / 9.0;
    assert!((manifest["range"][1].as_f64().unwrap() / (cell * (8.5 + 1024.0 * 5.5)) - 1.0).abs() < 1e-6);
}

#[test]
fn what_cannot_be_tiled_is_written_once() {
    let nodes = r#""line": Midpoint(), "svg": SvgOut(input: "line.line", path: "a.svg"),
        "view": Landscape(input: "u * v", size: (40, 24)), "picture": ImageOut(input: "view", path: "b.png")"#;
    let project = Project::with((32, 32), nodes);
    project.ok("render g.ron --out whole");
    project.ok("render g.ron --tile-size 8");
    assert_eq!(project.names("out"), ["a.svg", "b.png"]);
    assert!(project.files("out") == project.files("whole"));
}

#[test]
fn a_second_run_redoes_only_missing_damaged_and_outdated_tiles() {
    let project = Project::with((8, 8), RAMP);
    let render = |flags: &str| project.report(&format!("g.ron --tile-size 4 {flags}"));
    let written = |name: &str| fs::metadata(project.path(name)).unwrap().modified().unwrap();
    render("");
    let (right, time) = (project.files("out"), written("out/t_x0_y0.npy"));
    assert_eq!(with_status(&render(""), "cached"), ["file"]);

    fs::remove_file(project.path("out/t_x1_y0.npy")).unwrap();
    project.write("out/t_x0_y1.npy", &right["t_x1_y1.npy"]);
    render("");
    assert!(project.files("out") == right && written("out/t_x0_y0.npy") == time);

    render("--set ramp.value=u");
    assert_ne!(project.read("out/t_x0_y0.npy"), right["t_x0_y0.npy"]);
    render("");
    assert!(project.files("out") == right);
}

#[test]
fn shards_solve_once_between_them_and_give_the_files_of_one_process() {
    let project = Project::with((96, 96), &COSTLY.replace("\"a.npy\"", "\"a.png\", range: Auto"));
    project.ok("render g.ron --tile-size 33 --overlap 1 --no-cache --out one");
    let start = |shard| {
        let mut command =
            project.command(&format!("render g.ron --json --quiet --tile-size 33 --overlap 1 --shard {shard}/4"));
        command.stdout(Stdio::piped()).spawn().unwrap()
    };
    let reports = [0, 1, 2, 3]
        .map(start)
        .map(|child| serde_json::from_slice::<Value>(&child.wait_with_output().unwrap().stdout).unwrap());
    // Each also lists the manifest.
    assert_eq!(reports.each_ref().map(|report| report["outputs"].as_array().unwrap().len() - 1), [3, 2, 2, 2]);
    assert_eq!(reports.iter().filter(|report| with_status(report, "computed").contains(&"worn")).count(), 1);
    assert!(project.files("out") == project.files("one"));
}

#[test]
fn a_shard_killed_while_solving_blocks_no_other() {
    let project = Project::new();
    project.write("g.ron", graph((96, 96), &COSTLY.replace("resolution: 96", "resolution: 256")));
    let command = |shard| project.command(&format!("render g.ron --quiet --tile-size 48 --shard {shard}/2"));
    let mut doomed = command(0).spawn().unwrap();
    while fs::read_dir(project.path("cache")).map_or(true, |mut files| files.next().is_none()) {
        std::thread::yield_now();
    }
    let mut survivor = command(1).spawn().unwrap();
    doomed.kill().and_then(|()| doomed.wait()).unwrap();
    assert!(survivor.wait().unwrap().success() && command(0).status().unwrap().success());
    project.ok("render g.ron --tile-size 48 --out one");
    assert!(project.files("out") == project.files("one"));
}
