#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = landloom_core::text::decode(bytes);
    // A path may only name what is built in or in the current folder.
    if text.contains("path") && text.contains(['/', '\\']) {
        return;
    }
    let diagnostics = match landloom::Graph::parse(&text) {
        Ok(graph) => graph.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    diagnostics.iter().for_each(|diagnostic| assert!(!diagnostic.to_string().is_empty()));
});
