//! The disk cache.

use crate::project::{COSTLY, Project, graph, with_status};
use std::fs;
use std::process::Stdio;

fn costly() -> Project {
    Project::with((96, 96), COSTLY)
}

fn solved(report: &serde_json::Value) -> bool {
    with_status(report, "computed").contains(&"worn")
}

#[test]
fn a_second_process_finds_the_costly_result() {
    let project = costly();
    assert!(solved(&project.report("g.ron")));
    let first = project.read("out/a.npy");
    let again = project.report("g.ron");
    // On a busy machine `lifted` can look costly too, and then `worn` is not even needed.
    assert!(!solved(&again) && !with_status(&again, "cached").is_empty(), "{again}");
    assert_eq!(project.read("out/a.npy"), first);

    project.write("g.ron", graph((96, 96), &COSTLY.replace("0.9", "0.8").replace("worn", "renamed")));
    assert!(with_status(&project.report("g.ron --size 48"), "cached").contains(&"renamed"));
    assert!(with_status(&project.report("g.ron --no-cache"), "computed").contains(&"renamed"));
}

#[test]
fn cheap_results_are_not_written() {
    let project = Project::with((64, 64), r#""file": ImageOut(input: "u * v", path: "a.npy")"#);
    project.ok("render g.ron");
    project.write("g.ron", graph((96, 96), COSTLY));
    project.ok("render g.ron --no-cache");
    // A busy machine can make even this little work look slow, but never more than the one result.
    assert!(project.names("cache").len() <= 1);
}

#[test]
fn damaged_entries_are_recomputed() {
    let project = costly();
    project.ok("render g.ron");
    let right = project.read("out/a.npy");
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.clear(),
        |bytes| bytes[0] ^= 1,
        |bytes| {
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
        },
    ];
    for damage in damages {
        for (name, mut bytes) in project.files("cache").into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
            damage(&mut bytes);
            project.write(&format!("cache/{name}"), bytes);
        }
        assert!(solved(&project.report("g.ron")));
        assert_eq!(project.read("out/a.npy"), right);
    }
}

#[test]
fn an_unwritable_cache_gives_one_warning() {
    let project = Project::with((96, 96), &COSTLY.replace("a.npy", "{seed}.npy"));
    project.write("blocked", "a file where the folder should be");
    let finished = project.ok("render g.ron --seeds 1..3 --cache-dir blocked/cache");
    assert_eq!(finished.stderr.matches("cannot write to the cache").count(), 1, "{}", finished.stderr);
    assert_eq!(project.names("out").len(), 3);
}

#[test]
fn the_least_recently_used_entry_goes_first() {
    let project = costly();
    let render = |seed: u64| project.report(&format!("g.ron --size 8 --seed {seed} --cache-size 200K"));
    // Each solution is 72 KiB, so two fit.
    assert_eq!([1, 2, 1, 3, 1, 2].map(|seed| solved(&render(seed))), [true, true, false, true, false, true]);
    assert!(project.files("cache").values().map(Vec::len).sum::<usize>() <= 200 << 10);
}

#[test]
fn processes_share_a_cache_at_the_same_time() {
    let project = costly();
    let start =
        |number| project.command(&format!("render g.ron --out out{number}")).stderr(Stdio::null()).spawn().unwrap();
    assert!([0, 1, 2].map(start).iter_mut().all(|child| child.wait().unwrap().success()));
    assert!(!solved(&project.report("g.ron")));
    assert!((0..3).all(|number| project.files(&format!("out{number}")) == project.files("out")));
}

#[test]
fn clear_removes_only_its_own_files() {
    let project = costly();
    project.ok("render g.ron");
    let entries = project.names("cache").len();
    project.write("cache/notes.landloom", "mine");
    project.write("cache/0123456789abcdef0123456789abcdef.txt", "mine");
    assert!(project.ok("cache info").stdout.contains(&format!("entries: {entries}\n")));
    project.ok("cache clear");
    assert_eq!(project.names("cache"), ["0123456789abcdef0123456789abcdef.txt", "notes.landloom"]);
    fs::remove_dir_all(project.path("cache")).unwrap();
    assert!(project.ok("cache info").stdout.contains("entries: 0"));
}
