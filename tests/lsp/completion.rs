//! What is offered at the cursor.

use crate::editor::{Editor, edited, graph};
use landloom_core::declare::Type;
use serde_json::{Value, json};

const OTHERS: &str = r#""hills": PerlinNd(), "tint": Colorize(input: "hills"), "soft": Smooth(input: "tint"),
        "way": Path(points: [(0, 0), (9, 9)]), "road": Road(input: "hills", along: "way"),
        "peak": Subgraph(path: "builtin:texture"), "file": ImageOut(input: "hills", path: "a.png"),"#;

fn labels(editor: &mut Editor) -> Vec<String> {
    editor.ask("completion").as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().into()).collect()
}

fn accept(editor: &mut Editor, label: &str) -> String {
    let items = editor.ask("completion");
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == label);
    edited(&editor.text(), &json!([item.unwrap_or_else(|| panic!("no `{label}` in {}", editor.text()))["textEdit"]]))
}

#[test]
fn only_what_fits_is_offered_however_much_is_left_unclosed() {
    let mut editor = Editor::new();
    // What is typed, what would close it, what must be offered, and what must not.
    for (typed, rest, wanted, unwanted) in [
        ("|", "", "PerlinNd Subgraph Landscape", "hills period"),
        ("Perl|", "()", "PerlinNd", "hills"),
        ("Worley(|", ")", "period feature", "input hills PerlinNd"),
        ("Worley(period: 3, fe|", ")", "feature", "period"),
        ("Worley(feature: |", ")", "F1 F2MinusF1", "hills period"),
        ("Worley(feature: \"|", "\")", "F1 look", "hills level"),
        ("Ridge(invert: |", ")", "true false", "hills"),
        ("Ridge(input: |", ")", "hills road level peak.rock", "tint soft way file peak a later"),
        ("Ridge(input: \"|", "\")", "hills road level u smoothstep", "tint soft way file look a later"),
        ("Hillshade(color: \"|", "\")", "tint soft peak hills", "way file"),
        ("Hillshade(color: \"2 * |", "\")", "hills", "tint soft peak"),
        ("Road(along: \"|", "\")", "way road.lines", "hills road tint level u max way.points"),
        ("Stamp(at: \"|", "\")", "way.points", "way road.lines hills"),
        ("Draw(input: \"road.|", "\")", "lines", "value road"),
        ("\"max(hills, road.|", ")\"", "value road change", "lines hills"),
        ("\"1 - peak.r|", "\"", "rock snow", "color ground"),
        ("\"smoothstep(0, 1, hi|", ")\"", "hills level x pi hypot", "tint look a"),
        ("\"hills * 0.|", "5\"", "", "hills value"),
        ("PerlinNd(period: \"|", "\")", "level extent t max", "hills u look"),
        ("PerlinNd(period: 0.|", ")", "", "level 256"),
        ("Path(points: [(1, \"|", "\")])", "level", "hills"),
        ("Subgraph(path: \"|", "\")", "builtin:mountain builtin:surface", "builtin:sample.png hills"),
        ("Subgraph(path: \"builtin:mountain\", with: {\"east\": 1, \"|", "\"})", "radius erosion", "east hills"),
        ("Subgraph(path: \"builtin:mountain\", with: {\"east\": \"|", "\"})", "hills level tint", "radius"),
        ("ImageOut(input: \"hills\", path: \"a_{|", "}.png\")", "graph seed frame level look", "hills"),
        ("Ridge( // the |", "\n)", "", "input"),
    ] {
        let later = "\n        \"later\": Ridge(input: \"a\"),";
        let closed = graph(&format!("{OTHERS}\n        \"a\": {typed}{rest},{later}"));
        let open = graph(&format!("{OTHERS}\n        \"a\": {typed}{later}"));
        let cut_short = open[..=open.find('|').unwrap()].to_string();
        for text in [closed.replace('\n', "\r\n"), closed, open, cut_short] {
            let found = labels(editor.write(&text));
            for name in wanted.split_whitespace() {
                assert!(found.iter().any(|label| label == name), "no `{name}` in {found:?} for\n{text}");
            }
            for name in unwanted.split_whitespace() {
                assert!(!found.iter().any(|label| label == name), "`{name}` is offered in\n{text}");
            }
        }
    }
}

#[test]
fn every_kind_offers_each_of_its_fields_and_choices() {
    let mut editor = Editor::new();
    let kinds = labels(editor.write(&graph("\"a\": |")));
    for kind in landloom_nodes::FAMILIES.iter().flat_map(|(_, kinds)| kinds.iter()) {
        assert!(kinds.contains(&kind.name.into()));
        let offered = labels(editor.write(&graph(&format!("\"a\": {}(|", kind.name))));
        assert_eq!(offered.len(), (kind.fields)().len(), "{}", kind.name);
        for field in (kind.fields)() {
            assert!(offered.contains(&field.name.into()));
            if let Type::Choice(choices) = field.ty {
                assert_eq!(labels(editor.write(&graph(&format!("\"a\": {}({}: |", kind.name, field.name)))), choices);
            }
        }
    }
}

#[test]
fn the_graphs_own_fields_and_outputs_are_offered() {
    let mut editor = Editor::new();
    assert_eq!(labels(editor.write("// New.\nGr|")), ["Graph"]);
    let fields = labels(editor.write("Graph(seed: 1, |, nodes: {})"));
    assert!(["extent", "wrap", "params"].iter().all(|name| fields.contains(&name.to_string())), "{fields:?}");
    assert!(!fields.contains(&"seed".into()) && !fields.contains(&"nodes".into()));
    assert!(labels(editor.write("Graph(wrap: |")).contains(&"Both".into()));
    assert_eq!(labels(editor.write(r#"Graph(params: {"p": 1}, outputs: {"out": "|"}, nodes: {"a": 1})"#)), ["a"]);
}

#[test]
fn accepting_writes_the_right_text_with_and_without_snippets() {
    let mut rich = Editor::new();
    let mut plain = Editor::with(json!({}));
    for (typed, label, with_snippets, without) in [
        ("Smo|", "Smooth", "Smooth(input: \"$1\")", "Smooth(input: "),
        ("Smo|th(input: 1)", "Smooth", "Smooth(input: 1)", "Smooth(input: 1)"),
        ("Smooth(ra|)", "radius", "Smooth(radius: $0)", "Smooth(radius: )"),
        ("Smooth(ra|: 2)", "radius", "Smooth(radius: 2)", "Smooth(radius: 2)"),
        ("Smooth(input: hi|)", "hills", "Smooth(input: \"hills\")", "Smooth(input: \"hills\")"),
        ("/* 😀 */ \"é + hi|x\"", "hills", "/* 😀 */ \"é + hills\"", "/* 😀 */ \"é + hills\""),
        ("\"2 * sq|\"", "sqrt", "\"2 * sqrt($0)\"", "\"2 * sqrt(\""),
        (
            "Subgraph(path: \"builtin:m|\")",
            "builtin:mesa",
            "Subgraph(path: \"builtin:mesa\")",
            "Subgraph(path: \"builtin:mesa\")",
        ),
    ] {
        let text = |node: &str| graph(&format!("\"hills\": 1, \"a\": {node}"));
        assert_eq!(accept(rich.write(&text(typed)), label), text(with_snippets));
        assert_eq!(accept(plain.write(&text(typed)), label), text(without));
    }
}

#[test]
fn paths_come_from_the_folder_of_the_graph() {
    let mut editor = Editor::new();
    for name in ["g.ron", "own.ron", "parts/deep one.ron", "parts/dem.tif", ".hidden.ron"] {
        editor.save(name, r#"Graph(params: {"lift": 1}, outputs: {"sum": "a"}, nodes: {"a": "lift"})"#);
    }
    let on_disk = |editor: &mut Editor, node: &str| {
        labels(editor.write(&graph(node)))
            .into_iter()
            .filter(|label| !label.starts_with("builtin:"))
            .collect::<Vec<_>>()
    };
    assert_eq!(on_disk(&mut editor, r#""a": Subgraph(path: "|")"#), ["own.ron", "parts/", "look"]);
    assert_eq!(on_disk(&mut editor, r#""a": ImageIn(path: "parts/|")"#), ["dem.tif"]);
    assert_eq!(on_disk(&mut editor, r#""a": Subgraph(path: "parts/deep one.ron", with: {|"#), ["lift"]);
    editor.write(&graph(r#""a": Subgraph(path: "parts/d|")"#));
    assert_eq!(accept(&mut editor, "deep one.ron"), graph(r#""a": Subgraph(path: "parts/deep one.ron")"#));
}

#[test]
fn a_division_or_a_colon_opens_no_list() {
    let mut editor = Editor::new();
    for (typed, trigger) in [("\"level /|\"", "/"), ("|", ":"), ("Subgraph(path: \"builtin:mesa\", with: {|})", "{")] {
        editor.write(&graph(&format!("\"a\":{typed}")));
        let asked =
            editor.try_ask("completion", json!({ "context": { "triggerKind": 2, "triggerCharacter": trigger } }));
        assert_eq!(asked, Ok(Value::Array(Vec::new())));
        assert!(!labels(&mut editor).is_empty());
    }
}
