//! The values that the page may change: the seed, params, and nodes' numbers, switches, choices and places.
//!
//! Text is never among them, so no request can make a graph read another file.

use super::waypoints;
use crate::graph::{Key, LabelId, Scene};
use landloom_core::declare::{Data, Entry, FieldInfo, Type, doc_text};
use serde::Serialize;

/// The graph's seed. No param or field can have this id.
pub const SEED: &str = "--seed";

/// What a control takes.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ControlType {
    /// Any finite number.
    Number,
    /// A number that the page steps by one.
    Whole,
    /// A whole number of 64 bits.
    Seed,
    /// `true` or `false`.
    Switch,
    /// One of its `choices`.
    Choice,
    /// A list of places.
    Points,
}

#[derive(Clone, Serialize)]
pub struct ValueControl {
    /// `param`, `node.field`, or `node.field.item` within a tuple or a Subgraph's `with`. A node may be `part/node`.
    pub id: String,
    label: String,
    doc: String,
    pub takes: ControlType,
    pub choices: &'static [&'static str],
    range: Option<(f64, f64)>,
    unit: Option<&'static str>,
    /// The fewest and most points.
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<(usize, usize)>,
    /// In RON, with any formula worked out. `None` for an optional field that is left out.
    pub value: String,
    /// What the file says in its place, or nothing. For points, a hash of that.
    pub written: String,
}

impl ValueControl {
    fn plain(id: String, label: &str, takes: ControlType, value: String) -> Self {
        let label = label.into();
        let doc = String::new();
        let written = value.clone();
        Self { id, label, doc, takes, choices: &[], range: None, unit: None, length: None, value, written }
    }
}

/// A value as a graph would write it.
pub fn canonical(data: &Data) -> String {
    let named =
        |name: &Option<String>, items: Vec<String>| format!("{}({})", name.as_deref().unwrap_or(""), items.join(", "));
    match data {
        Data::Whole(whole) => whole.to_string(),
        Data::Number(number) => format!("{number:?}"),
        Data::Bool(on) => on.to_string(),
        Data::Text(text) => format!("{text:?}"),
        Data::Word(word) => word.clone(),
        Data::List(items) => {
            format!("[{}]", items.iter().map(|item| canonical(&item.data)).collect::<Vec<_>>().join(", "))
        }
        Data::Tuple(name, items) => named(name, items.iter().map(|item| canonical(&item.data)).collect()),
        Data::Record(name, entries) => named(
            name,
            entries.iter().map(|entry| format!("{}: {}", entry.name, canonical(&entry.value.data))).collect(),
        ),
        Data::Map(entries) => {
            format_map(entries.iter().map(|entry| (entry.name.as_str(), canonical(&entry.value.data))))
        }
    }
}

pub fn format_map<'a>(entries: impl Iterator<Item = (&'a str, String)>) -> String {
    format!("{{ {} }}", entries.map(|(name, value)| format!("{name:?}: {value}")).collect::<Vec<_>>().join(", "))
}

/// Params declare no type, so it is taken from how the value is written.
fn param(id: String, entry: &Entry) -> Option<ValueControl> {
    let takes = match entry.value.data {
        Data::Whole(_) => ControlType::Whole,
        Data::Number(_) => ControlType::Number,
        Data::Bool(_) => ControlType::Switch,
        _ => return None,
    };
    Some(ValueControl::plain(id, &entry.name, takes, canonical(&entry.value.data)))
}

/// The seed and the params.
pub fn of_graph(scene: &Scene) -> Vec<ValueControl> {
    let params = scene.outline.document().params.iter();
    let seed = ValueControl::plain(SEED.into(), "seed", ControlType::Seed, scene.map.seed.to_string());
    std::iter::once(seed).chain(params.filter_map(|entry| param(entry.name.clone(), entry))).collect()
}

/// What a Subgraph's `with` holds.
pub fn arguments(scene: &Scene, label: LabelId) -> &[Entry] {
    match scene.outline.written(label).entry("with").map(|entry| &entry.value.data) {
        Some(Data::Map(entries)) => entries,
        _ => &[],
    }
}

/// The controls of a node.
pub fn of_node(scene: &Scene, label: LabelId) -> Vec<ValueControl> {
    let node = scene.outline.written(label);
    let name = scene.outline.name(label);
    let written = |field: &str| node.entry(field).map_or(String::new(), |entry| canonical(&entry.value.data));
    if let Some(part) = scene.outline.included_by(Some(label)) {
        let params = part.document.params.iter().filter_map(|default| {
            let given = arguments(scene, label).iter().find(|entry| entry.name == default.name);
            let control = param(format!("{name}.with.{}", default.name), given.unwrap_or(default))?;
            let smooth = control.takes == ControlType::Whole && matches!(default.value.data, Data::Number(_));
            Some(if smooth { ValueControl { takes: ControlType::Number, ..control } } else { control })
        });
        let seed = Some(written("seed")).filter(|seed| !seed.is_empty()).unwrap_or("0".into());
        return params.chain([ValueControl::plain(format!("{name}.seed"), "seed", ControlType::Seed, seed)]).collect();
    }
    // A node that writes a file changes nothing that the page shows.
    let Some((_, link)) = scene.outline.labels[label].ports.first() else { return Vec::new() };
    let step = &scene.steps[link.step];
    let fields = (step.kind.fields)().iter().zip(step.node.canonical_values());
    fields.flat_map(|(field, value)| of_field(&name, field, &value.text, &written(field.name))).collect()
}

/// The controls of a node's lists of places.
pub fn of_points(scene: &Scene, label: LabelId) -> Vec<ValueControl> {
    let step = scene.outline.labels[label].ports.first().map(|(_, link)| &scene.steps[link.step]);
    let has_any = step.is_some_and(|step| (step.kind.fields)().iter().any(waypoints::are_held_by));
    let controls = if has_any { of_node(scene, label) } else { Vec::new() };
    controls.into_iter().filter(|control| control.takes == ControlType::Points).collect()
}

fn of_field(node: &str, field: &FieldInfo, value: &str, written: &str) -> Vec<ValueControl> {
    let control = |item: String, takes, value: &str| ValueControl {
        doc: doc_text(field.doc),
        range: field.range,
        unit: field.unit,
        written: written.into(),
        ..ValueControl::plain(
            format!("{node}.{}{item}", field.name),
            &format!("{}{item}", field.name),
            takes,
            value.into(),
        )
    };
    let number = |ty: &Type| match ty {
        Type::Number => Some(ControlType::Number),
        Type::Whole => Some(if field.name == "seed" { ControlType::Seed } else { ControlType::Whole }),
        _ => None,
    };
    let whole_field = |takes| control(String::new(), takes, value);
    match if let Type::Optional(ty) = &field.ty { &**ty } else { &field.ty } {
        _ if waypoints::are_held_by(field) => {
            let length = Some((field.length.0, field.length.1.min(waypoints::MOST_WAYPOINTS)));
            let written = format!("{:?}", Key::of(&written));
            let control = ValueControl { length, written, ..whole_field(ControlType::Points) };
            waypoints::parse(value).map(|_| control).into_iter().collect()
        }
        Type::Switch => vec![whole_field(ControlType::Switch)],
        Type::Choice(choices) => vec![ValueControl { choices, ..whole_field(ControlType::Choice) }],
        Type::Field if value.parse::<f64>().is_ok() => vec![whole_field(ControlType::Number)],
        Type::Tuple(types) if value != "None" && types.iter().all(|ty| number(ty).is_some()) => {
            let items = types.iter().filter_map(number).zip(value.trim_matches(['(', ')']).split(", "));
            items.enumerate().map(|(index, (takes, value))| control(format!(".{index}"), takes, value)).collect()
        }
        ty => number(ty).map(whole_field).into_iter().collect(),
    }
}
