//! A scratch folder to run the program in.

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Project(tempfile::TempDir);

pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `g.ron` holding these nodes on a map of this size.
    pub fn with(size: (usize, usize), nodes: &str) -> Self {
        let project = Self::new();
        project.write("g.ron", graph(size, nodes));
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Every file under a folder, hidden ones too.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().map(|entry| entry.unwrap().file_name());
        let files = entries.flat_map(|name| {
            let name = name.to_string_lossy();
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                self.files(&path).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)).collect()
            } else {
                vec![(name.into(), self.read(&path))]
            }
        });
        files.collect()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        self.files(folder).into_keys().collect()
    }

    /// The program with arguments split at spaces, and with a cache of its own.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("LANDLOOM_CACHE_DIR", self.path("cache")).env_remove("LANDLOOM_CACHE_SIZE");
        command
    }

    pub fn run(&self, arguments: &str) -> Finished {
        finish(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Finished {
        let finished = self.run(arguments);
        assert_eq!(finished.status, Some(0), "landloom {arguments}\n{}", finished.stderr);
        finished
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, because: &str) -> Finished {
        let finished = self.run(arguments);
        assert_eq!(finished.status, Some(1), "landloom {arguments}\n{}", finished.stderr);
        assert!(finished.stderr.contains(because), "expected `{because}` in:\n{}", finished.stderr);
        finished
    }

    /// The report of one successful render.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Value {
        self.ok(&format!("render --json {arguments}")).reports().remove(0)
    }
}

pub fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

impl Finished {
    pub fn reports(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn graph((width, height): (usize, usize), nodes: &str) -> String {
    format!("Graph(size: ({width}, {height}), nodes: {{\n{nodes}\n}})\n")
}

/// The names of a report's nodes that have this status.
pub fn with_status<'a>(report: &'a Value, status: &str) -> Vec<&'a str> {
    let nodes = report["nodes"].as_array().unwrap().iter().filter(|node| node["status"] == status);
    nodes.map(|node| node["name"].as_str().unwrap()).collect()
}

/// The shape and values of a `.npy` file.
pub fn npy(bytes: &[u8]) -> (Vec<usize>, Vec<f32>) {
    let (header, values) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
    let shape = str::from_utf8(header).unwrap().split(['(', ')']).nth(1).unwrap();
    let shape = shape.split(',').filter_map(|side| side.trim().parse().ok()).collect();
    (shape, values.as_chunks().0.iter().map(|value| f32::from_le_bytes(*value)).collect())
}

/// Nodes with a whole-map stage that costs far more to compute than to read back.
pub const COSTLY: &str = r#"
    "noise": PerlinNd(octaves: 4),
    "worn": DensityErosion(input: "noise", iterations: 400, talus: 5, resolution: 96),
    "lifted": "worn * 0.9",
    "file": ImageOut(input: "lifted", path: "a.npy"),
"#;
