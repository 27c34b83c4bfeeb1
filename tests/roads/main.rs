//! Draw, Route, Road and Flatten, measured on the files that they write.

mod draw;
mod earthworks;
mod route;

use landloom::{Engine, Graph, Loader, Rect, Render};

type Xy = [f64; 2];

const EXTENT: f64 = 512.0;
/// A hillside of about 1 in 3 that rises to the north.
const HILLSIDE: &str = r#""bumps": PerlinNd(period: 200, octaves: 4), "ground": "(1 - v) * 1.6 + bumps * 0.3""#;

fn graph(nodes: &str, width: u32) -> Graph {
    let text = format!("Graph(size: (256, 256), extent: {EXTENT}, height: 100, nodes: {{ {nodes} }})");
    Loader::new().width(width).parse(&text).unwrap()
}

fn write(nodes: &str, width: u32, kind: &str, output: &str, path: &str) -> Result<Vec<u8>, String> {
    let graph = graph(&format!(r#"{nodes}, "file": {kind}(input: "{output}", path: "{path}")"#), width);
    let folder = tempfile::tempdir().unwrap();
    let engine = Engine::builder().cache(false).build().unwrap();
    engine.render(&graph, &Render::to_folder(folder.path())).into_result().map_err(|error| error.to_string())?;
    Ok(std::fs::read(folder.path().join(path)).unwrap())
}

/// The x, y, z and width of each vertex.
fn vertices(nodes: &str, output: &str) -> Result<Vec<[f64; 4]>, String> {
    let text = String::from_utf8(write(nodes, 256, "VectorOut", output, "lines.csv")?).unwrap();
    let vertex = |row: &str| [1, 2, 3, 4].map(|column| row.split(',').nth(column).unwrap().parse().unwrap_or(f64::NAN));
    Ok(text.lines().skip(1).map(vertex).collect())
}

/// Places a metre apart along a line.
fn course(nodes: &str, output: &str) -> Vec<Xy> {
    let mut places = Vec::new();
    let mut next = 0.0;
    for ends in vertices(nodes, output).unwrap().windows(2) {
        let length = apart([ends[0][0], ends[0][1]], [ends[1][0], ends[1][1]]);
        while next < length {
            places.push([0, 1].map(|axis| ends[0][axis] + (ends[1][axis] - ends[0][axis]) * next / length));
            next += 1.0;
        }
        next -= length;
    }
    places
}

fn apart(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

struct WrittenMap {
    side: usize,
    values: Vec<f32>,
}

impl WrittenMap {
    fn of(nodes: &str, output: &str, side: usize) -> Self {
        let bytes = write(nodes, side as u32, "ImageOut", output, "map.npy").unwrap();
        let (values, _) = bytes[bytes.len() - 4 * side * side..].as_chunks();
        Self { side, values: values.iter().map(|&value| f32::from_le_bytes(value)).collect() }
    }

    fn cell(&self) -> f64 {
        EXTENT / self.side as f64
    }

    fn pixels(&self) -> impl Iterator<Item = (Xy, f64)> {
        let centre = |index: usize| [index % self.side, index / self.side].map(|n| (n as f64 + 0.5) * self.cell());
        self.values.iter().enumerate().map(move |(index, &value)| (centre(index), f64::from(value)))
    }

    fn area(&self) -> f64 {
        self.pixels().map(|(_, value)| value).sum::<f64>() * self.cell() * self.cell()
    }

    /// Interpolated bilinearly.
    fn metres(&self, at: Xy) -> f64 {
        let [x, y] = at.map(|metres| (metres / self.cell() - 0.5).clamp(0.0, self.side as f64 - 1.001));
        let value = |right: usize, down: usize| self.values[(y as usize + down) * self.side + x as usize + right];
        let row = |down| f64::from(value(0, down)) * (1.0 - x.fract()) + f64::from(value(1, down)) * x.fract();
        100.0 * (row(0) * (1.0 - y.fract()) + row(1) * y.fract())
    }

    #[track_caller]
    fn assert_grade(&self, course: &[Xy], grade: f64) {
        for ends in course.windows(2) {
            let found = (self.metres(ends[1]) - self.metres(ends[0])).abs() / apart(ends[0], ends[1]);
            assert!(found <= grade, "a grade of {found} at {:?} on {} pixels", ends[0], self.side);
        }
    }
}

fn climb(more: &str) -> String {
    format!(r#"{HILLSIDE}, "way": Route(input: "ground", points: [(256, 470), (256, 50)]), {more}"#)
}

#[test]
fn a_window_is_a_crop_of_the_map() {
    let nodes = climb(
        r#""road": Road(input: "ground", along: "way"), "trees": Scatter(input: "ground", spacing: 9),
        "ring": Path(points: [(90, 90), (420, 160), (200, 430)], closed: true), "discs": Draw(input: "trees"),
        "area": Draw(input: "ring", fill: true, width: 3), "site": Flatten(input: "ground", within: "ring")"#,
    );
    let graph = graph(&nodes, 400);
    let outputs = ["road", "road.road", "discs", "discs.distance", "area", "area.distance", "site", "site.region"];
    for output in outputs {
        let engine = || Engine::builder().cache(false).build().unwrap();
        let whole = engine().buffer(&graph, output).unwrap();
        let window = engine().window(&graph, output, Rect::new(131, 77, 203, 190)).unwrap();
        let crop = whole.values().chunks(400).skip(77).take(190).flat_map(|row| &row[131..334]);
        assert!(crop.eq(window.values()), "{output}");
    }
}
