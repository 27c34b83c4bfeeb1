//! Graph files keep their terrain from release to release.
//!
//! The graphs in this folder stand for files that users have, and are never edited. If a hash differs, a change
//! has altered their terrain: put the new look behind a new field, kind or part.
//!
//! | Graphs | Hashes | Of |
//! |---|---|---|
//! | `kinds/*.ron`, `parts/*.ron` | the `.txt` beside each | every file written, at the graph's size and at a finer one |
//! | the same | the `.wrap.txt` beside each | every file written, under each `wrap` |
//! | `settings/*.ron`, for `wrap` and `location` | the `.txt` beside each | every file written at both sizes, and in tiles |
//! | `*.ron` and `gallery/*.ron`, copies of the gallery | `gallery/*.txt` | every file and frame written, on a smaller map |
//! | `*.ron`, the first release's copies | `pixels.txt` | every node's pixels, on the full map |
//!
//! To cover a new kind, field, output, choice, format or part, add a graph such as `kinds/Kind.ron` or
//! `kinds/Kind.more.ron` that writes it to a file. Copy a new gallery graph to `gallery/name.ron`, and a changed one to
//! `gallery/name.2.ron` and so on. Then run `cargo test --test frozen record -- --ignored`. That records the graphs that
//! have no hashes yet, and no others. `LANDLOOM_FROZEN_PROGRAM` names another build to render with, such as a release.
//!
//! A hash is replaced only to mend pixels that were wrong. The line then keeps the earlier hash after a `#`.

mod coverage;
mod digest;
mod outline;

use landloom::{Engine, Graph, Loader};
use rayon::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use xxhash_rust::xxh3::Xxh3;

/// Landscape pictures are made this small, since most of the time would go there.
const PICTURE_SIZE: &str = "(96, 54)";

/// A stored graph, and how it is rendered.
struct Frozen {
    graph: PathBuf,
    hashes: PathBuf,
    /// The name and the flags of each render.
    renders: Vec<(&'static str, Vec<String>)>,
}

impl Frozen {
    fn kind_or_part(graph: PathBuf) -> Self {
        let finer = Graph::load(&graph).unwrap().size()[0] * 5 / 2 + 1;
        let renders = vec![("own", Vec::new()), ("finer", vec![format!("--size={finer}")])];
        Self { hashes: graph.with_extension("txt"), graph, renders }
    }

    fn wrapped(graph: PathBuf) -> Self {
        let renders = ["X", "Y", "Both"].map(|axes| (axes, vec![format!("--set=wrap={axes}")])).into();
        Self { hashes: graph.with_extension("wrap.txt"), graph, renders }
    }

    fn tiled(graph: PathBuf) -> Self {
        let mut frozen = Self::kind_or_part(graph);
        frozen.renders.push(("tiled", vec!["--tile-size=33".into(), "--overlap=1".into()]));
        frozen
    }

    fn gallery(graph: PathBuf) -> Self {
        let [width, height] = Graph::load(&graph).unwrap().size().map(|pixels| pixels.div_ceil(8));
        let mut flags = vec![format!("--set=size=({width}, {height})")];
        flags.extend(landscapes(&graph).map(|name| format!("--set={name}.size={PICTURE_SIZE}")));
        let hashes = outline::in_project("tests/frozen/gallery").join(graph.file_name().unwrap()).with_extension("txt");
        Self { graph, hashes, renders: vec![("small", flags)] }
    }

    fn all() -> Vec<Self> {
        let small = outline::kind_and_part_graphs();
        let mut all: Vec<_> = small.iter().cloned().map(Self::wrapped).collect();
        all.extend(small.into_iter().map(Self::kind_or_part));
        all.extend(outline::graphs_in("tests/frozen/settings").into_iter().map(Self::tiled));
        all.extend(outline::gallery_copies().into_iter().map(Self::gallery));
        all
    }

    /// A line for each file of each render.
    fn render(&self) -> String {
        let program = std::env::var_os("LANDLOOM_FROZEN_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_landloom").into());
        let mut lines = String::new();
        for (name, flags) in &self.renders {
            let out = tempfile::tempdir().unwrap();
            let mut command = Command::new(&program);
            command.args(["render", "--no-cache", "--quiet", "--out"]).arg(out.path()).arg(&self.graph).args(flags);
            let finished = command.output().unwrap();
            assert!(finished.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&finished.stderr));
            for (file, hash) in digest::folder(out.path()) {
                lines += &format!("{name} {file} {hash:016x}\n");
            }
        }
        lines
    }
}

fn landscapes(graph: &Path) -> impl Iterator<Item = String> {
    outline::nodes(graph).into_iter().filter(|node| node.kind == "Landscape").map(|node| node.name)
}

/// The lines that only one of the two has, leaving out comments.
fn differences(hashes: &Path, found: &str) -> Vec<String> {
    let Ok(kept) = fs::read_to_string(hashes) else {
        return vec![format!("{} is missing: run `cargo test --test frozen record -- --ignored`", hashes.display())];
    };
    let kept: Vec<_> =
        kept.lines().filter_map(|line| line.split('#').next()).map(str::trim).filter(|line| !line.is_empty()).collect();
    let found: Vec<_> = found.lines().collect();
    let lost = kept.iter().filter(|line| !found.contains(line)).map(|line| format!("kept  {line}"));
    let gained = found.iter().filter(|line| !kept.contains(line)).map(|line| format!("found {line}"));
    lost.chain(gained).map(|line| format!("{}: {line}", hashes.display())).collect()
}

#[test]
fn every_written_file_keeps_its_content() {
    let faults: Vec<_> =
        Frozen::all().par_iter().flat_map(|frozen| differences(&frozen.hashes, &frozen.render())).collect();
    assert!(faults.is_empty(), "these differ:\n{}\n", faults.join("\n"));
}

#[test]
fn version_1_graphs_keep_their_terrain() {
    let hash = |path: &PathBuf| {
        let engine = Engine::new().unwrap();
        let small = |loader: Loader, name| loader.set(&format!("{name}.size"), PICTURE_SIZE);
        let graph = landscapes(path).fold(Loader::new().width(160), small).load(path).unwrap();
        let mut hasher = Xxh3::new();
        for node in outline::nodes(path).iter().filter(|node| !node.writes_a_file()) {
            let buffer = engine.buffer(&graph, &node.name).unwrap();
            hasher.update(&buffer.values().iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>());
        }
        format!("{} {:032x}\n", path.file_name().unwrap().display(), hasher.digest128())
    };
    let found: String = outline::graphs_in("tests/frozen").iter().map(hash).collect();
    let faults = differences(&outline::in_project("tests/frozen/pixels.txt"), &found);
    assert!(faults.is_empty(), "these differ:\n{}\n", faults.join("\n"));
}

#[test]
#[ignore = "writes the hashes of new graphs"]
fn record() {
    let new = Frozen::all().into_par_iter().filter(|frozen| !frozen.hashes.exists());
    new.for_each(|frozen| fs::write(&frozen.hashes, frozen.render()).unwrap());
}
