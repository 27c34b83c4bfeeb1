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
fn a_raw_file_is_never_left_beside_a_stale_sidecar() {
    let project = Project::new();
    for (size, preset) in [((4, 2), "preset: Unreal"), ((3, 3), "preset: Unreal"), ((2, 5), "")] {
        project.write("g.ron", graph(size, &format!(r#""file": ImageOut(input: "u", path: "a.r16", {preset})"#)));
        project.ok("render g.ron");
        let sidecar: serde_json::Value = serde_json::from_slice(&project.read("out/a.json")).unwrap();
        assert_eq!(sidecar, serde_json::json!({"width": size.0, "height": size.1, "bpp": 16, "bbp": 16}));
    }
}

#[test]
fn an_imports_memory_is_estimated_for_the_engines_threads() {
    let project = Project::with((8, 8), r#""in": ImageIn(path: "a.r8"), "out": BmpOut(input: "in", path: "a.bmp")"#);
    project.write("a.r8", vec![7; 3000 * 3000]);
    let mut command = project.command("render g.ron --threads 1 --memory 100M");
    let finished = command.env("RAYON_NUM_THREADS", "64").output().unwrap();
    assert!(finished.status.success(), "{}", String::from_utf8_lossy(&finished.stderr));
}

#[test]
fn gzip_files_with_the_same_bytes_are_read_by_their_own_names() {
    // Four bytes, 0x3f800000 in little-endian order, in a stored block.
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\xff\x01\x04\0\xfb\xff\0\0\x80\x3f\x6a\x6a\xa1\xac\x04\0\0\0";
    let nodes = r#""a": ImageIn(path: "a.r32.gz"), "b": ImageIn(path: "a.r8.gz"), "c": ImageOut(input: "a - b", path: "c.npy")"#;
    let project = Project::with((2, 2), nodes);
    project.write("a.r32.gz", gzip);
    project.write("a.r8.gz", gzip);
    project.ok("render g.ron");
    assert_eq!(npy(&project.read("out/c.npy")).1[0], 1.0);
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
