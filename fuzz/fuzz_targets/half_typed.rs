#![no_main]

use lsp_server::{Connection, Message, Notification, Request};
use serde_json::{Value, json};
use std::sync::{LazyLock, Mutex};

const REQUESTS: [&str; 9] = [
    "completion",
    "hover",
    "definition",
    "references",
    "rename",
    "documentSymbol",
    "documentColor",
    "codeAction",
    "formatting",
];

/// One server for all inputs. libFuzzer aborts on a panic before the server can catch it.
static EDITOR: LazyLock<Mutex<Connection>> = LazyLock::new(|| {
    let (editor, server) = Connection::memory();
    std::thread::spawn(|| landloom::lsp::serve(server, None));
    ask(&editor, "initialize".into(), json!({}));
    Mutex::new(editor)
});

fn ask(editor: &Connection, method: String, params: Value) {
    editor.sender.send(Request { id: 0.into(), method, params }.into()).unwrap();
    editor.receiver.iter().find(|message| matches!(message, Message::Response(_))).unwrap();
}

// The first `|` is the cursor. Without one it is at the end.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = landloom_core::text::decode(bytes);
    // A path may only name what is built in or in the current folder.
    if text.contains("path") && (text.contains(['/', '\\']) || text.contains("..")) {
        return;
    }
    let (before, after) = text.split_once('|').unwrap_or((&text, ""));
    let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
    let cursor = json!({ "line": before.matches('\n').count(), "character": column });

    let editor = EDITOR.lock().unwrap();
    let params = json!({ "textDocument": { "uri": "untitled:a", "version": 1, "text": format!("{before}{after}") } });
    editor.sender.send(Notification { method: "textDocument/didOpen".into(), params }.into()).unwrap();
    // Quick fixes need the check to be done. Its diagnostics come only for a graph, so a graph follows it.
    let params = json!({ "textDocument": { "uri": "untitled:b", "version": 1, "text": "Graph(nodes: {})" } });
    editor.sender.send(Notification { method: "textDocument/didOpen".into(), params }.into()).unwrap();
    let is_last =
        |message: &Message| matches!(message, Message::Notification(sent) if sent.params["uri"] == "untitled:b");
    editor.receiver.iter().find(is_last).unwrap();
    for request in REQUESTS {
        let params = json!({
            "textDocument": { "uri": "untitled:a" },
            "position": cursor,
            "range": { "start": { "line": 0, "character": 0 }, "end": { "line": u32::MAX, "character": 0 } },
            "newName": "other",
        });
        ask(&editor, format!("textDocument/{request}"), params);
    }
});
