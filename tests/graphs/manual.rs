//! The manual says what the program does.

use crate::assert_no_faults;
use crate::program::{landloom, run};
use landloom::{Diagnostic, Graph};
use landloom_core::formula::Function;
use std::fs;
use std::path::{Path, PathBuf};

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n")
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|end| end == "md")).chain(["README.md".into()])
}

/// What an excerpt may name without defining it.
const GIVEN: [&str; 3] = ["land", "rock", "paint"];

/// A block is a whole graph or entries of `nodes`. One that starts `// name.ron` is saved as that, for later ones to use.
fn mistakes(block: &str, folder: &Path) -> Vec<Diagnostic> {
    let code = block.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"));
    let whole = code.is_some_and(|line| !line.starts_with('"'));
    let given = GIVEN.map(|name| format!("\"{name}\":")).into_iter().filter(|entry| !block.contains(entry));
    let given: String = given.map(|entry| entry + " 0,").collect();
    let named = block.lines().next().and_then(|line| line.strip_prefix("// ")).filter(|name| name.ends_with(".ron"));
    let path = folder.join(named.unwrap_or("snippet.ron"));
    fs::write(&path, if whole { block.into() } else { format!("Graph(nodes: {{ {given}\n{block}}})") }).unwrap();
    let errors = Graph::load(path).err().map_or(Vec::new(), |error| error.diagnostics().to_vec());
    // The reader brings the elevation data.
    let wants_data = |message: String| {
        message.starts_with("no file matches") || (message.starts_with("cannot read") && !message.contains(".ron`"))
    };
    errors.into_iter().filter(|error| !wants_data(error.message())).collect()
}

#[test]
fn every_ron_block_loads() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in pages() {
        let (text, folder) = (read(&page), tempfile::tempdir().unwrap());
        let mut graph = String::new();
        for block in text.split("```ron\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            count += 1;
            // One page builds a single graph, a few nodes at a time.
            graph = if page.ends_with("level.md") { graph + block } else { block.into() };
            faults.extend(mistakes(&graph, folder.path()).iter().map(|error| format!("in {page:?}:\n{error}")));
        }
    }
    assert!(count > 0);
    assert_no_faults(faults);
}

#[test]
fn the_node_reference_is_current() {
    let generated = run(landloom(Path::new(".")).args(["nodes", "--markdown"])).stdout;
    assert!(
        generated.trim_end() == read("docs/nodes.md").trim_end(),
        "docs/nodes.md is out of date; run `cargo run -- nodes --markdown > docs/nodes.md`"
    );
}

#[test]
fn every_function_is_documented() {
    let page = read("docs/graph-format.md");
    let calls = Function::ALL.iter().filter(|function| function.name().starts_with(char::is_alphabetic));
    let calls = calls.map(|function| format!("`{}({})`", function.name(), function.arguments().join(", ")));
    assert_no_faults(calls.filter(|call| !page.contains(call)));
}
