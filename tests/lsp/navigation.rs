//! Hover, definitions, references, renaming, the outline, colours and formatting.

use crate::editor::{Editor, edited, graph, marked};
use serde_json::{Value, json};

const PART: &str = r#"// Lifts the ground.
Graph(
    params: { "lift": 0.1, // By how much.
        "input": 0 },
    outputs: { "high": "sum" },
    nodes: { "sum": "input + lift" },
)"#;

const USER: &str = r#""p": Subgraph(path: "../parts/lift.ron", with: {"lift": 2}), "a": "p.high""#;

#[test]
fn hover_gives_the_doc_the_unit_the_range_and_the_default() {
    let mut editor = Editor::new();
    editor.save("part.ron", PART);
    for (nodes, expected) in [
        (r#""a": Smooth(rad|ius: 3)"#, &["`radius`: number, 0 to ", " m; default 2\n\n"][..]),
        (r#""a": Smo|oth("#, &["**Smooth**", "- `input`: field or colour; required", "Outputs: `value`"]),
        (r#""a": Worley(feature: Ce|ll)"#, &["F1 or F2", "default F1"]),
        (
            "// Round [hills].\n\"h\": PerlinNd(), \"a\": \"1 - |h\"",
            &["\"h\": PerlinNd()", r"Round \[hills\].", "`value` (field)"],
        ),
        (r#""l": FillLakes(input: 1), "a": "l.dep|th""#, &["`depth`: field\n\n"]),
        (r#""a": "lev|el""#, &["\"level\": 0.5"]),
        (r#""a": "m|ix(1, 2""#, &["mix(a, b, share)", "not clamped"]),
        (r#""a": "|u""#, &["western border"]),
        (
            r#""a": Subgraph(path: "builtin:mo|untain")"#,
            &["One eroded mountain", "`radius` = 0.5: From the summit", "`flow` (field)"],
        ),
        (r#""a": Subgraph(path: "part.ron", with: {"li|ft": 1})"#, &["\"lift\": 0.1", "By how much."]),
    ] {
        let hover = editor.write(&graph(nodes)).ask("hover");
        let text = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("nothing for {nodes}"));
        expected.iter().for_each(|expected| assert!(text.contains(expected), "no `{expected}` in:\n{text}"));
    }
    assert!(editor.write("Graph(ext|ent: 5").ask("hover").to_string().contains("m; default 1024"));
    assert_eq!(editor.write(&graph("// lev|el")).ask("hover"), Value::Null);
}

#[test]
fn definitions_lead_into_parts() {
    let mut editor = Editor::new();
    editor.save("parts/lift.ron", PART);
    editor.save("maps/g.ron", "");
    for (nodes, file, line) in [
        (r#""a": "2 * lev|el""#.into(), "maps/g.ron", "params"),
        ("\"a\": \"b.dep|th\",\n\"b\": FillLakes(input: 1)".into(), "maps/g.ron", "\"b\": FillLakes"),
        (USER.replace("p.high", "p.hi|gh"), "parts/lift.ron", "outputs"),
        (USER.replace("\"lift\"", "\"li|ft\""), "parts/lift.ron", "params"),
        (USER.replace("parts/", "par|ts/"), "parts/lift.ron", "// Lifts"),
        (
            r#""p": Subgraph(path: "builtin:mountain", with: {"rad|ius": 1})"#.into(),
            ".cache/parts/mountain.ron",
            "\"radius\": 0.5",
        ),
    ] {
        let location = editor.write_in(&editor.uri_of("maps/g.ron"), &graph(&nodes)).ask("definition");
        assert_eq!(location["uri"], editor.uri_of(file), "{nodes}");
        let text = editor.text_of(&editor.uri_of(file));
        assert!(
            text.lines().nth(location["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().contains(line),
            "{nodes}"
        );
    }
    assert!(editor.path(".cache/parts/mountain.ron").metadata().unwrap().permissions().readonly());
}

fn renamed(editor: &mut Editor, new: &str) -> Result<Vec<String>, String> {
    let edit = editor.try_ask("rename", json!({ "newName": new }))?;
    Ok(edit["changes"].as_object().unwrap().iter().map(|(uri, edits)| edited(&editor.text_of(uri), edits)).collect())
}

#[test]
fn renaming_reaches_into_formulas_and_nowhere_else() {
    let mut editor = Editor::new();
    // `@` is each place where the name that is renamed stands.
    for (old, text) in [
        ("max", "(outputs: {\"max\": \"@.depth\"}, nodes: { // max\r\n\"@\": FillLakes(input: \"u\"), /* 😀 */ \"maxim\": \"max(@, 1)-@.depth*\\n@\",
            \"p\": Subgraph(path: \"builtin:texture\", with: {\"input\": r#\"@\"#}), \"f\": ImageOut(input: Some(\"@ + maxim\"), path: \"max\")})"),
        ("depth", r#"(nodes: {"@": FillLakes(input: 1), "a": "@.depth + @"})"#),
        ("e3", r#"(extent: "@ * 1.e3 + 1e3", params: {"@": 2}, nodes: {"w": Path(points: [("@", 1), (2, 3)]), "f": ImageOut(input: "@", path: "e3_{@:03}_{{e3}}.png")})"#),
        ("look", r#"(params: {"@": "Ridged", "b": "look"}, nodes: {"a": PerlinNd(style: "@")})"#),
    ] {
        for (at, _) in text.match_indices('@') {
            editor.write(&format!("{}|{}", &text[..at], &text[at..]).replace('@', old));
            assert_eq!(marked(&editor.text(), &editor.ask("prepareRename")), old);
            assert_eq!(renamed(&mut editor, "crête"), Ok(vec![text.replace('@', "crête")]));
            for (with_declaration, count) in [(true, text.matches('@').count()), (false, text.matches('@').count() - 1)] {
                let found = editor.try_ask("references", json!({ "context": { "includeDeclaration": with_declaration } }));
                assert_eq!(found.unwrap().as_array().unwrap().len(), count);
            }
            assert_eq!(editor.ask("documentHighlight").as_array().unwrap().len(), text.matches('@').count());
        }
    }
}

#[test]
fn renaming_a_parts_param_or_output_reaches_the_graphs_that_use_it() {
    let mut editor = Editor::new();
    editor.save("parts/lift.ron", PART);
    editor.save("maps/user.ron", &graph(USER));
    editor.save("maps/other.ron", &graph(&USER.replace("../parts/", "")));
    editor.write_in(&editor.uri_of("parts/lift.ron"), &PART.replace("+ lift", "+ li|ft"));
    assert_eq!(
        renamed(&mut editor, "rise").unwrap(),
        [graph(&USER.replace("\"lift\"", "\"rise\"")), PART.replace("lift", "rise")]
    );
    editor.write_in(&editor.uri_of("maps/user.ron"), &graph(&USER.replace("p.high", "p.hi|gh")));
    assert_eq!(
        renamed(&mut editor, "top").unwrap(),
        [graph(&USER.replace("high", "top")), PART.replace("high", "top")]
    );
}

#[test]
fn a_rename_that_would_change_the_graph_is_refused() {
    let mut editor = Editor::new();
    for (nodes, new, reason) in [
        (r#""|a": 1"#, "2b", "cannot be a name"),
        (r#""|a": 1"#, "a\": 1, \"b", "cannot be a name"),
        (r#""|a": 1"#, "level", "`params` has a `level` already"),
        (r#""|a": 1, "b": "a * height""#, "height", "would hide"),
        (r#""a": ImageOut(input: "lev|el", path: "{seed}.png")"#, "seed", "would hide"),
        (r#""a": PerlinNd(style: "lo|ok"), "b": PerlinNd(style: "Billow")"#, "Billow", "would hide"),
        (r#""a": Subgraph(path: "builtin:mesa", with: {"co|unt": 1})"#, "b", "built-in part"),
        (r#""a": Wor|ley()"#, "b", "only nodes, params and outputs"),
    ] {
        let refusal = renamed(editor.write(&graph(nodes)), new).unwrap_err();
        assert!(refusal.contains(reason), "{nodes}: {refusal}");
    }
    assert!(renamed(editor.write(&graph(r#""|a": "u""#)), "height").is_ok());
}

#[test]
fn a_built_in_part_is_copied_out_under_a_free_name() {
    let mut editor = Editor::new();
    editor.save("mesa.ron", "precious");
    let actions = editor.write(&graph(r#""a": Subgraph(path: "builtin:me|sa")"#)).actions_at(None);
    let changes = &actions[0]["edit"]["documentChanges"];
    assert_eq!(changes[0], json!({ "kind": "create", "uri": editor.uri_of("mesa_2.ron") }));
    assert_eq!(edited("", &changes[1]["edits"]), std::fs::read_to_string("graphs/parts/mesa.ron").unwrap());
    assert_eq!(edited(&editor.text(), &changes[2]["edits"]), graph(r#""a": Subgraph(path: "mesa_2.ron")"#));
}

#[test]
fn the_outline_lists_a_half_typed_graph() {
    let mut editor = Editor::new();
    let outline =
        editor.write(&graph("\"a\": Worley(period: \n        \"\": 1, \"b\": \"a * 2\"")).ask("documentSymbol");
    let names = |symbols: &Value| -> Vec<_> {
        symbols
            .as_array()
            .unwrap()
            .iter()
            .map(|symbol| format!("{} {}", symbol["name"].as_str().unwrap(), symbol["detail"].as_str().unwrap()))
            .collect()
    };
    assert_eq!(names(&outline), ["size 16", "params ", "nodes "]);
    assert_eq!(names(&outline[2]["children"]), ["a Worley", "b \"a * 2\""]);
}

#[test]
fn colours_get_swatches_and_keep_their_notation() {
    let mut editor = Editor::new();
    let text = graph(
        r##""a": Colorize(input: 1, stops: [(0, "#f00"), (1, (0, 0.5, 1))]), // "#123456"
        "b": Blend(under: "#0000ff", over: "a"), "c": Path(points: [(0, 0.5, 1)]), "d": ImageOut(path: "#abc")"##,
    );
    let swatches = editor.write(&text).ask("documentColor");
    let found: Vec<_> = swatches
        .as_array()
        .unwrap()
        .iter()
        .map(|swatch| {
            (
                marked(&text, &swatch["range"]),
                ["red", "green", "blue"].map(|channel| swatch["color"][channel].as_f64().unwrap()),
            )
        })
        .collect();
    assert_eq!(found, [("#f00", [1.0, 0.0, 0.0]), ("(0, 0.5, 1)", [0.0, 0.5, 1.0]), ("#0000ff", [0.0, 0.0, 1.0])]);
    for (swatch, expected) in [(0, "#3366ff"), (1, "(0.2, 0.4, 1)")] {
        let picked =
            json!({ "range": swatches[swatch]["range"], "color": { "red": 0.2, "green": 0.4, "blue": 1, "alpha": 1 } });
        assert_eq!(editor.try_ask("colorPresentation", picked).unwrap()[0]["textEdit"]["newText"], expected);
    }
}

#[test]
fn formatting_edits_only_the_layout() {
    let mut editor = Editor::new();
    let text = "Graph( nodes:{\"é\":1,// 😀 \r\n\r\n\r\n\"long\" : Worley( period:2, )})";
    let expected = "Graph(\r\n    nodes: {\r\n        \"é\": 1, // 😀\r\n\r\n        \"long\": Worley(period: 2),\r\n    },\r\n)\r\n";
    assert_eq!(edited(text, &editor.write(text).ask("formatting")), expected);
    assert_eq!(editor.write(expected).ask("formatting"), json!([]));
    assert_eq!(editor.write("Graph( nodes:{").ask("formatting"), Value::Null);
}
