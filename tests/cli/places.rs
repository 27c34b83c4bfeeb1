//! Real places: `location`, `fit: World` and mosaics. `tests/readers` checks the projections against GDAL.

use crate::project::{Project, npy, with_status};
use tiff::encoder::TiffEncoder;
use tiff::tags::Tag;

/// The middle of the map is at easting 500,000 and northing 0 of UTM zone 32 north.
const ON_THE_EQUATOR: &str = "location: (0, 9), height: 1000";
const UTM: &str = "EPSG:32632";

fn graph(settings: &str, fields: &str) -> String {
    format!(
        r#"Graph({settings}, nodes: {{
            "ground": ImageIn(fit: World, {fields}),
            "file": ImageOut(input: "ground", path: "ground.npy", metres: true),
            "mask": ImageOut(input: "ground.valid", path: "valid.npy"),
        }})"#
    )
}

/// Writes an `.asc` grid and its `.prj`. `height` takes the coordinates of a cell's middle.
pub fn write_grid(
    project: &Project,
    stem: &str,
    system: &str,
    grid: [f64; 3],
    side: usize,
    height: impl Fn(f64, f64) -> f64,
) {
    let [west, south, cell] = grid;
    let mut text = format!("ncols {side}\nnrows {side}\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}\n");
    for (column, row) in (0..side).rev().flat_map(|row| (0..side).map(move |column| (column as f64, row as f64))) {
        text += &format!("{} ", height(west + (column + 0.5) * cell, south + (row + 0.5) * cell));
    }
    project.write(&format!("{stem}.prj"), system);
    project.write(&format!("{stem}.asc"), text);
}

fn hills(east: f64, north: f64) -> f64 {
    (500.0 + 200.0 * ((east - 5e5) / 170.0).sin() * (north / 130.0).cos()).round()
}

fn values(project: &Project, name: &str) -> Vec<f32> {
    npy(&project.read(&format!("out/{name}.npy"))).1
}

/// The heights that a graph gives, and its messages.
#[track_caller]
fn render(project: &Project, settings: &str, fields: &str, flags: &str) -> (Vec<f32>, String) {
    project.write("g.ron", graph(settings, fields));
    let messages = project.ok(&format!("render g.ron --no-cache {flags}")).stderr;
    (values(project, "ground"), messages)
}

fn largest_difference(found: &[f32], expected: impl IntoIterator<Item = f64>) -> f64 {
    found.iter().zip(expected).map(|(&found, expected)| (f64::from(found) - expected).abs()).fold(0.0, f64::max)
}

/// The coordinates of the pixels of a square map on the equator.
fn pixels(extent: f64, side: usize) -> impl Iterator<Item = (f64, f64)> {
    let along = move |pixel: usize| ((pixel as f64 + 0.5) / side as f64 - 0.5) * extent;
    (0..side * side).map(move |pixel| (5e5 + along(pixel % side), -along(pixel / side)))
}

#[test]
fn cells_that_are_the_pixels_pass_through_as_metres() {
    let project = Project::new();
    write_grid(&project, "a", UTM, [499_500.0, -500.0, 10.0], 100, hills);
    for (extent, side) in [(1000.0, 100), (400.0, 40)] {
        let settings = format!("{ON_THE_EQUATOR}, extent: {extent}, size: {side}");
        let (heights, messages) = render(&project, &settings, r#"path: "a.asc""#, "");
        assert!(largest_difference(&heights, pixels(extent, side).map(|(x, y)| hills(x, y))) < 1e-4);
        assert!(values(&project, "valid").iter().all(|&valid| valid == 1.0));
        assert!(messages.contains("in cells of 10 m") && !messages.contains("warning"), "{messages}");
    }
}

#[test]
fn shrinking_averages_and_enlarging_follows_a_parabola() {
    let project = Project::new();
    let chessboard = |x: f64, y: f64| 100.0 * (x.floor() + y.floor()).rem_euclid(2.0);
    write_grid(&project, "board", UTM, [499_800.0, -200.0, 1.0], 400, chessboard);
    for side in [5, 23, 70] {
        let settings = format!("{ON_THE_EQUATOR}, extent: 200, size: {side}");
        let (heights, _) = render(&project, &settings, r#"path: "board.asc""#, "");
        assert!(largest_difference(&heights, std::iter::repeat(50.0)) < 0.5, "{side}");
    }
    let bowl = |x: f64, y: f64| ((x - 499_000.0).powi(2) + (y - 900.0).powi(2)) / 4000.0;
    write_grid(&project, "bowl", UTM, [499_400.0, -600.0, 30.0], 40, bowl);
    let (heights, _) =
        render(&project, &format!("{ON_THE_EQUATOR}, extent: 600, size: 300"), r#"path: "bowl.asc""#, "");
    assert!(largest_difference(&heights, pixels(600.0, 300).map(|(x, y)| bowl(x, y))) < 1e-3);
}

#[test]
fn tiles_that_abut_or_overlap_give_what_one_file_does() {
    let project = Project::new();
    write_grid(&project, "whole", UTM, [499_400.0, -600.0, 10.0], 120, hills);
    for (index, [west, south]) in
        [[499_400.0, -600.0], [5e5, -600.0], [499_400.0, 0.0], [5e5, 0.0]].into_iter().enumerate()
    {
        write_grid(&project, &format!("tiles/{index}/a"), UTM, [west, south, 10.0], 60, hills);
    }
    write_grid(&project, "tiles/over/a", UTM, [499_870.0, -220.0, 10.0], 30, hills);
    for side in [9, 64, 333] {
        let settings = format!("{ON_THE_EQUATOR}, extent: 700, size: {side}");
        let (whole, _) = render(&project, &settings, r#"path: "whole.asc""#, "");
        let (tiled, _) = render(&project, &settings, r#"path: "tiles/*/*.ASC""#, "");
        assert!(largest_difference(&tiled, whole.into_iter().map(f64::from)) < if side == 9 { 0.2 } else { 1e-3 });
    }
}

/// Degrees with a void, partly under finer data in metres, and nothing in the east.
fn patchwork() -> Project {
    let project = Project::new();
    let in_degrees =
        |longitude: f64, latitude: f64| match hills(5e5 + (longitude - 9.0) * 111_275.0, latitude * 110_530.0) {
            690.0.. => -9999.0,
            height => height,
        };
    write_grid(&project, "tiles/coarse", "EPSG:4326", [8.985, -0.01, 0.000_25], 80, in_degrees);
    write_grid(&project, "tiles/fine", UTM, [499_701.0, -302.0, 4.0], 120, |x, y| hills(x, y) + 7.0);
    project.write("g.ron", graph(&format!("{ON_THE_EQUATOR}, extent: 1500, size: (300, 220)"), r#"path: "tiles/*""#));
    project
}

#[test]
fn windows_threads_and_the_cache_keep_the_bytes() {
    let project = patchwork();
    for size in [17, 300, 1300] {
        project.ok(&format!("render g.ron --size {size} --no-cache --threads 1"));
        let whole = project.files("out");
        for _ in 0..2 {
            project.ok(&format!("render g.ron --size {size} --threads 3 --out again"));
            assert!(project.files("again") == whole);
        }
        let (x, y, side) = (size / 3, size / 5, size / 2);
        project.ok(&format!("render g.ron --size {size} --no-cache --window {x},{y},{side}x{side}"));
        for name in ["ground", "valid"] {
            let whole = npy(&whole[&format!("{name}.npy")]).1;
            let crop: Vec<_> = (y..y + side).flat_map(|row| &whole[row * size + x..][..side]).copied().collect();
            assert!(values(&project, name) == crop, "{name} at {size}");
        }
    }
}

#[test]
fn a_preview_shows_the_same_ground() {
    let project = patchwork();
    project.ok("render g.ron --size 600");
    let fine = values(&project, "ground");
    project.ok("render g.ron --size 150");
    let mean = |pixel: usize| {
        let first = pixel / 150 * 4 * 600 + pixel % 150 * 4;
        (0..16).map(|part| f64::from(fine[first + part / 4 * 600 + part % 4])).sum::<f64>() / 16.0
    };
    let coarse = values(&project, "ground");
    let squares = coarse.iter().enumerate().map(|(pixel, &height)| (f64::from(height) - mean(pixel)).powi(2));
    assert!((squares.sum::<f64>() / coarse.len() as f64).sqrt() < 1.0);
}

#[test]
fn partial_cover_is_a_warning_and_is_marked() {
    let project = Project::new();
    write_grid(&project, "west", UTM, [499_000.0, -500.0, 10.0], 100, hills);
    let settings = format!("{ON_THE_EQUATOR}, extent: 800, size: 160");
    let (filled, messages) = render(&project, &settings, r#"path: "west.asc""#, "");
    assert!(messages.contains("warning: `west.asc` has no data for 50.0% of the map"), "{messages}");
    assert_eq!(
        largest_difference(&values(&project, "valid"), pixels(800.0, 160).map(|(x, _)| f64::from(x < 5e5))),
        0.0
    );
    assert!(filled.chunks(160).all(|row| row.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 15.0)));

    let (sea, messages) = render(&project, &settings, r#"path: "west.asc", void_height: -5"#, "");
    assert!(
        sea.chunks(160)
            .all(|row| row[..80].iter().all(|&land| land > 200.0) && row[82..].iter().all(|&sea| sea == -5.0))
    );
    assert!(!messages.contains("warning"), "{messages}");
}

#[test]
fn it_says_what_height_is_needed_and_how_to_keep_the_sea_bed() {
    let project = Project::new();
    write_grid(&project, "a", UTM, [499_500.0, -500.0, 10.0], 100, |x, _| if x < 5e5 { -120.0 } else { 1908.0 });
    let (heights, messages) =
        render(&project, &format!("{ON_THE_EQUATOR}, extent: 500, size: 200"), r#"path: "a.asc""#, "");
    for expected in ["runs from -120 to 1908 m here", "`height: 2000`", "`range: (-0.12, 1)`"] {
        assert!(messages.contains(expected), "{messages}");
    }
    assert!(heights.iter().all(|height| (-120.001..=1908.001).contains(height)));
}

#[test]
fn mistakes_are_named_with_what_to_do() {
    let project = Project::new();
    write_grid(&project, "alps", "EPSG:4326", [7.0, 46.0, 0.01], 100, hills);
    write_grid(&project, "vermont", "EPSG:4326", [-72.0, 44.0, 0.01], 100, hills);
    write_grid(&project, "old", "EPSG:26718", [6e5, 49e5, 100.0], 100, hills);
    write_grid(&project, "void", UTM, [499_000.0, -1000.0, 20.0], 100, |_, _| -9999.0);
    write_grid(&project, "bare", "", [499_000.0, -1000.0, 20.0], 100, hills);
    write_grid(&project, "broken", "PROJCS[\"a\",GEOGCS[", [0.0, 0.0, 20.0], 4, hills);
    write_grid(&project, "deep", &"A[".repeat(100_000), [0.0, 0.0, 20.0], 4, hills);
    let degrees = r#"GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298.257223563]],UNIT["degree",0.0174532925199433]]"#;
    write_grid(
        &project,
        "odd",
        &format!(r#"PROJCS["World",{degrees},PROJECTION["Fuller"],UNIT["m",1]]"#),
        [0.0, 0.0, 20.0],
        4,
        hills,
    );
    project.write("plain.r16", [0; 8]);
    project.write("sliver.r16", [0; 8]);
    project.write("sliver.wld", "1e-9 0 0 1e6 499500 500");
    project.write("tile.hgt", [0; 8]);
    project.write("marked.r16", [0; 8]);
    project.write("marked.wld", "1 0 0 -1");
    for (settings, path, expected) in [
        ("location: (40, 20)", "alps.asc", &["covers latitudes 46 to 47 and longitudes 7 to 8", "(46.5, 7.5)"][..]),
        ("location: (7.6, 46.2)", "alps.asc", &["look swapped: try `location: (46.2, 7.6)`"]),
        ("location: (44.3, 71.3)", "vermont.asc", &["west of Greenwich", "(44.3, -71.3)"]),
        ("location: (170.1, -43.6)", "alps.asc", &["not a place on the earth", "write `(-43.6, 170.1)`"]),
        ("seed: 1", "alps.asc", &["needs to know where the map is", "`location: (latitude, longitude)`"]),
        ("location: (46.5, 7.5), epsg: 4326", "alps.asc", &["EPSG:4326 (WGS 84) is in degrees"]),
        ("location: (52, -1), epsg: 7405", "alps.asc", &["the code of the projection alone"]),
        ("location: (46.5, 7.5), epsg: 1234", "alps.asc", &["EPSG:1234 is not a known"]),
        ("location: (44.29, -73.68)", "old.asc", &["datum of EPSG:26718 (NAD27", "`epsg: 26718`", "gdalwarp"]),
        (ON_THE_EQUATOR, "void.asc", &["no data anywhere on the map", "`void_height: 0`"]),
        (ON_THE_EQUATOR, "bare.asc", &["does not say which coordinate system", ".prj", "`epsg: "]),
        (ON_THE_EQUATOR, "broken.asc", &["`broken.asc`", "not valid well-known text"]),
        (ON_THE_EQUATOR, "deep.asc", &["not valid well-known text"]),
        (ON_THE_EQUATOR, "odd.asc", &["`Fuller`, is not supported", "gdalwarp"]),
        (ON_THE_EQUATOR, "plain.r16", &["no georeference", "world file"]),
        (ON_THE_EQUATOR, "tile.hgt", &["no georeference", "N44W072.hgt"]),
        (ON_THE_EQUATOR, "marked.r16", &["`marked.wld` is not six numbers"]),
        (ON_THE_EQUATOR, "sliver.r16", &["no sensible size, shape or position"]),
        (ON_THE_EQUATOR, "none/*.tif", &["no file matches `none/*.tif`"]),
        (ON_THE_EQUATOR, "*.prj", &["in a format that can be read"]),
    ] {
        project.write("g.ron", graph(&format!("{settings}, size: 16"), &format!("path: {path:?}")));
        let messages = project.fails("render g.ron", expected[0]).stderr;
        assert!(expected.iter().all(|part| messages.contains(part)), "{messages}");
        assert_eq!(messages.matches("error:").count(), 1, "{messages}");
    }

    // The remedies work.
    let (_, messages) = render(&project, "location: (44.29, -73.68), epsg: 26718, size: 16", r#"path: "old.asc""#, "");
    assert!(messages.contains("`location` is taken on the datum of EPSG:26718"), "{messages}");
    let (_, messages) = render(&project, "origin: (601000, -4905000), epsg: 26718, size: 16", r#"path: "old.asc""#, "");
    assert!(!messages.contains("warning"), "{messages}");
    render(&project, &format!("{ON_THE_EQUATOR}, size: 16"), r#"path: "bare.asc", epsg: 32632"#, "");
    let (_, messages) = render(&project, "location: (46.5, 7.5), wrap: X, size: 16", r#"path: "alps.asc""#, "");
    assert!(messages.contains("a real place does not repeat"), "{messages}");
    let (_, messages) = render(&project, "location: (46.5, 7.5), epsg: 3857, size: 16", r#"path: "alps.asc""#, "");
    assert!(messages.contains("1.45 times its size"), "{messages}");
    project.write("g.ron", graph(ON_THE_EQUATOR, r#"path: "*.asc""#).replace("fit: World,", ""));
    project.fails("render g.ron", "needs `fit: World`");
    project.write("g.ron", graph("location: (46.5, 7.5)", r#"path: "al*""#).replace("ground.npy", "alps.npy"));
    project.fails("render g.ron --out .", "would be one of a mosaic that the run reads");
}

#[test]
fn only_the_files_near_the_map_count() {
    let project = Project::new();
    write_grid(&project, "tiles/near", UTM, [499_000.0, -1000.0, 20.0], 100, hills);
    // A thousand more, whose samples are not even numbers.
    for index in 0..1000 {
        let header = format!("ncols 2\nnrows 2\nxllcorner {}\nyllcorner 9000\ncellsize 20\n", 480_000 + 40 * index);
        project.write(&format!("tiles/{index}.asc"), header + "1 2 x y");
    }
    let worn = r#""worn": DensityErosion(input: "ground", iterations: 400, talus: 5), "file": ImageOut(input: "worn""#;
    let text = graph(&format!("{ON_THE_EQUATOR}, size: 96"), r#"path: "tiles/*.asc", epsg: 32632"#);
    project.write("g.ron", text.replace(r#""file": ImageOut(input: "ground""#, worn));
    let erodes = || with_status(&project.report("g.ron --memory 64M --threads 2"), "computed").contains(&"worn");
    assert!(erodes());
    write_grid(&project, "tiles/far", UTM, [4e5, 0.0, 20.0], 10, hills);
    assert!(!erodes());
    write_grid(&project, "tiles/close", UTM, [5e5, 0.0, 5.0], 10, hills);
    assert!(erodes());
}

#[test]
fn a_cut_out_of_a_file_larger_than_memory_unpacks_only_its_own_blocks() {
    const BLOCKS: usize = 200;
    const SIDE: usize = 256;
    // 10 GB of samples. The four blocks in the middle are level ground, and every other is damaged.
    let mut file = std::io::Cursor::new(Vec::new());
    let mut tiff = TiffEncoder::new(&mut file).unwrap();
    let mut page = tiff.image_directory().unwrap();
    let sound = page.write_data(&[1234.0f32; SIDE * SIDE][..]).unwrap() as u32;
    let is_middle = |block: usize| [block % BLOCKS, block / BLOCKS].iter().all(|at| (99..=100).contains(at));
    let lengths: Vec<_> = (0..BLOCKS * BLOCKS).map(|block| if is_middle(block) { 4 << 16 } else { 9u32 }).collect();
    let side = (BLOCKS * SIDE) as u32;
    for (tag, value) in
        [(Tag::ImageWidth, side), (Tag::ImageLength, side), (Tag::TileWidth, 256), (Tag::TileLength, 256)]
    {
        page.write_tag(tag, value).unwrap();
    }
    for (tag, value) in [(Tag::BitsPerSample, 32u16), (Tag::SampleFormat, 3), (Tag::PhotometricInterpretation, 1)] {
        page.write_tag(tag, value).unwrap();
    }
    page.write_tag(Tag::TileOffsets, &vec![sound; BLOCKS * BLOCKS][..]).unwrap();
    page.write_tag(Tag::TileByteCounts, &lengths[..]).unwrap();
    page.write_tag(Tag::ModelPixelScaleTag, &[1.0, 1.0, 0.0][..]).unwrap();
    page.write_tag(Tag::ModelTiepointTag, &[25_600.0, 25_600.0, 0.0, 5e5, 0.0, 0.0][..]).unwrap();
    page.write_tag(Tag::GeoKeyDirectoryTag, &[1u16, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32_632][..]).unwrap();
    page.finish().unwrap();
    let mut bytes = file.into_inner();
    bytes.resize(4 << 20, 0);

    let project = Project::new();
    project.write("huge.tif", bytes);
    let settings = format!("{ON_THE_EQUATOR}, extent: 480, size: 300");
    let (heights, _) = render(&project, &settings, r#"path: "huge.tif""#, "--memory 40M --threads 2");
    assert!(largest_difference(&heights, std::iter::repeat(1234.0)) < 1e-3);
    project.fails("render g.ron --set extent=600", "damaged");
}

#[test]
fn geojson_in_degrees_comes_back_as_it_went() {
    let project = Project::new();
    let line = [[179.99, -16.79], [-179.995, -16.805]];
    let features = format!(
        r#"{{"type": "GeometryCollection", "geometries": [
            {{"type": "LineString", "coordinates": {line:?}}}, {{"type": "Point", "coordinates": [80, 5]}}]}}"#
    );
    project.write("a.geojson", features);
    let nodes = r#""road": VectorIn(path: "a.geojson"), "file": VectorOut(input: "road", path: "a.geojson")"#;
    project.write("g.ron", format!("Graph(location: (-16.8, 180), extent: 4000, nodes: {{ {nodes} }})"));
    project.ok("render g.ron");
    let written: serde_json::Value = serde_json::from_slice(&project.read("out/a.geojson")).unwrap();
    let found: Vec<[f64; 2]> =
        serde_json::from_value(written["features"][0]["geometry"]["coordinates"].clone()).unwrap();
    assert!(written.get("crs").is_none());
    let expected = [179.99, -16.79, 180.005, -16.805];
    assert!(
        found.as_flattened().iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-7),
        "{found:?}"
    );

    let messages = project.ok("render g.ron --set location=(10,10)").stderr;
    assert!(messages.contains("off the map") && messages.contains("(10, 10)"), "{messages}");
}

#[test]
fn new_makes_a_graph_of_the_data() {
    let project = Project::new();
    write_grid(&project, "data {1}/a", UTM, [499_500.0, -500.0, 10.0], 100, |x, y| hills(x, y) - 400.0);
    let mut command = project.command("new graphs/site.ron --from");
    assert!(command.arg("data {1}/*.asc").status().unwrap().success());
    let text = String::from_utf8(project.read("graphs/site.ron")).unwrap();
    for expected in ["location: (0, 9)", "extent: 1000,", "height: 310,", r#""../data {{1}}/*.asc""#, "range: (-0.32"] {
        assert!(text.contains(expected), "{text}");
    }
    assert!(!project.ok("render graphs/site.ron").stderr.contains("warning"));
    project.ok("fmt --check graphs/site.ron");
    project.write("plain.r16", [0; 8]);
    project.fails("new other.ron --from plain.r16", "no georeference");
    for (name, south, cell) in [("beyond", -400.0, 0.01), ("speck", 10.0, 1e-11)] {
        project.write(
            &format!("{name}.asc"),
            format!("ncols 2\nnrows 2\nxllcorner 9\nyllcorner {south}\ncellsize {cell}\n1 2 3 4"),
        );
        project.write(&format!("{name}.prj"), "EPSG:4326");
        project.fails(&format!("new other.ron --from {name}.asc"), "nowhere on the earth");
    }
    assert!(!project.path("other.ron").exists());
}
