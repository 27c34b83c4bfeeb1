//! Files in and out, under the names and in the pieces that people ask for.

use crate::project::{Project, graph, npy};

const HILLS: &str = r#""hills": PerlinNd(period: 300, octaves: 4),"#;

fn stl_triangles(stl: &[u8]) -> usize {
    (stl.len() - 84) / 50
}

#[test]
fn names_may_have_capitals_spaces_accents_and_backslashes() {
    let project =
        Project::with((9, 7), &format!(r#"{HILLS} "file": ImageOut(input: "hills", path: "Alpes été\\col 1.EXR")"#));
    project.ok("render g.ron");
    project.ok("render g.ron --node hills --to first.npy");
    project.write("back.ron", graph((9, 7), r#""back": ImageIn(path: "out\\Alpes été\\col 1.EXR")"#));
    project.ok("render back.ron --node back --to second.npy");
    assert_eq!(project.names("out"), ["Alpes été/col 1.EXR"]);
    assert_eq!(project.read("first.npy"), project.read("second.npy"));
}

#[test]
fn an_oblong_raw_file_is_read_through_its_sidecar_and_follows_edits_to_it() {
    let project = Project::with((4, 2), r#""file": ImageOut(input: "u > 0.5", path: "a.raw", preset: Unreal)"#);
    let said = project.ok("render g.ron").stderr;
    assert!(said.contains("set Scale to X 25600, Y 25600, Z 50") && said.contains("Unreal will resample"), "{said}");
    project.write("back.ron", graph((4, 2), r#""back": ImageIn(path: "out/a.raw")"#));
    let read = || {
        project.ok("render back.ron --node back --to back.npy");
        npy(&project.read("back.npy")).1
    };
    assert_eq!(read(), [0.0, 0.0, 1.0, 1.0].repeat(2));
    project.write("out/a.json", r#"{"width": 2, "height": 4}"#);
    assert_eq!(read(), [0.5; 8]);
}

#[test]
fn check_finds_a_truncated_file() {
    let project =
        Project::with((4, 4), r#""in": ImageIn(path: "N44W072.hgt"), "out": BmpOut(input: "in", path: "a.bmp")"#);
    project.write("N44W072.hgt", [0; 1000]);
    project.fails("check g.ron", "cannot read `N44W072.hgt`: its 1000 bytes are not a square");
}

#[test]
fn mesh_tiles_that_share_no_samples_still_meet() {
    let project =
        Project::with((16, 8), &format!(r#"{HILLS} "mesh": MeshOut(input: "hills", path: "a.obj", error: 50)"#));
    project.ok("render g.ron --tile-size 8");
    let seam = |name: &str| -> Vec<String> {
        let text = String::from_utf8(project.read(name)).unwrap();
        text.lines().filter(|line| line.starts_with("v 448 ")).map(String::from).collect()
    };
    assert_eq!(seam("out/a_x0_y0.obj").len(), 8);
    assert_eq!(seam("out/a_x0_y0.obj"), seam("out/a_x1_y0.obj"));
}

#[test]
fn a_mesh_of_gallery_terrain_takes_under_a_tenth_of_the_full_grid() {
    let project = Project::new();
    project.ok("new hills.ron --from hills");
    project.ok("render hills.ron --node land --to land.npy");
    let nodes =
        r#""land": ImageIn(path: "land.npy"), "mesh": MeshOut(input: "land", path: "a.stl", error: "0.005 * height")"#;
    project.write("g.ron", graph((1024, 1024), nodes));
    project.ok("render g.ron");
    assert!(stl_triangles(&project.read("out/a.stl")) < 2 * 1023 * 1023 / 10);
}
