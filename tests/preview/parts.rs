//! Listing parts and looking into them.

use crate::served::{Served, answer, edit, rendered};
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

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
    assert_eq!(get("/parts/mountain.ron").2, include_bytes!("../../graphs/parts/mountain.ron"));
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
