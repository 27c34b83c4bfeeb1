//! Rivers, measured on the files that it writes.

use landloom::{Engine, Graph, Loader, Render};

/// Metres for a value of 1, in every graph here.
const HEIGHT: f64 = 200.0;
const SQUARE: &str = "size: (256, 256), extent: 1024";
const HILLS: &str = r#""hills": PerlinNd(period: 300, octaves: 6), "land": "0.25 * hills + 0.3 * (1 - u)""#;

/// A row of the lines' file.
#[derive(Clone, Copy, Debug, PartialEq)]
struct LineRow {
    at: [f64; 2],
    z: f64,
    width: f64,
}

/// All that a graph's `land` and `rivers` give.
struct WrittenRivers {
    columns: usize,
    cell: f64,
    input: Vec<f32>,
    value: Vec<f32>,
    water: Vec<f32>,
    river: Vec<f32>,
    lines: Vec<Vec<LineRow>>,
    warnings: String,
}

fn load(map: &str, nodes: &str, loader: Loader) -> Graph {
    loader.parse(&format!("Graph({map}, height: {HEIGHT}, nodes: {{ {nodes} }})")).unwrap()
}

impl WrittenRivers {
    fn new(map: &str, nodes: &str, columns: usize) -> Self {
        let files = r#"
            "a": ImageOut(input: "land", path: "input.npy"), "b": ImageOut(input: "rivers", path: "value.npy"),
            "c": ImageOut(input: "rivers.water", path: "water.npy"), "d": ImageOut(input: "rivers.river", path: "river.npy"),
            "e": VectorOut(input: "rivers.lines", path: "lines.csv")"#;
        let graph = load(map, &format!("{nodes}, {files}"), Loader::new().width(columns as u32));
        let folder = tempfile::tempdir().unwrap();
        let report = Engine::new().unwrap().render(&graph, &Render::to_folder(folder.path())).into_result().unwrap();
        let [input, value, water, river] = ["input", "value", "water", "river"].map(|name| {
            let bytes = std::fs::read(folder.path().join(format!("{name}.npy"))).unwrap();
            let header = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
            bytes[header..].as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect()
        });
        let text = std::fs::read_to_string(folder.path().join("lines.csv")).unwrap();
        let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|row| row.split(',').collect()).collect();
        let row = |row: &Vec<&str>| {
            let [x, y, z, width] = [1, 2, 3, 4].map(|column| row[column].parse().unwrap());
            LineRow { at: [x, y], z, width }
        };
        let lines = rows.chunk_by(|a, b| a[0] == b[0]).map(|line| line.iter().map(row).collect()).collect();
        let extent: f64 = map.rsplit(' ').next().unwrap().parse().unwrap();
        let warnings = format!("{report:?}");
        Self { columns, cell: extent / columns as f64, input, value, water, river, lines, warnings }
    }

    fn pixel(&self, [x, y]: [f64; 2]) -> usize {
        let rows = self.value.len() / self.columns;
        ((y / self.cell) as usize).min(rows - 1) * self.columns + ((x / self.cell) as usize).min(self.columns - 1)
    }

    fn is_wet(&self, pixel: usize) -> bool {
        self.water[pixel] > self.value[pixel]
    }

    fn neighbours(&self, pixel: usize) -> impl Iterator<Item = usize> {
        let column = pixel % self.columns;
        let west = (column > 0).then(|| pixel - 1);
        let east = (column + 1 < self.columns).then_some(pixel + 1);
        let south = Some(pixel + self.columns).filter(|&below| below < self.value.len());
        [west, east, south, pixel.checked_sub(self.columns)].into_iter().flatten()
    }

    /// A number from 1 for each body of water whose pixels share edges, and 0 on dry land.
    fn bodies(&self) -> Vec<u32> {
        let mut bodies = vec![0; self.value.len()];
        for start in 0..bodies.len() {
            let mut open = Vec::from_iter((bodies[start] == 0 && self.is_wet(start)).then_some(start));
            while let Some(pixel) = open.pop() {
                if bodies[pixel] == 0 && self.is_wet(pixel) {
                    bodies[pixel] = start as u32 + 1;
                    open.extend(self.neighbours(pixel));
                }
            }
        }
        bodies
    }

    /// What holds for any rivers. `slack` is the fall in metres of the steepest over a pixel or two.
    #[track_caller]
    fn assert_sound(&self, slack: f64) {
        assert!(!self.lines.is_empty());
        let bodies = self.bodies();
        for line in &self.lines {
            assert!(line.windows(2).all(|pair| pair[1].z <= pair[0].z), "a line rises");
            let body = bodies[self.pixel(line[0].at)];
            let mut lowest = f64::INFINITY;
            for vertex in line {
                let pixel = self.pixel(vertex.at);
                assert!(body != 0 && bodies[pixel] == body, "broken at {vertex:?}");
                let surface = f64::from(self.water[pixel]) * HEIGHT;
                assert!((surface - vertex.z).abs() <= slack, "{surface} at {vertex:?}");
                assert!(surface <= lowest + slack, "rises from {lowest} to {surface} at {vertex:?}");
                lowest = lowest.min(surface);
            }
        }
        for pixel in 0..self.value.len() {
            assert!(self.water[pixel] >= self.value[pixel]);
            assert!(if self.is_wet(pixel) { self.river[pixel] >= 0.5 } else { self.river[pixel] <= 0.5 });
        }
    }

    /// Asserts that no water stands more than `slack` metres above dry land beside it, other than land under `sea`.
    #[track_caller]
    fn assert_held(&self, sea: f32, slack: f64) {
        for pixel in (0..self.value.len()).filter(|&pixel| self.is_wet(pixel)) {
            for dry in self.neighbours(pixel).filter(|&other| !self.is_wet(other)) {
                let leak = f64::from(self.water[pixel] - self.value[dry].max(sea)) * HEIGHT;
                assert!(leak <= slack, "{leak} m at {}, {}", pixel % self.columns, pixel / self.columns);
            }
        }
    }

    /// Asserts that each line ends on another at its height, at `sea`, or at the border. Gives the confluences.
    #[track_caller]
    fn assert_mouths(&self, sea: f64) -> usize {
        let size = [self.columns, self.value.len() / self.columns].map(|pixels| pixels as f64 * self.cell);
        let joins = |number: &usize| {
            let mouth = self.lines[*number].last().unwrap();
            let met = self.lines[..*number].iter().flatten().find(|vertex| vertex.at == mouth.at);
            let is_at_border = (0..2).any(|axis| mouth.at[axis].min(size[axis] - mouth.at[axis]).abs() < 0.01);
            assert!(met.map_or(is_at_border || (mouth.z - sea).abs() < 1e-3, |met| met.z == mouth.z), "{mouth:?}");
            met.is_some()
        };
        (0..self.lines.len()).filter(joins).count()
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

fn sinuosity(line: &[LineRow]) -> f64 {
    line.windows(2).map(|pair| distance(pair[0].at, pair[1].at)).sum::<f64>()
        / distance(line[0].at, line[line.len() - 1].at)
}

#[test]
fn rivers_on_amplified_ground_are_unbroken_and_held_by_their_banks_at_8192() {
    let nodes = r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "coarse": "0.2 * hills + 0.25 * (1 - u) + 0.25 * abs(v - 0.5)",
        "land": Amplify(input: "coarse"),
        "rivers": Rivers(input: "land", sea_level: 0.16, catchment: 12000, width: 2)"#;
    let written = WrittenRivers::new("size: (512, 64), extent: 4096", nodes, 8192);
    written.assert_sound(0.3);
    assert!(written.assert_mouths(0.16 * HEIGHT) > 5);
    written.assert_held(0.16, 0.3);
}

#[test]
fn rivers_narrower_than_a_pixel_are_unbroken_and_their_lines_do_not_depend_on_size() {
    for seed in 0..3 {
        let nodes =
            format!(r#"{}, "rivers": Rivers(input: "land")"#, HILLS.replace("6)", &format!("6, seed: {seed})")));
        let [coarse, fine] = [100, 1024].map(|columns| WrittenRivers::new(SQUARE, &nodes, columns));
        assert_eq!(coarse.lines, fine.lines);
        coarse.assert_sound(6.0);
        fine.assert_sound(0.6);
        fine.assert_mouths(f64::NAN);
        fine.assert_held(f32::MIN, 0.6);
    }
}

#[test]
fn rivers_widen_downstream_and_leave_distant_ground_alone() {
    let nodes =
        r#""land": "0.1 * (1 - u) + 0.2 * abs(v - 0.5)", "rivers": Rivers(input: "land", catchment: 20000, width: 2)"#;
    let written = WrittenRivers::new(SQUARE, nodes, 512);
    written.assert_sound(0.3);
    assert!(written.lines.iter().all(|line| line.windows(2).all(|pair| pair[1].width >= pair[0].width - 1e-3)));
    // Most of the square kilometre drains through the mouth.
    let mouth = written.lines[0].last().unwrap();
    assert!((0.7..1.0).contains(&((mouth.width / 2.0).powi(2) * 20_000.0 / (1024.0 * 1024.0))), "{mouth:?}");
    for pixel in (0..512 * 512).filter(|&pixel| written.water[pixel].to_bits() != written.input[pixel].to_bits()) {
        let at = [pixel % 512, pixel / 512].map(|index| (index as f64 + 0.5) * 2.0);
        assert!(
            written.lines.iter().flatten().any(|vertex| distance(vertex.at, at) < 2.0 * vertex.width + 14.0),
            "{at:?}"
        );
    }
}

#[test]
fn a_stream_runs_straight_down_a_slope_that_lies_across_the_grid() {
    let nodes =
        r#""land": "(1400 - x - 0.4 * y) / 1000", "rivers": Rivers(input: "land", catchment: 3000, meander: 0)"#;
    let written = WrittenRivers::new(SQUARE, nodes, 256);
    let run =
        |axis: usize| written.lines.iter().map(|line| line[line.len() - 1].at[axis] - line[0].at[axis]).sum::<f64>();
    assert!((run(1) / run(0) - 0.4).abs() < 0.08, "{}", run(1) / run(0));
}

#[test]
fn rivers_wind_on_flats_alone() {
    let winding = |land: &str, meander: f32| {
        let path = r#""path": Path(points: [(0, 500), (1024, 500)], width: 8)"#;
        let nodes =
            format!(r#""land": "{land}", {path}, "rivers": Rivers(input: "land", along: "path", meander: {meander})"#);
        let written = WrittenRivers::new(SQUARE, &nodes, 512);
        written.assert_sound(0.4);
        sinuosity(&written.lines[0])
    };
    assert!(winding("0.01 * (1 - u)", 1.0) > 1.15);
    assert!(winding("0.01 * (1 - u)", 0.0) < 1.001);
    assert!(winding("1 - u", 1.0) < 1.001);
    assert!(winding("0.01 * (1 - u) + 2 * abs(y - 500) / 1024", 1.0) < 1.01);
}

#[test]
fn a_river_runs_level_through_a_lake_or_drains_it() {
    let land = r#""land": "0.1 * (1 - u) + 0.1 * abs(v - 0.5) - 0.08 * smoothstep(120, 0, sqrt((x - 500) ^ 2 + (y - 512) ^ 2))""#;
    let written = WrittenRivers::new(SQUARE, &format!(r#"{land}, "rivers": Rivers(input: "land", width: 2)"#), 1024);
    written.assert_sound(0.3);
    written.assert_held(f32::MIN, 0.3);
    let level = written.water[written.pixel([500.0, 512.0])];
    let lake = written.water.iter().filter(|&&water| water == level).count();
    assert!(lake > 20_000, "{lake}");
    assert!(written.lines[0][0].z > f64::from(level) * HEIGHT && written.lines[0].last().unwrap().at[0] == 1024.0);

    let nodes = format!(r#"{land}, "rivers": Rivers(input: "land", width: 2, breach: 100)"#);
    let drained = WrittenRivers::new(SQUARE, &nodes, 512);
    drained.assert_sound(0.5);
    assert!(drained.lines[0].last().unwrap().z < -5.0);
}

#[test]
fn drawn_rivers_run_downhill_cut_through_ridges_and_agree_where_they_meet() {
    let nodes = r#"
        "land": "0.2 * (1 - u) + 0.1 * smoothstep(80, 0, abs(x - 700))",
        "main": Path(points: [(1100, 500), (500, 540), (500, 540), (-50, 500)], width: 10),
        "rivers": Rivers(input: "land", along: "main", catchment: 8000)"#;
    let written = WrittenRivers::new(SQUARE, nodes, 1024);
    written.assert_sound(0.5);
    assert!(written.assert_mouths(f64::NAN) > 0);
    let main = &written.lines[0];
    assert!(main[0].at[0].abs() < 0.01 && main[0].width == 10.0 && main[main.len() - 1].width >= 19.9);
    let ridge = written.pixel(main.iter().find(|vertex| vertex.at[0] > 700.0).unwrap().at);
    assert!(f64::from(written.input[ridge] - written.water[ridge]) * HEIGHT > 15.0);
}

#[test]
fn a_line_that_crosses_itself_or_gives_heights_is_sound() {
    for points in
        ["(50, 200), (700, 500), (500, 700), (400, 400), (1000, 100)", "(50, 200, 90), (500, 300, 95), (1000, 200, 20)"]
    {
        let nodes = format!(
            r#"{HILLS}, "path": Path(points: [{points}], width: 8), "rivers": Rivers(input: "land", along: "path")"#
        );
        let written = WrittenRivers::new(SQUARE, &nodes, 1024);
        written.assert_sound(0.6);
        assert_eq!(written.lines.len(), 1);
        written.assert_held(f32::MIN, 0.6);
    }
}

#[test]
fn a_line_off_the_map_is_reported_and_too_many_rivers_are_refused() {
    let nodes = format!(
        r#"{HILLS}, "path": Path(points: [(-90, 0), (-50, 900)]), "rivers": Rivers(input: "land", along: "path")"#
    );
    let written = WrittenRivers::new(SQUARE, &nodes, 256);
    assert!(written.lines.is_empty() && written.value == written.input && written.warnings.contains("no line of"));
    let graph = load(SQUARE, &format!(r#"{HILLS}, "rivers": Rivers(input: "land", catchment: 1)"#), Loader::new());
    let error = Engine::new().unwrap().buffer(&graph, "rivers").unwrap_err().to_string();
    assert!(error.contains("more than 65536 vertices"), "{error}");
}

impl WrittenRivers {
    /// Asserts that the lines lie on the map, and that one that ends on a seam goes on from its other side. Counts those.
    #[track_caller]
    fn assert_crossings(&self, size: [f64; 2]) -> usize {
        let mut vertices = self.lines.iter().flatten();
        assert!(vertices.all(|vertex| (0..2).all(|axis| (0.0..=size[axis]).contains(&vertex.at[axis]))));
        let crosses = |number: &usize| {
            let end = self.lines[*number].last().unwrap();
            let Some(axis) = (0..2).find(|&axis| [0.0, size[axis]].contains(&end.at[axis])) else { return false };
            let mut opposite = *end;
            opposite.at[axis] = size[axis] - end.at[axis];
            assert_eq!(self.lines[number + 1][0], opposite);
            true
        };
        (0..self.lines.len()).filter(crosses).count()
    }
}

#[test]
fn rivers_cross_the_seams_and_end_on_the_lowest_ground() {
    for (seed, size, columns) in [(0, "(256, 256)", 1024), (1, "(256, 173)", 768), (2, "(128, 128)", 1024)] {
        let nodes = format!(
            r#""hills": PerlinNd(period: 300, octaves: 6, seed: {seed}), "land": "0.25 * hills", "rivers": Rivers(input: "land")"#
        );
        let written = WrittenRivers::new(&format!("wrap: Both, size: {size}, extent: 1024"), &nodes, columns);
        let depth = if seed == 1 { 692.0 } else { 1024.0 };
        assert!(written.assert_crossings([1024.0, depth]) > 0);
        written.assert_sound(0.6);
        written.assert_held(f32::MIN, 1.0);
        let lowest = written.input.iter().copied().fold(f32::MAX, f32::min);
        let mouth = written.lines.iter().flatten().min_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
        assert!(mouth.z < f64::from(lowest) * HEIGHT + 0.5, "{mouth:?}");
        // The water meets across the seam.
        let rows = written.river.chunks(columns).zip(written.water.chunks(columns));
        for (_, water) in rows.filter(|(river, _)| river[0] == 1.0 && river[columns - 1] == 1.0) {
            assert!(f64::from(water[0] - water[columns - 1]).abs() * HEIGHT < 0.6);
        }
    }
}

#[test]
fn a_drawn_river_runs_on_past_the_seam_and_its_pieces_are_read_as_one_line() {
    let nodes = r#"
        "land": "0.1 * (1 - v)",
        "path": Path(points: [(700, 100), (1500, 900)], width: 8),
        "first": Rivers(input: "land", along: "path"),
        "rivers": Rivers(input: "land", along: "first.lines", width: 8)"#;
    let written = WrittenRivers::new("wrap: X, size: (256, 256), extent: 1024", nodes, 512);
    written.assert_sound(0.3);
    assert_eq!((written.lines.len(), written.assert_crossings([1024.0; 2])), (2, 1));
    assert!(distance(written.lines[1].last().unwrap().at, [476.0, 900.0]) < 0.01);
}
