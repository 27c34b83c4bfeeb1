//! No text makes an answer panic. These call the answers directly, as the protocol would cost more than they do.

use super::checker::CheckedFile;
use super::open_file::EditorFile;
use super::query::{ClientAbilities, FileQuery};
use super::workspace::Workspace;
use super::{colors, completion, hover, navigation, quick_fixes, rename, symbols};
use crate::Engine;
use crate::authoring::format::format_graph;
use crate::graph::builtin;
use landloom_core::random::Stream;
use rayon::prelude::*;
use std::sync::Arc;

fn gallery() -> Vec<&'static str> {
    builtin::GALLERY
        .iter()
        .filter(|(name, _)| !name.contains('.'))
        .map(|(_, bytes)| str::from_utf8(bytes).unwrap())
        .collect()
}

fn opened(text: &str) -> Arc<EditorFile> {
    Arc::new(EditorFile::opened("untitled:a".into(), None, text.into()))
}

/// What an editor asks for on every key.
fn type_at(engine: &Engine, file: &Arc<EditorFile>, cursor: usize) {
    let workspace = Workspace::default();
    let query = FileQuery::new(&workspace, ClientAbilities::default(), file);
    for suggestion in completion::suggestions(query.context(), cursor) {
        let range = suggestion.range;
        assert!(range.touches(cursor) && !file.text()[range].contains('\n'), "{suggestion:?} in\n{}", file.text());
    }
    hover::answer(&query, cursor);
    for finding in CheckedFile::new(engine, &workspace, file).findings {
        assert!(!finding.diagnostic.summary.contains("internal error"), "{}", file.text());
        let replacements =
            quick_fixes::of_finding(query.context(), &finding).into_iter().flat_map(|fix| fix.replacements);
        replacements.for_each(|(range, _)| assert!(file.text().get(range.start..range.end).is_some()));
    }
}

#[test]
fn every_prefix_of_every_gallery_graph_is_answered() {
    let engine = Engine::builder().threads(1).build().unwrap();
    gallery().into_par_iter().for_each(|text| {
        for end in (0..=text.len()).filter(|&end| text.is_char_boundary(end)) {
            type_at(&engine, &opened(&text[..end]), end);
        }
    });
}

#[test]
fn graphs_with_random_slips_get_every_answer() {
    const SLIPS: [&str; 24] = [
        "", "\"", "(", ")", "[", "]", "{", "}", ",", ":", ".", "\\", "/*", "//", "#", "r#\"", "é", "😀", "\r", "\n",
        "Some(", "“", "*", "m",
    ];
    let engine = Engine::builder().threads(1).build().unwrap();
    let gallery = gallery();
    (0..1000).into_par_iter().for_each(|seed| {
        let mut random = Stream::new(seed);
        let mut text = gallery[random.below(gallery.len())].to_string();
        let mut cursor = 0;
        for _ in 0..=random.below(3) {
            let start = text.floor_char_boundary(random.below(text.len()));
            let slip = SLIPS[random.below(SLIPS.len())];
            text.replace_range(start..text.floor_char_boundary(start + random.below(4)), slip);
            cursor = start + slip.len();
        }
        let file = opened(&text);
        type_at(&engine, &file, cursor);
        let workspace = Workspace::default();
        let query = FileQuery::new(&workspace, ClientAbilities::default(), &file);
        let _ = (navigation::definition(&query, cursor), rename::answer(&query, cursor, "other"));
        let _ = (symbols::answer(&query), colors::swatches(&query));
        match format_graph("a", &text) {
            Ok(formatted) => assert_eq!(format_graph("a", &formatted).unwrap(), formatted),
            Err(error) => assert!(!error.to_string().contains("cannot format"), "{text}"),
        }
    });
}

/// Completion goes by the tolerant tree, and must agree with what loading finds.
#[test]
fn outputs_have_the_types_that_loading_gives_them() {
    use crate::authoring::output_types::OutputTypes;
    use crate::authoring::parsed_file::GraphSection;
    use crate::graph::reference::{entries, port_type_name};

    let examples: Vec<_> = entries().into_iter().map(|entry| entry.example).collect();
    let parts = Workspace::default().parts();
    for text in gallery().into_iter().chain(examples.iter().map(String::as_str)) {
        let graph = crate::Graph::parse(text).unwrap();
        let scene = graph.first();
        let file = &opened(text).parsed;
        assert!(file.is_graph());
        for (index, name) in file.named(GraphSection::Nodes) {
            let found = OutputTypes::new(&parts)
                .of_node(file, index)
                .into_iter()
                .map(|output| (output.name, port_type_name(output.gives)));
            let ports = &scene.outline.labels[scene.outline.find(name).unwrap()].ports;
            let loaded = ports.iter().map(|(name, link)| (name.clone(), port_type_name(scene.shape(*link))));
            assert_eq!(found.collect::<Vec<_>>(), loaded.collect::<Vec<_>>(), "{name} in\n{text}");
        }
    }
}
