//! The words that every graph may use: kinds, the graph's own fields, functions and built-in names.

use crate::graph::settings::SETTINGS;
use crate::graph::{BUILT_IN_NUMBERS, registry};
use landloom_core::declare::{FieldInfo, Type};
use landloom_core::formula::Function;
use landloom_core::{Kind, text};
use std::collections::HashMap;
use std::sync::LazyLock;

/// Each with its family.
pub static KINDS: LazyLock<Vec<(&str, Kind)>> = LazyLock::new(|| {
    registry::families().flat_map(|(family, kinds)| kinds.into_iter().map(move |kind| (family, kind))).collect()
});

pub fn kind(name: &str) -> Option<&'static Kind> {
    static BY_NAME: LazyLock<HashMap<String, &Kind>> =
        LazyLock::new(|| KINDS.iter().map(|(_, kind)| (kind.name.to_lowercase(), kind)).collect());
    let folded = name.to_lowercase().replace('_', "");
    BY_NAME.get(&folded).copied().filter(|kind| kind.name == name || text::same_name(kind.name, name))
}

/// The fields of `Graph(..)`.
pub static GRAPH_FIELDS: LazyLock<Vec<FieldInfo>> = LazyLock::new(|| {
    let map = |name, doc, default: Option<&str>| FieldInfo::new(name, doc, Type::Params, default.map(String::from));
    let structure = [
        map("params", "Named numbers and text, which `--set` and a Subgraph's `with` replace.", Some("{}")),
        map("outputs", "What the graph gives when it is used as a part. The first is the default.", Some("{}")),
        map("nodes", "Each node's name and definition, in any order.", None),
        FieldInfo::new("version", "The version of the graph format.", Type::Whole, Some("1".into())),
    ];
    SETTINGS.iter().cloned().chain(structure).collect()
});

pub fn graph_field(name: &str) -> Option<&'static FieldInfo> {
    GRAPH_FIELDS.iter().find(|field| field.name == name)
}

/// Whether a field is `params`, `outputs` or `nodes`.
pub fn is_section(field: &FieldInfo) -> bool {
    field.ty == Type::Params && GRAPH_FIELDS.iter().any(|known| std::ptr::eq(known, field))
}

pub struct BuiltInName {
    pub name: &'static str,
    pub doc: &'static str,
    /// Whether it differs from pixel to pixel.
    pub varies: bool,
}

const fn built_in(name: &'static str, varies: bool, doc: &'static str) -> BuiltInName {
    BuiltInName { name, doc, varies }
}

pub static FORMULA_NAMES: LazyLock<Vec<BuiltInName>> = LazyLock::new(|| {
    let axes = [
        built_in("x", true, "The pixel's world position towards the east, in metres."),
        built_in("y", true, "The pixel's world position towards the south, in metres."),
        built_in("u", true, "From 0 at the map's western border to 1 at its eastern."),
        built_in("v", true, "From 0 at the map's northern border to 1 at its southern."),
    ];
    axes.into_iter().chain(BUILT_IN_NUMBERS.iter().map(|(name, doc, _)| built_in(name, false, doc))).collect()
});

pub const PLACEHOLDERS: &[BuiltInName] = &[
    built_in("graph", false, "The graph's file name without its extension."),
    built_in("seed", false, "The seed in use."),
    built_in("frame", false, "The frame, from 0. `{frame:04}` pads it to four digits."),
];

/// As in `mix(a, b, share)`.
pub fn signature(function: Function) -> String {
    format!("{}({})", function.name(), function.arguments().join(", "))
}

pub fn function_doc(function: Function) -> &'static str {
    match function {
        Function::Abs => "The distance from 0.",
        Function::Sign => "-1, 0 or 1.",
        Function::Min => "The least of two or more.",
        Function::Max => "The greatest of two or more.",
        Function::Clamp => "`value`, held between the other two.",
        Function::Saturate => "`value`, held between 0 and 1.",
        Function::Mix => "`a` at a share of 0 and `b` at 1; not clamped.",
        Function::Step => "0 below the edge, and otherwise 1.",
        Function::Smoothstep => "A smooth rise from 0 at `low` to 1 at `high`; it falls if `low` is the greater.",
        Function::Floor => "The whole number at or below.",
        Function::Ceil => "The whole number at or above.",
        Function::Round => "The nearest whole number; halves round away from 0.",
        Function::Fract => "`value - floor(value)`.",
        Function::Sqrt => "The square root.",
        Function::Pow => "`base ^ exponent`.",
        Function::Exp => "The power of e.",
        Function::Ln => "The natural logarithm.",
        Function::Sin => "The sine.",
        Function::Cos => "The cosine.",
        Function::Tan => "The tangent.",
        Function::Radians => "The angle in radians.",
        Function::Degrees => "The angle in degrees.",
        Function::Atan => "The angle of a gradient, in radians.",
        Function::Atan2 => "The angle of a vector, in radians.",
        Function::Hypot => "The length of a vector.",
        Function::Sigmoid => "`1 / (1 + exp(-value))`.",
        Function::Varies => "1 for a node or a formula over nodes or position, and 0 for a plain number.",
        Function::If => "`then`, unless the condition is 0.",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;

    #[test]
    fn built_in_names_are_those_that_a_graph_accepts() {
        let loads = |node: String| Graph::parse(&format!(r#"(nodes: {{ "a": {node} }})"#)).is_ok();
        for BuiltInName { name, varies, .. } in FORMULA_NAMES.iter() {
            assert!(loads(format!("\"{name}\"")), "{name}");
            assert_eq!(loads(format!("PerlinNd(period: \"1 + {name}\")")), !varies, "{name}");
        }
        for BuiltInName { name, .. } in PLACEHOLDERS {
            assert!(loads(format!("ImageOut(input: 0, path: \"{{{name}}}.png\")")), "{name}");
        }
    }

    #[test]
    fn every_function_has_a_doc() {
        crate::graph::functions().for_each(|function| assert!(!function_doc(function).is_empty(), "{function:?}"));
    }

    #[test]
    fn a_settings_stated_default_is_the_one_in_force() {
        let map = |setting: &str| Graph::parse(&format!("({setting} nodes: {{}})")).unwrap().first().map;
        for FieldInfo { name, default, .. } in SETTINGS.iter() {
            assert_eq!(map(&format!("{name}: {},", default.as_ref().unwrap())), map(""), "{name}");
        }
    }
}
