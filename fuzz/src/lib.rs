//! What the fuzz targets share.

use landloom::{Engine, Error, Graph};
use std::path::PathBuf;
use std::sync::LazyLock;
use tempfile::TempDir;

static ENGINE: LazyLock<Engine> =
    LazyLock::new(|| Engine::builder().threads(1).cache(false).memory(64 << 20).build().unwrap());
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Panics unless the graph's node `a` gives finite values or a clear error.
pub fn render(graph: Result<Graph, Error>) {
    match graph.and_then(|graph| ENGINE.buffer(&graph, "a")) {
        Ok(buffer) => assert!(buffer.values().iter().all(|value| value.is_finite())),
        Err(error) => assert!(!error.to_string().starts_with("error: `a`: internal error"), "{error}"),
    }
}

/// Saves the files, and gives the path of the first.
fn save(files: &[(&str, &[u8])]) -> PathBuf {
    for (name, bytes) in files {
        std::fs::write(FOLDER.path().join(name), bytes).unwrap();
    }
    FOLDER.path().join(files[0].0)
}

/// Renders the first of the files through ImageIn.
pub fn import(files: &[(&str, &[u8])]) {
    render(Graph::parse(&format!(r#"(size: (3, 2), nodes: {{ "a": ImageIn(path: {:?}) }})"#, save(files))));
}

/// The same with `fit: World`, at easting 500,000 and northing 0 of UTM zone 32 north.
pub fn place(files: &[(&str, &[u8])]) {
    let node = format!("ImageIn(path: {:?}, fit: World)", save(files));
    render(Graph::parse(&format!(r#"(location: (0, 9), size: (3, 2), nodes: {{ "a": {node} }})"#)));
}
