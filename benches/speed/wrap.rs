//! Graphs with `wrap: Both` against the same graphs without it.

use crate::HILLS;
use crate::ours::Map;
use crate::race::Table;

pub fn rows(table: &mut Table) {
    for (work, side, node) in [
        ("PerlinNd", 2048, HILLS),
        ("Worley", 2048, "Worley(period: 64)"),
        ("Smooth", 2048, r#"Smooth(input: "ground", radius: 8)"#),
        ("Warp", 2048, r#"Warp(input: "ground")"#),
        ("Hillshade", 2048, r#"Hillshade(input: "ground")"#),
        ("Distance", 2048, r#"Distance(input: "ground", threshold: 0.6)"#),
        ("Flow", 2048, r#"Flow(input: "ground")"#),
        ("HydraulicErosion", 1024, r#"HydraulicErosion(input: "ground")"#),
        ("Amplify", 2048, r#"Amplify(input: "ground", cell: 8)"#),
        ("builtin:mountain", 1024, r#"Subgraph(path: "builtin:mountain")"#),
    ] {
        let map = Map::of(side, node).with("ground", HILLS);
        table.row(&format!("Wrapped {work}, {side}²"), "the same without `wrap`", 0.77, || {
            Ok([map.wrapped().job(1)?, map.job(1)?])
        });
    }
}
