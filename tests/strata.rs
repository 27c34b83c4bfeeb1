//! What Strata's outputs promise: beds that lie in three dimensions, and that steer and colour the nodes after it.

use landloom::{Engine, Graph};

fn fields<const N: usize>(settings: &str, nodes: &str, names: [&str; N]) -> [Vec<f32>; N] {
    let graph = Graph::parse(&format!("Graph({settings}, nodes: {{ {nodes} }})")).unwrap();
    let engine = Engine::new().unwrap();
    names.map(|name| engine.buffer(&graph, name).unwrap().values().to_vec())
}

/// The means of `values` on hard beds and on soft ones.
fn by_hardness(values: &[f32], hardness: &[f32]) -> [f32; 2] {
    [true, false].map(|hard| {
        let chosen = values.iter().zip(hardness).filter(|(_, rock)| (**rock > 0.5) == hard);
        chosen.clone().map(|(value, _)| value).sum::<f32>() / chosen.count() as f32
    })
}

#[test]
fn beds_follow_their_dip_across_a_valley() {
    for dip in [0.0f32, 12.0] {
        let nodes = format!(
            r#""rock": Strata(input: "abs(x - 1000) * 0.7", dip: {dip}, strike: 0, fold: 0, octaves: 1, thickness: 90)"#
        );
        let [ground, hardness] = fields("size: (8000, 1), extent: 2000, height: 1", &nodes, ["rock", "rock.hardness"]);
        // The height of each hard bed's base, carried along the dip to the middle of the valley.
        let carried = |column: usize| ground[column] + (column as f32 / 4.0 - 1000.0) * dip.to_radians().tan();
        let is_base = |lower: usize, upper: usize| hardness[lower] < 0.5 && hardness[upper] >= 0.5;
        let west: Vec<f32> = (0..4000).rev().filter(|&at| is_base(at + 1, at)).map(carried).collect();
        let east: Vec<f32> = (4000..8000).filter(|&at| is_base(at - 1, at)).map(carried).collect();
        assert!(west.len() >= 4 && east.len() >= 4);
        assert!(west.iter().zip(&east).all(|(west, east)| (west - east).abs() < 2.5), "{west:?} and {east:?}");
    }
}

#[test]
fn folds_run_along_the_strike() {
    let nodes = r#""rock": Strata(input: 0.5, strike: 90, fold: 400, period: 2000, octaves: 1, strength: 0)"#;
    let [beds] = fields("size: (300, 300), extent: 3000", nodes, ["rock.bed"]);
    let contacts = |step: usize| beds.iter().zip(&beds[step..]).filter(|(a, b)| (**a > 0.5) != (**b > 0.5)).count();
    assert!(contacts(300) > 3 * contacts(1) && contacts(1) > 0);
}

#[test]
fn one_setting_puts_cliffs_on_hard_beds_on_a_small_map_and_a_large_one() {
    for extent in [2000, 50_000] {
        let nodes = r#""hills": PerlinNd(period: "extent / 2", octaves: 2), "rock": Strata(input: "hills"),
            "before": Slope(input: "hills"), "after": Slope(input: "rock"), "steepened": "after > 1.8 * before""#;
        let settings = format!("size: (2048, 256), extent: {extent}, height: {}", extent / 4);
        let [steepened, hardness] = fields(&settings, nodes, ["steepened", "rock.hardness"]);
        let [hard, soft] = by_hardness(&steepened, &hardness);
        assert!(hard > 0.15 && hard > 3.0 * soft, "{hard} and {soft} at {extent} m");
    }
}

#[test]
fn hardness_steers_erosion_and_amplify() {
    let nodes = r#""hills": PerlinNd(period: 2500, octaves: 4, contrast: 4),
        "rock": Strata(input: "hills", dip: 50, thickness: 400, octaves: 1, strength: 0),
        "even": HydraulicErosion(input: "hills"), "steered": HydraulicErosion(input: "hills", hardness: "rock.hardness"),
        "raised": "(steered - even) * height",
        "plain": Amplify(input: "hills", cell: 64), "craggy": Amplify(input: "hills", cell: 64, hardness: "rock.hardness"),
        "bared": "craggy.rock - plain.rock""#;
    let [hardness, raised, bared] =
        fields("size: (256, 256), extent: 4096, height: 1400", nodes, ["rock.hardness", "raised", "bared"]);
    let [hard, soft] = by_hardness(&raised, &hardness);
    assert!(hard > soft + 10.0, "hard beds stand {hard} m higher, and soft ones {soft}");
    let [hard, soft] = by_hardness(&bared, &hardness);
    assert!(hard > 0.02 && soft < -0.02, "hard beds have {hard} more bare rock, and soft ones {soft}");
}

#[test]
fn the_surface_part_colours_only_rock_by_its_bed() {
    let nodes = r#""hills": PerlinNd(period: 700, octaves: 3, contrast: 4), "rock": Strata(input: "hills"),
        "plain": Subgraph(path: "builtin:surface", with: {"input": "rock", "rivers": 0}),
        "bedded": Subgraph(path: "builtin:surface", with: {"input": "rock", "rivers": 0, "bed": "rock.bed"})"#;
    let [plain, bedded, bare, hardness] =
        fields("size: (200, 200), height: 500", nodes, ["plain", "bedded", "plain.rock", "rock.hardness"]);
    let change: Vec<f32> = (0..bare.len()).map(|at| bedded[at] - plain[at]).collect();
    assert!(change.iter().zip(&bare).all(|(change, &bare)| bare > 0.0 || change.abs() < 1e-3));
    let [hard, soft] = by_hardness(&change, &hardness);
    assert!(hard > soft + 0.02, "{hard} and {soft}");
}

#[test]
fn a_dip_that_cannot_meet_across_the_border_is_fitted_with_a_warning() {
    let warnings = |beds: &str| {
        let text = format!(
            r#"Graph(wrap: X, nodes: {{ "rock": Strata(input: 0.5, {beds}), "file": ImageOut(input: "rock", path: "a.png") }})"#
        );
        Graph::parse(&text).unwrap().warnings().iter().map(|warning| warning.message().to_owned()).collect::<String>()
    };
    assert!(warnings("dip: 2, strike: 0").contains("the beds dip 0.0 degrees"));
    assert_eq!(warnings("dip: 2, strike: 90") + &warnings("dip: 20, strike: 0, thickness: 30"), "");
}
