//! A running server, and the requests that a page sends it.

use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

pub const HILLS: &str = r#"Graph(
    size: (96, 64),
    params: { "roughness": 0.5, "name": "a" },
    nodes: {
        "hills": PerlinNd(period: 300, octaves: 3, gain: "roughness"),
        "land": Normalize(input: "hills"),
        "paint": Subgraph(path: "builtin:texture", with: { "input": "land" }),
        "crest": Midpoint(iterations: 3),
        "file": ImageOut(input: "land", path: "{name}.png"),
    },
)"#;

/// `watch --serve` on a graph in a folder of its own.
pub struct Served {
    pub folder: TempDir,
    pub process: Child,
    reports: BufReader<ChildStdout>,
    pub host: String,
    pub secret: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn command(folder: &TempDir, port: u16) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
    command.current_dir(folder).args(["watch", "a.ron", "--no-cache", "--json", "--threads", "2", "--serve", "--port"]);
    command.arg(port.to_string()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A picture's head and values.
pub type Picture = (Value, Vec<f32>);

impl Served {
    pub fn new(graph: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("a.ron"), graph).unwrap();
        Self::start(folder, &[])
    }

    pub fn start(folder: TempDir, flags: &[&str]) -> Self {
        let mut process = command(&folder, 0).args(flags).spawn().unwrap();
        let mut messages = BufReader::new(process.stderr.take().unwrap()).lines().map(Result::unwrap);
        let host = messages.find_map(|line| Some(line.strip_prefix("preview at http://")?.replace('/', ""))).unwrap();
        let secret = messages.next().unwrap().split_once(&format!("http://{host}/#secret=")).unwrap().1.into();
        std::thread::spawn(|| messages.for_each(drop));
        Self { reports: BufReader::new(process.stdout.take().unwrap()), folder, process, host, secret }
    }

    /// Once its first render has ended.
    pub fn rendered(graph: &str) -> Self {
        let mut served = Self::new(graph);
        served.report();
        served
    }

    pub fn report(&mut self) -> Value {
        let mut line = String::new();
        self.reports.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn save(&mut self, graph: &str) -> Value {
        fs::write(self.folder.path().join("new"), graph).unwrap();
        fs::rename(self.folder.path().join("new"), self.folder.path().join("a.ron")).unwrap();
        self.report()
    }

    /// `rest` is further header lines, an empty line and the body.
    pub fn open(&self, start: &str, host: &str, rest: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        // A request that is too large is refused before all of it is sent.
        let _ = stream.write_all(format!("{start} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n{rest}").as_bytes());
        stream
    }

    pub fn status(&self, start: &str, rest: &str) -> u16 {
        answer(self.open(start, &self.host, rest)).0
    }

    pub fn send(&self, path: &str, request: &Value) -> TcpStream {
        self.open(&format!("POST {path}"), &self.host, &with_json(&request.to_string()))
    }

    pub fn outline(&self, request: Value) -> Value {
        let (status, _, body) = answer(self.send("/outline", &request));
        assert_eq!(status, 200);
        serde_json::from_slice(&body).unwrap()
    }

    pub fn picture(&self, request: Value) -> Picture {
        let (status, _, body) = answer(self.send("/picture", &request));
        assert_eq!(status, 200, "{}", String::from_utf8_lossy(&body));
        let (head, values) = body[4..].split_at(u32::from_le_bytes(body[..4].try_into().unwrap()) as usize);
        (serde_json::from_slice(head).unwrap(), bytemuck::pod_collect_to_vec(values))
    }

    /// Presses Save, and gives the status and what is said.
    pub fn write(&self, revision: u64, edits: &Value) -> (u16, String) {
        let body = with_json(&json!({ "revision": revision, "edits": edits }).to_string());
        let request = format!("Authorization: Bearer {}\r\n{body}", self.secret);
        let (status, _, said) = answer(self.open("POST /save", &self.host, &request));
        (status, String::from_utf8(said).unwrap())
    }

    #[track_caller]
    pub fn refuses(&self, revision: u64, edits: &Value, why: &str) {
        let before = self.file();
        let (status, said) = self.write(revision, edits);
        assert!(status == 422 && said.contains(why), "{status} {said}");
        assert_eq!(self.file(), before);
    }

    pub fn file(&self) -> String {
        fs::read_to_string(self.folder.path().join("a.ron")).unwrap()
    }

    /// Each piece of news, as it is pushed.
    pub fn news(&self) -> impl Iterator<Item = Value> + use<> {
        let lines = BufReader::new(self.open("GET /events", &self.host, "\r\n")).lines().map(Result::unwrap);
        lines.filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok().filter(Value::is_object))
    }
}

pub fn with_json(body: &str) -> String {
    format!("Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

/// The status, head and body.
pub fn answer(mut stream: TcpStream) -> (u16, String, Vec<u8>) {
    let mut bytes = Vec::new();
    // A refusal may be followed by a reset.
    let _ = stream.read_to_end(&mut bytes);
    let body = bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
    let head = String::from_utf8(bytes).unwrap();
    (head[9..12].parse().unwrap(), head, body)
}

pub fn edit(value: &str, written: &str) -> Value {
    json!({ "value": value, "written": written })
}

pub fn rendered(loader: landloom::Loader, graph: &str, node: &str) -> Vec<f32> {
    let engine = landloom::Engine::builder().threads(2).build().unwrap();
    engine.buffer(&loader.parse(graph).unwrap(), node).unwrap().values().to_vec()
}

pub fn computed(report: &Value, name: &str) -> bool {
    report["nodes"].as_array().unwrap().iter().any(|node| node["name"] == name && node["status"] == "computed")
}
