//! Starting, stopping, and messages that are odd or wrong.

use crate::editor::{Editor, graph};
use serde_json::{Value, json};
use std::io::Write;

#[test]
fn the_exit_status_tells_whether_it_was_shut_down() {
    for (shuts_down, says_exit) in [(true, true), (false, true), (false, false)] {
        let mut editor = Editor::new();
        if shuts_down {
            assert_eq!(editor.client.request("shutdown", Value::Null), Ok(Value::Null));
            assert_eq!(editor.try_ask("hover", json!({})), Err("the server has shut down".into()));
        }
        if says_exit {
            editor.client.notify("exit", Value::Null);
        } else {
            editor.client.process.stdin = None;
        }
        assert_eq!(editor.client.process.wait().unwrap().code(), Some(i32::from(!shuts_down)));
    }
}

#[test]
fn changes_by_range_apply_in_order() {
    let mut editor = Editor::new();
    editor.write("Graph(nodes: {\r\n/* 😀 */ \"a\": \"b\"})").diagnostics();
    let change = |from: [u32; 2], to: [u32; 2], text: &str| {
        let [start, end] = [from, to].map(|[line, character]| json!({ "line": line, "character": character }));
        json!({ "range": { "start": start, "end": end }, "text": text })
    };
    let changes = [change([1, 15], [1, 16], "é"), change([0, 99], [0, 99], "\r\n\"é\": 1,")];
    let document = json!({ "uri": editor.uri, "version": 9 });
    editor.client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    assert_eq!(editor.client.diagnostics(&editor.uri, Some(9)), [Value::Null; 0]);
}

#[test]
fn any_uri_is_served_and_answered_as_it_was_spelled() {
    let mut editor = Editor::new();
    for uri in
        ["file:///c%3A/My%20Maps/a.ron", "file:///C:/My Maps/[b].ron", "untitled:Untitled-1", "vscode-vfs://host/c.ron"]
    {
        assert_eq!(editor.write_in(uri, &graph(r#""a": "lev|el + nothing""#)).diagnostics().len(), 1, "{uri}");
        assert_eq!(editor.ask("definition")["uri"], uri);
    }
}

#[test]
fn it_outlives_broken_messages() {
    let mut editor = Editor::new();
    let open = |uri: &str, text: &[u8]| {
        let start = format!(
            r#"{{"method":"textDocument/didOpen","params":{{"textDocument":{{"uri":"{uri}","version":1,"text":"/*"#
        );
        [start.as_bytes(), text, br#"*/Graph(x: 1, nodes: {})"}}}"#].concat()
    };
    for body in
        [b"{not json".to_vec(), open("untitled:half", br"\ud83d\ud83d\ude00\\ud83d"), open("untitled:latin", b"\xe9")]
    {
        let input = editor.client.process.stdin.as_mut().unwrap();
        input.write_all(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat()).unwrap();
    }
    assert_eq!(editor.client.diagnostics("untitled:half", Some(1))[0]["range"]["start"]["character"], 19);
    assert_eq!(editor.client.diagnostics("untitled:latin", Some(1))[0]["range"]["start"]["character"], 11);
    editor.client.notify("textDocument/didChange", json!([1]));
    editor.write(&graph(""));
    assert!(editor.client.request("workspace/unheard", Value::Null).unwrap_err().contains("unknown method"));
    assert!(editor.try_ask("rename", json!({})).unwrap_err().contains("`newName` is wrong"));
    let far =
        json!({ "textDocument": { "uri": editor.uri }, "position": { "line": 4_000_000_000u32, "character": 7 } });
    assert_eq!(editor.client.request("textDocument/hover", far), Ok(Value::Null));
}

#[test]
fn huge_deep_and_circular_text_is_answered() {
    let mut editor = Editor::new();
    editor.save("g.ron", "");
    for nodes in [
        format!("\"a\": {}", "A(x: [".repeat(20_000)),
        format!("\"a\": \"{}", "(".repeat(50_000)),
        format!("\"a\": \"\n{}", "\\\"\n".repeat(50_000)),
        format!("{}\"a\": \"", ",".repeat(50_000)),
        format!("{}\"a\": \"", "/* */ ".repeat(20_000)),
        r#""b": Smooth(input: "c"), "c": Smooth(input: "b"), "p": Subgraph(path: "g.ron"), "a": ""#.into(),
    ] {
        editor.write(&format!("Graph(outputs: {{\"o\": \"p\"}}, nodes: {{{nodes}|"));
        for method in ["completion", "hover", "definition", "documentSymbol", "documentColor", "formatting"] {
            editor.ask(method);
        }
        let found = editor.diagnostics();
        assert!(!found[0]["message"].as_str().unwrap().contains("internal"));
        editor.actions_at(Some(&found[0]["range"]));
    }
}
