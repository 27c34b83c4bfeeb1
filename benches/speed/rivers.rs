//! Rivers against itself: its time follows the pixels near its lines.

use crate::ours::Map;
use crate::race::Table;

pub fn rows(table: &mut Table, _peers: bool) {
    // Over the same length, a sixteenth of the width takes sixteen times the segments.
    let river = |width: u32| {
        Map::of(8192, r#"Rivers(input: "ground", along: "path", resolution: 2048)"#)
            .with("ground", r#""0.1 * (1 - u)""#)
            .with(
                "path",
                &format!("Path(points: [(0, 900), (3000, 7000), (5000, 1200), (8192, 7300)], width: {width})"),
            )
            .job(1)
    };
    table
        .row("Rivers, 8192², 4 m wide", "64 m wide, with a 16th of the segments", 1.0, || Ok([river(4)?, river(64)?]));
    table.row("Rivers, 8192², from drainage", "FillLakes", 0.25, || {
        let job = |kind: &str| {
            Map::of(8192, &format!(r#"{kind}(input: "ground")"#))
                .with("ground", "PerlinNd(period: 2048, octaves: 8)")
                .job(1)
        };
        Ok([job("Rivers")?, job("FillLakes")?])
    });
}
