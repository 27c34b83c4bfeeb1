//! The builds that people wait for, beside the first release: a large export, the start of `watch`, and the install.

use crate::ours::{self, PROGRAM};
use crate::process::{Process, time_and_peak};
use crate::race::{Job, Result, Table};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const FIRST_RELEASE: &str = "13359d8";

pub fn rows(table: &mut Table, peers: bool) {
    let work = "Whole process, `unreal.ron` as first released, 8129²";
    if peers {
        table.row_on_all_cores(work, "the first release", 3.0, || {
            Ok([unreal(PROGRAM.into(), &[]), unreal(first_release()?, &[])])
        });
    }
    if cfg!(target_os = "linux") {
        table.figures(&format!("{work}, peak memory"), "a limit", 1.0, "MiB", || {
            let peak = export(Path::new(PROGRAM), &[])?.1.ok_or("no peak in /proc")?;
            Ok([peak, 1024.0, 1024.0 / peak])
        });
    }
    table.row_on_all_cores(&format!("{work}, `--memory 512M`"), "no `--memory`", 0.77, || {
        Ok([unreal(PROGRAM.into(), &["--memory", "512M"]), unreal(PROGRAM.into(), &[])])
    });
    for graph in ["alpine", "level"] {
        table.row_on_all_cores(&format!("The first render of `{graph}` under `watch`"), "`render`", 0.83, || {
            Ok([first_render("watch", graph), first_render("render", graph)])
        });
    }
    if peers {
        table.figures("Clean `cargo install`, once", "the first release", 2.0, "s", || {
            let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
            let ours = install("HEAD", folders[0].path())?;
            let theirs = install(FIRST_RELEASE, folders[1].path())?;
            Ok([ours, theirs, theirs / ours])
        });
    }
}

/// The seconds and the peak of one render into an empty folder, with an empty cache.
fn export(program: &Path, flags: &[&str]) -> Result<(f64, Option<f64>)> {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let mut command = Command::new(program);
    command.arg("render").arg(Path::new(ROOT).join("tests/frozen/unreal.ron")).args(flags);
    time_and_peak(command.args(["--size", "8129", "--cache-dir", "cache", "--quiet"]).current_dir(folder.path()))
}

fn unreal(program: PathBuf, flags: &'static [&str]) -> Job {
    Box::new(move || Ok(export(&program, flags)?.0))
}

/// From starting the program to its first report, with an empty cache.
fn first_render(verb: &'static str, graph: &'static str) -> Job {
    Box::new(move || {
        let folder = tempfile::tempdir()?;
        let mut command = Command::new(PROGRAM);
        command.arg(verb).arg(format!("{ROOT}/graphs/{graph}.ron")).args(["--json", "--cache-dir", "cache"]);
        let start = Instant::now();
        let mut process = Process::start(command.current_dir(folder.path()).stderr(Stdio::null()))?;
        ours::rendered(&mut process)?;
        Ok(start.elapsed().as_secs_f64())
    })
}

/// The program in `LANDLOOM_FIRST_RELEASE`, or else one that is installed under `target/` once.
fn first_release() -> Result<PathBuf> {
    if let Some(program) = std::env::var_os("LANDLOOM_FIRST_RELEASE") {
        return Ok(program.into());
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("first-release");
    let program = folder.join("bin/landloom").with_extension(std::env::consts::EXE_EXTENSION);
    if !program.exists() {
        install(FIRST_RELEASE, &folder)?;
    }
    Ok(program)
}

/// Installs a commit under `folder`, and gives the seconds that it took once its crates were downloaded.
fn install(commit: &str, folder: &Path) -> Result<f64> {
    let source = tempfile::tempdir()?;
    let run = |program: &str, arguments: &[&str]| -> Result<f64> {
        let mut command = Command::new(program);
        Ok(time_and_peak(command.args(arguments).current_dir(source.path()).env_remove("CARGO_TARGET_DIR"))?.0)
    };
    run("git", &["clone", "--quiet", "--no-checkout", ROOT, "."])?;
    run("git", &["-c", "advice.detachedHead=false", "checkout", "--quiet", "--detach", commit])?;
    run(env!("CARGO"), &["fetch", "--quiet", "--locked"])?;
    run(env!("CARGO"), &["install", "--quiet", "--locked", "--path", ".", "--root", &folder.to_string_lossy()])
}
