use super::super::metric_grid::MetricGrid;
use super::super::testing::{SampledOutput, map, outputs, repeating_hills, warning};
use super::Coast;
use super::shoreline::signed_distance;
use landloom_core::kernel::Settings;
use landloom_core::{Context, Field, Resolution};
use std::f64::consts::TAU;

/// The sea lies to the west. Headlands reach x = 600 where y is a multiple of 1000, and bays x = 1400 between them.
fn shoreline(y: f64) -> f64 {
    1000.0 - 400.0 * (TAU * y / 1000.0).cos()
}

fn bays(x: f64, y: f64) -> f32 {
    (0.3 * (x - shoreline(y))).clamp(-30.0, 90.0) as f32
}

fn worn(cell: f64, node: Coast) -> [SampledOutput; 3] {
    let mut harness = map((2000.0 / cell) as usize, (4000.0 / cell) as usize, cell);
    let node = Coast { input: harness.field(bays), sea_level: Some(0.0), ..node };
    outputs(&harness, &node, ["value", "beach", "cliff"])
}

/// How far inland of the old shore the ground first stays above the waves, averaged over some rows.
fn retreat(ground: &SampledOutput, rows: [f64; 3]) -> f64 {
    let rows: Vec<_> = rows.into_iter().flat_map(|y| [y - 30.0, y, y + 30.0]).collect();
    let foot = |y: f64| (0..2000).rev().map(f64::from).find(|&x| ground.at(x, y) < 3.0).unwrap() - shoreline(y);
    rows.iter().map(|&y| foot(y)).sum::<f64>() / rows.len() as f64
}

const HEADLANDS: [f64; 3] = [1000.0, 2000.0, 3000.0];
const BAYS: [f64; 3] = [1500.0, 2500.0, 3500.0];

#[test]
fn headlands_are_cut_more_than_bays_and_bays_get_the_sand() {
    for cell in [5.0, 12.5] {
        let [ground, beach, cliff] = worn(cell, Coast::default());
        let [headlands, bays] = [HEADLANDS, BAYS].map(|rows| retreat(&ground, rows));
        assert!(headlands > 60.0 && headlands > 2.5 * bays, "{headlands} and {bays} at {cell} m");
        let near = |mask: &SampledOutput, rows: [f64; 3]| {
            mask.mean_where(|_, y| rows.iter().any(|row| (y - row).abs() < 60.0))
        };
        assert!(near(&beach, BAYS) > 0.02 && near(&beach, BAYS) > 5.0 * near(&beach, HEADLANDS));
        assert!(near(&cliff, HEADLANDS) > 0.003 && near(&cliff, HEADLANDS) > 2.0 * near(&cliff, BAYS));
        assert_eq!([ground.at(1990.0, 2000.0), ground.at(10.0, 1500.0)], [90.0, -30.0]);
    }
}

#[test]
fn cliffs_stay_steep_on_pixels_finer_than_the_grid() {
    let [ground, ..] = worn(2.5, Coast { resolution: Resolution(Some(100)), ..Coast::default() });
    for y in HEADLANDS {
        let steepest = (600..900).map(|x| (ground.at(x.into(), y) - ground.at(f64::from(x) - 5.0, y)) / 5.0);
        assert!(steepest.fold(0.0, f32::max) > 1.7, "at {y}");
    }
}

#[test]
fn no_sand_and_the_hardest_rock_leave_the_shore() {
    let [ground, beach, cliff] = worn(20.0, Coast { sand: 0.0, hardness: Field::constant(1.0), ..Coast::default() });
    assert_eq!([beach.mean(), cliff.mean(), ground.at(650.0, 1010.0)], [0.0, 0.0, bays(650.0, 1010.0)]);
}

#[test]
fn the_windward_side_of_an_island_is_cut_and_without_wind_every_side_alike() {
    let mut harness = map(300, 300, 10.0);
    let input = harness.field(|x, y| (0.2 * (1100.0 - (x - 1500.0).hypot(y - 1500.0))) as f32);
    let platforms = |wind, headings: [f64; 2], turn: f64| {
        let node = Coast { input, sea_level: Some(0.0), reach: 60.0, wind, sand: 0.0, ..Coast::default() };
        let [platform] = outputs(&harness, &node, ["platform"]);
        let bearing = |x: f64, y: f64| (x - 1500.0).atan2(1500.0 - y).to_degrees();
        headings.map(|heading| {
            platform.mean_where(|x, y| {
                (bearing(x, y) - heading + 22.0).rem_euclid(turn) < 44.0 && (x - 1500.0).hypot(y - 1500.0) < 1400.0
            })
        })
    };
    let ([west, east], [axes, diagonals]) =
        (platforms(Some(270.0), [270.0, 90.0], 360.0), platforms(None, [0.0, 45.0], 90.0));
    assert!(west > 5.0 * east && (axes / diagonals - 1.0).abs() < 0.25, "{west} {east} {axes} {diagonals}");
}

#[test]
fn distances_are_those_to_a_circle_wherever_it_lies_on_a_wrapped_map() {
    let (settings, harness) = (Settings::default(), map(90, 70, 2.0));
    let cx = Context::new(harness.map, &settings);
    for (wraps, centre) in [(false, [44.3, 36.1]), (true, [3.7, 66.2])] {
        let grid = MetricGrid::new(90, 70, 2.0, [wraps; 2]);
        let apart = |offset: f32, side: f32| if wraps { offset - side * (offset / side).round() } else { offset };
        let exact = |cell: usize| {
            2.0 * (20.0
                - apart((cell % 90) as f32 - centre[0], 90.0).hypot(apart((cell / 90) as f32 - centre[1], 70.0)))
        };
        let ground: Vec<_> = (0..90 * 70).map(exact).collect();
        let found = signed_distance(&cx, grid, &ground, 30.0).unwrap();
        let error = found.iter().zip(&ground).map(|(found, exact)| (found - exact.clamp(-30.0, 30.0)).abs());
        assert!(error.fold(0.0, f32::max) < 0.3);
    }
}

#[test]
fn land_beyond_a_seam_shelters_the_shore_and_leaves_no_step() {
    // Across the seam, the map's east edge closes the sea to a channel.
    let [open, sheltered] = [false, true].map(|wraps| {
        let mut harness = map(300, 100, 10.0);
        harness.wrap = [wraps, false];
        let input = harness.field(|x, _| (0.2 * ((x - 150.0).min(700.0 - x)).max((x - 2600.0).min(3000.0 - x))) as f32);
        let [platform] =
            outputs(&harness, &Coast { input, sea_level: Some(0.0), sand: 0.0, ..Coast::default() }, ["platform"]);
        platform.mean_where(|x, _| x < 420.0)
    });
    assert!(open > 1.5 * sheltered, "{open} and {sheltered}");

    let mut harness = map(200, 200, 8.0);
    harness.wrap = [true; 2];
    let node = Coast { input: harness.field(|x, y| 70.0 * repeating_hills(x, y, 1600.0)), ..Coast::default() };
    let [ground] = outputs(&harness, &node, ["value"]);
    assert!(ground.seam_steps().iter().all(|&step| step < 1.3), "{:?}", ground.seam_steps());
}

#[test]
fn gives_the_input_back_without_land_or_without_sea() {
    let mut harness = map(20, 40, 100.0);
    let input = harness.field(bays);
    for (level, cause) in [(90.0, "there is no land"), (-31.0, "there is no sea")] {
        let [ground, beach] =
            outputs(&harness, &Coast { input, sea_level: Some(level), ..Coast::default() }, ["value", "beach"]);
        assert!(warning(&harness).contains(cause));
        assert_eq!([ground.at(650.0, 1050.0), beach.mean()], [bays(650.0, 1050.0), 0.0]);
    }
}
