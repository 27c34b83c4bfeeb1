//! Landscape's rivers, trees and rocks.

use landloom::{Engine, Graph};

/// Red, green and blue of each pixel of a clear picture of red ground.
fn picture(nodes: &str, fields: &str) -> Vec<[f32; 3]> {
    let clear = r##"color: "#c00000", size: (160, 90), clouds: 0, haze: 0, mist: 0, detail: 0, beyond: Plain"##;
    let nodes = format!(r#"{nodes}, "view": Landscape({clear}, {fields})"#);
    let graph = Graph::parse(&format!("Graph(size: 256, extent: 1024, height: 200, nodes: {{ {nodes} }})")).unwrap();
    let buffer = Engine::new().unwrap().buffer(&graph, "view").unwrap();
    (0..160 * 90).map(|pixel| [0, 1, 2].map(|channel| buffer.values()[channel * 160 * 90 + pixel])).collect()
}

#[test]
fn a_narrow_sloping_river_shows_in_every_row_of_a_picture() {
    let nodes = r#"
        "land": "0.2 * (1 - v)", "path": Path(points: [(400, 0), (600, 1024)], width: 1),
        "rivers": Rivers(input: "land", along: "path")"#;
    let fields =
        r#"input: "rivers", water: "rivers.water", river: "rivers.river", heading: 0, pitch: 60, distance: 500"#;
    assert!(picture(nodes, fields).chunks(160).all(|row| row.iter().any(|[_, _, blue]| *blue > 0.15)));
}

#[test]
fn a_cut_made_after_the_rivers_stays_dry_and_a_sea_stays_wet() {
    let nodes = r#"
        "land": "0.2 * (1 - v) + 0.03 * u", "path": Path(points: [(-20, 0), (10, 1024)], width: 1),
        "rivers": Rivers(input: "land", along: "path"), "cut": "rivers - 0.05 * (hypot(x - 512, y - 512) < 60)""#;
    let wet = |water: &str| {
        let view = r#"input: "cut", river: "rivers.river", target: (512, 512), heading: 0, pitch: 70, distance: 300"#;
        picture(nodes, &format!("{view}, water: {water:?}")).iter().filter(|[red, green, _]| *green > 0.3 * red).count()
    };
    assert_eq!(wet("rivers.water"), 0);
    assert!(wet("max(rivers.water, 0.3)") > 10_000);
}

#[test]
fn a_tree_or_a_rock_stands_on_its_point_and_casts_a_shadow_away_from_the_sun() {
    let nodes = r#""spot": Path(points: [(512, 512), (5000, 5000)])"#;
    let view = "input: 0, heading: 0, pitch: 30, distance: 120, target: (512, 512), altitude: 30";
    for object in [r#"trees: "spot.points""#, r#"rocks: "spot.points", rock_width: 24"#] {
        for (azimuth, side) in [(270, 1.0), (90, -1.0)] {
            let bare = picture(nodes, &format!("{view}, azimuth: {azimuth}"));
            let shown = picture(nodes, &format!("{view}, azimuth: {azimuth}, {object}"));
            let middle_of = |is_counted: &dyn Fn(usize) -> bool| {
                let columns: Vec<f32> = (0..160 * 90).filter(|&p| is_counted(p)).map(|p| (p % 160) as f32).collect();
                assert!(columns.len() > 30, "{object}: {}", columns.len());
                columns.iter().sum::<f32>() / columns.len() as f32 - 79.5
            };
            assert!(middle_of(&|pixel| shown[pixel][1] > bare[pixel][1] + 0.05).abs() < 3.0);
            assert!(side * middle_of(&|pixel| shown[pixel][1] < 0.02 && shown[pixel][0] < 0.7 * bare[pixel][0]) > 10.0);
        }
    }
}

#[test]
fn a_forest_too_distant_to_resolve_is_even() {
    let nodes = r#""forest": Scatter(input: 0, spacing: 1.6)"#;
    let fields = r#"input: 0, trees: "forest", tree_height: 3, conifers: 1, heading: 0, pitch: 50, distance: 700"#;
    let greens: Vec<f32> = picture(nodes, fields)[160 * 40..160 * 60].iter().map(|[_, green, _]| *green).collect();
    let mean = greens.iter().sum::<f32>() / greens.len() as f32;
    let flicker = greens.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum::<f32>() / greens.len() as f32;
    assert!(mean > 0.1 && flicker < 0.1 * mean, "{mean} {flicker}");
}
