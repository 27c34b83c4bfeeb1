//! Every kind, field, choice, format, output, part, param and gallery graph is held by a frozen graph.

use crate::outline::{self, Node};
use landloom_core::Kind;
use landloom_core::declare::{FieldInfo, Type};

/// A node that reaches a file, and those of its outputs that are written. An empty name stands for the first.
struct Held {
    node: Node,
    outputs: Vec<String>,
}

fn held_nodes() -> Vec<Held> {
    let mut held = Vec::new();
    for graph in outline::kind_and_part_graphs() {
        let nodes = outline::nodes(&graph);
        let inputs = nodes.iter().filter(|node| node.writes_a_file()).filter_map(|node| node.field("input"));
        let written: Vec<_> = inputs
            .map(|input| input.split_once('.').unwrap_or((input, "")))
            .map(|(name, output)| (name.to_owned(), output.to_owned()))
            .collect();
        for node in nodes {
            let own = written.iter().filter(|(name, _)| *name == node.name);
            let outputs: Vec<_> = own.map(|(_, output)| output.clone()).collect();
            if node.writes_a_file() || !outputs.is_empty() {
                held.push(Held { node, outputs });
            }
        }
    }
    held
}

fn missing_outputs<'a>(uses: &[&Held], outputs: impl Iterator<Item = &'a str>) -> Vec<String> {
    let is_written = |name: &str| uses.iter().any(|held| held.outputs.iter().any(|output| output == name));
    let missing = outputs.enumerate().filter(|&(place, name)| !(is_written(name) || place == 0 && is_written("")));
    missing.map(|(_, name)| format!("the output `{name}`")).collect()
}

/// The words that a field may hold: its choices, or the extensions that the docs give for a path.
fn choices(kind: &Kind, field: &FieldInfo, ty: &Type) -> Vec<&'static str> {
    match ty {
        Type::Choice(names) => names.to_vec(),
        Type::Switch => vec!["true", "false"],
        Type::Optional(ty) | Type::List(ty) => choices(kind, field, ty),
        Type::Tuple(types) | Type::Either(types) => types.iter().flat_map(|ty| choices(kind, field, ty)).collect(),
        Type::OutputPath | Type::InputPath if field.name == "path" => {
            // A paragraph that names another writer lists that one's formats.
            let paragraphs = kind.doc.split("\n\n").filter(|paragraph| !paragraph.contains("Out")).chain([field.doc]);
            let quoted = paragraphs.flat_map(|paragraph| paragraph.split('`').skip(1).step_by(2));
            // Sidecars are written unasked, and a JPEG decoder may round differently from platform to platform.
            let others: &[&str] = if *ty == Type::OutputPath { &["json", "mtl"] } else { &["jpg"] };
            quoted.filter_map(|word| word.strip_prefix('.')).filter(|end| !others.contains(end)).collect()
        }
        _ => Vec::new(),
    }
}

fn missing_choices(uses: &[&Held], kind: &Kind, field: &FieldInfo) -> Vec<String> {
    let values = uses.iter().filter_map(|held| held.node.field(field.name).or(field.default.as_deref()));
    let words: Vec<_> = values.flat_map(|value| value.split(|letter: char| !letter.is_alphanumeric())).collect();
    let missing = choices(kind, field, &field.ty).into_iter().filter(|choice| !words.contains(choice));
    missing.map(|choice| format!("`{choice}` in `{}`", field.name)).collect()
}

#[track_caller]
fn assert_none_missing(missing: &[String], example: &str) {
    assert!(
        missing.is_empty(),
        "no frozen graph holds:\n{}\n\nAdd a small graph such as tests/frozen/{example} in which each is written to a \
         file, as by `ImageOut(input: \"node.output\", path: \"node.output.npy\")`, and run \
         `cargo test --test frozen record -- --ignored`.\n",
        missing.join("\n")
    );
}

#[test]
fn every_kind_is_held() {
    let held = held_nodes();
    let mut missing = Vec::new();
    for kind in landloom_nodes::FAMILIES.iter().flat_map(|(_, kinds)| kinds.iter()) {
        let uses: Vec<_> = held.iter().filter(|held| held.node.kind == kind.name).collect();
        if uses.is_empty() {
            missing.push(kind.name.to_owned());
            continue;
        }
        let mut gaps = missing_outputs(&uses, kind.ports.iter().map(|port| port.name));
        let is_given = |field: &&FieldInfo| uses.iter().any(|held| held.node.field(field.name).is_some());
        let fields_left_out = (kind.fields)().iter().filter(|field| !is_given(field));
        gaps.extend(fields_left_out.map(|field| format!("the field `{}`", field.name)));
        gaps.extend((kind.fields)().iter().flat_map(|field| missing_choices(&uses, kind, field)));
        missing.extend(gaps.iter().map(|gap| format!("{}: {gap}", kind.name)));
    }
    assert_none_missing(&missing, "kinds/Kind.ron or Kind.more.ron");
}

#[test]
fn every_built_in_part_is_held() {
    let held = held_nodes();
    let mut missing = Vec::new();
    for part in outline::graphs_in("graphs/parts") {
        let path = format!("builtin:{}", part.file_stem().unwrap().display());
        let uses: Vec<_> = held.iter().filter(|held| held.node.field("path") == Some(&path)).collect();
        let outputs = outline::section(&part, "outputs");
        let mut gaps = missing_outputs(&uses, outputs.iter().map(|(name, _)| name.as_str()));
        let params = outline::section(&part, "params").into_iter().map(|(name, _)| name);
        let params_left_out = params.filter(|name| !uses.iter().any(|held| held.node.gives_param(name)));
        gaps.extend(params_left_out.map(|name| format!("the param `{name}`")));
        missing.extend(gaps.iter().map(|gap| format!("{path}: {gap}")));
    }
    assert_none_missing(&missing, "parts/name.ron or name.more.ron");
}

#[test]
fn every_gallery_graph_has_a_copy() {
    let copies: Vec<_> = outline::gallery_copies().iter().map(|copy| outline::code(copy)).collect();
    let mut missing = outline::graphs_in("graphs");
    missing.retain(|graph| !copies.contains(&outline::code(graph)));
    assert!(
        missing.is_empty(),
        "these are new or have changed: {missing:#?}\n\nCopy each to tests/frozen/gallery, as name.ron or, beside an earlier \
         copy, name.2.ron, and run `cargo test --test frozen record -- --ignored`.\n"
    );
}
