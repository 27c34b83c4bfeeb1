//! Writing tried values into the graph file.

use crate::served::{HILLS, Served, edit, with_json};
use serde_json::json;
use std::fs;
use tempfile::TempDir;

#[test]
fn saving_writes_the_tried_values_and_renders_them() {
    let graph = format!("\u{feff}{}", HILLS.replace('\n', "\r\n"));
    let mut served = Served::rendered(&graph);
    let edits = json!({ "roughness": edit("1", "0.5"), "hills.style": edit("Ridged", ""), "--seed": edit("4", "0") });
    let tried = served.picture(json!({ "node": "file", "edits": edits })).1;
    assert_eq!(served.write(1, &edits).0, 200);
    let expected = graph.replace("0.5", "1.0").replace(r#""roughness"),"#, r#""roughness", style: Ridged),"#);
    assert_eq!(served.file(), expected.replace("64),\r\n", "64),\r\n    seed: 4,\r\n"));
    assert_eq!(served.report()["seed"], 4);
    assert_eq!(served.picture(json!({ "node": "file" })).1, tried);
    assert_eq!(fs::read_dir(&served.folder).unwrap().count(), 2, "the graph and `out`");
}

#[test]
fn saving_needs_this_runs_secret_which_no_route_tells() {
    let (served, other) = (Served::rendered(HILLS), Served::rendered(HILLS));
    let body = with_json(&json!({ "revision": 1, "edits": { "roughness": edit("0.7", "0.5") } }).to_string());
    assert_eq!(served.status("POST /save", &body), 403);
    assert_eq!(served.status(&format!("POST /save?secret={}", served.secret), &body), 403);
    for secret in ["", "0", &served.secret[..31], &other.secret] {
        assert_eq!(served.status("POST /save", &format!("Authorization: Bearer {secret}\r\n{body}")), 403);
    }
    let elsewhere = format!("Authorization: Bearer {}\r\nOrigin: http://site.test\r\n{body}", served.secret);
    assert_eq!(served.status("POST /save", &elsewhere), 403);
    assert_eq!(served.file(), HILLS);
    let told = [served.outline(json!({})), served.news().next().unwrap()];
    assert!(served.secret.len() == 32 && told.iter().all(|told| !told.to_string().contains(&served.secret)));
}

#[test]
fn saving_refuses_a_file_that_has_changed() {
    let mut served = Served::rendered(HILLS);
    let edits = json!({ "roughness": edit("0.7", "0.5") });
    served.save(&HILLS.replace("period: 300", "perod: 300"));
    served.refuses(1, &edits, "has changed");
    served.save(&HILLS.replace("period: 300", "period: 200"));
    served.refuses(1, &edits, "has changed");
    served.refuses(2, &json!({ "hills.period": edit("100", "300") }), "as it was tried");
    assert_eq!(served.write(2, &edits).0, 200);
    assert_eq!(served.file(), HILLS.replace("period: 300", "period: 200").replace("0.5", "0.7"));
}

const TRAIL: &str = r#"Graph(size: 64, nodes: {
    "trail": Path(points: [(10, 10), ("extent / 2", 20, 5)]),
    "curve": Curve(input: "u"),
})"#;

#[test]
fn saving_writes_nothing_but_numbers_choices_and_points() {
    let served = Served::rendered(HILLS);
    served.refuses(1, &json!({ "name": edit("b", "\"a\""), "roughness": edit("0.7", "0.5") }), "`name` is not a value");
    served.refuses(1, &json!({ "file.path": edit("\"b.png\"", "\"{name}.png\"") }), "is not a value");
    served.refuses(1, &json!({ "hills.octaves": edit("4, seed: 1", "3") }), "cannot be");
    served.refuses(1, &json!({ "hills.style": edit("Ridged /* */", "") }), "cannot be");
    served.refuses(1, &json!({ "hills.octaves": edit("99", "3") }), "octaves");

    let served = Served::rendered(TRAIL);
    let outline = served.outline(json!({ "node": "trail" }));
    let [points] = &outline["points"].as_array().unwrap()[..] else { panic!("{outline}") };
    assert_eq!(points["value"], "[(10, 10), (512, 20, 5)]");
    assert!(outline["fields"].as_array().unwrap().iter().all(|field| field["takes"] != "points"));
    let points = |value| json!({ "trail.points": edit(value, points["written"].as_str().unwrap()) });
    for value in ["[(\"u\", 1)]", "[(1, 2)], width: 3", "[(1, 2, 3, 4)]", "[(1e999, 0)]"] {
        served.refuses(1, &points(value), "cannot be");
    }
    served.refuses(1, &points("[]"), "wrong number");
    assert_eq!(served.write(1, &points("[(10, 10), (512, 30, 5), (7.5, -8)]")).0, 200);
    assert_eq!(served.file(), TRAIL.replace("20, 5)", "30, 5), (7.5, -8)"));
}

#[test]
fn saving_leaves_the_runs_flags_out_of_the_file() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.ron"), HILLS).unwrap();
    let mut served = Served::start(folder, &["--seed", "5", "--set", "hills.period=90", "--set", "land.to=(0, 2)"]);
    served.report();
    for (id, written) in [("--seed", "5"), ("hills.period", "90"), ("land.to.0", "(0, 2)")] {
        served.refuses(1, &json!({ id: edit("1", written) }), "set by a flag");
    }
    assert_eq!(served.write(1, &json!({ "hills.octaves": edit("5", "3") })).0, 200);
    assert_eq!(served.file(), HILLS.replace("octaves: 3", "octaves: 5"));
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_keeps_permissions_and_never_shows_half_a_file() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = TempDir::new().unwrap();
    let real = folder.path().join("real.ron");
    fs::write(&real, HILLS).unwrap();
    fs::set_permissions(&real, PermissionsExt::from_mode(0o440)).unwrap();
    symlink("real.ron", folder.path().join("a.ron")).unwrap();
    let mut served = Served::start(folder, &[]);
    served.report();
    let edits = json!({ "roughness": edit("0.7", "0.5") });
    served.refuses(1, &edits, "read-only");

    fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    served.report();
    let reader = fs::File::open(&real).unwrap();
    assert_eq!(served.write(2, &edits).0, 200);
    assert_eq!(std::io::read_to_string(reader).unwrap(), HILLS, "the old file is replaced, not written over");
    assert_eq!(fs::read_to_string(&real).unwrap(), HILLS.replace("0.5", "0.7"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(served.folder.path().join("a.ron").is_symlink());
}
