//! Landloom's jobs, through the public library and the program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use landloom::{Engine, Graph};

use crate::process::Process;
use crate::race::{Job, Result, timed};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_landloom");

/// A square map of one-metre cells. Its node `result` is the one timed.
pub struct Map {
    side: usize,
    nodes: String,
    wrap: &'static str,
}

impl Map {
    pub fn of(side: usize, result: &str) -> Self {
        Self { side, nodes: format!(r#""result": {result},"#), wrap: "None" }
    }

    /// With its opposite borders joined.
    pub fn wrapped(&self) -> Self {
        Self { wrap: "Both", nodes: self.nodes.clone(), ..*self }
    }

    /// With one more node.
    pub fn with(mut self, name: &str, node: &str) -> Self {
        self.nodes += &format!(r#" "{name}": {node},"#);
        self
    }

    /// The metres that a value of 1 stands for.
    pub fn height(&self) -> f64 {
        self.side as f64 / 4.0
    }

    /// The graph, with `more` after its nodes.
    fn text(&self, more: &str) -> String {
        let (Self { side, nodes, wrap }, height) = (self, self.height());
        format!(
            "Graph(size: ({side}, {side}), extent: {side}, height: {height}, wrap: {wrap}, nodes: {{ {nodes} {more} }})"
        )
    }

    /// Plans the graph and computes `result` and all that it needs, with no cache.
    pub fn job(&self, threads: usize) -> Result<Job> {
        self.job_for("result", threads)
    }

    /// The time that `result` adds to its input `ground`, which it must read whole. The input is
    /// taken at its fastest so far, so that noise never flatters the difference.
    pub fn job_after_ground(&self) -> Result<Job> {
        let (mut both, mut ground) = (self.job(1)?, self.job_for("ground", 1)?);
        let mut fastest = f64::INFINITY;
        Ok(Box::new(move || {
            fastest = fastest.min(ground()?).min(ground()?);
            Ok(both()? - fastest)
        }))
    }

    fn job_for(&self, node: &'static str, threads: usize) -> Result<Job> {
        let graph = Graph::parse(&self.text(""))?;
        let engine = Engine::builder().threads(threads).cache(false).build()?;
        Ok(timed(move || Ok(engine.buffer(&graph, node)?)))
    }

    /// Runs the program from start to end, writing `result` as a BMP.
    pub fn process(&self, threads: usize) -> Result<Job> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("map.ron"), self.text(BMP))?;
        Ok(Box::new(move || {
            let seconds = timed({
                let mut command = render(folder.path());
                command.args(["--threads", &threads.to_string()]);
                move || run(&mut command)
            })()?;
            // Each run makes a new file; freeing the last one is not part of that.
            fs::remove_dir_all(folder.path().join("out"))?;
            Ok(seconds)
        }))
    }
}

const BMP: &str = r#""file": BmpOut(input: "result", path: "map.bmp"),"#;

/// Renders `map.ron` in `folder`.
fn render(folder: &Path) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(["render", "map.ron", "--no-cache", "--quiet"]).current_dir(folder);
    command
}

fn run(command: &mut Command) -> Result<()> {
    if command.status()?.success() { Ok(()) } else { Err("`landloom render` failed".into()) }
}

/// Writes the node `ground` to a `.npy` file in `folder`.
pub fn save_ground(map: &Map, folder: &Path) -> Result<PathBuf> {
    fs::write(folder.join("map.ron"), map.text(BMP))?;
    run(render(folder).args(["--node", "ground", "--to", "ground.npy"]))?;
    Ok(folder.join("ground.npy"))
}

/// From saving an edit to hearing from `landloom watch` that the new file is there. Each edit is
/// the map for a new number.
pub fn watch(edit: fn(u32) -> Map) -> Result<Job> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("map.ron");
    fs::write(&file, edit(0).text(BMP))?;
    let mut command = Command::new(PROGRAM);
    command
        .args(["watch", "map.ron", "--json", "--cache-dir", "cache"])
        .current_dir(folder.path())
        .stderr(Stdio::null());
    let mut process = Process::start(&mut command)?;
    rendered(&mut process)?;
    let mut edits = 0;
    Ok(Box::new(move || {
        let _kept = &folder;
        edits += 1;
        // Saves in quick succession would be gathered into one.
        std::thread::sleep(Duration::from_millis(100));
        let start = Instant::now();
        fs::write(&file, edit(edits).text(BMP))?;
        rendered(&mut process)?;
        Ok(start.elapsed().as_secs_f64())
    }))
}

/// Waits for the next report.
pub fn rendered(watcher: &mut Process) -> Result<()> {
    let report: serde_json::Value = serde_json::from_str(&watcher.receive()?)?;
    if report["ok"] == true { Ok(()) } else { Err(format!("`landloom watch` failed: {}", report["errors"]).into()) }
}
