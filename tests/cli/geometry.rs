//! Lines and points in the program's own commands.

use crate::project::{Project, npy};

const LEVEL: &str = r#"
    "drawn": "u",
    "trail": Path(points: [(0, 520), (1024, 520)], width: 16),
    "trees": Scatter(input: "drawn", spacing: 100),
    "line_file": VectorOut(input: "trail", path: "trail{seed}.csv"),
    "point_file": VectorOut(input: "trees", path: "trees{seed}.csv"),
"#;

#[test]
fn one_node_of_lines_or_points_goes_to_any_format_that_holds_it() {
    let project = Project::with((64, 64), LEVEL);
    project.ok("render g.ron");
    let written = |node: &str, file: &str| {
        project.ok(&format!("render g.ron --node {node} --to {file}"));
        project.read(file)
    };
    assert!(written("trail", "a.csv") == project.read("out/trail0.csv"));
    assert!(written("trees.points", "a.CSV") == project.read("out/trees0.csv"));
    let features: serde_json::Value = serde_json::from_slice(&written("trail", "a.geojson")).unwrap();
    assert_eq!(features["features"][0]["geometry"]["type"], "LineString");
    assert!(String::from_utf8_lossy(&written("trail", "a.svg")).contains("<path"));
    assert!(String::from_utf8_lossy(&written("trees", "a.glb")).contains("EXT_mesh_gpu_instancing"));
    assert!(!String::from_utf8_lossy(&written("drawn", "a.glb")).contains("EXT_mesh_gpu_instancing"));
    let (_, mask) = npy(&written("trail", "a.npy"));
    assert!(mask[32 * 64 + 9] > 0.99 && mask[20 * 64 + 9] == 0.0);

    project.fails("render g.ron --node drawn --to b.csv", "expected lines or points");
    project.fails("render g.ron --node trail --to b.obj", ".csv");
    project.fails("render g.ron --node trail --to b.glb", "points");
    project.fails("render g.ron --node trail.nothing --to b.png", "has no output `nothing`");
}

#[test]
fn dot_nodes_and_check_know_lines_and_points() {
    let project = Project::with((64, 64), LEVEL);
    let dot = project.ok("dot g.ron").stdout;
    assert!(dot.contains(r#""trail" -> "line_file" [label="lines", style=dashed];"#), "{dot}");
    assert!(dot.contains(r#""trees" -> "point_file" [label="points", style=dotted];"#), "{dot}");
    let text = project.ok("nodes path").stdout;
    assert!(text.contains("lines  (lines)") && text.contains("points  (points)"), "{text}");
    assert_eq!(project.ok("nodes scatter --json").reports()[0]["outputs"][0]["type"], "points");
    assert!(project.ok("nodes --markdown").stdout.contains("| `input` | lines or points | required |"));
    assert!(project.ok("check g.ron").stderr.contains("g.ron: ok"));
    project.fails("check g.ron --set trees.input=trail", "Draw makes a mask from lines");
}

#[test]
fn a_sheet_shows_points_over_their_ground_if_there_is_no_image() {
    let project = Project::with((256, 256), LEVEL);
    project.ok("render g.ron --seeds 1..2 --sheet sheet.png");
    let sheet = image::load_from_memory(&project.read("sheet.png")).unwrap();
    let [first, second] = [8, 272].map(|left| sheet.crop_imm(left, 8, 256, 256).to_rgb8());
    let marked = first.pixels().filter(|pixel| pixel[0] != pixel[2]).count();
    let points = project.read("out/trees1.csv").iter().filter(|&&byte| byte == b'\n').count() - 1;
    assert!(points > 30 && (3 * points..=4 * points).contains(&marked), "{marked} pixels for {points} points");
    assert!(first != second && first.pixels().filter(|pixel| pixel[2] > 128).count() > 256 * 120);
}
