#![no_main]

use landloom::{Graph, fuzzing};
use landloom_fuzz::{bounded, expect_clear, graph_text, is_plain, saved_as};

fn load(bytes: &[u8]) {
    let text = landloom_core::text::decode(bytes);
    if graph_text::may_leave_folder(&text) {
        return;
    }
    let loaded = Graph::parse(&text).inspect_err(expect_clear);
    let lines = text.split(['\n', '\r']).count();
    for diagnostic in loaded.as_ref().map_or_else(|error| error.diagnostics(), Graph::warnings) {
        assert!(!diagnostic.to_string().is_empty());
        assert!(diagnostic.file() != Some("graph") || diagnostic.line().is_none_or(|line| line <= lines));
    }
    if let Some(graph) = loaded.ok().filter(|_| is_plain(bytes)) {
        let again = Graph::parse(&landloom_core::text::decode(&saved_as(bytes, bytes.len()))).unwrap();
        assert_eq!(fuzzing::keys(&again), fuzzing::keys(&graph), "the encoding changes the terrain");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded(bytes, load));
