//! Reading files through an engine.

use landloom::{Buffer, Engine, Error, Graph};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use tempfile::TempDir;

pub static ENGINE: LazyLock<Engine> =
    LazyLock::new(|| Engine::builder().threads(1).cache(false).memory(64 << 20).build().unwrap());
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Panics unless an error says what is wrong with the input.
pub fn expect_clear(error: &Error) {
    assert!(!error.diagnostics().is_empty());
    for diagnostic in error.diagnostics() {
        assert!(!diagnostic.to_string().is_empty());
        let message = diagnostic.message();
        assert!(!message.starts_with("internal error"), "{message}");
    }
}

/// Panics unless the graph's node `a` gives finite values or a clear error.
pub fn render(graph: Result<Graph, Error>) -> Option<Arc<Buffer>> {
    let buffer = graph.and_then(|graph| ENGINE.buffer(&graph, "a")).inspect_err(expect_clear).ok()?;
    assert!(buffer.values().iter().all(|value| value.is_finite()));
    Some(buffer)
}

pub fn folder() -> &'static Path {
    FOLDER.path()
}

/// Gives the path of the first.
pub fn save_files(files: &[(&str, &[u8])]) -> PathBuf {
    for (name, bytes) in files {
        std::fs::write(folder().join(name), bytes).unwrap();
    }
    folder().join(files[0].0)
}

/// Renders the first of the files through ImageIn.
pub fn import(files: &[(&str, &[u8])]) {
    render(Graph::parse(&format!(r#"(size: (3, 2), nodes: {{ "a": ImageIn(path: {:?}) }})"#, save_files(files))));
}
