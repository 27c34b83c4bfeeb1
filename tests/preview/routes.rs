//! What the routes answer and refuse.

use crate::served::{HILLS, Served, answer, command, computed, edit, rendered, with_json};
use serde_json::{Value, json};
use std::fs;
use std::net::TcpListener;
use tempfile::TempDir;

#[test]
fn the_page_and_its_modules_are_served_and_no_file_is() {
    let served = Served::rendered(HILLS);
    assert!(served.host.starts_with("127.0.0.1:"));
    let (status, head, page) = answer(served.open("GET /", &served.host, "\r\n"));
    assert_eq!((status, &page[..]), (200, &include_bytes!("../../src/preview/page/index.html")[..]));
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
