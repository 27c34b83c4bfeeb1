//! Watch mode. Tests wait on its JSON lines and never sleep.

use crate::places::write_grid;
use crate::project::{Project, graph, npy, with_status};
use serde_json::Value;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

struct Watch {
    child: Child,
    lines: mpsc::Receiver<String>,
}

impl Watch {
    fn start(project: &Project, arguments: &str) -> Self {
        let mut child = project
            .command(&format!("watch --json --no-cache {arguments}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    #[track_caller]
    fn next(&self) -> Value {
        serde_json::from_str(&self.lines.recv_timeout(Duration::from_secs(60)).expect("no report came")).unwrap()
    }

    /// The report of the save that has this seed. On a busy machine a save can be seen half done first.
    #[track_caller]
    fn until(&self, seed: u64) -> Value {
        loop {
            let report = self.next();
            if report["seed"] == seed && report["ok"] == true {
                return report;
            }
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Saves in one step, so that exactly one report follows.
fn save(project: &Project, name: &str, content: impl AsRef<[u8]>) {
    project.write("saving", content);
    fs::rename(project.path("saving"), project.path(name)).unwrap();
}

/// A graph whose report and whose one pixel both tell which save it is.
fn numbered(number: u64) -> String {
    format!(r#"Graph(size: (1, 1), seed: {number}, nodes: {{ "file": ImageOut(input: {number}, path: "a.npy") }})"#)
}

fn pixel(project: &Project) -> f32 {
    npy(&project.read("out/a.npy")).1[0]
}

const CHAIN: &str = r#"
    "noise": PerlinNd(octaves: 3),
    "other": Worley(),
    "ridge": Ridge(input: "noise", median: 0.5),
    "sum": "ridge + other",
    "soft": Smooth(input: "sum", radius: 20),
    "file": ImageOut(input: "soft", path: "a.npy"),
"#;

#[test]
fn an_edit_recomputes_only_what_is_downstream() {
    let project = Project::with((64, 48), CHAIN);
    let watch = Watch::start(&project, "g.ron");
    assert_eq!(with_status(&watch.next(), "computed").len(), 6);
    let first = project.read("out/a.npy");
    let ran = |nodes: &str| {
        save(&project, "g.ron", graph((64, 48), nodes));
        with_status(&watch.next(), "computed").join(" ")
    };
    assert_eq!(ran(&format!("// A comment.\n{CHAIN}")), "");
    assert_eq!(ran(&CHAIN.replace("noise", "renamed")), "");
    assert_eq!(ran(&CHAIN.replace("0.5", "0.4")), "ridge sum soft file");
    assert_ne!(project.read("out/a.npy"), first);
    assert_eq!(ran(CHAIN), "file");
    assert_eq!(project.read("out/a.npy"), first);

    fs::remove_file(project.path("out/a.npy")).unwrap();
    assert_eq!(ran(&format!("{CHAIN} ")), "file");
}

#[test]
fn every_way_of_saving_is_followed() {
    for flags in ["", "--poll"] {
        let project = Project::new();
        let (file, backup) = (project.path("maps/g.ron"), project.path("maps/g.ron~"));
        project.write("maps/g.ron", numbered(0));
        let watch = Watch::start(&project, &format!("maps/g.ron {flags}"));
        watch.until(0);
        let befores: [&dyn Fn(); 4] =
            [&|| (), &|| fs::rename(&file, &backup).unwrap(), &|| fs::remove_file(&file).unwrap(), &|| {
                fs::remove_dir_all(project.path("maps")).unwrap();
            }];
        for (number, before) in (1..).zip(befores.iter().chain(&befores)) {
            before();
            project.write("maps/g.ron", numbered(number));
            watch.until(number);
            assert_eq!(pixel(&project), number as f32);
        }
        save(&project, "maps/g.ron", numbered(99));
        watch.until(99);
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_to_its_target_and_when_it_is_turned() {
    let project = Project::new();
    project.write("real/one.ron", numbered(1));
    project.write("more/two.ron", numbered(3));
    std::os::unix::fs::symlink("real/one.ron", project.path("g.ron")).unwrap();
    let watch = Watch::start(&project, "g.ron");
    watch.until(1);
    save(&project, "real/one.ron", numbered(2));
    watch.until(2);
    std::os::unix::fs::symlink("more/two.ron", project.path("turned")).unwrap();
    fs::rename(project.path("turned"), project.path("g.ron")).unwrap();
    watch.until(3);
    project.write("more/two.ron", numbered(4));
    watch.until(4);
}

#[test]
fn parts_and_imported_files_are_followed_even_before_they_exist() {
    let nodes = r#""part": Subgraph(path: "parts/p.ron"), "data": ImageIn(path: "d.r32"), "file": ImageOut(input: "part + data", path: "a.npy")"#;
    let part = |value| format!(r#"Graph(outputs: {{ "out": "level" }}, nodes: {{ "level": "{value}" }})"#);
    let project = Project::with((1, 1), nodes);
    project.write("d.r32", 0.25f32.to_le_bytes());
    let watch = Watch::start(&project, "g.ron");
    assert_eq!(watch.next()["ok"], false);
    project.write("parts/p.ron", part(1));
    watch.until(0);
    assert_eq!(pixel(&project), 1.25);
    save(&project, "d.r32", 0.5f32.to_le_bytes());
    while pixel(&project) != 1.5 {
        watch.next();
    }
    save(&project, "parts/p.ron", part(2));
    while pixel(&project) != 2.5 {
        watch.next();
    }
}

#[test]
fn a_broken_save_keeps_the_outputs_and_the_cache() {
    let project = Project::new();
    project.write("g.ron", "Graph(");
    let watch = Watch::start(&project, "g.ron");
    assert_eq!(watch.next()["errors"][0]["line"], 1);
    save(&project, "g.ron", graph((32, 32), CHAIN));
    assert_eq!(watch.next()["ok"], true);
    let good = project.files("out");
    for broken in [CHAIN.replace("Ridge", "Rigde"), CHAIN.replace("ridge + other", "ridge / 0")] {
        save(&project, "g.ron", graph((32, 32), &broken));
        assert_eq!(watch.next()["ok"], false);
        assert!(project.files("out") == good);
    }
    save(&project, "g.ron", graph((32, 32), CHAIN));
    assert!(with_status(&watch.next(), "computed").is_empty());
}

#[test]
fn a_save_cancels_a_long_render_and_the_last_save_wins() {
    let project = Project::new();
    project.write("g.ron", numbered(0));
    let watch = Watch::start(&project, "g.ron");
    watch.until(0);
    // Minutes of work, which begins by making its output folder.
    let endless = r#""n": Worley(slice: [0, 0, 0, 0], period: 3), "file": ImageOut(input: "n", path: "started/a.r16")"#;
    save(&project, "g.ron", graph((60_000, 60_000), endless));
    while !project.path("out/started").exists() {
        std::thread::yield_now();
    }
    (1..=40).for_each(|number| project.write("g.ron", numbered(number)));
    watch.until(40);
    assert_eq!((pixel(&project), project.names("out")), (40.0, vec!["a.npy".into()]));
}

#[test]
fn its_own_outputs_and_other_files_do_not_wake_it() {
    let project = Project::new();
    project.write("g.ron", numbered(1));
    let watch = Watch::start(&project, "g.ron --out .");
    assert_eq!(watch.next()["seed"], 1);
    for number in 2..6 {
        project.write("notes.txt", numbered(number));
        project.read("g.ron");
        save(&project, "g.ron", numbered(number));
        assert_eq!(watch.next()["seed"], number);
    }
}

#[test]
fn a_file_that_joins_or_leaves_a_mosaic_renders_it_again() {
    let project = Project::new();
    let write = |stem: &str, cell: f64, height: f64| {
        write_grid(&project, stem, "EPSG:32632", [499_000.0, -1000.0, cell], (2000.0 / cell) as usize, |_, _| height);
    };
    write("tiles/a/coarse", 100.0, 1.0);
    write("elsewhere/fine", 50.0, 2.0);
    let nodes =
        r#""ground": ImageIn(path: "tiles/*/*.asc", fit: World), "file": ImageOut(input: "ground", path: "a.npy")"#;
    project.write("g.ron", format!("Graph(location: (0, 9), size: 1, extent: 10, height: 1, nodes: {{ {nodes} }})"));
    let watch = Watch::start(&project, "g.ron");
    let shows = |height: f32| {
        watch.until(0);
        assert_eq!(pixel(&project), height);
    };
    shows(1.0);
    fs::rename(project.path("elsewhere"), project.path("tiles/b")).unwrap();
    shows(2.0);
    fs::remove_file(project.path("tiles/b/fine.asc")).unwrap();
    shows(1.0);
    save(&project, "tiles/a/coarse.prj", "EPSG:32633");
    assert_eq!(watch.next()["ok"], false);
}
