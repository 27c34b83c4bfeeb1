//! The node reference, as data. It comes from the nodes' declarations.

use landloom_core::declare::{FieldInfo, Type, doc_text};
use landloom_core::{Kind, PortType};
use serde::Serialize;

/// One kind of node. It serialises to what `landloom nodes --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KindEntry {
    /// Its name in graph files.
    pub kind: &'static str,
    /// Its heading in the reference.
    pub family: &'static str,
    /// What it does.
    pub doc: String,
    /// What it takes.
    pub fields: Vec<FieldEntry>,
    /// What it gives, the default first. A kind that writes files has none.
    pub outputs: Vec<OutputEntry>,
    /// A whole graph. Its last node is the one to look at.
    pub example: String,
}

/// One field of a kind.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FieldEntry {
    /// Its name in graph files.
    pub name: &'static str,
    /// Its type in words, such as `number` or `field`.
    #[serde(rename = "type")]
    pub takes: String,
    /// What it means.
    pub doc: String,
    /// Whether it must be written.
    pub required: bool,
    /// In RON.
    pub default: Option<String>,
    /// The lowest and highest number allowed.
    pub range: Option<(f64, f64)>,
    /// Such as `m`.
    pub unit: Option<&'static str>,
}

/// One output of a kind.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OutputEntry {
    /// What follows the dot in `node.output`.
    pub name: &'static str,
    /// `field`, `colour`, `lines`, `points` or `as the input`.
    #[serde(rename = "type")]
    pub gives: &'static str,
    /// What it holds.
    pub doc: String,
}

fn type_name(ty: &Type) -> String {
    let list = |types: &[Type], between: &str| types.iter().map(type_name).collect::<Vec<_>>().join(between);
    match ty {
        Type::Number => "number".into(),
        Type::Whole => "whole number".into(),
        Type::Switch => "true or false".into(),
        Type::Text => "text".into(),
        Type::Choice(names) => names.join(" or "),
        Type::Rgb => "plain colour".into(),
        Type::Field => "field".into(),
        Type::Color => "colour".into(),
        Type::Image => "field or colour".into(),
        Type::Lines => "lines".into(),
        Type::Points => "points".into(),
        Type::Geometry => "lines or points".into(),
        Type::InputPath | Type::OutputPath => "path".into(),
        Type::Params => "{ \"param\": value }".into(),
        Type::Optional(ty) => type_name(ty),
        Type::List(ty) => format!("[{}, ..]", type_name(ty)),
        Type::Tuple(types) => format!("({})", list(types, ", ")),
        Type::Either(types) => list(types, " or "),
    }
}

impl FieldEntry {
    /// What it takes, with its range and unit.
    #[cfg(feature = "cli")]
    pub(crate) fn takes_within(&self) -> String {
        let show = |n: f64| {
            if n == 0.0 || (1e-3..1e6).contains(&n.abs()) {
                n.to_string()
            } else {
                format!("{n:e}").replace("e6", " million")
            }
        };
        let range = self.range.map(|(low, high)| format!("{} to {}", show(low), show(high)));
        let limits: Vec<_> = range.into_iter().chain(self.unit.map(String::from)).collect();
        if limits.is_empty() { self.takes.clone() } else { format!("{}, {}", self.takes, limits.join(" ")) }
    }
}

impl From<&FieldInfo> for FieldEntry {
    fn from(field: &FieldInfo) -> Self {
        Self {
            name: field.name,
            takes: type_name(&field.ty),
            doc: doc_text(field.doc),
            required: field.default.is_none(),
            default: field.default.clone().filter(|default| default != "None"),
            range: field.range,
            unit: field.unit,
        }
    }
}

pub fn port_type_name(shape: PortType) -> &'static str {
    match shape {
        PortType::Field => "field",
        PortType::Lines => "lines",
        PortType::Points => "points",
        PortType::AsInput => "as the input",
        _ => "colour",
    }
}

fn entry(family: &'static str, kind: Kind) -> KindEntry {
    let outputs = kind.ports.iter().map(|port| OutputEntry {
        name: port.name,
        gives: port_type_name(port.shape),
        doc: doc_text(port.doc),
    });
    let lines = || kind.example.lines().filter(|line| !line.trim().is_empty());
    let indent = lines().map(|line| line.len() - line.trim_start().len()).min().unwrap_or(0);
    let nodes: String = lines().map(|line| format!("    {}\n", line[indent..].trim_end())).collect();
    KindEntry {
        kind: kind.name,
        family,
        doc: doc_text(kind.doc),
        fields: (kind.fields)().iter().map(FieldEntry::from).collect(),
        outputs: outputs.collect(),
        example: format!("Graph(nodes: {{\n{nodes}}})\n"),
    }
}

/// Every built-in kind, family by family.
pub fn entries() -> Vec<KindEntry> {
    super::registry::families()
        .flat_map(|(family, kinds)| kinds.into_iter().map(move |kind| entry(family, kind)))
        .collect()
}
