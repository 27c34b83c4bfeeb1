//! What the fuzz targets share.

use landloom::{Engine, Error, Graph};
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

/// Saves the files, and renders the first through ImageIn.
pub fn import(files: &[(&str, &[u8])]) {
    for (name, bytes) in files {
        std::fs::write(FOLDER.path().join(name), bytes).unwrap();
    }
    let path = FOLDER.path().join(files[0].0);
    render(Graph::parse(&format!(r#"(size: (3, 2), nodes: {{ "a": ImageIn(path: {path:?}) }})"#)));
}
