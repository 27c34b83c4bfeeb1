//! Scatter, Transform, Stamp, Split and ColorMask, measured on what they give.

mod colors;
mod exact_points;
mod scatter;
mod stamp;
mod transform;

use crate::exact_points::ExactPoints;
use landloom::{Buffer, Engine, Graph, Loader, Rect};
use std::sync::Arc;

const HILLS: &str = r#""hills": PerlinNd(period: 90, octaves: 4)"#;
const MAP: &str = "size: (256, 192), extent: 256, height: 100";

fn load(map: &str, nodes: &str, loader: Loader) -> Graph {
    loader.register(ExactPoints::KIND).parse(&format!("Graph({map}, nodes: {{ {HILLS}, {nodes} }})")).unwrap()
}

fn graph(nodes: &str) -> Graph {
    load(MAP, nodes, Loader::new())
}

fn engine() -> Engine {
    Engine::builder().cache(false).build().unwrap()
}

fn pixels(graph: &Graph, node: &str) -> Arc<Buffer> {
    engine().buffer(graph, node).unwrap()
}

fn refusal(nodes: &str) -> String {
    let graph = Graph::parse(&format!("Graph({MAP}, nodes: {{ {HILLS}, {nodes} }})"));
    graph.and_then(|graph| engine().buffer(&graph, "it")).unwrap_err().to_string()
}

fn largest_difference(a: &Buffer, b: &Buffer) -> f32 {
    assert_eq!(a.values().len(), b.values().len());
    a.values().iter().zip(b.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[track_caller]
fn assert_windows_are_crops(graph: &Graph) {
    let whole = pixels(graph, "it");
    for window in [Rect::new(0, 0, 1, 1), Rect::new(37, 61, 90, 7), Rect::new(200, 120, 56, 72)] {
        assert_eq!(engine().window(graph, "it", window).unwrap().values(), whole.view().crop(window).to_vec());
    }
}
