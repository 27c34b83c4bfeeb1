//! A kill in the middle of a save leaves the old graph or the new one, and the next run saves as usual.

use crate::killing::Moment;
use crate::served::{Served, edit, with_json};
use landloom_core::random::Stream;
use serde_json::json;
use std::fs;
use std::io::Write;
use tempfile::TempDir;

#[test]
fn saving_survives_kills() {
    let old = format!("Graph(size: 8, params: {{ \"k\": 0.5 }}, nodes: {{ \"n\": \"k * u\" }}) // {:.>30000}\n", "");
    let new = old.replace("0.5", "0.75");
    let edits = json!({ "k": edit("0.75", "0.5") });
    let folder = TempDir::new().unwrap();
    let path = folder.path().canonicalize().unwrap().join("a.ron");
    let saved = || fs::read_to_string(&path).unwrap();
    let serve = || {
        fs::write(&path, &old).unwrap();
        // Each server has a folder of its own, in which the graph is a link.
        let own = TempDir::new().unwrap();
        std::os::unix::fs::symlink(&path, own.path().join("a.ron")).unwrap();
        let mut served = Served::start(own, &[]);
        served.report();
        served
    };
    for moment in Moment::random(10, new.len(), &mut Stream::new(4)) {
        let mut served = serve();
        let body = with_json(&json!({ "revision": 1, "edits": edits }).to_string());
        let mut page = served.open("POST /save", &served.host, &format!("Authorization: Bearer {}\r\n", served.secret));
        let is_answered = {
            let page = page.try_clone().unwrap();
            move || page.set_nonblocking(true).and_then(|()| page.peek(&mut [0])).is_ok_and(|bytes| bytes > 0)
        };
        let start = |_: &mut _| page.write_all(body.as_bytes()).unwrap();
        moment.kill(&mut served.process, path.parent().unwrap(), start, is_answered);
        assert!(saved() == old || saved() == new, "{moment:?}");
        let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        assert_eq!(names.filter(|name| !name.starts_with('.')).collect::<Vec<_>>(), ["a.ron"]);
    }
    assert_eq!(serve().write(1, &edits).0, 200);
    assert!(saved() == new);
}
