//! The page's temporary overrides: checking them, applying them, and formatting them to be copied.

use super::controls::{self, ControlType, SEED, ValueControl};
use super::waypoints;
use crate::graph::{Error, LabelId, Loader, Scene};
use landloom_core::Error as CoreError;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt::Write;

/// A new value for one control.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub value: String,
    /// What the file said when the edit was made. Once the file says otherwise, the file wins.
    pub written: String,
}

/// By the control's id.
pub type Edits = BTreeMap<String, Edit>;

/// Which part of a field is edited.
pub enum FieldChange {
    Whole,
    /// A tuple's items, where they are.
    Items(Vec<Option<String>>),
    /// A part's params, by name.
    Arguments(Vec<(String, String)>),
    Points {
        before: Vec<Vec<f64>>,
        after: Vec<Vec<f64>>,
    },
}

pub struct FieldEdit {
    /// All of the field, in RON.
    pub value: String,
    pub change: FieldChange,
}

/// The edits that still apply to a graph, as `--seed` and `--set` would give them.
#[derive(Default)]
pub struct AppliedEdits {
    pub kept: Vec<String>,
    pub seed: Option<u64>,
    pub params: BTreeMap<String, String>,
    /// By node, then by field.
    pub fields: BTreeMap<String, BTreeMap<String, FieldEdit>>,
}

fn accepts(control: &ValueControl, value: &str) -> bool {
    match control.takes {
        ControlType::Number | ControlType::Whole => value.parse::<f64>().is_ok_and(f64::is_finite),
        ControlType::Seed => value.parse::<u64>().is_ok(),
        ControlType::Switch => value.parse::<bool>().is_ok(),
        ControlType::Choice => control.choices.contains(&value),
        ControlType::Points => waypoints::parse(value).is_some(),
    }
}

/// As one word of a POSIX shell's command.
fn quoted(word: &str) -> String {
    let plain = word.chars().all(|c| c.is_alphanumeric() || "._=+-/".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// A field with one control.
fn single(control: &ValueControl, value: &str) -> FieldEdit {
    match waypoints::parse(&control.value).zip(waypoints::parse(value)) {
        Some((before, after)) => {
            FieldEdit { value: waypoints::spell(&after), change: FieldChange::Points { before, after } }
        }
        None => FieldEdit { value: value.into(), change: FieldChange::Whole },
    }
}

/// A tuple or a `with` map, some of whose items are edited.
fn composite(scene: &Scene, label: LabelId, items: &[(&str, &ValueControl, Option<&str>)], is_map: bool) -> FieldEdit {
    if !is_map {
        let values: Vec<_> = items.iter().map(|(_, control, edit)| edit.unwrap_or(&control.value)).collect();
        let change = FieldChange::Items(items.iter().map(|(.., edit)| edit.map(String::from)).collect());
        return FieldEdit { value: format!("({})", values.join(", ")), change };
    }
    let edited: Vec<_> =
        items.iter().filter_map(|&(name, _, edit)| Some((name.to_string(), edit?.to_string()))).collect();
    let given = controls::arguments(scene, label).iter();
    let mut entries: Vec<_> =
        given.map(|entry| (entry.name.as_str(), controls::canonical(&entry.value.data))).collect();
    for (name, value) in &edited {
        match entries.iter_mut().find(|(known, _)| *known == name) {
            Some(entry) => entry.1.clone_from(value),
            None => entries.push((name, value.clone())),
        }
    }
    FieldEdit { value: controls::format_map(entries.into_iter()), change: FieldChange::Arguments(edited) }
}

impl AppliedEdits {
    /// `scene` is the graph as it was saved. An edit of something that it no longer has is dropped.
    pub fn new(scene: &Scene, edits: &Edits) -> Result<Self, Error> {
        let mut overrides = Self::default();
        for control in controls::of_graph(scene) {
            match overrides.take(&control, edits)? {
                Some(value) if control.id == SEED => overrides.seed = value.parse().ok(),
                value => overrides.params.extend(value.map(|value| (control.id, value.into()))),
            }
        }
        let mut nodes: Vec<_> = edits.keys().filter_map(|id| Some(id.split_once('.')?.0)).collect();
        nodes.dedup();
        for (node, label) in nodes.into_iter().filter_map(|node| Some((node, scene.outline.find(node).ok()?))) {
            let controls = controls::of_node(scene, label);
            let mut fields = BTreeMap::<_, Vec<_>>::new();
            for control in &controls {
                let path = &control.id[node.len() + 1..];
                let (field, item) = path.split_once('.').unwrap_or((path, ""));
                fields.entry(field).or_default().push((item, control, overrides.take(control, edits)?));
            }
            for (field, items) in fields.into_iter().filter(|(_, items)| items.iter().any(|item| item.2.is_some())) {
                let value = match items[..] {
                    [("", control, Some(value))] => single(control, value),
                    _ => composite(scene, label, &items, field == "with"),
                };
                overrides.fields.entry(node.into()).or_default().insert(field.into(), value);
            }
        }
        Ok(overrides)
    }

    /// The value that a control is set to, if it is.
    fn take<'a>(&mut self, control: &ValueControl, edits: &'a Edits) -> Result<Option<&'a str>, Error> {
        let Some(edit) = edits.get(&control.id).filter(|edit| edit.written == control.written) else { return Ok(None) };
        if !accepts(control, &edit.value) {
            let name = control.id.trim_start_matches('-');
            let error = CoreError::new(format!("`{name}` cannot be `{}`", edit.value));
            return Err(error.hint("give it another value, or reset it").into());
        }
        self.kept.push(control.id.clone());
        Ok(Some(&edit.value))
    }

    fn assignments(&self) -> impl Iterator<Item = (String, &String)> {
        let fields = (self.fields.iter()).flat_map(|(node, fields)| {
            fields.iter().map(move |(field, edit)| (format!("{node}.{field}"), &edit.value))
        });
        self.params.iter().map(|(name, value)| (name.clone(), value)).chain(fields)
    }

    pub fn apply(&self, loader: &Loader) -> Loader {
        let loader = self.seed.into_iter().fold(loader.clone(), Loader::seed);
        self.assignments().fold(loader, |loader, (name, value)| loader.set(&name, value))
    }

    pub fn flags(&self) -> String {
        let sets = self.assignments().map(|(name, value)| format!("--set {}", quoted(&format!("{name}={value}"))));
        self.seed.map(|seed| format!("--seed {seed}")).into_iter().chain(sets).collect::<Vec<_>>().join(" ")
    }

    /// The lines to put in place of the file's own.
    pub fn ron(&self, scene: &Scene) -> String {
        let mut ron = String::new();
        if let Some(seed) = self.seed {
            let _ = writeln!(ron, "seed: {seed},");
        }
        for (name, value) in &self.params {
            let _ = writeln!(ron, "{name:?}: {value},");
        }
        for (name, edited) in &self.fields {
            let Some(node) = scene.outline.find(name).ok().map(|label| scene.outline.written(label)) else {
                continue;
            };
            if let Some((part, _)) = name.rsplit_once('/') {
                let _ = writeln!(ron, "// In the part of `{part}`:");
            }
            let kept = node.entries.iter().map(|entry| {
                (
                    &entry.name,
                    edited
                        .get(&entry.name)
                        .map_or_else(|| controls::canonical(&entry.value.data), |edit| edit.value.clone()),
                )
            });
            let added = edited.iter().filter(|(field, _)| node.entry(field).is_none());
            let fields = kept.chain(added.map(|(field, edit)| (field, edit.value.clone())));
            let fields: Vec<_> = fields.map(|(field, value)| format!("{field}: {value}")).collect();
            let _ = writeln!(ron, "{:?}: {}({}),", node.name, node.kind, fields.join(", "));
        }
        ron.trim_end().into()
    }
}
