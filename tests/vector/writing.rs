use crate::folder::{Folder, MAP, assert_near, assert_refused, length};
use landloom::{Engine, Rect};

/// Points all over the map: on its corners, on the borders and middles of pixels, and between.
fn scattered(count: u32) -> String {
    let row = |step: u32| {
        format!(
            "{},{},{step},{},1.5,0.6,0.8,0\n",
            f64::from(step * 37 % 401) * 2.5,
            f64::from(step * 101 % 241) * 2.5,
            step % 360
        )
    };
    format!("x,y,z,yaw,scale,nx,ny,nz\n1000,600,0,0,1,0,0,1\n{}", (0..count).map(row).collect::<String>())
}

#[test]
fn each_point_and_each_metre_of_line_is_in_one_tile() {
    let nodes = r#""in": VectorIn(path: "in.csv"), "points": VectorOut(input: "in.points", path: "p.csv"),
        "way": Path(points: [(-50, 20), (400, 20), (400, 590), (990, 400), (700, 100)], closed: true), "lines": VectorOut(input: "way", path: "l.csv")"#;
    for overlap in [0, 1, 2, 15] {
        let folder = Folder::new();
        folder.write("in.csv", scattered(3000));
        folder.render(MAP, nodes).unwrap();
        let report =
            folder.render_with(&Engine::new().unwrap(), MAP, nodes, |render| render.tiles(40, overlap)).unwrap();
        let tiles = |start: &'static str| {
            report
                .outputs
                .iter()
                .map(|path| path.file_name().unwrap().to_str().unwrap())
                .filter(move |name| name.starts_with(start))
        };
        let mut points: Vec<_> = tiles("p_").flat_map(|name| folder.points(name)).collect();
        points.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        assert_eq!(points.len(), 3001);
        assert_eq!(points, folder.points("p.csv"));
        let cut: f64 = tiles("l_").flat_map(|name| folder.lines(name)).map(|(_, line)| length(&line)).sum();
        assert_near(&[cut], &[length(&folder.lines("l.csv")[0].1)], 1e-6);
    }
}

#[test]
fn the_tiles_of_a_window_hold_all_that_the_window_does() {
    let nodes = r#""in": VectorIn(path: "in.csv"), "points": VectorOut(input: "in.points", path: "p.csv"),
        "way": Path(points: [(-50, 20), (400, 300), (400, 590), (990, 200)]), "lines": VectorOut(input: "way", path: "l.csv")"#;
    let folder = Folder::new();
    folder.write("in.csv", scattered(3000));
    let engine = Engine::new().unwrap();
    let graph = folder.graph(MAP, nodes).unwrap();
    // The wider window starts with the same tiles, which then have a neighbour to share with.
    for (width, overlap) in [(20, 4), (50, 4), (50, 1), (87, 15)] {
        let window = engine.request(&graph).window(Rect::new(13, 7, width, 41));
        assert!(window.render(&folder.target()).ok);
        let report = window.render(&folder.target().tiles(20, overlap));
        let names = || report.outputs.iter().map(|path| path.file_name().unwrap().to_str().unwrap());
        let mut points: Vec<_> =
            names().filter(|name| name.starts_with("p_")).flat_map(|name| folder.points(name)).collect();
        points.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        assert!(points.len() > 100 && points == folder.points("p.csv"), "{width} {overlap}");
        let metres = |name: &str| folder.lines(name).iter().map(|(_, line)| length(line)).sum::<f64>();
        assert_near(&[names().filter(|name| name.starts_with("l_")).map(metres).sum()], &[metres("l.csv")], 1e-6);
    }
}

#[test]
fn bytes_do_not_depend_on_bands_or_threads() {
    let names = ["p.csv", "p.geojson", "p.glb", "l.csv", "l.geojson"];
    let output = |name: &str| {
        let input = if name.starts_with('p') { "in.points" } else { "way" };
        format!(r#""{}": VectorOut(input: "{input}", ground: "land", path: "{name}"),"#, name.replace('.', "_"))
    };
    let nodes = format!(
        r#""land": PerlinNd(period: 200), "in": VectorIn(path: "in.csv"), "way": Path(points: [(5, 5), (900, 300), (100, 700)]), {}"#,
        names.map(output).concat()
    );
    let [whole, banded] = [Engine::builder(), Engine::builder().threads(1).memory(28 << 20)].map(|engine| {
        let folder = Folder::new();
        folder.write("in.csv", scattered(2000).replacen("x,y,z", "x,y,id", 1));
        folder
            .render_with(&engine.build().unwrap(), "size: (2600, 1560), extent: 1000", &nodes, |render| render)
            .unwrap();
        names.map(|name| folder.bytes(name))
    });
    assert!(whole == banded);
}

#[test]
fn what_is_written_reads_back_the_same() {
    let lines = "line,x,y,z,width\n\"a, \"\"b\"\"\",1.5,2.0,3.0,4.0\n\"a, \"\"b\"\"\",90.0,2.0,5.0,6.5\n1,5.0,5.0,,1.0\n1,5.0,50.0,,1.0\n1,50.0,5.0,,1.0\n1,5.0,5.0,,1.0\n";
    for (text, port) in [(lines.to_string(), "lines"), (scattered(50), "points")] {
        let folder = Folder::new();
        folder.write("0.csv", &text);
        for (from, to) in [("0.csv", "1.csv"), ("1.csv", "2.geojson"), ("2.geojson", "3.csv")] {
            let nodes =
                format!(r#""in": VectorIn(path: "{from}"), "out": VectorOut(input: "in.{port}", path: "{to}")"#);
            assert!(folder.render(MAP, &nodes).unwrap().warnings.is_empty());
        }
        assert_eq!(folder.text("3.csv"), folder.text("1.csv"));
        assert!(port == "points" || folder.text("3.csv") == text);
    }
}

#[test]
fn names_stay_text() {
    let names = ["=1+1", " @SUM(A1)", "-2", "\t+3", "a\"},\n<b>", "7"];
    let feature = |name| serde_json::json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "LineString", "coordinates": [[1, -1], [500, -1]] } });
    let folder = Folder::new();
    folder.write(
        "in.json",
        serde_json::json!({ "type": "FeatureCollection", "features": names.map(feature) }).to_string(),
    );
    let nodes = r#""in": VectorIn(path: "in.json"), "table": VectorOut(input: "in", path: "a.csv"), "layer": VectorOut(input: "in", path: "a.geojson")"#;
    folder.render(MAP, nodes).unwrap();
    let labels: Vec<_> = folder.lines("a.csv").into_iter().map(|(label, _)| label).collect();
    assert_eq!(labels, [r#""'=1+1""#, r#""'@SUM(A1)""#, r#""'-2 #2""#, r#""'+3 #3""#, r#""a""}, <b>""#, r#""7 #5""#]);
    let layer: serde_json::Value = serde_json::from_str(&folder.text("a.geojson")).unwrap();
    assert!(names.iter().zip(0..).all(|(name, index)| layer["features"][index]["properties"]["name"] == name.trim()));
}

#[test]
fn missing_heights_are_blank_or_zero_with_a_warning_unless_there_is_ground() {
    let folder = Folder::new();
    let height = |fields: &str| {
        let nodes = format!(
            r#""it": Path(points: [(123, 45)]), "out": VectorOut(input: "it.points", path: "a.csv", {fields})"#
        );
        (folder.render(MAP, &nodes).unwrap().warnings.len(), folder.points("a.csv")[0][2])
    };
    assert!(matches!(height(""), (0, z) if z.is_nan()));
    assert_eq!(height("preset: Unreal"), (1, 0.0));
    assert_near(&[height(r#"ground: "(x + 2 * y) / 100""#).1], &[213.0], 1e-3);
    assert_refused(
        folder.render(MAP, r#""it": Path(points: [(1, 1)]), "out": VectorOut(input: "it", path: "a.glb")"#),
        &["holds points"],
    );
}

#[test]
fn names_with_control_characters_keep_lines_apart() {
    let folder = Folder::new();
    let features = [r"1\u0000", "", r"\u0001", r"a\t#4", "a", "a"].map(|name| {
        let geometry = r#"{ "type": "LineString", "coordinates": [[1, -1], [500, -300]] }"#;
        format!(r#"{{ "type": "Feature", "properties": {{ "name": "{name}" }}, "geometry": {geometry} }}"#)
    });
    folder.write("in.geojson", format!(r#"{{ "features": [{}] }}"#, features.join(",")));
    folder.render(MAP, r#""in": VectorIn(path: "in.geojson"), "out": VectorOut(input: "in", path: "a.csv")"#).unwrap();
    folder.render(MAP, r#""in": VectorIn(path: "a.csv"), "out": VectorOut(input: "in", path: "b.csv")"#).unwrap();
    assert_eq!(folder.lines("b.csv").iter().map(|(_, line)| line.len()).collect::<Vec<_>>(), [2; 6]);
}
