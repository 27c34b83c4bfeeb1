//! What `builtin:surface` promises, and the engine's side of Amplify.

use landloom::{Engine, Graph, Loader, Rect, Status};

const LAYERS: [&str; 6] = ["rock", "grass", "forest", "sand", "snow", "water"];

fn island(width: u32) -> Graph {
    let text = r#"Graph(size: (128, 128), extent: 2560, height: 700, seed: 3, nodes: {
        "noise": PerlinNd(period: 1300, octaves: 8),
        "eroded": HydraulicErosion(input: "smoothstep(0.7, 0, hypot(u - 0.5, v - 0.5)) * (0.2 + noise)", sea_level: 0.05),
        "land": Amplify(input: "eroded", sea_level: 0.05),
        "slope": Slope(input: "land"),
        "paint": Subgraph(path: "builtin:surface", with: {
            "input": "land", "rock": "land.rock", "scree": "land.scree", "flow": "land.flow", "water": 0.05,
        }),
        "file": ImageOut(input: "land", path: "land.r32"),
    })"#;
    Loader::new().width(width).parse(text).unwrap()
}

#[test]
fn layers_add_up_keep_their_shares_at_any_size_and_leave_cliffs_bare() {
    let engine = Engine::new().unwrap();
    let [coarse, fine] = [512, 1400].map(|width| {
        let graph = island(width);
        let layers = LAYERS.map(|layer| engine.buffer(&graph, &format!("paint.{layer}")).unwrap());
        let layers = layers.each_ref().map(|layer| layer.values());
        let slopes = engine.buffer(&graph, "slope").unwrap();
        for pixel in (0..layers[0].len()).step_by(7) {
            assert!((layers.iter().map(|layer| layer[pixel]).sum::<f32>() - 1.0).abs() < 1e-4);
            assert!(slopes.values()[pixel] * 90.0 < 52.0 || layers[2][pixel] == 0.0, "a forest on a cliff");
        }
        layers.map(|layer| layer.iter().map(|&share| f64::from(share)).sum::<f64>() / layer.len() as f64)
    });
    assert!(coarse[..3].iter().all(|&share| share > 0.05), "{coarse:.3?}");
    assert!(coarse.iter().zip(fine).all(|(coarse, fine)| (coarse - fine).abs() < 0.02), "{coarse:.3?} and {fine:.3?}");
}

#[test]
fn snow_ice_sand_and_bare_rock_lie_where_their_masks_say() {
    let text = r#"Graph(size: (100, 8), nodes: {
        "paint": Subgraph(path: "builtin:surface", with: {
            "input": "0.5 + 0.01 * u", "snow_cover": "u < 0.2", "ice": "40 * (abs(u - 0.3) < 0.1)",
            "beach": "abs(u - 0.5) < 0.1", "bare": "abs(u - 0.7) < 0.1", "rivers": 0, "trees": -1,
        }),
    })"#;
    let (engine, graph) = (Engine::new().unwrap(), Graph::parse(text).unwrap());
    for (x, expected) in [(10, "snow"), (30, "snow"), (50, "sand"), (70, "rock"), (95, "grass")] {
        for layer in LAYERS {
            let share = engine.buffer(&graph, &format!("paint.{layer}")).unwrap().view().at(x, 4);
            assert_eq!(share, f32::from(layer == expected), "{layer} at {x}");
        }
    }
}

#[test]
fn windows_and_bands_are_the_same_whatever_blocks_are_cached() {
    let (graph, warm) = (island(1100), Engine::new().unwrap());
    let fresh = || Engine::builder().cache(false).memory(40 << 20).threads(1).build().unwrap();
    for x in [300, 556, 400, -90] {
        let window = Rect::new(x, 500, 257, 257);
        assert!(
            warm.window(&graph, "land", window).unwrap().values()
                == fresh().window(&graph, "land", window).unwrap().values()
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let report = fresh().render(&graph, &landloom::Render::to_folder(folder.path())).into_result().unwrap();
    assert!(report.nodes.iter().any(|node| node.name == "land" && node.status == Status::Computed));
    let whole = warm.buffer(&graph, "land").unwrap();
    assert!(std::fs::read(folder.path().join("land.r32")).unwrap() == bytemuck::cast_slice::<f32, u8>(whole.values()));
}
