//! Slips that render get a warning, and other tools' names a hint.

use crate::{assert_no_faults, folder_with};
use landloom::{Diagnostic, Graph};

fn warnings(nodes: &str) -> Vec<String> {
    let text = format!(
        r#"(height: 500, params: {{ "sea": 120 }}, nodes: {{
            "hills": PerlinNd(), "land": Gullies(input: "hills * 0.8 + 0.1"), "slope": Slope(input: "land"),
            "flow": Flow(input: "land"), "metres": Normalize(input: "land", to: (0, 900)), {nodes} }})"#
    );
    Graph::parse(&text).unwrap().warnings().iter().map(Diagnostic::message).collect()
}

#[test]
fn a_slip_gets_one_warning_that_says_what_to_write() {
    let slips = [
        (r#""0.3 < u < 0.6""#, "write `(0.3 < u) * (u < 0.6)`"),
        (r#""if(0.6 >= hills * 2 > 0.3, 1, 0)""#, "`(0.6 >= hills * 2) * (hills * 2 > 0.3)`"),
        (r#"Smooth(input: "land", mask: "u == v == hills")"#, "do not chain"),
        (r#""slope > 30""#, "`30 / 90`"),
        (r#""smoothstep(25, 40, slope)""#, "`40 / 90`"),
        (r#""step(180, slope.aspect)""#, "`180 / 360`"),
        (r#""50 <= flow""#, "`50 / 100`"),
        (r#""u > 300""#, "`x` and `y` are in metres"),
        (r#""land < sea""#, "`120 / height`"),
        (r#""land > -20""#, "`-20 / height`"),
        (r#""max(land, 120)""#, "`120 / height`"),
        (r#""min(land, 400)""#, "`400 / height`"),
        (r#""clamp(land, 100, 400)""#, "`400 / height`"),
        (r#""smoothstep(0, 300, land)""#, "`300 / height`"),
        (r#""max(land - 120, 0)""#, "`120 / height`"),
        (r#"Floor(input: "land", threshold: 120)"#, "`120 / height`"),
        (r#"Curve(input: "land", points: [(0, 0), (500, 1)])"#, "`500 / height`"),
        (r##"Colorize(input: "land", stops: [(0, "#000"), (300, (0.1, 0.2, 0.3))])"##, "`300 / height`"),
        (r#"Colorize(input: "land", range: (0, 500))"#, "`500 / height`"),
        (r#"Subgraph(path: "builtin:texture", with: { "input": "land", "water": 120 })"#, "`water` is 120"),
        (r#"Subgraph(path: "builtin:surface", with: { "input": "land", "water": "sea" })"#, "`120 / height`"),
        (r#"Subgraph(path: "builtin:texture", with: { "input": "land", "snow": 2000 })"#, "`snow` is 2000"),
    ];
    assert_no_faults(slips.into_iter().filter_map(|(node, expected)| {
        let found = warnings(&format!("\"it\": {node}"));
        (found.len() != 1 || !found[0].contains(expected)).then(|| format!("{node}: {found:?}"))
    }));
}

#[test]
fn what_is_meant_gets_no_warning() {
    let meant = [
        r#""(0.3 < u) * (u < 0.6)""#,
        r#""(u < 0.5) == (v < 0.5)""#,
        r#""90 * slope > 30""#,
        r#""land * height > sea""#,
        r#""metres > 400""#,
        r#""flow.area > 5000""#,
        r#""x > 300""#,
        r#""max(land, -100) + min(land, 5) + (land > 1e9) + clamp(land, 0, 10)""#,
        r#"Colorize(input: "metres", range: (0, 900))"#,
        r#"Subgraph(path: "builtin:texture", with: { "input": "land", "water": -1, "snow": 5, "trees": -1 })"#,
        r#"Subgraph(path: "builtin:surface", with: { "input": "land", "water": 0.2, "cliffs": 90 })"#,
        r#"Subgraph(path: "builtin:texture", with: { "input": "metres", "water": 120 })"#,
    ];
    assert_no_faults(meant.into_iter().flat_map(|node| warnings(&format!("\"it\": {node}"))));
}

#[test]
fn no_shipped_graph_has_a_warning() {
    let files = ["graphs", "graphs/parts"].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let graphs = files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "ron"));
    let warnings = graphs.flat_map(|path| Graph::load(path).unwrap().warnings().to_vec());
    assert_no_faults(warnings.map(|warning| warning.to_string()));
}

#[test]
fn other_tools_names_lead_to_what_does_the_job() {
    let names = [
        ("Voronoi", "`Worley`"),
        ("ShaderNodeTexVoronoi", "`Worley`"),
        ("Vornoi", "`Worley`"),
        ("Blur", "`Smooth`"),
        ("slope_blur", "`Smooth`"),
        ("BoxBlur", "`Smooth`"),
        ("Thermal", "`DensityErosion`"),
        ("ThermalErosion", "`DensityErosion`"),
        ("Combine", "formula"),
        ("Autolevel", "`Normalize`"),
        ("Mountain", "builtin:mountain"),
        ("Erosion", "`HydraulicErosion`"),
        ("HeightFieldErode", "`HydraulicErosion`"),
        ("NoiseTexture", "`PerlinNd`"),
        ("ColorRamp", "`Colorize`"),
        ("Wolrey", "did you mean `Worley`?"),
    ];
    assert_no_faults(names.into_iter().filter_map(|(name, expected)| {
        let error = Graph::parse(&format!(r#"(nodes: {{ "a": {name}() }})"#)).unwrap_err().to_string();
        (!error.contains(expected)).then_some(error)
    }));
}

#[test]
fn the_time_cannot_choose_a_part_by_any_route() {
    let parts = [
        ("text.ron", r#"(params: { "p": "0.ron" }, outputs: { "o": "s" }, nodes: { "s": Subgraph(path: "p") })"#),
        ("number.ron", r#"(params: { "p": 0 }, outputs: { "o": "s" }, nodes: { "s": Subgraph(path: "{p}.ron") })"#),
        (
            "outer.ron",
            r#"(params: { "p": 0 }, outputs: { "o": "s" }, nodes: { "s": Subgraph(path: "number.ron", with: { "p": "p * 1" }) })"#,
        ),
        ("0.ron", r#"(params: { "p": 0 }, outputs: { "o": "a" }, nodes: { "a": "u * p" })"#),
        ("1.ron", r#"(outputs: { "o": "b" }, nodes: { "a": "u", "b": Ridge(input: "a") })"#),
    ];
    let folder = folder_with(&parts);
    let load = |fields: &str| {
        let path = folder.path().join("top.ron");
        std::fs::write(&path, format!(r#"(frames: 2, nodes: {{ "a": Subgraph({fields}) }})"#)).unwrap();
        Graph::load(path)
    };
    for fields in [
        r#"path: "{frame}.ron""#,
        r#"path: "text.ron", with: { "p": "{frame}.ron" }"#,
        r#"path: "number.ron", with: { "p": "frame" }"#,
        r#"path: "outer.ron", with: { "p": "2 * t" }"#,
    ] {
        assert!(load(fields).unwrap_err().to_string().contains("a part's path cannot hold `{frame}`"), "{fields}");
    }
    load(r#"path: "0.ron", with: { "p": "t" }, seed: "frame""#).unwrap();
    load(r#"path: "outer.ron", with: { "p": 1 }, seed: "frame""#).unwrap();
}

#[test]
fn a_datum_whose_shift_depends_on_the_region_gets_a_warning() {
    let warnings = |settings: &str, epsg: u32| {
        let nodes =
            format!(r#""a": Path(points: [(1, 2)]), "b": VectorOut(input: "a", path: "a.geojson", epsg: {epsg})"#);
        let graph =
            landloom::Graph::parse(&format!("(location: (-12, -77), {settings} nodes: {{ {nodes} }})")).unwrap();
        graph.warnings().iter().filter(|warning| warning.message().contains("region to region")).count()
    };
    // EPSG:24878 and 4248 are both on the South American datum of 1956.
    assert_eq!([warnings("", 24_878), warnings("epsg: 24878,", 4326)], [1, 1]);
    assert_eq!([warnings("", 4326), warnings("epsg: 24878,", 4248)], [0, 0]);
}
