//! Graphs from text to files: the promises that every node kind keeps, mistakes, limits and the manual.

mod cases;
mod encodings;
mod file_limits;
mod geometry;
mod geometry_limits;
mod keys;
mod kinds;
mod language;
mod largest;
mod limits;
mod manual;
mod mistakes;
#[path = "../models/mod.rs"]
mod models;
mod names;
mod parts;
mod program;
mod random;
mod random_graph;
mod sketch;
mod slips;
mod wrap;

/// Fails with every fault that was found, so that one run lists them all.
#[track_caller]
fn assert_no_faults(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<_> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{} faults:\n\n{}", faults.len(), faults.join("\n\n"));
}

/// The pixels of a node, channel by channel.
#[track_caller]
fn pixels(graph: &landloom::Graph, node: &str) -> Vec<f32> {
    landloom::Engine::builder().threads(1).build().unwrap().buffer(graph, node).unwrap().values().to_vec()
}

/// A temporary folder that holds these files.
fn folder_with(files: &[(&str, impl AsRef<[u8]>)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}
