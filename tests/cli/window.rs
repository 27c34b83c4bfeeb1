//! `--window` writes the crop of what a whole render would.

use crate::project::{Project, npy};
use std::io::Cursor;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

const WIDTH: usize = 64;
const WINDOW: &str = "--window 20,9,24x16";

/// A map of 16 m pixels, with a whole-map node and a margin behind each output.
fn project(outputs: &str) -> Project {
    let land = r#""noise": PerlinNd(octaves: 4), "lakes": FillLakes(input: "noise"), "land": Smooth(input: "lakes", radius: 30)"#;
    let project = Project::with((WIDTH, 40), &format!("{land}, {outputs}"));
    project.ok("render g.ron --out whole");
    project.ok(&format!("render g.ron --out part {WINDOW}"));
    project
}

/// The window of an image, given row by row.
fn cropped<T: Clone>(whole: &[T]) -> Vec<T> {
    let pixel = whole.len() / (WIDTH * 40);
    whole.chunks(WIDTH * pixel).skip(9).take(16).flat_map(|row| &row[20 * pixel..44 * pixel]).cloned().collect()
}

fn png(bytes: Vec<u8>) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    pixels
}

#[test]
fn images_raw_files_and_one_node_are_the_crop() {
    let project = project(
        r#""shade": Hillshade(input: "land"), "color": ImageOut(input: "shade", path: "color.png"),
        "grey": ImageOut(input: "land", path: "grey.png", range: Auto), "raw": ImageOut(input: "land", path: "a.r16"),
        "array": ImageOut(input: "land", path: "a.npy")"#,
    );
    for name in ["color.png", "grey.png"] {
        assert!(png(project.read(&format!("part/{name}"))) == cropped(&png(project.read(&format!("whole/{name}")))));
    }
    assert!(project.read("part/a.r16") == cropped(&project.read("whole/a.r16")));
    assert_eq!(npy(&project.read("part/a.npy")), (vec![16, 24], cropped(&npy(&project.read("whole/a.npy")).1)));
    project.ok(&format!("render g.ron --node land --to node.npy {WINDOW}"));
    assert!(project.read("node.npy") == project.read("part/a.npy"));
}

#[test]
fn a_geotiff_lies_where_the_window_does() {
    let project = project(r#""file": ImageOut(input: "land", path: "a.tif", epsg: 32633)"#);
    let [(whole, [east, north]), (part, corner)] = ["whole", "part"].map(|folder| {
        let mut tiff = Decoder::new(Cursor::new(project.read(&format!("{folder}/a.tif")))).unwrap();
        assert_eq!(tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[..2], [16.0, 16.0]);
        let tie = tiff.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
        let DecodingResult::F32(values) = tiff.read_image().unwrap() else { panic!("not floats") };
        (values, [tie[3], tie[4]])
    });
    assert_eq!(part, cropped(&whole));
    assert_eq!(corner, [east + 20.0 * 16.0, north - 9.0 * 16.0]);
}

#[test]
fn a_mesh_has_the_whole_ones_vertices() {
    let project = project(r#""file": MeshOut(input: "land", path: "a.obj", error: 0)"#);
    let [whole, part] = ["whole", "part"].map(|folder| {
        let text = String::from_utf8(project.read(&format!("{folder}/a.obj"))).unwrap();
        text.lines().filter(|line| line.starts_with("v ")).map(String::from).collect::<Vec<_>>()
    });
    assert!(part.len() > 24 * 16 / 2 && part.len() <= 24 * 16, "{}", part.len());
    assert!(part.iter().filter(|vertex| whole.contains(vertex)).count() > part.len() * 9 / 10);
}

#[test]
fn tiles_start_at_the_windows_corner() {
    let project = project(r#""file": ImageOut(input: "land", path: "a.npy")"#);
    project.ok(&format!("render g.ron --out tiles --tile-size 16 {WINDOW}"));
    let [west, east] = [0, 1].map(|column| npy(&project.read(&format!("tiles/a_x{column}_y0.npy"))).1);
    let joined: Vec<_> = west.chunks(16).zip(east.chunks(8)).flat_map(|(west, east)| [west, east].concat()).collect();
    assert_eq!(joined, npy(&project.read("part/a.npy")).1);
    let manifest: serde_json::Value = serde_json::from_slice(&project.read("tiles/a.npy.tiles.json")).unwrap();
    assert_eq!(manifest["tiles"][1]["origin"], serde_json::json!([36.0 * 16.0, 9.0 * 16.0]));
}

#[test]
fn pictures_and_drawings_are_written_whole() {
    let project = project(
        r#""view": Landscape(input: "land", size: (30, 20)), "picture": ImageOut(input: "view", path: "a.png"),
        "ridge": Midpoint(), "drawing": SvgOut(input: "ridge.line", path: "a.svg")"#,
    );
    assert!(project.files("part") == project.files("whole"));
}

#[test]
fn a_wrong_window_is_refused_with_what_would_fit() {
    let project = Project::with((WIDTH, 40), r#""file": ImageOut(input: "u", path: "a.png")"#);
    project.fails("render g.ron --window 50,0,24x16", "use an X from 0 to 40 and a Y from 0 to 24");
    project.fails("render g.ron --window 0,0,65x1", "from 1x1 to 64x40");
    for window in ["1,2", "-1,0,4x4", "0,0,0x4", "0.5,0,4x4"] {
        let finished = project.run(&format!("render g.ron --window {window}"));
        assert!(finished.status == Some(2) && finished.stderr.contains("write X,Y,WxH"), "{}", finished.stderr);
    }
    assert!(project.names("out").is_empty());
    project.ok("render g.ron --size 128 --window 100,0,24x16");
}
