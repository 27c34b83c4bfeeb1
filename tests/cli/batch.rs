//! Many renders in one run.

use crate::project::{COSTLY, Project, graph, with_status};

const SEEDED: &str = r#""noise": PerlinNd(), "file": ImageOut(input: "noise", path: "{graph}/{seed}.png")"#;

#[test]
fn a_sweep_gives_what_single_renders_give() {
    let project = Project::with((32, 16), SEEDED);
    assert_eq!(project.ok("render g.ron --seeds 3..6 --json").reports().len(), 4);
    (3..=6).for_each(|seed| drop(project.ok(&format!("render g.ron --seed {seed} --out single"))));
    assert_eq!(project.names("out"), ["g/3.png", "g/4.png", "g/5.png", "g/6.png"]);
    assert!(project.files("out") == project.files("single"));
}

#[test]
fn common_work_is_done_once() {
    let project = Project::new();
    for name in ["a", "b", "c", "d"] {
        project.write(
            &format!("maps/{name}.ron"),
            graph(
                (96, 96),
                &COSTLY.replace("a.npy", "{graph}.npy").replace("0.9", &format!("0.{}", name.as_bytes()[0])),
            ),
        );
    }
    let reports = project.ok("render maps --json --no-cache --threads 3").reports();
    let ran = |node| reports.iter().filter(|report| with_status(report, "computed").contains(&node)).count();
    assert_eq!([ran("noise"), ran("worn"), ran("lifted")], [1, 1, 4]);
}

#[test]
fn one_failure_does_not_stop_the_rest() {
    let project = Project::new();
    project.write("maps/a.ron", graph((8, 8), SEEDED));
    project.write("maps/b.ron", "Graph(nodes: 3)");
    project.write("maps/c.RON", graph((8, 8), SEEDED));
    project.write("maps/part.ron", r#"Graph(outputs: { "out": "n" }, nodes: { "n": PerlinNd() })"#);
    let finished = project.fails("render maps --json", "2 done, 1 failed: maps");
    assert_eq!((finished.reports().len(), project.names("out")), (3, vec!["a/0.png".into(), "c/0.png".into()]));
}

#[test]
fn colliding_paths_are_found_before_any_work() {
    let project = Project::with((8, 8), &SEEDED.replace("{seed}", "same"));
    project.write("fine.ron", graph((8, 8), SEEDED));
    let finished = project.fails("render fine.ron g.ron --seeds 1..3 --json", "put `{seed}` or `{graph}` in the path");
    assert!(finished.reports().iter().all(|report| report["ok"] == false) && !project.path("out").exists());
}

#[test]
fn shards_take_even_shares_of_the_seeds() {
    let project = Project::with((8, 8), SEEDED);
    let counts = [0, 1, 2]
        .map(|shard| project.ok(&format!("render g.ron --seeds 1..7 --json --shard {shard}/3")).reports().len());
    assert_eq!((counts, project.names("out").len()), ([3, 2, 2], 7));
}

#[test]
fn a_sheet_holds_each_picture_under_its_own_label() {
    let project = Project::with((64, 32), SEEDED);
    project.ok("render g.ron --seeds 1..4 --sheet sheet.png");
    let sheet = image::load_from_memory(&project.read("sheet.png")).unwrap();
    let (mut labels, step) = (Vec::new(), (sheet.height() - 8) / 2);
    for (seed, (x, y)) in (1..).zip([(8, 8), (80, 8), (8, 8 + step), (80, 8 + step)]) {
        let own = image::load_from_memory(&project.read(&format!("out/g/{seed}.png"))).unwrap().to_luma8();
        assert!(sheet.crop_imm(x, y, 64, 32).to_luma8().iter().zip(own.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
        let label = sheet.crop_imm(x, y + 32, 64, step - 32).to_luma8();
        assert!(label.iter().any(|&grey| grey > 200) && !labels.contains(&label));
        labels.push(label);
    }
}

#[test]
fn a_sheet_needs_no_seed_in_the_paths() {
    let project = Project::with((8, 8), &SEEDED.replace("{seed}", "same"));
    assert!(project.ok("render g.ron --seeds 1..4 --sheet sheet.png").stderr.contains("only the sheet is written"));
    assert!(project.path("sheet.png").exists() && !project.path("out").exists());
}
