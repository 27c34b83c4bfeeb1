//! A graph file as written: its settings, params, outputs and nodes, none of them yet decoded.

use super::array::FieldArray;
use super::limits;
use super::settings::{SETTINGS, is_setting};
use landloom_core::declare::{Data, Entry, Span, Value};
use landloom_core::{Error as CoreError, Result, text};
use std::collections::HashMap;
use std::path::PathBuf;

/// The newest format that this program reads.
pub const VERSION: i128 = 1;

/// One `--set`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// `param`, `node.field` or `part/node.field`.
    pub name: String,
    pub value: Value,
    /// The value as it was typed.
    pub text: String,
    /// The whole of `name=value`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct WrittenNode {
    pub name: String,
    pub name_span: Span,
    /// Empty if the node is malformed, which has been reported.
    pub kind: String,
    pub kind_span: Span,
    pub entries: Vec<Entry>,
    /// What `--set` changes inside it, if it is a Subgraph.
    pub inner: Vec<Assignment>,
}

impl WrittenNode {
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub span: Span,
    /// The length of its text.
    pub bytes: u64,
    /// What the files that it reads are relative to.
    pub folder: PathBuf,
    pub settings: Vec<Entry>,
    pub params: Vec<Entry>,
    /// Each param's place in `params`.
    pub param_index: HashMap<String, usize>,
    /// The params that were given an array, and so have moved to `nodes`.
    pub arrays: HashMap<String, FieldArray>,
    pub outputs: Vec<Entry>,
    pub nodes: Vec<WrittenNode>,
    /// Each node's place in `nodes`.
    pub index: HashMap<String, usize>,
    /// Where `--node` is, if it names a node inside a part and so is no formula.
    pub inner_export: Option<Span>,
    /// Mistakes that left the rest readable.
    pub errors: Vec<CoreError>,
}

pub fn is_identifier(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && chars.all(unicode_ident::is_xid_continue)
}

impl Document {
    pub fn new(value: Value, folder: PathBuf, errors: Vec<CoreError>) -> Result<Self> {
        let span = Span { end: value.span.start + 1, ..value.span };
        let bytes = (value.span.end - value.span.start) as u64;
        let entries = match value.data {
            Data::Record(name, entries) if name.as_ref().is_none_or(|name| text::same_name(name, "Graph")) => entries,
            Data::Tuple(_, items) if items.is_empty() => Vec::new(),
            _ => return Err(value.mismatch("a graph").hint("a file holds `Graph(nodes: { .. })`")),
        };
        let mut document = Self { span, bytes, folder, errors, ..Self::default() };
        // A newer format may differ in any other way, so nothing else is worth saying.
        if let Some(version) = entries.iter().find(|entry| entry.name == "version") {
            check_version(&version.value)?;
        }
        if !entries.iter().any(|entry| entry.name == "nodes") {
            document.errors.push(
                CoreError::new("missing field `nodes` in Graph").hint("add `nodes: { \"name\": Kind(..) }`").at(span),
            );
        }
        for entry in entries {
            if let Err(error) = document.add(entry) {
                document.errors.push(error);
            }
        }
        let clashes = document.params.iter().filter_map(|param| document.index.get(&param.name));
        let clashes = clashes.map(|&node| &document.nodes[node]).map(|node| {
            CoreError::new(format!("duplicate name `{}`: it is both a node and a param", node.name))
                .hint("rename one of them")
                .at(node.name_span)
        });
        document.errors.extend(clashes.collect::<Vec<_>>());
        Ok(document)
    }

    /// Stands in for a part that could not be read, so that its mistake is shown with the place that includes it.
    pub fn unreadable(span: Span, error: CoreError) -> Self {
        Self { span, errors: vec![error], ..Self::default() }
    }

    /// Whether a mistake left nothing to go by.
    pub fn is_unreadable(&self) -> bool {
        self.nodes.is_empty() && !self.errors.is_empty()
    }

    /// The place in `nodes` of the node with this name, or an error that suggests one.
    pub fn find(&self, name: &str) -> Result<usize> {
        self.index.get(name).copied().ok_or_else(|| {
            CoreError::new(format!("unknown node `{name}`"))
                .hint(suggest(name, self.nodes.iter().map(|node| &node.name)))
        })
    }

    fn add(&mut self, entry: Entry) -> Result {
        match entry.name.as_str() {
            "version" => {}
            "params" => {
                self.params = self.names(entry.value, limits::NODES, "params")?;
                self.param_index = self.params.iter().map(|param| param.name.clone()).zip(0..).collect();
            }
            "outputs" => self.outputs = self.names(entry.value, limits::ENTRIES, "outputs")?,
            "nodes" => {
                self.names(entry.value, limits::NODES, "nodes")?.into_iter().for_each(|entry| self.add_node(entry))
            }
            name if is_setting(name) => self.settings.push(entry),
            name => {
                let settings = SETTINGS.iter().map(|setting| setting.name);
                let fields: Vec<_> = settings.chain(["version", "params", "outputs", "nodes"]).collect();
                return Err(CoreError::new(format!("unknown field `{name}` in Graph"))
                    .hint(text::suggest(name, &fields))
                    .at(entry.span));
            }
        }
        Ok(())
    }

    fn names(&mut self, value: Value, most: usize, what: &str) -> Result<Vec<Entry>> {
        let entries = match value.data {
            Data::Map(entries) => entries,
            _ if value.is_none() => Vec::new(),
            _ => return Err(value.mismatch("a map").hint("write `{ \"name\": value, .. }`, in braces")),
        };
        if entries.len() > most {
            return Err(too_many(what, most).at(value.span));
        }
        if let Some(entry) = entries.iter().find(|entry| entry.name.len() > limits::NAME_BYTES) {
            let message = format!("a name is longer than {} bytes", limits::NAME_BYTES);
            self.errors.push(CoreError::new(message).hint("shorten it").at(entry.span));
        }
        let invalid = entries.iter().filter(|entry| !is_identifier(&entry.name)).map(|entry| {
            let hint = "a name is letters, digits and `_`, and does not start with a digit";
            CoreError::new(format!("`{}` cannot be a name", entry.name)).hint(hint).at(entry.span)
        });
        self.errors.extend(invalid);
        Ok(entries)
    }

    pub fn add_node(&mut self, Entry { name, span, value }: Entry) {
        let named = |kind: &str| Span { end: value.span.start + kind.len(), ..value.span };
        let (kind_span, kind, entries) = match value.data {
            Data::Record(Some(kind), entries) => (named(&kind), kind, entries),
            Data::Word(kind) => (named(&kind), kind, Vec::new()),
            Data::Tuple(Some(kind), items) if items.is_empty() => (named(&kind), kind, Vec::new()),
            Data::Text(_) | Data::Whole(_) | Data::Number(_) => {
                (value.span, "Formula".into(), vec![Entry { name: "value".into(), span, value }])
            }
            _ => {
                self.errors.push(
                    value
                        .mismatch("a node")
                        .hint("write `Kind(field: value, ..)` with every field named, or a formula in quotes"),
                );
                (value.span, String::new(), Vec::new())
            }
        };
        self.index.insert(name.clone(), self.nodes.len());
        self.nodes.push(WrittenNode { name, name_span: span, kind, kind_span, entries, inner: Vec::new() });
    }
}

pub fn too_many(what: &str, most: usize) -> CoreError {
    CoreError::new(format!("more than {most} {what}")).hint("use fewer")
}

/// A hint for an unknown name among the user's own, of which there may be too many to list or to search.
pub fn suggest<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> String {
    let known: Vec<_> = known.map(String::as_str).take(1000).collect();
    if known.len() <= 40 {
        return text::suggest(name, &known);
    }
    text::nearest(name, known).map_or("check its spelling".into(), |near| text::suggest(name, &[near]))
}

fn check_version(value: &Value) -> Result {
    match value.data {
        Data::Whole(1..=VERSION) => Ok(()),
        Data::Whole(newer) if newer > VERSION => {
            let message = format!(
                "this graph is format version {newer}, newer than this program, which reads up to version {VERSION}"
            );
            Err(CoreError::new(message).hint("update Landloom").at(value.span))
        }
        _ => Err(CoreError::new("`version` is not a format version")
            .hint("write `version: 1`, or leave it out")
            .at(value.span)),
    }
}
