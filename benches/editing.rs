//! How long an editor waits for the language server on a graph of 1,000 nodes.
//!
//! Each figure is the median of 50 rounds, from sending a keystroke and the request to having read the answer, through
//! the real program's pipes.

#[path = "../tests/lsp/client.rs"]
mod client;

use client::LspClient;
use serde_json::{Value, json};
use std::time::Instant;

const URI: &str = "untitled:large";
const NODES: usize = 1000;
const ROUNDS: usize = 50;
const MOST_MS: f64 = 20.0;

/// One node to a line, from the second line on, each using those before it.
fn graph() -> String {
    let node = |number: usize| {
        let [last, earlier] = [1, 3].map(|back| format!("n{:03}", number.saturating_sub(back)));
        let definition = match number % 5 {
            _ if number == NODES - 1 => format!("ImageOut(input: \"{last}\", path: \"a.png\")"),
            _ if number == NODES - 2 => {
                format!("Colorize(input: \"{last}\", stops: [(0, \"#203040\"), (1, \"#f0e0d0\")])")
            }
            0 => format!("PerlinNd(period: 400, octaves: 6, gain: \"gain\", seed: {number})"),
            1 => format!("\"mix({last}, n{:03}, smoothstep(0.2, 0.8, u))\"", number.saturating_sub(2)),
            2 => format!("Ridge(input: \"{last}\", invert: true)"),
            3 => format!("TerraceBlend(input: \"{last}\", mask: \"0.5 * {earlier}\", levels: 12)"),
            _ => format!("Warp(input: \"{last}\", strength: 2, period: 110)"),
        };
        format!("\"n{number:03}\": {definition},\n")
    };
    let nodes: String = (0..NODES).map(node).collect();
    format!("Graph(params: {{ \"gain\": 0.5 }}, nodes: {{\n{nodes}}})\n")
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let capabilities = json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } });
    let mut client = LspClient::start(folder.path(), json!({ "capabilities": capabilities }));
    let text = graph();
    client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": URI, "version": 0, "text": text } }));
    assert_eq!(client.diagnostics(URI, Some(0)), [Value::Null; 0]);

    let after = |mark: &str| {
        let before = &text[..text.rfind(mark).unwrap() + mark.len()];
        json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len() })
    };
    let rows = [
        ("Diagnostics", "", after("")),
        ("Completion of kinds", "completion", after("Colo")),
        ("Completion of nodes in a formula", "completion", after("mix(n")),
        ("Hover", "hover", after("mix(n")),
        ("Definition", "definition", after("mix(n")),
        ("References to a param, 200 of them", "references", after("gain: \"g")),
        ("Renaming it", "rename", after("gain: \"g")),
        ("Outline", "documentSymbol", after("")),
        ("Colours", "documentColor", after("")),
        ("Formatting, of every line", "formatting", after("")),
    ];
    let mut version = 0;
    println!("| Answer | Median | Slowest | At most | |\n|---|---|---|---|---|");
    for (name, method, position) in rows {
        let round = |_| {
            version += 1;
            let digit = |character| json!({ "line": 0, "character": character });
            let change =
                json!({ "range": { "start": digit(26), "end": digit(27) }, "text": (version % 4 + 3).to_string() });
            let document = json!({ "uri": URI, "version": version });
            let start = Instant::now();
            client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
            let answered = (!method.is_empty()).then(|| {
                let params = json!({ "textDocument": document, "position": position, "newName": "other" });
                let answer = client.request(&format!("textDocument/{method}"), params).unwrap();
                let time = start.elapsed();
                assert!(!answer.is_null() && answer != json!([]), "{name}");
                time
            });
            assert!(client.diagnostics(URI, Some(version)).is_empty());
            answered.unwrap_or_else(|| start.elapsed()).as_secs_f64() * 1000.0
        };
        let mut times: Vec<_> = (0..ROUNDS).map(round).collect();
        times.sort_by(f64::total_cmp);
        let median = times[ROUNDS / 2];
        let verdict = if median <= MOST_MS { "met" } else { "MISSED" };
        println!("| {name} | {median:.1} ms | {:.1} ms | {MOST_MS} ms | {verdict} |", times[ROUNDS - 1]);
    }
}
