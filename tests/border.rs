//! Slopes, normals and shading have no rim where their input ends at the border of the map.

use landloom::{Buffer, Engine, Graph, Loader, Rect};
use std::sync::Arc;

const MEASURES: [&str; 7] = [
    r#"Slope(input: "ground")"#,
    r#"Slope(input: "ground", radius: 5)"#,
    r#"Slope(input: "ground", radius: 70)"#,
    r#"NormalMap(input: "ground")"#,
    r#"Hillshade(input: "ground")"#,
    r#"Curvature(input: "ground")"#,
    r#"Occlusion(input: "ground")"#,
];

/// A map of 32 x 24 one-metre cells, shown `width` pixels wide.
fn graph(nodes: &str, width: u32) -> Graph {
    let text = format!("Graph(size: (32, 24), extent: 32, height: 32, nodes: {{ {nodes} }})");
    Loader::new().width(width).parse(&text).unwrap()
}

fn pixels(graph: &Graph, node: &str) -> Arc<Buffer> {
    Engine::new().unwrap().buffer(graph, node).unwrap()
}

#[track_caller]
fn assert_measures_like(ground: &str, plane: &str, widths: &[u32]) {
    for (measure, &width) in MEASURES.iter().flat_map(|measure| widths.iter().map(move |width| (measure, width))) {
        let found = pixels(&graph(&format!(r#"{ground}, "it": {measure}"#), width), "it");
        let right = pixels(&graph(&format!(r#""ground": "{plane}", "it": {measure}"#), width), "it");
        let error = found.values().iter().zip(right.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(error < 1e-3, "{measure} of {ground} is off by {error} at {width} pixels");
    }
}

#[test]
fn a_plane_measures_the_same_up_to_the_border_after_a_whole_map_node() {
    assert_measures_like(
        r#""full": Normalize(input: "3 * x - y", to: (0, 116)), "ground": "full / 100""#,
        "(3 * x - y) / 100",
        &[32, 16],
    );
    assert_measures_like(r#""ground": Distance(input: "x < 1")"#, "x", &[32]);
}

#[test]
fn reshaped_ground_keeps_its_slope_up_to_the_border() {
    let halved = r#""ground": BucketFill(input: "(x + 2.1 * y) / 32", at: [(16, 12)], tolerance: 9, keep: 0.5)"#;
    assert_measures_like(halved, "(x + 2.1 * y) / 64", &[32, 16]);
}

#[test]
fn an_imported_plane_has_its_angle_everywhere() {
    let folder = tempfile::tempdir().unwrap();
    let samples: Vec<u8> = (0..32 * 24).flat_map(|cell| ((cell % 32) as f32 / 32.0).to_le_bytes()).collect();
    std::fs::write(folder.path().join("plane.r32"), samples).unwrap();
    let nodes = r#""plane": ImageIn(path: "plane.r32", size: (32, 24)), "slope": Slope(input: "plane")"#;
    let text = format!("Graph(size: (32, 24), extent: 32, height: 32, nodes: {{ {nodes} }})");
    std::fs::write(folder.path().join("g.ron"), text).unwrap();
    let slopes = pixels(&Graph::load(folder.path().join("g.ron")).unwrap(), "slope");
    assert!(slopes.values().iter().all(|slope| (slope * 90.0 - 45.0).abs() < 1e-3));
}

#[test]
fn a_blur_is_measured_on_the_map_alone() {
    let graph = graph(r#""ground": Smooth(input: "u", radius: 0.3), "slope": Slope(input: "ground")"#, 32);
    assert!(pixels(&graph, "slope").values().iter().all(|slope| (slope * 90.0 - 45.0).abs() < 0.5));
}

#[test]
fn a_generator_is_still_measured_beyond_the_border() {
    let nodes = r#""ground": Worley(period: 9), "tint": Normalize(input: "1"), "it": Hillshade(input: "ground", color: "tint")"#;
    let wider = format!("Graph(size: (40, 32), extent: 40, origin: (-4, -4), height: 32, nodes: {{ {nodes} }})");
    let wider = pixels(&Graph::parse(&wider).unwrap(), "it");
    let middle = wider.view().crop(Rect::new(4, 4, 32, 24)).to_vec();
    assert!(pixels(&graph(nodes, 32), "it").values().iter().zip(middle).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[test]
fn a_window_at_the_border_is_a_crop_of_the_whole() {
    for measure in MEASURES {
        let nodes = r#""hills": PerlinNd(period: 9), "ground": HydraulicErosion(input: "hills")"#;
        let graph = graph(&format!(r#"{nodes}, "it": {measure}"#), 80);
        let whole = pixels(&graph, "it");
        for window in [Rect::new(0, 0, 1, 1), Rect::new(77, 1, 3, 9), Rect::new(2, 57, 70, 2), Rect::new(79, 59, 1, 1)]
        {
            let part = Engine::new().unwrap().window(&graph, "it", window).unwrap();
            assert_eq!(part.values(), whole.view().crop(window).to_vec(), "{measure} on {window:?}");
        }
    }
}
