#![no_main]

//! The first `|` is the cursor. Without one it is at the end.

use landloom::{Graph, fuzzing};
use landloom_core::text::decode;
use landloom_fuzz::graph_text::{comments, meaning};
use landloom_fuzz::{bounded, expect_clear, is_plain, saved_as};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

const REQUESTS: [&str; 11] = [
    "completion",
    "hover",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
    "documentSymbol",
    "documentColor",
    "codeAction",
    "formatting",
];
const URI: &str = "untitled:a";

/// One server for all inputs.
static EDITOR: LazyLock<Connection> = LazyLock::new(|| {
    let (editor, server) = Connection::memory();
    std::thread::Builder::new().stack_size(8 << 20).spawn(|| landloom::lsp::serve(server, None)).unwrap();
    editor.sender.send(Request { id: 0.into(), method: "initialize".into(), params: json!({}) }.into()).unwrap();
    editor.receiver.recv().unwrap();
    editor
});

fn open(uri: &str, text: &str) {
    let params = json!({ "textDocument": { "uri": uri, "version": 1, "text": text } });
    EDITOR.sender.send(Notification { method: "textDocument/didOpen".into(), params }.into()).unwrap();
}

/// The answer to each request, and the diagnostics.
fn answers(text: &str, cursor: Value) -> HashMap<&'static str, Value> {
    let mut answers = HashMap::new();
    // Quick fixes need the check to be done. Its diagnostics come only for a graph, so a graph follows it.
    open(URI, text);
    open("untitled:b", "Graph(nodes: {})");
    for message in &EDITOR.receiver {
        match message {
            Message::Notification(sent) if sent.params["uri"] == URI => _ = answers.insert("diagnostics", sent.params),
            _ => break,
        }
    }
    let params = json!({
        "textDocument": { "uri": URI },
        "position": cursor,
        "range": { "start": { "line": 0, "character": 0 }, "end": { "line": u32::MAX, "character": 0 } },
        "newName": "other",
    });
    for request in REQUESTS {
        let request = Request { id: 0.into(), method: format!("textDocument/{request}"), params: params.clone() };
        EDITOR.sender.send(request.into()).unwrap();
    }
    let responses = EDITOR.receiver.iter().filter_map(|message| match message {
        Message::Response(response) => Some(response.response_result),
        _ => None,
    });
    for (request, response) in REQUESTS.into_iter().zip(responses).collect::<Vec<_>>() {
        let refused = |error: lsp_server::ResponseError| {
            assert_eq!(error.code, ErrorCode::RequestFailed as i32, "{}", error.message);
            Value::Null
        };
        answers.insert(request, response.unwrap_or_else(refused));
    }
    answers
}

/// A text as an editor holds it.
struct EditorText<'a> {
    text: &'a str,
    lines: Vec<Range<usize>>,
}

impl<'a> EditorText<'a> {
    fn new(text: &'a str) -> Self {
        let mut lines = Vec::new();
        let mut start = 0;
        while let Some(length) = text[start..].find(['\n', '\r']) {
            lines.push(start..start + length);
            start += length + 1 + usize::from(text[start + length..].starts_with("\r\n"));
        }
        lines.push(start..text.len());
        Self { text, lines }
    }

    fn position(&self, offset: usize) -> Value {
        let line = self.lines.partition_point(|line| line.start <= offset) - 1;
        json!({ "line": line, "character": self.text[self.lines[line].start..offset].encode_utf16().count() })
    }

    fn offset(&self, position: &Value) -> usize {
        let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let line = self.lines.get(line).expect("a line past the end");
        let mut offset = line.start;
        let mut units = 0;
        while units < column {
            let letter = self.text[offset..line.end].chars().next().expect("a column past the end");
            offset += letter.len_utf8();
            units += letter.len_utf16();
        }
        assert_eq!(units, column, "a column within a character");
        offset
    }

    fn range(&self, range: &Value) -> Range<usize> {
        let range = self.offset(&range["start"])..self.offset(&range["end"]);
        assert!(range.start <= range.end);
        range
    }

    fn edited(&self, edits: &[Value]) -> String {
        let mut edits: Vec<_> =
            edits.iter().map(|edit| (self.range(&edit["range"]), edit["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(range, _)| range.start);
        let mut edited = String::new();
        let mut done = 0;
        for (range, new) in edits {
            assert!(done <= range.start, "edits overlap");
            edited.extend([&self.text[done..range.start], new]);
            done = range.end;
        }
        edited + &self.text[done..]
    }

    /// Every range in an answer lies in the text, and every list of edits can be made.
    fn check_ranges(&self, answer: &Value) {
        match answer {
            Value::Array(edits) if answer[0]["newText"].is_string() => drop(self.edited(edits)),
            Value::Array(items) => items.iter().for_each(|item| self.check_ranges(item)),
            Value::Object(_) if answer["uri"].is_string() && answer["uri"] != URI => {}
            Value::Object(_) if answer["start"].is_object() => drop(self.range(answer)),
            Value::Object(members) => {
                members.values().for_each(|member| self.check_ranges(member));
                if let Some(selection) = members.get("selectionRange") {
                    let [outer, inner] = [&answer["range"], selection].map(|range| self.range(range));
                    assert!(outer.start <= inner.start && inner.end <= outer.end);
                }
            }
            _ => {}
        }
    }
}

/// `fmt` keeps the meaning, the comments and the encoding, and has nothing more to do.
fn check_formatting(bytes: &[u8]) -> Option<Vec<u8>> {
    let new = fuzzing::formatted("graph", bytes).inspect_err(|error| {
        expect_clear(error);
        assert!(!error.diagnostics()[0].message().starts_with("cannot format"), "valid text is refused");
    });
    let new = new.ok()?;
    let [before, after] = [bytes, &new].map(|bytes| {
        let (value, text) = fuzzing::parse(&decode(bytes))?;
        Some((meaning(&value), comments(&text).into_iter().map(|(_, comment)| comment.into()).collect::<Vec<String>>()))
    });
    assert_eq!(before, after);
    assert_eq!(decode(&fuzzing::formatted("graph", &new).unwrap()), decode(&new), "a second run changes it");
    if is_plain(bytes) && is_plain(&new) && bytes.contains(&b'\n') {
        let style = bytes.len();
        assert_eq!(fuzzing::formatted("graph", &saved_as(bytes, style)).unwrap(), saved_as(&new, style));
    }
    Some(new)
}

fn edit(bytes: &[u8]) {
    let whole = decode(bytes);
    let (before, after) = whole.split_once('|').unwrap_or((&whole, ""));
    let text = format!("{before}{after}");
    let formatted = check_formatting(if text == whole { bytes } else { text.as_bytes() });

    // A path may only name what is built in or in the current folder.
    if (text.contains("path") || text.contains("mesh")) && (text.contains(['/', '\\']) || text.contains("..")) {
        return;
    }
    let editor = EditorText::new(&text);
    let answers = answers(&text, editor.position(before.len()));
    answers.values().for_each(|answer| editor.check_ranges(answer));
    if let Some(formatted) = formatted.filter(|_| !text.starts_with('\u{feff}') && !text.contains('\0')) {
        let edits = answers["formatting"].as_array().expect("`fmt` formats what the editor does not");
        assert_eq!(editor.edited(edits), decode(&formatted));
    }
    if let Some(edits) = answers["rename"]["changes"][URI].as_array()
        && let Ok(graph) = Graph::parse(&text)
    {
        let renamed = Graph::parse(&editor.edited(edits)).expect("renaming breaks the graph");
        assert_eq!(fuzzing::keys(&renamed), fuzzing::keys(&graph), "renaming changes the terrain");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded(bytes, edit));
