//! Maps larger than `--memory`.

use crate::project::{Project, graph};

#[test]
fn the_bytes_are_the_same_within_a_tight_limit() {
    let outputs: String = ["bmp", "png", "tif", "r16", "r32", "npy", "asc"]
        .map(|extension| format!("\"{extension}\": ImageOut(input: \"soft\", path: \"a.{extension}\", range: Auto),\n"))
        .concat();
    let nodes = format!(
        r#""noise": PerlinNd(octaves: 4),
        "worn": DensityErosion(input: "noise", resolution: 64),
        "soft": Smooth(input: "worn", radius: 3),
        "relief": Hillshade(input: "soft", color: COLOR),
        "flipped": ImageOut(input: "relief", path: "b.png", flip: true),
        {outputs}"#
    )
    .replace("COLOR", "\"#80a060\"");
    let project = Project::with((1500, 1201), &nodes);
    project.ok("render g.ron --no-cache --out free");
    project.ok("render g.ron --no-cache --out tight --memory 32M --threads 3");
    assert_eq!(project.names("tight").len(), 8);
    assert!(project.files("tight") == project.files("free"));
}

#[test]
fn wide_margins_are_met_in_blocks() {
    let nodes = r#""noise": PerlinNd(octaves: 2), "moved": Warp(input: "noise", strength: 12), "file": ImageOut(input: "moved", path: "a.npy")"#;
    let project = Project::with((8000, 200), nodes);
    project.ok("render g.ron --no-cache --out free");
    project.ok("render g.ron --no-cache --out tight --memory 5M --threads 1");
    assert!(project.files("tight") == project.files("free"));
}

#[test]
fn what_cannot_fit_is_refused_before_any_work() {
    let project = Project::with(
        (4096, 4096),
        r#""worn": HydraulicErosion(input: "u"), "file": ImageOut(input: "worn", path: "a.png")"#,
    );
    let message = project
        .fails("render g.ron --memory 64M", "`worn` works on the whole map at once, in 2048 x 2048 cells")
        .stderr;
    assert!(message.contains("the limit is 64 MiB") && message.contains("`resolution`"), "{message}");

    project.write("g.ron", graph((40_000, 40_000), r#""file": BmpOut(input: "u", path: "a.bmp")"#));
    project.fails("render g.ron", "4 GiB");
    project.write("g.ron", graph((20_000, 20_000), r#""file": MeshOut(input: "u", path: "a.glb")"#));
    project.fails("render g.ron --memory 256M", "--tile-size");
    assert!(!project.path("out").exists());
}

#[test]
fn a_map_with_its_own_half_turn_is_given_bands_that_all_fit() {
    let nodes = r#""noise": PerlinNd(), "soft": Smooth(input: "noise", radius: 3),
        "turned": Transform(input: "soft", rotate: 180), "file": ImageOut(input: "soft + turned", path: "a.npy")"#;
    let project = Project::with((1500, 1500), nodes);
    project.ok("render g.ron --no-cache --out free");
    for memory in [4, 8, 10] {
        project.ok(&format!("render g.ron --no-cache --out tight --memory {memory}M --threads 2"));
        assert!(project.files("tight") == project.files("free"));
    }
}
