//! Random edits to random graphs: the cached result equals a fresh one, and only what is downstream runs.

use crate::counted::{Counted, pixels_filled};
use crate::project::{Project, graph};
use landloom::{Engine, Graph, Loader, Render, Status};
use landloom_core::random::Stream;

const NODES: usize = 9;

#[derive(Clone, Copy)]
struct Node {
    kind: usize,
    inputs: [usize; 2],
    value: f64,
}

impl Node {
    fn random(number: usize, random: &mut Stream) -> Self {
        let inputs = [number.saturating_sub(1 + random.below(2)), random.below(number.max(1))];
        Self { kind: random.below(if number < 2 { 3 } else { 11 }), inputs, value: random.between(0.1, 0.9) }
    }

    fn text(&self) -> String {
        let (Self { value, .. }, [a, b]) = (self, self.inputs.map(|input| format!("n{input}")));
        match self.kind {
            0 => format!("PerlinNd(period: \"{value} * 500\", octaves: 2)"),
            1 => format!("Worley(period: \"{value} * 500\")"),
            2 => format!("Fault(count: \"round({value} * 100000) % 97 + 1\")"),
            3 => format!("Ridge(input: \"{a}\", median: {value})"),
            4 => format!("\"mix({a}, {b}, {value})\""),
            5 => format!("Normalize(input: \"{a}\", to: (0, {value}), resolution: 20)"),
            6 => format!("TerraceBlend(input: \"{a}\", mask: \"{b} * {value}\")"),
            7 => format!("DensityErosion(input: \"{a}\", iterations: 3, mask: \"{b} * {value}\")"),
            8 => format!("Smooth(input: \"{a}\", radius: \"{value} * 60\")"),
            9 => format!("Slope(input: \"{a} * {value}\")"),
            _ => format!("Warp(input: \"{a}\", dx: \"{b}\", dy: 0.5, strength: \"{value} * 200\")"),
        }
    }

    fn reads(&self) -> &[usize] {
        &self.inputs[..[0, 0, 0, 1, 2, 1, 2, 2, 1, 1, 2][self.kind]]
    }
}

fn load(nodes: &[Node]) -> Graph {
    let entries: String =
        nodes.iter().enumerate().map(|(number, node)| format!("\"n{number}\": {},\n", node.text())).collect();
    Graph::parse(&graph((37, 29), &format!("{entries} \"file\": ImageOut(input: \"n{}\", path: \"a.npy\")", NODES - 1)))
        .unwrap()
}

#[test]
fn the_cached_result_is_the_fresh_one_and_only_downstream_nodes_run() {
    let project = Project::new();
    let fresh = Engine::builder().threads(1).cache(false).build().unwrap();
    let mut spared = 0;
    for seed in 0..25 {
        let mut random = Stream::new(seed);
        let mut nodes: Vec<_> = (0..NODES).map(|number| Node::random(number, &mut random)).collect();
        // Every other graph has so little memory that results are evicted all the time.
        let tight = seed % 2 == 1;
        let engine = Engine::builder().threads(3).memory(if tight { 1 << 20 } else { 1 << 30 }).build().unwrap();
        let render = |engine: &Engine, nodes: &[Node], folder| {
            engine.render(&load(nodes), &Render::to_folder(project.path(folder))).into_result().unwrap()
        };
        render(&engine, &nodes, "cached");
        for _ in 0..8 {
            let edited = random.below(NODES);
            nodes[edited].value = random.between(0.1, 0.9);
            let report = render(&engine, &nodes, "cached");
            render(&fresh, &nodes, "fresh");
            assert!(project.files("cached") == project.files("fresh"), "seed {seed}");

            let mut downstream = [false; NODES];
            (edited..NODES).for_each(|number| {
                downstream[number] = number == edited || nodes[number].reads().iter().any(|&input| downstream[input])
            });
            // A wider margin adds a rim to what is upstream of it.
            let mut rimmed = [false; NODES];
            for number in (0..NODES).rev() {
                if rimmed[number] || (number == edited && nodes[number].kind >= 8) {
                    nodes[number].reads().iter().for_each(|&input| rimmed[input] = true);
                }
            }
            for (number, node) in report
                .nodes
                .iter()
                .enumerate()
                .take(NODES)
                .filter(|(number, _)| !tight && !downstream[*number] && !rimmed[*number])
            {
                assert_ne!(node.status, Status::Computed, "seed {seed}: n{number} ran after an edit of n{edited}");
                spared += usize::from(node.status == Status::Cached);
            }
        }
    }
    assert!(spared > 30);
}

#[test]
fn a_wider_margin_computes_only_the_rim() {
    let graph = Loader::new()
        .register(Counted::KIND)
        .parse(&graph((100, 50), r#""source": Counted(counter: 0), "slope": Slope(input: "source")"#))
        .unwrap();
    let engine = Engine::new().unwrap();
    engine.buffer(&graph, "source").unwrap();
    let slope = engine.buffer(&graph, "slope").unwrap();
    assert_eq!(pixels_filled(0), 102 * 52);
    assert!(slope.values().iter().all(|&value| value == slope.values()[0]));
}
