use crate::folder::{Folder, Line, MAP, area, assert_near, assert_refused};

struct Read {
    lines: Vec<Line>,
    points: Vec<[f64; 8]>,
    warnings: String,
}

fn read(name: &str, bytes: impl AsRef<[u8]>, fields: &str) -> Result<Read, String> {
    let folder = Folder::new();
    folder.write(name, bytes);
    let outputs = r#""lines": VectorOut(input: "it", path: "lines.csv"), "points": VectorOut(input: "it.points", path: "points.csv")"#;
    let report = folder.render(MAP, &format!(r#""it": VectorIn(path: "{name}", {fields}), {outputs}"#))?;
    let warnings = report.warnings.iter().map(|warning| warning.message()).collect();
    Ok(Read { lines: folder.lines("lines.csv"), points: folder.points("points.csv"), warnings })
}

#[test]
fn csv_reads_the_same_however_a_spreadsheet_saved_it() {
    let utf16: Vec<u8> =
        "\u{feff}X\tY\tZ\r\n10,5\t20\t1234,5\r\n30\t40,25\t-2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        &b"x,y,z\n10.5,20,1234.5\n30,40.25,-2"[..],
        b"\xef\xbb\xbfTrees, 2nd survey;;\r\n;;\r\nZ (m); Y ;X\r\n1.234,5;20;10,5\r\n;;\r\n\r\n-2;40,25;30\r\n",
        b"sep=;\rname;x;y;z\rcr\xeate;10.5;20;1,234.5\r\"a;b\";30;40.25;-2\r",
        b"\"x\",\"y\",\"z\",\n\"10,5\",20,\"1 234,5\",\nx,y,z,\n30,\"40,25\",-2,\n",
        b"Easting|Northing|Elevation\n1.05E+01|-20|1234.5\n# moved\n30|-40.25|\xe2\x88\x922\n",
        &utf16,
    ] {
        let found: Vec<_> =
            read("a.csv", bytes, "").unwrap().points.iter().flat_map(|point| point[..3].to_vec()).collect();
        assert_eq!(found, [10.5, 20.0, 1234.5, 30.0, 40.25, -2.0], "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn a_doubtful_csv_value_is_named_with_its_line() {
    for (text, words) in [
        ("Title\r\nx;y\r\n\r\n5;6\r\n1,234;7\r\n", &["line 5", "`1,234`", "1234 or 1.234", "`decimal"][..]),
        ("x;y\n1,5;2\n2.5;3\n", &["line 3", "`2.5`", "decimal mark"]),
        ("x,y\n1,2\n3,n/a\n", &["line 3", "`n/a` in column `y`"]),
        ("x,y\n1,NaN\n", &["line 2", "`NaN`"]),
        ("x,y\n1,5,2,5\n", &["line 2", "past the header"]),
        ("x,y\n1,\n", &["line 2", "lacks"]),
        ("x,y\n1,1e300\n", &["line 2", "out of range"]),
        ("x,y,name\n1,2,\"oak\n3,4,ash\n", &["line 2", "quote"]),
        ("line,x,y\na,1,2\n,3,4\n", &["line 3", "blank"]),
        ("x (ft),y\n1,2\n", &["`x (ft)`", "metres"]),
        ("x,y,X\n1,2,3\n", &["mean the same"]),
        ("lat,lon\n47,8\n", &["latitudes"]),
        ("1,2\n3,4\n", &["no header"]),
    ] {
        assert_refused(read("a.csv", text, ""), words);
    }
    assert_eq!(read("a.csv", "x;y\n1,234;7\n", "decimal: Comma").unwrap().points[0][0], 1.234);
}

#[test]
fn a_row_of_totals_and_a_guessed_code_page_get_warnings() {
    assert!(read("a.csv", "line,x,y\na,1,2\na,3,4\nTotal,4,6\n", "").unwrap().warnings.contains("`Total`"));
    assert!(read("a.csv", b"line,x,y\n\xe9,1,2\n\xe9,3,4\n", "").unwrap().warnings.contains("`é`"));
}

const QGIS: &str = "\u{feff}{ \"type\": \"FeatureCollection\", \"name\": \"plan\",
\"crs\": { \"type\": \"name\", \"properties\": { \"name\": \"urn:ogc:def:crs:EPSG::32632\" } }, \"features\": [";

#[test]
fn geojson_keeps_every_geometry_its_holes_and_its_properties() {
    let features = r#"
        { "type": "Feature", "properties": { "Name": "lake" }, "geometry": { "type": "MultiPolygon", "coordinates": [
            [[[0, 0], [0, -300], [300, -300], [300, 0], [0, 0]], [[100, -100], [100, -200], [200, -200], [200, -100], [100, -100]]]] } },
        { "type": "Feature", "properties": null, "geometry": null },
        { "type": "Feature", "id": 7, "properties": { "layer": "works", "WIDTH": "7.5", "yaw": 30, "scale": null }, "geometry": {
            "type": "GeometryCollection", "geometries": [
                { "type": "MultiPoint", "coordinates": [[400, -50, 12]] },
                { "type": "MultiLineString", "coordinates": [[[1, -2, 3, 99], [4, -5, 6, 99]]] }] } } ] }"#;
    let all = read("a.geojson", format!("{QGIS}{features}"), "").unwrap();
    assert_eq!([area(&all.lines[0].1), area(&all.lines[1].1)], [90_000.0, -10_000.0]);
    assert_eq!(all.lines[1].0, "\"lake #1\"");
    assert_eq!(all.lines[2].1, [[1.0, 2.0, 3.0, 7.5], [4.0, 5.0, 6.0, 7.5]]);
    assert_eq!(all.points, [[400.0, 50.0, 12.0, 30.0, 1.0, 0.0, 0.0, 1.0]]);
    assert_eq!(all.warnings, "");
    assert_eq!(read("a.geojson", format!("{QGIS}{features}"), r#"layer: "Works""#).unwrap().lines.len(), 1);
    assert_refused(read("a.geojson", format!("{QGIS}{features}"), r#"layer: "wroks""#), &["did you mean `works`"]);
    assert_refused(read("a.geojson", format!("{QGIS}{}", features.replace("7.5", "wide")), ""), &["feature 3", "wide"]);
    assert_refused(read("a.geojson", QGIS, ""), &["not valid GeoJSON", "line 2"]);
}

#[test]
fn geojson_in_degrees_or_feet_is_never_read_in_silence() {
    let point = r#"{ "type": "Point", "coordinates": [8.5, -47.1] }"#;
    assert!(read("a.json", point, "").unwrap().warnings.contains("look like degrees"));
    let file = format!(r#"{QGIS}{{ "type": "Feature", "properties": {{}}, "geometry": {point} }}]}}"#);
    assert_refused(read("a.json", file.replace("EPSG::32632", "OGC:1.3:CRS84"), ""), &["are degrees"]);
    assert_refused(read("a.json", file.replace("32632", "2263"), ""), &["not metres"]);
    assert!(read("a.json", file.replace("-47.1", "47.1"), "").unwrap().warnings.contains("y runs north"));
}

/// A page on which one unit is 10 m of the map.
fn svg(body: &str) -> String {
    format!(
        r#"<svg width="200mm" height="120mm" viewBox="10 0 100 60" xmlns="http://www.w3.org/2000/svg"
        xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape">{body}</svg>"#
    )
}

#[test]
fn svg_is_read_as_inkscape_shows_it() {
    let file = svg(r##"
        <defs><marker id="arrow"><path d="M0 0L9 9"/></marker><filter id="blur"><feGaussianBlur stdDeviation="1"/></filter></defs>
        <g id="layer1" inkscape:label="Land" transform="translate(10)" style="filter:url(#blur)">
            <path inkscape:label="isle" style="fill:#0f0;fill-rule:evenodd" d="M0 0V30H30V0ZM10 10V20H20V10Z"/>
            <g transform="scale(2)"><path id="way" d="M20 5H30" style="fill:none;stroke:#000;stroke-width:0.5;marker-end:url(#arrow)"/></g>
            <circle id="well" cx="50" cy="40" r="0.5"/><use xlink:href="#well" x="10"/>
            <circle cx="80" cy="30" r="10"/><text>label</text><rect width="5" height="5" visibility="hidden"/>
        </g>
        <g id="layer2" inkscape:label="Spare" style="display:none"><rect x="20" y="10" width="10" height="20"/></g>"##);
    let all = read("a.svg", &file, "").unwrap();
    let areas: Vec<_> = all.lines.iter().filter(|(name, _)| name != "\"way\"").map(|(_, ring)| area(ring)).collect();
    assert_near(&areas, &[90_000.0, -10_000.0, 31_416.0], 20.0);
    let [from, to] = all.lines[2].1[..] else { panic!("{:?}", all.lines[2]) };
    assert_near(&[from[0], from[1], to[0], to[3]], &[400.0, 100.0, 600.0, 10.0], 1e-3);
    assert_near(
        &all.points.iter().flat_map(|point| [point[0], point[1]]).collect::<Vec<_>>(),
        &[500.0, 400.0, 600.0, 400.0],
        1e-3,
    );
    for layer in ["Spare", "layer2"] {
        let hidden = read("a.svg", &file, &format!("layer: {layer:?}")).unwrap();
        assert_near(&hidden.lines.iter().map(|(_, ring)| area(ring)).collect::<Vec<_>>(), &[20_000.0], 0.1);
    }
    assert_refused(read("a.svg", &file, r#"layer: "Lnad""#), &["did you mean `Land`"]);
}

#[test]
fn svg_loads_no_other_file() {
    let folder = Folder::new();
    folder.write("other.svg", svg(r#"<rect id="box" x="20" width="9" height="9"/>"#));
    folder.write("a.svg", svg(r#"<image href="other.svg" width="50" height="50"/><use href="other.svg#box"/>"#));
    let nodes = r#""it": VectorIn(path: "a.svg"), "out": VectorOut(input: "it", path: "out.csv")"#;
    assert!(folder.render(MAP, nodes).unwrap().warnings[0].message().contains("no lines or points"));
    folder.write("a.svg", format!(r#"<!DOCTYPE svg [<!ENTITY other SYSTEM "other.svg">]>{}"#, svg("&other;")));
    assert_refused(folder.render(MAP, nodes), &["entities"]);
}

#[test]
fn files_that_multiply_or_pass_the_limits_are_refused() {
    let entities: String =
        (1..9).map(|level| format!(r#"<!ENTITY e{level} "{}">"#, format!("&e{};", level - 1).repeat(10))).collect();
    let nested = format!(r#"<!DOCTYPE svg [<!ENTITY e0 "ha">{entities}]>{}"#, svg("<desc>&e8;</desc>"));
    assert_refused(read("a.svg", nested, ""), &["entities"]);
    let clones: String = (1..12)
        .map(|level| format!(r#"<g id="g{level}">{}</g>"#, format!(r##"<use href="#g{}"/>"##, level - 1).repeat(10)))
        .collect();
    assert_refused(read("a.svg", svg(&format!(r#"<path id="g0" d="M0 0H5"/>{clones}"#)), ""), &["too many shapes"]);
    assert_refused(read("a.svg", svg(r##"<g id="a"><use href="#a"/></g>"##), ""), &["contain themselves"]);
    assert_refused(read("a.svg", svg(&("<g>".repeat(5000) + &"</g>".repeat(5000))), ""), &["64 deep"]);
    let curves = format!(r#"<path d="M0 0{}"/>"#, "s99 99 0 1".repeat(2000));
    assert_refused(read("a.svg", svg(&curves), ""), &["vertices and points"]);
    let plain_entity =
        format!(r#"<!DOCTYPE svg [<!ENTITY side "9">]>{}"#, svg(r#"<rect x="20" width="&side;" height="9"/>"#));
    assert_eq!(read("a.svg", plain_entity, "").unwrap().lines.len(), 1);
}

#[test]
fn style_sheets_cascade_as_in_css() {
    let file = svg(
        r##"<style>/* } */ @media print { path { display: none } } #b { stroke-width: 3 } .k, g > .j { stroke-width: 2 }
        path { stroke: red; stroke-width: 1; filter: url(#missing) } g path + .i { stroke-width: 5 !important }
        #hidden { display: none !important }</style>
        <g><path d="M20 1H30" stroke-width="9"/><path class="x k" d="M20 2H30"/><path id="b" class="j" d="M20 3H30"/>
        <path class="k" style="stroke-width: 4" d="M20 4H30"/><path class="i" style="stroke-width: 9" d="M20 5H30"/></g>
        <g id="hidden"><path d="M20 6H30"/></g>"##,
    );
    let widths =
        |fields| read("a.svg", &file, fields).unwrap().lines.iter().map(|(_, line)| line[0][3]).collect::<Vec<_>>();
    assert_near(&widths(""), &[10.0, 20.0, 30.0, 40.0, 50.0], 1e-3);
    assert_near(&widths(r#"layer: "hidden""#), &[10.0], 1e-3);
}

#[test]
fn styles_and_arcs_cannot_take_unbounded_time_or_memory() {
    let line = r#"<path d="M20 0H50"/>"#;
    for body in [
        format!("<style>x {}{{fill:red}}</style>{}{line}{}", "g ".repeat(20), "<g>".repeat(50), "</g>".repeat(50)),
        format!("<style>{}g{{fill:red}}</style>{}", "g+".repeat(1000), "<g/>".repeat(1000)),
        format!("<style>{}g{{{}}}</style>{line}", "g,".repeat(5000), "fill:red;".repeat(5000)),
    ] {
        assert_refused(read("a.svg", svg(&body), ""), &["style sheet"]);
    }
    for body in [
        r#"<path d="M0 0A1e60 1e60 0 1 1 1e59 1"/>"#,
        r#"<path d="M0 0h1e12A1e12 1e-4 0 1 1 0 1e12"/>"#,
        r#"<g font-size="1e12"><circle style="font-size:1e12em" r="1e12em"/></g>"#,
    ] {
        assert_refused(read("a.svg", svg(body), ""), &["far too large"]);
    }
    let dashed = format!(r#"<g stroke="red" stroke-dasharray="{}">{}</g>"#, "1 ".repeat(50_000), line.repeat(2000));
    assert_eq!(read("a.svg", svg(&dashed), "").unwrap().lines.len(), 2000);
    assert_refused(
        read("a.csv", format!("x,y\n1,2\n3,4{}", ",".repeat(1 << 21)), ""),
        &["line 3", "longer than 1 MiB"],
    );
}

#[test]
fn a_ring_that_goes_there_and_back_is_an_open_line() {
    let folder = Folder::new();
    folder.write("a.svg", svg(r#"<path d="M20 1H50H20Z"/>"#));
    let graph = folder.graph(MAP, r#""it": VectorIn(path: "a.svg")"#).unwrap();
    let lines = landloom::Engine::new().unwrap().request(&graph).lines("it").unwrap();
    assert_eq!((lines[0].closed, lines[0].vertices.len()), (false, 3));
}
