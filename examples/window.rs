//! Renders windows of a world far too large to hold, as a game that streams its terrain would.
//!
//! Run it with `cargo run --release --example window`.

use landloom::{Engine, Error, Graph, Rect};

const WORLD: &str = r#"Graph(
    size: (100000, 100000),
    extent: 100000,
    height: 3000,
    nodes: {
        "noise": PerlinNd(period: 30000, octaves: 14),
        "land":  HydraulicErosion(input: "noise", resolution: 512),
    },
)"#;

fn main() -> Result<(), Error> {
    let (graph, engine) = (Graph::parse(WORLD)?, Engine::new()?);
    // The erosion is solved once, for the first window. Neighbours here share a column.
    let west = engine.window(&graph, "land", Rect::new(50_000, 50_000, 257, 257))?;
    let east = engine.window(&graph, "land", Rect::new(50_256, 50_000, 257, 257))?;

    for (name, window) in [("west", &west), ("east", &east)] {
        let [low, high] = window.view().range().map(|value| f64::from(value) * graph.height());
        println!("{name}: {low:.1} m to {high:.1} m");
    }
    let same = west.rect().rows().all(|row| west.view().at(50_256, row) == east.view().at(50_256, row));
    println!("their shared edge is the same: {same}");
    Ok(())
}
