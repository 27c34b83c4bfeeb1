//! Finds graph files, and reads the names, kinds and fields of their nodes as they are written.

use std::fs;
use std::path::{Path, PathBuf};

pub struct Node {
    pub name: String,
    /// Empty for a formula.
    pub kind: String,
    fields: Vec<(String, String)>,
}

impl Node {
    /// A field's value, without its quotes.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|(field, _)| field == name).map(|(_, value)| value.trim_matches('"'))
    }

    /// Whether a Subgraph's `with` has this param.
    pub fn gives_param(&self, name: &str) -> bool {
        self.field("with").is_some_and(|params| entries(params).iter().any(|(param, _)| param == name))
    }

    pub fn writes_a_file(&self) -> bool {
        self.kind.ends_with("Out")
    }
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn graphs_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = entries.filter(|path| path.extension().is_some_and(|end| end == "ron")).collect();
    paths.sort();
    paths
}

pub fn kind_and_part_graphs() -> Vec<PathBuf> {
    [graphs_in("tests/frozen/kinds"), graphs_in("tests/frozen/parts")].concat()
}

pub fn gallery_copies() -> Vec<PathBuf> {
    [graphs_in("tests/frozen"), graphs_in("tests/frozen/gallery")].concat()
}

/// The `key: value` pairs inside the first pair of brackets.
fn entries(text: &str) -> Vec<(String, String)> {
    let mut items = vec![String::new()];
    let mut depth = 0;
    let mut quoted = false;
    for letter in text.chars().skip_while(|letter| !"({".contains(*letter)) {
        match letter {
            '"' => quoted = !quoted,
            '(' | '{' | '[' if !quoted => depth += 1,
            ')' | '}' | ']' if !quoted => depth -= 1,
            _ => {}
        }
        match (letter, depth, quoted) {
            (_, 0, _) => break,
            (',' | '(' | '{', 1, false) => items.push(String::new()),
            _ => items.last_mut().unwrap().push(letter),
        }
    }
    let pairs = items.iter().filter_map(|item| item.split_once(':'));
    pairs.map(|(key, value)| (key.trim().trim_matches('"').into(), value.trim().into())).collect()
}

fn without_comments(graph: &Path) -> String {
    fs::read_to_string(graph).unwrap().lines().filter_map(|line| line.split("//").next()).collect()
}

/// A graph's text, less what `landloom fmt` and comments may change.
pub fn code(graph: &Path) -> String {
    let packed: String = without_comments(graph).split_whitespace().collect();
    packed.replace(",)", ")").replace(",]", "]").replace(",}", "}")
}

/// The entries of a graph's `nodes`, `params` or `outputs`.
pub fn section(graph: &Path, name: &str) -> Vec<(String, String)> {
    let found = entries(&without_comments(graph)).into_iter().find(|(key, _)| key == name);
    entries(&found.unwrap_or_else(|| panic!("{} has no `{name}`", graph.display())).1)
}

pub fn nodes(graph: &Path) -> Vec<Node> {
    let node = |(name, value): (String, String)| {
        let kind: String = value.chars().take_while(char::is_ascii_alphabetic).collect();
        let fields = if kind.is_empty() { Vec::new() } else { entries(&value) };
        Node { name, kind, fields }
    };
    section(graph, "nodes").into_iter().map(node).collect()
}
