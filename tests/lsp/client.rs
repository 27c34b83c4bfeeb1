//! An editor's end of the conversation with the real program. The benchmark uses it too.

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Only a hang takes this long.
const MOST_WAIT: Duration = Duration::from_secs(120);

pub struct LspClient {
    pub process: Child,
    messages: Receiver<Message>,
    /// The params of each `publishDiagnostics` that has not been looked at.
    pub published: VecDeque<Value>,
    requests: i32,
}

impl LspClient {
    /// Starts the server in `folder`, which holds its cache too.
    pub fn start(folder: &Path, initialize: Value) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
        command.args(["lsp", "--stdio"]).current_dir(folder).env("LANDLOOM_CACHE_DIR", folder.join(".cache"));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(message);
            }
        });
        let mut client = Self { process, messages, published: VecDeque::new(), requests: 0 };
        client.request("initialize", initialize).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    fn send(&mut self, message: Message) {
        message.write(self.process.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification { method: method.into(), params }.into());
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.requests += 1;
        self.send(Request { id: self.requests.into(), method: method.into(), params }.into());
        loop {
            if let Some(result) = self.receive() {
                return result;
            }
        }
    }

    fn receive(&mut self) -> Option<Result<Value, String>> {
        match self.messages.recv_timeout(MOST_WAIT).expect("the server has stopped or hangs") {
            Message::Response(response) => return Some(response.response_result.map_err(|error| error.message)),
            Message::Notification(notification) => self.published.push_back(notification.params),
            Message::Request(request) => panic!("the server asked {request:?}"),
        }
        None
    }

    /// Waits for the next diagnostics of a file at this version.
    pub fn diagnostics(&mut self, uri: &str, version: Option<i64>) -> Vec<Value> {
        loop {
            let is_wanted = |params: &Value| params["uri"] == uri && params["version"].as_i64() == version;
            if let Some(index) = self.published.iter().position(is_wanted) {
                return serde_json::from_value(self.published.remove(index).unwrap()["diagnostics"].take()).unwrap();
            }
            self.receive();
        }
    }
}

impl Drop for LspClient {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
