//! Random valid graphs with everything at the ends of its range give finite values or a clear error.
//!
//! `LANDLOOM_TEST_SEEDS=0..5000` tries other seeds, and lets counts reach their limits, which is slow.

use crate::assert_no_faults;
use crate::cases::{Case, WAVES, extensions, kinds, ordinary};
use crate::program::{csv_is_finite, files, landloom, npy_values, run};
use crate::sketch::{Node, Sketch};
use landloom_core::declare::{FieldInfo, Type};
use landloom_core::random::Stream;
use landloom_core::{Kind, PortType};

const FIELDS: [&str; 9] = [
    WAVES,
    "0",
    "1",
    "-1e30",
    r#""(u - 0.5) * 1e30""#,
    r#""v * 1e-38""#,
    r#""floor(u * 3) - v""#,
    r#""u > 0.5""#,
    r#""fract(sin(u * 91.7 + v * 47.3) * 4375.5)""#,
];

fn takes_geometry(ty: &Type) -> bool {
    matches!(ty, Type::Lines | Type::Points | Type::Geometry) || matches!(ty, Type::Optional(ty) if takes_geometry(ty))
}

struct Generator {
    random: Stream,
    most_count: f64,
    sketch: Sketch,
    outputs: Vec<(String, PortType)>,
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        self.random.below(count)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn link(&mut self, shapes: &[PortType]) -> Option<String> {
        let fitting = self.outputs.iter().filter(|(_, shape)| shapes.contains(shape));
        let names: Vec<_> = fitting.map(|(name, _)| format!("\"{name}\"")).collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    fn value(&mut self, ty: &Type, field: &FieldInfo, kind: &Kind) -> Option<String> {
        let (low, high) = field.range.unwrap_or((-3e38, 3e38));
        Some(match ty {
            Type::Number => {
                format!("{:e}", self.pick(&[low, low, high, high, 1e-30f64.clamp(low, high), 1f64.clamp(low, high)]))
            }
            Type::Whole if field.range.is_none() => self.pick(&[0, u64::MAX]).to_string(),
            Type::Whole => {
                let high = if high > 32_768.0 { high.min(self.most_count) } else { high };
                self.pick(&[low.max(0.0), low.max(0.0) + 1.0, high]).to_string()
            }
            Type::Field if field.range.is_some() && self.below(2) == 0 => self.value(&Type::Number, field, kind)?,
            Type::Field => match self.link(&[PortType::Field]).filter(|_| self.below(3) > 0) {
                Some(link) => link,
                None => self.pick(&FIELDS).into(),
            },
            Type::Color | Type::Image => match self.link(&[PortType::Color, PortType::Rgba, PortType::AsInput]) {
                Some(link) if self.below(2) == 0 => link,
                _ => self.value(&Type::Field, field, kind)?,
            },
            Type::Lines => self.link(&[PortType::Lines])?,
            Type::Points => self.link(&[PortType::Points])?,
            Type::Geometry => self.link(&[PortType::Lines, PortType::Points])?,
            Type::Text => self.pick(&[r#""""#, r#""é, \"x\"""#]).into(),
            Type::InputPath => {
                let example = Case::of(*kind).sketch.nodes.pop()?;
                example.fields.get(field.name)?.clone()
            }
            Type::OutputPath => format!("\"file{}.{}\"", self.sketch.nodes.len(), self.pick(&extensions(kind))),
            Type::Optional(ty) => self.value(ty, field, kind)?,
            Type::Either(types) => {
                let ty = self.pick(types);
                self.value(&ty, field, kind)?
            }
            Type::Tuple(types) => {
                format!(
                    "({})",
                    types.iter().map(|ty| self.value(ty, field, kind)).collect::<Option<Vec<_>>>()?.join(", ")
                )
            }
            Type::List(ty) => {
                let length = self.pick(&[field.length.0, field.length.0 + 1, field.length.1.min(6)]);
                format!(
                    "[{}]",
                    (0..length).map(|_| self.value(ty, field, kind)).collect::<Option<Vec<_>>>()?.join(", ")
                )
            }
            ty => self.pick(&ordinary(&FieldInfo { ty: ty.clone(), ..field.clone() })),
        })
    }

    /// Adds a node, unless its fields are refused together.
    fn add(&mut self, kind: Kind) -> Option<()> {
        let mut node =
            Node { name: format!("n{}", self.sketch.nodes.len()), kind: kind.name.into(), fields: Default::default() };
        let odds = self.pick(&[1, 2, 4]);
        for field in (kind.fields)() {
            if field.default.is_none() {
                node.fields.insert(field.name.into(), self.value(&field.ty, field, &kind)?);
            } else if self.below(odds) == 0 {
                node.fields.extend(self.value(&field.ty, field, &kind).map(|value| (field.name.into(), value)));
            }
        }
        if kind.name == "Landscape" {
            node.fields.insert("size".into(), self.pick(&["(1, 1)", "(40, 24)", "(1, 300)", "(300, 1)"]).into());
        }
        let mut sketch = self.sketch.clone();
        sketch.nodes.push(node.clone());
        sketch.load().ok()?;
        self.sketch = sketch;
        self.outputs.extend(kind.ports.iter().map(|port| (format!("{}.{}", node.name, port.name), port.shape)));
        Some(())
    }

    /// A graph that ends in `last`, and writes every output.
    fn graph(mut self, last: Kind) -> Sketch {
        let sizes = ["(1, 1)", "(2, 2)", "(1, 40)", "(40, 1)", "(3, 270)", "(33, 17)", "(33, 17)", "(48, 48)"];
        for (setting, values) in [
            ("size", &sizes[..]),
            ("extent", &["1e-3", "1024", "1024", "1e9"]),
            ("height", &["1e-4", "256", "None", "1e9"]),
            ("origin", &["(0, 0)", "(0, 0)", "(1e10, -1e10)", "(-1e10, 0.3)"]),
            ("seed", &["0", "18446744073709551615"]),
        ] {
            let value = self.pick(values);
            self.sketch.settings.insert(setting, value.into());
        }
        let all: Vec<_> = kinds().filter(|kind| !kind.ports.is_empty()).collect();
        let mut chosen: Vec<_> = (0..self.below(3)).map(|_| self.pick(&all)).collect();
        if (last.fields)().iter().any(|field| takes_geometry(&field.ty)) {
            let sources: Vec<_> =
                kinds().filter(|kind| kind.ports.iter().any(|port| port.shape.is_geometry())).collect();
            // A Path gives both lines and points, and needs no input.
            chosen.extend(kinds().find(|kind| kind.name == "Path"));
            chosen.push(self.pick(&sources));
        }
        for kind in chosen.into_iter().chain([last]) {
            (0..20).find_map(|_| self.add(kind));
        }
        self.outputs.iter().enumerate().fold(self.sketch, |sketch, (number, (output, shape))| {
            let (kind, extension) = if shape.is_geometry() { ("VectorOut", "csv") } else { ("ImageOut", "npy") };
            sketch.with(&format!(r#""tap{number}": {kind}(input: "{output}", path: "{output}.{extension}")"#))
        })
    }
}

fn fault(sketch: &Sketch, width: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ron"), sketch.to_string()).unwrap();
    let arguments = format!("render a.ron --no-cache --memory 64M --threads 1 --quiet{width}");
    let outcome = run(landloom(folder.path()).args(arguments.split(' ')));
    // Shown with `--nocapture`, to see what is refused.
    println!("{:?} {}", outcome.code, outcome.stderr.lines().next().unwrap_or_default());
    let clear = match outcome.code {
        Some(0) => files(&folder.path().join("out")).iter().all(|(path, bytes)| {
            match path.extension().and_then(|end| end.to_str()) {
                Some("csv") => csv_is_finite(bytes),
                _ => !path.to_string_lossy().starts_with('n') || npy_values(bytes).all(f32::is_finite),
            }
        }),
        Some(1) => outcome.stderr.contains("a.ron:") && !outcome.stderr.contains("internal error"),
        _ => false,
    };
    (!clear).then(|| format!("{arguments} gave {:?}\n{}\n{sketch}", outcome.code, outcome.stderr))
}

#[test]
fn random_graphs_give_finite_values_or_a_clear_error() {
    let sweep = std::env::var("LANDLOOM_TEST_SEEDS").ok().map(|seeds| {
        let (first, end) = seeds.split_once("..").expect("seeds as FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let most_count = if sweep.is_some() { f64::MAX } else { 1000.0 };
    let kinds: Vec<_> = kinds().collect();
    assert_no_faults(sweep.unwrap_or(0..4 * kinds.len()).filter_map(|seed| {
        let generator =
            Generator { random: Stream::new(seed as u64), most_count, sketch: Sketch::default(), outputs: Vec::new() };
        let sketch = generator.graph(kinds[seed % kinds.len()]);
        fault(&sketch, ["", "", " --size 7"][seed / kinds.len() % 3]).map(|fault| format!("seed {seed}: {fault}"))
    }));
}
