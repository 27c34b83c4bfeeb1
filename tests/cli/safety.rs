//! Outputs appear whole or not at all, and only where they should.

use crate::project::{COSTLY, Project, graph};
use landloom_core::random::Stream;
use std::time::Instant;

fn writing(path: &str) -> String {
    graph((4, 4), &format!("\"file\": ImageOut(input: 0.5, path: {path:?})"))
}

#[test]
fn no_graph_writes_outside_the_output_folder() {
    let project = Project::new();
    let absolute = project.path("escaped.png");
    for path in
        ["../escaped.png", "a/../../escaped.png", "..\\escaped.png", "C:/escaped.png", absolute.to_str().unwrap()]
    {
        project.write("g.ron", writing(path));
        project.fails("render g.ron", "outside the output folder");
    }
    project.write("g.ron", writing("{name}.png").replace("Graph(", "Graph(params: { \"name\": \"fine\" }, "));
    project.fails("render g.ron --set name=../escaped", "outside the output folder");
    assert_eq!(project.names("."), ["g.ron"]);
}

#[cfg(unix)]
#[test]
fn links_do_not_lead_out() {
    use std::os::unix::fs::symlink;
    let project = Project::new();
    project.write("private/kept.png", "precious");
    project.write("out/here", "");
    symlink("../private", project.path("out/door")).unwrap();
    symlink("../private", project.path("out/.landloom")).unwrap();
    symlink("../private/absent", project.path("out/dangling")).unwrap();
    symlink("../private/kept.png", project.path("out/a.png")).unwrap();
    for path in ["door/kept.png", "door/new/a.png"] {
        project.write("g.ron", writing(path));
        project.fails("render g.ron", "outside the output folder");
    }
    project.write("g.ron", writing("dangling/a.png"));
    project.fails("render g.ron", "cannot write");
    project.write("g.ron", writing("a.png"));
    project.ok("render g.ron");
    project.ok("render g.ron --tile-size 2");
    assert_eq!(project.files("private"), [("kept.png".into(), b"precious".to_vec())].into());
    assert!(!project.path("private/new").exists());
}

#[test]
fn an_output_cannot_land_on_an_input() {
    let project =
        Project::with((1, 1), r#""data": ImageIn(path: "d.r32"), "file": ImageOut(input: "data", path: "d.r32")"#);
    project.write("d.r32", [0; 4]);
    project.fails("render g.ron --out .", "would overwrite a file that the run reads");
}

const TWO: &str = r#""noise": PerlinNd(), "small": ImageOut(input: 0.5, path: "a.png"), "large": ImageOut(input: "noise", path: "sub/b.npy")"#;

#[test]
fn a_failed_render_leaves_every_earlier_output() {
    let project = Project::with((300, 300), TWO);
    project.ok("render g.ron");
    let before = project.files("out");
    project.fails("render g.ron --set small.input=0.2 --set large.input=ln(noise-0.5)", "non-finite");
    project.fails("render g.ron --set small.input=0.2 --set large.path=sub/b.npy/c.npy", "cannot write");
    assert!(project.files("out") == before);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_every_earlier_output() {
    let project = Project::with((300, 300), TWO);
    project.ok("render g.ron");
    let before = project.files("out");
    // A limit on file size fails a write partway, as a full disk does.
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        r#"trap '' XFSZ; ulimit -f 100; exec "$0" render g.ron --no-cache --seed 2 --set small.input=0.2"#,
    ]);
    let finished = crate::project::finish(limited.arg(env!("CARGO_BIN_EXE_landloom")).current_dir(project.path("")));
    assert!(
        finished.status == Some(1) && finished.stderr.contains("cannot write `out/sub/b.npy`"),
        "{}",
        finished.stderr
    );
    assert!(project.files("out") == before);
}

#[cfg(unix)]
#[test]
fn a_signal_to_stop_leaves_no_half_written_file() {
    // So many files that some of them need temporary names.
    let outputs = r#""n": Worley(slice: ["t"]), "each": ImageOut(input: "n", path: "{frame}.r16")"#;
    let project = Project::new();
    project.write("g.ron", graph((64, 64), outputs).replace("Graph(", "Graph(frames: 2000, "));
    project.write("out/0.r16", "earlier");
    let signalled = |prelude: &str, signals: &str| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("{prelude} exec $0 render g.ron --no-cache"), env!("CARGO_BIN_EXE_landloom")]);
        let mut child = shell.current_dir(project.path("")).spawn().unwrap();
        while project.path("out").read_dir().unwrap().count() < 3 {
            assert!(child.try_wait().unwrap().is_none());
        }
        let kill = format!("for signal in {signals}; do kill -$signal {}; done", child.id());
        std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
        let status = child.wait().unwrap().code();
        assert_eq!(project.files("out"), [("0.r16".into(), b"earlier".to_vec())].into());
        status
    };
    assert_eq!(signalled("", "INT"), Some(130));
    assert_eq!(signalled("", "TERM"), Some(143));
    assert_eq!(signalled("trap '' HUP;", "HUP TERM"), Some(143), "as under nohup");
    // A shell cannot restore a signal that the tests were started ignoring.
    let hangup_ends = std::process::Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().code().is_none();
    if hangup_ends && cfg!(target_os = "linux") {
        assert_eq!(signalled("", "HUP"), Some(129));
    }
}

#[test]
fn after_a_kill_every_file_is_old_or_new_and_the_next_run_is_right() {
    let nodes = format!(
        "{COSTLY} \"png\": ImageOut(input: \"worn\", path: \"b.png\"), \"bmp\": BmpOut(input: \"worn\", path: \"c.bmp\")"
    );
    let project = Project::with((700, 700), &nodes);
    project.ok("render g.ron --no-cache --seed 1 --out old");
    let start = Instant::now();
    project.ok("render g.ron --seed 2 --out new");
    let (whole_run, old, new) = (start.elapsed(), project.files("old"), project.files("new"));
    let mut random = Stream::new(5);
    for _ in 0..8 {
        project.ok("cache clear");
        old.iter().for_each(|(name, bytes)| project.write(&format!("out/{name}"), bytes));
        let mut child = project.command("render g.ron --seed 2 --quiet").spawn().unwrap();
        std::thread::sleep(whole_run.mul_f64(random.between(0.4, 1.1)));
        child.kill().and_then(|()| child.wait()).unwrap();
        let visible = || project.files("out").into_iter().filter(|(name, _)| !name.starts_with('.'));
        assert!(visible().count() == 3 && visible().all(|(name, bytes)| bytes == old[&name] || bytes == new[&name]));
        project.ok("render g.ron --seed 2");
        assert!(visible().eq(new.clone()));
    }
}
