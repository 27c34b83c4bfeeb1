//! Random graphs, from ordinary ones to those with everything at the ends of its range, keep the promises or give a
//! clear error.
//!
//! `LANDLOOM_TEST_SEEDS=0..5000` tries other seeds. `LANDLOOM_TEST_COUNTS=1` lets counts reach their limits, which is slow.

use crate::assert_no_faults;
use crate::cases::kinds;
use crate::program::{Files, Outcome, csv_is_finite, differences, files, landloom, npy_values, run};
use crate::random_graph::{Generator, takes_geometry};
use crate::sketch::Sketch;
use landloom::{Engine, Loader, Rect};
use landloom_core::Kind;
use landloom_core::random::Stream;
use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

/// Enough for what the kinds reserve on any map.
const MEMORY: u64 = 600 << 20;
/// Graphs for each kind: at least, and at most while some use of it has not rendered.
const ROUNDS: [usize; 2] = [4, 60];

fn render(folder: &Path, arguments: &str) -> (Outcome, Files) {
    let out = tempfile::tempdir().unwrap();
    let outcome =
        run(landloom(folder).args(["render", "a.ron", "--quiet", "--out"]).arg(out.path()).args(arguments.split(' ')));
    (outcome, files(out.path()))
}

/// A little more than the bytes that a refusal asks for, since it rounds them.
fn needed_memory(message: &str) -> Option<u64> {
    let (amount, _) = message.split_once(" of memory")?;
    let mut words = amount.rsplit(' ');
    let unit = words.next()?;
    let power = ["bytes", "KiB", "MiB", "GiB"].iter().position(|known| *known == unit)?;
    Some((words.next()?.parse::<f64>().ok()? * 1.01 * (1u64 << (10 * power)) as f64) as u64 + 1)
}

fn is_sound(path: &Path, bytes: &[u8]) -> bool {
    match path.extension().and_then(|end| end.to_str()) {
        Some("csv") => csv_is_finite(bytes),
        Some("geojson") => serde_json::from_slice::<serde_json::Value>(bytes).is_ok(),
        Some("npy") if path.to_string_lossy().starts_with('n') => npy_values(bytes).all(f32::is_finite),
        _ => true,
    }
}

/// Renders again: on more threads into a disk cache, from that cache, and in the least memory, which takes thin bands.
fn compare_renders(folder: &Path, size: &str, expected: &Files) -> Result<(), String> {
    let compare = |arguments: &str, (outcome, files): (Outcome, Files)| match differences(expected, &files)[..] {
        [] if outcome.code == Some(0) => Ok(()),
        ref paths => Err(format!("{paths:?} differ with {arguments}: {:?} {}", outcome.code, outcome.stderr)),
    };
    for threads in [3, 1] {
        let arguments = format!("--cache-dir cache --threads {threads} --memory {}{size}", 3 * MEMORY);
        compare(&arguments, render(folder, &arguments))?;
    }
    let mut memory = 1;
    loop {
        let arguments = format!("--no-cache --threads 1 --memory {memory}{size}");
        let result = render(folder, &arguments);
        match needed_memory(&result.0.stderr) {
            Some(needed) if needed > memory => memory = needed,
            _ => return compare(&arguments, result),
        }
    }
}

/// Reads a random window of each output, which may cross the map's border.
fn compare_windows(folder: &Path, loader: &Loader, expected: &Files, random: &mut Stream) -> Result<(), String> {
    let graph = loader.load(folder.join("a.ron")).map_err(|error| error.to_string())?;
    let engine = Engine::builder().threads(1).memory(MEMORY).build().unwrap();
    for (path, bytes) in expected.iter().rev() {
        let Some(output) = path.to_str().unwrap().strip_suffix(".npy").filter(|name| name.starts_with('n')) else {
            continue;
        };
        let header = String::from_utf8_lossy(&bytes[..128]);
        let mut sides = header.split_once("'shape': (").unwrap().1.split([',', ')']).map(|side| side.trim().parse());
        let [height, width]: [usize; 2] = [(); 2].map(|()| sides.next().unwrap().unwrap());
        let [x, y] = [width, height].map(|side| random.below(side) as i64 - 2);
        let rect = Rect::new(x, y, 3 + random.below(width), 3 + random.below(height));
        let window = match engine.window(&graph, output, rect) {
            Ok(window) => window,
            // A pixel past the border of a vast map may be far away.
            Err(error) if error.to_string().contains("of memory") => continue,
            Err(error) => return Err(format!("{rect:?} of {output}: {error}")),
        };
        let whole: Vec<_> = npy_values(bytes).collect();
        let places = (0..window.channels())
            .flat_map(|channel| rect.rows().flat_map(move |y| rect.columns().map(move |x| (x, y, channel))));
        for ((x, y, channel), value) in places.zip(window.values()) {
            let is_on_map = (0..width as i64).contains(&x) && (0..height as i64).contains(&y);
            if is_on_map && *value != whole[(y as usize * width + x as usize) * window.channels() + channel] {
                return Err(format!("{output} differs at ({x}, {y}) in {rect:?}"));
            }
        }
    }
    Ok(())
}

/// The graph of a seed if it rendered, nothing if it was clearly refused, or else the fault.
fn try_seed(seed: usize) -> Result<Option<Sketch>, String> {
    let kinds: Vec<_> = kinds().collect();
    let folder = tempfile::tempdir().unwrap();
    let round = seed / kinds.len();
    let most_count = if env::var_os("LANDLOOM_TEST_COUNTS").is_some() { f64::MAX } else { 200.0 };
    let generator = Generator::new(seed as u64, [0, 2, 8, 5][round % 4], most_count, folder.path());
    let sketch = generator.graph(kinds[seed % kinds.len()]);
    fs::write(folder.path().join("a.ron"), sketch.to_string()).unwrap();
    let (size, loader) = if round % 3 == 2 { (" --size 7", Loader::new().width(7)) } else { ("", Loader::new()) };
    let (outcome, files) = render(folder.path(), &format!("--no-cache --threads 1 --memory {MEMORY}{size}"));
    // Shown with `--nocapture`, to see what is refused or slow.
    println!("{seed}: {:.2?} {}", outcome.time, outcome.stderr.lines().next().unwrap_or_default());
    if outcome.time.as_secs() >= 2 {
        println!("{sketch}");
    }
    let verdict = match (outcome.code, files.iter().find(|(path, bytes)| !is_sound(path, bytes))) {
        (Some(1), _) if outcome.stderr.contains("a.ron:") && !outcome.stderr.contains("internal error") => {
            return Ok(None);
        }
        (Some(0), Some((path, _))) => Err(format!("{path:?} is not finite")),
        (Some(0), None) => compare_renders(folder.path(), size, &files)
            .and_then(|()| compare_windows(folder.path(), &loader, &files, &mut Stream::new(seed as u64))),
        (code, _) => Err(format!("it gave {code:?}\n{}", outcome.stderr)),
    };
    match verdict {
        Ok(()) => Ok(Some(sketch)),
        Err(fault) => Err(format!("seed {seed}{size}, kept in {:?}: {fault}\n{sketch}", folder.keep())),
    }
}

/// What a graph draws on, in the words of [`wanted_uses`].
fn uses(sketch: &Sketch) -> Vec<String> {
    let wrap = &sketch.settings["wrap"];
    let mut uses = vec![format!("wrap: {wrap}")];
    for node in &sketch.nodes {
        let kind = &node.kind;
        uses.push(if wrap == "None" { kind.clone() } else { format!("{kind} with wrap") });
        uses.extend((sketch.settings["location"] != "None").then(|| format!("{kind} with location")));
        uses.extend(node.fields.keys().map(|field| format!("{kind} with {field}")));
        let extension = node.fields.get("path").and_then(|path| path.trim_matches('"').rsplit('.').next());
        uses.extend(extension.map(|extension| format!("{kind} with .{extension}")));
    }
    uses
}

/// How a kind must be used in graphs that render.
fn wanted_uses(kind: Kind) -> Vec<String> {
    let wired = (kind.fields)().iter().filter(|field| takes_geometry(&field.ty)).map(|field| field.name);
    let files: &[_] = match kind.name {
        "VectorIn" => &["location", ".csv", ".geojson", ".svg"],
        "VectorOut" => &["location", ".csv", ".geojson", ".glb"],
        "ImageIn" | "ImageOut" => &["location"],
        _ => &[],
    };
    let uses = wired.chain(files.iter().copied()).chain(["wrap"]).map(|with| format!("{} with {with}", kind.name));
    uses.chain([kind.name, "wrap: X", "wrap: Y", "wrap: Both"].map(String::from)).collect()
}

#[test]
fn random_graphs_keep_the_promises_or_give_a_clear_error() {
    if let Ok(seeds) = env::var("LANDLOOM_TEST_SEEDS") {
        let (first, end) = seeds.split_once("..").expect("seeds as FIRST..END");
        let seeds = first.parse().unwrap()..end.parse().unwrap();
        return assert_no_faults(seeds.filter_map(|seed| try_seed(seed).err()).inspect(|fault| println!("{fault}")));
    }
    let (mut faults, mut used) = (Vec::new(), BTreeSet::new());
    let missing = |kind, used: &BTreeSet<String>| wanted_uses(kind).into_iter().find(|wanted| !used.contains(wanted));
    for round in 0..ROUNDS[1] {
        for (number, kind) in kinds().enumerate() {
            if round < ROUNDS[0] || missing(kind, &used).is_some() {
                match try_seed(round * kinds().count() + number) {
                    Ok(rendered) => used.extend(rendered.iter().flat_map(uses)),
                    Err(fault) => faults.push(fault),
                }
            }
        }
    }
    faults.extend(kinds().filter_map(|kind| missing(kind, &used)).map(|wanted| format!("no graph rendered {wanted}")));
    assert_no_faults(faults);
}
