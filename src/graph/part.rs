//! Subgraph: another graph file as a node.

use super::document::{Document, Node, too_many_nodes};
use super::files::Files;
use super::limits;
use super::scope::{Binding, Names, NodeScope};
use landloom_nodes::declare::{Data, Decoder, Entry, FieldInfo, Param, Slot, Type, Value, Wants};
use landloom_nodes::{Error, Kind, Result, text};
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

static FIELDS: LazyLock<[FieldInfo; 3]> = LazyLock::new(|| {
    [
        FieldInfo::new(
            "path",
            "The graph file, relative to this one, or `builtin:` and the name of a shipped part.",
            Type::InputPath,
            None,
        ),
        FieldInfo::new(
            "with",
            "Values for the part's params: numbers, text, nodes or formulas.",
            Type::Params,
            Some("{}".into()),
        ),
        FieldInfo::new("seed", "Varies every random node inside.", Type::Whole, Some("0".into())),
    ]
});

/// It is expanded into its nodes while loading, so it has no kernel to decode.
pub const SUBGRAPH: Kind = Kind {
    name: "Subgraph",
    doc: "Uses another graph file as a node, on this graph's map.\n\n\
        The part's `outputs` are this node's, the first being the default. It writes no files, and each node inside is cached on its own.",
    fields: || &*FIELDS,
    ports: &[],
    example: r#"
        "peak": Subgraph(path: "builtin:mountain", seed: 3),
        "relief": Hillshade(input: "peak"),
    "#,
    decode: |_| None,
};

/// A decoded Subgraph node.
pub struct Part {
    pub document: Arc<Document>,
    pub seed: u64,
    pub bindings: Vec<(String, Binding)>,
}

impl Part {
    pub fn decode(node: &Node, names: &Names, scope: &mut NodeScope, errors: &mut Vec<Error>) -> Option<Self> {
        let mut decoder = Decoder::new(SUBGRAPH.name, node.kind_span, &*FIELDS, &node.entries, scope);
        let timed = names.timed.replace(false);
        let path = decoder.field::<String>("path", None).zip(node.entry("path"));
        let varies = names.timed.replace(timed);
        let seed = decoder.field("seed", Some(0));
        let with = decoder.field("with", Some(With(Vec::new()))).map_or(Vec::new(), |with| with.0);
        let document = path.and_then(|(path, entry)| {
            let document = if varies {
                Err(Error::new("a part's path cannot hold `{frame}`"))
            } else {
                names.files.part(names.document, &path)
            };
            document.map_err(|error| decoder.errors.push(error.at(entry.value.span))).ok()
        });
        let mut slots = Vec::new();
        for entry in document.iter().flat_map(|_| &with) {
            match document.as_deref().map(|part| bind(entry, part, names, &mut decoder)) {
                Some(Err(error)) => decoder.errors.push(error.at(entry.value.span)),
                bound => slots.extend(bound.and_then(Result::ok).map(|bound| (entry.name.clone(), bound))),
            }
        }
        errors.append(&mut decoder.errors);
        let bindings = slots.into_iter().map(|(name, bound)| match bound {
            Ok(binding) => (name, binding),
            Err(link) => (name, Binding::Link(scope.references[link].target.clone())),
        });
        Some(Self { document: document?, seed: seed?, bindings: bindings.collect() })
    }
}

/// What a param is bound to, or else the number of the link that it is.
fn bind(entry: &Entry, part: &Document, names: &Names, decoder: &mut Decoder) -> Result<Result<Binding, usize>> {
    let param = part.params.iter().find(|param| param.name == entry.name).ok_or_else(|| {
        let known: Vec<_> = part.params.iter().map(|param| param.name.as_str()).collect();
        Error::new(format!("the part has no param `{}`", entry.name))
            .hint(text::suggest(&entry.name, &known))
            .at(entry.span)
    })?;
    let is_text = |text: &str| match names.lookup(text.split('.').next().unwrap_or(text)) {
        Some(Binding::Text(_)) => true,
        Some(Binding::Link(_))
            if text.starts_with(|c| c != '#')
                && matches!(&param.value.data, Data::Text(default) if default.starts_with('#')) =>
        {
            false
        }
        _ => text.starts_with('#') || matches!(param.value.data, Data::Text(_)),
    };
    Ok(match &entry.value.data {
        Data::Bool(on) => Ok(Binding::Number(f64::from(*on))),
        Data::Text(text) if is_text(text) => Ok(Binding::Text(decoder.text(&entry.value)?)),
        _ => match decoder.slot(&entry.value, Wants::Anything)? {
            Slot::Link(link) => Err(link),
            Slot::Number(number) => Ok(Binding::Number(number)),
            Slot::Rgb(color) => Ok(Binding::Text(color.spell())),
        },
    })
}

struct With(Vec<Entry>);

impl Param for With {
    fn describe() -> Type {
        Type::Params
    }

    fn decode(value: &Value, _: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Map(entries) => Ok(Self(entries.clone())),
            _ => Err(value.mismatch("a map").hint("write `{ \"param\": value }`, in braces")),
        }
    }

    fn spell(&self) -> String {
        format!("{:?}", self.0)
    }
}

/// Refuses parts that multiply past the node limit, without expanding them.
pub fn check_size(document: &Document, files: &Files) -> Result {
    fn count(document: &Document, files: &Files, depth: usize, known: &mut HashMap<usize, usize>) -> usize {
        if let Some(&count) = known.get(&document.span.file) {
            return count;
        }
        // A part that includes itself counts as nothing here, and is reported when it is expanded.
        known.insert(document.span.file, 0);
        let mut total = document.nodes.len();
        for node in document
            .nodes
            .iter()
            .filter(|node| depth < limits::PART_NESTING && text::same_name(&node.kind, SUBGRAPH.name))
        {
            if let Some(Data::Text(path)) = node.entry("path").map(|entry| &entry.value.data)
                && !path.contains('{')
                && !document.params.iter().any(|param| param.name == *path)
                && let Ok(part) = files.part(document, path)
            {
                total = total.saturating_add(count(&part, files, depth + 1, known));
            }
        }
        known.insert(document.span.file, total);
        total
    }
    if count(document, files, 0, &mut HashMap::new()) > limits::NODES {
        Err(too_many_nodes().at(document.span))
    } else {
        Ok(())
    }
}
