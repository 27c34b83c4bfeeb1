//! Strata and Craters beside eight octaves of Perlin noise, each without the time of its input.

use crate::HILLS;
use crate::ours::Map;
use crate::race::Table;

pub fn rows(table: &mut Table) {
    for (work, node) in [
        ("Strata", r#"Strata(input: "ground")"#),
        ("Strata, main beds only", r#"Strata(input: "ground", octaves: 1)"#),
        ("Craters, radii of 4 to 256 pixels", r#"Craters(input: "ground")"#),
        (
            "Craters, down to one pixel, complex from 64",
            r#"Craters(input: "ground", radius: (1, 256), transition: 64)"#,
        ),
    ] {
        table.row(&format!("{work}, 2048²"), "PerlinNd, 8 octaves", 0.5, || {
            Ok([Map::of(2048, node).with("ground", HILLS).job_after_ground()?, Map::of(2048, HILLS).job(1)?])
        });
    }
    for kind in ["Strata", "Craters"] {
        let map = Map::of(4096, &format!(r#"{kind}(input: "ground")"#)).with("ground", HILLS);
        table.row_on_all_cores(&format!("Two threads, {kind}, 4096²"), "one thread", 1.8, || {
            Ok([map.job(2)?, map.job(1)?])
        });
    }
}
