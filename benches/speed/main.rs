//! Every speed target, as a Markdown table of ratios from interleaved runs.
//!
//! ```text
//! cargo bench --bench speed                  the rows that need only Rust
//! cargo bench --bench speed -- --peers       those, and the rows against other libraries
//! cargo bench --bench speed -- --peers perlin smooth   only rows with one of these words
//! ```
//!
//! `--peers` builds `benches/peers`, which takes cmake, a C++ compiler (`CXX`; clang makes the
//! faster FastNoise2) and libclang, and runs `PYTHON` with `benches/peers/requirements.txt`.
//! It also installs the first release and the last commit from git, which takes some minutes.
//! Landloom is the shipped build, on one thread unless a row says otherwise, and `LANDLOOM_SIMD`
//! caps it as usual. Its times include planning and, but for Smooth, making the node's input; a
//! peer's never do.

mod amplify;
mod builds;
mod ice_and_sea;
mod ours;
mod peak;
mod peers;
mod placement;
mod places;
mod plain;
mod process;
mod race;
mod rivers;
mod roads;
mod rock;
mod tenfold;
mod wrap;

use ours::Map;
use race::{Job, Result, Table};

const HILLS: &str = "PerlinNd(period: 256, octaves: 8)";

fn main() -> Result<()> {
    let mut table = Table::start();
    let peers = std::env::args().any(|word| word == "--peers");
    if peers {
        noise_against_peers(&mut table);
        filters_against_peers(&mut table);
    }
    kernels(&mut table);
    engine(&mut table);
    scaling(&mut table);
    amplify::rows(&mut table, peers);
    ice_and_sea::rows(&mut table);
    placement::rows(&mut table, peers);
    places::rows(&mut table, peers);
    roads::rows(&mut table, peers);
    rock::rows(&mut table);
    rivers::rows(&mut table, peers);
    tenfold::rows(&mut table);
    wrap::rows(&mut table);
    builds::rows(&mut table, peers);
    table.finish()
}

fn noise_against_peers(table: &mut Table) {
    let mut row = |work: &str, node: &str, request: &str, rivals: &[(&str, f64)]| {
        for &(rival, target) in rivals {
            table.row(&format!("{work}, 2048²"), rival, target, || {
                Ok([Map::of(2048, node).job(1)?, peers::native(&format!("{} 2048 {request}", rival.to_lowercase()))?])
            });
        }
    };
    row("Perlin, 8 octaves, period 256", HILLS, "perlin 256 8", &[("FastNoise2", 5.0), ("quick-noise", 1.3)]);
    row("Perlin, 8 octaves, period 16", "PerlinNd(period: 16, octaves: 8)", "perlin 16 8", &[("FastNoise2", 1.8)]);
    row("Perlin, 1 octave, period 256", "PerlinNd(period: 256)", "perlin 256 1", &[("quick-noise", 1.0)]);
    row("Slice of 3-D Perlin", "PerlinNd(period: 256, slice: [100])", "slice 256 3", &[("FastNoise2", 4.0)]);
    row("Slice of 4-D Perlin", "PerlinNd(period: 256, slice: [100, 200])", "slice 256 4", &[("FastNoise2", 4.0)]);
    row("Worley F1, period 256", "Worley(period: 256)", "worley 256", &[("FastNoise2", 3.0), ("quick-noise", 1.0)]);

    table.row_on_all_cores(
        "Whole process, 8 octaves to BMP, 4096², 2 threads",
        "FastNoise2's kernel alone",
        2.0,
        || Ok([Map::of(4096, HILLS).process(2)?, peers::native("fastnoise2 4096 perlin 256 8")?]),
    );
}

fn filters_against_peers(table: &mut Table) {
    for sigma in [2, 32] {
        table.row(&format!("Smooth, sigma {sigma}, 4096²"), "libblur", 1.0, || {
            Ok([smooth(sigma).job_after_ground()?, peers::native(&format!("libblur 4096 blur {sigma}"))?])
        });
    }
    for (work, kind, threads, rival, request, target) in [
        ("FillLakes, 2048²", "FillLakes", 1, "richdem2", "richdem2 fill", 2.0),
        ("Flow, 2048²", "Flow", 1, "richdem2 fill, directions and accumulation", "richdem2 flow", 3.0),
        (
            "HydraulicErosion, 2048², 2 threads",
            "HydraulicErosion",
            2,
            "one fastscapelib step",
            "fastscapelib erode",
            0.5,
        ),
    ] {
        let map = Map::of(2048, &format!(r#"{kind}(input: "ground")"#)).with("ground", HILLS);
        let jobs = || Ok([map.job(threads)?, peers::python(request, &map)?]);
        if threads == 1 {
            table.row(work, rival, target, jobs)
        } else {
            table.row_on_all_cores(work, rival, target, jobs)
        }
    }
}

fn kernels(table: &mut Table) {
    table.row("Fault, 10,000 lines, 512²", "a vectorised per-pixel loop", 25.0, || {
        Ok([Map::of(512, "Fault(count: 10000)").job(1)?, plain::faults(10_000, 512)?])
    });
    table.row("Smooth, sigma 32, 4096²", "sigma 4", 1.0, || {
        Ok([smooth(32).job_after_ground()?, smooth(4).job_after_ground()?])
    });
    table.row("ValueNoise, 8 octaves, 2048²", "PerlinNd", 1.0, || {
        Ok([Map::of(2048, "ValueNoise(period: 256, octaves: 8)").job(1)?, Map::of(2048, HILLS).job(1)?])
    });
}

fn engine(table: &mut Table) {
    table.row("Ten chained point nodes, 4096²", "ten copies of the buffer", 1.0, || {
        Ok([chain(r#""u * v""#).job(1)?, plain::copies(10, 4096)])
    });
    for (work, map) in [("point nodes", chain(HILLS)), ("Smooth", smooth(4))] {
        table.row_on_all_cores(&format!("Two threads, {work}, 4096²"), "one thread", 1.8, || {
            Ok([map.job(2)?, map.job(1)?])
        });
    }
    table.row_on_all_cores("Two threads, HydraulicErosion, 2048²", "one thread", 1.7, || {
        Ok([eroded(2048).job(2)?, eroded(2048).job(1)?])
    });
    table.row_on_all_cores("Watch, save to new file, last point node edited, 1024²", "a budget", 1.0, || {
        let edit = |edits| {
            let last = format!(r#"TerraceBlend(input: "soft", levels: {})"#, 8 + edits);
            Map::of(1024, &last).with("soft", r#"Smooth(input: "ground")"#).with("ground", HILLS)
        };
        Ok([ours::watch(edit)?, plain::budget(0.05)])
    });
}

/// Ten times the work may take up to 14 times as long.
fn scaling(table: &mut Table) {
    let ten_times = |mut job: Job| -> Job { Box::new(move || Ok(10.0 * job()?)) };
    let nodes = |count: usize| {
        let links: String = (1..count).map(|node| format!(r#""n{node}": "n{} * 0.5 + u", "#, node - 1)).collect();
        Map::of(16, &format!(r#""n{}""#, count - 1)).with("n0", &format!("0, {}", links.trim_end_matches(", ")))
    };
    table.row("Whole process, 100,000 nodes", "10,000, times ten", 0.7, || {
        Ok([nodes(100_000).process(1)?, ten_times(nodes(10_000).process(1)?)])
    });
    let pixels = |side| Map::of(side, r#"Smooth(input: "ground")"#).with("ground", HILLS);
    table.row("Whole process, noise and Smooth to BMP, 10,000²", "3,162², times ten", 0.7, || {
        Ok([pixels(10_000).process(1)?, ten_times(pixels(3162).process(1)?)])
    });
    table.row("HydraulicErosion, 2048²", "648², times ten", 0.7, || {
        Ok([eroded(2048).job(1)?, ten_times(eroded(648).job(1)?)])
    });
}

fn eroded(side: usize) -> Map {
    Map::of(side, r#"HydraulicErosion(input: "ground")"#).with("ground", HILLS)
}

fn smooth(sigma: u32) -> Map {
    Map::of(4096, &format!(r#"Smooth(input: "ground", radius: {sigma})"#)).with("ground", "PerlinNd(period: 256)")
}

/// Ten point nodes, each reading the one before, after `source`.
fn chain(source: &str) -> Map {
    Map::of(4096, r#""clamp(i, 0, 1)""#)
        .with("i", r#"TerraceBlend(input: "h", levels: 30, mask: 0.2)"#)
        .with("h", r#"Ridge(input: "g", median: 0.3)"#)
        .with("g", r#""mix(f, 0.5, 0.25)""#)
        .with("f", r#"Floor(input: "e", levels: 64)"#)
        .with("e", r#""smoothstep(0, 1, d)""#)
        .with("d", r#"TerraceBlend(input: "c", levels: 12)"#)
        .with("c", r#""b * b""#)
        .with("b", r#"Ridge(input: "a", invert: true)"#)
        .with("a", r#""source * 0.8 + 0.1""#)
        .with("source", source)
}
