//! Open files and a cursor. In the text that a test gives, `|` marks the cursor.

use crate::client::LspClient;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::PathBuf;

pub struct Editor {
    pub client: LspClient,
    folder: tempfile::TempDir,
    /// By URI.
    texts: HashMap<String, String>,
    /// The file that was last typed in.
    pub uri: String,
    pub version: i64,
    cursor: Value,
}

/// A graph with these nodes, from its third line on.
pub fn graph(nodes: &str) -> String {
    format!(
        "Graph(\n    size: 16, params: {{ \"level\": 0.5, \"look\": \"Ridged\" }}, nodes: {{\n        {nodes}\n    }},\n)\n"
    )
}

pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

fn offset(text: &str, wanted: &Value) -> usize {
    let mut offsets = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
    offsets.find(|&at| position(text, at) == *wanted).unwrap_or_else(|| panic!("{wanted} is not in {text:?}"))
}

pub fn marked<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn edited(text: &str, edits: &Value) -> String {
    let edits = edits.as_array().unwrap().iter();
    let mut edits: Vec<_> =
        edits.map(|edit| (offset(text, &edit["range"]["start"]), offset(text, &edit["range"]["end"]), edit)).collect();
    edits.sort_by_key(|(start, ..)| *start);
    assert!(edits.windows(2).all(|pair| pair[0].1 <= pair[1].0), "edits overlap");
    let mut text = text.to_string();
    for (start, end, edit) in edits.into_iter().rev() {
        text.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    text
}

impl Editor {
    pub fn new() -> Self {
        Self::with(json!({
            "textDocument": {
                "completion": { "completionItem": { "snippetSupport": true, "documentationFormat": ["markdown"] } },
                "hover": { "contentFormat": ["markdown"] },
            },
            "workspace": { "workspaceEdit": { "resourceOperations": ["create"] } },
        }))
    }

    pub fn with(capabilities: Value) -> Self {
        let folder = tempfile::Builder::new().prefix("my maps é").tempdir().unwrap();
        let root = uri(folder.path().into());
        let client = LspClient::start(folder.path(), json!({ "capabilities": capabilities, "rootUri": root }));
        Self { client, folder, texts: HashMap::new(), uri: String::new(), version: 0, cursor: Value::Null }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri_of(&self, name: &str) -> String {
        uri(self.path(name))
    }

    pub fn save(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Opens `g.ron`, or replaces its text, without saving it.
    pub fn write(&mut self, text: &str) -> &mut Self {
        self.write_in(&self.uri_of("g.ron"), text)
    }

    pub fn write_in(&mut self, uri: &str, text: &str) -> &mut Self {
        self.cursor = position(text, text.find('|').unwrap_or(0));
        let text = text.replacen('|', "", 1);
        self.version += 1;
        self.uri = uri.into();
        let mut document = json!({ "uri": uri, "version": self.version });
        if self.texts.insert(uri.into(), text.clone()).is_some() {
            self.client.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
            );
        } else {
            document["text"] = text.into();
            document["languageId"] = "ron".into();
            self.client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
        self
    }

    pub fn text(&self) -> String {
        self.texts[&self.uri].clone()
    }

    /// Of an open file, or else of one on disk.
    pub fn text_of(&self, uri: &str) -> String {
        let name = || uri.strip_prefix(&self.uri_of("")).unwrap_or_else(|| panic!("{uri} is elsewhere"));
        self.texts.get(uri).cloned().unwrap_or_else(|| std::fs::read_to_string(self.path(name())).unwrap())
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        self.client.diagnostics(&self.uri, Some(self.version))
    }

    /// A request about the file and the cursor, with more params.
    pub fn try_ask(&mut self, method: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri });
        params["position"] = self.cursor.clone();
        self.client.request(&format!("textDocument/{method}"), params)
    }

    pub fn ask(&mut self, method: &str) -> Value {
        self.try_ask(method, json!({})).unwrap()
    }

    pub fn actions_at(&mut self, range: Option<&Value>) -> Vec<Value> {
        let range = range.cloned().unwrap_or(json!({ "start": self.cursor, "end": self.cursor }));
        let actions = self.try_ask("codeAction", json!({ "range": range, "context": { "diagnostics": [] } }));
        serde_json::from_value(actions.unwrap()).unwrap()
    }
}

fn uri(path: PathBuf) -> String {
    let path = path.to_str().unwrap().replace('\\', "/").replace(' ', "%20").replace('é', "%C3%A9");
    format!("file:///{}", path.trim_start_matches('/'))
}
