//! Subgraph: another graph file as a node.

use super::document::{Document, WrittenNode, suggest, too_many};
use super::files::SourceFiles;
use super::limits;
use super::names::{Binding, BoundParam, Names};
use super::scope::NodeScope;
use landloom_core::declare::{Accepts, Data, Decoder, Entry, FieldInfo, Param, Slot, Type, Value};
use landloom_core::{Error as CoreError, Kind, Result, text};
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
    pub bindings: Vec<(String, BoundParam)>,
}

impl Part {
    pub fn decode(
        node: &WrittenNode,
        names: &Names,
        scope: &mut NodeScope,
        errors: &mut Vec<CoreError>,
    ) -> Option<Self> {
        let mut decoder = Decoder::new(SUBGRAPH.name, node.kind_span, &*FIELDS, &node.entries, scope);
        for error in &mut decoder.errors {
            error.hint.iter_mut().for_each(|hint| *hint += " (a part's params go in `with: { \"name\": value }`)");
        }
        let (path, varies) = names.reads_time(|| decoder.field::<String>("path", None).zip(node.entry("path")));
        let seed = decoder.field("seed", Some(0));
        let with = decoder.field("with", Some(Arguments(Vec::new()))).map_or(Vec::new(), |with| with.0);
        let document = path.and_then(|(path, entry)| {
            let document = if varies {
                Err(CoreError::new("a part's path cannot hold `{frame}`")
                    .hint("every frame has the same nodes; include each part, and choose between them with `if`"))
            } else {
                names.files.part(names.document, &path)
            };
            document.map_err(|error| decoder.errors.push(error.at(entry.value.span))).ok()
        });
        let mut slots = Vec::new();
        if let Some(part) = document.as_deref().filter(|part| !part.is_unreadable()) {
            for entry in &with {
                let (bound, reads_time) = names.reads_time(|| bind(entry, part, names, &mut decoder));
                match bound {
                    Ok(bound) => slots.push((entry.name.clone(), bound, reads_time)),
                    Err(error) => decoder.errors.push(error.at(entry.value.span)),
                }
            }
        }
        errors.append(&mut decoder.errors);
        let has_frames = names.map.is_some_and(|map| map.frames > 1);
        let bindings = slots.into_iter().map(|(name, bound, reads_time)| {
            let binding = bound.unwrap_or_else(|link| Binding::Link(scope.references[link].target.clone()));
            (name, BoundParam { binding, reads_time: reads_time && has_frames })
        });
        Some(Self { document: document?, seed: seed?, bindings: bindings.collect() })
    }
}

/// What a param is bound to, or else the number of the link that it is.
fn bind(entry: &Entry, part: &Document, names: &Names, decoder: &mut Decoder) -> Result<Result<Binding, usize>> {
    let param = part.param_index.get(&entry.name).map(|&index| &part.params[index]).ok_or_else(|| {
        CoreError::new(format!("the part has no param `{}`", entry.name))
            .hint(suggest(&entry.name, part.params.iter().map(|param| &param.name)))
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
        Data::Word(choice) if matches!(param.value.data, Data::Text(_)) => Ok(Binding::Text(choice.clone())),
        Data::Text(text) if is_text(text) => Ok(Binding::Text(decoder.text(&entry.value)?)),
        _ => match decoder.slot(&entry.value, Accepts::Anything)? {
            Slot::Link(link) => Err(link),
            _ => Ok(Binding::Number(decoder.number(&entry.value)?)),
        },
    })
}

struct Arguments(Vec<Entry>);

impl Param for Arguments {
    fn describe() -> Type {
        Type::Params
    }

    fn decode(value: &Value, _: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Map(entries) if entries.len() > limits::ENTRIES => Err(too_many("params in `with`", limits::ENTRIES)),
            Data::Map(entries) => Ok(Self(entries.clone())),
            _ => Err(value.mismatch("a map").hint("write `{ \"param\": value }`, in braces")),
        }
    }

    fn canonical(&self) -> String {
        format!("{:?}", self.0)
    }
}

/// How much a graph holds, with each part counted as often as it is included.
#[derive(Clone, Copy, Default)]
pub struct ExpandedSize {
    nodes: usize,
    bytes: u64,
}

impl ExpandedSize {
    pub fn of(document: &Document) -> Self {
        Self { nodes: document.nodes.len(), bytes: document.bytes }
    }

    /// Fails once the sum passes a limit.
    pub fn add(&mut self, other: Self) -> Result {
        self.nodes += other.nodes;
        self.bytes += other.bytes;
        let excess = if self.nodes > limits::NODES {
            format!("{} nodes", limits::NODES)
        } else if self.bytes > limits::EXPANDED_BYTES {
            format!("{} of text", text::bytes(limits::EXPANDED_BYTES))
        } else {
            return Ok(());
        };
        Err(CoreError::new(format!("the graph has more than {excess}, counting each part as often as it is included"))
            .hint("split it, or include fewer parts"))
    }
}

/// Refuses parts that multiply past the limits, without expanding them. Those whose path is in a param are checked as they are expanded.
pub fn check_size(document: &Document, files: &SourceFiles) -> Result {
    fn measure(
        document: &Document,
        files: &SourceFiles,
        depth: usize,
        known: &mut HashMap<usize, ExpandedSize>,
    ) -> Result<ExpandedSize> {
        if let Some(&size) = known.get(&document.span.file) {
            return Ok(size);
        }
        // A part that includes itself counts as nothing here, and is reported when it is expanded.
        known.insert(document.span.file, ExpandedSize::default());
        let mut size = ExpandedSize::of(document);
        for node in &document.nodes {
            if depth < limits::PART_NESTING
                && text::same_name(&node.kind, SUBGRAPH.name)
                && let Some(Data::Text(path)) = node.entry("path").map(|entry| &entry.value.data)
                && !path.contains('{')
                && !document.param_index.contains_key(path)
                && let Ok(part) = files.part(document, path)
            {
                size.add(measure(&part, files, depth + 1, known)?)?;
            }
        }
        known.insert(document.span.file, size);
        Ok(size)
    }
    measure(document, files, 0, &mut HashMap::new()).map(drop).map_err(|error| error.at(document.span))
}
