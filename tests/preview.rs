//! The preview server, through the real binary. `tests/browser` tests the page.

use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

const HILLS: &str = r#"Graph(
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
struct Served {
    folder: TempDir,
    process: Child,
    reports: BufReader<ChildStdout>,
    host: String,
    secret: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn command(folder: &TempDir, port: u16) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_landloom"));
    command.current_dir(folder).args(["watch", "a.ron", "--no-cache", "--json", "--threads", "2", "--serve", "--port"]);
    command.arg(port.to_string()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A picture's head and values.
type Picture = (Value, Vec<f32>);

impl Served {
    fn new(graph: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("a.ron"), graph).unwrap();
        Self::start(folder, &[])
    }

    fn start(folder: TempDir, flags: &[&str]) -> Self {
        let mut process = command(&folder, 0).args(flags).spawn().unwrap();
        let mut messages = BufReader::new(process.stderr.take().unwrap()).lines().map(Result::unwrap);
        let host = messages.find_map(|line| Some(line.strip_prefix("preview at http://")?.replace('/', ""))).unwrap();
        let secret = messages.next().unwrap().split_once(&format!("http://{host}/#secret=")).unwrap().1.into();
        std::thread::spawn(|| messages.for_each(drop));
        Self { reports: BufReader::new(process.stdout.take().unwrap()), folder, process, host, secret }
    }

    /// Once its first render has ended.
    fn rendered(graph: &str) -> Self {
        let mut served = Self::new(graph);
        served.report();
        served
    }

    fn report(&mut self) -> Value {
        let mut line = String::new();
        self.reports.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn save(&mut self, graph: &str) -> Value {
        fs::write(self.folder.path().join("new"), graph).unwrap();
        fs::rename(self.folder.path().join("new"), self.folder.path().join("a.ron")).unwrap();
        self.report()
    }

    /// `rest` is further header lines, an empty line and the body.
    fn open(&self, start: &str, host: &str, rest: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        // A request that is too large is refused before all of it is sent.
        let _ = stream.write_all(format!("{start} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n{rest}").as_bytes());
        stream
    }

    fn status(&self, start: &str, rest: &str) -> u16 {
        answer(self.open(start, &self.host, rest)).0
    }

    fn send(&self, path: &str, request: &Value) -> TcpStream {
        self.open(&format!("POST {path}"), &self.host, &with_json(&request.to_string()))
    }

    fn outline(&self, request: Value) -> Value {
        let (status, _, body) = answer(self.send("/outline", &request));
        assert_eq!(status, 200);
        serde_json::from_slice(&body).unwrap()
    }

    fn picture(&self, request: Value) -> Picture {
        let (status, _, body) = answer(self.send("/picture", &request));
        assert_eq!(status, 200, "{}", String::from_utf8_lossy(&body));
        let (head, values) = body[4..].split_at(u32::from_le_bytes(body[..4].try_into().unwrap()) as usize);
        (serde_json::from_slice(head).unwrap(), bytemuck::pod_collect_to_vec(values))
    }

    /// Presses Save, and gives the status and what is said.
    fn write(&self, revision: u64, edits: &Value) -> (u16, String) {
        let body = with_json(&json!({ "revision": revision, "edits": edits }).to_string());
        let request = format!("Authorization: Bearer {}\r\n{body}", self.secret);
        let (status, _, said) = answer(self.open("POST /save", &self.host, &request));
        (status, String::from_utf8(said).unwrap())
    }

    #[track_caller]
    fn refuses(&self, revision: u64, edits: &Value, why: &str) {
        let before = self.file();
        let (status, said) = self.write(revision, edits);
        assert!(status == 422 && said.contains(why), "{status} {said}");
        assert_eq!(self.file(), before);
    }

    fn file(&self) -> String {
        fs::read_to_string(self.folder.path().join("a.ron")).unwrap()
    }

    /// Each piece of news, as it is pushed.
    fn news(&self) -> impl Iterator<Item = Value> + use<> {
        let lines = BufReader::new(self.open("GET /events", &self.host, "\r\n")).lines().map(Result::unwrap);
        lines.filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok().filter(Value::is_object))
    }
}

fn with_json(body: &str) -> String {
    format!("Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

/// The status, head and body.
fn answer(mut stream: TcpStream) -> (u16, String, Vec<u8>) {
    let mut bytes = Vec::new();
    // A refusal may be followed by a reset.
    let _ = stream.read_to_end(&mut bytes);
    let body = bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
    let head = String::from_utf8(bytes).unwrap();
    (head[9..12].parse().unwrap(), head, body)
}

fn edit(value: &str, written: &str) -> Value {
    json!({ "value": value, "written": written })
}

fn rendered(loader: landloom::Loader, graph: &str, node: &str) -> Vec<f32> {
    let engine = landloom::Engine::builder().threads(2).build().unwrap();
    engine.buffer(&loader.parse(graph).unwrap(), node).unwrap().values().to_vec()
}

fn computed(report: &Value, name: &str) -> bool {
    report["nodes"].as_array().unwrap().iter().any(|node| node["name"] == name && node["status"] == "computed")
}

#[test]
fn the_page_and_its_modules_are_served_and_no_file_is() {
    let served = Served::rendered(HILLS);
    assert!(served.host.starts_with("127.0.0.1:"));
    let (status, head, page) = answer(served.open("GET /", &served.host, "\r\n"));
    assert_eq!((status, &page[..]), (200, &include_bytes!("../src/preview/page/index.html")[..]));
    assert!(head.contains("default-src 'self'") && head.contains("nosniff"), "{head}");
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/preview/page")).unwrap() {
        assert_eq!(served.status(&format!("GET /{}", file.unwrap().file_name().display()), "\r\n"), 200);
    }
    for path in ["/a.ron", "/out/a.png", "/../a.ron", "/%2e%2e/a.ron", "//a.ron", "/page/main.js"] {
        assert_eq!(served.status(&format!("GET {path}"), "\r\n"), 404, "{path}");
    }
    assert_eq!(served.status("PUT /a.ron", &with_json("{}")), 405);
}

#[test]
fn other_hosts_and_origins_are_refused() {
    let served = Served::rendered(HILLS);
    for (host, status) in [("localhost:9", 200), ("site.test", 403), ("localhost.site.test:80", 403), ("", 403)] {
        assert_eq!(answer(served.open("GET /", host, "\r\n")).0, status, "{host}");
    }
    let own = format!("http://{}", served.host);
    for (origin, status) in [(&*own, 200), ("http://site.test", 403), ("http://127.0.0.1:9", 403), ("null", 403)] {
        assert_eq!(served.status("POST /outline", &format!("Origin: {origin}\r\n{}", with_json("{}"))), status);
    }
    assert_eq!(served.status("GET /events", "Origin: http://site.test\r\n\r\n"), 403);
    assert_eq!(served.status("POST /outline", "Content-Type: text/plain\r\nContent-Length: 2\r\n\r\n{}"), 415);
}

#[test]
fn large_and_malformed_requests_are_refused() {
    let (served, filler) = (Served::rendered(HILLS), " ".repeat(70_000));
    let json = "Content-Type: application/json\r\n";
    assert_eq!(served.status("POST /outline", &format!("{json}Content-Length: 99999999999\r\n\r\n")), 413);
    let chunked = format!("{json}Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{filler}\r\n0\r\n\r\n", filler.len());
    assert_eq!(served.status("POST /outline", &chunked), 413);
    assert_eq!(served.status("GET /", &format!("Filler: {}\r\n\r\n", "x".repeat(200_000))), 431);
    for body in ["", "[", r#"{"node": "land", "frame": -1}"#, r#"{"node": "land", "path": "a.ron"}"#] {
        assert_eq!(served.status("POST /picture", &with_json(body)), 400, "{body}");
    }
    assert_eq!(served.status("POST /picture", &with_json(r#"{"node": "nothing"}"#)), 422);
    assert_eq!(served.picture(json!({ "node": "land", "draft": 0, "frame": 9 })).1.len(), 1);
}

#[test]
fn a_busy_port_is_named_with_a_way_out() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let output = command(&TempDir::new().unwrap(), port).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1));
    assert!(message.contains(&format!("port {port} is in use")) && message.contains("--port"), "{message}");
}

#[test]
fn pictures_are_what_a_render_gives() {
    let served = Served::rendered(HILLS);
    let land = rendered(landloom::Loader::new(), HILLS, "land");
    assert_eq!(served.picture(json!({ "node": "land" })).1, land);
    assert_eq!(served.picture(json!({ "node": "file" })).1, land);
    let rock = served.picture(json!({ "node": "paint", "port": "rock" })).1;
    assert_eq!(rock, rendered(landloom::Loader::new(), HILLS, "paint.rock"));
    let (head, strokes) = served.picture(json!({ "node": "crest", "port": "line" }));
    assert_eq!((head["shape"].as_str(), strokes.len()), (Some("lines"), 8 * 5));
    assert_eq!(served.outline(json!({}))["edges"], json!([[0, 0, 1], [1, 0, 2], [1, 0, 4]]));
}

#[test]
fn points_come_with_the_ground_under_them_and_drafts_are_thinned() {
    let graph = r#"Graph(size: 64, nodes: {
        "hills": PerlinNd(), "trees": Scatter(input: "hills / 2", spacing: 3),
        "ring": Path(points: [(160, 160), (800, 160), (800, 800)], closed: true, smooth: false, width: 32),
    })"#;
    let served = Served::rendered(graph);
    let (head, points) = served.picture(json!({ "node": "trees" }));
    let count = head["count"].as_u64().unwrap() as usize;
    assert!(count > 50_000 && points.len() == 3 * count, "{head}");
    let (draft, thinned) = served.picture(json!({ "node": "trees", "draft": 32 }));
    assert!(draft["count"] == count && (25_000..=50_000).contains(&(thinned.len() / 3)), "{draft}");

    let (head, ground) = served.picture(json!({ "node": "trees", "under": true }));
    assert!(ground.iter().map(|value| value * 2.0).eq(rendered(landloom::Loader::new(), graph, "hills")));
    let nodes = &served.outline(json!({}))["nodes"];
    assert_eq!([&nodes[1]["ports"][0]["ground"], &nodes[2]["ports"][0]["ground"]], [&head["key"], &Value::Null]);
    let sides = [[10.0, 10.0, 50.0, 10.0, 2.0], [50.0, 10.0, 50.0, 50.0, 2.0], [50.0, 50.0, 10.0, 10.0, 2.0]];
    assert_eq!(served.picture(json!({ "node": "ring" })).1, sides.concat());
}

#[test]
fn edits_equal_their_flags_and_write_nothing() {
    let served = Served::rendered(HILLS);
    let file = || fs::read(served.folder.path().join("out/a.png")).unwrap();
    let before = file();
    let edits = json!({
        "--seed": edit("18446744073709551615", "0"),
        "roughness": edit("0.7", "0.5"),
        "hills.style": edit("Ridged", ""),
        "land.to.1": edit("0.5", ""),
    });
    let outline = served.outline(json!({ "edits": edits, "node": "hills" }));
    let flags = "--seed 18446744073709551615 --set roughness=0.7 --set hills.style=Ridged --set 'land.to=(0, 0.5)'";
    assert_eq!(outline["flags"], flags);
    let line = r#""hills": PerlinNd(period: 300, octaves: 3, gain: "roughness", style: Ridged),"#;
    assert!(outline["ron"].as_str().unwrap().contains(line), "{}", outline["ron"]);
    let gain = outline["fields"].as_array().unwrap().iter().find(|dial| dial["id"] == "hills.gain").unwrap();
    assert_eq!(gain["value"], "0.7");

    let loader = landloom::Loader::new().seed(u64::MAX).set("roughness", 0.7).set("hills.style", "Ridged");
    let expected = rendered(loader.set("land.to", "(0, 0.5)"), HILLS, "land");
    assert_eq!(served.picture(json!({ "node": "file", "edits": edits })).1, expected);
    assert_eq!(file(), before);
    assert_eq!(fs::read_to_string(served.folder.path().join("a.ron")).unwrap(), HILLS);
}

#[test]
fn a_parts_params_are_edited_beside_those_given() {
    let served = Served::rendered(HILLS);
    let fields = served.outline(json!({ "node": "paint" }))["fields"].clone();
    let snow = fields.as_array().unwrap().iter().find(|dial| dial["id"] == "paint.with.snow").unwrap();
    let edits = json!({ "paint.with.snow": edit("0.25", snow["written"].as_str().unwrap()) });
    let flags = r#"--set 'paint.with={ "input": "land", "snow": 0.25 }'"#;
    assert_eq!(served.outline(json!({ "edits": edits }))["flags"], flags);
}

#[test]
fn edits_cannot_set_text_and_yield_to_the_file() {
    let mut served = Served::rendered(HILLS);
    let paths = json!({ "name": edit("b", "\"a\""), "paint.path": edit("a.ron", "\"builtin:texture\"") });
    assert_eq!(served.outline(json!({ "edits": paths }))["kept"], json!([]));
    for (value, problem) in [("\"x\"", "cannot be"), ("NaN", "cannot be"), ("99", "octaves")] {
        let outline = served.outline(json!({ "edits": { "hills.octaves": edit(value, "3") } }));
        assert!(outline["problems"][0]["text"].as_str().unwrap().contains(problem), "{outline}");
    }
    let edits = json!({ "roughness": edit("0.7", "0.5"), "hills.period": edit("100", "300") });
    served.save(&HILLS.replace("period: 300", "period: 200"));
    assert_eq!(served.outline(json!({ "edits": edits }))["kept"], json!(["roughness"]));
}

#[test]
fn saves_are_pushed_and_a_broken_one_leaves_the_last_good_graph() {
    let mut served = Served::rendered(HILLS);
    let (mut news, land) = (served.news(), served.picture(json!({ "node": "land" })).1);
    assert_eq!(news.next().unwrap()["revision"], 1);
    served.save(&HILLS.replace("period: 300", "perod: 300"));
    let broken = news.find(|news| news["problems"][0]["warning"] == false).unwrap();
    assert!(broken["problems"][0]["text"].as_str().unwrap().contains("PerlinNd(perod: 300"), "{broken}");
    assert_eq!(served.picture(json!({ "node": "land" })).1, land);
    served.save(&HILLS.replace("period: 300", "period: 100"));
    assert!(computed(&news.find(|news| news["revision"] == 2 && news["nodes"] != json!([])).unwrap(), "hills"));
    assert_ne!(served.picture(json!({ "node": "land" })).1, land);
}

#[test]
fn a_draft_solves_on_a_small_grid_until_the_real_solution_is_at_hand() {
    let graph = r#"Graph(size: (600, 300), nodes: { "n": PerlinNd(octaves: 5), "lakes": FillLakes(input: "n") })"#;
    let served = Served::rendered(graph);
    assert_eq!(served.news().next().unwrap()["problems"], json!([]), "writing no files is no error here");
    let draft = json!({ "node": "lakes", "draft": 100 });
    let (head, rough) = served.picture(draft.clone());
    assert_eq!([&head["exact"], &head["width"], &head["height"]], [&json!(false), &json!(100), &json!(50)]);
    assert_eq!(served.picture(json!({ "node": "lakes" })).1, rendered(landloom::Loader::new(), graph, "lakes"));
    let (head, exact) = served.picture(draft);
    assert_eq!((&head["exact"], &exact), (&json!(true), &rendered(landloom::Loader::new().width(100), graph, "lakes")));
    let apart = rough.iter().zip(&exact).map(|(a, b)| (a - b).abs()).sum::<f32>() / exact.len() as f32;
    assert!(apart < 0.01, "{apart}");
}

#[test]
fn a_page_does_not_solve_what_the_render_is_solving() {
    let graph = r#"Graph(size: (384, 384), nodes: {
        "n": PerlinNd(octaves: 5), "worn": HydraulicErosion(input: "n"), "file": BmpOut(input: "worn", path: "a.bmp"),
    })"#;
    let mut served = Served::new(graph);
    served.news().find(|news| news["revision"] == 1).unwrap();
    let time = |report: &Value| report["nodes"][1]["ms"].as_f64().unwrap();
    let (head, _) = served.picture(json!({ "node": "worn", "port": "flow" }));
    // Sampling takes a sliver of the time that solving does.
    assert!(time(&head) < time(&served.report()) / 2.0, "{head}");
}

#[test]
fn pages_that_do_not_read_hold_up_no_render() {
    let graph = |period: u32| HILLS.replace("(96, 64)", "(1500, 1500)").replace("300", &period.to_string());
    let mut served = Served::rendered(&graph(300));
    let request = json!({ "node": "hills" });
    let _stalled = [
        served.open("GET /events", &served.host, "\r\n"),
        served.open("POST /picture", &served.host, "Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{"),
        served.send("/picture", &request),
        served.send("/picture", &request),
    ];
    drop(served.send("/picture", &request));
    assert!(computed(&served.save(&graph(200)), "land"));
    assert_eq!(served.picture(request).1.len(), 1500 * 1500);
}

#[test]
fn saving_writes_the_tried_values_and_renders_them() {
    let graph = format!("\u{feff}{}", HILLS.replace('\n', "\r\n"));
    let mut served = Served::rendered(&graph);
    let edits = json!({ "roughness": edit("1", "0.5"), "hills.style": edit("Ridged", ""), "--seed": edit("4", "0") });
    let tried = served.picture(json!({ "node": "file", "edits": edits })).1;
    assert_eq!(served.write(1, &edits).0, 200);
    let expected = graph.replace("0.5", "1.0").replace(r#""roughness"),"#, r#""roughness", style: Ridged),"#);
    assert_eq!(served.file(), expected.replace("64),\r\n", "64),\r\n    seed: 4,\r\n"));
    assert_eq!(served.report()["seed"], 4);
    assert_eq!(served.picture(json!({ "node": "file" })).1, tried);
    assert_eq!(fs::read_dir(&served.folder).unwrap().count(), 2, "the graph and `out`");
}

#[test]
fn saving_needs_this_runs_secret_which_no_route_tells() {
    let (served, other) = (Served::rendered(HILLS), Served::rendered(HILLS));
    let body = with_json(&json!({ "revision": 1, "edits": { "roughness": edit("0.7", "0.5") } }).to_string());
    assert_eq!(served.status("POST /save", &body), 403);
    assert_eq!(served.status(&format!("POST /save?secret={}", served.secret), &body), 403);
    for secret in ["", "0", &served.secret[..31], &other.secret] {
        assert_eq!(served.status("POST /save", &format!("Authorization: Bearer {secret}\r\n{body}")), 403);
    }
    let elsewhere = format!("Authorization: Bearer {}\r\nOrigin: http://site.test\r\n{body}", served.secret);
    assert_eq!(served.status("POST /save", &elsewhere), 403);
    assert_eq!(served.file(), HILLS);
    let told = [served.outline(json!({})), served.news().next().unwrap()];
    assert!(served.secret.len() == 32 && told.iter().all(|told| !told.to_string().contains(&served.secret)));
}

#[test]
fn saving_refuses_a_file_that_has_changed() {
    let mut served = Served::rendered(HILLS);
    let edits = json!({ "roughness": edit("0.7", "0.5") });
    served.save(&HILLS.replace("period: 300", "perod: 300"));
    served.refuses(1, &edits, "has changed");
    served.save(&HILLS.replace("period: 300", "period: 200"));
    served.refuses(1, &edits, "has changed");
    served.refuses(2, &json!({ "hills.period": edit("100", "300") }), "as it was tried");
    assert_eq!(served.write(2, &edits).0, 200);
    assert_eq!(served.file(), HILLS.replace("period: 300", "period: 200").replace("0.5", "0.7"));
}

const TRAIL: &str = r#"Graph(size: 64, nodes: {
    "trail": Path(points: [(10, 10), ("extent / 2", 20, 5)]),
    "curve": Curve(input: "u"),
})"#;

#[test]
fn saving_writes_nothing_but_numbers_choices_and_points() {
    let served = Served::rendered(HILLS);
    served.refuses(1, &json!({ "name": edit("b", "\"a\""), "roughness": edit("0.7", "0.5") }), "`name` is not a value");
    served.refuses(1, &json!({ "file.path": edit("\"b.png\"", "\"{name}.png\"") }), "is not a value");
    served.refuses(1, &json!({ "hills.octaves": edit("4, seed: 1", "3") }), "cannot be");
    served.refuses(1, &json!({ "hills.style": edit("Ridged /* */", "") }), "cannot be");
    served.refuses(1, &json!({ "hills.octaves": edit("99", "3") }), "octaves");

    let served = Served::rendered(TRAIL);
    let outline = served.outline(json!({ "node": "trail" }));
    let [points] = &outline["points"].as_array().unwrap()[..] else { panic!("{outline}") };
    assert_eq!(points["value"], "[(10, 10), (512, 20, 5)]");
    assert!(outline["fields"].as_array().unwrap().iter().all(|field| field["takes"] != "points"));
    let points = |value| json!({ "trail.points": edit(value, points["written"].as_str().unwrap()) });
    for value in ["[(\"u\", 1)]", "[(1, 2)], width: 3", "[(1, 2, 3, 4)]", "[(1e999, 0)]"] {
        served.refuses(1, &points(value), "cannot be");
    }
    served.refuses(1, &points("[]"), "wrong number");
    assert_eq!(served.write(1, &points("[(10, 10), (512, 30, 5), (7.5, -8)]")).0, 200);
    assert_eq!(served.file(), TRAIL.replace("20, 5)", "30, 5), (7.5, -8)"));
}

#[test]
fn saving_leaves_the_runs_flags_out_of_the_file() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.ron"), HILLS).unwrap();
    let mut served = Served::start(folder, &["--seed", "5", "--set", "hills.period=90", "--set", "land.to=(0, 2)"]);
    served.report();
    for (id, written) in [("--seed", "5"), ("hills.period", "90"), ("land.to.0", "(0, 2)")] {
        served.refuses(1, &json!({ id: edit("1", written) }), "set by a flag");
    }
    assert_eq!(served.write(1, &json!({ "hills.octaves": edit("5", "3") })).0, 200);
    assert_eq!(served.file(), HILLS.replace("octaves: 3", "octaves: 5"));
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_keeps_permissions_and_never_shows_half_a_file() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = TempDir::new().unwrap();
    let real = folder.path().join("real.ron");
    fs::write(&real, HILLS).unwrap();
    fs::set_permissions(&real, PermissionsExt::from_mode(0o440)).unwrap();
    symlink("real.ron", folder.path().join("a.ron")).unwrap();
    let mut served = Served::start(folder, &[]);
    served.report();
    let edits = json!({ "roughness": edit("0.7", "0.5") });
    served.refuses(1, &edits, "read-only");

    fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    served.report();
    let reader = fs::File::open(&real).unwrap();
    assert_eq!(served.write(2, &edits).0, 200);
    assert_eq!(std::io::read_to_string(reader).unwrap(), HILLS, "the old file is replaced, not written over");
    assert_eq!(fs::read_to_string(&real).unwrap(), HILLS.replace("0.5", "0.7"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(served.folder.path().join("a.ron").is_symlink());
}

#[test]
fn a_window_is_that_crop_of_a_render_of_that_size() {
    let served = Served::rendered(HILLS);
    let request = |columns: u32, [x, y, width, height]: [usize; 4]| json!({ "node": "land", "window": { "columns": columns, "x": x, "y": y, "width": width, "height": height } });
    let (head, window) = served.picture(request(500, [470, 300, 30, 33]));
    assert_eq!([&head["width"], &head["height"], &head["size"]], [&json!(30), &json!(33), &json!([96, 64])]);
    let whole = rendered(landloom::Loader::new().width(500), HILLS, "land");
    assert_eq!(window, whole.chunks(500).skip(300).flat_map(|row| &row[470..]).copied().collect::<Vec<_>>());
    assert_eq!(served.picture(request(1 << 20, [1 << 19, 7, 8, 8])).1.len(), 64);
    for (columns, rect) in [(500, [471, 0, 30, 1]), (500, [0, 0, 0, 1]), (0, [0, 0, 1, 1]), (9999, [0, 0, 4000, 4000])]
    {
        assert_eq!(answer(served.send("/picture", &request(columns, rect))).0, 422);
    }
}

const RIDGES: &str = r#"// Ridges on noise.
Graph(
    params: {
        "strength": 0.3, // How high they are.
    },
    outputs: { "height": "sum" },
    nodes: {
        "noise": PerlinNd(octaves: 3),
        "line": Midpoint(iterations: 2),
        "sum": "noise * strength + deep",
        "deep": Subgraph(path: "builtin:dunes"),
    },
)"#;

fn with_part(graph: &str) -> Served {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.ron"), graph).unwrap();
    fs::write(folder.path().join("ridges.ron"), RIDGES).unwrap();
    let mut served = Served::start(folder, &[]);
    served.report();
    served
}

#[test]
fn parts_are_listed_and_only_the_built_in_ones_are_served() {
    let served = with_part(
        r#"Graph(size: 32, nodes: { "a": Subgraph(path: "ridges.ron"), "b": Subgraph(path: "builtin:Dunes") })"#,
    );
    let get = |path: &str| answer(served.open(&format!("GET {path}"), &served.host, "\r\n"));
    let parts: Vec<Value> = serde_json::from_slice(&get("/parts").2).unwrap();
    let part = |name: &str| parts.iter().find(|part| part["part"] == name).unwrap();
    assert_eq!(
        [&part("builtin:dunes")["users"], &part("builtin:mountain")["users"]],
        [&json!(["b", "a/deep"]), &json!([])]
    );
    assert_eq!(part("ridges.ron")["doc"], "Ridges on noise.");
    assert_eq!(
        part("ridges.ron")["params"],
        json!([{ "name": "strength", "default": "0.3", "doc": "How high they are." }])
    );
    assert_eq!(get("/parts/mountain.ron").2, include_bytes!("../graphs/parts/mountain.ron"));
    for path in ["/parts/ridges.ron", "/parts/../ridges.ron", "/parts/sample.png"] {
        assert_eq!(get(path).0, 404, "{path}");
    }
}

#[test]
fn a_parts_nodes_are_shown_and_tried_but_never_saved() {
    let graph =
        r#"Graph(size: 32, nodes: { "n": "u", "a": Subgraph(path: "ridges.ron"), "b": Subgraph(path: "ridges.ron") })"#;
    let served = with_part(graph);
    let edits = json!({ "b/noise.octaves": edit("5", "3") });
    let outline = served.outline(json!({ "part": "b", "node": "b/noise", "edits": edits }));
    let nodes = outline["nodes"].as_array().unwrap();
    assert!(nodes.iter().map(|node| &node["name"]).eq(["b/noise", "b/line", "b/sum", "b/deep"]), "{outline}");
    assert_eq!(outline["edges"], json!([[0, 0, 2], [3, 0, 2]]));
    assert_eq!(outline["flags"], "--set b/noise.octaves=5");
    assert_eq!(served.outline(json!({ "part": "b/deep" }))["part"], "b/deep");
    assert_eq!(served.outline(json!({ "part": "n" }))["part"], "");

    let picture = |node: &str| served.picture(json!({ "node": node, "edits": edits })).1;
    let noise = |octaves| {
        rendered(landloom::Loader::new(), &format!("(size: 32, nodes: {{\"n\": PerlinNd(octaves: {octaves})}})"), "n")
    };
    assert_eq!([picture("a/noise"), picture("b/noise")], [noise(3), noise(5)]);
    served.refuses(1, &edits, "inside a part");
    assert_eq!(served.write(1, &json!({ "b.with.strength": edit("0.5", "0.3") })).0, 200);
    assert_eq!(served.file(), graph.replace(r#"ron") })"#, r#"ron", with: {"strength": 0.5}) })"#));
    assert_eq!(fs::read_to_string(served.folder.path().join("ridges.ron")).unwrap(), RIDGES);
}
