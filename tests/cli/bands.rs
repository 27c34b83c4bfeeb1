//! Bands that share their margins.

use crate::counted::{Counted, pixels_filled};
use crate::project::Project;
use landloom::{Engine, Loader, Render};

/// Margins of many sizes, on one another and side by side, and outputs that share them.
const FILTERED: &str = r#"
    "land": Gullies(input: "source", period: 12),
    "hillside": Slope(input: "land", radius: 5),
    "region": Smooth(input: "hillside", radius: 20),
    "spurs": Curvature(input: "land", radius: 55),
    "shore": Smooth(input: "land > 0.5", radius: 3),
    "mixed": "0.3 * (hillside + region + spurs) + 0.1 * shore",
    "tint": Colorize(input: "mixed"),
    "relief": Hillshade(input: "land", color: "tint"),
    "heights": ImageOut(input: "land", path: "land.npy"),
    "mask": ImageOut(input: "mixed", path: "mixed.npy"),
    "picture": ImageOut(input: "relief", path: "relief.png"),
"#;

fn filtered(settings: &str, source: &str, more: &str) -> Project {
    let project = Project::new();
    let nodes = format!(r#""source": {source}, {FILTERED} {more}"#);
    project.write("g.ron", format!("Graph(size: (200, 3000), extent: 200, {settings} nodes: {{ {nodes} }})"));
    project
}

#[test]
fn a_tight_budget_computes_wide_margins_once() {
    let project = filtered("", "Counted(counter: 2)", "");
    let graph = Loader::new().register(Counted::KIND).load(project.path("g.ron")).unwrap();
    let filled = |memory: u64| {
        let before = pixels_filled(2);
        let engine = Engine::builder().cache(false).threads(2).memory(memory).build().unwrap();
        engine.render(&graph, &Render::to_folder(project.path("out"))).into_result().unwrap();
        pixels_filled(2) - before
    };
    assert_eq!(filled(12 << 20), filled(1 << 30));
}

#[test]
fn shared_margins_give_the_bytes_of_the_whole_map() {
    let noise = "PerlinNd(period: 50, octaves: 4)";
    let upwards = r#""flipped": ImageOut(input: "mixed", path: "flipped.png", flip: true),"#;
    let against = r#""turned": Transform(input: "region", rotate: 180), "file": ImageOut(input: "turned + mixed", path: "t.npy"),"#;
    for (settings, more, flags) in [
        ("", "", ""),
        ("", "", "--window 30,700,150x2000"),
        ("wrap: Both,", "", ""),
        ("", upwards, ""),
        ("", against, ""),
    ] {
        let project = filtered(settings, noise, more);
        project.ok(&format!("render g.ron --no-cache --out whole {flags}"));
        for memory in ["12M", "24M"].into_iter().skip(usize::from(more == against)) {
            project.ok(&format!("render g.ron --threads 2 --memory {memory} --out banded {flags}"));
            assert!(project.files("banded") == project.files("whole"), "{settings} {more} {flags} in {memory}");
        }
    }
}
