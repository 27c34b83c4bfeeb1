//! Snow, Glacier and Coast against HydraulicErosion on the same grid, and on two threads against one.

use crate::race::{Job, Result, Table, timed};
use landloom::{Engine, Graph};

/// A node on steep mountains, 12 km across and 2048 cells a side. The time includes the noise that it works on.
fn job(kind: &str, threads: usize) -> Result<Job> {
    let graph = Graph::parse(&format!(
        r#"Graph(size: (2048, 2048), extent: 12000, height: 3000, nodes: {{
            "ground": PerlinNd(period: 3000, octaves: 8), "result": {kind}(input: "ground") }})"#
    ))?;
    let engine = Engine::builder().threads(threads).cache(false).build()?;
    Ok(timed(move || Ok(engine.buffer(&graph, "result")?)))
}

pub fn rows(table: &mut Table) {
    for (kind, target) in [("Snow", 1.0), ("Glacier", 0.334), ("Coast", 1.0)] {
        table.row_on_all_cores(&format!("{kind}, 2048², 2 threads"), "HydraulicErosion", target, || {
            Ok([job(kind, 2)?, job("HydraulicErosion", 2)?])
        });
        table.row_on_all_cores(&format!("Two threads, {kind}, 2048²"), "one thread", 1.5, || {
            Ok([job(kind, 2)?, job(kind, 1)?])
        });
    }
}
