//! Each graph in `tests/errors` gives the messages in the `.txt` file beside it.
//!
//! `LANDLOOM_TEST_BLESS=1` writes those files anew.

use crate::assert_no_faults;
use landloom::{Diagnostic, Engine, Graph, Render};
use std::fs;
use std::path::Path;

fn diagnostics(path: &Path) -> Vec<Diagnostic> {
    match Graph::load(path) {
        Ok(graph) if graph.warnings().is_empty() => {
            let folder = tempfile::tempdir().unwrap();
            let report = Engine::new().unwrap().render(&graph, &Render::to_folder(folder.path()));
            [report.errors, report.warnings].concat()
        }
        Ok(graph) => graph.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    }
}

#[test]
fn each_mistake_gets_its_message_with_a_place_and_a_hint() {
    let paths = fs::read_dir("tests/errors").unwrap().map(|entry| entry.unwrap().path());
    assert_no_faults(paths.filter(|path| path.extension().is_some_and(|end| end == "ron")).filter_map(|path| {
        let messages: Vec<_> = diagnostics(&path).iter().map(Diagnostic::to_string).collect();
        assert!(!messages.is_empty(), "{path:?} has no mistake");
        for message in &messages {
            assert!(message.contains(".ron:") && message.contains("= hint: "), "{message}");
        }
        let found = (messages.join("\n\n") + "\n").replace("errors\\", "errors/").replace("parts\\", "parts/");
        if std::env::var_os("LANDLOOM_TEST_BLESS").is_some() {
            fs::write(path.with_extension("txt"), &found).unwrap();
        }
        let expected = fs::read_to_string(path.with_extension("txt")).unwrap_or_default();
        (!expected.lines().eq(found.lines())).then(|| format!("{path:?} gives\n{found}\nand not\n{expected}"))
    }));
}

#[test]
fn a_message_is_complete_in_itself() {
    let error = Graph::load("tests/errors/part_inside.ron").unwrap_err();
    let inner = &error.diagnostics()[0];
    assert!(inner.file().unwrap().ends_with("faulty.ron"));
    assert_eq!((inner.line(), inner.column()), (Some(4), Some(41)));
    for piece in ["`octaves` is out of range: 99", "outer.ron:2:14", "part_inside.ron:2:13", "from 1 to 24"] {
        assert!(inner.message().contains(piece), "{}", inner.message());
    }
}

#[test]
fn columns_count_characters_and_text_cannot_steer_the_terminal() {
    let error = Graph::parse("Graph(nodes: {\t\"crête\": \"é\" /* \x1b[2J */ })").unwrap_err();
    assert_eq!(error.diagnostics()[0].column(), Some(26));
    assert!(!error.to_string().contains('\x1b'));
}

#[test]
fn a_graph_cut_short_or_missing_a_character_never_panics() {
    let text = r##"#![enable(implicit_some)] /* é */ Graph(params: {"n": -1.5e0, "c": r"#fff"}, // é
        nodes: {"a": Curve(input: "min(u, n) ^ 2", points: [(0, 0), (1, Some(1))]), "b": Blend(under: "c", over: "a.value")})"##;
    Graph::parse(text).unwrap();
    for (at, character) in text.char_indices() {
        assert!(Graph::parse(&text[..at]).unwrap_err().diagnostics()[0].line().is_some());
        if let Err(error) = Graph::parse(&[&text[..at], &text[at + character.len_utf8()..]].concat()) {
            assert!(error.to_string().contains("graph:"), "{error}");
        }
    }
}
