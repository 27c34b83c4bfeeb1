//! Random valid graphs, made from the kinds' declarations alone.

use crate::cases::{Case, WAVES, extensions, kinds, ordinary, quick_value};
use crate::sketch::{Node, Sketch};
use landloom_core::declare::{FieldInfo, Type};
use landloom_core::random::Stream;
use landloom_core::{Kind, PortType};
use serde_json::json;
use std::path::{Path, PathBuf};

const ORDINARY_FIELDS: [&str; 4] =
    [WAVES, r#""0.1 * u + 0.05 * v""#, r#""u > 0.5""#, r#""fract(sin(u * 91.7 + v * 47.3) * 4375.5)""#];
const EXTREME_FIELDS: [&str; 6] =
    ["0", "1", "-1e30", r#""(u - 0.5) * 1e30""#, r#""v * 1e-38""#, r#""floor(u * 3) - v""#];

/// Latitude and longitude: beside a zone's border, the equator, the 180th meridian and both poles.
const LOCATIONS: [[f64; 2]; 6] = [[46.5, 8.0], [46.5, 6.0], [0.0, -78.0], [-16.8, 180.0], [89.9, 20.0], [-90.0, 0.0]];

pub fn takes_geometry(ty: &Type) -> bool {
    matches!(ty, Type::Lines | Type::Points | Type::Geometry) || matches!(ty, Type::Optional(ty) if takes_geometry(ty))
}

pub struct Generator {
    random: Stream,
    /// Of every eight values, how many are at an end of their range.
    extremes: usize,
    most_count: f64,
    /// Where the files that the graph reads are put.
    folder: PathBuf,
    origin: [f64; 2],
    /// The map's width and depth in metres.
    sides: [f64; 2],
    location: Option<[f64; 2]>,
    sketch: Sketch,
    outputs: Vec<(String, PortType)>,
}

impl Generator {
    pub fn new(seed: u64, extremes: usize, most_count: f64, folder: &Path) -> Self {
        Self {
            random: Stream::new(seed),
            extremes,
            most_count,
            folder: folder.into(),
            origin: [0.0; 2],
            sides: [1.0; 2],
            location: None,
            sketch: Sketch::default(),
            outputs: Vec::new(),
        }
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.below(count)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn is_extreme(&mut self) -> bool {
        self.below(8) < self.extremes
    }

    fn pick_either<T: Clone>(&mut self, ordinary: &[T], extreme: &[T]) -> T {
        let items = if self.is_extreme() { extreme } else { ordinary };
        self.pick(items)
    }

    fn link(&mut self, shapes: &[PortType]) -> Option<String> {
        let fitting = self.outputs.iter().filter(|(_, shape)| shapes.contains(shape));
        let names: Vec<_> = fitting.map(|(name, _)| format!("\"{name}\"")).collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    /// Shares of the map's sides. Some repeat, some lie on its border, and an extreme one may lie far off it.
    fn shares(&mut self) -> [f64; 2] {
        [(); 2].map(|()| {
            let within = self.random.unit();
            self.pick_either(&[within, within, within, 0.5, 0.0, 1.0], &[within, 0.5, 1e-12, -0.3, 2.5, -40.0])
        })
    }

    fn place(&mut self) -> [f64; 2] {
        let shares = self.shares();
        [0, 1].map(|axis| self.origin[axis] + shares[axis] * self.sides[axis])
    }

    /// A file for VectorIn, with up to three lines and a few points.
    fn drawing(&mut self) -> (&'static str, String) {
        let lengths = [(); 3].map(|()| self.pick(&[1, 2, 3, 4, 7]));
        let width = self.pick_either(&[3.0, 40.0], &[0.0, 1e-9, 1e6]);
        match self.below(4) {
            0 => {
                let rows = (0..5).map(|_| self.place()).map(|[x, y]| format!("{x},{y},{}\n", width / 20.0));
                ("csv", format!("x,y,scale\n{}", rows.collect::<String>()))
            }
            1 => {
                let lines = (0..3).flat_map(|line| std::iter::repeat_n(line, lengths[line]));
                let rows = lines.map(|line| {
                    let [x, y] = self.place();
                    format!("{line},{x},{y},{},{width}\n", self.pick_either(&[10.0, 90.0], &[-1e9, 1e9]))
                });
                ("csv", format!("line,x,y,z,width\n{}", rows.collect::<String>()))
            }
            2 => {
                let mut places = |count| (0..count).map(|_| self.geojson_place()).collect::<Vec<_>>();
                let mut ring = places(lengths[0] + 2);
                ring.push(ring[0]);
                let geometries = [
                    json!({ "type": "Polygon", "coordinates": [ring] }),
                    json!({ "type": "LineString", "coordinates": places(lengths[1] + 1) }),
                    json!({ "type": "MultiPoint", "coordinates": places(lengths[2]) }),
                ];
                let feature =
                    |geometry| json!({ "type": "Feature", "properties": { "width": width }, "geometry": geometry });
                ("geojson", json!({ "type": "FeatureCollection", "features": geometries.map(feature) }).to_string())
            }
            _ => {
                let mut places =
                    |count| (0..count).map(|_| self.shares()).map(|[x, y]| format!("{x} {y} ")).collect::<String>();
                let shapes = format!(
                    r#"<polygon points="{}"/><path d="M {} C {}" fill="none" stroke="red" stroke-width="0.02"/>"#,
                    places(lengths[0] + 2),
                    places(1),
                    places(3)
                );
                let dot = r#"<circle cx="0.3" cy="0.6" r="0.005"/>"#;
                ("svg", format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1">{shapes}{dot}</svg>"#))
            }
        }
    }

    fn geojson_place(&mut self) -> [f64; 2] {
        let Some([latitude, longitude]) = self.location else {
            let [x, y] = self.place();
            return [x, -y];
        };
        let [east, south] = self.shares().map(|share| (share - 0.5) * (self.sides[0] / 1e5).min(2.0));
        [longitude + east, (latitude - south).clamp(-90.0, 90.0)]
    }

    /// Elevation in degrees round the map's middle, with a hole.
    fn elevation(&mut self, [latitude, longitude]: [f64; 2]) -> (&'static str, String) {
        let cell = self.pick_either(&[0.001, 0.01], &[1e-7, 0.02]);
        let [west, south] = [longitude - 6.0 * cell, (latitude - 6.0 * cell).clamp(-90.0, 90.0 - 12.0 * cell)];
        let heights: String = (0..144).map(|index| format!("{} ", index * index % 97)).collect();
        let header =
            format!("ncols 12\nnrows 12\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}\nNODATA_value 4");
        ("asc", format!("{header}\n{heights}"))
    }

    fn input_path(&mut self, field: &FieldInfo, kind: &Kind) -> Option<String> {
        let (extension, text) = match (kind.name, self.location) {
            ("VectorIn", _) => self.drawing(),
            ("ImageIn", Some(location)) => self.elevation(location),
            _ => return Case::of(*kind).sketch.nodes.pop()?.fields.remove(field.name),
        };
        let path = self.folder.join(format!("input{}.{extension}", self.sketch.nodes.len()));
        std::fs::write(&path, text).unwrap();
        Some(format!("{:?}", path.to_str().unwrap().replace('\\', "/")))
    }

    fn value(&mut self, ty: &Type, field: &FieldInfo, kind: &Kind) -> Option<String> {
        let (low, high) = field.range.unwrap_or((-3e38, 3e38));
        Some(match ty {
            Type::Number if self.is_extreme() => {
                format!("{:e}", self.pick(&[low, low, high, high, 1e-30f64.clamp(low, high), 1f64.clamp(low, high)]))
            }
            Type::Whole if field.range.is_none() => self.pick(&[0, u64::MAX]).to_string(),
            Type::Whole if self.is_extreme() => {
                let high = if high >= 32_768.0 { high.min(self.most_count) } else { high };
                self.pick(&[low.max(0.0), low.max(0.0) + 1.0, high]).to_string()
            }
            Type::Field if field.range.is_some() && self.below(2) == 0 => self.value(&Type::Number, field, kind)?,
            Type::Field => match self.link(&[PortType::Field]).filter(|_| self.below(3) > 0) {
                Some(link) => link,
                None => self.pick_either(&ORDINARY_FIELDS, &EXTREME_FIELDS).into(),
            },
            Type::Color | Type::Image => match self.link(&[PortType::Color, PortType::Rgba, PortType::AsInput]) {
                Some(link) if self.below(2) == 0 => link,
                _ => self.value(&Type::Field, field, kind)?,
            },
            Type::Lines => self.link(&[PortType::Lines])?,
            Type::Points => self.link(&[PortType::Points])?,
            Type::Geometry => self.link(&[PortType::Lines, PortType::Points])?,
            Type::Text => self.is_extreme().then(|| self.pick(&[r#""""#, r#""é, \"x\"""#]))?.into(),
            Type::InputPath => self.input_path(field, kind)?,
            Type::OutputPath => {
                let example = Case::of(*kind).sketch.nodes.pop()?.fields.remove(field.name)?;
                let mut extensions = extensions(kind);
                extensions.extend(example.trim_matches('"').rsplit('.').next());
                format!("\"file{}.{}\"", self.sketch.nodes.len(), self.pick(&extensions))
            }
            Type::Optional(ty) => self.value(ty, field, kind)?,
            Type::Either(types) => {
                let ty = self.pick(types);
                self.value(&ty, field, kind)?
            }
            // Lengths that may be negative are places. Those at the ends of the range would nearly all miss the map.
            Type::Tuple(types) if field.unit == Some("m") && low < 0.0 && (self.below(4) > 0 || !self.is_extreme()) => {
                let [x, y] = self.place();
                format!("({x:e}, {y:e}{})", ", 30".repeat(types.len() - 2))
            }
            Type::Tuple(types) => {
                let items: Option<Vec<_>> = types.iter().map(|ty| self.value(ty, field, kind)).collect();
                format!("({})", items?.join(", "))
            }
            Type::List(ty) => {
                let length = self.pick(&[field.length.0, field.length.0 + 1, field.length.1.min(6)]);
                let items: Option<Vec<_>> = (0..length).map(|_| self.value(ty, field, kind)).collect();
                format!("[{}]", items?.join(", "))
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
            let odds = if takes_geometry(&field.ty) { odds.min(2) } else { odds };
            let value = if field.default.is_none() {
                Some(self.value(&field.ty, field, &kind)?)
            } else if self.below(odds) == 0 {
                self.value(&field.ty, field, &kind)
            } else {
                quick_value(kind.name, field.name).map(String::from)
            };
            node.fields.extend(value.map(|value| (field.name.into(), value)));
        }
        if kind.name == "Landscape" {
            node.fields.insert("size".into(), self.pick(&["(1, 1)", "(40, 24)", "(1, 300)", "(300, 1)"]).into());
        } else if kind.name == "ImageIn" && self.location.is_some() {
            node.fields.insert("fit".into(), "World".into());
        } else if kind.name == "Scatter" {
            // These lengths count points and cells along the map.
            let least = self.sides[0].max(self.sides[1]) / self.most_count;
            for (_, value) in node.fields.iter_mut().filter(|(name, _)| ["spacing", "cell"].contains(&name.as_str())) {
                *value = format!("{:e}", value.parse::<f64>().ok()?.max(least));
            }
        }
        let mut sketch = self.sketch.clone();
        sketch.nodes.push(node.clone());
        sketch.load().ok()?;
        self.sketch = sketch;
        self.outputs.extend(kind.ports.iter().map(|port| (format!("{}.{}", node.name, port.name), port.shape)));
        Some(())
    }

    fn choose_map(&mut self) {
        let size = self.pick_either(&[(33, 17), (48, 48), (20, 37)], &[(1, 1), (2, 2), (1, 40), (40, 1), (3, 270)]);
        let extent = self.pick_either(&[1024.0, 300.0, 5000.0], &[1e-3, 1.0, 1024.0, 1e9]);
        self.sides = [extent, extent * f64::from(size.1) / f64::from(size.0)];
        self.origin = self.pick_either(&[[0.0; 2], [-700.5, 90.0]], &[[0.0; 2], [1e10, -1e10], [-1e10, 0.3]]);
        self.location = (self.below(3) == 0).then(|| self.pick(&LOCATIONS));
        let pair = |[first, second]: [f64; 2]| format!("({first:e}, {second:e})");
        self.sketch.settings = [
            ("size", format!("{size:?}")),
            ("extent", format!("{extent:e}")),
            ("origin", pair(self.origin)),
            ("height", self.pick_either(&["256", "None"], &["1e-4", "None", "1e9"]).into()),
            ("seed", self.pick(&[0, u64::MAX]).to_string()),
            ("wrap", self.pick(&["None", "None", "X", "Y", "Both"]).into()),
            ("location", self.location.map_or("None".into(), pair)),
        ]
        .into();
    }

    /// A graph that ends in `last`, and writes every output of every node to a file of that name.
    pub fn graph(mut self, last: Kind) -> Sketch {
        self.choose_map();
        let all: Vec<_> = kinds().filter(|kind| !kind.ports.is_empty()).collect();
        let chosen: Vec<_> = (0..self.below(3)).map(|_| self.pick(&all)).chain([last]).collect();
        let sources: Vec<_> = kinds().filter(|kind| kind.ports.iter().any(|port| port.shape.is_geometry())).collect();
        for kind in chosen {
            if (kind.fields)().iter().any(|field| takes_geometry(&field.ty)) {
                // A Path gives both lines and points, and needs no input.
                for source in kinds().filter(|kind| kind.name == "Path").chain([self.pick(&sources)]) {
                    (0..20).find_map(|_| self.add(source));
                }
            }
            (0..20).find_map(|_| self.add(kind));
        }
        for (number, (output, shape)) in self.outputs.clone().into_iter().enumerate() {
            let (kind, extension) = match shape {
                PortType::Lines => ("VectorOut", self.pick(&["csv", "geojson"])),
                PortType::Points => ("VectorOut", self.pick(&["csv", "geojson", "glb"])),
                _ => ("ImageOut", "npy"),
            };
            let tap = format!(r#""tap{number}": {kind}(input: "{output}", path: "{output}.{extension}")"#);
            self.sketch = self.sketch.with(&tap);
        }
        self.sketch
    }
}
