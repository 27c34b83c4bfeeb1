//! Values that replace those in the file, as the command line's flags do.

use super::document::{Document, SETTINGS, suggest};
use super::files::SourceFiles;
use landloom_core::declare::{Data, Entry, Span, Value};
use landloom_core::{Error as CoreError, OutputPath, Result};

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
    /// `param` or `node.field`, and its value.
    pub values: Vec<(String, String)>,
    /// One output to write in place of the graph's own, and the path to write it to.
    pub export: Option<(String, String)>,
    /// Whether that output is known to be lines or points.
    pub exports_geometry: bool,
}

fn replace(entries: &mut Vec<Entry>, name: &str, value: Value) {
    match entries.iter_mut().find(|entry| entry.name == name) {
        Some(entry) => entry.value = value,
        None => entries.push(Entry { name: name.into(), span: value.span, value }),
    }
}

impl Overrides {
    /// Whether the document stays as it is written.
    pub fn keep_document(&self) -> bool {
        self.values.is_empty() && self.export.is_none()
    }

    pub fn apply(&self, document: &mut Document, files: &SourceFiles) {
        for (name, value) in &self.values {
            if let Err(error) = set(document, files, name, value) {
                document.errors.push(error.at(files.add_source("--set", &format!("{name}={value}")).1));
            }
        }
        if let Some((node, path)) = &self.export {
            export(document, files, node, path, self.exports_geometry);
        }
    }
}

/// Adds the node that writes `node` to `path`. Lines or points that go to an image are drawn as a mask.
fn export(document: &mut Document, files: &SourceFiles, node: &str, path: &str, is_geometry: bool) {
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
    if is_geometry && kind == "ImageOut" {
        let mut mask = String::from("drawn");
        while document.index.contains_key(&mask) || document.param_index.contains_key(&mask) {
            mask.push('_');
        }
        document.add_node(record(&mask, "Draw", vec![input]));
        input = entry("input", "--node", &mask);
    }
    document.add_node(record(EXPORT, kind, vec![input, entry("path", EXPORT, path)]));
}

fn set(document: &mut Document, files: &SourceFiles, name: &str, text: &str) -> Result {
    let source = format!("--set {name}");
    let span: Span = files.add_source(&source, text).1;
    let plain = Value { span, data: Data::Text(text.into()) };
    // A shell strips quotes, so what is not RON is taken as text.
    let parsed = files.value(&source, text, &mut document.errors).ok();
    let value = parsed.filter(|value| value.is_none() || !matches!(value.data, Data::Word(_))).unwrap_or(plain.clone());
    if let Some((node, field)) = name.split_once('.') {
        let index = document.find(node)?;
        replace(&mut document.nodes[index].entries, field, value);
    } else if let Some(param) = document.params.iter_mut().find(|param| param.name == name) {
        param.value = match (&param.value.data, &value.data) {
            (Data::Text(_), Data::Text(_)) => value,
            (Data::Text(_), _) => plain,
            (_, Data::Whole(_) | Data::Number(_) | Data::Bool(_)) => value,
            _ => {
                return Err(CoreError::new(format!("the param `{name}` is a number, and `{text}` is not"))
                    .hint("write a number such as 0.5"));
            }
        };
    } else if SETTINGS.contains(&name) {
        replace(&mut document.settings, name, value);
    } else {
        let is_node = document.index.contains_key(name);
        let hint = if is_node {
            format!("it is a node: set one of its fields with `{name}.field=VALUE`")
        } else {
            suggest(name, document.params.iter().map(|param| &param.name))
        };
        return Err(CoreError::new(format!("unknown param `{name}`")).hint(hint));
    }
    Ok(())
}
