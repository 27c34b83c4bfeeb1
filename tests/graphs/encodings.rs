//! Graphs as people save them give the same result as clean ones.

use crate::{folder_with, pixels};
use landloom::Graph;

const CLEAN: &str = "// Crêtes – 1\nGraph(\n    size: (5, 3),\n    nodes: {\n        \"crête\": PerlinNd(period: 300.5), // à\n    },\n) // end\n";

fn as_saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("mark.ron", marked.clone().into()),
        ("utf16le.ron", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("utf16be.ron", utf16(&marked, u16::to_be_bytes)),
        ("utf16 unmarked.ron", utf16(text, u16::to_le_bytes)),
        ("windows-1252.ron", windows.chars().map(|c| if c == '–' { 0x96 } else { c as u8 }).collect()),
        ("CRLF.RON", windows.into()),
        ("cr.ron", text.replace('\n', "\r").into()),
        ("dossier été/no final newline.ron", text.trim_end().into()),
    ]
}

#[test]
fn any_encoding_gives_the_same_pixels_as_a_graph_and_as_a_part() {
    let text = CLEAN.replace("size:", "outputs: { \"height\": \"crête\" }, size:");
    let (files, expected) = (as_saved(&text), pixels(&Graph::parse(CLEAN).unwrap(), "crête"));
    let folder = folder_with(&files);
    for (name, _) in files {
        assert_eq!(pixels(&Graph::load(folder.path().join(name)).unwrap(), "crête"), expected, "{name}");
        let user = format!("(size: (5, 3), nodes: {{ \"part\": Subgraph(path: {:?}) }})", name.replace('/', "\\"));
        std::fs::write(folder.path().join("user.ron"), user).unwrap();
        assert_eq!(pixels(&Graph::load(folder.path().join("user.ron")).unwrap(), "part"), expected, "{name}");
    }
}

#[test]
fn any_encoding_gives_a_mistake_the_same_place() {
    let files = as_saved(&CLEAN.replace("300.5", "300,5"));
    let folder = folder_with(&files);
    for (name, _) in files {
        let error = Graph::load(folder.path().join(name)).unwrap_err();
        let [slip] = error.diagnostics() else { panic!("{error}") };
        assert_eq!((slip.line(), slip.column()), (Some(5), Some(38)), "{error}");
    }
}
