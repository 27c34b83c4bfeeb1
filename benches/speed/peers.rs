//! Jobs for other libraries, which run in the programs under `benches/peers`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::ours::{self, Map};
use crate::process::Process;
use crate::race::{Job, Result};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");

/// A job for FastNoise2, quick-noise or libblur.
pub fn native(request: &str) -> Result<Job> {
    static PROGRAM: OnceLock<Option<PathBuf>> = OnceLock::new();
    let program = PROGRAM.get_or_init(build).as_ref();
    let program = program.ok_or("cannot build benches/peers; it needs cmake, a C++ compiler and libclang")?;
    ask(&mut Command::new(program), request.into())
}

/// A job for richdem2 or fastscapelib, on the `ground` of `map`.
pub fn python(request: &str, map: &Map) -> Result<Job> {
    let folder = tempfile::tempdir()?;
    let file = ours::save_ground(map, folder.path())?;
    let python = env::var_os("PYTHON").unwrap_or("python3".into());
    let request = format!("{request} {} {}", map.height(), file.display());
    let mut job = ask(Command::new(python).arg(Path::new(FOLDER).join("hydrology.py")), request)?;
    Ok(Box::new(move || {
        let _kept = &folder;
        job()
            .map_err(|error| format!("{error}; set PYTHON to one with benches/peers/requirements.txt installed").into())
    }))
}

fn ask(command: &mut Command, request: String) -> Result<Job> {
    let mut process = Process::start(command)?;
    Ok(Box::new(move || {
        process.send(&request)?;
        Ok(process.receive()?.trim().parse()?)
    }))
}

/// Compiles the peers for this very processor, or for the level that Landloom is held to.
/// FastNoise2 and libblur choose their level as they run, and cannot be held back.
fn build() -> Option<PathBuf> {
    let cpu = match env::var("LANDLOOM_SIMD").map(|level| level.to_lowercase()).as_deref() {
        Ok("scalar") => "generic",
        Ok("sse4") => "x86-64-v2",
        Ok("avx2") => "x86-64-v3",
        _ => "native",
    };
    let target = Path::new(FOLDER).join("target").join(cpu);
    let status = Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--quiet", "--target-dir"])
        .arg(&target)
        .current_dir(FOLDER)
        .env("RUSTFLAGS", format!("-C target-cpu={cpu}"))
        .status();
    status.ok()?.success().then(|| target.join("release").join("landloom-peers"))
}
