//! Graphs that exercise every registered kind, made from its declaration alone.

use crate::sketch::Sketch;
use landloom_core::declare::{FieldInfo, Type};
use landloom_core::{Kind, PortType};
use landloom_nodes::FAMILIES;

/// Less work than the defaults ask for, to keep the tests quick.
const QUICK: &[(&str, &str, &str)] = &[
    ("Scatter", "spacing", "60"),
    ("Contours", "interval", "40"),
    ("Amplify", "cell", "64"),
    ("Landscape", "size", "(40, 24)"),
    ("Deposition", "particles", "2000"),
    ("SpaceColonization", "attractors", "200"),
    ("Planet", "count", "500"),
    ("DensityErosion", "iterations", "20"),
    ("RandomWalk", "steps", "30"),
    ("Fault", "count", "100"),
];

/// The value of a field that asks for less work than its default, if there is one.
pub fn quick_value(kind: &str, field: &str) -> Option<&'static str> {
    QUICK.iter().find(|quick| (quick.0, quick.1) == (kind, field)).map(|quick| quick.2)
}

/// A field that reads no setting, with values from 0.1 to 0.9.
pub const WAVES: &str = r#""0.5 + 0.25 * sin(x * 0.013 + sin(y * 0.02)) + 0.15 * cos(y * 0.017 + x * 0.007)""#;

const SUBGRAPH: &str = r#""land": PerlinNd(period: 400, octaves: 4),
    "part": Subgraph(path: "builtin:texture", with: {"input": "land", "water": 0.4}, seed: 3)"#;

/// Every kind that has a kernel.
pub fn kinds() -> impl Iterator<Item = Kind> {
    FAMILIES.iter().flat_map(|(_, kinds)| kinds.iter().copied())
}

/// A graph in which the node `subject` is under test.
#[derive(Clone)]
pub struct Case {
    pub title: String,
    pub subject: String,
    pub fields: &'static [FieldInfo],
    /// The subject's outputs, as formulas name them.
    pub outputs: Vec<(String, PortType)>,
    pub sketch: Sketch,
}

impl Case {
    fn new(kind: &str, entries: &str) -> Self {
        let mut sketch = Sketch::default().with(entries).setting("size", "(53, 37)").setting("seed", 5);
        let place = sketch.nodes.iter().rposition(|node| node.kind == kind);
        sketch.nodes.truncate(place.unwrap_or_else(|| panic!("the example of {kind} does not use it")) + 1);
        for node in &mut sketch.nodes {
            let quick = QUICK.iter().filter(|(kind, ..)| *kind == node.kind);
            node.fields.extend(quick.map(|(_, field, value)| (field.to_string(), value.to_string())));
        }
        let subject = sketch.nodes[sketch.nodes.len() - 1].name.clone();
        Self { title: kind.into(), outputs: vec![(subject.clone(), PortType::AsInput)], subject, fields: &[], sketch }
    }

    pub fn of(kind: Kind) -> Self {
        let case = Self::new(kind.name, kind.example);
        let outputs = kind.ports.iter().map(|port| (format!("{}.{}", case.subject, port.name), port.shape)).collect();
        Self { outputs, fields: (kind.fields)(), ..case }
    }

    pub fn edited(&self, edit: impl FnOnce(Sketch) -> Sketch) -> Self {
        Self { sketch: edit(self.sketch.clone()), ..self.clone() }
    }

    /// With a field of the subject replaced. If that is refused, other fields may be what it clashes with, and go.
    pub fn with(&self, field: &str, value: &str) -> Option<Self> {
        let case = Self {
            title: format!("{} with {field}: {value}", self.title),
            ..self.edited(|sketch| sketch.set(&self.subject, field, value))
        };
        let others = self.fields.iter().filter(|other| other.name != field && other.default.is_some());
        let without = others.map(|other| case.edited(|sketch| sketch.set(&self.subject, other.name, "None")));
        std::iter::once(case.clone()).chain(without).find(|case| case.sketch.load().is_ok())
    }

    /// The outputs that are pixels.
    pub fn pixels(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().filter(|(_, shape)| !shape.is_geometry()).map(|(name, _)| name.as_str())
    }

    /// The outputs that are lines or points.
    pub fn geometry(&self) -> impl Iterator<Item = &(String, PortType)> {
        self.outputs.iter().filter(|(_, shape)| shape.is_geometry())
    }

    /// The graph with every output of the subject written, exactly, into `folder`.
    pub fn tapped(&self, folder: &str) -> Sketch {
        let mut sketch = self.sketch.clone();
        if self.outputs.is_empty() {
            let path = sketch
                .nodes
                .iter_mut()
                .find(|node| node.name == self.subject)
                .and_then(|node| node.fields.get_mut("path"));
            path.expect("a node without outputs has a path").insert_str(1, &format!("{folder}/"));
        }
        self.outputs.iter().enumerate().fold(sketch, |sketch, (number, (output, shape))| {
            let (kind, extension) = if shape.is_geometry() { ("VectorOut", "csv") } else { ("ImageOut", "npy") };
            sketch.with(&format!(r#""tap{number}": {kind}(input: "{output}", path: "{folder}/{output}.{extension}")"#))
        })
    }

    pub fn fault(&self, what: impl std::fmt::Display) -> String {
        format!("{}: {what}\n{}", self.title, self.sketch)
    }
}

/// The file extensions that a kind's docs name.
pub fn extensions(kind: &Kind) -> Vec<&'static str> {
    let docs =
        (kind.fields)().iter().filter(|field| field.ty == Type::OutputPath).map(|field| field.doc).chain([kind.doc]);
    let mut found: Vec<_> = docs.flat_map(|doc| doc.split('`')).filter_map(|word| word.strip_prefix('.')).collect();
    found.retain(|word| {
        ((3..=4).contains(&word.len()) || *word == "geojson")
            && word.chars().all(char::is_alphanumeric)
            && !["json", "mtl"].contains(word)
    });
    found.sort_unstable();
    found.dedup();
    found
}

/// Ordinary values for a field, all different.
pub fn ordinary(field: &FieldInfo) -> Vec<String> {
    fn of(ty: &Type, field: &FieldInfo) -> Vec<String> {
        let (low, high) = field.range.unwrap_or((0.0, 1.0));
        let default =
            field.default.as_ref().and_then(|default| default.parse().ok()).filter(|&default: &f64| default > 0.0);
        let usual = default.unwrap_or(if high > 1000.0 { 90f64.max(low * 2.0) } else { low + (high - low) * 0.8 });
        let numbers = [0.7, 0.35].map(|share| (usual * share).clamp(low, high));
        match ty {
            Type::Number => numbers.map(|number| format!("{number:.4}")).into(),
            Type::Whole => {
                let first = numbers[0].min(200.0).max(low + 1.0).round();
                [first, if first < high { first + 1.0 } else { first - 1.0 }].map(|whole| whole.to_string()).into()
            }
            Type::Switch => vec!["true".into(), "false".into()],
            Type::Choice(names) => names.iter().map(|name| name.to_string()).collect(),
            Type::Rgb => vec![r##""#c08040""##.into(), "(0.1, 0.2, 0.3)".into()],
            Type::Field => vec![WAVES.into(), "0.3".into()],
            Type::Color | Type::Image => vec![r#""tint""#.into(), WAVES.into()],
            Type::Optional(ty) => of(ty, field),
            Type::Either(types) => types.iter().flat_map(|ty| of(ty, field)).collect(),
            Type::Tuple(types) => {
                let tuple = |turn: usize| {
                    types
                        .iter()
                        .enumerate()
                        .map(|(place, ty)| of(ty, field)[(place + turn) % 2].clone())
                        .collect::<Vec<_>>()
                };
                [1, 0].map(|turn| format!("({})", tuple(turn).join(", "))).into()
            }
            Type::List(ty) => {
                let mut items = of(ty, field);
                let whole = format!("[{}]", items.join(", "));
                items[0] = items[0].replacen('.', ".01", 1);
                items.truncate(2);
                vec![whole, format!("[{}]", items.join(", "))]
            }
            Type::Lines => vec![r#""open_line""#.into(), r#""ring""#.into()],
            Type::Points => vec![r#""open_line.points""#.into(), r#""ring.points""#.into()],
            Type::Geometry => vec![r#""ring""#.into(), r#""open_line.points""#.into()],
            Type::Text | Type::InputPath | Type::OutputPath | Type::Params => Vec::new(),
        }
    }
    of(&field.ty, field)
}

/// Each kind's example, cut down to end at the kind.
pub fn examples() -> Vec<Case> {
    kinds().map(Case::of).chain([Case::new("Subgraph", SUBGRAPH)]).collect()
}

/// Gives [`ordinary`] values the colour image, lines and points that they may name.
pub fn with_inputs(mut sketch: Sketch) -> Sketch {
    sketch = sketch.with(&format!(
        r#""tint": Colorize(input: {WAVES}),
        "open_line": Path(points: [(-30, 500, 40), (400, 300), (900, 420, 90)], width: 25),
        "ring": Path(points: [(200, 150), (640, 200), (500, 560)], closed: true)"#
    ));
    sketch.nodes.rotate_right(3);
    sketch
}

/// The examples, and each again with one field changed: every choice, every format, and a value for each other field.
pub fn variations() -> Vec<Case> {
    let mut cases = examples();
    for kind in kinds() {
        let example = Case::of(kind).edited(with_inputs);
        for field in example.fields {
            let values = match &field.ty {
                Type::OutputPath => extensions(&kind).iter().map(|extension| format!("\"file.{extension}\"")).collect(),
                Type::Number | Type::Whole | Type::Field | Type::Rgb => ordinary(field).into_iter().take(1).collect(),
                _ => ordinary(field),
            };
            let values = values.into_iter().filter(|value| Some(value) != field.default.as_ref());
            cases.extend(values.filter_map(|value| example.with(field.name, &value)));
        }
    }
    cases
}
