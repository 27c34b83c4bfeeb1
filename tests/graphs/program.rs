//! Runs the binary under a cap on time and memory, and reads what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// Far more than any test needs, so that only a hang or a runaway meets them.
const MOST_TIME: Duration = Duration::from_secs(120);
const MOST_MEMORY: u64 = 2 << 30;

pub struct Outcome {
    /// Absent if it was killed.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub time: Duration,
    /// The most bytes that it was seen to hold.
    pub peak: u64,
}

/// The binary, to be run in a folder.
pub fn landloom(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
    command.current_dir(folder).env_remove("LANDLOOM_SIMD");
    command
}

/// The most bytes that a process has held, where the system tells.
fn resident(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

pub fn run(command: &mut Command) -> Outcome {
    run_within(command, MOST_TIME, MOST_MEMORY)
}

pub fn run_within(command: &mut Command, time: Duration, memory: u64) -> Outcome {
    let [stdout, stderr] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
    let mut child = command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap()).spawn().unwrap();
    let (start, mut peak, mut verdict) = (Instant::now(), 0, "");
    while child.try_wait().unwrap().is_none() && verdict.is_empty() {
        std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(50)));
        peak = resident(child.id()).unwrap_or(0).max(peak);
        if start.elapsed() > time {
            verdict = "killed: too slow";
        } else if peak > memory {
            verdict = "killed: too much memory";
        }
    }
    child.kill().unwrap();
    let code = child.wait().unwrap().code();
    let [stdout, stderr] = [stdout, stderr].map(|file| fs::read_to_string(file).unwrap());
    Outcome { code, stdout, stderr: stderr + verdict, time: start.elapsed(), peak }
}

pub type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Every file under a folder by its relative path, hidden ones apart.
pub fn files(folder: &Path) -> Files {
    let mut found = Files::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if name.to_string_lossy().starts_with('.') {
            continue;
        }
        if entry.path().is_dir() {
            found.extend(files(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

/// The paths that only one side has, or that hold other bytes.
pub fn differences<'a>(a: &'a Files, b: &'a Files) -> Vec<&'a PathBuf> {
    let changed = a.keys().filter(|path| a.get(*path) != b.get(*path));
    changed.chain(b.keys().filter(|path| !a.contains_key(*path))).collect()
}

/// The values in a `.npy` file of `f32`.
pub fn npy_values(bytes: &[u8]) -> impl Iterator<Item = f32> {
    let header = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    bytes[header..].as_chunks().0.iter().map(|&value| f32::from_le_bytes(value))
}

/// Whether no cell of a CSV file is NaN or infinite.
pub fn csv_is_finite(bytes: &[u8]) -> bool {
    let cells = str::from_utf8(bytes).unwrap().lines().flat_map(|row| row.split(','));
    cells.filter_map(|cell| cell.parse().ok()).all(f64::is_finite)
}
