//! Files of a map that wraps.

use crate::project::{Project, npy};

const LAND: &str = r#""noise": PerlinNd(period: 300, octaves: 5),
    "soft": Smooth(input: "noise", radius: 20), "steep": Slope(input: "soft"), "land": "noise + steep""#;

fn project(size: &str, wrap: &str, outputs: &str) -> Project {
    let project = Project::new();
    project.write("g.ron", format!("Graph(size: {size}, wrap: {wrap}, nodes: {{ {LAND}, {outputs} }})"));
    project
}

/// Whether the last column repeats the first, and whether the last row does.
fn repeats<T: PartialEq>(values: &[T], width: usize) -> [bool; 2] {
    let rows: Vec<_> = values.chunks(width).collect();
    [rows.iter().all(|row| row[0] == row[width - 1]), rows[0] == rows[rows.len() - 1]]
}

#[test]
fn with_an_engine_preset_the_last_row_and_column_repeat_the_first() {
    let outputs = r#""unreal": ImageOut(input: "land", path: "unreal.r16", preset: Unreal, range: Auto),
        "unity": ImageOut(input: "land", path: "unity.raw", preset: Unity, range: Auto),
        "godot": ImageOut(input: "land", path: "godot.r16", preset: Godot, range: Auto),
        "texture": ImageOut(input: "land", path: "texture.r16", range: Auto)"#;
    for (wrap, expected) in [("Both", [true, true]), ("X", [true, false]), ("Y", [false, true])] {
        let project = project("129", wrap, outputs);
        assert!(!project.ok("render g.ron").stderr.contains("clip"));
        let read = |name: &str| repeats(project.read(&format!("out/{name}")).as_chunks::<2>().0, 129);
        assert_eq!(["unreal.r16", "unity.raw", "godot.r16"].map(read), [expected; 3], "{wrap}");
        assert_eq!(read("texture.r16"), [false; 2]);
    }
}

#[test]
fn the_last_tiles_overlap_the_first() {
    for size in ["(65, 33)", "(64, 32)"] {
        let project = project(size, "Both", r#""file": ImageOut(input: "land", path: "t.npy")"#);
        project.ok("render g.ron --tile-size 17 --overlap 1");
        assert_eq!(project.names("out").iter().filter(|name| name.ends_with(".npy")).count(), 8);
        let tile = |x: usize, y: usize| npy(&project.read(&format!("out/t_x{x}_y{y}.npy"))).1;
        for (x, y) in (0..4).flat_map(|x| [(x, 0), (x, 1)]) {
            let [here, east, south] = [tile(x, y), tile((x + 1) % 4, y), tile(x, (y + 1) % 2)];
            assert!((0..17).all(|row| here[17 * row + 16] == east[17 * row]), "east of {x}, {y}");
            assert_eq!(here[16 * 17..], south[..17], "south of {x}, {y}");
        }
    }
}

#[test]
fn a_mesh_meets_its_own_copy() {
    let project = project("65", "Both", r#""mesh": MeshOut(input: "land", path: "land.obj")"#);
    project.ok("render g.ron");
    let text = String::from_utf8(project.read("out/land.obj")).unwrap();
    let triples = |tag: &'static str| {
        let numbers = |line: &str| line.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<f32>>();
        text.lines().filter_map(move |line| line.strip_prefix(tag)).map(numbers)
    };
    let border = |x: f32| {
        let on_border = triples("v ").zip(triples("vn ")).filter(|(at, _)| at[0] == x);
        on_border.map(|(at, normal)| (at[1], at[2], normal)).collect::<Vec<_>>()
    };
    assert!(border(0.0).len() > 8);
    assert_eq!(border(0.0), border(1024.0));
}

#[test]
fn bands_within_little_memory_give_the_same_file() {
    let project = project("(1500, 1200)", "Both", r#""file": ImageOut(input: "land", path: "t.npy")"#);
    project.ok("render g.ron --no-cache --out whole");
    project.ok("render g.ron --no-cache --memory 16M");
    assert!(project.files("out") == project.files("whole"));
}
