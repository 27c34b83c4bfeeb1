//! Worlds larger than memory: the peak resident size and the time of whole processes.
//!
//! It reads peaks from `/proc`, so it runs on Linux, and writes up to 2 GiB under `target/`.

#[path = "speed/peak.rs"]
mod peak;

use std::error::Error;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Set when this benchmark runs itself as the program, to tell its own peak at the end.
const AS_PROGRAM: &str = "LANDLOOM_BENCH_AS_PROGRAM";

/// One-metre cells at any size.
const SMOOTHED: &str = r#"Graph(size: (SIDE, SIDE), extent: SIDE, nodes: {
    "noise": PerlinNd(period: 256, octaves: 8),
    "soft": Smooth(input: "noise", radius: 4),
    "file": ImageOut(input: "soft", path: "world.r16"),
})"#;

const EDITED: &str = r#"Graph(nodes: {
    "noise": PerlinNd(octaves: 8),
    "ridge": Ridge(input: "noise", median: MEDIAN),
    "soft": Smooth(input: "ridge"),
    "file": ImageOut(input: "soft", path: "edited.r16"),
})"#;

/// A process's peak resident size in MiB.
fn peak(process: &str) -> Result<f64> {
    Ok(peak::resident_peak(process).ok_or("no peak in /proc")?)
}

fn program(folder: &Path, arguments: &str) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.env(AS_PROGRAM, "1").current_dir(folder).args(arguments.split(' ')).args(["--no-cache", "--quiet"]);
    Ok(command)
}

/// The seconds and the peak of one render.
fn render(folder: &Path, arguments: &str) -> Result<(f64, f64)> {
    let start = Instant::now();
    let output = program(folder, &format!("render {arguments}"))?.stderr(Stdio::inherit()).output()?;
    let seconds = start.elapsed().as_secs_f64();
    fs::remove_dir_all(folder.join("out"))?;
    Ok((seconds, String::from_utf8(output.stdout)?.trim().parse()?))
}

fn watched_edits(folder: &Path) -> Result<f64> {
    let save = |edit: u32| {
        fs::write(folder.join("saving"), EDITED.replace("MEDIAN", &(0.2 + f64::from(edit) / 2000.0).to_string()))?;
        fs::rename(folder.join("saving"), folder.join("edited.ron"))
    };
    save(0)?;
    let mut watch = program(folder, "watch edited.ron --json --memory 128M")?.stdout(Stdio::piped()).spawn()?;
    let mut reports = BufReader::new(watch.stdout.take().ok_or("no output")?).lines();
    for edit in 1..=1000 {
        reports.next().ok_or("watch ended")??;
        save(edit)?;
    }
    let peak = peak(&watch.id().to_string());
    watch.kill().and_then(|()| watch.wait())?;
    peak
}

fn row(work: &str, measured: f64, most: f64, unit: &str) {
    println!("| {work} | {measured:.2}{unit} | {most}{unit} | {} |", if measured <= most { "met" } else { "MISSED" });
}

fn main() -> Result<ExitCode> {
    if std::env::var_os(AS_PROGRAM).is_some() {
        let status = landloom::cli::main();
        println!("{}", peak("self")?);
        return Ok(status);
    }
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let folder = folder.path();
    let (mut best, mut most) = ([f64::INFINITY; 2], 0.0f64);
    for (place, side) in [4096u32, 16_384].into_iter().enumerate().cycle().take(6) {
        fs::write(folder.join("smoothed.ron"), SMOOTHED.replace("SIDE", &side.to_string()))?;
        let (seconds, peak) = render(folder, "smoothed.ron --memory 256M")?;
        (best[place], most) = (best[place].min(seconds / f64::from(side * side)), most.max(peak));
    }
    println!("| Work | Measured | At most | |\n|---|---|---|---|");
    row("16384² of noise and smoothing, `--memory 256M`: peak resident", most, 320.0, " MiB");
    row(&format!("The same: time per pixel ({:.2} ns) against 4096²", best[1] * 1e9), best[1] / best[0], 1.3, "x");

    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/graphs/alpine.ron"), folder.join("alpine.ron"))?;
    let (seconds, peak) = render(folder, "alpine.ron --size 32768 --memory 1G --node land --to out/world.r16")?;
    row(
        &format!("The `alpine` heightmap at 32768² ({seconds:.0} s), `--memory 1G`: peak resident"),
        peak,
        1024.0,
        " MiB",
    );
    row("1,000 edits in watch mode at 1024², `--memory 128M`: peak resident", watched_edits(folder)?, 160.0, " MiB");
    Ok(ExitCode::SUCCESS)
}
