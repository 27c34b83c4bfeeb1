//! Diagnostics are those of `check`, and their quick fixes mend the graph.

use crate::editor::{Editor, edited, graph, marked};
use serde_json::{Value, json};
use std::process::Command;

#[test]
fn they_are_those_of_check() {
    let mut editor = Editor::new();
    let folder = std::path::absolute("tests/errors").unwrap();
    for entry in ["", "parts"].into_iter().flat_map(|inner| folder.join(inner).read_dir().unwrap()) {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "ron") {
            editor
                .save(path.strip_prefix(&folder).unwrap().to_str().unwrap(), &std::fs::read_to_string(&path).unwrap());
        }
    }
    editor.save(
        "same_path.ron",
        &graph(r#""a": ImageOut(input: 0, path: "x.png"), "b": ImageOut(input: 1, path: "x.png")"#),
    );
    let names = editor.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    // These two could be anybody's.
    let names: Vec<_> = names
        .filter(|name| name.ends_with(".ron") && !["slip_empty.ron", "slip_json.ron"].contains(&name.as_str()))
        .collect();
    assert!(names.len() > 40);
    for name in names {
        let mut check = Command::new(env!("CARGO_BIN_EXE_landloom"));
        let output =
            check.args(["check", "--json"]).arg(editor.path(&name)).current_dir(editor.path("")).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let expected = [("errors", 1), ("warnings", 2)].map(|(list, severity)| {
            report[list].as_array().unwrap().iter().map(|diagnostic| (diagnostic, severity)).collect::<Vec<_>>()
        });
        let text = std::fs::read_to_string(editor.path(&name)).unwrap();
        // The first `|` is the cursor.
        editor.write_in(&editor.uri_of(&name), &format!("|{}", text.replace('\n', "\r\n")));
        assert!(!editor.ask("documentSymbol").is_null(), "{name} is not taken for a graph");
        let found = editor.diagnostics();
        assert_eq!(found.len(), expected.concat().len(), "{name}: {found:?}");
        for (found, (expected, severity)) in found.iter().zip(expected.concat()) {
            assert_eq!(found["severity"], severity);
            let start = match found.get("relatedInformation") {
                Some(related) => &related[0]["location"]["range"]["start"],
                None => {
                    assert_eq!(found["message"], expected["message"], "{name}");
                    &found["range"]["start"]
                }
            };
            let from_one = |number: &Value| json!(number.as_u64().unwrap() + 1);
            assert_eq!(
                [&from_one(&start["line"]), &from_one(&start["character"])],
                [&expected["line"], &expected["column"]],
                "{name}"
            );
        }
    }
}

#[test]
fn columns_are_utf16_after_a_mark_and_wide_characters() {
    let mut editor = Editor::new();
    let text = "\u{feff}Graph(/* 😀山 */ sede: 1, nodes: {\r\n\"é\": /* 😀 */ \"é2 + 1\" })";
    let found = editor.write(text).diagnostics();
    assert_eq!(found.iter().map(|found| marked(text, &found["range"])).collect::<Vec<_>>(), ["sede", "é2"]);
}

#[test]
fn each_quick_fix_mends_its_graph() {
    let mut editor = Editor::new();
    for (wrong, right) in [
        ("Wolrey()", "Worley()"),
        ("Voronoi()", "Worley()"),
        ("Mountain()", r#"Subgraph(path: "builtin:mountain")"#),
        ("Billow(seed: 1)", "PerlinNd(style: Billow, seed: 1)"),
        ("Worley(peroid: 9)", "Worley(period: 9)"),
        ("Worley(feature: Cel)", "Worley(feature: Cell)"),
        ("Worley(feature: 1)", "Worley(feature: F1)"),
        ("Worley(period: 9, period: 8)", "Worley(period: 9, )"),
        ("Worley(period 9)", "Worley(period: 9)"),
        ("Worley(period = 9)", "Worley(period : 9)"),
        ("Worley(period: 9 seed: 1)", "Worley(period: 9, seed: 1)"),
        ("Worley(period: 9; seed: 1)", "Worley(period: 9, seed: 1)"),
        ("Worley(period: 9,, seed: 1)", "Worley(period: 9, seed: 1)"),
        ("Worley(period: 9,5)", "Worley(period: 9.5)"),
        ("Worley(period: 9m)", "Worley(period: 9)"),
        ("Worley(period: level * (2 + 1), seed: 1)", r#"Worley(period: "level * (2 + 1)", seed: 1)"#),
        ("Worley(period: 9", "Worley(period: 9)"),
        ("Worley() # cells\n", "Worley() // cells\n"),
        ("PerlinNd(octaves: 99)", "PerlinNd(octaves: 24)"),
        ("PerlinNd(slice: 2)", "PerlinNd(slice: [2])"),
        ("Ridge(input: level)", r#"Ridge(input: "level")"#),
        ("Ridge(input: 'level')", r#"Ridge(input: "level")"#),
        ("Ridge(input: “level”)", r#"Ridge(input: "level")"#),
        ("Ridge(input: \"level)", r#"Ridge(input: "level")"#),
        ("Ridge(input: 1, invert: True)", "Ridge(input: 1, invert: true)"),
        ("Blend(under: #ff0000, over: 1)", r##"Blend(under: "#ff0000", over: 1)"##),
        (r#""1 + levle""#, r#""1 + level""#),
        (r#""level.value""#, r#""level""#),
        (r#""lerp(0, 1, u)""#, r#""mix(0, 1, u)""#),
        (r#""u ** 2""#, r#""u ^ 2""#),
        (r#""u = 2""#, r#""u == 2""#),
        (r#""u − 2""#, r#""u - 2""#),
        (r#""dept.dept", "dept": FillLakes(input: "u")"#, r#""dept.depth", "dept": FillLakes(input: "u")"#),
        (r#"Subgraph(path: "builtin:mountian")"#, r#"Subgraph(path: "builtin:mountain")"#),
        (
            r#"Subgraph(path: "builtin:mesa", with: {"cuont": 2})"#,
            r#"Subgraph(path: "builtin:mesa", with: {"count": 2})"#,
        ),
        (
            r#"1, "f": ImageOut(input: 0, path: "sead{sead}.png")"#,
            r#"1, "f": ImageOut(input: 0, path: "sead{seed}.png")"#,
        ),
        (r#"1, "f": ImageOut(input: 0, path: "maps\a.png")"#, r#"1, "f": ImageOut(input: 0, path: "maps/a.png")"#),
        ("1,\n        \"spare\": 2", "1"),
        (r#""b + c", "b": Worley(), "c": Worley()"#, r#""b + c", "b": Worley(), "c": Worley(seed: 1)"#),
    ] {
        let text =
            |node: &str| graph(&format!("\"a\": {node},\n        \"out\": ImageOut(input: \"a\", path: \"a.png\"),"));
        let found = editor.write(&text(wrong)).diagnostics();
        let actions = editor.actions_at(Some(&found.first().unwrap_or_else(|| panic!("{wrong} is right"))["range"]));
        let action = actions.first().unwrap_or_else(|| panic!("no fix for {wrong}: {found:?}"));
        assert_eq!(edited(&text(wrong), &action["edit"]["changes"][&editor.uri]), text(right), "{found:?}");
        assert_eq!(editor.write(&text(right)).diagnostics(), [Value::Null; 0], "{right}");
    }
}

#[test]
fn what_is_missing_can_be_added() {
    let mut editor = Editor::new();
    for (wrong, right) in [
        ("Graph(seed: 1)", "Graph(seed: 1, nodes: {})"),
        ("Graph(nodes: {\"a\": Ridge(median: 1)})", "Graph(nodes: {\"a\": Ridge(median: 1, input: \"\")})"),
        ("Graph(nodes: {\"a\": Ridge})", "Graph(nodes: {\"a\": Ridge(input: \"\")})"),
        ("Graph(nodes: {\"a\": PerlinNd(slice: [1", "Graph(nodes: {\"a\": PerlinNd(slice: [1])})"),
        ("Graph(nodes: {\r\n  \"a\": \"wetness\"})", "Graph(nodes: {\r\n  \"wetness\": 0.5,\r\n  \"a\": \"wetness\"})"),
    ] {
        let found = editor.write(wrong).diagnostics();
        let actions = editor.actions_at(Some(&found[0]["range"]));
        assert_eq!(edited(wrong, &actions[0]["edit"]["changes"][&editor.uri]), right);
    }
}

#[test]
fn a_graph_follows_the_unsaved_text_of_its_part() {
    let mut editor = Editor::new();
    let part = |formula: &str| format!("Graph(outputs: {{\"out\": \"a\"}}, nodes: {{\n\"a\": \"{formula}\"}})");
    editor.save("part.ron", &part("u"));
    let main = graph(r#""p": Subgraph(path: "part.ron")"#);
    assert!(editor.write(&main).diagnostics().is_empty());
    let (main_uri, version) = (editor.uri.clone(), Some(editor.version));

    editor.write_in(&editor.uri_of("part.ron"), &part("nothing"));
    let found = editor.client.diagnostics(&main_uri, version).remove(0);
    assert!(found["message"].as_str().unwrap().starts_with("in part.ron:2:7: unknown name `nothing`"), "{found}");
    assert_eq!(marked(&main, &found["range"]), "Subgraph");
    assert_eq!(found["relatedInformation"][0]["location"]["uri"], editor.uri);

    editor.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert!(editor.client.diagnostics(&editor.uri, None).is_empty());
    assert!(editor.client.diagnostics(&main_uri, version).is_empty());

    std::fs::remove_file(editor.path("part.ron")).unwrap();
    editor.client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": editor.uri, "type": 3 }] }));
    assert_eq!(editor.client.diagnostics(&main_uri, version).len(), 1);
}

#[test]
fn other_programs_files_are_left_alone() {
    let mut editor = Editor::new();
    for (number, text) in [
        "GameConfig(window_size: (800, 600), title: \"#fff\")",
        "(resources: {}, entities: { 4294967296: (components: { \"a::B\": (x: 1.0) }) })",
        "(graph: (nodes: [(clip: None)], edges: []), root: 0)",
        "Graph(nodes: [1, 2], edges: [(0, 1)])",
        "Graph(title: \"Sales\", bars: [1, 2], size: 3)",
        "(nodes: { \"idle\": Clip(path: \"idle.glb\") })",
        "Pipeline(nodes: { \"mix\": Blend(a: 1) })",
        "#![enable(implicit_some)]\n(size: 3, broken",
        "[1, 2, 3]",
        "",
    ]
    .into_iter()
    .enumerate()
    {
        editor.write_in(&editor.uri_of(&format!("{number}.ron")), text);
        assert_eq!([editor.ask("formatting"), editor.ask("documentColor")], [Value::Null, json!([])], "{text}");
    }
    // Checks run in order, so any for the files above would have come by now.
    assert_eq!(editor.write("Graph(nodes: { \"a\": Unheard() })").diagnostics().len(), 1);
    assert!(editor.client.published.is_empty(), "{:?}", editor.client.published);
}
