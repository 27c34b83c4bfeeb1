//! An engine keeps to its own threads, and gives its memory back. Both are facts about a whole process.

use landloom::{Engine, Graph, Render};
use landloom_nodes::FAMILIES;
use std::sync::Mutex;

static ALONE: Mutex<()> = Mutex::new(());

#[test]
fn no_kind_touches_the_global_thread_pool() {
    let _alone = ALONE.lock();
    let folder = tempfile::tempdir().unwrap();
    // The second engine reads what the first wrote to the disk cache, and writes tiles.
    for render in [Render::to_folder(folder.path()), Render::to_folder(folder.path()).tiles(16, 0)] {
        let engine = Engine::builder().threads(1).cache_dir(folder.path().join("cache")).build().unwrap();
        for kind in FAMILIES.iter().flat_map(|(_, kinds)| *kinds) {
            let last = kind.example.lines().rev().find_map(|line| line.trim().strip_prefix('"')?.split_once("\":"));
            let (last, _) = last.unwrap();
            let with_tap = |tap: &str| Graph::parse(&format!("(size: (32, 24), nodes: {{ {} {tap} }})", kind.example));
            let mut graphs = [("ImageOut", "npy"), ("VectorOut", "csv")]
                .into_iter()
                .map(|(kind, extension)| format!(r#""tap_file": {kind}(input: "{last}", path: "tap.{extension}")"#))
                .chain([String::new()])
                .filter_map(|tap| with_tap(&tap).ok());
            let graph = graphs.next().unwrap();
            let report = engine.render(&graph, &render);
            assert!(report.ok, "{}: {:?}", kind.name, report.errors);
        }
    }
    // This fails if anything has asked the global pool for work or for its size.
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn dropping_an_engine_returns_its_buffers() {
    let _alone = ALONE.lock();
    let megabytes = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status.split_once("VmRSS:").unwrap().1.split_whitespace().next().unwrap().parse::<i64>().unwrap() / 1024
    };
    let graph = Graph::parse(r#"(size: (4096, 4096), nodes: { "a": "u * v", "b": "u + v" })"#).unwrap();
    let before = megabytes();
    for retain in [true, false] {
        let engine = Engine::builder().threads(1).cache(retain).build().unwrap();
        let kept = engine.buffer(&graph, "a").unwrap();
        drop(engine.buffer(&graph, "b").unwrap());
        assert!(megabytes() - before > 110);
        drop(engine);
        assert!(megabytes() - before < 90, "one buffer of 64 MiB is still in use");
        drop(kept);
        assert!(megabytes() - before < 26);
    }
}
