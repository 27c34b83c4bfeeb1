//! Values that replace those in the file, as the command line's flags do.

use super::array::FieldArray;
use super::document::{Assignment, Document, is_identifier};
use super::files::SourceFiles;
use super::registry::Registry;
use super::{array_param, assignment};
use landloom_core::declare::{Data, Entry, Span, Value};
use landloom_core::{Error as CoreError, OutputPath};

/// The name of the node that `--to` adds. No node in a file can have it.
pub const EXPORT: &str = "--to";

/// What `--size` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizeOverride {
    Width(u32),
    Both(u32, u32),
}

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub seed: Option<u64>,
    pub size: Option<SizeOverride>,
    /// `param`, `node.field` or `part/node.field`, and its value.
    pub values: Vec<(String, String)>,
    /// The params that are given an array, or what is wrong with it.
    pub arrays: Vec<(String, Result<FieldArray, CoreError>)>,
    /// One output to write in place of the graph's own, and the path to write it to.
    pub export: Option<(String, String)>,
    /// Whether that output is known to be lines or points.
    pub exports_geometry: bool,
}

impl Overrides {
    /// Whether the document stays as it is written.
    pub fn keep_document(&self) -> bool {
        self.values.is_empty() && self.arrays.is_empty() && self.export.is_none()
    }

    pub fn apply(&self, document: &mut Document, files: &SourceFiles, registry: &Registry) {
        for (name, text) in &self.values {
            let assignment = read_assignment(files, name, text, &mut document.errors);
            assignment::apply(document, &assignment, registry);
        }
        self.arrays.iter().for_each(|(name, array)| array_param::apply(document, files, name, array));
        if let Some((node, path)) = &self.export {
            let is_inner = is_inner_name(document, node, registry);
            let span = export(document, files, node, path, self.exports_geometry);
            document.inner_export = is_inner.then_some(span);
        }
    }
}

/// Whether `name` is `part/node` or `part/node.output`, and not a division.
fn is_inner_name(document: &Document, name: &str, registry: &Registry) -> bool {
    name.split_once('/').is_some_and(|(part, inner)| {
        let is_part = document.index.get(part).is_some_and(|&index| registry.is_subgraph(&document.nodes[index].kind));
        is_part && inner.split(['/', '.']).all(is_identifier)
    })
}

/// Adds the node that writes `node` to `path`, and gives the place of `node`.
/// Lines or points that go to an image are drawn as a mask.
fn export(document: &mut Document, files: &SourceFiles, node: &str, path: &str, is_geometry: bool) -> Span {
    let kind = match OutputPath(path.into()).extension().as_str() {
        "svg" => "SvgOut",
        "csv" | "geojson" => "VectorOut",
        "glb" | "obj" | "stl" if is_geometry => "VectorOut",
        "glb" | "obj" | "stl" => "MeshOut",
        _ => "ImageOut",
    };
    let entry = |name: &str, flag, text: &str| {
        let span = files.add_source(flag, text).1;
        Entry { name: name.into(), span, value: Value { span, data: Data::Text(text.into()) } }
    };
    let record = |name: &str, kind: &str, entries: Vec<Entry>| {
        let span = entries[entries.len() - 1].span;
        Entry { name: name.into(), span, value: Value { span, data: Data::Record(Some(kind.into()), entries) } }
    };
    let mut input = entry("input", "--node", node);
    let span = input.span;
    if is_geometry && kind == "ImageOut" {
        let mut mask = String::from("drawn");
        while document.index.contains_key(&mask) || document.param_index.contains_key(&mask) {
            mask.push('_');
        }
        document.add_node(record(&mask, "Draw", vec![input]));
        input = entry("input", "--node", &mask);
    }
    document.add_node(record(EXPORT, kind, vec![input, entry("path", EXPORT, path)]));
    span
}

fn read_assignment(files: &SourceFiles, name: &str, text: &str, errors: &mut Vec<CoreError>) -> Assignment {
    let source = format!("--set {name}");
    let plain = Value { span: files.add_source(&source, text).1, data: Data::Text(text.into()) };
    // A shell strips quotes, so what is not RON is taken as text.
    let parsed = files.value(&source, text, errors).ok();
    let value = parsed.filter(|value| value.is_none() || !matches!(value.data, Data::Word(_))).unwrap_or(plain);
    let span = files.add_source("--set", &format!("{name}={text}")).1;
    Assignment { name: name.into(), value, text: text.into(), span }
}
